// Notices, toasts, and the empty, loading and error states.

import { hasCode } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { capitalize } from "../core/text.js";
import { icon } from "./icons.js";

/** @import { Content } from "../core/dom.js" */
/** @typedef {"info" | "good" | "warn" | "bad"} Tone */

const toneIcons = /** @type {const} */ ({ info: "info", good: "check", warn: "warning", bad: "warning" });

/** @param {unknown} error */
export function messageOf(error) {
  return capitalize(error instanceof Error ? error.message : String(error));
}

/**
 * @param {Tone} tone
 * @param {...Content} content
 */
export function notice(tone, ...content) {
  return h(
    "div.notice",
    { class: tone, role: tone === "bad" && "alert" },
    icon(toneIcons[tone]),
    h("div", {}, ...content),
  );
}

const toasts = h("div.toasts", { popover: "manual", role: "status" });
document.body.append(toasts);
toasts.showPopover();

/**
 * @param {string} message
 * @param {Tone} [tone]
 * @param {HTMLButtonElement} [action] Only the latest one is offered, so that it is clear what it applies to.
 */
export function toast(message, tone = "good", action) {
  if (action) withdrawToastActions();
  // Showing it anew lifts it above any dialog that opened since.
  toasts.hidePopover();
  toasts.showPopover();
  const item = h("div.toast", { class: tone }, icon(toneIcons[tone]), h("span", {}, message), action);
  action?.addEventListener("click", () => item.remove());
  toasts.append(item);
  /** @type {() => unknown} */
  const leave = () => (item.matches(":hover, :focus-within") ? setTimeout(leave, 2000) : item.remove());
  setTimeout(leave, action ? 15_000 : tone === "bad" ? 10_000 : 4000);
}

export function withdrawToastActions() {
  for (const item of toasts.querySelectorAll(".toast:has(button)")) item.remove();
}

/**
 * Runs what the user asked for, and tells them if it fails.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    toast(messageOf(error), "bad");
  }
}

/**
 * @param {import("./icons.js").IconName} iconName
 * @param {string} title
 * @param {string} [text]
 * @param {Content} [action]
 */
export function emptyState(iconName, title, text, action) {
  return h(
    "div.empty",
    {},
    h("span.tile", {}, icon(iconName)),
    h("strong", {}, title),
    text && h("p", {}, text),
    action,
  );
}

/**
 * @param {unknown} error
 * @param {() => unknown} retry
 */
export function errorState(error, retry) {
  if (hasCode(error, "NOT_FOUND")) return emptyState("search", t("Not found"), messageOf(error));
  if (hasCode(error, "FORBIDDEN")) return emptyState("lock", t("No access"), messageOf(error));
  const again = h("button.button", { type: "button", onclick: retry }, t("Try again"));
  const state = emptyState("warning", t("This could not be loaded"), messageOf(error), again);
  state.role = "alert";
  return state;
}

export function skeleton() {
  const lines = Array.from({ length: 5 }, () => h("span"));
  return h("div.skeleton", { role: "status", "aria-label": t("Loading"), "aria-busy": "true" }, lines);
}

/**
 * A part of a page that loads by itself, and can be retried by itself.
 * @param {() => Promise<Content>} load
 */
export function asyncPart(load) {
  const area = h("div.stack");
  async function show() {
    fill(area, skeleton());
    fill(area, await load().catch((error) => errorState(error, show)));
  }
  void show();
  return area;
}
