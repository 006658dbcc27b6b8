import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { atProvider, startProvider } from "./sign-on/provider.js";
import { launchBrowser, onPath, openPage, withoutBrowser } from "./support/browser.js";
import { fillIn, press, pressInMenu, see, seeHeading, testPassword } from "./support/console.js";
import { answerFromNpm, cdn, stopClock } from "./support/playground.js";
import { freeAddress, startProxy } from "./support/proxy.js";
import { repositoryRoot, startServer } from "./support/server.js";

const manual = await readFile(join(repositoryRoot, "docs/configuration.md"), "utf8");
const documented = (language) => manual.split(`\`\`\`${language}\n`)[1].split("```")[0];

const setUps = [
  { name: "nginx, which strips the path and replaces Host", program: "nginx", site: documented("nginx") },
  { name: "Caddy, which passes the path on", program: "caddy", site: documented("caddyfile") },
  {
    name: "Caddy, which strips a path that is named like a route, and adds no slash to it",
    program: "caddy",
    base: "/sso",
    site: "http://127.0.0.1:8000 {\nbind 127.0.0.1\nhandle_path /sso* {\nreverse_proxy 127.0.0.1:8080\n}\n}",
  },
];

for (const { name, program, site, base = "/access" } of setUps) {
  const skip = withoutBrowser || (!onPath(program) && process.env.CI !== "true" && `${program} is not on PATH`);
  describe(`behind ${name}`, { skip }, () => {
    let url, provider, server, stopProxy, browser, admin;

    before(async () => {
      const address = await freeAddress();
      url = `http://${address}${base}`;
      provider = await startProvider([
        { client_id: "rolegraph", client_secret: "secret", redirect_uris: [`${url}/sso/callback`] },
      ]);
      server = await startServer({
        flags: ["--public-url", url, "--oidc-issuer", provider.issuer, "--oidc-client-id", "rolegraph"],
        env: { ROLEGRAPH_OIDC_CLIENT_SECRET: "secret", ROLEGRAPH_ADMIN_PASSWORD: testPassword },
      });
      const addresses = { "127.0.0.1:8000": address, "127.0.0.1:8080": new URL(server.url).host };
      const configured = site.replaceAll(/127\.0\.0\.1:80[08]0/g, (example) => addresses[example]);
      stopProxy = await startProxy(program, configured, address);
      [browser, admin] = await Promise.all([launchBrowser(), server.signIn("admin", testPassword)]);
    });

    after(async () => {
      await browser?.close();
      provider?.server.close().closeAllConnections();
      await stopProxy?.();
      await server?.stop();
    });

    /** The test fails if the page asks the host for anything outside the path. */
    async function open(test) {
      const profile = await openPage(browser);
      const outsideBase = [];
      profile.context.on("request", (request) => {
        const { origin, pathname } = new URL(request.url());
        if (origin === new URL(url).origin && !`${pathname}/`.startsWith(`${base}/`)) outsideBase.push(pathname);
      });
      test.after(async () => {
        await profile.context.close();
        assert.deepEqual(outsideBase, []);
      });
      return profile;
    }

    async function createUser(code) {
      const input = { code, name: `User ${code}`, email: `${code}@example.org` };
      const query = "mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }";
      return (await admin.graphql(query, { input })).createUser.id;
    }

    it("the console opens without the final slash, and makes a password link that works", async (test) => {
      const { page, problems } = await open(test);
      await page.goto(`${url}#/users/${await createUser("bob")}`);
      await fillIn(page, { "Login name": "admin", Password: testPassword });
      await press(page, "Sign in");
      await pressInMenu(page, "Create password link");
      const link = await page.getByRole("dialog").getByRole("textbox").inputValue();
      assert.ok(link.startsWith(`${url}/#/set-password?`), link);
      assert.deepEqual(await page.evaluate(() => localStorage.getItem("rolegraph.session")), null);

      const invited = (await open(test)).page;
      await invited.goto(link);
      await fillIn(invited, { "New password": testPassword, "Repeat it": testPassword });
      await press(invited, "Set password");
      await seeHeading(invited, "Sign in");
      await server.signIn("bob", testPassword);
      assert.deepEqual(problems, []);
    });

    it("a dashboard tile signs in, and the menu follows a change of access", async (test) => {
      const ann = await createUser("ann");
      const { page } = await open(test);
      const feedOpen = page
        .waitForEvent("websocket")
        .then((socket) => socket.waitForEvent("framereceived", ({ payload }) => payload.includes("pong")));
      await page.goto(`${url}/sso/start?iss=${provider.issuer}`);
      await atProvider(page, "ann");
      await seeHeading(page, "My account");
      assert.equal(page.url(), `${url}/#/account`);
      await feedOpen;
      const { role } = await admin.graphql('{ role(code: "global_supervisor") { id } }');
      await admin.graphql(
        "mutation ($ann: ID!, $roles: [ID!]!) { saveUserRoles(userId: $ann, roleIds: $roles) { __typename } }",
        {
          ann,
          roles: [role.id],
        },
      );
      await page.getByRole("link", { name: "Organizations" }).waitFor();
    });

    it("an event stream delivers a change at once", async (test) => {
      const { revision } = await admin.graphql("{ revision }");
      const query = `subscription { changes(after: "${revision}") { changes { nodes { summary } } } }`;
      // By GET, as the manual advises behind Caddy.
      const { body } = await fetch(`${url}/graphql?${new URLSearchParams({ query })}`, {
        headers: { Accept: "text/event-stream", Authorization: `Bearer ${admin.accessToken}` },
        signal: test.signal,
      });
      await createUser("streamed");
      let received = "";
      for await (const text of body.pipeThrough(new TextDecoderStream())) {
        received += text;
        if (received.includes("streamed")) break;
      }
      assert.match(received, /Created user streamed/);
    });

    it("both editors of the playground reach the API", async (test) => {
      const { page, context } = await open(test);
      await page.goto(`${url}/playground`, { waitUntil: "commit" });
      await page.getByRole("button", { name: "Run SignIn" }).waitFor();
      await page.getByLabel("Query").fill("{ serverInfo { singleSignOnUrl } }");
      await press(page, "Run");
      await see(page.getByRole("status"), " ms");
      const { data } = JSON.parse(await page.getByLabel("Answer").inputValue());
      assert.equal(data.serverInfo.singleSignOnUrl, `${url}/sso/start`);

      await context.route(cdn, answerFromNpm);
      await stopClock(page);
      const schema = page.waitForResponse(`${url}/graphql`);
      await page.getByRole("link", { name: "Try GraphiQL" }).click();
      await page.waitForURL(`${url}/playground`);
      await page.clock.resume();
      await see(page, "Run this first");
      assert.equal((await schema).status(), 200);
    });
  });
}
