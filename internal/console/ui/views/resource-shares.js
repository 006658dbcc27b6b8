// The shares of a resource: listing, giving, removing and leaving them.

import { me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { plural, rich, t } from "../core/messages.js";
import { changeForm } from "../parts/change-form.js";
import { reviewChange, showSaved } from "../parts/changes.js";
import { iconButton } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { avatar, chips, identity, kindTile, roleChip, untilBadge } from "../parts/labels.js";
import { pickSeveral } from "../parts/multi-picker.js";
import { pagedList } from "../parts/paged-list.js";
import { pickOne } from "../parts/picker.js";
import { refOf, resourceChip, resourceFields, resourceName } from "../parts/resources.js";
import { fixedChoices } from "../parts/sources.js";

const readShares = gql`query Shares($ref: ResourceRef!, $first: Int, $after: String) {
  resource(ref: $ref) {
    shares(first: $first, after: $after) {
      totalCount
      pageInfo { hasNextPage endCursor }
      nodes { expiresAt with { id isGroup code name } role { id code } resource { ...ResourceFields } }
    }
  }
} ${resourceFields}`;

const readRoles = gql`query ShareableRoles($ref: ResourceRef!) { resource(ref: $ref) { shareableRoles { id code description } } }`;

const readCandidates = gql`query ShareCandidates($ref: ResourceRef!, $search: String!) {
  resource(ref: $ref) { candidates(search: $search) { id isGroup code name } }
}`;

const share = gql`mutation Share($ref: ResourceRef!, $roleId: ID!, $userIds: [ID!], $groupIds: [ID!], $expiresAt: DateTime) {
  share(ref: $ref, roleId: $roleId, userIds: $userIds, groupIds: $groupIds, expiresAt: $expiresAt) { __typename }
}`;

const unshare = gql`mutation Unshare($ref: ResourceRef!, $roleId: ID, $userIds: [ID!], $groupIds: [ID!]) {
  unshare(ref: $ref, roleId: $roleId, userIds: $userIds, groupIds: $groupIds) { __typename }
}`;

/** @param {Api.Sharee[]} sharees */
function idsOf(sharees) {
  /** @param {boolean} ofGroups */
  const ids = (ofGroups) => sharees.filter(({ isGroup }) => isGroup === ofGroups).map(({ id }) => id);
  return { userIds: ids(false), groupIds: ids(true) };
}

/** @param {Api.Sharee} sharee */
const shareeDetail = ({ isGroup, code }) => (isGroup ? t("Group") : code);

/** @param {Api.Resource} resource */
export async function shareResource(resource) {
  const ref = refOf(resource);
  const roles = found((await query(readRoles, { ref })).resource?.shareableRoles);
  /** @type {Map<string, Api.Sharee>} */
  const offered = new Map();

  /** @param {string} search */
  async function candidates(search) {
    const sharees = found((await query(readCandidates, { ref, search })).resource?.candidates);
    for (const sharee of sharees) offered.set(sharee.id, sharee);
    const choices = sharees.map((sharee) => ({ value: sharee.id, label: sharee.name, detail: shareeDetail(sharee) }));
    return { choices, total: choices.length };
  }

  const required = { required: true, affectsAccess: true };
  const saved = await changeForm({
    title: t("Share {name}", { name: resourceName(resource) }),
    confirmLabel: t("Share"),
    intro: t("They get the role on this resource and on all inside it."),
    fields: [
      {
        name: "with",
        label: t("People and groups"),
        hint: t("Search by name, or by a whole email address."),
        ...required,
        ...pickSeveral(candidates),
      },
      {
        name: "roleId",
        label: t("Role"),
        hint: roles.length > 0 ? t("Only the roles that you may share here.") : t("You may share no role here."),
        ...required,
        ...pickOne(
          fixedChoices(roles.map(({ id, code, description }) => ({ value: id, label: code, detail: description }))),
        ),
      },
      {
        name: "expiresAt",
        label: t("Until"),
        type: "datetime",
        affectsAccess: true,
        hint: t("In the time zone {zone}. It also replaces the end for those who have this already.", {
          zone: me.timeZone,
        }),
      },
    ],
    change({ with: ids, ...values }) {
      const sharees = ids.map((/** @type {string} */ id) => offered.get(id));
      return { document: share, variables: { ref, ...values, ...idsOf(sharees) } };
    },
  });
  await showSaved(saved, t("{name} was shared.", { name: resourceName(resource) }));
}

/** @param {Api.Share} removed */
async function removeShare({ resource, role, with: sharee }) {
  const words = { name: sharee.name, role: role.code, resource: resourceName(resource) };
  const intro = h("p", {}, t("{name} will no longer have the role {role} on {resource}.", words));
  const saved = await reviewChange(
    { document: unshare, variables: { ref: refOf(resource), roleId: role.id, ...idsOf([sharee]) } },
    { title: t("Remove share?"), confirmLabel: t("Remove share"), danger: true, intro },
  );
  await showSaved(saved, t("The share was removed."));
}

/** @param {Api.Resource} resource */
export async function leaveResource(resource) {
  const name = resourceName(resource);
  const intro = h("p", {}, t("This removes your own shares on it. What you have in other ways stays."));
  const saved = await reviewChange(
    { document: unshare, variables: { ref: refOf(resource), userIds: [me.id] } },
    { title: t("Leave {name}?", { name }), confirmLabel: t("Leave"), danger: true, intro },
  );
  await showSaved(saved, t("The share was removed."));
}

/** @param {Api.Resource} resource */
export const inheritedFrom = (resource) =>
  h("small", {}, rich("Inherited from {resource}", { resource: resourceChip(resource) }));

/** @param {Api.Resource} resource */
export function shareList(resource) {
  /** @param {Api.Share} each */
  const isInherited = (each) => each.resource.id !== resource.id;
  return pagedList({
    title: t("Shared with"),
    count: (total) => plural(total, "{count} share", "{count} shares"),
    search: false,
    orders: [],
    load: async (paging) => found((await query(readShares, { ref: refOf(resource), ...paging })).resource?.shares),
    columns: [
      {
        title: t("Who"),
        cell: ({ with: sharee }) =>
          identity(sharee.isGroup ? kindTile("groups") : avatar(sharee.name), sharee.name, shareeDetail(sharee)),
      },
      {
        title: t("Role"),
        cell: (each) =>
          chips([
            roleChip(each.role),
            ...(each.expiresAt ? [untilBadge(each.expiresAt)] : []),
            ...(isInherited(each) ? [inheritedFrom(each.resource)] : []),
          ]),
      },
      {
        title: t("Remove share"),
        kind: "controls",
        cell: (each) =>
          !isInherited(each) &&
          iconButton(
            "close",
            t("Remove the share of {name} as {role}", { name: each.with.name, role: each.role.code }),
            () => removeShare(each),
          ),
      },
    ],
    empty: emptyState("group", t("Not shared with anyone")),
  });
}
