// An administrator's jobs, from start to end. They run on the demo, and again with 100,000 more users.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { before, test } from "node:test";
import {
  box,
  confirm,
  confirmEffect,
  dialog,
  effect,
  fillIn,
  paste,
  pick,
  press,
  pressInMenu,
  region,
  see,
  seeHeading,
  seeToast,
  settled,
  tenantAdministrator,
  undo,
  visit,
} from "./console.js";

/** @import { Page } from "playwright-core" */
/** @typedef {ReturnType<typeof import("./console.js").useConsole>} App */

/** @type {(count: number, line: (index: number) => string) => string[]} */
const times = (count, line) => Array.from({ length: count }, (_, index) => line(index));

/** @type {(page: Page, text: string | RegExp) => Promise<unknown>} */
const seeRows = (page, text) => see(page.locator(".list-foot"), text);

/** @type {(page: Page) => Promise<string[]>} */
const firstCells = (page) => page.locator("tbody .identity strong").allTextContents();

/**
 * @param {App} app
 * @param {{users: number, holders: number}} size How many drivers Alder Freight gets, and how many of them are dispatchers.
 */
export function testJobs(app, size) {
  /** @param {string[]} lines */
  async function importCsv(lines) {
    const files = [{ name: "people.csv", contentBase64: Buffer.from(lines.join("\n")).toString("base64") }];
    const { importFiles } = await app.graphql(
      "mutation ($files: [FileInput!]!) { importFiles(files: $files) { errors { message } } }",
      { files },
    );
    assert.deepEqual(importFiles.errors, []);
  }
  const revision = async () => Number((await app.graphql("{ revision }")).revision);

  before(async () => {
    /** @param {number} index */
    const driver = (index) =>
      `driver${100000 + index},Driver ${size.users - index},driver${100000 + index}@example.com,alder_freight,DRIVER`;
    await app.graphql('mutation { createUserType(input: { code: "DRIVER" }) { id } }');
    await importCsv(["user,name,email,organization,user_type", ...times(size.users, driver)]);
    await importCsv(["user,role", ...times(size.holders - 1, (index) => `driver${100000 + index},dispatcher`)]);
  });

  for (const [user, own] of [
    ["admin", "op"],
    [tenantAdministrator, "ta"],
  ]) {
    const crew = times(30, (index) => `${own}crew${10 + index}`);
    /** @type {(permission: string, object: string) => Promise<number>} */
    const crewWhoCan = async (permission, object) =>
      (
        await app.graphql(
          `{ whoCan(permission: "${permission}", object: "${object}", search: "${own}crew") { totalCount } }`,
        )
      ).whoCan.totalCount;

    before(() =>
      importCsv([
        "user,name,email,organization",
        ...crew.map((code) => `${code},${code},${code}@example.com,alder_freight`),
      ]),
    );

    test(`${user} follows the guide to a decision, and sees the Overview`, async () => {
      const { page } = await app.open("/", user);
      await press(region(page, "Your first decision"), "Explain it");
      await seeHeading(page, "Allowed");
      await visit(page, "/overview");
      assert.equal(await region(page, "Your first decision").count(), 0);
      const { users } = await (await app.signIn(user)).graphql("{ users { totalCount } }");
      await see(
        page.getByRole("group", { name: "Counts" }).getByRole("link", { name: "Users" }),
        users.totalCount.toLocaleString("en"),
      );
      await see(region(page, "Ends soon"), "Priya Nair");
      await see(region(page, "Recent changes"), "admin");
      const power = await region(page, "Administrative power").innerText();
      assert.match(power, /Maya Okafor/);
      assert.equal(/Passes every check/.test(power) && /Hana Sato/.test(power), user === "admin");
      assert.doesNotMatch(power, /Priya|Driver/);
      await visit(page, "/overview/expiries?search=nair");
      await seeRows(page, "1 end date");
      await page.getByRole("searchbox").fill("novak");
      await see(page, "Nothing matches");
    });

    test(`${user} onboards someone with a role, and someone like a colleague, each in one dialog`, async () => {
      const { page } = await app.open("/users", user);
      for (const [name, field, value] of [
        ["Zoë", "Roles", "accountant"],
        ["Yann", "Same access as", "priya.nair"],
      ]) {
        await visit(page, "/users");
        const before = await revision();
        const form = dialog(page, "New user");
        await press(page, "New user");
        await fillIn(form, { Name: `${name} ${own}` });
        if (user === "admin") await pick(form, "Organization", "Alder Freight");
        await pick(form, field, value);
        await confirmEffect(form, "ledger", "Create user");
        await seeHeading(page, `${name} ${own}`);
        assert.equal(await revision(), before + 1);
      }
      assert.ok(await app.can(`zoe.${own}`, "release", "payments"));
      assert.ok(await app.can(`yann.${own}`, "write", "ledger"));
      assert.ok(!(await app.can(`yann.${own}`, "release", "payments")), "the colleague's override came along");
      await see(region(page, "Temporary access"), "auditor");
      await undo(page, `Created user yann.${own}`);
      await seeHeading(page, "Users");
      assert.equal((await app.graphql(`{ user(code: "yann.${own}") { id } }`)).user, null);
    });

    test(`${user} gives 30 selected people a role in one revision, and undoes it from the confirmation`, async () => {
      const { page } = await app.open("/users", user);
      const before = await revision();
      await page.getByRole("searchbox").fill(`${own}crew`);
      await seeRows(page, "of 30 users");
      await box(page, "Select this page").check();
      await press(page, "Select all 30");
      await press(page, "Give a role");
      await pick(dialog(page, "Give a role"), "Role", "auditor");
      await see(effect(page).locator(".statistics"), /^30$/);
      assert.equal(await crewWhoCan("read", "ledger"), 0);
      await confirm(dialog(page, "Give a role"), "Give access");
      assert.deepEqual([await crewWhoCan("read", "ledger"), await revision()], [30, before + 1]);
      await see(page.locator("tbody"), "auditor");
      await page.locator(".selection-bar").waitFor({ state: "hidden" });
      await undo(page, "and 29 more changes");
      assert.equal(await crewWhoCan("read", "ledger"), 0);
      await page.locator("tbody").getByText("auditor").first().waitFor({ state: "detached" });
      assert.equal(await page.getByRole("searchbox").inputValue(), `${own}crew`);
    });

    test(`${user} gives a role to a pasted list, and undoes it from its one row in the history`, async () => {
      const { page } = await app.open("/users", user);
      const form = dialog(page, "Give a role");
      await press(page, "Give a role to several");
      const spellings = crew.map(
        (code, index) =>
          [code.toUpperCase(), `${code}@example.com`, `"Crew, ${index}" <${code}@example.com>;`][index % 3],
      );
      await paste(form.getByLabel("Users"), [...spellings, crew[0], "nobody.at.all"].join("\r\n"));
      await pick(form, "Role", "sales_rep");
      await see(form, "1 name matches nobody");
      await press(form, "Give access");
      await press(form, "Leave them out");
      await confirmEffect(form, /^30$/, "Give access");
      assert.equal(await crewWhoCan("send", "quotes"), 30);

      const made = await revision();
      await visit(page, "/history");
      await see(page.locator(".revision").first(), /Gave role sales_rep to user ..crew\d+ and 29 more changes/);
      await press(page, `Undo revision ${made}`);
      await see(dialog(page, "Undo this change?"), "− send");
      await confirm(dialog(page, "Undo this change?"), "Undo");
      assert.equal(await crewWhoCan("send", "quotes"), 0);
      await see(page.locator(".revision").first(), "Took role sales_rep");
    });

    test(`${user} offboards someone in one action`, async () => {
      const code = crew[0];
      await app.graphql(`mutation { copyAccess(fromUserId: "priya.nair", toUserId: "${code}") { __typename } }`);
      const session = await app.signIn(code);
      const { createApiToken } = await session.graphql(
        `mutation { createApiToken(userId: "${code}", name: "own") { token } }`,
      );
      const { page } = await app.open(`/users/${await app.idOf("user", code)}`, user);
      await pressInMenu(page, "Offboard");
      await see(dialog(page, `Offboard ${code}?`), "ledger");
      await confirm(dialog(page, `Offboard ${code}?`), "Offboard");
      await see(page.locator(".page-head"), "Locked");
      await see(page, "No overrides.");
      const left = await app.graphql(`{ user(code: "${code}") { effectiveRoles { code } } }`);
      assert.deepEqual(left.user.effectiveRoles, [{ code: "employee" }]);
      for (const token of [session.accessToken, createApiToken.token]) {
        await assert.rejects(app.server().graphql("{ me { id } }", {}, token), /UNAUTHENTICATED/);
      }
    });

    test(`${user} copies a role, and compares two roles and two people`, async () => {
      const { page } = await app.open(`/roles/${await app.idOf("role", "payroll_officer")}`, user);
      await press(page, "Copy");
      await fillIn(page, { Code: `payroll_${own}` });
      await confirm(dialog(page, "Copy payroll_officer"), "Create role");
      await seeHeading(page, `payroll_${own}`);
      await see(page.locator(".page-head"), "Alder Freight");
      await page.getByRole("link", { name: "Compare" }).click();
      await pick(page, "Compare with", "payroll_officer");
      await see(page, "Both have the same permissions");
      await pick(page, "Compare with", "auditor");
      const payroll = page.getByRole("row", { name: /^payroll/ });
      await payroll.waitFor();
      assert.deepEqual((await payroll.getByRole("cell").allTextContents()).slice(1), ["writerun", "—", "read"]);

      await visit(page, "/users");
      for (const code of ["jonas.weber", "priya.nair"]) {
        await page.getByRole("searchbox").fill(code);
        await seeRows(page, /^1 user$/);
        await box(page, `Select ${code}`).check();
      }
      await press(page, "Compare");
      await see(
        region(page, "Roles and groups").getByRole("listitem").filter({ hasText: "Only priya.nair" }),
        "auditor",
      );
      await see(
        page
          .getByRole("row", { name: /^payments/ })
          .getByRole("cell")
          .nth(1),
        "release",
      );
      await see(page.getByRole("row", { name: /^stockValue/ }), "Report");
    });

    test(`${user} asks why not, and gives the role with the least extra access`, async () => {
      const { page } = await app.open(`/check?user=${crew[1]}&object=ledger`, user);
      await seeHeading(page, "Denied");
      const ways = region(page, "What would allow it");
      assert.deepEqual(await ways.locator("strong").allTextContents(), [
        "auditor",
        "accountant",
        "Accounts payable",
        "Finance",
      ]);
      await press(ways, "Give auditor");
      await confirmEffect(dialog(page, "Give a role"), "ledger", "Give access");
      await see(page, `${crew[1]} has read on ledger through the role auditor.`);
      await see(page.locator("tbody"), crew[1]);
    });

    test(`${user} asks who could on a date, and downloads what changed since`, async () => {
      const code = crew[2];
      const { page } = await app.open("/check?object=stock&permission=adjust", user);
      await app.graphql(`mutation { assignRole(userId: "${code}", roleId: "warehouse_clerk") { __typename } }`);
      const [date, yesterday] = [0, 1].map((days) =>
        new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10),
      );
      await pick(page, "User", code);
      await seeHeading(page, "Allowed");
      await fillIn(page, { "On date": yesterday });
      await see(page, `There is no user ${code}.`);
      await see(page, "Nobody could");

      // The field has whole minutes, so this test moves the question to the present on its way to the server.
      const time = new Date().toISOString();
      await app.graphql(`mutation { unassignRole(userId: "${code}", roleId: "warehouse_clerk") { __typename } }`);
      await page.route("**/graphql", (route) =>
        route.fallback({ postData: route.request().postData()?.replace(`${date}T00:00:00.000Z`, time) }),
      );
      await fillIn(page, { "On date": date });
      await seeHeading(page, "Denied");
      await fillIn(page, { "At time": "00:00" });
      await see(page, `${code} has adjust on stock through the role warehouse_clerk.`);
      await see(page.getByRole("row", { name: code }), "warehouse_clerk");

      await page.getByRole("link", { name: "What changed" }).click();
      await fillIn(page, { From: date });
      await see(page.getByRole("list", { name: "Changes in access" }), "− adjust");
      const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download CSV")]);
      assert.match(await readFile(await download.path(), "utf8"), new RegExp(`^${code},Page,stock,,.*adjust`, "m"));
    });

    test(`${user} finds one of ${size.holders} holders, sorts them, and finds any record or page with Ctrl+K`, async () => {
      const { page } = await app.open(`/roles/${await app.idOf("role", "dispatcher")}/holders`, user);
      await seeRows(page, `1–25 of ${size.holders.toLocaleString("en")} holders`);
      await page.getByLabel("Page size").selectOption("50");
      await seeRows(page, "1–50 of");
      assert.equal((await firstCells(page))[0], `Driver ${size.users}`);
      await page.getByLabel("Sort").selectOption("By name");
      await page.waitForURL(/order=NAME/);
      await settled(page);
      assert.equal((await firstCells(page))[0], `Driver ${size.users - size.holders + 2}`);
      await page.getByRole("searchbox").fill("haddad");
      await seeRows(page, "1 holder");
      assert.deepEqual(await firstCells(page), ["Omar Haddad"]);

      for (const [typed, title] of [
        ["driver100042", `Driver ${size.users - 42}`],
        ["payable", "Accounts payable"],
        ["payroll_off", "payroll_officer"],
        ["stockv", "stockValue"],
        ["history", "History"],
      ]) {
        await page.keyboard.press("Control+k");
        await dialog(page, "Find").getByRole("combobox").fill(typed);
        await page.keyboard.press("Enter");
        await seeHeading(page, title);
      }
      await press(page, "Find");
      await dialog(page, "Find").getByRole("combobox").fill("Birch Retail");
      await see(dialog(page, "Find"), user === "admin" ? "Birch Retail" : "Nothing matches.");
    });
  }

  test("a change for every user shows its impact, and calls out an administrative gain", async () => {
    const { page } = await app.open("/user-types");
    await press(page, "Edit DRIVER");
    await page.getByLabel("Pass every permission check").check();
    await see(effect(page), `${size.users.toLocaleString("en")} users gain administrative access.`);
    await see(effect(page), `of ${size.users.toLocaleString("en")} users`);
    await press(page, "Cancel");
    await visit(page, `/roles/${await app.idOf("role", "employee")}`);
    await box(page, "read on stock").check();
    await press(page, "Review and save");
    await confirm(dialog(page, "Review changes"), "Save changes");
    await seeToast(page, "Your changes were saved.");
    assert.ok(await app.can("driver100001", "read", "stock"));
  });
}
