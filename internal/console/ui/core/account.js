// The signed-in user: who they are, what they may do, and their preferences.
import { gql, mutate, query } from "./api.js";
import { useLocales } from "./messages.js";
import { storedSession } from "./session.js";
import { oneAtATime } from "./timing.js";

export const flags = /** @type {const} */ (["read", "write", "create", "delete", "administer"]);

/** The objects that guard the API. */
export const guards = {
  users: "sUserPage",
  userTypes: "sUserTypePage",
  organizations: "sOrganizationPage",
  groups: "sUserGroupPage",
  roles: "sRolePage",
  objects: "sAclObjectTypePage",
  entries: "sAclEntryPage",
  checks: "sAccessCheckPage",
  history: "sHistoryPage",
};

/** @typedef {typeof flags[number]} Flag */
/** @typedef {keyof typeof guards} Guard */
/** @typedef {Partial<Pick<Api.User, "locale" | "timeZone" | "desktopDarkTheme">>} Preferences */

const checks = Object.values(guards).flatMap((object) => flags.map((permission) => ({ object, permission })));
const events = new EventTarget();

/** The placeholders are replaced by `loadAccount`, which runs before any signed-in view. */
export let me = /** @type {Api.User} */ ({});
export let serverInfo = /** @type {Api.ServerInfo} */ ({});
/** Everything that the user may do with the guards, as "permission object". */
export let rights = /** @type {string[]} */ ([]);
/** Whether the user has a resource to see or to create, or manages them. */
export let usesResources = false;

/** `me` is the account as the server last gave it, with the preferences that are still being saved on top. */
let confirmed = me;
/** @type {Set<Preferences>} */
const beingSaved = new Set();
// Requests are queued, or a slow one could undo a later one, here or on the server.
const enqueue = oneAtATime();

export const loadAccount = () => enqueue(readAccount);

async function readAccount() {
  const data = await query(
    gql`query Account($checks: [CheckInput!]!) {
      me {
        id code name globalSupervisor defaultPage hasPassword locale timeZone desktopDarkTheme
        organization { id name } userType { bypassAcl } power { globalRoles }
      }
      serverInfo { version defaultAdminPassword singleSignOnUrl }
      canAll(checks: $checks)
      creatableObjects { id }
    }`,
    { checks },
  );
  const hasAny = data.creatableObjects.length > 0 || isManager(data.me) || (await seesAResource());
  // The user may have signed out while this was under way.
  if (data.me.id !== storedSession()?.userId) return;
  rights = checks
    .filter((_, index) => data.me.globalSupervisor || data.canAll[index])
    .map(({ permission, object }) => `${permission} ${object}`);
  usesResources = hasAny;
  serverInfo = data.serverInfo;
  confirmed = data.me;
  await updateMe();
}

/** The server looks through the whole organization for this, so it is asked last. */
async function seesAResource() {
  const { browseResources } = await query(gql`query AnyResource { browseResources(first: 1) { nodes { id } } }`);
  return browseResources.nodes.length > 0;
}

/** @param {Api.User} user */
const isManager = (user) =>
  user.globalSupervisor || Boolean(user.power?.globalRoles.includes("global_resource_manager"));

async function updateMe() {
  me = Object.assign({}, confirmed, ...beingSaved);
  const theme = me.desktopDarkTheme ? "dark" : "light";
  document.documentElement.dataset.theme = theme;
  localStorage.setItem("rolegraph.theme", theme);
  await useLocales([me.locale]);
  events.dispatchEvent(new Event("change"));
}

/** @param {() => void} listener */
export function onAccountChange(listener) {
  events.addEventListener("change", listener);
}

/**
 * Decides only what is offered. The server decides what is allowed.
 * @param {Flag} permission
 * @param {Guard} guard
 */
export function may(permission, guard) {
  return rights.includes(`${permission} ${guards[guard]}`);
}

/** Whether the user passes every guard on resources, in every organization. */
export const managesResources = () => isManager(me);

/** For a query that leaves out what the user may not read, by variables named like the guards. */
export function readableGuards() {
  return Object.fromEntries(Object.keys(guards).map((guard) => [guard, may("read", /** @type {Guard} */ (guard))]));
}

/**
 * As `may`, for a record that could be shared: only a global supervisor changes those.
 * @param {Flag} permission
 * @param {Guard} guard
 * @param {{organization: unknown}} record
 */
export function mayChange(permission, guard, record) {
  return may(permission, guard) && (record.organization !== null || me.globalSupervisor);
}

/**
 * Applies preferences at once, and takes them back if they cannot be saved.
 * @param {Preferences} input
 */
export function savePreferences(input) {
  beingSaved.add(input);
  void updateMe();
  return enqueue(async () => {
    try {
      const { updatePreferences } = await mutate(
        gql`mutation Preferences($input: PreferencesInput!) {
          updatePreferences(input: $input) { locale timeZone desktopDarkTheme }
        }`,
        { input },
      );
      confirmed = { ...confirmed, ...updatePreferences };
    } finally {
      beingSaved.delete(input);
      await updateMe();
    }
  });
}
