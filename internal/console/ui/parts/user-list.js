import { may } from "../core/account.js";
import { gql } from "../core/api.js";
import { t } from "../core/messages.js";
import { avatar, identity, organizationLink, userIdentity, userStatus } from "./labels.js";
import { pagedList, recordOrders } from "./paged-list.js";
import { userCount } from "./words.js";

/** Someone who may not read users gets only their codes, and must set `$profiles` to false. */
export const userPageFields = gql`fragment UserPageFields on UserConnection {
  totalCount
  pageInfo { hasNextPage endCursor }
  nodes { id code ... @include(if: $profiles) { name enabled archived accountLocked organization { id name } } }
}`;

/** @typedef {Parameters<typeof pagedList<Api.User>>[0]} ListOptions */

/**
 * A list of users with the fields of `userPageFields`. Searching them, or sorting them by name, takes the right to read them.
 * @param {Pick<ListOptions, "load" | "empty"> & Partial<ListOptions> & {showsStatus?: boolean}} options Its `columns` come after the usual ones.
 */
export function userList({ columns = [], showsStatus = true, ...options }) {
  const profiles = may("read", "users");
  return pagedList({
    count: userCount,
    search: profiles && t("Search users"),
    orders: recordOrders(t("By login name")).filter(({ value }) => profiles || value !== "NAME"),
    columns: [
      { title: t("User"), cell: (user) => (user.name ? userIdentity(user) : identity(avatar(user.code), user.code)) },
      profiles && {
        title: t("Organization"),
        kind: "secondary",
        cell: ({ organization }) => organization && organizationLink(organization),
      },
      profiles && showsStatus && { title: t("Status"), cell: (user) => user.organization && userStatus(user) },
      ...columns,
    ],
    ...options,
  });
}

/** @param {Api.User} user */
export const userCode = ({ code }) => code;
