import { may } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { formatNumber, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { button } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { chips, ownerLabel, recordIdentity, roleChip } from "../parts/labels.js";
import { organizationFilter } from "../parts/organization-filter.js";
import { page } from "../parts/page.js";
import { pagedList, recordOrders } from "../parts/paged-list.js";
import { createRecord, ownerFields, withInput, withOneOwner } from "../parts/records.js";
import { groupCount } from "../parts/words.js";
import { automaticMembers } from "./group-members.js";

const readGroups = gql`query Groups($search: String, $organizationId: ID, $orderBy: Order, $first: Int, $after: String) {
  userGroups(search: $search, organizationId: $organizationId, orderBy: $orderBy, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { id name description kind organization { id name } roles { id code } members(first: 1) { totalCount } }
  }
}`;

function createGroup() {
  return createRecord({
    title: t("New group"),
    confirmLabel: t("Create group"),
    fields: [
      { name: "name", label: t("Name"), required: true },
      { name: "description", label: t("Description") },
      ...ownerFields(),
    ],
    change: withInput(
      gql`mutation CreateGroup($input: CreateUserGroupInput!) { createUserGroup(input: $input) { id name } }`,
      withOneOwner,
    ),
    address: (id) => href(`/groups/${id}`),
  });
}

/** @param {Api.UserGroup} group */
function groupIdentity({ id, name, description, kind }) {
  return recordIdentity("groups", id, name, description || automaticMembers(kind));
}

export async function groupsView() {
  return page(
    {
      title: t("Groups"),
      lead: t("Members inherit the roles of their group, and of every group that it is nested in."),
      actions:
        may("create", "groups") && button({ label: t("New group"), icon: "plus", kind: "primary", run: createGroup }),
    },
    pagedList({
      count: groupCount,
      search: t("Search groups"),
      orders: recordOrders(),
      filters: [await organizationFilter()],
      load: async (paging, { organization }) =>
        (await query(readGroups, { organizationId: organization || null, ...paging })).userGroups,
      columns: [
        { title: t("Group"), cell: groupIdentity },
        { title: t("Organization"), cell: ownerLabel },
        { title: t("Roles"), kind: "secondary", cell: ({ roles }) => chips(roles.map(roleChip), 3) },
        { title: t("Members"), kind: "number", cell: ({ members }) => members && formatNumber(members.totalCount) },
      ],
      empty: emptyState("group", t("No groups yet"), t("A group gives the same roles to many users.")),
    }),
  );
}
