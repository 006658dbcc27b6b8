import { may, mayChange } from "../core/account.js";
import { allPages, found, gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { listAddress } from "../core/router.js";
import { watch } from "../core/updates.js";
import { choiceMatrix, groupChoice, roleChoice } from "../parts/choice-matrix.js";
import { button, menu } from "../parts/controls.js";
import { historyTab } from "../parts/history-list.js";
import { badge, chips, groupChip, kindTile, ownerLabel, roleChip } from "../parts/labels.js";
import { card, columns, facts, recordPage, tabs } from "../parts/page.js";
import { deleteAction, editRecord } from "../parts/records.js";
import { memberList } from "./group-members.js";

const readGroup = gql`query Group($id: ID) {
  userGroup(id: $id) {
    id version name description kind builtIn
    organization { id name } roles { id code } parents { id name } subgroups { id name }
  }
}`;

const readRoles = gql`query GroupRoleMatrix($id: ID, $after: String) {
  userGroup(id: $id) {
    version
    roleMatrix(after: $after) {
      pageInfo { hasNextPage endCursor }
      nodes { checked editable role { id code description organization { name } } }
    }
  }
}`;

const readCandidates = gql`query SubgroupCandidates($after: String) {
  userGroups(first: 1000, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes { id name description kind organization { id name } }
  }
}`;

const saveRoles = gql`mutation SaveGroupRoles($id: ID!, $ids: [ID!]!, $among: [ID!], $version: Int) {
  saveUserGroupRoles(groupId: $id, roleIds: $ids, among: $among, expectedVersion: $version) { __typename }
}`;

const saveSubgroups = gql`mutation SaveSubgroups($id: ID!, $ids: [ID!]!, $among: [ID!], $version: Int) {
  saveSubgroups(groupId: $id, subgroupIds: $ids, among: $among, expectedVersion: $version) { __typename }
}`;

const update = gql`mutation UpdateGroup($id: ID!, $input: UpdateUserGroupInput!, $version: Int) {
  updateUserGroup(id: $id, input: $input, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteGroup($id: ID!) {
  deleteUserGroup(id: $id) { id }
}`;

/** @param {string} id */
async function loadGroup(id) {
  return found((await query(readGroup, { id })).userGroup);
}

/** @param {string} id */
function roleMatrix(id) {
  async function load() {
    const pages = await allPages(async (after) => {
      const group = found((await query(readRoles, { id, after })).userGroup);
      return { version: group.version, ...found(group.roleMatrix) };
    });
    return { version: pages[0].version, choices: pages.flatMap(({ nodes }) => nodes).map(roleChoice) };
  }
  return choiceMatrix({
    recordId: id,
    noun: "role",
    lead: t("Every member gets the ticked roles."),
    load,
    document: saveRoles,
  });
}

/** @param {string} id */
function subgroupMatrix(id) {
  async function load() {
    const parent = await loadGroup(id);
    const pages = await allPages(async (after) => (await query(readCandidates, { after })).userGroups);
    const nested = new Set(parent.subgroups?.map((group) => group.id));
    const editable = mayChange("write", "groups", parent);
    /** @param {Api.UserGroup} group */
    const fits = (group) =>
      group.id !== id &&
      !["EVERYONE", "OWNER"].includes(group.kind) &&
      (!parent.organization || group.organization?.id === parent.organization.id);
    const choices = pages
      .flatMap(({ nodes }) => nodes)
      .filter((group) => nested.has(group.id) || fits(group))
      .map((group) => groupChoice({ group, checked: nested.has(group.id), editable }));
    return { version: parent.version, choices };
  }
  const lead = t("Members of a ticked group count as members of this one.");
  return choiceMatrix({ recordId: id, noun: "group", lead, load, document: saveSubgroups });
}

/** @param {Api.UserGroup} group */
function aboutCard(group) {
  const about = facts([
    [t("Organization"), ownerLabel(group)],
    [t("Roles"), chips(group.roles.map(roleChip))],
    [t("Nested in"), chips((group.parents ?? []).map(groupChip))],
    [t("Subgroups"), chips((group.subgroups ?? []).map(groupChip))],
  ]);
  return card({ title: t("About") }, about);
}

/** @param {string} id */
function editGroup(id) {
  return editRecord({
    title: t("Edit group"),
    id,
    fields: ({ name, description, builtIn, kind }) => [
      {
        name: "name",
        label: t("Name"),
        value: name,
        required: true,
        attributes: { readonly: builtIn || kind === "ROLE" },
      },
      { name: "description", label: t("Description"), value: description },
    ],
    load: loadGroup,
    document: update,
  });
}

/**
 * @param {Api.UserGroup} group
 * @returns {import("../parts/page.js").Heading}
 */
function heading(group) {
  const { id, name } = group;
  const isManual = group.kind === "MANUAL";
  const address = listAddress("/groups");
  const mayDelete = mayChange("delete", "groups", group) && isManual && !group.builtIn;
  return {
    title: name,
    lead: group.description,
    picture: kindTile("groups"),
    parent: { label: t("Groups"), address },
    badges: [!isManual && badge(t("Automatic")), group.builtIn && badge(t("Built in"))],
    actions: [
      mayChange("write", "groups", group) && button({ label: t("Edit"), icon: "edit", run: () => editGroup(id) }),
      menu([mayDelete && deleteAction({ label: t("Delete group"), name, id, document: remove, address })]),
    ],
  };
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function groupView(id, tab) {
  const record = await watch(() => loadGroup(id));
  return recordPage(
    record,
    heading,
    tabs(`/groups/${id}`, tab, [
      {
        key: "members",
        label: t("Members"),
        load: async () => columns(memberList(record.value()), record.part(aboutCard)),
      },
      may("read", "roles") && { key: "roles", label: t("Roles"), load: () => roleMatrix(id) },
      record.value().kind === "MANUAL" && { key: "subgroups", label: t("Subgroups"), load: () => subgroupMatrix(id) },
      historyTab(id),
    ]),
  );
}
