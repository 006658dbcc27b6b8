// What the playground's browser tests share, with a stand-in for the CDN from which it loads GraphiQL.
import { join } from "node:path";
import { repositoryRoot } from "./server.js";

/** @import { Page } from "playwright-core" */

export const cdn = "https://cdn.jsdelivr.net/npm/**";

/**
 * Answers from the npm packages, whose files have the hashes that the page asks for.
 * @param {import("playwright-core").Route} route
 */
export function answerFromNpm(route) {
  const file = new URL(route.request().url()).pathname.replace("/npm/", "").replace(/@[\d.]+/, "");
  return route.fulfill({
    path: join(repositoryRoot, "e2e/node_modules", file),
    headers: { "Access-Control-Allow-Origin": "*" },
  });
}

/**
 * Otherwise a slow computer could use up the five seconds that the page gives the CDN.
 * @param {Page} page
 */
export async function stopClock(page) {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 3_600_000);
}

/**
 * Opens the built-in editor in a new tab of a profile, and waits for the schema.
 * @param {import("playwright-core").BrowserContext} context
 */
export async function openEditor(context) {
  const page = await context.newPage();
  await page.goto("/playground/plain");
  await page.getByRole("searchbox").waitFor();
  return page;
}

/** @param {import("playwright-core").BrowserContext} context */
export async function openGraphiql(context) {
  const page = await context.newPage();
  await context.route(cdn, answerFromNpm);
  await stopClock(page);
  await page.goto("/playground");
  await page.clock.resume();
  await page.getByRole("region", { name: "Query Editor" }).waitFor();
  return page;
}

/** @type {(page: Page, label: string) => import("playwright-core").Locator} */
export const editor = (page, label) => page.getByRole("textbox", { name: label, exact: true });

/**
 * Runs the operation at the caret of the built-in editor, and gives the answer.
 * @param {Page} page
 * @param {string} [query] Replaces what is there.
 */
export async function run(page, query) {
  if (query) await editor(page, "Query").fill(query);
  await page.keyboard.press("Control+Enter");
  await page.getByRole("region", { name: "Response" }).getByRole("status").getByText(" ms").waitFor();
  return JSON.parse(await editor(page, "Answer").inputValue());
}

/** @type {(page: Page, text: string) => Promise<void>} */
export const seeSender = (page, text) =>
  page.getByLabel("Send as").locator("option:checked", { hasText: text }).waitFor({ state: "attached" });
