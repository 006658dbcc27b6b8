import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import { press, region, see, tenantAdministrator, testPassword, useConsole } from "../support/console.js";
import { editor, openEditor, run, seeSender } from "../support/playground.js";

describe("as whom the playground sends requests", { skip: withoutBrowser }, () => {
  const { open, signIn, graphql } = useConsole();
  async function start() {
    const { page: consolePage, context } = await open("/");
    return { consolePage, page: await openEditor(context) };
  }
  const whoAmI = async (page) => (await run(page, "{ me { code } }")).data.me.code;
  const stored = (page) => page.evaluate(() => JSON.parse(localStorage.getItem("rolegraph.session")));
  const expireToken = (page) =>
    page.evaluate(() => {
      const session = JSON.parse(localStorage.getItem("rolegraph.session"));
      localStorage.setItem("rolegraph.session", JSON.stringify({ ...session, accessToken: "expired" }));
    });
  const login = (password) =>
    `mutation { as: login(code: "${tenantAdministrator}", password: "${password}") { accessToken } }`;

  test("the console's user, or the guest when that is chosen", async () => {
    const { page } = await start();
    await seeSender(page, "admin (console session)");
    assert.equal(await whoAmI(page), "admin");
    await page.getByLabel("Send as").selectOption("guest");
    await page.reload();
    await seeSender(page, "guest");
    assert.equal(await whoAmI(page), "guest");
  });

  test("an expired token is renewed for the console too, and a mutation is sent once", async () => {
    const { page, consolePage } = await start();
    await seeSender(page, "admin");
    const before = await stored(page);
    await expireToken(page);
    const sent = [];
    page.on("request", (request) => sent.push(request.postData()));
    assert.ok((await run(page, 'mutation { createRole(input: { code: "once" }) { id } }')).data.createRole.id);
    assert.equal(sent.filter((body) => body?.includes("createRole")).length, 1);
    await consolePage.reload();
    await consolePage.getByTitle("Account menu").waitFor();
    assert.notEqual((await stored(consolePage)).refreshToken, before.refreshToken);
  });

  test("a login wins in its tab only, and is followed by the guest", async () => {
    await signIn(tenantAdministrator);
    const { page } = await start();
    const before = await stored(page);
    await run(page, login(testPassword));
    await seeSender(page, `${tenantAdministrator} (login in this tab)`);
    assert.equal((await run(page, login("wrong"))).errors[0].extensions.code, "UNAUTHENTICATED");
    assert.equal(await whoAmI(page), tenantAdministrator);
    assert.equal(await whoAmI(await openEditor(page.context())), "admin");

    await run(page, "mutation { logout }");
    await seeSender(page, "guest");
    assert.equal(await whoAmI(page), "guest");
    await page.getByLabel("Send as").selectOption("console");
    assert.equal(await whoAmI(page), "admin");
    assert.deepEqual(await stored(page), before);
  });

  test("a typed header wins, even when it is refused", async () => {
    const { accessToken } = await signIn(tenantAdministrator);
    const { page } = await start();
    const before = await stored(page);
    await editor(page, "Headers").fill(`{"authorization": "Bearer ${accessToken}"}`);
    await seeSender(page, `${tenantAdministrator} (Authorization header)`);
    assert.equal(await whoAmI(page), tenantAdministrator);
    await editor(page, "Headers").fill('{"Authorization": "Bearer wrong"}');
    await seeSender(page, "Refused token");
    assert.equal((await run(page)).errors[0].extensions.code, "UNAUTHENTICATED");
    await editor(page, "Headers").clear();
    await seeSender(page, "admin (console session)");
    assert.deepEqual(await stored(page), before);
  });

  test("logout in the console's session signs the console out", async () => {
    const { page, consolePage } = await start();
    await run(page, "mutation { logout }");
    await seeSender(page, "guest");
    await consolePage.getByRole("button", { name: "Sign in", exact: true }).waitFor();
  });

  test("signing out of the console ends a subscription", async () => {
    const { page, consolePage } = await start();
    await editor(page, "Query").fill("subscription { myAccessChanged { id } }");
    await press(page, "Run");
    await see(page, "Listening as admin");
    await consolePage.getByTitle("Account menu").click();
    await press(consolePage, "Sign out");
    await region(page, "Events").getByRole("button", { name: "Close" }).waitFor();
    await seeSender(page, "guest");
  });

  test("a subscription starts again when its token has expired", async () => {
    const { page } = await start();
    const sockets = [];
    await page.routeWebSocket("**/graphql", (socket) => sockets.push(socket) && socket.connectToServer());
    await page.reload();
    await editor(page, "Query").fill("subscription { changes { changes { nodes { summary } } } }");
    await press(page, "Run");
    await see(page, "Listening as admin");
    await expireToken(page);
    await sockets[0].close({ code: 4403 });
    await see(page, "Listening again as admin");
    await graphql('mutation { createRole(input: { code: "later" }) { id } }');
    await see(page, "Created role later");
  });
});
