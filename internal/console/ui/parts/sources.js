// What the pickers search.

import { may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { isSameText, matches } from "../core/text.js";
import { ownerName } from "./labels.js";

/** @import { Choice, Source } from "./picker.js" */

/**
 * @template Item
 * @param {{nodes: Item[], totalCount: number}} connection
 * @param {(item: Item) => Choice} toChoice
 */
function toChoices({ nodes, totalCount }, toChoice) {
  return { choices: nodes.map(toChoice), total: totalCount };
}

/**
 * @param {Choice[]} all
 * @returns {Source}
 */
export function fixedChoices(all) {
  return async (search) => {
    const choices = all.filter(({ label, detail }) => matches(search, label, detail));
    return { choices, total: choices.length };
  };
}

/**
 * Someone whose login name or address is the whole text comes first, or a short one could hide among thousands.
 * @param {string} search
 * @param {number} first
 * @param {string} [organizationId]
 */
export async function searchUsers(search, first, organizationId) {
  const answer = await query(
    gql`query UserChoices($filter: UserFilter, $texts: [String!]!, $first: Int) {
      users(filter: $filter, first: $first) { totalCount nodes { id code name } }
      matchUsers(texts: $texts) { users { id code name organization { id } } }
    }`,
    { filter: { search, organizationId }, texts: search ? [search] : [], first },
  );
  const exact = (answer.matchUsers.at(0)?.users ?? []).filter(
    ({ organization }) => !organizationId || organization.id === organizationId,
  );
  const others = answer.users.nodes.filter(({ id }) => !exact.some((user) => user.id === id));
  return { nodes: [...exact, ...others], totalCount: answer.users.totalCount };
}

/**
 * @param {{organizationId?: string, key?: "id" | "code"}} [options]
 * @returns {Source}
 */
export function userChoices({ organizationId, key = "id" } = {}) {
  return async (search) => {
    const users = await searchUsers(search, 30, organizationId);
    return toChoices(users, (user) => ({ ...userChoice(user), value: user[key] }));
  };
}

/** @param {import("./give-access.js").Person} user */
export function userChoice({ id, code, name }) {
  return { value: id, label: code, detail: name };
}

/** @type {import("./multi-picker.js").Matcher} */
export async function matchUsers(texts) {
  const answer = await query(
    gql`query MatchUsers($texts: [String!]!) { matchUsers(texts: $texts) { users { id code name } } }`,
    { texts },
  );
  return answer.matchUsers.map(({ users }) => users.map(userChoice));
}

/**
 * The roles that the signed-in user may give to someone of an organization.
 * @param {string} search
 * @param {string | null | undefined} organizationId
 */
export async function givableRoles(search, organizationId) {
  const answer = await query(
    gql`query GivableRoles($search: String, $organizationId: ID) {
      givableRoles(search: $search, organizationId: $organizationId, first: 30) { totalCount nodes { id code organization { name } } }
    }`,
    { search, organizationId },
  );
  return toChoices(answer.givableRoles, roleOption);
}

/** @type {typeof givableRoles} */
export async function givableGroups(search, organizationId) {
  const answer = await query(
    gql`query GivableGroups($search: String, $organizationId: ID) {
      givableGroups(search: $search, organizationId: $organizationId, first: 30) { totalCount nodes { id name organization { name } } }
    }`,
    { search, organizationId },
  );
  return toChoices(answer.givableGroups, groupOption);
}

/** @param {Api.Role} role */
export function roleOption(role) {
  return { value: role.id, label: role.code, detail: ownerName(role) };
}

/** @type {Source} */
export async function roleChoices(search) {
  const { roles } = await query(
    gql`query RoleChoices($search: String) {
      roles(search: $search, first: 30) { totalCount nodes { id code organization { name } } }
    }`,
    { search },
  );
  return toChoices(roles, roleOption);
}

/** @type {Source} */
export async function organizationChoices(search) {
  if (!may("read", "organizations")) return fixedChoices([organizationChoice(me.organization)])(search);
  const { organizations } = await query(
    gql`query OrganizationChoices($search: String) { organizations(search: $search, first: 30) { totalCount nodes { id name } } }`,
    { search },
  );
  return toChoices(organizations, organizationChoice);
}

/** @param {Api.Organization} organization */
export function organizationChoice({ id, name }) {
  return { value: id, label: name };
}

/**
 * @param {() => string} typeName
 * @param {"id" | "code"} [key]
 * @returns {Source}
 */
export function objectChoices(typeName, key = "id") {
  return async (search) => {
    const { aclObjectType } = await query(
      gql`query ObjectChoices($name: String, $search: String) {
        aclObjectType(name: $name) {
          own: objects(search: $search, builtIn: false, first: 30) { totalCount nodes { id code description organization { name } } }
          objects(search: $search, builtIn: true) { totalCount nodes { id code builtIn } }
        }
      }`,
      { name: typeName(), search },
    );
    const builtIn = found(aclObjectType?.objects);
    const { own } = /** @type {{own: Api.AclObjectConnection}} */ (/** @type {unknown} */ (aclObjectType));
    const objects = { nodes: [...own.nodes, ...builtIn.nodes], totalCount: own.totalCount + builtIn.totalCount };
    const { choices, total } = toChoices(objects, (object) => ({
      value: object[key],
      label: object.code,
      detail: [key === "id" && object.organization?.name, object.builtIn ? t("Built in") : object.description]
        .filter(Boolean)
        .join(" · "),
    }));
    // By code, several organizations' objects are one choice.
    const distinct = [...new Map(choices.map((choice) => [choice.value, choice])).values()];
    return { choices: distinct, total: total - choices.length + distinct.length };
  };
}

/**
 * Offers whatever is typed, for a user who may name records of a kind but not list them.
 * @type {Source}
 */
export async function typedChoice(search) {
  return { choices: search ? [{ value: search, label: search }] : [], total: 0 };
}

/** The object types as options. Someone who may not list them still gets the built-in one. */
export async function objectTypeOptions() {
  const types = may("read", "objects")
    ? (await query(gql`query ObjectTypeNames { aclObjectTypes { name } }`)).aclObjectTypes
    : [{ name: "Page" }];
  return types.map(({ name }) => ({ value: name, label: name }));
}

/** @param {Api.UserGroup} group */
export function groupOption(group) {
  return { value: group.id, label: group.name, detail: ownerName(group) };
}

/**
 * Also offers whatever is typed, for a record that may no longer exist.
 * @param {Source} source
 * @returns {Source}
 */
export function orTyped(source) {
  return async (search) => {
    const { choices, total } = await source(search);
    if (choices.some(({ label }) => isSameText(label, search))) return { choices, total };
    const typed = (await typedChoice(search)).choices;
    return { choices: [...choices, ...typed], total: total + typed.length };
  };
}
