// The checkbox matrices of a user's groups and roles.
import { allPages, found, gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { choiceMatrix, groupChoice, roleChoice } from "../parts/choice-matrix.js";
import { badge, untilBadge } from "../parts/labels.js";

const readGroups = gql`query UserGroupMatrix($id: ID, $after: String) {
  user(id: $id) {
    version
    temporaryAccess { expiresAt group { id } }
    groupMatrix(after: $after) {
      pageInfo { hasNextPage endCursor }
      nodes { checked editable group { id name description kind organization { name } } }
    }
  }
}`;

const readRoles = gql`query UserRoleMatrix($id: ID, $after: String) {
  user(id: $id) {
    version
    effectiveRoles { id }
    temporaryAccess { expiresAt role { id } }
    roleMatrix(after: $after) {
      pageInfo { hasNextPage endCursor }
      nodes { checked editable role { id code description organization { name } } }
    }
  }
}`;

const saveGroups = gql`mutation SaveUserGroups($id: ID!, $ids: [ID!]!, $among: [ID!], $version: Int) {
  saveUserGroups(userId: $id, groupIds: $ids, among: $among, expectedVersion: $version) { __typename }
}`;

const saveRoles = gql`mutation SaveUserRoles($id: ID!, $ids: [ID!]!, $among: [ID!], $version: Int) {
  saveUserRoles(userId: $id, roleIds: $ids, among: $among, expectedVersion: $version) { __typename }
}`;

/**
 * @param {Api.User} user
 * @param {import("../parts/choice-matrix.js").Choice} choice
 */
function withEnd({ temporaryAccess }, choice) {
  const end = temporaryAccess.find(({ role, group }) => (role ?? group)?.id === choice.id);
  return end ? { ...choice, note: untilBadge(end.expiresAt) } : choice;
}

/** @param {string} id */
export function groupMatrix(id) {
  async function load() {
    const pages = await allPages(async (after) => {
      const user = found((await query(readGroups, { id, after })).user);
      return { user, ...found(user.groupMatrix) };
    });
    const { user } = pages[0];
    return {
      version: user.version,
      choices: pages.flatMap(({ nodes }) => nodes).map((box) => withEnd(user, groupChoice(box))),
    };
  }
  const lead = t("A member gets the roles of a group and of its parents.");
  return choiceMatrix({ recordId: id, noun: "group", lead, load, document: saveGroups });
}

/** @param {string} id */
export function roleMatrix(id) {
  async function load() {
    const pages = await allPages(async (after) => {
      const user = found((await query(readRoles, { id, after })).user);
      return { user, ...found(user.roleMatrix) };
    });
    const { user } = pages[0];
    const held = new Set(user.effectiveRoles.map((role) => role.id));
    const choices = pages
      .flatMap(({ nodes }) => nodes)
      .map((box) =>
        withEnd(user, {
          ...roleChoice(box),
          note: !box.checked && held.has(box.role.id) && badge(t("Inherited"), "info"),
        }),
      );
    return { version: user.version, choices };
  }
  const lead = t("Tick the roles that this user holds directly.");
  return choiceMatrix({ recordId: id, noun: "role", lead, load, document: saveRoles });
}
