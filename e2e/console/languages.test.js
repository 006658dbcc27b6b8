import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import {
  fillIn,
  press,
  see,
  seeHeading,
  tenantAdministrator,
  testPassword,
  useConsole,
  visit,
} from "../support/console.js";
import { consoleDirectory } from "../support/messages.js";

/** Gives a message as the catalogue has it, with its placeholders filled in. */
function translator(name) {
  const catalogue = JSON.parse(readFileSync(join(consoleDirectory, `messages/${name}.json`), "utf8"));
  return (english, values, form) =>
    (form ? catalogue[english][form] : catalogue[english]).replace(/\{(\w+)\}/g, (_, key) => values[key]);
}
const [dutch, chinese] = ["nl", "zh-Hans"].map(translator);

describe("the console's languages", { skip: withoutBrowser }, () => {
  const app = useConsole();
  const setLocale = (locale) =>
    app.graphql(`mutation { updateUser(id: "${tenantAdministrator}", input: { locale: "${locale}" }) { id } }`);

  test("follow the browser before sign-in and after it has ended, and the user's locale in between", async () => {
    await app.signIn(tenantAdministrator);
    await setLocale("zh-CN");
    const { page } = await app.open("/users", null, { locale: "nl-BE" });
    await fillIn(page, { [dutch("Login name")]: tenantAdministrator, [dutch("Password")]: testPassword });
    await press(page, dutch("Sign in"));
    await seeHeading(page, chinese("Users"));
    assert.equal(await page.locator("html").getAttribute("lang"), "zh-Hans");
    await page.getByTitle(chinese("Account menu")).click();
    await press(page, chinese("Sign out"));
    await seeHeading(page, dutch("Sign in"));
    await seeHeading((await app.open("/", null, { locale: "fi" })).page, "Sign in");
  });

  test("change at once with the locale, and keep the focus", async () => {
    await setLocale("en");
    const { page } = await app.open("/account", tenantAdministrator);
    await page.getByLabel("Locale").focus();
    await page.getByLabel("Locale").selectOption({ label: "Nederlands" });
    await seeHeading(page, dutch("My account"));
    await see(page.getByRole("navigation"), dutch("Organizations"));
    await page.locator("[name=locale]:focus").waitFor();
  });

  for (const [locale, t, one] of [
    ["nl", dutch, "one"],
    ["zh-CN", chinese, "other"],
  ]) {
    test(`reach plurals, history lines and explanations in ${locale}`, async () => {
      await setLocale(locale);
      const { page } = await app.open("/users?search=nair", tenantAdministrator);
      await see(page.locator(".list-foot"), t("{count} users", { count: 1 }, one));
      await visit(page, "/users");
      await see(page.locator(".list-foot"), t("{count} users", { count: 12 }, "other"));
      await visit(page, `/users/${await app.idOf("user", "priya.nair")}/history`);
      await see(page, t("Added user {user} to group {group}", { user: "priya.nair", group: "Accounts payable" }));
      await visit(page, "/check?user=victor.adeyemi&object=quotes");
      await see(page, t("The account of {user} is locked.", { user: "victor.adeyemi" }));
    });
  }

  test("stay English when a catalogue cannot be loaded", async () => {
    const { page, problems } = await app.open("/", null, { locale: "nl" });
    await page.route("**/messages/*", (route) => route.abort());
    await page.reload();
    await seeHeading(page, "Sign in");
    assert.ok(problems.splice(0).every((problem) => problem.includes("ERR_FAILED")));
  });
});
