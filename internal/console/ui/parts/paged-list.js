// Lists that search, filter, sort and page on the server.

import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { currentRoute, rememberParams } from "../core/router.js";
import { debounce, latestOnly } from "../core/timing.js";
import { updatedBy } from "../core/updates.js";
import { button, iconButton, searchBox, select } from "./controls.js";
import { emptyState, errorState, skeleton } from "./feedback.js";
import { picker } from "./picker.js";
import { rowSelection } from "./selection.js";
import { table } from "./table.js";

/** @import { Content } from "../core/dom.js" */
/** @import { Option } from "./controls.js" */
/** @import { Choice, Source } from "./picker.js" */
/** @typedef {{name: string, label: string} & ({options: Option[]} | {source: Source, chosen: Choice | null, any: string})} Filter */
/** @typedef {{first: number, after: string | null, search: string, orderBy: string}} Paging */

const pageSizes = [25, 50, 100, 250];

/**
 * The orders that the API has for records.
 * @param {string} [byKey] What their key is called, if they have a name besides it.
 * @returns {Option[]}
 */
export function recordOrders(byKey) {
  return [
    ...(byKey ? [{ value: "KEY", label: byKey }] : []),
    { value: "NAME", label: t("By name") },
    { value: "NEWEST", label: t("Newest first") },
  ];
}

/**
 * @param {Filter} filter
 * @param {string | null} value
 * @param {() => unknown} onChange
 */
function filterControl(filter, value, onChange) {
  const attributes = { name: filter.name, "aria-label": filter.label };
  if ("options" in filter) {
    const element = select(filter.options, value ?? "", { ...attributes, onchange: onChange });
    return { name: filter.name, element, read: () => element.value, clear: () => (element.selectedIndex = 0) };
  }
  const { element, chosen, show } = picker({
    ...filter,
    onChange,
    attributes: { ...attributes, placeholder: filter.any },
  });
  return { name: filter.name, element, read: () => chosen()?.value ?? "", clear: () => show(null) };
}

/**
 * A list whose search, filters, order and page are kept in the address. A page holds at most one.
 * @template Item
 * @param {object} options
 * @param {(paging: Paging, filters: Record<string, string>) => Promise<import("../core/api.js").Connection<Item>>} options.load
 * @param {(import("./table.js").Column<Item> | false)[]} [options.columns]
 * @param {(items: Item[]) => Content} [options.show] Draws the items in place of a table.
 * @param {(total: number) => string} options.count
 * @param {Content} options.empty Shown when there is nothing even without a search or filter.
 * @param {string | false} options.search The label of the search box.
 * @param {Option[]} options.orders The first is the usual one.
 * @param {(Filter | false)[]} [options.filters]
 * @param {import("./selection.js").Selectable<Item> | false} [options.selectable] For items that have an id.
 * @param {string} [options.title]
 * @param {Content} [options.tools]
 */
export function pagedList({
  load,
  columns = [],
  show,
  count,
  empty,
  search,
  orders,
  filters = [],
  selectable,
  title,
  tools,
}) {
  const { params } = currentRoute();
  const startRequest = latestOnly();
  const body = h("div.list-body", {}, skeleton());
  const range = h("span", { role: "status" });
  /** @type {Api.PageInfo | undefined} */
  let pageInfo;
  let drawn = "";
  let after = params.get("after");
  /** @type {(string | null)[]} The cursors of the pages before this one. A bookmark does not have them. */
  let earlierCursors = (after && history.state?.trail) || [];

  const restart = () => goToPage(null, []);
  const box = searchBox(search || "", params.get("search") ?? "", debounce(restart));
  const controls = filters
    .filter((filter) => filter !== false)
    .map((filter) => filterControl(filter, params.get(filter.name), restart));
  const order = select(orders, params.get("order") ?? "", { "aria-label": t("Sort"), onchange: restart });
  const sizes = pageSizes.map((size) => ({ value: String(size), label: t("{size} per page", { size }) }));
  const size = select(sizes, params.get("size") ?? "", { "aria-label": t("Page size"), onchange: restart });
  const chosenFilters = () => Object.fromEntries(controls.map(({ name, read }) => [name, read()]));
  const searchText = () => (search ? box.input.value.trim() : "");
  /** @type {(first: number, after: string | null) => ReturnType<typeof load>} */
  const loadPage = (first, after) =>
    load({ first, after, search: searchText(), orderBy: order.value }, chosenFilters());
  const selection =
    selectable &&
    rowSelection(
      /** @type {any} */ (selectable),
      async (first) => /** @type {any} */ (await loadPage(first, null)).nodes,
    );

  const previous = iconButton("left", t("Previous page"), () =>
    goToPage(earlierCursors.at(-1) ?? null, earlierCursors.slice(0, -1)),
  );
  const next = iconButton("right", t("Next page"), () =>
    goToPage(pageInfo?.endCursor ?? null, [...earlierCursors, after]),
  );
  const pager = h("div.row", {}, size, previous, next);
  const foot = h("div.list-foot", { hidden: true }, range, pager);

  /**
   * @param {string | null} cursor
   * @param {(string | null)[]} earlier
   */
  async function goToPage(cursor, earlier) {
    if (!body.isConnected) return;
    [after, earlierCursors] = [cursor, earlier];
    const [unusualOrder, unusualSize] = [order, size].map(({ selectedIndex, value }) =>
      selectedIndex > 0 ? value : null,
    );
    rememberParams(
      { search: searchText(), ...chosenFilters(), order: unusualOrder, size: unusualSize, after },
      { trail: earlierCursors },
    );
    await refresh();
    if (body.getBoundingClientRect().top < 0) body.parentElement?.scrollIntoView();
  }

  function nothingFound() {
    if (!after && !searchText() && !Object.values(chosenFilters()).some(Boolean)) return empty;
    function showAll() {
      box.input.value = "";
      for (const { clear } of controls) clear();
      return restart();
    }
    const action = button({ label: t("Show all"), run: showAll });
    return emptyState("search", t("Nothing matches"), t("Try other words, or fewer filters."), action);
  }

  /** @param {import("../core/api.js").Connection<Item>} page */
  function draw(page) {
    const { nodes, totalCount } = page;
    ({ pageInfo } = page);
    const boxes = selection
      ? /** @type {import("./table.js").Column<any>} */ (selection.columnFor(/** @type {any} */ (page)))
      : false;
    fill(body, nodes.length === 0 ? nothingFound() : (show?.(nodes) ?? table([boxes, ...columns], nodes)));
    const start = earlierCursors.length * Number(size.value);
    const knowsRange = (after !== null || pageInfo.hasNextPage) && (!after || earlierCursors[0] === null);
    const total = count(totalCount);
    fill(
      range,
      knowsRange ? t("{first}–{last} of {total}", { first: start + 1, last: start + nodes.length, total }) : total,
    );
    previous.disabled = !after;
    next.disabled = !pageInfo.hasNextPage;
    pager.hidden = !after && totalCount <= pageSizes[0];
    foot.hidden = nodes.length === 0;
  }

  async function refresh() {
    const isLatest = startRequest();
    body.ariaBusy = "true";
    try {
      const page = await loadPage(Number(size.value), after);
      if (!isLatest()) return;
      const state = JSON.stringify([page, after, searchText(), chosenFilters()]);
      if (state !== drawn) draw(page);
      drawn = state;
    } catch (error) {
      if (!isLatest()) return;
      fill(body, errorState(error, refresh));
      foot.hidden = true;
      drawn = "";
    }
    body.ariaBusy = null;
  }

  void refresh();
  const toolbar = h(
    "div.toolbar",
    {},
    search && box.element,
    controls.map(({ element }) => element),
    orders.length > 1 && order,
    tools,
  );
  const element = h("div.card.list", {}, title && h("h2.list-title", {}, title), toolbar, body, foot);
  return updatedBy(h("div", {}, element, selection ? selection.bar : null), refresh);
}
