import { may } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { button } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { giveAccess, takeAccess } from "../parts/give-access.js";
import { chips, roleChip } from "../parts/labels.js";
import { organizationFilter } from "../parts/organization-filter.js";
import { page } from "../parts/page.js";
import { userCode, userList } from "../parts/user-list.js";
import { compareAction } from "./compare.js";
import { createUser } from "./user-form.js";

const readUsers = gql`query Users($filter: UserFilter, $orderBy: Order, $first: Int, $after: String) {
  users(filter: $filter, orderBy: $orderBy, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { id code name enabled archived accountLocked organization { id name } effectiveRoles { id code } }
  }
}`;

const mayGiveRoles = () => may("write", "users") && may("read", "roles");

/**
 * @param {Api.User[]} users
 * @returns {(import("../parts/controls.js").Action | false)[]}
 */
function bulkActions(users) {
  return [
    mayGiveRoles() && { label: t("Give a role"), kind: "primary", run: () => giveAccess("role", { users }) },
    mayGiveRoles() && { label: t("Take a role"), run: () => takeAccess("role", { users }) },
    may("write", "groups") && { label: t("Add to a group"), run: () => giveAccess("group", { users }) },
    may("read", "checks") && compareAction("users", users),
  ];
}

export async function usersView() {
  const statuses = [
    { value: "", label: t("Any status") },
    { value: "enabled", label: t("Enabled") },
    { value: "disabled", label: t("Disabled") },
  ];
  return page(
    {
      title: t("Users"),
      lead: t("The people and programs that have an account."),
      actions: [
        mayGiveRoles() && button({ label: t("Give a role to several"), icon: "role", run: () => giveAccess("role") }),
        may("create", "users") &&
          button({ label: t("New user"), icon: "plus", kind: "primary", run: () => createUser() }),
      ],
    },
    userList({
      filters: [await organizationFilter(), { name: "status", label: t("Status"), options: statuses }],
      async load({ search, ...paging }, { organization, status }) {
        const filter = { search, organizationId: organization || null, enabled: status ? status === "enabled" : null };
        return (await query(readUsers, { filter, ...paging })).users;
      },
      columns: [
        { title: t("Effective roles"), kind: "secondary", cell: (user) => chips(user.effectiveRoles.map(roleChip), 3) },
      ],
      selectable: (mayGiveRoles() || may("write", "groups") || may("read", "checks")) && {
        nameOf: userCode,
        actions: bulkActions,
      },
      empty: emptyState("user", t("No users yet"), t("Create one, or import a file.")),
    }),
  );
}
