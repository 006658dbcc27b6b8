import { may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { href } from "../core/router.js";
import { button, menu } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { historyTab } from "../parts/history-list.js";
import { impactFields } from "../parts/impact.js";
import { badge, chips, groupChip, kindTile, organizationLink, recordChip } from "../parts/labels.js";
import { card, columns, facts, page, tabs } from "../parts/page.js";
import { createRecord, deleteAction, editRecord } from "../parts/records.js";
import { organizationChoice, organizationChoices } from "../parts/sources.js";
import { pagedList } from "../parts/table.js";
import { userPageFields, userTable } from "../parts/user-list.js";

const readOrganization = gql`query Organization($id: ID) {
  organization(id: $id) {
    id version code name type builtIn
    parent { id name } subsidiaries { id name } group { id name } administrators { id name }
  }
}`;

const readUsers = gql`query OrganizationUsers($filter: UserFilter, $profiles: Boolean = true, $first: Int, $after: String) {
  users(filter: $filter, first: $first, after: $after) { ...UserPageFields }
} ${userPageFields}`;

const update = gql`mutation UpdateOrganization($id: ID!, $input: UpdateOrganizationInput!, $version: Int) {
  updateOrganization(id: $id, input: $input, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteOrganization($id: ID!, $dryRun: Boolean, $after: String) {
  deleteOrganization(id: $id, dryRun: $dryRun) { impact { ...ImpactFields } }
} ${impactFields}`;

/** @param {string} id */
async function loadOrganization(id) {
  return found((await query(readOrganization, { id })).organization, "organization");
}

/**
 * @param {Partial<Api.Organization>} organization
 * @returns {import("../parts/form.js").Fields}
 */
function fields({ id, name, type, parent, builtIn }) {
  return [
    { name: "name", label: "Name", value: name, required: true, attributes: { readonly: builtIn } },
    !id && {
      name: "code",
      label: "Code",
      hint: "Made from the name if you leave it empty. It cannot be changed later.",
    },
    { name: "type", label: "Type", value: type },
    {
      name: "parentId",
      label: "Subsidiary of",
      source: organizationChoices,
      chosen: parent && organizationChoice(parent),
    },
  ];
}

export function createOrganization() {
  return createRecord({
    noun: "organization",
    fields: fields({ parent: me.globalSupervisor ? null : me.organization }),
    document: gql`mutation CreateOrganization($input: CreateOrganizationInput!) { createOrganization(input: $input) { id } }`,
    address: (id) => href(`/organizations/${id}`),
  });
}

/** @param {Api.Organization} organization */
async function overview({ id, code, type, parent, subsidiaries, group, administrators }) {
  const about = card(
    { title: "About" },
    facts([
      ["Code", code],
      ["Type", type],
      ["Subsidiary of", parent && organizationLink(parent)],
      [
        "Subsidiaries",
        subsidiaries && chips(subsidiaries.map((item) => recordChip("organizations", item.id, item.name))),
      ],
      ["Own group", group && groupChip(group)],
      [
        "Administrators",
        administrators && chips(administrators.map((user) => recordChip("users", user.id, user.name))),
      ],
    ]),
  );
  if (!may("read", "users")) return about;
  const users = pagedList({
    noun: "user",
    load: async (paging, { search }) =>
      (await query(readUsers, { filter: { search, organizationId: id }, ...paging })).users,
    show: (items) => userTable(items),
    empty: emptyState("user", "No users yet", "Create them under Users, or import a file."),
  });
  return columns(users, about);
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function organizationView(id, tab) {
  const record = await loadOrganization(id);
  const noun = "organization";
  const address = href("/organizations");
  const isInScope = me.globalSupervisor || record.parent !== null;
  const edit = () => editRecord({ noun, id, fields, load: loadOrganization, document: update });
  const mayDelete = may("delete", "organizations") && isInScope && !record.builtIn;
  return page(
    {
      title: record.name,
      picture: kindTile("organizations"),
      parent: { label: "Organizations", address },
      badges: record.builtIn && badge("Built in"),
      actions: [
        may("write", "organizations") && isInScope && button({ label: "Edit", icon: "edit", run: edit }),
        menu([mayDelete && deleteAction({ noun, name: record.name, id, document: remove, address })]),
      ],
    },
    tabs(`/organizations/${id}`, tab, [
      { key: "overview", label: "Overview", load: () => overview(record) },
      historyTab(id),
    ]),
  );
}
