import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import {
  administrators,
  confirm,
  confirmEffect,
  dialog,
  effect,
  fillIn,
  pick,
  press,
  pressInMenu,
  see,
  seeHeading,
  seeToast,
  settled,
  tenantAdministrator,
  useConsole,
  visit,
} from "../support/console.js";

const markup = '<img src=x onerror="alert(1)"><b>';

async function create(page, noun, values) {
  await press(page, `New ${noun}`);
  await fillIn(dialog(page, `New ${noun}`), values);
  if (noun === "user") await see(effect(page), "Users affected");
  await confirm(dialog(page, `New ${noun}`), `Create ${noun}`);
}

async function remove(page, noun) {
  await pressInMenu(page, `Delete ${noun}`);
  const name = await page.locator("h1").textContent();
  await confirm(dialog(page, `Delete ${name}?`), `Delete ${noun}`);
  await seeToast(page, `${name} was deleted.`);
}

describe("records in the console", { skip: withoutBrowser }, () => {
  const app = useConsole();

  for (const user of administrators) {
    test(`${user} creates, edits and deletes a user, a group and a role whose names hold markup`, async () => {
      const { page } = await app.open("/users", user);
      for (const [noun, values] of Object.entries({
        user: { Name: markup, "Login name": markup },
        group: { Name: markup },
        role: { Code: markup },
      })) {
        await visit(page, `/${noun}s`);
        await create(page, noun, values);
        await seeHeading(page, markup);
        const path = new URL(page.url()).hash.slice(1);
        await press(page, "Edit");
        await fillIn(page, { Description: `About ${markup}` });
        await confirm(dialog(page, `Edit ${noun}`), "Save");
        await see(page, `About ${markup}`);

        for (const address of [`${path}/history`, `/${noun}s?search=onerror`]) {
          await visit(page, address);
          await see(page.locator(".list-body"), markup);
          assert.equal(await page.locator("main img, main b").count(), 0);
        }
        await page.getByRole("link", { name: markup }).click();
        await remove(page, noun);
        await visit(page, path);
        await see(page, "This does not exist");
      }
    });
  }

  test("organizations and user types are created, edited and deleted", async () => {
    const { page } = await app.open("/organizations");
    await create(page, "organization", { Name: "Cedar Works" });
    await see(page, "cedar_works");
    await press(page, "Edit");
    await pick(page, "Subsidiary of", "Birch Retail");
    await confirm(dialog(page, "Edit organization"), "Save");
    const { organization } = await app.graphql('{ organization(code: "cedar_works") { parent { name } } }');
    assert.equal(organization.parent.name, "Birch Retail");
    await remove(page, "organization");

    await visit(page, "/user-types");
    await create(page, "user type", { Code: "TEMP" });
    await press(page, "Edit TEMP");
    await fillIn(page, { "Default page": "sHistoryPage" });
    await confirm(dialog(page, "Edit user type"), "Save");
    await see(page, "sHistoryPage");
    await press(page, "Delete TEMP");
    await confirm(dialog(page, "Delete TEMP?"), "Delete user type");
    await page.getByText("sHistoryPage").waitFor({ state: "detached" });
  });

  test("a refused value is explained and loses nothing, and Escape asks first", async () => {
    const { page } = await app.open("/users");
    await press(page, "New user");
    await fillIn(page, { Name: "Short Secret", "Login name": "short.secret", Password: "short" });
    await see(effect(page), "Users affected");
    await press(page, "Create user");
    await page.locator("[name=password][aria-invalid]:focus").waitFor();
    await page.keyboard.press("Escape");
    await press(page, "Keep editing");
    assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), "Short Secret");
  });

  test("a conflict in a form shows the other change and keeps both", async () => {
    const id = await app.idOf("user", "liam.novak");
    const { page } = await app.open(`/users/${id}`, tenantAdministrator);
    await press(page, "Edit");
    await fillIn(page, { Description: "Mine" });
    await app.graphql('mutation ($id: ID!) { updateUser(id: $id, input: { email: "theirs@example.com" }) { id } }', {
      id,
    });
    await press(page, "Save");
    await see(page.getByRole("alert"), "theirs@example.com");
    await confirm(dialog(page, "Edit user"), "Save");
    const { user } = await app.graphql('{ user(code: "liam.novak") { email description } }');
    assert.deepEqual(user, { email: "theirs@example.com", description: "Mine" });
  });

  for (const [user, prefix] of [
    ["admin", "paged"],
    [tenantAdministrator, "listed"],
  ]) {
    test(`${user} pages and searches a list, and the back button returns to the same place`, async () => {
      const codes = Array.from({ length: 30 }, (_, index) => `${prefix}${100 + index}`);
      await app.graphql(
        `mutation { ${codes.map((code) => `${code}: createRole(input: { code: "${code}", shared: true }) { id }`).join(" ")} }`,
      );
      const { page } = await app.open("/roles", user);
      await page.getByRole("searchbox").fill(prefix);
      await see(page, "1–25 of 30 roles");
      await press(page, "Next page");
      await page.getByRole("link", { name: `${prefix}129` }).click();
      await seeHeading(page, `${prefix}129`);
      await page.goBack();
      await see(page, "26–30 of 30 roles");
      await press(page, "Previous page");
      await see(page, `${prefix}100`);
      await page.getByRole("searchbox").fill("100%");
      await see(page, "Nothing matches");
    });
  }

  test("a tenant's administrator sees nothing of the other tenant, and is offered no change to what is shared", async () => {
    const { page } = await app.open("/users", tenantAdministrator);
    for (const path of ["/users", "/groups", "/roles", "/organizations"]) {
      await visit(page, path);
      await see(page.locator("tbody"), "Alder Freight");
      assert.doesNotMatch(await page.locator("main").innerText(), /birch/i);
    }
    for (const [path, shown] of [
      ["/organizations", "alder_freight"],
      ["/user-types", "By roles"],
      ["/objects", "invoices"],
    ]) {
      await visit(page, path);
      await see(page, shown);
      assert.deepEqual(await page.locator("main button:visible").allTextContents(), [], path);
    }
  });

  test("a tenant's operator manages subsidiaries, and is not offered Import or Validate", async () => {
    await app.graphql(
      "mutation ($user: ID!, $role: ID!) { assignRole(userId: $user, roleId: $role) { user { id } } }",
      {
        user: await app.idOf("user", "hana.sato"),
        role: await app.idOf("role", "sys_ope"),
      },
    );
    const { page } = await app.open("/organizations", "hana.sato");
    await create(page, "organization", { Name: "Birch Outlet" });
    await seeHeading(page, "Birch Outlet");
    const { organization } = await app.graphql('{ organization(code: "birch_outlet") { parent { name } } }');
    assert.equal(organization.parent.name, "Birch Retail");
    await remove(page, "organization");
    await visit(page, "/objects");
    assert.deepEqual(await page.locator("main button:visible").allTextContents(), ["New object"]);
  });

  test("an object type imports and validates its objects, which get actions", async () => {
    const publish = (names) =>
      app.graphql('mutation ($names: [String!]!) { publishClasses(source: "shop", classNames: $names) }', { names });
    await publish(["shop.forms.Basket", "shop.forms.Checkout", "shop.jobs.Mailer"]);
    const { page } = await app.open("/objects");
    await create(page, "object type", { Name: "Form", Package: "shop.forms" });
    await see(page, "No objects of this type yet");
    await press(page, "Import");
    await see(dialog(page, "Import objects?"), "Basket, Checkout");
    await confirm(dialog(page, "Import objects?"), "Import");
    await seeToast(page, "2 new objects were imported.");
    await publish(["shop.forms.Basket"]);
    await press(page, "Validate");
    await see(page, "1 invalid object");
    await dialog(page, "Validation finished").getByRole("link", { name: "Checkout" }).click();
    await seeHeading(page, "Checkout");
    await settled(page);

    await press(page, "Action");
    await fillIn(page, { Key: "pay", "Label (en)": "Pay now" });
    await confirmEffect(dialog(page, "New action"), "+ pay", "Save");
    await see(page, "Pay now");
    await press(page, "Remove pay");
    await see(dialog(page, "Remove action?"), "− pay");
    await confirm(dialog(page, "Remove action?"), "Remove action");
    await see(page, "No actions.");
    await remove(page, "object");
    await create(page, "object", { Code: "Receipt" });
    await seeHeading(page, "Receipt");
  });
});
