// Tables, and lists that search, filter and page on the server.
import { fill, h } from "../core/dom.js";
import { formatNumber, plural } from "../core/format.js";
import { currentRoute, rememberParams } from "../core/router.js";
import { debounce, latestOnly } from "../core/timing.js";
import { button, iconButton, searchBox, select } from "./controls.js";
import { emptyState, errorState, skeleton } from "./feedback.js";

/** @import { Content } from "../core/dom.js" */
/**
 * @template Item
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: Item) => Content} cell
 * @property {"secondary" | "number" | "controls"} [kind] Secondary and number columns are dropped on a narrow screen.
 */
/** @typedef {{name: string, label: string, options: import("./controls.js").Option[]}} Filter */
/** @typedef {{first: number, after: string | null}} Paging */

/**
 * @template Item
 * @param {(Column<Item> | false)[]} offered
 * @param {Item[]} items
 */
export function table(offered, items) {
  const columns = offered.filter((column) => column !== false);
  const heads = columns.map(({ title, kind }) =>
    h("th", { scope: "col", class: kind }, h("span", { class: kind === "controls" && "unseen" }, title)),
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
  if (target.closest("a, button") || getSelection()?.toString()) return;
  target.closest("tr")?.cells[0].querySelector("a")?.click();
}

/**
 * A list whose search, filters and page are kept in the address. A page holds at most one.
 * @template Item
 * @param {object} options
 * @param {string} options.noun
 * @param {(paging: Paging, criteria: Record<string, string>) => Promise<import("../core/api.js").Connection<Item>>} options.load
 * @param {(items: Item[]) => Content} options.show
 * @param {Content} options.empty Shown when there is nothing even without a search or filter.
 * @param {string | false} [options.search] The label of the search box.
 * @param {(Filter | false)[]} [options.filters]
 * @param {Content} [options.tools]
 */
export function pagedList({ noun, load, show, empty, search = `Search ${noun}s`, filters = [], tools }) {
  const pageSize = 25;
  const { params } = currentRoute();
  const startRequest = latestOnly();
  const body = h("div.list-body", {}, skeleton());
  const count = h("span", { role: "status" });
  /** @type {Api.PageInfo | undefined} */
  let pageInfo;
  let after = params.get("after");
  /** @type {(string | null)[]} The cursors of the pages before this one. A bookmark does not have them. */
  let earlierCursors = (after && history.state?.trail) || [];

  const restart = () => goToPage(null, []);
  const box = search ? searchBox(search, params.get("search") ?? "", debounce(restart)) : null;
  const inputs = filters
    .filter((filter) => filter !== false)
    .map(({ name, label, options }) =>
      select(options, params.get(name) ?? "", { name, "aria-label": label, onchange: restart }),
    );
  const criteria = () => ({
    ...(box && { search: box.input.value.trim() }),
    ...Object.fromEntries(inputs.map(({ name, value }) => [name, value])),
  });
  const previous = iconButton("left", "Previous page", () =>
    goToPage(earlierCursors.at(-1) ?? null, earlierCursors.slice(0, -1)),
  );
  const next = iconButton("right", "Next page", () =>
    goToPage(pageInfo?.endCursor ?? null, [...earlierCursors, after]),
  );
  const pager = h("div.row", {}, previous, next);
  const foot = h("div.list-foot", { hidden: true }, count, pager);

  /**
   * @param {string | null} cursor
   * @param {(string | null)[]} earlier
   */
  async function goToPage(cursor, earlier) {
    if (!body.isConnected) return;
    [after, earlierCursors] = [cursor, earlier];
    rememberParams({ ...criteria(), after }, { trail: earlierCursors });
    await refresh();
    if (body.getBoundingClientRect().top < 0) body.parentElement?.scrollIntoView();
  }

  function nothingFound() {
    if (!after && !Object.values(criteria()).some(Boolean)) return empty;
    function clear() {
      for (const input of [...inputs, ...(box ? [box.input] : [])]) input.value = "";
      return restart();
    }
    return emptyState(
      "search",
      `No ${noun}s match`,
      "Try other words, or fewer filters.",
      button({ label: "Show all", run: clear }),
    );
  }

  async function refresh() {
    const isLatest = startRequest();
    body.ariaBusy = "true";
    try {
      const page = await load({ first: pageSize, after }, criteria());
      if (!isLatest()) return;
      ({ pageInfo } = page);
      fill(body, page.nodes.length > 0 ? show(page.nodes) : nothingFound());
      const start = earlierCursors.length * pageSize;
      const knowsRange = (after !== null || pageInfo.hasNextPage) && (!after || earlierCursors[0] === null);
      const range = `${formatNumber(start + 1)}–${formatNumber(start + page.nodes.length)} of `;
      fill(count, knowsRange && range, plural(page.totalCount, noun));
      previous.disabled = !after;
      next.disabled = !pageInfo.hasNextPage;
      pager.hidden = previous.disabled && next.disabled;
      foot.hidden = page.nodes.length === 0;
    } catch (error) {
      if (!isLatest()) return;
      fill(body, errorState(error, refresh));
      foot.hidden = true;
    }
    body.ariaBusy = null;
  }

  void refresh();
  return h("div.card.list", {}, h("div.toolbar", {}, box?.element, inputs, tools), body, foot);
}
