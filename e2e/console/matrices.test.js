import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import {
  administrators,
  box,
  confirm,
  confirmEffect,
  dialog,
  pick,
  press,
  pressInMenu,
  see,
  seeHeading,
  seeToast,
  tenantAdministrator,
  useConsole,
  visit,
} from "../support/console.js";

async function save(page) {
  await press(page, "Review and save");
  await confirm(dialog(page, "Review changes"), "Save changes");
  await page.locator(".save-bar").waitFor({ state: "hidden" });
}

const focused = (page) => page.evaluate(() => document.activeElement.ariaLabel);

describe("the console's matrices", { skip: withoutBrowser }, () => {
  const app = useConsole();

  for (const [user, subject] of [
    ["admin", "liam.novak"],
    [tenantAdministrator, "sofia.marin"],
  ]) {
    test(`${user} previews and saves a user's groups and roles`, async () => {
      const path = `/users/${await app.idOf("user", subject)}`;
      const { page } = await app.open(`${path}/groups`, user);
      assert.ok(await box(page, "everyone").isDisabled());
      await box(page, "Finance").check();
      await press(page, "Review and save");
      const preview = dialog(page, "Review changes");
      await see(preview.getByRole("list", { name: "Changes in access" }), subject);
      await see(preview, "ledger");
      assert.ok(!(await app.can(subject, "write", "ledger")), "the preview wrote nothing");
      await confirm(preview, "Save changes");
      assert.ok(await app.can(subject, "write", "ledger"));

      await visit(page, `${path}/roles`);
      await see(page.getByRole("listitem").filter({ hasText: "accountant" }), "Inherited");
      assert.equal(await box(page, "sys_ope").isDisabled(), user !== "admin");
      await box(page, "sales_manager").check();
      await save(page);
      assert.ok(await app.can(subject, "approve", "quotes"));
    });
  }

  for (const {
    user,
    group,
    member,
    subgroup,
    nested,
    newcomer,
    grant: [permission, object],
  } of [
    {
      user: "admin",
      group: "Sales",
      member: "liam.novak",
      subgroup: "Finance",
      nested: "elena.rossi",
      newcomer: "tomas.berg",
      grant: ["send", "quotes"],
    },
    {
      user: tenantAdministrator,
      group: "Warehouse",
      member: "tomas.berg",
      subgroup: "Accounts payable",
      nested: "priya.nair",
      newcomer: "jonas.weber",
      grant: ["adjust", "stock"],
    },
  ]) {
    test(`${user} changes a group's roles, subgroups and members, and previews deleting it`, async () => {
      const path = `/groups/${await app.idOf("userGroup", group)}`;
      const { page } = await app.open(`${path}/roles`, user);
      await box(page, "auditor").check();
      await save(page);
      assert.ok(await app.can(member, "read", "payroll"));

      await visit(page, `${path}/subgroups`);
      await box(page, subgroup).check();
      await save(page);
      assert.ok(await app.can(nested, permission, object));

      await visit(page, path);
      await press(page, "Add members");
      await pick(page, "Users", newcomer);
      await confirmEffect(dialog(page, "Add to a group"), `+ ${permission}`, "Give access");
      assert.ok(await app.can(newcomer, permission, object));
      await box(page, `Select ${newcomer}`).check();
      await press(page, "Remove from the group");
      await confirmEffect(dialog(page, "Remove from a group"), `− ${permission}`, "Take access");
      assert.ok(!(await app.can(newcomer, permission, object)));

      await pressInMenu(page, "Delete group");
      await see(dialog(page, `Delete ${group}?`), member);
      await see(dialog(page, `Delete ${group}?`), `− ${permission}`);
    });
  }

  test("a role's grantable roles are saved", async () => {
    const id = await app.idOf("role", "sales_manager");
    const { page } = await app.open(`/roles/${id}/grantable`);
    await box(page, "sales_rep").check();
    await save(page);
    const { role } = await app.graphql("query ($id: ID) { role(id: $id) { grantableRoles { code } } }", { id });
    assert.deepEqual(role.grantableRoles, [{ code: "sales_rep" }]);
  });

  test("the ACL matrix ticks rows and shown columns, and folds branches", async () => {
    const { page } = await app.open("/permissions");
    await pick(page, "Role", "dispatcher");
    await page.getByRole("link", { name: "dispatcher" }).waitFor();
    await box(page, "Everything on invoices").check();
    await see(page, "7 unsaved changes");
    await page.getByRole("searchbox").fill("pay");
    await box(page, "delete on all shown objects").check();
    await see(page, "9 unsaved changes");
    await page.getByRole("searchbox").fill("");
    await press(page, "Objects below finance");
    assert.ok(await box(page, "read on invoices").isHidden());
    await save(page);
    assert.ok(await app.can("omar.haddad", "approve", "invoices"));
    assert.ok(await app.can("omar.haddad", "delete", "payroll"));
    assert.ok(!(await app.can("omar.haddad", "delete", "ledger")));
  });

  test("a tenant's administrator ticks only what they may give, by row, column and keyboard", async () => {
    const { page } = await app.open(`/roles/${await app.idOf("role", "payroll_officer")}`, tenantAdministrator);
    await press(page, "Administration of Rolegraph");
    await box(page, "Everything on sHistoryPage").click();
    await see(page, "1 unsaved change");
    await box(page, "write on sHistoryPage").click({ force: true });
    assert.ok(!(await box(page, "write on sHistoryPage").isChecked()));
    await page.getByRole("searchbox").fill("sto");
    await box(page, "write on all shown objects").click();
    await see(page, "2 unsaved changes");
    await box(page, "write on stock").focus();
    await page.keyboard.press("End");
    await page.keyboard.press("Space");
    await save(page);
    assert.ok(await app.can("elena.rossi", "read", "sHistoryPage"));
    assert.ok(await app.can("elena.rossi", "write", "stock"));
    assert.ok(await app.can("elena.rossi", "adjust", "stock"));
    await visit(page, `/roles/${await app.idOf("role", "accountant")}`);
    await see(page, "but not change them");
  });

  test("the ACL matrix works from the keyboard", async () => {
    const { page } = await app.open(`/roles/${await app.idOf("role", "warehouse_clerk")}`);
    await page.getByRole("button", { name: "Granted" }).focus();
    for (const [key, expected] of [
      ["Tab", "Everything on all shown objects"],
      ["ArrowDown", "Everything on Document"],
      ["ArrowDown", "Everything on finance"],
      ["ArrowLeft", "Objects below finance"],
      ["ArrowDown", "Everything on invoices"],
      ["End", "Export on invoices"],
      ["ArrowDown", "Close period on ledger"],
      ["Space", "Close period on ledger"],
    ]) {
      await page.keyboard.press(key);
      assert.equal(await focused(page), expected);
    }
    await page.keyboard.press("Control+s");
    await dialog(page, "Review changes").waitFor();
    await page.keyboard.press("Enter");
    await seeToast(page, "Your changes were saved.");
    const { role } = await app.graphql('{ role(code: "warehouse_clerk") { aclEntries { nodes { actions } } } }');
    assert.ok(role.aclEntries.nodes.some(({ actions }) => actions.includes("closePeriod")));
  });

  for (const [moment, user, theirs, mine] of [
    ["before the preview", "admin", "delete", "create"],
    ["during the preview", tenantAdministrator, "administer", "write"],
  ]) {
    test(`a conflict ${moment} shows ${user} the other change and keeps both`, async () => {
      const path = `/roles/${await app.idOf("role", "dispatcher")}`;
      const [{ page }, { page: other }] = [await app.open(path, user), await app.open(path)];
      await box(page, `${mine} on orders`).check();
      if (moment === "during the preview") {
        await press(page, "Review and save");
        await dialog(page, "Review changes").waitFor();
      }
      await box(other, `${theirs} on orders`).check();
      await save(other);
      await press(page, moment === "during the preview" ? "Save changes" : "Review and save");

      const conflict = dialog(page, "Someone else saved first");
      await see(conflict, `+ ${theirs}`);
      await see(conflict, "by admin");
      await press(conflict, "Review again");
      await confirm(dialog(page, "Review changes"), "Save changes");
      assert.ok(await app.can("omar.haddad", mine, "orders"));
      assert.ok(await app.can("omar.haddad", theirs, "orders"));
    });
  }

  for (const user of administrators) {
    test(`${user} is asked before leaving unsaved work: by link, by the back button and by closing`, async () => {
      const { page } = await app.open("/roles", user);
      await page.getByRole("link", { name: "dispatcher" }).click();
      await box(page, "read on stock").check();
      const address = page.url();
      for (const leave of [() => page.getByRole("link", { name: "Users", exact: true }).click(), () => page.goBack()]) {
        await leave();
        await press(page, "Keep editing");
        await page.waitForURL(address);
        assert.ok(await box(page, "read on stock").isChecked());
      }
      const [prompt] = await Promise.all([page.waitForEvent("dialog"), page.close({ runBeforeUnload: true })]);
      assert.equal(prompt.type(), "beforeunload");
      await prompt.dismiss();
      await page.goBack();
      await press(page, "Discard changes");
      await seeHeading(page, "Roles");
    });
  }

  test("deleting a role shows who loses what, and asks nothing about its unsaved ticks", async () => {
    const { page } = await app.open(`/roles/${await app.idOf("role", "payroll_officer")}`, tenantAdministrator);
    await box(page, "read on finance").check();
    await pressInMenu(page, "Delete role");
    await see(dialog(page, "Delete payroll_officer?"), "elena.rossi");
    await see(dialog(page, "Delete payroll_officer?"), "− run");
    await confirm(dialog(page, "Delete payroll_officer?"), "Delete role");
    await seeHeading(page, "Roles");
    assert.ok(!(await app.can("elena.rossi", "run", "payroll")));
  });

  test("a column of more objects than one page holds is ticked and saved", async () => {
    const names = Array.from({ length: 1100 }, (_, index) => `big.Screen${1000 + index}`);
    const { type } = await app.graphql(
      `mutation ($names: [String!]!) {
        publishClasses(source: "big", classNames: $names)
        type: createAclObjectType(input: { name: "Screen", packageName: "big" }) { id }
      }`,
      { names },
    );
    await app.graphql("mutation ($id: ID!) { aclImportObjects(objectTypeId: $id) { count } }", type);
    const { page } = await app.open(`/permissions?role=${await app.idOf("role", "dispatcher")}&type=Screen`);
    // Looking boxes up by role is slow among thousands.
    await page.locator("[aria-label='read on all shown objects']").check();
    await page.keyboard.press("Control+End");
    assert.equal(await focused(page), "read on Screen2099");
    await page.keyboard.press("Control+s");
    const preview = page.locator("dialog");
    await see(preview, "1,100 objects");
    await preview.locator(".primary").click();
    await page.locator(".save-bar").waitFor({ state: "hidden" });
    const { access } = await app.graphql(
      '{ access(user: "omar.haddad") { permissions(objectType: "Screen") { read } } }',
    );
    assert.equal(access.permissions.length, 1100);
  });

  test("objects with one code are told apart by their owners, and found by words without accents", async () => {
    const create = async (kind, input) =>
      (
        await app.graphql(`mutation ($input: Create${kind}Input!) { made: create${kind}(input: $input) { id } }`, {
          input,
        })
      ).made.id;
    await create("AclObjectType", { name: "Dataset" });
    const object = (code, organizationId) =>
      create("AclObject", { objectType: "Dataset", code, description: "Open résumés", organizationId });
    const north = await create("Organization", { name: "Nørd" });
    await object("Orders", north);
    await object("Orders", null);
    const role = await create("Role", { code: "northerner", organizationId: north });
    const { page } = await app.open(`/permissions?role=${role}&type=Dataset`);
    await box(page, "read on Orders (Shared)").waitFor();
    await page.getByPlaceholder("Filter objects").fill("resumes, nord");
    await box(page, "read on Orders (Shared)").waitFor({ state: "hidden" });
    await box(page, "read on Orders (Nørd)").waitFor();

    await object("Returns", north);
    await object("Returns", await create("Organization", { name: "Süd" }));
    await visit(page, "/check?type=Dataset");
    await pick(page, "Object", "Returns");
    await pick(page, "Permission", "write");
    await seeHeading(page, "Who can write Returns");
  });
});
