import { may, mayChange } from "../core/account.js";
import { allPages, found, gql, query } from "../core/api.js";
import { plural, t } from "../core/messages.js";
import { currentRoute, href, listAddress } from "../core/router.js";
import { watch } from "../core/updates.js";
import { choiceMatrix, roleChoice } from "../parts/choice-matrix.js";
import { button, menu } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { giveAccess, takeAccess } from "../parts/give-access.js";
import { historyTab } from "../parts/history-list.js";
import { badge, chips, groupChip, kindTile, ownerLabel, ownRecordsBadge } from "../parts/labels.js";
import { card, columns, facts, recordPage, tabs } from "../parts/page.js";
import { deleteAction } from "../parts/records.js";
import { roleOption } from "../parts/sources.js";
import { userCode, userList, userPageFields } from "../parts/user-list.js";
import { compareTab } from "./compare.js";
import { matrixOfRole } from "./permissions.js";
import { copyRole, editRole, loadRole } from "./role-form.js";

const readHolders = gql`query Holders($id: ID, $direct: Boolean, $profiles: Boolean = true, $search: String, $orderBy: Order, $first: Int, $after: String) {
  role(id: $id) { users(directOnly: $direct, search: $search, orderBy: $orderBy, first: $first, after: $after) { ...UserPageFields } }
} ${userPageFields}`;

const readCandidates = gql`query GrantableCandidates($after: String) {
  roles(first: 1000, after: $after) { pageInfo { hasNextPage endCursor } nodes { id code description organization { id name } } }
}`;

const saveGrantable = gql`mutation SaveGrantable($id: ID!, $ids: [ID!]!, $among: [ID!], $version: Int) {
  saveGrantableRoles(roleId: $id, roleIds: $ids, among: $among, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteRole($id: ID!) {
  deleteRole(id: $id) { id }
}`;

/** @param {Api.Role} role */
function holderList(role) {
  const start = { target: roleOption(role), organizationId: role.organization?.id };
  const holdings = [
    { value: "", label: t("All holders") },
    { value: "direct", label: t("Direct holders") },
  ];
  return userList({
    count: (total) => plural(total, "{count} holder", "{count} holders"),
    filters: [{ name: "holding", label: t("Which holders"), options: holdings }],
    tools:
      may("write", "users") && button({ label: t("Add holders"), icon: "plus", run: () => giveAccess("role", start) }),
    load: async (paging, { holding }) =>
      found((await query(readHolders, { id: role.id, direct: Boolean(holding), ...paging })).role?.users),
    selectable: may("write", "users") && {
      nameOf: userCode,
      actions: (users) => [
        { label: t("Take the role"), kind: "danger", run: () => takeAccess("role", { ...start, users }) },
      ],
    },
    empty: emptyState("user", t("Nobody holds this role")),
  });
}

/** @param {Api.Role} role */
function aboutCard(role) {
  const about = facts([
    [t("Organization"), ownerLabel(role)],
    [t("Given by groups"), role.groups && chips(role.groups.map(groupChip))],
  ]);
  return card({ title: t("About") }, about);
}

/** @param {string} id */
function grantableMatrix(id) {
  async function load() {
    const grantingRole = await loadRole(id);
    const pages = await allPages(async (after) => (await query(readCandidates, { after })).roles);
    const grantable = new Set(grantingRole.grantableRoles?.map((role) => role.id));
    const editable = mayChange("write", "roles", grantingRole);
    const choices = pages
      .flatMap(({ nodes }) => nodes)
      .filter(
        (role) =>
          grantable.has(role.id) || !role.organization || role.organization.id === grantingRole.organization?.id,
      )
      .map((role) => roleChoice({ role, checked: grantable.has(role.id), editable }));
    return { version: grantingRole.version, choices };
  }
  return choiceMatrix({
    recordId: id,
    noun: "role",
    lead: t("Holders may give the ticked roles to others, without holding them."),
    load,
    document: saveGrantable,
    caveat: t("This changes what holders may hand out, also to themselves."),
  });
}

/**
 * @param {Api.Role} role
 * @returns {import("../parts/page.js").Heading}
 */
function heading(role) {
  const address = listAddress("/roles");
  const mayDelete = mayChange("delete", "roles", role) && !role.builtIn;
  return {
    title: role.code,
    lead: role.description,
    picture: kindTile("roles"),
    parent: { label: t("Roles"), address },
    badges: [
      role.organization ? badge(role.organization.name) : badge(t("Shared"), "info"),
      role.builtIn && badge(t("Built in")),
      ownRecordsBadge(role),
    ],
    actions: [
      may("create", "roles") &&
        may("write", "entries") &&
        button({ label: t("Copy"), icon: "copy", run: () => copyRole(role) }),
      mayChange("write", "roles", role) && button({ label: t("Edit"), icon: "edit", run: () => editRole(role) }),
      menu([
        mayDelete && deleteAction({ label: t("Delete role"), name: role.code, id: role.id, document: remove, address }),
      ]),
    ],
  };
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function roleView(id, tab) {
  const record = await watch(() => loadRole(id));
  /** @param {string} type */
  const addressOfType = (type) => href(`/roles/${id}`, { type });
  return recordPage(
    record,
    heading,
    tabs(`/roles/${id}`, tab, [
      may("read", "entries") && {
        key: "permissions",
        label: t("Permissions"),
        load: () => matrixOfRole(id, currentRoute().params, addressOfType),
      },
      may("read", "users") && {
        key: "holders",
        label: t("Holders"),
        load: async () => columns(holderList(record.value()), record.part(aboutCard)),
      },
      { key: "grantable", label: t("May give"), load: () => grantableMatrix(id) },
      may("read", "entries") && compareTab("roles", id),
      historyTab(id),
    ]),
  );
}
