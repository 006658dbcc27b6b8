import { may } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { formatNumber, t } from "../core/messages.js";
import { button } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { ownerLabel, ownRecordsBadge, recordIdentity } from "../parts/labels.js";
import { organizationFilter } from "../parts/organization-filter.js";
import { page } from "../parts/page.js";
import { pagedList, recordOrders } from "../parts/paged-list.js";
import { roleCount } from "../parts/words.js";
import { compareAction } from "./compare.js";
import { createRole } from "./role-form.js";

const readRoles = gql`query Roles($search: String, $organizationId: ID, $orderBy: Order, $first: Int, $after: String, $users: Boolean!, $entries: Boolean!) {
  roles(search: $search, organizationId: $organizationId, orderBy: $orderBy, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes {
      id code description ownRecordsOnly organization { id name }
      users(first: 1) @include(if: $users) { totalCount }
      aclEntries(first: 1) @include(if: $entries) { totalCount }
    }
  }
}`;

export async function rolesView() {
  const readable = { users: may("read", "users"), entries: may("read", "entries") };
  return page(
    {
      title: t("Roles"),
      lead: t("A role is a named set of permissions, held directly or through a group."),
      actions:
        may("create", "roles") && button({ label: t("New role"), icon: "plus", kind: "primary", run: createRole }),
    },
    pagedList({
      count: roleCount,
      search: t("Search roles"),
      orders: recordOrders(),
      selectable: readable.entries && {
        nameOf: ({ code }) => code,
        actions: (roles) => [compareAction("roles", roles)],
      },
      filters: [await organizationFilter()],
      load: async (paging, { organization }) =>
        (await query(readRoles, { organizationId: organization || null, ...readable, ...paging })).roles,
      columns: [
        {
          title: t("Role"),
          cell: (role) =>
            h("div.row", {}, recordIdentity("roles", role.id, role.code, role.description), ownRecordsBadge(role)),
        },
        { title: t("Organization"), cell: ownerLabel },
        readable.entries && {
          title: t("Objects"),
          kind: "number",
          cell: ({ aclEntries }) => aclEntries && formatNumber(aclEntries.totalCount),
        },
        readable.users && {
          title: t("Holders"),
          kind: "number",
          cell: ({ users }) => users && formatNumber(users.totalCount),
        },
      ],
      empty: emptyState("role", t("No roles yet")),
    }),
  );
}
