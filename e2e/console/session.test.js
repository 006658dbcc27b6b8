import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import {
  accessibilityFindings,
  administrators,
  box,
  confirm,
  confirmEffect,
  dialog,
  fillIn,
  holdNext,
  load,
  press,
  pressInMenu,
  region,
  see,
  seeHeading,
  tenantAdministrator,
  testPassword,
  useConsole,
  visit,
} from "../support/console.js";

const storedSession = (page) => page.evaluate(() => JSON.parse(localStorage.getItem("rolegraph.session")));
const menuItems = (page) => page.getByRole("navigation", { name: "Main" }).getByRole("link").allTextContents();

async function signInThroughForm(page, code, password) {
  await fillIn(page, { "Login name": code, Password: password });
  await press(page, "Sign in");
}

describe("signing in to the console", { skip: withoutBrowser }, () => {
  const app = useConsole();

  test("a wrong password is refused, and the right one opens the user type's default page", async () => {
    const { page } = await app.open("/", null);
    await see(page, "First time?");
    assert.equal(await page.getByRole("button", { name: "Use single sign-on" }).count(), 0);
    await signInThroughForm(page, "admin", "not the password");
    await page.locator(".notice[role=alert]").waitFor();
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      assert.deepEqual(await accessibilityFindings(page), []);
    }
    await signInThroughForm(page, "admin", "admin");
    await seeHeading(page, "Permissions");
    await see(page, "still has the password");
  });

  test("a bookmark leads to its page after signing in, where only admin can end the password warning", async () => {
    await app.signIn(tenantAdministrator);
    const { page } = await app.open("/users?search=priya", null);
    await signInThroughForm(page, tenantAdministrator, testPassword);
    await see(page, "Priya Nair");
    assert.equal(await page.locator("tbody tr").count(), 1);
    await see(page, "still has the password");
    assert.equal(await page.getByRole("button", { name: "Change password" }).count(), 0);
  });

  for (const user of administrators) {
    test(`two tabs of ${user} renew a refused token to one session, and sign out together`, async () => {
      const { page, context } = await app.open("/users", user);
      const other = await context.newPage();
      await load(other, "/users");
      const renewals = [];
      context.on("response", (response) => {
        if (response.request().postData()?.includes("refreshSession")) renewals.push(response.json());
      });
      const expired = { ...(await storedSession(page)), accessToken: "run.out.token" };
      await page.evaluate((value) => localStorage.setItem("rolegraph.session", value), JSON.stringify(expired));
      await other.waitForFunction(() => localStorage.getItem("rolegraph.session").includes("run.out.token"));

      await Promise.all([visit(page, "/roles"), visit(other, "/groups")]);
      await see(page, "payroll_officer");
      await see(other, "Accounts payable");
      // The second tab usually finds the work done. When it is too quick for that, it must get the same token.
      const { accessToken, refreshToken } = await storedSession(page);
      assert.ok(renewals.length === 1 || renewals.length === 2, `${renewals.length} renewals`);
      for (const { data } of await Promise.all(renewals)) assert.equal(data.refreshSession.refreshToken, refreshToken);
      assert.notEqual(refreshToken, expired.refreshToken);

      await page.getByTitle("Account menu").click();
      await press(page, "Sign out");
      await seeHeading(page, "Sign in");
      await seeHeading(other, "Sign in");
      await assert.rejects(app.server().graphql("{ me { id } }", {}, accessToken), /UNAUTHENTICATED/);
    });
  }

  test("edits outlast the end of a session", async () => {
    const { page } = await app.open(`/roles/${await app.idOf("role", "dispatcher")}`, tenantAdministrator);
    await box(page, "read on stock").check();
    await app.graphql("mutation ($id: ID!) { revokeSessions(userId: $id) }", {
      id: await app.idOf("user", tenantAdministrator),
    });
    await see(page, "Your session has ended");
    await signInThroughForm(page, tenantAdministrator, testPassword);
    await see(page, "1 unsaved change");
    assert.ok(await box(page, "read on stock").isChecked());
  });

  test("a session that ends while discarded edits are being left opens the new page", async () => {
    const { page } = await app.open(`/roles/${await app.idOf("role", "dispatcher")}`, tenantAdministrator);
    await box(page, "read on stock").check();
    const { arrived } = await holdNext(page, "OrganizationNames");
    await page.getByRole("link", { name: "Users", exact: true }).click();
    await press(page, "Discard changes");
    await arrived;
    await app.graphql("mutation ($id: ID!) { revokeSessions(userId: $id) }", {
      id: await app.idOf("user", tenantAdministrator),
    });
    await signInThroughForm(page, tenantAdministrator, testPassword);
    await seeHeading(page, "Users");
  });

  test("the menu follows the user's access, and the first readable page opens", async () => {
    const { page } = await app.open("/", "liam.novak");
    await seeHeading(page, "Resources");
    assert.deepEqual(await menuItems(page), ["Resources"]);
    await visit(page, "/users");
    await see(page, "No access");

    const ids = { user: await app.idOf("user", "liam.novak"), role: await app.idOf("role", "account_management") };
    const change = (mutation) =>
      app.graphql(
        `mutation ($user: ID!, $role: ID!) { ${mutation}(userId: $user, roleId: $role) { user { id } } }`,
        ids,
      );
    await change("assignRole");
    await seeHeading(page, "Users");
    assert.deepEqual(await menuItems(page), [
      "Overview",
      "Users",
      "Groups",
      "Organizations",
      "User types",
      "Roles",
      "Resources",
      "Import and export",
    ]);
    await visit(page, "/");
    assert.match(page.url(), /#\/overview$/);

    // An answer that is out of date when it arrives does not have the last word.
    const { arrived } = await holdNext(page, "Account");
    await change("unassignRole");
    const route = await arrived;
    const response = await route.fetch();
    await change("assignRole");
    await visit(page, "/groups");
    await route.fulfill({ response });
    await visit(page, "/roles");
    await see(page, "accountant");

    await change("unassignRole");
    await see(page, "No access");
    assert.deepEqual(await menuItems(page), ["Resources"]);
  });

  for (const [user, subject] of [
    ["admin", "sofia.marin"],
    [tenantAdministrator, "tomas.berg"],
  ]) {
    test(`a password link from ${user} tells the login name, sets a password, and then shows no form`, async () => {
      const { page } = await app.open(`/users/${await app.idOf("user", subject)}`, user);
      await pressInMenu(page, "Create password link");
      const { hash } = new URL(await dialog(page, "Password link").getByRole("textbox").inputValue());

      const { page: invited } = await app.open(hash.slice(1), null);
      assert.equal(await invited.getByLabel("Your login name").inputValue(), subject);
      await fillIn(invited, { "New password": "chosen by myself", "Repeat it": "chosen by my self" });
      await press(invited, "Set password");
      await see(invited, "The two passwords differ.");
      await fillIn(invited, { "Repeat it": "chosen by myself" });
      await press(invited, "Set password");
      await seeHeading(invited, "Sign in");
      assert.doesNotMatch(await invited.locator("main").innerText(), /admin/);
      await invited.keyboard.type("chosen by myself\n");
      await seeHeading(invited, "Resources");

      await visit(invited, hash.slice(1));
      await seeHeading(invited, "This link no longer works");
      assert.equal(await invited.locator("input").count(), 0);
    });
  }

  test("a single sign-on result counts only in the tab that asked for it", async () => {
    const { page } = await app.open("/", null);
    const { refreshToken } = await app.signIn(tenantAdministrator);
    await visit(page, "/signed-in?error=unknown_user");
    await see(page, "You have no account here");

    await visit(page, `/signed-in?handoff=&refresh=${refreshToken}`);
    await see(page, "not started in this tab");
    assert.equal(await storedSession(page), null);

    await page.evaluate(() => sessionStorage.setItem("rolegraph.handoff", "ours"));
    await visit(page, `/signed-in?handoff=ours&refresh=${refreshToken}`);
    await seeHeading(page, "Permissions");
    await page.goBack();
    assert.doesNotMatch(page.url(), /refresh/);
  });

  test("preferences apply at once, are saved, and govern dates", async () => {
    const { page } = await app.open("/account", tenantAdministrator);
    for (const change of [
      () => press(page, "Dark"),
      () => page.getByLabel("Locale").selectOption("de"),
      () => page.getByLabel("Time zone").selectOption("Australia/Sydney"),
    ]) {
      await Promise.all([
        page.waitForResponse((response) => response.request().postData()?.includes("updatePreferences")),
        change(),
      ]);
    }
    await page.locator("html[data-theme=dark]").waitFor();
    const { user } = await app.graphql(`{ user(code: "${tenantAdministrator}") { desktopDarkTheme locale timeZone } }`);
    assert.deepEqual(user, {
      desktopDarkTheme: true,
      locale: "de",
      timeZone: "Australia/Sydney",
    });

    await visit(page, `/users/${await app.idOf("user", "liam.novak")}`);
    await press(page, "Edit");
    // Half an hour before summer time starts there, where the same reading in UTC would lie after the change.
    await fillIn(page, { "Valid until": "2099-10-04T01:30", Email: "" });
    await confirmEffect(dialog(page, "Edit user"), "Nobody gains", "Save");
    await see(page, "04.10.2099, 01:30");
    const saved = await app.graphql('{ user(code: "liam.novak") { validTo email } }');
    assert.deepEqual(saved.user, { validTo: "2099-10-03T15:30:00Z", email: null });
  });

  test("preferences are saved in the order in which they were chosen, and one's own time zone shows at once", async () => {
    const { page } = await app.open("/account");
    const { arrived } = await holdNext(page, "Preferences");
    await press(page, "Dark");
    await page.locator("html[data-theme=dark]").waitFor();
    await press(page, "Light");
    const id = await app.idOf("user", "admin");
    await visit(page, `/users/${id}`);
    await (await arrived).fallback();

    await press(page, "Edit");
    await page.getByLabel("Time zone").selectOption("Asia/Tokyo");
    await confirm(dialog(page, "Edit user"), "Save");
    const { me } = await app.graphql("{ me { desktopDarkTheme createdAt } }");
    assert.equal(me.desktopDarkTheme, false);
    const inTokyo = await page.evaluate(
      (instant) =>
        new Date(instant).toLocaleString("en", { dateStyle: "medium", timeStyle: "short", timeZone: "Asia/Tokyo" }),
      me.createdAt,
    );
    await see(region(page, "Profile"), inTokyo);
  });

  test("a page that could not be loaded says so, and can be tried again", async () => {
    const { page, problems } = await app.open("/users");
    await page.route("**/graphql", (route) => route.abort());
    await visit(page, "/roles");
    await see(page, "The server cannot be reached");
    await page.unroute("**/graphql");
    await press(page, "Try again");
    await see(page, "accountant");
    assert.ok(problems.splice(0).every((problem) => problem.includes("ERR_FAILED")));
    await visit(page, "/users/00000000-0000-4000-8000-000000000000");
    await see(page, "This does not exist");
  });

  // Last, because the other tests sign in with the default password.
  test("changing the default password ends the warning", async () => {
    const { page } = await app.open("/users");
    await press(page, "Change password");
    await fillIn(page, { "Current password": "admin", "New password": testPassword, "Repeat it": testPassword });
    await confirm(dialog(page, "Change password"), "Change password");
    await page.getByText("still has the password").waitFor({ state: "detached" });
    await app.server().signIn("admin", testPassword);
  });
});
