import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import { see, tenantAdministrator, useConsole } from "../support/console.js";
import { cdn, openGraphiql, seeSender } from "../support/playground.js";

describe("GraphiQL", { skip: withoutBrowser }, () => {
  const { open, graphql } = useConsole();
  const answer = (page) => page.getByRole("region", { name: "Result Window" });
  async function run(page) {
    // GraphiQL parses the editor on a timer of 100 ms. A longer timer in the same page always fires after it.
    await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 200)));
    await page.getByRole("button", { name: /Execute query/ }).click();
  }

  test("runs the examples and a subscription", async () => {
    const page = await openGraphiql((await open("/", null)).context);
    await see(page, "Run this first");
    await run(page);
    await see(answer(page), "accessToken");
    await page.getByRole("tab", { name: "EffectiveRoles" }).click();
    await run(page);
    await see(answer(page), "global_supervisor");
    await page.getByRole("tab").nth(2).click();
    await run(page);
    await page.getByRole("menuitem", { name: "RoleMatrix" }).click();
    await see(page.getByRole("region", { name: "Variables" }), "roleIds");
    await run(page);
    await page.getByRole("menuitem", { name: "SaveRoles" }).click();
    await see(answer(page), "usersAffected");

    const { revision } = await graphql("{ revision }");
    await graphql('mutation { createRole(input: { code: "streamed" }) { id } }');
    await page.getByRole("button", { name: "New tab" }).click();
    await page.getByRole("region", { name: "Query Editor" }).getByRole("textbox").focus();
    await page.keyboard.insertText(`subscription { changes(after: "${revision}") { changes { nodes { summary } } } }`);
    await run(page);
    await see(answer(page), "Created role streamed");
  });

  test("uses the console's session and theme, unless told otherwise", async () => {
    const { page: consolePage, context } = await open("/", tenantAdministrator);
    const page = await openGraphiql(context);
    await seeSender(page, `${tenantAdministrator} (console session)`);
    await page.getByRole("tab", { name: "EffectiveRoles" }).click();
    await run(page);
    await see(answer(page), tenantAdministrator);
    await page.getByLabel("Send as").selectOption("guest");
    await run(page);
    await see(answer(page), "UNAUTHENTICATED");

    await page.getByRole("button", { name: "Headers" }).click();
    await page.getByRole("region", { name: "Headers" }).getByRole("textbox").focus();
    await page.keyboard.insertText('{"Authorization": "Bearer wrong"}');
    await seeSender(page, "Refused token");

    await consolePage.evaluate(() => localStorage.setItem("rolegraph.theme", "dark"));
    await page.locator("body.graphiql-dark").waitFor();
  });

  for (const [state, handle] of [
    ["cannot be reached", (route) => route.abort()],
    ["hangs", () => {}],
  ]) {
    test(`gives way to the built-in editor when the CDN ${state}`, async () => {
      const { page, context, problems } = await open("/", null);
      await context.route(cdn, handle);
      await page.goto("/playground", { waitUntil: "commit" });
      await page.getByRole("button", { name: "Run SignIn" }).waitFor();
      assert.match(page.url(), /\/playground\/plain$/);
      // The browser logs the files that it could not load.
      problems.length = 0;
    });
  }
});
