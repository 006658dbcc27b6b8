import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import { accessibilityFindings, press, region, see, useConsole } from "../support/console.js";
import { editor, openEditor, run } from "../support/playground.js";

describe("the built-in editor", { skip: withoutBrowser }, () => {
  const { open, graphql } = useConsole();
  const start = async (user = "admin", options = {}) => openEditor((await open("/", user, options)).context);
  const hasFocus = (locator) => locator.evaluate((element) => element === document.activeElement);
  const afterCaret = (input) => input.evaluate(({ value, selectionStart }) => value.slice(selectionStart));
  const markedLines = (page) => page.locator(".has-problem").allTextContents();
  const suggestions = (page) => page.getByRole("listbox", { name: "Suggestions" });
  const feed = "subscription Feed { changes { changes { nodes { summary } } } }";
  const createRole = (code) => `mutation Create { createRole(input: { code: "${code}" }) { id } }`;

  test("runs the examples, and the operation at the caret", async () => {
    const page = await start(null);
    assert.ok((await run(page)).data.login.accessToken);
    await press(page, "Effective roles");
    assert.ok((await run(page)).data.me.effectiveRoles.some(({ code }) => code === "global_supervisor"));
    await press(page, "Save a matrix");
    await press(page, "Run RoleMatrix");
    await see(region(page, "Request"), '"roleIds"');
    await editor(page, "Query").press("Control+End");
    assert.deepEqual(await run(page), {
      data: { saveUserRoles: { impact: { usersAffected: 0, gained: 0, lost: 0 } } },
    });
    await press(page, "Sharing");
    assert.deepEqual((await run(page)).data.share, { allowed: ["read"] });
  });

  test("completes while typing, at the caret, and undoes a completion", async () => {
    const page = await start();
    const query = editor(page, "Query");
    await query.clear();
    await query.pressSequentially("{\nusers(ord");
    const option = suggestions(page).getByRole("option", { name: "orderBy", selected: true });
    assert.equal(await query.getAttribute("aria-activedescendant"), await option.getAttribute("id"));
    const [word, list] = [
      await page.locator(".as-argument", { hasText: /^ord$/ }).boundingBox(),
      await option.boundingBox(),
    ];
    assert.ok(Math.abs(list.x - word.x) < 20 && list.y > word.y && list.y < word.y + 40);
    await page.keyboard.press("Enter");
    assert.equal(await query.inputValue(), "{\n  users(orderBy: ");
    await page.keyboard.press("Control+z");
    assert.equal(await query.inputValue(), "{\n  users(ord");
    await page.keyboard.press("Control+Shift+z");
    await page.keyboard.press("Control+Space");
    await suggestions(page).getByRole("option", { name: "KEY" }).click();
    await query.pressSequentially(", filter: { enabled: ");
    for (const key of ["Control+Space", "ArrowDown", "Tab"]) await page.keyboard.press(key);
    await query.pressSequentially(" }) { totalCount\n} }");
    assert.equal(await query.inputValue(), "{\n  users(orderBy: KEY, filter: { enabled: false }) { totalCount\n  } }");
    assert.equal(typeof (await run(page)).data.users.totalCount, "number");
  });

  test("closes the list on Escape and when the caret moves, and lets Tab leave", async () => {
    const page = await start();
    const query = editor(page, "Query");
    for (const key of ["ArrowLeft", "Escape"]) {
      await query.fill("mutation ");
      await query.press("@");
      await see(suggestions(page), "dryRun");
      await query.press(key);
      await suggestions(page).waitFor({ state: "hidden" });
    }
    await query.fill("{ revision } ");
    await query.press("Tab");
    assert.ok(await hasFocus(editor(page, "Variables")));
  });

  test("marks problems at their line, and moves the caret there", async () => {
    const page = await start();
    const query = editor(page, "Query");
    await query.fill("{\n  me {\n    nope\n  }\n  users(first: 1 { totalCount }\n}");
    assert.deepEqual(await markedLines(page), ["    nope", "  users(first: 1 { totalCount }"]);
    await press(page, "Line 3 User has no field nope.");
    assert.match(await afterCaret(query), /^nope/);
    assert.ok(await hasFocus(query));

    await run(page, `{${"\n".repeat(80)}  a: user(code: "😀😀") { id } users(first: -1) { totalCount }\n}`);
    await query.press("Control+Home");
    await press(page, "Line 81 first cannot be negative.");
    assert.match(await afterCaret(query), /^users/);
    const [mark, bar] = [await page.locator("mark").boundingBox(), await page.getByText("Variables").boundingBox()];
    assert.ok(mark.y > 0 && mark.y < bar.y, "the line is scrolled into view");
    await query.press("Space");
    assert.deepEqual(await markedLines(page), []);

    await editor(page, "Variables").fill('{\n  "a": 1,\n  b: 2\n}');
    await see(page, "Line 3 Not valid JSON: expected a name in double quotes.");
    await press(page, "Run");
    await see(page, "Not sent");
    assert.match(await afterCaret(editor(page, "Variables")), /^b: 2/);
  });

  test("keeps the coloured copy in line with the text, and shows markup as text", async () => {
    const page = await start("admin", { viewport: { width: 390, height: 800 } });
    const text = `# <img src=x> ${"long words ".repeat(60)}\n\n\t{ user(code: "${"x".repeat(900)}") { id } }\n`;
    await editor(page, "Query").fill(text);
    const copy = page.locator(".copy").first();
    assert.equal((await copy.locator(".line").allTextContents()).join("\n"), text);
    assert.equal(
      await editor(page, "Query").evaluate((input) => input.scrollHeight),
      await copy.evaluate((it) => it.offsetHeight),
    );
  });

  test("shows a long answer whole, without colours", async () => {
    const page = await start();
    const part = "__schema { types { description fields { name description args { name } } } }";
    const { data } = await run(page, `{ a: ${part} b: ${part} c: ${part} }`);
    assert.deepEqual(data.c, data.a);
    const answer = editor(page, "Answer");
    assert.ok((await answer.inputValue()).length > 200_000);
    await answer.click();
    assert.notEqual(await answer.evaluate((input) => getComputedStyle(input).color), "rgba(0, 0, 0, 0)");
    assert.equal(await region(page, "Response").locator(".line").count(), 0);
  });

  test("searches and browses the schema by keyboard", async () => {
    const page = await start(null);
    const schema = region(page, "Schema");
    const search = schema.getByRole("searchbox");
    await search.fill("spent one");
    await see(schema, "1 match");
    await search.press("Enter");
    await page.keyboard.press("Enter");
    assert.match(await page.locator(":focus").textContent(), /^refreshSession: Session/);
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    assert.ok(await hasFocus(schema.getByRole("heading", { name: "type Session" })));
    await see(schema.locator("code"), "Authorization: Bearer …");
    await press(schema, "Back");
    assert.equal(await page.locator(".wanted :focus").textContent(), "Session");
    await press(schema, "Back");
    assert.equal(await search.inputValue(), "spent one");
    await search.clear();
    await press(schema, "Node");
    await see(schema, "Possible types");
  });

  test("offers to load the schema again", async () => {
    const page = await start(null);
    await page.route("**/graphql", (route) => route.fulfill({ body: "<html>" }));
    await page.reload();
    await see(page, "The schema could not be loaded. The server's answer is not JSON");
    await page.unrouteAll();
    await press(page, "Try again");
    await see(region(page, "Schema"), "@atomic");
  });

  test("runs a subscription beside a mutation, until it is stopped", async () => {
    const page = await start();
    const events = region(page, "Events");
    await editor(page, "Query").fill(`${feed}\n${createRole("streamed")}`);
    const opened = page.waitForEvent("websocket");
    await press(page, "Run Feed");
    const socket = await opened;
    await see(events, "Listening as admin");
    await press(page, "Run Create");
    await see(events, "Created role streamed");
    await Promise.all([socket.waitForEvent("close"), press(events, "Stop")]);
    await see(events, "Stopped.");

    await page.getByLabel("Send as").selectOption("guest");
    await press(page, "Run Feed");
    await see(events, "The server ended the subscription.");
    await see(events, "UNAUTHENTICATED");
  });

  test("keeps the last 100 events", async () => {
    const page = await start();
    await editor(page, "Query").fill(feed);
    await press(page, "Run Feed");
    await see(page, "Listening");
    for (let number = 1; number <= 103; number++) await graphql(createRole(`many${number}`));
    await see(page, "last 100 of 103");
    const items = await region(page, "Events").getByRole("listitem").allTextContents();
    assert.equal(items.length, 100);
    assert.match(items[0], /many103/);
  });

  test("keeps what was typed over a reload, in this tab only, and runs nothing by itself", async () => {
    const page = await start();
    const typed = { Query: createRole("secret"), Variables: '{"a": "secret"}', Headers: '{"X-A": "secret"}' };
    await press(page, "Effective roles");
    for (const [label, text] of Object.entries(typed)) await editor(page, label).fill(text);
    const sent = [];
    page.on("request", (request) => sent.push(request.postData()));
    await page.goto(`/playground/plain?query=${encodeURIComponent(typed.Query)}`);
    await page.getByRole("searchbox").waitFor();
    for (const [label, text] of Object.entries(typed)) assert.equal(await editor(page, label).inputValue(), text);
    assert.doesNotMatch(sent.join() + (await page.evaluate(() => JSON.stringify(localStorage))), /secret/);

    await press(page, "Reset");
    assert.match(await editor(page, "Query").inputValue(), /query EffectiveRoles/);
    await page.keyboard.press("Control+z");
    assert.equal(await editor(page, "Query").inputValue(), typed.Query);
  });

  for (const [colorScheme, width] of [
    ["light", 1360],
    ["dark", 1360],
    ["light", 390],
    ["dark", 390],
  ]) {
    test(`is accessible in the ${colorScheme} theme at ${width} pixels`, async () => {
      const page = await start(null, { colorScheme, viewport: { width, height: 860 } });
      await run(page);
      assert.deepEqual(await accessibilityFindings(page), []);
      await editor(page, "Query").fill(feed);
      await press(page, "Run Feed");
      await see(page, "Listening");
      await graphql(createRole(`${colorScheme}${width}`));
      await see(page, "Event 1");
      await page.getByRole("searchbox").fill("users");
      await press(page, "Query.users");
      await editor(page, "Query").fill('query ($a: Int = 1) { nope(a: "b", c: $a) # d\n me { ');
      await page.keyboard.press("Control+Space");
      await suggestions(page).waitFor();
      assert.deepEqual(await accessibilityFindings(page), []);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    });
  }

  test("follows the console's theme", async () => {
    const { page: consolePage, context } = await open("/", null);
    const page = await openEditor(context);
    const scheme = () => page.evaluate(() => getComputedStyle(document.documentElement).colorScheme);
    assert.equal(await scheme(), "light dark");
    await consolePage.evaluate(() => localStorage.setItem("rolegraph.theme", "dark"));
    await page.locator("[data-theme=dark]").waitFor();
    await page.reload();
    assert.equal(await scheme(), "dark");
  });
});
