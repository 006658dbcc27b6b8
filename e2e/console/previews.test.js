import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import {
  administrators,
  box,
  confirm,
  confirmEffect,
  dialog,
  effect,
  fillIn,
  holdNext,
  pick,
  press,
  pressInMenu,
  see,
  seeHeading,
  seeToast,
  useConsole,
  visit,
} from "../support/console.js";

describe("previews and pickers", { skip: withoutBrowser }, () => {
  const app = useConsole();
  const organizationOf = async (code) =>
    (await app.graphql(`{ user(code: "${code}") { organization { name } } }`)).user?.organization.name;

  test("a name that is typed into a picker and left there counts, in any letter case", async () => {
    const { page } = await app.open("/users");
    const form = dialog(page, "New user");
    await press(page, "New user");
    await fillIn(form, { Name: "Typed Tenant", Organization: "birch retail" });
    await page.keyboard.press("Tab");
    await confirmEffect(form, "Users affected", "Create user");
    assert.equal(await organizationOf("typed.tenant"), "Birch Retail");
  });

  test("a picker does not fall back to its earlier choice when its text is unknown, partial, emptied or still being looked up", async () => {
    const { page } = await app.open("/groups");
    const form = dialog(page, "New group");
    const input = form.getByLabel("Organization", { exact: true });
    const owners = async () =>
      (await app.graphql('{ userGroups(search: "Picked") { nodes { organization { name } } } }')).userGroups.nodes;
    await press(page, "New group");
    await fillIn(form, { Name: "Picked" });
    for (const text of ["no such tenant", "alder", ""]) {
      await input.fill(text);
      await page.keyboard.press("Tab");
      if (text) await see(form, "Choose one from the list.");
      await press(form, "Create group");
      await input.and(page.locator(":focus")).waitFor();
      assert.equal(await input.inputValue(), text);
    }
    assert.deepEqual(await owners(), []);

    const { arrived } = await holdNext(page, "OrganizationChoices");
    await input.fill("birch retail");
    await page.keyboard.press("Tab");
    const route = await arrived;
    await press(form, "Create group");
    await route.fallback();
    await seeHeading(page, "Picked");
    assert.deepEqual(await owners(), [{ organization: { name: "Birch Retail" } }]);
  });

  test("Enter takes the best match even before the list has caught up, and a whole login name comes first", async () => {
    const creations = Array.from(
      { length: 31 },
      (_, index) => `u${index}: createUser(input: { code: "a${index}.zed", name: "A" }) { id }`,
    );
    await app.graphql(
      `mutation @atomic { ${creations.join(" ")} createUser(input: { code: "zed", name: "Z" }) { id } }`,
    );
    const { page } = await app.open("/check?object=ledger");
    const { arrived } = await holdNext(page, "UserChoices");
    await page.getByRole("combobox", { name: "User", exact: true }).fill("zed");
    await page.keyboard.press("Enter");
    await (await arrived).fallback();
    await see(page, "None of the roles of zed grants");
  });

  test("a user's type, organization and flags each show their impact before they are saved", async () => {
    const { page } = await app.open(`/users/${await app.idOf("user", "jonas.weber")}`);
    const form = dialog(page, "Edit user");
    const { revision } = await app.graphql("{ revision }");
    for (const [edit, shown] of [
      [() => form.getByLabel("User type").selectOption({ index: 1 }), "1 user gains administrative access."],
      [() => pick(form, "Organization", "Birch Retail"), "ledger"],
      ...["Active", "Locked", "Validated", "Archived", "Only overrides give access"].map((flag) => [
        () => box(page, flag).click(),
        "− release",
      ]),
      [() => fillIn(form, { "Valid until": "2001-01-01T00:00" }), "− release"],
    ]) {
      await press(page, "Edit");
      await see(effect(page), "Nothing that you have changed affects access.");
      await edit();
      await see(effect(page), shown);
      await confirm(form, "Cancel");
    }
    assert.deepEqual(await app.graphql("{ revision }"), { revision });
  });

  test("a form that is confirmed before its preview has been seen shows it, and saves on the second confirmation", async () => {
    const { page } = await app.open(`/users/${await app.idOf("user", "tomas.berg")}`);
    await press(page, "Edit");
    const { arrived } = await holdNext(page, "UpdateUser");
    await box(page, "Archived").check();
    await arrived;
    await press(page, "Save");
    await see(effect(page), "confirm again to save");
    assert.ok(await app.can("tomas.berg", "adjust", "stock"));
    await confirm(dialog(page, "Edit user"), "Save");
    assert.ok(!(await app.can("tomas.berg", "adjust", "stock")));
  });

  test("giving global_supervisor is called out, although no permission changes", async () => {
    const { page } = await app.open(`/users/${await app.idOf("user", "liam.novak")}/roles`);
    await box(page, "global_supervisor").check();
    await press(page, "Review and save");
    await see(dialog(page, "Review changes"), "1 user gains administrative access.");
    assert.doesNotMatch(await dialog(page, "Review changes").innerText(), /Nobody gains/);
  });

  test("the review never shows part of a user", async () => {
    const names = Array.from({ length: 322 }, (_, index) => `wide.Form${100 + index}`);
    await app.graphql(
      `mutation ($names: [String!]!) @atomic {
        publishClasses(source: "wide", classNames: $names)
        createAclObjectType(input: { name: "Form", packageName: "wide" }) { id }
        aclImportObjects(objectTypeId: "Form") { count }
      }`,
      { names },
    );
    const { page } = await app.open(`/permissions?role=${await app.idOf("role", "sales_rep")}&type=Form`);
    await page.locator("[aria-label='read on all shown objects']").check();
    await page.keyboard.press("Control+s");
    const review = page.locator("dialog");
    const counts = () => review.locator(".impact summary").allTextContents();
    await see(review, "1–3 of 4 users");
    assert.deepEqual(await counts(), Array(3).fill("322 objectsForm"));
    await review.getByText("Show more").click();
    await review.locator(".impact > li").nth(3).waitFor();
    assert.deepEqual(await counts(), Array(4).fill("322 objectsForm"));
  });

  for (const user of administrators) {
    test(`${user} is offered only the user types and roles that they can give`, async () => {
      const { page } = await app.open("/users", user);
      const form = dialog(page, "New user");
      await press(page, "New user");
      await form.getByLabel("Roles").click();
      await form.getByRole("option", { name: "auditor" }).waitFor();
      assert.equal(await form.getByRole("option", { name: /ADMIN|sys_ope/ }).count(), user === "admin" ? 2 : 0);
      await confirm(form, "Cancel");
      await visit(page, `/users/${await app.idOf("user", "liam.novak")}`);
      await press(page, "Edit");
      await page.getByLabel("User type").waitFor();
      assert.equal(await page.getByLabel("User type").getByRole("option").count(), user === "admin" ? 2 : 1);
    });
  }

  test("an undo that a later change is in the way of says so, and erasing offers none", async () => {
    const { page } = await app.open(`/users/${await app.idOf("user", "sofia.marin")}`);
    await press(page, "Edit");
    await fillIn(page, { Description: "First" });
    await confirm(dialog(page, "Edit user"), "Save");
    const { revision } = await app.graphql(
      'mutation { updateUser(id: "sofia.marin", input: { description: "Second" }) { id } revision }',
    );
    await press(page.locator(".toasts"), "Undo");
    await seeToast(page, revision);

    await pressInMenu(page, "Erase personal data");
    await confirm(dialog(page, "Erase Sofia Marin?"), "Erase personal data");
    await seeToast(page, "The personal data was erased.");
    assert.equal(await page.locator(".toasts button").count(), 0);
    await visit(page, "/history?search=sofia");
    await see(page, "Nothing matches");
  });
});
