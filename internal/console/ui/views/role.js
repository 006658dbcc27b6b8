import { may, mayChange, me } from "../core/account.js";
import { allPages, found, gql, mutate, query } from "../core/api.js";
import { currentRoute, href } from "../core/router.js";
import { choiceMatrix, roleChoice } from "../parts/choice-matrix.js";
import { button, menu } from "../parts/controls.js";
import { emptyState, notice } from "../parts/feedback.js";
import { historyTab } from "../parts/history-list.js";
import { confirmOrConflict, impactFields } from "../parts/impact.js";
import { badge, chips, groupChip, kindTile, ownerLabel } from "../parts/labels.js";
import { card, columns, facts, page, tabs } from "../parts/page.js";
import { deleteAction, editRecord } from "../parts/records.js";
import { pagedList } from "../parts/table.js";
import { userPageFields, userTable } from "../parts/user-list.js";
import { matrixOfRole } from "./permissions.js";

const readRole = gql`query Role($id: ID) {
  role(id: $id) { id version code description builtIn withGroup organization { id name } groups { id name } grantableRoles { id } }
}`;

const readHolders = gql`query Holders($id: ID, $direct: Boolean, $profiles: Boolean = true, $first: Int, $after: String) {
  role(id: $id) { users(directOnly: $direct, first: $first, after: $after) { ...UserPageFields } }
} ${userPageFields}`;

const readCandidates = gql`query GrantableCandidates($after: String) {
  roles(first: 1000, after: $after) { pageInfo { hasNextPage endCursor } nodes { id code description organization { id name } } }
}`;

const saveGrantable = gql`mutation SaveGrantable($id: ID!, $ids: [ID!]!, $among: [ID!], $version: Int) {
  saveGrantableRoles(roleId: $id, roleIds: $ids, among: $among, expectedVersion: $version) { id }
}`;

const update = gql`mutation UpdateRole($id: ID!, $input: UpdateRoleInput!, $version: Int) {
  updateRole(id: $id, input: $input, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteRole($id: ID!, $dryRun: Boolean, $after: String) {
  deleteRole(id: $id, dryRun: $dryRun) { impact { ...ImpactFields } }
} ${impactFields}`;

const holdings = [
  { value: "", label: "All holders" },
  { value: "direct", label: "Direct holders" },
];

/** @param {string} id */
async function loadRole(id) {
  return found((await query(readRole, { id })).role, "role");
}

/**
 * @param {Partial<Api.Role>} role
 * @returns {import("../parts/form.js").Fields}
 */
export function roleFields({ code, description, withGroup, builtIn }) {
  return [
    { name: "code", label: "Code", value: code, required: true, attributes: { readonly: builtIn } },
    { name: "description", label: "Description", value: description },
    { name: "withGroup", label: "Keep a group of its direct holders", type: "checkbox", value: withGroup },
  ];
}

/** @param {Api.Role} record */
function editRole(record) {
  const mayShare = me.globalSupervisor && record.organization !== null;
  return editRecord({
    noun: "role",
    id: record.id,
    fields: (role) => [
      ...roleFields(role),
      mayShare && {
        name: "shared",
        label: "Share with all organizations",
        type: "checkbox",
        value: !role.organization,
        hint: "This cannot be undone.",
      },
    ],
    load: loadRole,
    document: update,
  });
}

/** @param {Api.Role} role */
async function holders(role) {
  const list = pagedList({
    noun: "holder",
    search: false,
    filters: [{ name: "holding", label: "Which holders", options: holdings }],
    load: async (paging, { holding }) =>
      found((await query(readHolders, { id: role.id, direct: Boolean(holding), ...paging })).role?.users, "role"),
    show: (users) => userTable(users),
    empty: emptyState("user", "Nobody holds this role", "Tick it on the page of a user or a group."),
  });
  const about = facts([
    ["Organization", ownerLabel(role)],
    ["Given by groups", role.groups && chips(role.groups.map(groupChip))],
  ]);
  return columns(list, card({ title: "About" }, about));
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
    lead: "Holders may give the ticked roles to others, without holding them.",
    load,
    save: (save, edits) =>
      confirmOrConflict({
        title: "Review changes",
        confirmLabel: "Save changes",
        body: [
          edits,
          notice("info", "Nobody gains or loses a permission now. This changes what holders may hand out."),
        ],
        confirm: () => mutate(saveGrantable, { id, ...save }),
      }),
  });
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function roleView(id, tab) {
  const role = await loadRole(id);
  const address = href("/roles");
  const mayDelete = mayChange("delete", "roles", role) && !role.builtIn;
  /** @param {string} type */
  const addressOfType = (type) => href(`/roles/${id}`, { type });
  return page(
    {
      title: role.code,
      lead: role.description,
      picture: kindTile("roles"),
      parent: { label: "Roles", address },
      badges: [
        role.organization ? badge(role.organization.name) : badge("Shared", "info"),
        role.builtIn && badge("Built in"),
      ],
      actions: [
        mayChange("write", "roles", role) && button({ label: "Edit", icon: "edit", run: () => editRole(role) }),
        menu([mayDelete && deleteAction({ noun: "role", name: role.code, id, document: remove, address })]),
      ],
    },
    tabs(`/roles/${id}`, tab, [
      may("read", "entries") && {
        key: "permissions",
        label: "Permissions",
        load: () => matrixOfRole(id, currentRoute().params, addressOfType),
      },
      may("read", "users") && { key: "holders", label: "Holders", load: () => holders(role) },
      { key: "grantable", label: "May give", load: () => grantableMatrix(id) },
      historyTab(id),
    ]),
  );
}
