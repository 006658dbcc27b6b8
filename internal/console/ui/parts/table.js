import { h } from "../core/dom.js";

/** @import { Content } from "../core/dom.js" */
/**
 * @template Item
 * @typedef {object} Column
 * @property {string} title
 * @property {Node} [head] Shown in place of the title.
 * @property {(item: Item) => Content} cell
 * @property {"secondary" | "number" | "controls" | "selection"} [kind] Secondary and number columns are dropped on a narrow screen.
 */

/**
 * @template Item
 * @param {(Column<Item> | false)[]} offered
 * @param {Item[]} items
 */
export function table(offered, items) {
  const columns = offered.filter((column) => column !== false);
  const heads = columns.map(({ title, head, kind }) =>
    h("th", { scope: "col", class: kind }, head ?? h("span", { class: kind === "controls" && "unseen" }, title)),
  );
  const rows = items.map((item) =>
    h(
      "tr",
      {},
      columns.map(({ cell, kind }) => h("td", { class: kind }, cell(item))),
    ),
  );
  return h("table.table", { onclick: followRow }, h("thead", {}, h("tr", {}, heads)), h("tbody", {}, rows));
}

/**
 * A click anywhere on a row follows the link in its first cell.
 * @param {MouseEvent & {target: Element}} event
 */
function followRow({ target }) {
  if (target.closest("a, button, .selection") || getSelection()?.toString()) return;
  target.closest("tr")?.querySelector("td:not(.selection)")?.querySelector("a")?.click();
}
