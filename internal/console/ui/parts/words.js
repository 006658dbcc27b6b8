// The words that several pages share.

import { guards } from "../core/account.js";
import { formatDateTime } from "../core/format.js";
import { plural, t } from "../core/messages.js";

/** @param {string} permission A flag, or the key of an action, which stays as it is. */
export function permissionName(permission) {
  const names = {
    read: t("read"),
    write: t("write"),
    create: t("create"),
    delete: t("delete"),
    administer: t("administer"),
  };
  return new Map(Object.entries(names)).get(permission) ?? permission;
}

/** @param {string} code That of one of the objects that guard the API. */
export function guardName(code) {
  const names = {
    [guards.users]: t("Users"),
    [guards.userTypes]: t("User types"),
    [guards.organizations]: t("Organizations"),
    [guards.groups]: t("Groups"),
    [guards.roles]: t("Roles"),
    [guards.objects]: t("Objects"),
    [guards.entries]: t("Permissions"),
    [guards.checks]: t("Check access"),
    [guards.history]: t("History"),
  };
  return names[code] ?? code;
}

/** @param {number} count */
export const userCount = (count) => plural(count, "{count} user", "{count} users");
/** @param {number} count */
export const roleCount = (count) => plural(count, "{count} role", "{count} roles");
/** @param {number} count */
export const groupCount = (count) => plural(count, "{count} group", "{count} groups");
/** @param {number} count */
export const objectCount = (count) => plural(count, "{count} object", "{count} objects");
/** @param {number} count */
export const andMore = (count) => plural(count, "And {count} other.", "And {count} others.");
/** @param {string} instant */
export const until = (instant) => t("Until {time}", { time: formatDateTime(instant) });
