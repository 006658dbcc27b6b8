// What the console's browser tests share: a demo server, signed-in pages, and common steps.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { after, afterEach, before } from "node:test";
import { launchBrowser, openPage, timeoutMs } from "./browser.js";
import { startServer } from "./server.js";

/** @import { Locator, Page } from "playwright-core" */

/** The administrator of the demo's tenant Alder Freight. */
export const tenantAdministrator = "maya.okafor";
export const administrators = ["admin", tenantAdministrator];
export const testPassword = "a password for tests";

/**
 * Call inside a suite. It runs a server with the demo company and a browser, and fails each test in which the browser
 * logged an error.
 * @param {string[]} [flags] In place of those for the demo.
 */
export function useConsole(flags = ["--demo"]) {
  /** @type {Awaited<ReturnType<typeof startServer>>} */
  let server;
  /** @type {import("playwright-core").Browser} */
  let browser;
  /** @type {Awaited<ReturnType<typeof server.signIn>>} */
  let admin;
  /** @type {Awaited<ReturnType<typeof openPage>>[]} */
  const opened = [];
  const withPassword = new Set(["admin"]);

  before(async () => {
    server = await startServer({ flags });
    [browser, admin] = await Promise.all([launchBrowser(), server.signIn()]);
  });
  after(() => Promise.all([browser?.close(), server?.stop()]));
  afterEach(async () => {
    const profiles = opened.splice(0);
    const problems = profiles.flatMap((profile) => profile.problems);
    await Promise.all(profiles.map(({ context }) => context.close()));
    assert.deepEqual(problems, []);
  });

  /**
   * @param {"user" | "role" | "userGroup" | "organization" | "aclObject"} kind
   * @param {string} key
   * @returns {Promise<string>}
   */
  async function idOf(kind, key) {
    const list = { role: "roles", userGroup: "userGroups" }[/** @type {string} */ (kind)];
    const lookUp = list
      ? `${list}(search: $key) { nodes { id key: ${kind === "role" ? "code" : "name"} } }`
      : `${kind}(code: $key) { id }`;
    const { found } = await admin.graphql(`query ($key: String) { found: ${lookUp} }`, { key });
    return found.id ?? found.nodes.find((/** @type {{key: string}} */ node) => node.key === key).id;
  }

  /** @param {string} code The demo's users have no password until this gives them one. */
  async function signIn(code) {
    if (!withPassword.has(code)) {
      await admin.graphql(
        "mutation ($id: ID!, $password: String) { updateUser(id: $id, input: { password: $password }) { id } }",
        {
          id: await idOf("user", code),
          password: testPassword,
        },
      );
      withPassword.add(code);
    }
    return server.signIn(code, code === "admin" ? "admin" : testPassword);
  }

  /**
   * Opens an address in a new browser profile, signed in as `user`, or signed out when that is null.
   * @param {string} path
   * @param {string | null} [user]
   * @param {import("playwright-core").BrowserContextOptions} [options]
   */
  async function open(path, user = "admin", options = {}) {
    const profile = await openPage(browser, { baseURL: server.url, ...options });
    opened.push(profile);
    if (user) {
      const { accessToken, refreshToken } = await signIn(user);
      await profile.page.addInitScript(storeSessionOnce, {
        accessToken,
        refreshToken,
        userId: await idOf("user", user),
      });
    }
    await profile.context.addInitScript(keepToasts);
    await load(profile.page, path, user !== null);
    return profile;
  }

  /** @type {(query: string, variables?: object) => Promise<any>} As `admin`, past the browser. */
  const graphql = (query, variables) => admin.graphql(query, variables);

  /** @type {(user: string, permission: string, object: string) => Promise<boolean>} */
  const can = async (user, permission, object) =>
    (await graphql(`{ can(user: "${user}", permission: "${permission}", object: "${object}") }`)).can;

  return { open, graphql, idOf, can, signIn, server: () => server };
}

/**
 * Runs in the page. Playwright's `storageState` would open a page of its own for this.
 * @param {object} session
 */
function storeSessionOnce(session) {
  if (location.protocol !== "http:" || sessionStorage.signedIn) return;
  sessionStorage.signedIn = true;
  localStorage.setItem("rolegraph.session", JSON.stringify(session));
}

/** Runs in the page. A toast goes away by itself, possibly before a test on a busy computer has looked. */
function keepToasts() {
  new MutationObserver((changes) => {
    for (const { target, addedNodes } of changes) {
      if (!(target instanceof Element && target.matches(".toasts"))) continue;
      for (const toast of addedNodes) sessionStorage.toasts = `${sessionStorage.toasts ?? ""}${toast.textContent}\n`;
    }
  }).observe(document, { childList: true, subtree: true });
}

/** @type {(page: Page, text: string) => Promise<unknown>} Waits until a toast has been shown, even if it is gone again. */
export const seeToast = (page, text) => page.waitForFunction((wanted) => sessionStorage.toasts?.includes(wanted), text);

/** @type {(request: import("playwright-core").Request, operation: string) => boolean} */
export const isOperation = (request, operation) =>
  new RegExp(`"(query|mutation) ${operation}\\b`).test(request.postData() ?? "");

/**
 * Loads the console. A signed-in one reads the account a second time when its live feed has opened. Waiting for that
 * keeps the request out of the middle of a test.
 * @param {Page} page
 * @param {string} path
 */
export async function load(page, path, signedIn = true) {
  let reads = 0;
  await Promise.all([
    signedIn && page.waitForEvent("requestfinished", (request) => isOperation(request, "Account") && ++reads === 2),
    page.goto(`/#${path}`),
  ]);
  await settled(page);
}

/**
 * Waits until a page is drawn and nothing on it is loading.
 * @param {Page} page
 */
export async function settled(page) {
  await page.locator("main:not([aria-busy]):not(:has([aria-busy]))").waitFor();
}

/**
 * Goes to another address of the console, without loading it again.
 * @param {Page} page
 * @param {string} path
 */
export async function visit(page, path) {
  await page.evaluate((hash) => {
    if (location.hash === hash) return undefined;
    location.hash = hash;
    return new Promise((resolve) => addEventListener("hashchange", () => setTimeout(resolve), { once: true }));
  }, `#${path}`);
  await settled(page);
}

/** @type {(within: Page | Locator, name: string) => Promise<void>} */
export const press = (within, name) => within.getByRole("button", { name, exact: true }).click();

/** @type {(page: Page, name: string) => Promise<void>} */
export const pressInMenu = (page, name) => press(page, "More actions").then(() => press(page, name));

/** @type {(page: Page, name: string) => Locator} */
export const region = (page, name) => page.getByRole("region", { name, exact: true });

/** @type {(within: Page | Locator, text: string | RegExp) => Promise<void>} */
export const see = (within, text) => within.getByText(text).filter({ visible: true }).first().waitFor();

/** @type {(page: Page, name: string) => Locator} */
export const dialog = (page, name) => page.getByRole("dialog", { name, exact: true });

/** @type {(page: Page, name: string) => Promise<void>} */
export const seeHeading = (page, name) => page.getByRole("heading", { name, exact: true }).waitFor();

/** @type {(page: Page, name: string) => Locator} */
export const box = (page, name) => page.getByRole("checkbox", { name, exact: true });

/**
 * @param {Page | Locator} within
 * @param {Record<string, string>} values By label.
 */
export async function fillIn(within, values) {
  for (const [label, value] of Object.entries(values)) await within.getByLabel(label, { exact: true }).fill(value);
}

/**
 * Chooses from a picker with the keyboard.
 * @param {Page | Locator} within
 * @param {string} label
 * @param {string} text
 */
export async function pick(within, label, text) {
  const input = within.getByRole("combobox", { name: label, exact: true });
  await input.fill(text);
  await within.getByRole("option", { name: text, selected: true }).and(within.locator(".options > *")).waitFor();
  await input.press("Enter");
}

/**
 * Presses a dialog's button, and waits until the dialog has closed and the page behind it is up to date.
 * @param {Locator} opened
 * @param {string} name
 */
export async function confirm(opened, name) {
  await press(opened, name);
  await opened.waitFor({ state: "hidden" });
  await opened.page().locator("#app [data-busy]").first().waitFor({ state: "detached" });
  await settled(opened.page());
}

/** @type {(page: Page) => Locator} The preview beside a form. */
export const effect = (page) => region(page, "Effect on access");

/**
 * Waits until the preview beside a form is that of its present values and shows a text, and then confirms the form.
 * @param {Locator} opened
 * @param {string | RegExp} shown
 * @param {string} name
 */
export async function confirmEffect(opened, shown, name) {
  await see(opened.locator(".effect > div:not([aria-busy])"), shown);
  await confirm(opened, name);
}

/**
 * Pastes a text as the clipboard would, which a headless browser does not have.
 * @param {Locator} input
 * @param {string} text
 */
export function paste(input, text) {
  return input.evaluate((element, pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", pasted);
    element.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

/** @type {(page: Page, what: string) => Promise<void>} Undoes the last save from its confirmation. */
export async function undo(page, what) {
  await press(page.locator(".toasts"), "Undo");
  await see(dialog(page, "Undo this change?"), what);
  await confirm(dialog(page, "Undo this change?"), "Undo");
  await seeToast(page, "The change was undone.");
}

/**
 * Holds back the next request for an operation. `arrived` gives its route, for the test to let go or to fail.
 * @param {Page} page
 * @param {string} operation
 */
export async function holdNext(page, operation) {
  /** @type {((route: import("playwright-core").Route) => void) | undefined} */
  let hold;
  /** @type {Promise<import("playwright-core").Route>} */
  const arrived = new Promise((resolve, reject) => {
    hold = resolve;
    setTimeout(reject, timeoutMs, new Error(`${operation} was not requested`)).unref();
  });
  await page.route("**/graphql", (route) => {
    if (!hold || !isOperation(route.request(), operation)) return route.fallback();
    hold(route);
    hold = undefined;
  });
  return { arrived };
}

const axeSource = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/**
 * The serious and critical findings of axe-core on what the page now shows.
 * @param {Page} page
 * @param {string[]} [rules] Only these rules.
 * @returns {Promise<string[]>}
 */
export async function accessibilityFindings(page, rules) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axeSource);
  /** @type {import("axe-core").AxeResults} */
  const { violations } = await page.evaluate(
    (runOnly) => /** @type {any} */ (window).axe.run({ runOnly, preload: false, resultTypes: ["violations"] }),
    rules,
  );
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}
