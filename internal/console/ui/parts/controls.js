// Buttons, menus and the small controls of toolbars.

import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { attempt } from "./feedback.js";
import { icon } from "./icons.js";

/** @import { IconName } from "./icons.js" */
/** @typedef {{label: string, icon?: IconName, kind?: "primary" | "danger" | "quiet", run: () => unknown}} Action */
/** @typedef {{value: string, label: string}} Option */

/**
 * Runs an action for a control that ignores clicks meanwhile. It is not disabled, which would take the focus away.
 * @param {HTMLElement} control
 * @param {() => unknown} action
 */
export async function whileBusy(control, action) {
  if (control.dataset.busy) return;
  control.dataset.busy = "true";
  await attempt(action);
  delete control.dataset.busy;
}

/** @param {Action} action */
export function button(action) {
  const element = h(
    "button.button",
    { type: "button", class: action.kind },
    action.icon && icon(action.icon),
    action.label,
  );
  element.addEventListener("click", () => whileBusy(element, action.run));
  return element;
}

/**
 * @param {IconName} iconName
 * @param {string} label
 * @param {() => unknown} run
 */
export function iconButton(iconName, label, run) {
  const element = button({ label: "", icon: iconName, kind: "quiet", run });
  element.classList.add("square");
  element.ariaLabel = element.title = label;
  return element;
}

/**
 * Puts a popover under its anchor, or above it when there is more space there.
 * @param {HTMLElement} popover
 * @param {HTMLElement} anchor
 */
export function placeNear(popover, anchor) {
  const { left, right, top, bottom } = anchor.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = popover;
  const above = bottom + height + 12 > innerHeight && top > innerHeight - bottom;
  popover.style.top = `${scrollY + (above ? top - height - 6 : bottom + 6)}px`;
  popover.style.left = `${Math.max(8, left + width > innerWidth - 8 ? right - width : left)}px`;
}

/**
 * Makes a button open a list of actions. Returns nothing when there are none.
 * @param {(Action | false)[]} offered
 * @param {HTMLButtonElement} [opener]
 */
export function menu(offered, opener = h("button.button.square", { "aria-label": t("More actions") }, icon("more"))) {
  const actions = offered.filter((action) => action !== false);
  if (actions.length === 0) return null;
  const list = h("div.menu.floating", { popover: "auto" });
  const items = actions.map(({ label, icon: iconName, kind, run }) => {
    const onclick = () => {
      list.hidePopover();
      void attempt(run);
    };
    return h("button", { type: "button", class: kind, onclick }, iconName && icon(iconName), label);
  });
  list.append(...items);
  list.addEventListener("beforetoggle", () => requestAnimationFrame(() => placeNear(list, opener)));
  items[0].autofocus = true;
  list.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    items.at((items.indexOf(/** @type {HTMLButtonElement} */ (event.target)) + step) % items.length)?.focus();
  });
  opener.type = "button";
  opener.popoverTargetElement = list;
  return h("div.menu-holder", {}, opener, list);
}

/**
 * @param {Option[]} options
 * @param {string} value
 * @param {import("../core/dom.js").Attributes} [attributes]
 */
export function select(options, value, attributes) {
  const items = options.map((option) =>
    h("option", { value: option.value, selected: option.value === value }, option.label),
  );
  return h("select.input", attributes, items);
}

/**
 * @param {string} label
 * @param {string} value
 * @param {() => void} oninput
 */
export function searchBox(label, value, oninput) {
  const input = h("input.input", { type: "search", placeholder: label, "aria-label": label, value, oninput });
  return { input, element: h("div.search", {}, icon("search"), input) };
}

/**
 * A choice between a few options that are all in view.
 * @param {string} label
 * @param {Option[]} options
 * @param {string} value
 * @param {(value: string) => unknown} onChange
 */
export function segmented(label, options, value, onChange) {
  const buttons = options.map((option) => {
    /** @param {Event} event */
    const onclick = ({ currentTarget }) => {
      for (const each of buttons) each.ariaPressed = String(each === currentTarget);
      void attempt(() => onChange(option.value));
    };
    return h("button", { type: "button", "aria-pressed": String(option.value === value), onclick }, option.label);
  });
  return h("div.segmented", { role: "group", "aria-label": label }, buttons);
}

/**
 * Touches the document only where something differs, which keeps a click quick among thousands of boxes.
 * @param {HTMLInputElement} input
 * @param {number} ticked
 * @param {number} total
 */
export function showTicks(input, ticked, total) {
  const [all, some] = [ticked > 0 && ticked === total, ticked > 0 && ticked < total];
  if (input.checked !== all) input.checked = all;
  if (input.indeterminate !== some) input.indeterminate = some;
}
