// Draws the ACL matrix, and ticks, folds and filters its rows.

import { flags } from "../core/account.js";
import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { currentRoute, rememberParams } from "../core/router.js";
import { capitalize, matches } from "../core/text.js";
import { drawRow, foldButton, gridCheckbox, inTreeOrder, objectNames, permissionsOf } from "./acl-rows.js";
import { searchBox, segmented, showTicks } from "./controls.js";
import { emptyState, notice } from "./feedback.js";
import { gridKeyboard } from "./grid-keyboard.js";
import { lockedBoxLegend } from "./matrix.js";
import { objectCount, permissionName } from "./words.js";

/** @import { Draft } from "./draft.js" */
/** @import { Cell } from "./acl-rows.js" */

/** The objects that guard the API start folded away, so that ticking a column does not make administrators. */
let showsBuiltIn = false;

/** @param {Api.AclRowEdge} edge */
const isPartlyLocked = ({ node, editable }) => editable.length < permissionsOf(node.object).length;

/**
 * @param {object} options
 * @param {Api.AclRowEdge[]} options.edges
 * @param {Draft} options.draft
 * @param {() => void} options.onEdit
 * @param {import("../core/dom.js").Content} options.tools
 * @param {Set<string>} options.collapsed The ids of the objects whose children are folded away.
 * @returns {import("./matrix.js").Grid}
 */
export function aclGrid({ edges, draft, onEdit, tools, collapsed }) {
  const { params } = currentRoute();
  let show = params.get("show") ?? "";
  const nameOf = objectNames(edges);
  const rows = inTreeOrder(edges).map((branch) => drawRow(branch, nameOf(branch.edge.node.object), fold));
  const [own, builtIn] = [false, true].map((wanted) => rows.filter(({ edge }) => edge.node.object.builtIn === wanted));
  let shown = rows;
  const anyEditable = edges.some(({ editable }) => editable.length > 0);

  /** The boxes in the head, each with the cells that it stands for. */
  const heads = ["all", ...flags].map((name, index) => ({
    title: index === 0 ? t("All") : capitalize(permissionName(name)),
    input: gridCheckbox(
      t("{permission} on all shown objects", { permission: index === 0 ? t("Everything") : permissionName(name) }),
      anyEditable,
    ),
    cells: () => shown.flatMap(({ cells }) => (index === 0 ? cells : cells[index - 1])),
  }));
  /** @type {Map<EventTarget | null, () => Cell[]>} */
  const cellsOfInput = new Map(heads.map(({ input, cells }) => [input, cells]));
  for (const { all, cells } of rows) {
    cellsOfInput.set(all, () => cells);
    for (const cell of cells) cellsOfInput.set(cell.input, () => [cell]);
  }

  /** @param {Event} event */
  function toggle({ target }) {
    const cells = (cellsOfInput.get(target)?.() ?? []).filter(({ editable }) => editable);
    const ticked = cells.some(({ key }) => !draft.has(key));
    for (const { key } of cells) draft.set(key, ticked);
    onEdit();
  }

  /** @param {Cell[]} cells */
  const countTicked = (cells) => cells.filter(({ key }) => draft.has(key)).length;

  function refresh() {
    for (const { cells, all } of rows) {
      for (const { key, input } of cells) {
        showTicks(input, Number(draft.has(key)), 1);
        input.classList.toggle("edited", draft.edits.has(key));
      }
      showTicks(all, countTicked(cells), cells.length);
    }
    for (const { input, cells } of heads) {
      const column = cells();
      showTicks(input, countTicked(column), column.length);
    }
    fill(count, accessTo(own));
    fill(builtInCount, accessTo(builtIn));
  }

  /** @param {typeof rows} some */
  function accessTo(some) {
    const granted = some.filter(({ cells }) => countTicked(cells) > 0).length;
    return t("Access to {granted} of {total}", { granted, total: objectCount(some.length) });
  }

  function foldBuiltIn() {
    showsBuiltIn = !showsBuiltIn;
    showRows();
  }

  /** @param {string} id */
  function fold(id) {
    if (!collapsed.delete(id)) collapsed.add(id);
    showRows();
  }

  /** @param {string} wanted */
  function filter(wanted) {
    show = wanted;
    rememberParams({ search: search.input.value, show });
    showRows();
  }

  /** A filter looks inside folded branches too, and lists what it finds without the tree. */
  function showRows() {
    const text = search.input.value.trim();
    const filtering = Boolean(text || show);
    shown = rows.filter(({ edge: { node }, ancestors, cells }) => {
      if (!filtering) return (showsBuiltIn || !node.object.builtIn) && !ancestors.some((id) => collapsed.has(id));
      const isGranted = cells.some(({ key }) => draft.has(key) || draft.saved.has(key));
      return matches(text, nameOf(node.object), node.object.description) && (!show || isGranted);
    });
    const visible = new Set(shown);
    for (const row of rows) {
      row.element.hidden = !visible.has(row);
      if (!row.hasChildren) continue;
      row.element
        .querySelector("button")
        ?.setAttribute("aria-expanded", String(!collapsed.has(row.edge.node.object.id)));
    }
    for (const fold of grid.querySelectorAll("button")) fold.disabled = filtering;
    grid.classList.toggle("flat", filtering);
    builtInFold.ariaExpanded = String(showsBuiltIn);
    builtInHead.hidden = !builtIn.some((row) => !filtering || visible.has(row));
    fill(nothing, shown.length === 0 && (filtering ? noMatches : noObjects));
    keyboard.keepReachable();
    refresh();
  }

  const head = h(
    "div.acl-row.acl-head",
    { role: "row" },
    h("div.acl-name", { role: "columnheader" }, t("Object")),
    heads.map(({ title, input }) => h("div", { role: "columnheader" }, h("label", {}, title, input))),
    h("div", { role: "columnheader" }, t("Actions")),
  );
  const builtInTitle = t("Administration of Rolegraph");
  const builtInFold = foldButton(builtInTitle, foldBuiltIn);
  const builtInCount = h("small");
  const builtInHead = h(
    "div.acl-section",
    { role: "row" },
    h("div.acl-name", { role: "rowheader" }, builtInFold, h("strong", {}, builtInTitle), builtInCount),
  );
  const grid = h(
    "div.acl",
    { role: "grid", "aria-label": t("Permissions"), onchange: toggle },
    head,
    own.map(({ element }) => element),
    builtInHead,
    builtIn.map(({ element }) => element),
  );
  grid.classList.toggle(
    "no-actions",
    rows.every(({ cells }) => cells.length === flags.length),
  );
  const keyboard = gridKeyboard(grid);
  const search = searchBox(t("Filter objects"), params.get("search") ?? "", () => filter(show));
  const count = h("span");
  const nothing = h("div");
  const noMatches = emptyState("search", t("Nothing matches"), t("Try other words, or fewer filters."));
  const noObjects = emptyState("object", t("No objects of this type yet"), t("Create or import them under Objects."));
  showRows();

  const views = [
    { value: "", label: t("All") },
    { value: "granted", label: t("Granted") },
  ];
  const keys = h(
    "span.keys",
    {},
    h("kbd", {}, "←↑↓→"),
    ` ${t("move")} `,
    h("kbd", {}, t("Space")),
    ` ${t("tick")} `,
    h("kbd", {}, "Ctrl S"),
    ` ${t("review")}`,
  );
  const element = h(
    "div.card",
    {},
    h("div.toolbar", {}, tools, search.element, segmented(t("Show"), views, show, filter)),
    rows.length > 0 && !anyEditable && notice("info", t("You can read this role's permissions, but not change them.")),
    grid,
    nothing,
    h("div.list-foot", {}, count, edges.some(isPartlyLocked) && lockedBoxLegend(), keys),
  );
  return { element, refresh };
}
