import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { inspect, narrow } from "../support/appearance.js";
import { withoutBrowser } from "../support/browser.js";
import {
  box,
  confirm,
  dialog,
  effect,
  paste,
  pick,
  press,
  see,
  tenantAdministrator,
  useConsole,
  visit,
} from "../support/console.js";

describe("the console's pages", { skip: withoutBrowser }, () => {
  const app = useConsole();

  test("have no serious accessibility finding in either theme, and fit a phone", async () => {
    const user = `/users/${await app.idOf("user", "priya.nair")}`;
    const group = `/groups/${await app.idOf("userGroup", "Finance")}`;
    const role = `/roles/${await app.idOf("role", "accountant")}`;
    const pages = {
      overview: "/overview",
      "overview-power": "/overview/power",
      "overview-expiries": "/overview/expiries",
      users: "/users",
      compare: `${user}/compare?with=liam.novak`,
      "check-why-not": "/check?user=liam.novak&object=ledger",
      "check-past": "/check?user=liam.novak&object=ledger&date=2020-01-01",
      "check-changes": "/check/changes",
      user,
      "user-groups": `${user}/groups`,
      "user-permissions": `${user}/permissions`,
      groups: "/groups",
      group,
      organizations: "/organizations",
      organization: `/organizations/${await app.idOf("organization", "alder_freight")}`,
      "user-types": "/user-types",
      roles: "/roles",
      "role-holders": `${role}/holders`,
      objects: "/objects",
      object: `/objects/${await app.idOf("aclObject", "invoices")}`,
      check: "/check?user=priya.nair&object=invoices",
      "check-denied": "/check?user=priya.nair&object=payments&permission=release",
      files: "/files",
      account: "/account",
      "not-found": "/nowhere",
      history: "/history",
    };
    const { page } = await app.open("/users");
    const findings = [];
    for (const [name, path] of Object.entries(pages)) {
      await visit(page, path);
      if (name === "history") {
        await page.locator("summary").first().click();
        await page.locator(".parts summary").first().click();
        await page.locator("ins", { hasText: "Alder Freight" }).waitFor();
      }
      findings.push(...(await inspect(page, name)));
    }

    await visit(page, user);
    await press(page, "Edit");
    await box(page, "Locked").check();
    await see(effect(page), "ledger");
    findings.push(...(await inspect(page, "user-form")));
    await press(page, "Cancel");

    await visit(page, "/users");
    await box(page, "Select liam.novak").check();
    findings.push(...(await inspect(page, "selection")));
    await press(page, "Give a role");
    await paste(page.getByLabel("Users", { exact: true }), "omar.haddad, nobody");
    await see(page, "1 name matches nobody");
    findings.push(...(await inspect(page, "pasted")));
    await press(page, "Leave them out");
    await pick(page, "Role", "account_management");
    await see(effect(page), "administrative access");
    findings.push(...(await inspect(page, "give-role")));
    await confirm(dialog(page, "Give a role"), "Give access");
    findings.push(...(await inspect(page, "saved")));
    await page.keyboard.press("Control+k");
    await page.getByRole("option", { name: "History" }).waitFor();
    findings.push(...(await inspect(page, "find")));
    await page.keyboard.press("Escape");

    await visit(page, "/permissions");
    await box(page, "Approve on invoices").click();
    await box(page, "write on ledger").click();
    findings.push(...(await inspect(page, "permissions")));
    await press(page, "Review and save");
    await dialog(page, "Review changes").waitFor();
    findings.push(...(await inspect(page, "review")));
    assert.deepEqual(findings, []);
  });

  test("have none where a tenant's administrator sees something else", async () => {
    const { page } = await app.open(`/roles/${await app.idOf("role", "accountant")}`, tenantAdministrator);
    const findings = await inspect(page, "read-only-role");
    await visit(page, `/users/${await app.idOf("user", "victor.adeyemi")}`);
    assert.deepEqual([...findings, ...(await inspect(page, "locked-user"))], []);
  });

  for (const locale of ["nl", "zh-CN"]) {
    test(`fit a phone in ${locale}`, async () => {
      await app.graphql(`mutation { updateUser(id: "hana.sato", input: { locale: "${locale}" }) { id } }`);
      const { page } = await app.open("/overview", "hana.sato");
      const user = `/users/${await app.idOf("user", "diego.fuentes")}`;
      const findings = [];
      for (const [name, path] of Object.entries({
        overview: "/overview",
        users: "/users",
        permissions: "/permissions",
        check: "/check?user=chloe.dubois&object=ledger",
        history: "/history",
        files: "/files",
        user,
      })) {
        await visit(page, path);
        findings.push(...(await inspect(page, `${locale}-${name}`)));
      }
      await page.locator(".page-head .button").first().click();
      await page.locator("[name=archived]").check();
      await page.locator(".impact").waitFor();
      assert.deepEqual([...findings, ...(await inspect(page, `${locale}-user-form`))], []);
    });
  }

  test("have a menu with labels, whatever the user's desktopMenuBar", async () => {
    const { graphql } = await app.signIn(tenantAdministrator);
    for (const desktopMenuBar of [false, true]) {
      await graphql(`mutation { updatePreferences(input: { desktopMenuBar: ${desktopMenuBar} }) { id } }`);
      const { page } = await app.open("/account", tenantAdministrator);
      const label = page.getByRole("navigation", { name: "Main" }).getByText("Organizations");
      assert.ok((await label.boundingBox()).width > 100);
    }
  });

  test("are reached through a menu button on a phone", async () => {
    const { page } = await app.open("/users", "admin", { viewport: narrow });
    const link = page.getByRole("link", { name: "Organizations" });
    assert.ok(await link.isHidden());
    await press(page, "Menu");
    await link.click();
    await page.getByRole("heading", { name: "Organizations" }).waitFor();
    assert.ok(await link.isHidden());
  });
});
