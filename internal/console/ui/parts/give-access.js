// Giving a role or a place in a group to some users, and taking it back, in one revision.

import { me } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { changeForm } from "./change-form.js";
import { showSaved } from "./changes.js";
import { pickSeveral } from "./multi-picker.js";
import { pickOne } from "./picker.js";
import { givableGroups, givableRoles, matchUsers, userChoice, userChoices } from "./sources.js";

/** @import { Choice } from "./picker.js" */
/** @typedef {"role" | "group"} LinkKind */
/** @typedef {Pick<Api.User, "id" | "code"> & {name?: string}} Person */

const documents = {
  role: {
    give: gql`mutation GiveRole($id: ID!, $userIds: [ID!]!, $expiresAt: DateTime) {
      addRoleHolders(roleId: $id, userIds: $userIds, expiresAt: $expiresAt) { __typename }
    }`,
    take: gql`mutation TakeRole($id: ID!, $userIds: [ID!]!) { removeRoleHolders(roleId: $id, userIds: $userIds) { __typename } }`,
  },
  group: {
    give: gql`mutation AddMembers($id: ID!, $userIds: [ID!]!, $expiresAt: DateTime) {
      addGroupMembers(groupId: $id, userIds: $userIds, expiresAt: $expiresAt) { __typename }
    }`,
    take: gql`mutation RemoveMembers($id: ID!, $userIds: [ID!]!) { removeGroupMembers(groupId: $id, userIds: $userIds) { __typename } }`,
  },
};

/** @param {LinkKind} kind */
export function linkWords(kind) {
  return kind === "role"
    ? {
        noun: t("Role"),
        give: t("Give a role"),
        take: t("Take a role"),
        given: t("The role was given."),
        taken: t("The role was taken."),
      }
    : {
        noun: t("Group"),
        give: t("Add to a group"),
        take: t("Remove from a group"),
        given: t("Added to the group."),
        taken: t("Removed from the group."),
      };
}

/**
 * What can be given depends on the organization of those who get it, so it is looked up for the first of them.
 * @param {LinkKind} kind
 * @returns {import("./picker.js").FormSource}
 */
function givableTo(kind) {
  return async (search, { userIds: [id] }) => {
    const answer =
      id && (await query(gql`query UserOrganization($id: ID) { user(id: $id) { organization { id } } }`, { id }));
    return (kind === "role" ? givableRoles : givableGroups)(search, answer?.user?.organization.id);
  };
}

/**
 * @typedef {object} Start
 * @property {Person[]} [users]
 * @property {Choice} [target] The role or group.
 * @property {string} [organizationId] Whose users to offer.
 */

/**
 * @param {LinkKind} kind
 * @param {Start} start
 * @returns {import("./form.js").Fields}
 */
function whoAndWhat(kind, { users = [], target, organizationId }) {
  const required = { required: true, affectsAccess: true };
  return [
    {
      name: "userIds",
      label: t("Users"),
      hint: t("Search, or paste a list of login names or email addresses."),
      ...required,
      ...pickSeveral(userChoices({ organizationId }), { chosen: users.map(userChoice), match: matchUsers }),
    },
    {
      name: "id",
      label: linkWords(kind).noun,
      attributes: { autofocus: users.length > 0 },
      ...required,
      ...pickOne(givableTo(kind), target),
    },
  ];
}

/**
 * @param {LinkKind} kind
 * @param {Start & {isTemporary?: boolean}} [start]
 */
export async function giveAccess(kind, start = {}) {
  const words = linkWords(kind);
  const saved = await changeForm({
    title: words.give,
    confirmLabel: t("Give access"),
    fields: [
      ...whoAndWhat(kind, start),
      {
        name: "expiresAt",
        label: t("Until"),
        type: "datetime",
        required: start.isTemporary,
        affectsAccess: true,
        hint: t("In the time zone {zone}. It also replaces the end for those who have this already.", {
          zone: me.timeZone,
        }),
      },
    ],
    change: (variables) => ({ document: documents[kind].give, variables }),
  });
  return showSaved(saved, words.given);
}

/**
 * @param {LinkKind} kind
 * @param {Start} start
 */
export async function takeAccess(kind, start) {
  const words = linkWords(kind);
  const saved = await changeForm({
    title: words.take,
    confirmLabel: t("Take access"),
    fields: whoAndWhat(kind, start),
    change: (variables) => ({ document: documents[kind].take, variables }),
  });
  return showSaved(saved, words.taken);
}
