// After a save, each part of the page reads its own data again. The rest stays: searches, scrolling and unsaved ticks.

import { hasCode } from "./api.js";
import { fill, h, keepingFocus } from "./dom.js";
import { currentRoute, href, reload, replaceAddress, showTitle } from "./router.js";
import { latestOnly } from "./timing.js";

/** @type {WeakMap<Element, () => Promise<unknown>>} */
const updaters = new WeakMap();

/**
 * Has `update` called after each save, for as long as the element is on the page.
 * @template {HTMLElement} Part
 * @param {Part} element
 * @param {() => Promise<unknown>} update
 */
export function updatedBy(element, update) {
  element.toggleAttribute("data-updated", true);
  updaters.set(element, update);
  return element;
}

export async function updatePage() {
  const updates = new Set([...document.querySelectorAll("[data-updated]")].map((element) => updaters.get(element)));
  try {
    await keepingFocus(() => Promise.all([...updates].map((update) => update?.())));
    showTitle();
  } catch (error) {
    // The save has taken away the page's record, or the right to read it.
    if (!hasCode(error, "NOT_FOUND") && !hasCode(error, "FORBIDDEN")) throw error;
    if (hasCode(error, "NOT_FOUND")) replaceAddress(href(`/${currentRoute().segments[0]}`));
    await reload();
  }
}

/**
 * @template Value
 * @typedef {object} Watched
 * @property {() => Value} value
 * @property {(draw: (value: Value) => import("./dom.js").Content) => HTMLElement} part Drawn again when the value differs.
 */

/**
 * Reads data from which parts of a page are drawn.
 * @template Value
 * @param {() => Promise<Value>} load
 * @returns {Promise<Watched<Value>>}
 */
export async function watch(load) {
  let value = await load();
  const startRequest = latestOnly();
  /** @type {(() => void)[]} */
  const redraws = [];

  async function update() {
    const isLatest = startRequest();
    const fresh = await load();
    if (!isLatest() || JSON.stringify(fresh) === JSON.stringify(value)) return;
    value = fresh;
    for (const redraw of redraws) redraw();
  }

  return {
    value: () => value,
    part(draw) {
      const element = h("div.part", {}, draw(value));
      redraws.push(() => fill(element, draw(value)));
      return updatedBy(element, update);
    },
  };
}
