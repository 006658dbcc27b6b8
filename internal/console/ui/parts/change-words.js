// A change or a revision of the history in one sentence, made from its data so that it can be translated.

import { gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { formatList, plural, t } from "../core/messages.js";
import { capitalize } from "../core/text.js";
import { grantedNames } from "./labels.js";
import { permissionName, until } from "./words.js";

export const changeFields = gql`fragment ChangeFields on Change {
  revision at actor operation entityType entityId summary phrase names before after
}`;

export const revisionFields = gql`fragment RevisionFields on ChangeSet {
  revision changeCount reverts mainChange { ...ChangeFields }
}`;

/**
 * Gives nothing for a revision that lies outside the user's scope.
 * @param {string} revision
 */
export async function loadRevision(revision) {
  const { revisions } = await query(
    gql`query Revision($revision: Revision) {
      revisions(filter: { revision: $revision }) { nodes { ...RevisionFields } }
    } ${revisionFields} ${changeFields}`,
    { revision },
  );
  return revisions.nodes.at(0);
}

/** @param {string} field As in the history's JSON. */
export function fieldLabel(field) {
  /** @type {Record<string, string>} */
  const labels = {
    id: t("Id"),
    code: t("Code"),
    name: t("Name"),
    description: t("Description"),
    type: t("Type"),
    kind: t("Kind"),
    builtIn: t("Built in"),
    status: t("Status"),
    createdAt: t("Created"),
    expiresAt: t("Until"),
    firstName: t("First name"),
    lastName: t("Last name"),
    email: t("Email"),
    technical: t("Program"),
    hasPassword: t("Password"),
    contactDataId: t("Contact id"),
    externalId: t("External id"),
    defaultNodeId: t("Default node"),
    defaultDataArea: t("Default data area"),
    defaultPage: t("Default page"),
    locale: t("Locale"),
    timeZone: t("Time zone"),
    desktopDarkTheme: t("Dark theme"),
    desktopMenuBar: t("Menu bar"),
    accountLocked: t("Locked"),
    active: t("Active"),
    validated: t("Validated"),
    archived: t("Archived"),
    allowMultiLogin: t("Several sessions at once"),
    overridesOnly: t("Only overrides give access"),
    validFrom: t("Valid from"),
    validTo: t("Valid until"),
    bypassAcl: t("Passes every check"),
    packageName: t("Package"),
    className: t("Class name"),
    objectKey: t("Key for your application"),
    actions: t("Actions"),
    userId: t("User"),
    userTypeId: t("User type"),
    roleId: t("Role"),
    grantableRoleId: t("May give"),
    groupId: t("Group"),
    subgroupId: t("Subgroup"),
    parentId: t("Parent"),
    organizationId: t("Organization"),
    objectId: t("Object"),
    objectTypeId: t("Object type"),
    key: t("Key"),
    resourceId: t("Resource"),
    hasResources: t("Has resources"),
    creatorRoleId: t("Creator's role"),
    ownRecordsOnly: t("Own records only"),
  };
  return labels[field] ?? capitalize(permissionName(field));
}

/** @param {Api.Change} change */
export function changedFields({ before, after }) {
  const fields = new Set([...Object.keys(before ?? {}), ...Object.keys(after ?? {})]);
  return [...fields].filter((field) => JSON.stringify(before?.[field]) !== JSON.stringify(after?.[field]));
}

/**
 * Such as a sign-out. It has no state before and after, and cannot be undone.
 * @param {Api.Change} change
 */
export const isEvent = ({ after }) => Boolean(after?.subjectId);

/** @param {Api.Change} change */
function recordName({ entityType, names: [name] }) {
  /** @type {Record<string, string>} */
  const phrases = {
    Organization: t("organization {name}", { name }),
    UserType: t("user type {name}", { name }),
    User: t("user {name}", { name }),
    Role: t("role {name}", { name }),
    UserGroup: t("group {name}", { name }),
    AclObjectType: t("object type {name}", { name }),
    AclObject: t("object {name}", { name }),
    Resource: t("resource {name}", { name }),
  };
  return phrases[entityType] ?? name;
}

/** @param {Api.Permissions} grant */
function permissionsIn(grant) {
  return formatList(grantedNames({ ...grant, actions: grant.actions ?? [] }).map(permissionName)) || t("nothing");
}

/** @type {Record<Api.Phrase, (names: string[], change: Api.Change) => string>} */
const sentences = {
  CREATED: (_, change) => t("Created {record}", { record: recordName(change) }),
  DELETED: (_, change) => t("Deleted {record}", { record: recordName(change) }),
  CHANGED: (_, change) =>
    t("Changed {record}: {fields}", {
      record: recordName(change),
      fields: formatList(changedFields(change).map(fieldLabel)),
    }),
  ROLE_GIVEN: ([user, role]) => t("Gave role {role} to user {user}", { user, role }),
  ROLE_TAKEN: ([user, role]) => t("Took role {role} from user {user}", { user, role }),
  MEMBER_ADDED: ([user, group]) => t("Added user {user} to group {group}", { user, group }),
  MEMBER_REMOVED: ([user, group]) => t("Removed user {user} from group {group}", { user, group }),
  GROUP_ROLE_GIVEN: ([group, role]) => t("Gave role {role} to group {group}", { group, role }),
  GROUP_ROLE_TAKEN: ([group, role]) => t("Took role {role} from group {group}", { group, role }),
  SUBGROUP_ADDED: ([group, parent]) => t("Put group {group} inside group {parent}", { group, parent }),
  SUBGROUP_REMOVED: ([group, parent]) => t("Took group {group} out of group {parent}", { group, parent }),
  GRANTABLE_ADDED: ([role, other]) => t("Let holders of role {role} give role {other}", { role, other }),
  GRANTABLE_REMOVED: ([role, other]) => t("Stopped holders of role {role} from giving role {other}", { role, other }),
  ENTRY_SET: ([role, object], { after }) =>
    t("Set what role {role} may do on {object}: {permissions}", { role, object, permissions: permissionsIn(after) }),
  ENTRY_REMOVED: ([role, object]) => t("Removed all that role {role} may do on {object}", { role, object }),
  OVERRIDE_SET: ([user, object], { after }) =>
    t("Set the override of user {user} on {object}: {permissions}", {
      user,
      object,
      permissions: permissionsIn(after),
    }),
  OVERRIDE_CLEARED: ([user, object]) => t("Cleared the override of user {user} on {object}", { user, object }),
  SHARED_WITH_USER: ([user, resource, role]) =>
    t("Shared {resource} with user {user} as {role}", { user, resource, role }),
  UNSHARED_WITH_USER: ([user, resource, role]) =>
    t("Stopped sharing {resource} with user {user} as {role}", { user, resource, role }),
  SHARED_WITH_GROUP: ([group, resource, role]) =>
    t("Shared {resource} with group {group} as {role}", { group, resource, role }),
  UNSHARED_WITH_GROUP: ([group, resource, role]) =>
    t("Stopped sharing {resource} with group {group} as {role}", { group, resource, role }),
  PASSWORD_SET: ([user]) => t("Set the password of user {user}", { user }),
  PASSWORD_REMOVED: ([user]) => t("Removed the password of user {user}", { user }),
  SESSIONS_ENDED: ([user]) => t("Ended sessions of user {user}", { user }),
  REFRESH_TOKEN_REUSED: ([user]) =>
    t("Ended a session of user {user}, because its refresh token was used twice", { user }),
  SIGNED_OUT: ([user]) => t("User {user} signed out", { user }),
  USER_RESTORED: ([user]) => t("Restored user {user} without a password, sessions or tokens", { user }),
  API_TOKEN_MADE: ([user, name]) => withDetail(t("Made an API token for user {user}", { user }), name),
  API_TOKEN_REVOKED: ([user, name]) => withDetail(t("Revoked an API token of user {user}", { user }), name),
  API_TOKENS_REVOKED: ([user]) => t("Revoked the API tokens of user {user}", { user }),
  UPDATE_TOKEN_ISSUED: ([user]) => t("Made a password link for user {user}", { user }),
  UPDATE_TOKEN_ENDED: ([user]) => t("Ended the password link of user {user}", { user }),
  IDENTITY_BOUND: ([user, ...identity]) =>
    withDetail(t("Bound an identity to user {user}", { user }), identity.join(" · ")),
  IDENTITY_UNBOUND: ([user, ...identity]) =>
    withDetail(t("Unbound an identity from user {user}", { user }), identity.join(" · ")),
  HANDED_TO_PROVISIONING: ([user]) => t("Handed user {user} over to provisioning", { user }),
  USER_ERASED: ([user]) => t("Erased the personal data of user {user}", { user }),
  NAME_FORMATTED: ([user]) => t("Took the name of user {user} from the identity provider", { user }),
  SIGNING_KEY_MADE: () => t("Made a new key for signing access tokens"),
  CLASSES_PUBLISHED: ([source]) => t("Published the classes of {source}", { source }),
};

/** @type {(sentence: string, detail?: string) => string} */
const withDetail = (sentence, detail) => (detail ? t("{sentence} ({detail})", { sentence, detail }) : sentence);

/** @param {Api.Change} change With `changeFields`. */
export function changeText(change) {
  const { phrase, names, summary, before, after } = change;
  if (!phrase) return summary;
  const end = after?.expiresAt ? until(after.expiresAt) : after && before?.expiresAt && t("No end");
  return withDetail(sentences[phrase](names, change), end);
}

/** @param {Api.ChangeSet} set With `revisionFields`. */
export function revisionText({ mainChange, changeCount }) {
  const more =
    changeCount > 1 && h("small", {}, plural(changeCount - 1, "and {count} more change", "and {count} more changes"));
  return [changeText(mainChange), " ", more];
}
