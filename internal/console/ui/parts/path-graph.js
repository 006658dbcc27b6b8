// Draws the reason for a decision: user → groups → share → role → object.

import { fill, h, svg } from "../core/dom.js";
import { t } from "../core/messages.js";
import { icon } from "./icons.js";
import { addressOf, avatar, kindTile, linkIf, untilBadge } from "./labels.js";
import { objectAndKey, resourceAddress, resourceName } from "./resources.js";

/** @typedef {{kind: string, name: string, picture: Node, address?: string, note?: Node | null}} GraphNode */
/**
 * @typedef {object} Path Those of the past have no ids.
 * @property {{id?: string, name: string}[]} groups
 * @property {{id?: string, code: string}} role
 * @property {string | null} expiresAt
 * @property {import("./resources.js").Named | null} sharedOn
 */
/** @typedef {Pick<Api.Explanation, "allowed" | "reason" | "restriction"> & {paths: Path[]}} Grounds */

/** What stands between user and object when no role does. */
const reasonNodes = () =>
  /** @type {const} */ ({
    OVERRIDE_GRANT: [t("Override"), t("Grants it"), "key"],
    ADMIN_BYPASS: [t("User type"), t("Passes every check"), "userType"],
    NO_GRANT: [t("Roles"), t("None grants it"), "close"],
    OVERRIDE_DENIAL: [t("Override"), t("Withholds it"), "lock"],
    ACCOUNT_DISABLED: [t("Account"), t("Disabled"), "lock"],
    UNKNOWN_USER: [t("User"), t("Not known"), "search"],
    UNKNOWN_OBJECT: [t("Object"), t("Not known"), "search"],
    UNKNOWN_RESOURCE: [t("Resource"), t("Not known"), "search"],
    UNKNOWN_PERMISSION: [t("Permission"), t("Not known"), "search"],
  });

/**
 * @param {import("./resources.js").Named} resource
 * @returns {GraphNode}
 */
function shareNode(resource) {
  return {
    kind: t("Share on {resource}", { resource: resource.name ? objectAndKey(resource) : resource.object }),
    name: resourceName(resource),
    picture: kindTile("resources"),
    address: resourceAddress(resource),
  };
}

/**
 * @param {Grounds} explanation
 * @returns {GraphNode[][]}
 */
function branchesOf({ reason, paths, allowed }) {
  if (reason !== "ROLE_GRANT" && reason !== "SHARE_GRANT") {
    const [kind, name, iconName] = reasonNodes()[reason];
    return [[{ kind, name, picture: h("span.tile", { class: allowed ? "good" : "bad" }, icon(iconName)) }]];
  }
  return paths.map(({ groups, role, expiresAt, sharedOn }) => [
    ...groups.map(({ id, name }) => ({
      kind: t("Group"),
      name,
      picture: kindTile("groups"),
      address: id && addressOf("groups", id),
    })),
    ...(sharedOn ? [shareNode(sharedOn)] : []),
    {
      kind: groups.length > 0 || sharedOn ? t("Role") : t("Direct role"),
      name: role.code,
      picture: kindTile("roles"),
      address: role.id && addressOf("roles", role.id),
      note: expiresAt ? untilBadge(expiresAt) : null,
    },
  ]);
}

/**
 * The style sheet turns steps into columns on a wide screen, and into rows on a narrow one.
 * @param {GraphNode} node
 * @param {number} step
 * @param {string} branch
 */
function drawNode({ kind, name, picture, address, note }, step, branch) {
  const element = h(
    "div.graph-node",
    { role: "listitem" },
    picture,
    h("span", {}, h("small", {}, kind), linkIf(address, name)),
    note,
  );
  element.style.setProperty("--step", String(step));
  element.style.setProperty("--branch", branch);
  return element;
}

/**
 * A curve with an arrowhead, between the facing sides of two nodes.
 * @param {HTMLElement} from
 * @param {HTMLElement} to
 * @param {boolean} downward
 */
function arrow(from, to, downward) {
  const [a, b] = [from, to].map(({ offsetLeft: x, offsetTop: y, offsetWidth: width, offsetHeight: height }) =>
    downward
      ? { start: y, end: y + height, middle: x + width / 2 }
      : { start: x, end: x + width, middle: y + height / 2 },
  );
  /** @type {(along: number, across: number) => string} */
  const point = (along, across) => (downward ? `${across} ${along}` : `${along} ${across}`);
  const tip = b.start - 3;
  const bend = (a.end + tip) / 2;
  const line = `M${point(a.end, a.middle)}C${point(bend, a.middle)} ${point(bend - 6, b.middle)} ${point(tip - 6, b.middle)}`;
  const head = `M${point(tip - 7, b.middle - 4)}L${point(tip, b.middle)}L${point(tip - 7, b.middle + 4)}z`;
  return [svg("path", { class: "line", d: line }), svg("path", { class: "head", d: head })];
}

/**
 * @param {Grounds} explanation
 * @param {{user: string, object: string, type: string, resource: string}} question
 */
export function pathGraph(explanation, { user, object, type, resource }) {
  const branches = branchesOf(explanation);
  const longest = Math.max(...branches.map((branch) => branch.length));
  const allBranches = `1 / span ${branches.length}`;
  const first = drawNode({ kind: t("User"), name: user, picture: avatar(user) }, 1, allBranches);
  const target = resource
    ? { kind: object, name: resource, picture: kindTile("resources") }
    : { kind: type, name: object, picture: kindTile("objects") };
  const last = drawNode(target, longest + 2, allBranches);
  // The roles line up in the last step before the object.
  const between = branches.map((branch, index) =>
    branch.map((node, position) =>
      drawNode(node, position === branch.length - 1 ? longest + 1 : position + 2, String(index + 1)),
    ),
  );
  const arrows = svg("svg", { class: "arrows", "aria-hidden": "true" });
  const attributes = {
    role: "list",
    "aria-label": t("Path from user to object"),
    class: !explanation.allowed && "denied",
  };
  const graph = h("div.graph", attributes, arrows, first, between, last);

  new ResizeObserver(() => {
    const downward = last.offsetTop > first.offsetTop + first.offsetHeight;
    const paths = between.flatMap((nodes) =>
      [...nodes, last].flatMap((to, index) => arrow(nodes[index - 1] ?? first, to, downward)),
    );
    fill(arrows, paths);
  }).observe(graph);
  return h("div.graph-frame", { tabindex: 0 }, graph);
}
