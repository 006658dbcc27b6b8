import { may } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { formatNumber, plural, t } from "../core/messages.js";
import { button } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { none, organizationLink, recordIdentity } from "../parts/labels.js";
import { page } from "../parts/page.js";
import { pagedList, recordOrders } from "../parts/paged-list.js";
import { createOrganization } from "./organization.js";

const readOrganizations = gql`query Organizations($search: String, $orderBy: Order, $first: Int, $after: String, $users: Boolean!) {
  organizations(search: $search, orderBy: $orderBy, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { id code name type parent { id name } users(first: 1) @include(if: $users) { totalCount } }
  }
}`;

export async function organizationsView() {
  const users = may("read", "users");
  return page(
    {
      title: t("Organizations"),
      lead: t("Each is a tenant. Its users see their own organization and its subsidiaries, and nothing else."),
      actions:
        may("create", "organizations") &&
        button({ label: t("New organization"), icon: "plus", kind: "primary", run: createOrganization }),
    },
    pagedList({
      count: (total) => plural(total, "{count} organization", "{count} organizations"),
      search: t("Search organizations"),
      orders: recordOrders(t("By code")),
      load: async (paging) => (await query(readOrganizations, { users, ...paging })).organizations,
      columns: [
        {
          title: t("Organization"),
          cell: (item) => recordIdentity("organizations", item.id, item.name, item.code),
        },
        { title: t("Subsidiary of"), cell: ({ parent }) => (parent ? organizationLink(parent) : none()) },
        { title: t("Type"), kind: "secondary", cell: ({ type }) => type ?? none() },
        users && {
          title: t("Users"),
          kind: "number",
          cell: (item) => item.users && formatNumber(item.users.totalCount),
        },
      ],
      empty: emptyState("organization", t("No organizations yet")),
    }),
  );
}
