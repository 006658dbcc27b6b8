import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import {
  box,
  confirm,
  confirmEffect,
  dialog,
  fillIn,
  press,
  region,
  see,
  seeHeading,
  settled,
  tenantAdministrator,
  useConsole,
  visit,
} from "../support/console.js";

describe("a first sign-in to an empty server", { skip: withoutBrowser }, () => {
  const app = useConsole([]);

  test("needs few requests before the form, all compressed, and none for a page behind it", async () => {
    const { page } = await app.open("/", null);
    await seeHeading(page, "Sign in");
    const loaded = await page.evaluate(() =>
      performance
        .getEntriesByType("resource")
        .map(({ name, encodedBodySize, decodedBodySize }) => ({ name, encodedBodySize, decodedBodySize })),
    );
    assert.ok(loaded.length > 10 && loaded.length < 30, `${loaded.length} requests`);
    const scripts = loaded.filter(({ name }) => name.endsWith(".js"));
    assert.deepEqual(
      scripts.filter((file) => file.encodedBodySize >= file.decodedBodySize),
      [],
    );
    assert.deepEqual(scripts.map(({ name }) => name.match(/views\/.*/)?.[0]).filter(Boolean), ["views/sign-in.js"]);
  });

  test("opens the default page with a guide, which leads to an explained decision on one's own data", async () => {
    const { page } = await app.open("/");
    await seeHeading(page, "Permissions");
    assert.doesNotMatch(await page.locator("main").innerText(), /sAclObjectTypePage/);
    const guide = region(page, "Your first decision");
    for (const [noun, Code] of [
      ["object", "Tickets"],
      ["role", "agent"],
    ]) {
      await press(guide, `New ${noun}`);
      await fillIn(page, { Code });
      await confirm(dialog(page, `New ${noun}`), `Create ${noun}`);
    }
    await box(page, "read on Tickets").waitFor();
    await press(guide, "New user");
    await fillIn(page, { Name: "Ada Quill" });
    await confirmEffect(dialog(page, "New user"), "Tickets", "Create user");
    await press(guide, "Explain it");
    await see(page, "ada.quill has read on Tickets through the role agent.");
  });
});

describe("what the console's pages say", { skip: withoutBrowser }, () => {
  const app = useConsole();

  test("My account shows the objects of every type, also to someone who may not list types", async () => {
    const { page } = await app.open("/account", "nora.lindqvist");
    await see(page.getByRole("row", { name: /^revenue Report/ }), "export");
    await see(page.getByRole("row", { name: /^ledger/ }), "read");
  });

  test("the supervisor holds every role by being the supervisor", async () => {
    const { page } = await app.open(`/users/${await app.idOf("user", "supervisor")}`);
    await see(region(page, "Effective roles"), "Holds every role");
    assert.doesNotMatch(await region(page, "Effective roles").innerText(), /parent group/);
  });

  test("the history does not call ended sessions added, and names fields in words", async () => {
    await app.signIn("liam.novak");
    await app.graphql(
      'mutation { updateUser(id: "omar.haddad", input: { userTypeId: "ADMIN" }) { id } revokeSessions(userId: "liam.novak") }',
    );
    const { page } = await app.open("/history");
    const [ended, changed] = [0, 1].map((index) => page.locator(".revision").nth(index));
    await see(ended, "Ended sessions of user liam.novak");
    assert.deepEqual(await ended.locator(".badge:not(.good), button").allTextContents(), ["Event"]);
    await see(changed, "Changed user omar.haddad: User type");
    await changed.locator("summary").click();
    await see(changed.locator("ins"), "ADMIN");
    await page.getByLabel("Sort").selectOption("Oldest first");
    await see(page.locator(".revision").first(), "Created organization default");
  });

  test("the link back to a list keeps its search, filter and order", async () => {
    const { page } = await app.open("/users?status=enabled&order=NEWEST");
    await page.getByRole("searchbox").fill("nair");
    await see(page, /^1 user$/);
    const address = page.url();
    await page.getByRole("link", { name: "Priya Nair" }).click();
    await page.locator(".tabs").getByRole("link", { name: "Roles" }).click();
    await settled(page);
    await page.locator("a.back").click();
    await see(page, /^1 user$/);
    assert.equal(page.url(), address);
  });

  test("a save updates its part of the page, and leaves the rest and the focus alone", async () => {
    const { page } = await app.open(`/groups/${await app.idOf("userGroup", "Sales")}`);
    const list = await page.locator("tbody").elementHandle();
    await press(page, "Edit");
    await fillIn(page, { Name: "Sales team" });
    await confirm(dialog(page, "Edit group"), "Save");
    await seeHeading(page, "Sales team");
    await page.locator("button:focus", { hasText: "Edit" }).waitFor();
    assert.ok(await list.evaluate((element) => element.isConnected));
    assert.equal(await page.title(), "Sales team · Rolegraph");
  });

  test("a box that cannot be changed has no outline or accent colour, and a legend", async () => {
    const { page } = await app.open(`/roles/${await app.idOf("role", "dispatcher")}`, tenantAdministrator);
    const look = (name) =>
      box(page, name).evaluate((input) =>
        ["borderTopColor", "backgroundColor", "cursor"].map((property) => getComputedStyle(input)[property]),
      );
    const [open, locked, ticked] = [
      await look("read on stock"),
      await look("administer on stock"),
      await look("read on orders"),
    ];
    assert.ok(
      open.every((value, index) => value !== locked[index]),
      `${open} against ${locked}`,
    );
    await see(page, "You cannot change these");
    await visit(page, `/roles/${await app.idOf("role", "accountant")}`);
    assert.notEqual((await look("read on orders"))[1], ticked[1]);
  });

  test("the four flags of an account are explained", async () => {
    const { page } = await app.open(`/users/${await app.idOf("user", "liam.novak")}`);
    await press(page, "Edit");
    for (const flag of ["Active", "Locked", "Validated", "Archived"]) {
      const notes = await box(page, flag).getAttribute("aria-describedby");
      assert.match(await page.locator(`#${notes}`).innerText(), /disable/i, flag);
    }
  });

  test("built-in objects stand apart in the list and the matrix, where a column does not tick them unseen", async () => {
    const { page } = await app.open("/objects");
    assert.doesNotMatch(await page.locator("tbody").innerText(), /sUserPage/);
    await page.getByLabel("Whose objects").selectOption("Administration of Rolegraph");
    await see(page, "9 objects");
    await visit(page, `/roles/${await app.idOf("role", "payroll_officer")}`);
    await box(page, "administer on all shown objects").check();
    await see(page.getByRole("row", { name: /Administration of Rolegraph/ }), "Access to 0 of 9 objects");
    await press(page, "Administration of Rolegraph");
    await box(page, "read on sUserPage").check();
    await press(page, "Review and save");
    await see(dialog(page, "Review changes"), "gains administrative access");
  });
});
