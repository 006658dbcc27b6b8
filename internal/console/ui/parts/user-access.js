// A user's effective roles and permissions, on their own page and on an administrator's.

import { may, me } from "../core/account.js";
import { found, gql, pageOf, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { href } from "../core/router.js";
import { compareTexts, matches } from "../core/text.js";
import { emptyState } from "./feedback.js";
import {
  badge,
  chips,
  groupChip,
  objectIdentity,
  ownRecordsBadge,
  permissionChips,
  recordIdentity,
  untilBadge,
} from "./labels.js";
import { card, lines } from "./page.js";
import { pagedList } from "./paged-list.js";
import { objectCount } from "./words.js";

/** Set `$parents` for someone who may read groups. */
export const accessFields = gql`fragment AccessFields on User {
  directRoles { id }
  effectiveRoles { id code description ownRecordsOnly }
  groups { id name roles { id } parents @include(if: $parents) { id name roles { id } } }
  temporaryAccess { expiresAt role { id code } group { id name } }
  apiTokens { id name createdAt expiresAt }
  identities { issuer subject boundAt unboundAt }
}`;

/** @param {Api.User} user With `accessFields`. */
export function effectiveRolesCard({ code: userCode, effectiveRoles, directRoles, groups, temporaryAccess }) {
  const nearby = new Map(
    [...groups, ...groups.flatMap(({ parents }) => parents ?? [])].map((group) => [group.id, group]),
  );
  const items = effectiveRoles.map((held) => {
    const { id, code, description } = held;
    const through = [...nearby.values()].filter(({ roles }) => roles.some((role) => role.id === id)).map(groupChip);
    const until = temporaryAccess.find(({ role }) => role?.id === id)?.expiresAt;
    const direct = directRoles.some((role) => role.id === id) ? [until ? untilBadge(until) : badge(t("Direct"))] : [];
    const sources = [...direct, ...through];
    const otherwise = userCode === "supervisor" ? t("Holds every role") : t("Through a parent group");
    return [
      recordIdentity("roles", id, code, description),
      ownRecordsBadge(held),
      sources.length > 0 ? chips(sources, 3) : badge(otherwise),
    ];
  });
  return card(
    { title: t("Effective roles"), lead: t("Held directly or through groups.") },
    lines(items, t("No roles.")),
  );
}

export const permissionFields = gql`fragment PermissionFields on Permissions {
  read write create delete administer actions
  object { id code description builtIn objectType { name } }
}`;

/** @param {string} id */
export async function loadAccess(id) {
  const { access } = await query(
    gql`query Permissions($id: String!) { access(user: $id) { code allPermissions { ...PermissionFields } } } ${permissionFields}`,
    { id },
  );
  return found(access);
}

/**
 * A list of things about objects, all of which are at hand. The built-in objects come last.
 * @template {{object: Api.AclObject}} Item
 * @param {Omit<Parameters<typeof pagedList<Item>>[0], "load" | "count" | "search" | "orders"> & {load: (filters: Record<string, string>) => Promise<Item[]>}} options
 */
export function listByObject({ load, columns = [], ...options }) {
  return pagedList({
    ...options,
    count: objectCount,
    search: t("Search objects"),
    orders: [
      { value: "TYPE", label: t("By type") },
      { value: "KEY", label: t("By code") },
    ],
    async load({ search, orderBy, ...paging }, filters) {
      const wanted = (await load(filters)).filter(({ object }) =>
        matches(search, object.code, object.description, object.objectType.name),
      );
      wanted.sort(
        ({ object: a }, { object: b }) =>
          Number(a.builtIn) - Number(b.builtIn) ||
          (orderBy === "TYPE" && compareTexts(a.objectType.name, b.objectType.name)) ||
          compareTexts(a.code, b.code),
      );
      return pageOf(wanted, paging);
    },
    columns: [{ title: t("Object"), cell: ({ object }) => objectIdentity(object) }, ...columns],
  });
}

/** @param {Api.User} user */
export function permissionList({ id, code }) {
  /** @param {Api.Authorization} granted */
  function whyLinks(granted) {
    const question = { user: code, type: granted.object.objectType.name, object: granted.object.code };
    return permissionChips(granted, (permission) =>
      may("read", "checks") ? href("/check", { ...question, permission }) : undefined,
    );
  }

  return listByObject({
    title: id === me.id ? t("What you may do") : undefined,
    tools: may("read", "checks") && h("p.hint.push", {}, t("Choose a permission to see why it is granted.")),
    load: async () => (await loadAccess(id)).allPermissions,
    columns: [{ title: t("Allowed"), cell: whyLinks }],
    empty: emptyState("lock", t("No permissions")),
  });
}
