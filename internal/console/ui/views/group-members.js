import { may, mayChange } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { plural, t } from "../core/messages.js";
import { button } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { giveAccess, takeAccess } from "../parts/give-access.js";
import { groupOption } from "../parts/sources.js";
import { userCode, userList, userPageFields } from "../parts/user-list.js";

/** @param {Api.GroupKind} kind */
export function automaticMembers(kind) {
  return {
    MANUAL: "",
    ORGANIZATION: t("Every user of the organization"),
    ROLE: t("Everyone who holds the role directly"),
    EVERYONE: t("Every user except guest"),
    OWNER: t("The owner of the record being checked"),
  }[kind];
}

const readMembers = gql`query Members($id: ID, $nested: Boolean, $profiles: Boolean!, $search: String, $orderBy: Order, $first: Int, $after: String) {
  userGroup(id: $id) {
    members(includeSubgroups: $nested, search: $search, orderBy: $orderBy, first: $first, after: $after) { ...UserPageFields }
  }
} ${userPageFields}`;

/** @param {Api.UserGroup} group */
export function memberList(group) {
  const mayEdit = group.kind === "MANUAL" && mayChange("write", "groups", group);
  const hasSubgroups = Boolean(group.subgroups?.length);
  const start = { target: groupOption(group), organizationId: group.organization?.id };
  const depths = [
    { value: "", label: t("Direct members") },
    { value: "nested", label: t("With subgroups") },
  ];
  const add =
    mayEdit &&
    may("read", "users") &&
    button({ label: t("Add members"), icon: "plus", run: () => giveAccess("group", start) });
  return userList({
    count: (total) => plural(total, "{count} member", "{count} members"),
    filters: [hasSubgroups && { name: "depth", label: t("Which members"), options: depths }],
    tools: group.kind === "MANUAL" ? add : h("p.hint", {}, automaticMembers(group.kind)),
    async load(paging, { depth }) {
      const variables = { id: group.id, nested: Boolean(depth), profiles: may("read", "users"), ...paging };
      return found((await query(readMembers, variables)).userGroup?.members);
    },
    selectable: mayEdit && {
      nameOf: userCode,
      actions: (users) => [
        { label: t("Remove from the group"), kind: "danger", run: () => takeAccess("group", { ...start, users }) },
      ],
    },
    empty: emptyState(
      "group",
      t("No direct members"),
      hasSubgroups ? t("Choose “With subgroups” to see everyone who gets its roles.") : "",
    ),
  });
}
