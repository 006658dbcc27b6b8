import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { setTimeout } from "node:timers/promises";
import { launchBrowser, openPage, timeoutMs, withoutBrowser } from "../support/browser.js";
import { freeAddress } from "../support/proxy.js";
import { repositoryRoot, startServer } from "../support/server.js";
import { atProvider, startProvider } from "./provider.js";

const manual = await readFile(join(repositoryRoot, "docs/single-sign-on.md"), "utf8");
const [, variable, secret, documentedFlags] = manual.match(/```sh\nexport (\w+)=(\S+)\nrolegraph serve ([^`]+)```/);

function documentedSetUp(publicUrl, issuer) {
  const addresses = { "https://access.example.org": publicUrl, "https://login.example.org": issuer };
  return {
    env: { [variable]: secret },
    flags: documentedFlags.match(/[^\s\\]+/g).map((flag) => addresses[flag] ?? flag),
  };
}

describe("single sign-on", { skip: withoutBrowser }, () => {
  let browser, balancer, provider, one, two, admin, url, issuer, ann;

  before(async () => {
    // Every sign-in starts on one server and ends on the other.
    balancer = createServer({ keepAliveTimeout: 0 }, (incoming, outgoing) => {
      const target = incoming.url.startsWith("/sso/callback") ? two : one;
      const options = { method: incoming.method, headers: incoming.headers };
      const forwarded = request(target.url + incoming.url, options, (answer) =>
        answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
      );
      incoming.pipe(forwarded).on("error", () => outgoing.destroy());
    }).listen(0, "127.0.0.1");
    await once(balancer, "listening");
    url = `http://127.0.0.1:${balancer.address().port}`;
    ({ issuer, server: provider } = await startProvider([
      { client_id: "rolegraph", client_secret: secret, redirect_uris: [`${url}/sso/callback`] },
      ...["shop", "stranger"].map((id) => ({
        client_id: id,
        token_endpoint_auth_method: "none",
        redirect_uris: [`${url}/healthz`],
      })),
    ]));

    const { flags, env } = documentedSetUp(url, issuer);
    one = await startServer({ flags, env });
    two = await startServer({ flags: [...flags, "--database", one.database, "--oidc-audiences", "shop"], env });
    admin = await two.signIn();
    browser = await launchBrowser();
    ann = await createUser("ann");
  });

  after(async () => {
    await browser?.close();
    for (const server of [balancer, provider]) server?.close().closeAllConnections();
    await two?.stop();
    await one?.stop();
  });

  async function createUser(code, fields) {
    const input = { code, name: `User ${code}`, email: `${code}@example.org`, ...fields };
    const query = "mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }";
    return (await admin.graphql(query, { input })).createUser.id;
  }

  async function visit(test, address) {
    const { context, page } = await openPage(browser);
    test.after(() => context.close());
    await page.goto(address);
    return page;
  }

  const start = (page) => page.getByRole("button", { name: "Use single sign-on" }).click();

  async function signOn(test, name) {
    const page = await visit(test, url);
    await start(page);
    await atProvider(page, name);
    return page;
  }

  it("signs a person in, with an email that only userinfo has", async (test) => {
    const page = await signOn(test, "ann");
    await page.getByText("User ann").first().waitFor();
    assert.doesNotMatch(page.url(), /refresh/);
    assert.deepEqual(await page.context().cookies(url), []);
    const { user } = await admin.graphql("query ($id: ID!) { user(id: $id) { identities { issuer subject } } }", {
      id: ann,
    });
    assert.deepEqual(user.identities, [{ issuer, subject: "ann" }]);
    assert.match(two.log(), /signed in.*user=ann/);
  });

  it("says why someone is refused", async (test) => {
    await createUser("unverified");
    await createUser("locked", { accountLocked: true });
    await (await signOn(test, "unverified")).getByText("email address is not verified").waitFor();
    await (await signOn(test, "nobody")).getByText("You have no account here").waitFor();
    await (await signOn(test, "locked")).getByText("Your account is disabled").waitFor();
    const page = await visit(test, url);
    await start(page);
    await page.getByRole("link", { name: "Cancel" }).click();
    await page.getByText("did not allow the sign-in").waitFor();
  });

  const tile = (parameters) => `${url}/sso/start?${new URLSearchParams({ iss: issuer, ...parameters })}`;

  it("signs in from the provider's dashboard, also when an old session has ended", async (test) => {
    const page = await visit(test, tile({ login_hint: "ann", target_link_uri: `${url}/#/account?from=tile` }));
    await page.locator("[name=login][value=ann]").waitFor();
    await atProvider(page, "ann");
    await page.getByRole("heading", { name: "My account" }).waitFor();
    assert.equal(page.url(), `${url}/#/account?from=tile`);

    await page.goto(`${url}/healthz`);
    await admin.graphql("mutation ($id: ID!) { revokeSessions(userId: $id) }", { id: ann });
    await page.goto(tile({ target_link_uri: "https://elsewhere.example.org/#/users" }), { waitUntil: "commit" });
    await page.getByRole("heading", { name: "My account" }).waitFor();
    assert.equal(page.url(), `${url}/#/account`);
  });

  it("lets no dashboard link replace a session, or come from another provider", async (test) => {
    const page = await visit(test, tile({ iss: "https://elsewhere.example.org" }));
    await page.getByText("an identity provider that this server does not use").waitFor();
    await page.getByLabel("Login name").fill("admin");
    await page.getByLabel("Password").first().fill("admin");
    await page.getByRole("button", { name: "Sign in", exact: true }).click();
    await page.getByRole("heading", { name: "Permissions" }).waitFor();
    await page.goto(tile({ target_link_uri: `${url}/#/roles` }));
    await page.getByRole("heading", { name: "Roles" }).waitFor();
  });

  it("says at the start, and to whoever signs in, that the issuer is misspelled", {
    timeout: timeoutMs,
  }, async (test) => {
    const misspelled = await startServer(documentedSetUp(url, `${issuer}/`));
    test.after(misspelled.stop);
    while (!misspelled.log().includes("does not work")) await setTimeout(20, undefined, { signal: test.signal });
    assert.match(misspelled.log(), /differ in the trailing slash/);
    const page = await visit(test, `${misspelled.url}/sso/start?handoff=h`);
    await page.getByText("not set up correctly").waitFor();
  });

  for (const method of ["client_secret_post", "client_secret_jwt"]) {
    it(`authenticates by ${method} at a provider that takes nothing else`, async (test) => {
      const address = await freeAddress();
      const strict = await startProvider(
        [
          {
            client_id: "rolegraph",
            client_secret: secret,
            token_endpoint_auth_method: method,
            redirect_uris: [`http://${address}/sso/callback`],
          },
        ],
        { clientAuthMethods: [method] },
      );
      test.after(() => strict.server.close().closeAllConnections());
      const { flags, env } = documentedSetUp(`http://${address}`, strict.issuer);
      const server = await startServer({ flags: [...flags, "--listen", address, "--oidc-create-in", "default"], env });
      test.after(server.stop);
      const page = await visit(test, `${server.url}/sso/start`);
      await atProvider(page, "dee");
      await page.getByRole("heading", { name: "My account" }).waitFor();
    });
  }

  it("trades a single-page app's ID token, once", async (test) => {
    await admin.graphql('mutation ($id: ID!) { bindIdentity(userId: $id, subject: "bob") }', {
      id: await createUser("bob"),
    });
    async function idTokenOf(client) {
      const verifier = "v".repeat(43);
      const common = { client_id: client, redirect_uri: `${url}/healthz` };
      const asked = new URLSearchParams({
        ...common,
        response_type: "code",
        scope: "openid",
        code_challenge: createHash("sha256").update(verifier).digest("base64url"),
        code_challenge_method: "S256",
      });
      const page = await visit(test, `${issuer}/auth?${asked}`);
      await atProvider(page, "bob");
      await page.waitForURL(`${url}/healthz?*`);
      const code = new URL(page.url()).searchParams.get("code");
      const body = new URLSearchParams({ ...common, grant_type: "authorization_code", code, code_verifier: verifier });
      return (await (await fetch(`${issuer}/token`, { method: "POST", body })).json()).id_token;
    }
    const trade = (token) =>
      two.graphql("mutation ($token: String!) { loginWithIdToken(idToken: $token) { user { code } } }", { token });
    const token = await idTokenOf("shop");
    assert.equal((await trade(token)).loginWithIdToken.user.code, "bob");
    await assert.rejects(trade(token), /UNAUTHENTICATED/);
    await assert.rejects(trade(await idTokenOf("stranger")), /UNAUTHENTICATED/);
  });

  it("lets an administrator in by password while the provider is down, to bind and unbind", async (test) => {
    provider.close().closeAllConnections();
    const fresh = await startServer(documentedSetUp(url, issuer));
    test.after(fresh.stop);
    const answer = await fetch(`${fresh.url}/sso/start?handoff=h`, { redirect: "manual" });
    assert.equal(answer.headers.get("Location"), "/#/signed-in?error=unavailable");

    const page = await visit(test, `${one.url}/#/users/${await createUser("cy")}`);
    await page.getByLabel("Login name").fill("admin");
    await page.getByLabel("Password").first().fill("admin");
    await page.getByRole("button", { name: "Sign in", exact: true }).click();
    const card = page.getByRole("region", { name: "Single sign-on" });
    await card.getByRole("button", { name: "Bind", exact: true }).click();
    await page.getByLabel("Subject").fill("<cy>");
    await page.getByRole("button", { name: "Bind identity" }).click();
    await card.getByRole("button", { name: "Unbind <cy>" }).click();
    await page.getByRole("button", { name: "Unbind identity" }).click();
    await card.getByText(/^Unbound/).waitFor();
  });
});
