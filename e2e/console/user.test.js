import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import {
  box,
  confirm,
  confirmEffect,
  dialog,
  effect,
  fillIn,
  pick,
  press,
  pressInMenu,
  region,
  see,
  seeToast,
  tenantAdministrator,
  useConsole,
  visit,
} from "../support/console.js";

describe("a user's page", { skip: withoutBrowser }, () => {
  const app = useConsole();
  const refused = (token) => assert.rejects(app.server().graphql("{ me { code } }", {}, token), /UNAUTHENTICATED/);
  const codeOf = async (token) => (await app.server().graphql("{ me { code } }", {}, token)).me.code;

  for (const [user, subject] of [
    ["admin", "liam.novak"],
    [tenantAdministrator, "sofia.marin"],
  ]) {
    const address = async () => `/users/${await app.idOf("user", subject)}`;

    test(`${user} gives and ends a temporary role, a temporary group, an override and a token`, async () => {
      const { page } = await app.open(await address(), user);
      await see(region(page, "Profile"), "Maya Okafor");
      for (const [kind, name, role] of [
        ["Role", "auditor", "auditor"],
        ["Group", "Finance", "accountant"],
      ]) {
        await press(page, kind);
        await pick(page, kind, name);
        await fillIn(page, { Until: "2001-01-01T12:00" });
        await see(page.locator(".field-error"), "has passed");
        await fillIn(page, { Until: "2099-01-01T12:00" });
        await see(effect(page), "ledger");
        assert.ok(!(await app.can(subject, "read", "ledger")), "the preview wrote nothing");
        await confirm(page.getByRole("dialog"), "Give access");
        await see(region(page, "Effective roles"), role);
        await see(region(page, "Temporary access"), "Until Jan 1, 2099");
        const saved = await app.graphql(`{ user(code: "${subject}") { temporaryAccess { expiresAt } } }`);
        assert.deepEqual(saved.user.temporaryAccess, [{ expiresAt: "2099-01-01T12:00:00Z" }]);
        assert.ok(await app.can(subject, "read", "ledger"));

        await press(page, `End ${name} now`);
        await confirmEffect(page.getByRole("dialog"), "− read", "Take access");
        await see(page, "Nothing is temporary.");
        assert.ok(!(await app.can(subject, "read", "ledger")));
      }

      await press(page, "Override");
      await pick(page, "Object", "invoices");
      await press(page, "Continue");
      await page.getByLabel("Approve").check();
      await confirmEffect(dialog(page, "Override on invoices"), "+ approve", "Save override");
      assert.ok(await app.can(subject, "approve", "invoices"));
      await press(page, "Remove override on invoices");
      await confirm(dialog(page, "Remove override?"), "Remove override");
      assert.ok(!(await app.can(subject, "approve", "invoices")));

      await visit(page, user === "admin" ? `/users/${await app.idOf("user", user)}` : "/account");
      await press(page, "New token");
      await fillIn(page, { Name: "nightly" });
      await press(page, "Create token");
      const token = await dialog(page, "API token").getByRole("textbox").inputValue();
      assert.equal(await codeOf(token), user);
      await confirm(dialog(page, "API token"), "Done");
      await press(page, "Revoke nightly");
      await confirm(dialog(page, "Revoke token?"), "Revoke token");
      await refused(token);
    });

    test(`${user} ends the sessions, locks and unlocks the account, and loses no ticks on the way`, async () => {
      const path = await address();
      const { page } = await app.open(path, user);
      const session = await app.signIn(subject);
      const {
        createApiToken: { token },
      } = await session.graphql('mutation ($id: ID!) { createApiToken(userId: $id, name: "own") { token } }', {
        id: await app.idOf("user", subject),
      });
      await pressInMenu(page, "End all sessions");
      await confirm(dialog(page, "End all sessions?"), "End sessions");
      await seeToast(page, "The sessions were ended.");
      await refused(session.accessToken);
      const { accessToken } = await app.signIn(subject);

      await pressInMenu(page, "Lock account");
      await see(dialog(page, "Lock account?"), "API tokens end for good");
      assert.deepEqual([await codeOf(accessToken), await codeOf(token)], [subject, subject]);
      await press(dialog(page, "Lock account?"), "Lock account");
      await see(page, "This account is disabled.");
      await see(page.locator(".page-head"), "Locked");
      await refused(accessToken);
      await assert.rejects(app.signIn(subject), /UNAUTHENTICATED/);
      assert.ok(!(await app.can(subject, "read", "quotes")));

      await pressInMenu(page, "Unlock account");
      await see(dialog(page, "Unlock account?"), "quotes");
      await confirm(dialog(page, "Unlock account?"), "Unlock account");
      await see(page.locator(".page-head"), "Enabled");
      assert.ok(await app.can(subject, "read", "quotes"));
      await app.signIn(subject);
      await refused(token);

      await visit(page, `${path}/groups`);
      await box(page, "Warehouse").check();
      await press(page, "Edit");
      await fillIn(page, { Description: "Also packs", Name: `${subject} renamed` });
      await confirm(dialog(page, "Edit user"), "Save");
      await see(page.locator("h1"), "renamed");
      await see(page, "1 unsaved change");
      // The edit has raised the user's version, which is no conflict.
      await press(page, "Review and save");
      await confirm(dialog(page, "Review changes"), "Save changes");
      const saved = await app.graphql(`{ user(code: "${subject}") { description } }`);
      assert.equal(saved.user.description, "Also packs");
      assert.ok(await app.can(subject, "adjust", "stock"));
    });
  }
});
