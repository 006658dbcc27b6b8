// Draws the ACL matrix: a tree of objects, with a box for each flag and action.
import { flags } from "../core/account.js";
import { fill, h } from "../core/dom.js";
import { capitalize, formatNumber, matches, plural } from "../core/format.js";
import { currentRoute, rememberParams } from "../core/router.js";
import { searchBox, segmented } from "./controls.js";
import { emptyState, notice } from "./feedback.js";
import { gridKeyboard } from "./grid-keyboard.js";
import { icon } from "./icons.js";
import { badge, ownerName } from "./labels.js";

/** @import { Draft } from "./draft.js" */
/** @typedef {{key: string, editable: boolean, input: HTMLInputElement}} Cell */
/** @typedef {{edge: Api.AclRowEdge, ancestors: string[], hasChildren: boolean}} Branch */
/** @typedef {Branch & {element: HTMLElement, cells: Cell[], all: HTMLInputElement}} Row */

/**
 * @param {Api.AclObject} object
 * @param {string} permission
 */
export function boxKey(object, permission) {
  return `${object.id} ${permission}`;
}

/** @param {Api.AclObject} object */
export function permissionsOf(object) {
  return [...flags, ...object.actions.map(({ key }) => key)];
}

/**
 * Names an object by its code, and by its owner too where several have that code.
 * @param {Api.AclRowEdge[]} edges
 * @returns {(object: Api.AclObject) => string}
 */
export function objectNames(edges) {
  const byCode = Map.groupBy(edges, ({ node }) => node.object.code.toLowerCase());
  return (object) =>
    byCode.get(object.code.toLowerCase())?.length === 1 ? object.code : `${object.code} (${ownerName(object)})`;
}

/**
 * Each object followed by those below it. The application's objects come before the built-in ones.
 * @param {Api.AclRowEdge[]} edges
 * @returns {Branch[]}
 */
function inTreeOrder(edges) {
  const known = new Set(edges.map(({ node }) => node.object.id));
  const ordered = edges.toSorted((a, b) => Number(a.node.object.builtIn) - Number(b.node.object.builtIn));
  const below = Map.groupBy(ordered, ({ node: { object } }) =>
    object.parent && known.has(object.parent.id) ? object.parent.id : "",
  );
  /** @type {(ancestors: string[]) => Branch[]} */
  const descend = (ancestors) =>
    (below.get(ancestors.at(-1) ?? "") ?? []).flatMap((edge) => {
      const { id } = edge.node.object;
      return [{ edge, ancestors, hasChildren: below.has(id) }, ...descend([...ancestors, id])];
    });
  return descend([]);
}

/**
 * A box that cannot be changed stays focusable, so that the arrow keys can pass over it.
 * @param {string} label
 * @param {boolean} editable
 */
function checkbox(label, editable) {
  return h("input", { type: "checkbox", tabindex: -1, "aria-label": label, "aria-disabled": !editable && "true" });
}

/** @param {...import("../core/dom.js").Content} content */
const gridCell = (...content) => h("div", { role: "gridcell" }, ...content);

/**
 * @param {Branch} branch
 * @param {string} title
 * @param {(id: string) => void} onFold
 * @returns {Row}
 */
function drawRow(branch, title, onFold) {
  const { object } = branch.edge.node;
  const cells = permissionsOf(object).map((name) => {
    const editable = branch.edge.editable.includes(name);
    return { key: boxKey(object, name), editable, input: checkbox(`${name} on ${title}`, editable) };
  });
  const all = checkbox(`Everything on ${title}`, branch.edge.editable.length > 0);
  const foldAttributes = { type: "button", tabindex: -1, "aria-label": `Objects below ${title}` };
  const name = h(
    "div.acl-name",
    { role: "rowheader" },
    branch.hasChildren
      ? h("button.fold", { ...foldAttributes, onclick: () => onFold(object.id) }, icon("down"))
      : h("span.fold"),
    h("strong", { title }, title),
    object.description.toLowerCase() !== object.code.toLowerCase() &&
      h("small", { title: object.description }, object.description),
    object.status === "INVALID" && badge("Invalid", "bad"),
  );
  name.style.setProperty("--depth", String(Math.min(branch.ancestors.length, 6)));
  const actions = object.actions.map(({ key, label }, index) => {
    const { input } = cells[flags.length + index];
    input.ariaLabel = `${label} on ${title}`;
    return h("label.action", { title: key }, input, label);
  });
  const element = h(
    "div.acl-row",
    { role: "row", class: branch.hasChildren && "parent" },
    name,
    [all, ...cells.slice(0, flags.length).map(({ input }) => input)].map((input) => gridCell(h("label", {}, input))),
    gridCell(actions),
  );
  return { ...branch, element, cells, all };
}

/**
 * Touches the document only where something differs, which keeps a click quick among thousands of boxes.
 * @param {HTMLInputElement} input
 * @param {number} ticked
 * @param {number} total
 */
function showTicks(input, ticked, total) {
  const [all, some] = [ticked > 0 && ticked === total, ticked > 0 && ticked < total];
  if (input.checked !== all) input.checked = all;
  if (input.indeterminate !== some) input.indeterminate = some;
}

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
  let shown = rows;
  const anyEditable = edges.some(({ editable }) => editable.length > 0);

  /** The boxes in the head, each with the cells that it stands for. */
  const heads = ["all", ...flags].map((name, index) => ({
    name,
    input: checkbox(`${index === 0 ? "Everything" : name} on all shown objects`, anyEditable),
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
    let granted = 0;
    for (const { cells, all } of rows) {
      for (const { key, input } of cells) {
        showTicks(input, Number(draft.has(key)), 1);
        input.classList.toggle("edited", draft.edits.has(key));
      }
      const ticked = countTicked(cells);
      showTicks(all, ticked, cells.length);
      if (ticked > 0) granted++;
    }
    for (const { input, cells } of heads) {
      const column = cells();
      showTicks(input, countTicked(column), column.length);
    }
    fill(count, `Access to ${formatNumber(granted)} of ${plural(rows.length, "object")}`);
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
      if (!filtering) return !ancestors.some((id) => collapsed.has(id));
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
    nothing.hidden = shown.length > 0;
    keyboard.keepReachable();
    refresh();
  }

  const head = h(
    "div.acl-row.acl-head",
    { role: "row" },
    h("div.acl-name", { role: "columnheader" }, "Object"),
    heads.map(({ name, input }) => h("div", { role: "columnheader" }, h("label", {}, capitalize(name), input))),
    h("div", { role: "columnheader" }, "Actions"),
  );
  const grid = h(
    "div.acl",
    { role: "grid", "aria-label": "Permissions", onchange: toggle },
    head,
    rows.map(({ element }) => element),
  );
  grid.classList.toggle(
    "no-actions",
    rows.every(({ cells }) => cells.length === flags.length),
  );
  const keyboard = gridKeyboard(grid);
  const search = searchBox("Filter objects", params.get("search") ?? "", () => filter(show));
  const count = h("span");
  const nothing =
    rows.length > 0
      ? emptyState("search", "No objects match", "Try other words, or show all objects.")
      : emptyState("object", "No objects of this type yet", "Create or import them under Objects.");
  showRows();

  const views = [
    { value: "", label: "All" },
    { value: "granted", label: "Granted" },
  ];
  const keys = h(
    "span.keys",
    {},
    h("kbd", {}, "←↑↓→"),
    " move ",
    h("kbd", {}, "Space"),
    " tick ",
    h("kbd", {}, "Ctrl S"),
    " review",
  );
  const element = h(
    "div.card",
    {},
    h("div.toolbar", {}, tools, search.element, segmented("Show", views, show, filter)),
    rows.length > 0 && !anyEditable && notice("info", "You can read this role's permissions, but not change them."),
    grid,
    nothing,
    h("div.list-foot", {}, count, keys),
  );
  return { element, refresh };
}
