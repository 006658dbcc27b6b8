// How records and permissions look inside lists and sentences.
import { flags, may } from "../core/account.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { href } from "../core/router.js";
import { icon } from "./icons.js";
import { guardName, permissionName, until } from "./words.js";

/** @import { Content } from "../core/dom.js" */

/** @typedef {"users" | "groups" | "roles" | "organizations" | "objects"} Kind */

const kindIcons = /** @type {const} */ ({
  users: "user",
  groups: "group",
  roles: "role",
  organizations: "organization",
  objects: "object",
  resources: "resource",
});

/**
 * @param {string} text
 * @param {"good" | "warn" | "bad" | "info"} [tone]
 */
export function badge(text, tone) {
  return h("span.badge", { class: tone }, text);
}

/** @param {string} name */
export function avatar(name) {
  const words = name.match(/[\p{L}\p{N}]+/gu) ?? ["?"];
  const initials = [words[0], ...words.slice(1).slice(-1)].map((word) => [...word][0].toUpperCase()).join("");
  const element = h("span.avatar", { "aria-hidden": "true", "data-initials": initials });
  // From the initials, so that a person keeps their colour where only their code is known.
  element.style.setProperty(
    "--hue",
    String([...initials].reduce((hue, letter) => (hue * 7 + letter.charCodeAt(0) * 53) % 360, 0)),
  );
  return element;
}

/** @param {keyof typeof kindIcons} kind */
export function kindTile(kind) {
  return h("span.tile", { class: kind }, icon(kindIcons[kind]));
}

/**
 * The address of a record's page, if the user may open it.
 * @param {Kind} kind
 * @param {string} id
 */
export function addressOf(kind, id) {
  return may("read", kind) ? href(`/${kind}/${id}`) : undefined;
}

/**
 * @param {string | undefined} address
 * @param {...Content} content
 */
export function linkIf(address, ...content) {
  return address ? h("a", { href: address }, ...content) : h("span", {}, ...content);
}

/**
 * @param {Kind} kind
 * @param {string} id
 * @param {string} name
 */
export function recordChip(kind, id, name) {
  const chip = linkIf(addressOf(kind, id), icon(kindIcons[kind]), h("span", {}, name));
  chip.classList.add("chip", kind);
  return chip;
}

/** @param {Api.Role} role */
export const roleChip = (role) => recordChip("roles", role.id, role.code);
/** @param {Api.UserGroup} group */
export const groupChip = (group) => recordChip("groups", group.id, group.name);
/** @param {Api.Role} role */
export const ownRecordsBadge = ({ ownRecordsOnly }) => ownRecordsOnly && badge(t("Own records only"), "warn");
/** @param {Api.Organization} organization */
export const organizationLink = ({ id, name }) => linkIf(addressOf("organizations", id), name);

/** Stands where a value is absent. */
export const none = () => h("span.muted", {}, "—");

/**
 * @param {Node[]} items
 * @param {number} [most] The rest is shown as a count.
 */
export function chips(items, most = items.length) {
  if (items.length === 0) return none();
  return h("span.chips", {}, items.slice(0, most), items.length > most && badge(`+${items.length - most}`));
}

/**
 * A picture, a name and a second line: the first cell of a row.
 * @param {Node | null} picture
 * @param {Content} name
 * @param {string | null} [detail]
 */
export function identity(picture, name, detail) {
  return h("span.identity", {}, picture, h("span", {}, h("strong", {}, name), detail && h("small", {}, detail)));
}

/**
 * @param {Kind} kind
 * @param {string} id
 * @param {Content} name
 * @param {string} detail
 */
export function recordIdentity(kind, id, name, detail) {
  return identity(kindTile(kind), linkIf(addressOf(kind, id), name), detail);
}

/** @param {Api.User} user */
export function userIdentity({ id, name, code }) {
  return identity(avatar(name), linkIf(addressOf("users", id), name), code);
}

/** @param {Api.User} user */
export function userStatus({ enabled, archived, accountLocked }) {
  const text = enabled ? t("Enabled") : archived ? t("Archived") : accountLocked ? t("Locked") : t("Disabled");
  return h("span.status", { class: enabled ? "good" : "bad" }, text);
}

/** @param {{organization: Api.Organization | null}} record */
export function ownerName({ organization }) {
  return organization?.name ?? t("Shared");
}

/** @param {{organization: Api.Organization | null}} record */
export function ownerLabel({ organization }) {
  return organization ? organizationLink(organization) : badge(t("Shared"), "info");
}

/** @param {string} instant */
export function untilBadge(instant) {
  return h("span.badge.warn", {}, icon("clock"), until(instant));
}

/**
 * The flag names and action keys that are granted.
 * @param {Api.Permissions} permissions
 */
export function grantedNames(permissions) {
  return [...flags.filter((flag) => permissions[flag]), ...permissions.actions];
}

/**
 * @param {Api.Permissions} permissions
 * @param {(permission: string) => string | undefined} [addressFor]
 */
export function permissionChips(permissions, addressFor) {
  const items = grantedNames(permissions).map((name) => linkIf(addressFor?.(name), permissionName(name)));
  for (const item of items) item.classList.add("badge", "info");
  return items.length > 0 ? chips(items) : badge(t("Nothing allowed"), "bad");
}

/**
 * @param {string[]} gained
 * @param {string[]} lost
 */
export function changeChips(gained, lost) {
  return chips([
    ...gained.map((name) => badge(`+ ${permissionName(name)}`, "good")),
    ...lost.map((name) => badge(`− ${permissionName(name)}`, "bad")),
  ]);
}

/** @param {Pick<Api.Power, "pages" | "globalRoles" | "bypassAcl">} power */
export function powerChips({ pages, globalRoles, bypassAcl }) {
  // Either of these two covers every page.
  const coversAll = bypassAcl || globalRoles.includes("global_supervisor");
  return chips([
    ...globalRoles.map((code) => badge(code, "bad")),
    ...(bypassAcl ? [badge(t("Passes every check"), "bad")] : []),
    ...(coversAll ? [] : pages.map((code) => badge(guardName(code), "info"))),
  ]);
}

/** @param {Api.AclObject} object */
export function objectIdentity({ code, description, builtIn, objectType }) {
  const note = builtIn ? badge(t("Built in")) : objectType.name !== "Page" && badge(objectType.name);
  return identity(null, [code, " ", note], builtIn ? guardName(code) : description);
}
