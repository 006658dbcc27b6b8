// Resources as nested lists. A branch is read when it is opened, a page at a time.

import { found, gql, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { href } from "../core/router.js";
import { latestOnly } from "../core/timing.js";
import { updatedBy } from "../core/updates.js";
import { button, iconButton } from "./controls.js";
import { errorState } from "./feedback.js";
import { identity, kindTile } from "./labels.js";
import { objectAndKey, resourceName } from "./resources.js";

const pageSize = 50;

export const treeFields = gql`fragment TreeFields on ResourceConnection {
  totalCount
  pageInfo { hasNextPage endCursor }
  nodes { id object key name children(first: 1) { nodes { id } } }
}`;

const readChildren = gql`query ResourceChildren($id: ID!, $first: Int, $after: String) {
  node(id: $id) { ... on Resource { children(first: $first, after: $after) { ...TreeFields } } }
} ${treeFields}`;

/** @type {Set<string>} The ids of the open branches, which stay open on the way back from a resource's page. */
const opened = new Set();

/** @param {Api.Resource} resource */
function treeItem(resource) {
  const { id, children } = resource;
  const name = resourceName(resource);
  const hasChildren = Boolean(children?.nodes.length);
  const below = h("div");
  const toggle = iconButton("right", t("Contents of {name}", { name }), () => setOpen(!below.hasChildNodes()));

  /** @param {boolean} isOpen */
  function setOpen(isOpen) {
    opened[isOpen ? "add" : "delete"](id);
    toggle.ariaExpanded = String(isOpen);
    fill(below, isOpen && branch(id));
  }

  setOpen(hasChildren && opened.has(id));
  const link = h("a", { href: href(`/resources/${id}`) }, name);
  const row = h(
    "div.tree-row",
    {},
    hasChildren && toggle,
    identity(kindTile("resources"), link, objectAndKey(resource)),
  );
  return h("li", {}, row, below);
}

/**
 * What lies directly below a resource.
 * @param {string} id
 */
function branch(id) {
  const element = h("div", { "aria-busy": "true" });
  const startRequest = latestOnly();
  /** @type {Api.ResourceConnection[]} */
  let pages = [];

  /** @param {string | null} after */
  async function loadPage(after) {
    const { node } = await query(readChildren, { id, first: pageSize, after });
    return found(/** @type {Api.Resource | null} */ (node)?.children);
  }

  function draw() {
    const items = pages.flatMap(({ nodes }) => nodes).map(treeItem);
    const { pageInfo, totalCount } = pages[pages.length - 1];
    const progress = t("{first}–{last} of {total}", { first: 1, last: items.length, total: totalCount });
    fill(
      element,
      items.length > 0 ? h("ul", {}, items) : h("p.card-empty", {}, t("Nothing is inside it.")),
      pageInfo.hasNextPage &&
        h("div.row.tree-more", {}, button({ label: t("Show more"), run: showMore }), h("small", {}, progress)),
    );
  }

  async function showMore() {
    const isLatest = startRequest();
    const page = await loadPage(pages[pages.length - 1].pageInfo.endCursor);
    if (!isLatest()) return;
    pages.push(page);
    draw();
    element.querySelector("ul")?.children[(pages.length - 1) * pageSize]?.querySelector("a")?.focus();
  }

  /** Reads as many pages as are shown. */
  async function refresh() {
    const isLatest = startRequest();
    try {
      const fresh = [await loadPage(null)];
      for (let last = fresh[0]; last.pageInfo.hasNextPage && fresh.length < pages.length; fresh.push(last))
        last = await loadPage(last.pageInfo.endCursor);
      if (!isLatest() || JSON.stringify(fresh) === JSON.stringify(pages)) return;
      pages = fresh;
      draw();
    } catch (error) {
      if (!isLatest()) return;
      pages = [];
      fill(element, errorState(error, refresh));
    }
    element.ariaBusy = null;
  }

  void refresh();
  return updatedBy(element, refresh);
}

/**
 * Up and Down go from row to row. Right opens a branch or enters it, and Left closes it or leaves it.
 * @param {KeyboardEvent & {target: Element, currentTarget: Element}} event
 */
function onkeydown(event) {
  const row = event.target.closest(".tree-row");
  if (!row || event.altKey || event.ctrlKey || event.metaKey) return;
  const rows = [...event.currentTarget.querySelectorAll(".tree-row")];
  const index = rows.indexOf(row);
  const toggle = row.querySelector("button");
  const isOpen = toggle?.ariaExpanded === "true";
  /** @type {(to: Element | null | undefined) => void} */
  const focus = (to) => to?.querySelector("a")?.focus();
  const move = {
    ArrowDown: () => focus(rows[index + 1]),
    ArrowUp: () => focus(rows[index - 1]),
    Home: () => focus(rows[0]),
    End: () => focus(rows.at(-1)),
    ArrowRight: () => (isOpen ? focus(row.nextElementSibling) : toggle?.click()),
    ArrowLeft: () => (isOpen ? toggle.click() : focus(row.parentElement?.parentElement?.closest("li"))),
  }[event.key];
  if (!move) return;
  event.preventDefault();
  move();
}

/** @param {Api.Resource[]} resources Of a connection with `treeFields`. */
export const resourceTree = (resources) => h("div.tree", { onkeydown }, h("ul", {}, resources.map(treeItem)));

/** @param {string} id */
export const treeBelow = (id) => h("div.tree", { onkeydown }, branch(id));
