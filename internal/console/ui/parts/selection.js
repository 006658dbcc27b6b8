// Ticking rows of a list, across its pages and searches, to do one thing with all of them.

import { fill, h } from "../core/dom.js";
import { plural, t } from "../core/messages.js";
import { button, iconButton, showTicks } from "./controls.js";

/**
 * @template Item
 * @typedef {object} Selectable
 * @property {(item: Item) => string} nameOf
 * @property {(items: Item[]) => (import("./controls.js").Action | false)[]} actions One that gives true ends the selection.
 */

/** As many as one page of the API holds. */
const mostAtOnce = 1000;

/**
 * @template {{id: string}} Item
 * @param {Selectable<Item>} selectable
 * @param {(first: number) => Promise<Item[]>} loadFirst
 */
export function rowSelection({ nameOf, actions }, loadFirst) {
  /** @type {Map<string, Item>} */
  const selected = new Map();
  /** @type {Map<Item, HTMLInputElement>} */
  let boxes = new Map();
  let total = 0;
  const count = h("span", { role: "status" });
  const buttons = h("div.row");
  const bar = h("div.selection-bar", { role: "group", "aria-label": t("Selection"), hidden: true }, count, buttons);
  const all = h("input", { type: "checkbox", "aria-label": t("Select this page") });
  all.addEventListener("change", () => set([...boxes.keys()], all.checked));

  /**
   * @param {Item[]} items
   * @param {boolean} ticked
   */
  function set(items, ticked) {
    for (const item of items) {
      if (ticked) selected.set(item.id, item);
      else selected.delete(item.id);
    }
    draw();
  }

  const clear = () => set([...selected.values()], false);

  async function selectAll() {
    // Meanwhile an action would get only a part of them.
    for (const each of buttons.querySelectorAll("button")) each.disabled = true;
    try {
      for (const item of await loadFirst(mostAtOnce)) selected.set(item.id, item);
    } finally {
      draw();
      buttons.querySelector("button")?.focus();
    }
  }

  function draw() {
    for (const [{ id }, box] of boxes) box.checked = selected.has(id);
    showTicks(all, [...boxes.values()].filter(({ checked }) => checked).length, boxes.size);
    bar.hidden = selected.size === 0;
    fill(count, plural(selected.size, "{count} selected", "{count} selected"));
    const offered = bar.hidden ? [] : actions([...selected.values()]).filter((action) => action !== false);
    fill(
      buttons,
      all.checked &&
        selected.size < total &&
        total <= mostAtOnce &&
        button({ label: t("Select all {total}", { total }), kind: "quiet", run: selectAll }),
      offered.map((action) => button({ ...action, run: async () => (await action.run()) === true && clear() })),
      !bar.hidden && iconButton("close", t("Clear the selection"), clear),
    );
  }

  /**
   * The column of boxes for a page.
   * @param {import("../core/api.js").Connection<Item>} page
   * @returns {import("./table.js").Column<Item>}
   */
  function columnFor({ nodes, totalCount }) {
    total = totalCount;
    boxes = new Map(
      nodes.map((item) => {
        const box = h("input", { type: "checkbox", "aria-label": t("Select {name}", { name: nameOf(item) }) });
        box.addEventListener("change", () => set([item], box.checked));
        return [item, box];
      }),
    );
    draw();
    return { title: "", kind: "selection", head: h("label", {}, all), cell: (item) => h("label", {}, boxes.get(item)) };
  }

  return { bar, columnFor };
}
