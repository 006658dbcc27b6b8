// What two users, or two roles, allow side by side.
import { allPages, found, gql, query } from "../core/api.js";
import { h, uniqueId } from "../core/dom.js";
import { t } from "../core/messages.js";
import { currentRoute, href, navigate } from "../core/router.js";
import { watch } from "../core/updates.js";
import { emptyState } from "../parts/feedback.js";
import { badge, chips, grantedNames, groupChip, identity, roleChip } from "../parts/labels.js";
import { card, lines } from "../parts/page.js";
import { picker } from "../parts/picker.js";
import { questionBar } from "../parts/question-bar.js";
import { roleChoices, userChoices } from "../parts/sources.js";
import { listByObject, loadAccess, permissionFields } from "../parts/user-access.js";
import { permissionName } from "../parts/words.js";

/** @typedef {{name: string, permissions: Api.Permissions[], links: Map<string, () => Node>}} Side `links` are a user's roles and groups. */

const readUser = gql`query ComparedUser($id: ID) { user(id: $id) { effectiveRoles { id code } groups { id name } } }`;

const readRole = gql`query ComparedRole($id: ID, $after: String) {
  role(id: $id) {
    code
    aclEntries(first: 1000, after: $after) { pageInfo { hasNextPage endCursor } nodes { ...PermissionFields } }
  }
} ${permissionFields}`;

/** @type {Record<"users" | "roles", (id: string) => Promise<Side>>} */
const loaders = {
  async users(id) {
    const [{ code, allPermissions }, { user }] = await Promise.all([loadAccess(id), query(readUser, { id })]);
    const { effectiveRoles, groups } = found(user);
    /** @type {Side["links"]} */
    const links = new Map();
    for (const role of effectiveRoles) links.set(role.id, () => roleChip(role));
    for (const group of groups) links.set(group.id, () => groupChip(group));
    return { name: code, permissions: allPermissions, links };
  },
  async roles(id) {
    const pages = await allPages(async (after) => {
      const role = found((await query(readRole, { id, after })).role);
      return { name: role.code, ...found(role.aclEntries) };
    });
    return { name: pages[0].name, permissions: pages.flatMap(({ nodes }) => nodes), links: new Map() };
  },
};

/** @type {(left: string[], right: string[]) => string[][]} What only the left has, what only the right has, and what both have. */
const split = (left, right) => [
  left.filter((name) => !right.includes(name)),
  right.filter((name) => !left.includes(name)),
  left.filter((name) => right.includes(name)),
];

/** @param {Side[]} sides */
function rowsOf(sides) {
  const [left, right] = sides.map(
    ({ permissions }) => new Map(permissions.map((each) => [each.object.id, grantedNames(each)])),
  );
  const objects = new Map(sides.flatMap(({ permissions }) => permissions).map(({ object }) => [object.id, object]));
  return [...objects].map(([id, object]) => ({ object, parts: split(left.get(id) ?? [], right.get(id) ?? []) }));
}

/** @param {Side[]} sides */
const titlesOf = (sides) => [...sides.map(({ name }) => t("Only {name}", { name })), t("Both")];

/** @param {Side[]} sides */
function linksCard(sides) {
  const all = new Map(sides.flatMap(({ links }) => [...links]));
  const [left, right] = sides.map(({ links }) => [...links.keys()]);
  const parts = split(left, right).map((ids) => chips(ids.map((id) => found(all.get(id))())));
  return (
    all.size > 0 &&
    card(
      { title: t("Roles and groups") },
      lines(
        titlesOf(sides).map((title, index) => [identity(null, title), parts[index]]),
        "",
      ),
    )
  );
}

/**
 * @param {"users" | "roles"} kind
 * @param {string} id
 */
async function comparison(kind, id) {
  const otherId = currentRoute().params.get("with");
  const record = await watch(async () => (otherId ? Promise.all([id, otherId].map(loaders[kind])) : []));
  const sides = record.value();
  const other = picker({
    source: kind === "users" ? userChoices() : roleChoices,
    chosen: otherId ? { value: otherId, label: sides[1].name } : null,
    attributes: { id: uniqueId() },
    onChange: (choice) => navigate(href(`/${kind}/${id}/compare`, { with: choice?.value })),
  });
  const question = questionBar(
    h("div.field", {}, h("label", { for: other.input.id }, t("Compare with")), other.element),
  );
  if (!otherId) return question;
  const views = [
    { value: "", label: t("Differences") },
    { value: "all", label: t("All permissions") },
  ];
  const list = () =>
    listByObject({
      filters: [{ name: "show", label: t("Show"), options: views }],
      load: async ({ show }) =>
        rowsOf(record.value()).filter(({ parts: [left, right] }) => show || left.length + right.length > 0),
      columns: titlesOf(sides).map((title, index) => ({
        title,
        kind: index === 2 ? "secondary" : undefined,
        cell: (/** @type {ReturnType<typeof rowsOf>[number]} */ { parts }) =>
          chips(parts[index].map((name) => badge(permissionName(name), index === 2 ? undefined : "info"))),
      })),
      empty: emptyState("check", t("Both have the same permissions")),
    });
  return [question, record.part((present) => [linksCard(present), list()])];
}

/**
 * @param {"users" | "roles"} kind
 * @param {string} id
 */
export function compareTab(kind, id) {
  return { key: "compare", label: t("Compare"), load: () => comparison(kind, id) };
}

/**
 * @param {"users" | "roles"} kind
 * @param {{id: string}[]} selected
 * @returns {import("../parts/controls.js").Action | false}
 */
export function compareAction(kind, selected) {
  const [first, second] = selected;
  return (
    selected.length === 2 && {
      label: t("Compare"),
      run: () => navigate(href(`/${kind}/${first.id}/compare`, { with: second.id })),
    }
  );
}
