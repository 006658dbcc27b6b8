// The rows of the ACL matrix: a tree of objects, with a box for each flag and action.

import { flags } from "../core/account.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { isSameText } from "../core/text.js";
import { icon } from "./icons.js";
import { badge, ownerName } from "./labels.js";
import { guardName, permissionName } from "./words.js";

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
 * Each object followed by those below it. Built-in objects stand apart, so no branch holds both kinds.
 * @param {Api.AclRowEdge[]} edges
 * @returns {Branch[]}
 */
export function inTreeOrder(edges) {
  const isBuiltIn = new Map(edges.map(({ node }) => [node.object.id, node.object.builtIn]));
  const below = Map.groupBy(edges, ({ node: { object } }) =>
    object.parent && isBuiltIn.get(object.parent.id) === object.builtIn ? object.parent.id : "",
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
export function gridCheckbox(label, editable) {
  return h("input", { type: "checkbox", tabindex: -1, "aria-label": label, "aria-disabled": !editable && "true" });
}

/**
 * @param {string} label
 * @param {() => void} onclick
 */
export function foldButton(label, onclick) {
  return h("button.fold", { type: "button", tabindex: -1, "aria-label": label, onclick }, icon("down"));
}

/** @param {...import("../core/dom.js").Content} content */
const gridCell = (...content) => h("div", { role: "gridcell" }, ...content);

/**
 * @param {Branch} branch
 * @param {string} title
 * @param {(id: string) => void} onFold
 * @returns {Row}
 */
export function drawRow(branch, title, onFold) {
  const { object } = branch.edge.node;
  const description = object.builtIn ? guardName(object.code) : object.description;
  /** @param {string} permission */
  const boxLabel = (permission) => t("{permission} on {object}", { permission, object: title });
  const cells = permissionsOf(object).map((name) => {
    const editable = branch.edge.editable.includes(name);
    return { key: boxKey(object, name), editable, input: gridCheckbox(boxLabel(permissionName(name)), editable) };
  });
  const all = gridCheckbox(boxLabel(t("Everything")), branch.edge.editable.length > 0);
  const name = h(
    "div.acl-name",
    { role: "rowheader" },
    branch.hasChildren
      ? foldButton(t("Objects below {object}", { object: title }), () => onFold(object.id))
      : h("span.fold"),
    h("strong", { title }, title),
    !isSameText(description, object.code) && h("small", { title: description }, description),
    object.status === "INVALID" && badge(t("Invalid"), "bad"),
  );
  name.style.setProperty("--depth", String(Math.min(branch.ancestors.length, 6)));
  const actions = object.actions.map(({ key, label }, index) => {
    const { input } = cells[flags.length + index];
    input.ariaLabel = boxLabel(label);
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
