import { may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { href, listAddress } from "../core/router.js";
import { watch } from "../core/updates.js";
import { button, menu } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { historyTab } from "../parts/history-list.js";
import { badge, chips, groupChip, kindTile, organizationLink, recordChip } from "../parts/labels.js";
import { card, columns, facts, recordPage, tabs } from "../parts/page.js";
import { pickOne } from "../parts/picker.js";
import { createRecord, deleteAction, editRecord, withInput } from "../parts/records.js";
import { organizationChoice, organizationChoices } from "../parts/sources.js";
import { userList, userPageFields } from "../parts/user-list.js";

const readOrganization = gql`query Organization($id: ID) {
  organization(id: $id) {
    id version code name type builtIn
    parent { id name } subsidiaries { id name } group { id name } administrators { id name }
  }
}`;

const readUsers = gql`query OrganizationUsers($filter: UserFilter, $profiles: Boolean = true, $orderBy: Order, $first: Int, $after: String) {
  users(filter: $filter, orderBy: $orderBy, first: $first, after: $after) { ...UserPageFields }
} ${userPageFields}`;

const update = gql`mutation UpdateOrganization($id: ID!, $input: UpdateOrganizationInput!, $version: Int) {
  updateOrganization(id: $id, input: $input, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteOrganization($id: ID!) {
  deleteOrganization(id: $id) { id }
}`;

/** @param {string} id */
async function loadOrganization(id) {
  return found((await query(readOrganization, { id })).organization);
}

/**
 * @param {Partial<Api.Organization>} organization
 * @returns {import("../parts/form.js").Fields}
 */
function fields({ id, name, type, parent, builtIn }) {
  return [
    { name: "name", label: t("Name"), value: name, required: true, attributes: { readonly: builtIn } },
    !id && {
      name: "code",
      label: t("Code"),
      hint: t("Made from the name if you leave it empty. It cannot be changed later."),
    },
    { name: "type", label: t("Type"), value: type },
    {
      name: "parentId",
      label: t("Subsidiary of"),
      hint: t("Its administrators then also see and manage this organization."),
      ...pickOne(organizationChoices, parent && organizationChoice(parent)),
    },
  ];
}

export function createOrganization() {
  return createRecord({
    title: t("New organization"),
    confirmLabel: t("Create organization"),
    fields: fields({ parent: me.globalSupervisor ? null : me.organization }),
    change: withInput(
      gql`mutation CreateOrganization($input: CreateOrganizationInput!) { createOrganization(input: $input) { id name } }`,
    ),
    address: (id) => href(`/organizations/${id}`),
  });
}

/** @param {Api.Organization} organization */
function aboutCard({ code, type, parent, subsidiaries, group, administrators }) {
  return card(
    { title: t("About") },
    facts([
      [t("Code"), code],
      [t("Type"), type],
      [t("Subsidiary of"), parent && organizationLink(parent)],
      [
        t("Subsidiaries"),
        subsidiaries && chips(subsidiaries.map((item) => recordChip("organizations", item.id, item.name))),
      ],
      [t("Own group"), group && groupChip(group)],
      [
        t("Administrators"),
        administrators && chips(administrators.map((user) => recordChip("users", user.id, user.name))),
      ],
    ]),
  );
}

/** @param {string} organizationId */
function usersOf(organizationId) {
  return userList({
    load: async ({ search, ...paging }) =>
      (await query(readUsers, { filter: { search, organizationId }, ...paging })).users,
    empty: emptyState("user", t("No users yet"), t("Create them under Users, or import a file.")),
  });
}

/**
 * @param {Api.Organization} organization
 * @returns {import("../parts/page.js").Heading}
 */
function heading({ id, name, parent, builtIn }) {
  const address = listAddress("/organizations");
  const isInScope = me.globalSupervisor || parent !== null;
  const edit = () =>
    editRecord({ title: t("Edit organization"), id, fields, load: loadOrganization, document: update });
  const mayDelete = may("delete", "organizations") && isInScope && !builtIn;
  return {
    title: name,
    picture: kindTile("organizations"),
    parent: { label: t("Organizations"), address },
    badges: builtIn && badge(t("Built in")),
    actions: [
      me.globalSupervisor && h("a.button", { href: href("/resources", { organization: id }) }, t("Resources")),
      may("write", "organizations") && isInScope && button({ label: t("Edit"), icon: "edit", run: edit }),
      menu([mayDelete && deleteAction({ label: t("Delete organization"), name, id, document: remove, address })]),
    ],
  };
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function organizationView(id, tab) {
  const record = await watch(() => loadOrganization(id));
  const overview = async () =>
    may("read", "users") ? columns(usersOf(id), record.part(aboutCard)) : record.part(aboutCard);
  return recordPage(
    record,
    heading,
    tabs(`/organizations/${id}`, tab, [{ key: "overview", label: t("Overview"), load: overview }, historyTab(id)]),
  );
}
