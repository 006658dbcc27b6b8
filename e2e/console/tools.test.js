import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import { administrators, pick, see, seeHeading, useConsole } from "../support/console.js";

describe("the console's tools", { skip: withoutBrowser }, () => {
  const app = useConsole();

  test("someone who may only check access types the names, and sees users by their codes", async () => {
    await app.graphql(
      "mutation ($user: ID!, $role: ID!) { assignRole(userId: $user, roleId: $role) { user { id } } }",
      {
        user: await app.idOf("user", "kasper.holm"),
        role: await app.idOf("role", "global_checker"),
      },
    );
    const { page } = await app.open("/", "kasper.holm");
    await pick(page, "User", "ben.carver");
    await pick(page, "Object", "payments");
    await pick(page, "Permission", "release");
    await seeHeading(page, "Allowed");
    await see(page.locator("tbody"), "jonas.weber");
  });

  for (const user of administrators) {
    test(`${user} sees the path behind a decision, and who else can`, async () => {
      const { page } = await app.open("/check", user);
      await pick(page, "User", "priya.nair");
      await pick(page, "Object", "ledger");
      await pick(page, "Permission", "write");
      await seeHeading(page, "Who can write ledger");
      await seeHeading(page, "Allowed");
      const nodes = page.getByRole("list", { name: "Path from user to object" }).getByRole("listitem");
      assert.deepEqual(await nodes.allTextContents(), [
        "Userpriya.nair",
        "GroupAccounts payable",
        "GroupFinance",
        "Roleaccountant",
        "Pageledger",
      ]);
      await page.locator(".arrows .line").nth(3).waitFor({ state: "attached" });

      await page.getByRole("link", { name: "Why jonas.weber" }).click();
      await see(page.getByRole("region", { name: "Decision" }), "jonas.weber");
      await page.goBack();
      await see(page.getByRole("region", { name: "Decision" }), "priya.nair");
      await pick(page, "Object", "payments");
      await seeHeading(page, "Denied");
      await see(page, "Withholds it");
    });
  }
});
