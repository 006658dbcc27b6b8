// What an administrator should know at a glance: how much there is, what has changed, what ends soon, and who has power.

import { may, readableGuards } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { endOfDay, formatDateTime, today } from "../core/format.js";
import { formatNumber, plural, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { watch } from "../core/updates.js";
import { changeFields, revisionFields } from "../parts/change-words.js";
import { emptyState } from "../parts/feedback.js";
import { historyRows } from "../parts/history-list.js";
import {
  badge,
  chips,
  groupChip,
  identity,
  kindTile,
  powerChips,
  roleChip,
  untilBadge,
  userIdentity,
} from "../parts/labels.js";
import { card, lines, page, tabs } from "../parts/page.js";
import { pagedList } from "../parts/paged-list.js";
import { userList } from "../parts/user-list.js";

const soonDays = 30;

const readSummary = gql`query Overview(
  $soon: DateTime, $groups: Boolean!, $roles: Boolean!, $organizations: Boolean!, $objects: Boolean!, $checks: Boolean!, $history: Boolean!
) {
  users(first: 1) { totalCount }
  userGroups(first: 1) @include(if: $groups) { totalCount }
  roles(first: 1) @include(if: $roles) { totalCount }
  organizations(first: 1) @include(if: $organizations) { totalCount }
  aclObjectTypes @include(if: $objects) { objects(builtIn: false, first: 1) { totalCount } }
  expiries(before: $soon, first: 6) { totalCount nodes { expiresAt user { id code name } role { id code } group { id name } } }
  privilegedUsers(first: 6) @include(if: $checks) { totalCount nodes { id code name power { pages globalRoles bypassAcl } } }
  revisions(first: 6) @include(if: $history) { nodes { ...RevisionFields } }
} ${revisionFields} ${changeFields}`;

const readExpiries = gql`query Expiries($search: String, $first: Int, $after: String) {
  expiries(search: $search, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { expiresAt user { id code name } role { id code } group { id name } }
  }
}`;

const readPrivileged = gql`query PrivilegedUsers($search: String, $orderBy: Order, $first: Int, $after: String) {
  privilegedUsers(search: $search, orderBy: $orderBy, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { id code name organization { id name } power { pages globalRoles bypassAcl } }
  }
}`;

/** @param {Api.Expiry} expiry */
const whatEnds = ({ role, group }) => (role ? roleChip(role) : group ? groupChip(group) : badge(t("The account")));

/** @param {Api.User} user */
const powerOf = ({ power }) => power && powerChips(power);

/** @type {(path: string, total?: number) => Node} */
const seeAll = (path, total) =>
  h("a.button.quiet", { href: href(path) }, total ? t("See all {total}", { total }) : t("See all"));

/** @param {Partial<Api.Query>} summary Without what the user may not read. */
function counts({ users, userGroups, roles, organizations, aclObjectTypes }) {
  const objects = aclObjectTypes?.reduce((sum, type) => sum + (type.objects?.totalCount ?? 0), 0);
  /** @type {[import("../parts/labels.js").Kind, string, number | undefined][]} */
  const figures = [
    ["users", t("Users"), users?.totalCount],
    ["groups", t("Groups"), userGroups?.totalCount],
    ["roles", t("Roles"), roles?.totalCount],
    ["objects", t("Objects"), objects],
    ["organizations", t("Organizations"), organizations?.totalCount],
  ];
  const tiles = figures.map(
    ([kind, label, total]) =>
      total !== undefined &&
      h("a.card", { href: href(`/${kind}`) }, identity(kindTile(kind), formatNumber(total), label)),
  );
  return h("div.counts", { role: "group", "aria-label": t("Counts") }, tiles);
}

/** @param {Api.ExpiryConnection} expiries */
function expiriesCard({ nodes }) {
  const items = nodes.map((expiry) => [
    userIdentity(expiry.user),
    chips([whatEnds(expiry), untilBadge(expiry.expiresAt)]),
  ]);
  const lead = t("Roles, groups and accounts that end within {days} days.", { days: soonDays });
  return card(
    { title: t("Ends soon"), lead, action: seeAll("/overview/expiries") },
    lines(items, t("Nothing ends soon.")),
  );
}

/** @param {Api.UserConnection} users */
function powerCard({ nodes, totalCount }) {
  const lead = t("Who can change users or access, or passes every check.");
  const heading = { title: t("Administrative power"), lead, action: seeAll("/overview/power", totalCount) };
  return card(
    heading,
    lines(
      nodes.map((user) => [userIdentity(user), powerOf(user)]),
      t("Nobody."),
    ),
  );
}

async function summaryTab() {
  const summary = await watch(() => query(readSummary, { ...readableGuards(), soon: endOfDay(today(-soonDays)) }));
  return summary.part((data) => [
    counts(data),
    h("div.halves", {}, data.privilegedUsers && powerCard(data.privilegedUsers), expiriesCard(data.expiries)),
    data.revisions &&
      card({ title: t("Recent changes"), action: seeAll("/history") }, historyRows(data.revisions.nodes)),
  ]);
}

async function expiriesTab() {
  return pagedList({
    count: (total) => plural(total, "{count} end date", "{count} end dates"),
    search: t("Search users"),
    orders: [{ value: "", label: t("Soonest first") }],
    load: async (paging) => (await query(readExpiries, paging)).expiries,
    columns: [
      { title: t("User"), cell: ({ user }) => userIdentity(user) },
      { title: t("What ends"), cell: whatEnds },
      { title: t("Until"), cell: ({ expiresAt }) => formatDateTime(expiresAt) },
    ],
    empty: emptyState("clock", t("Nothing is temporary.")),
  });
}

async function powerTab() {
  return userList({
    showsStatus: false,
    load: async (paging) => (await query(readPrivileged, paging)).privilegedUsers,
    columns: [{ title: t("Administrative power"), cell: powerOf }],
    empty: emptyState("user", t("Nobody.")),
  });
}

/** @param {string} [tab] */
export async function overviewView(tab) {
  return page(
    { title: t("Overview") },
    tabs("/overview", tab, [
      { key: "summary", label: t("Summary"), load: summaryTab },
      may("read", "checks") && { key: "power", label: t("Administrative power"), load: powerTab },
      { key: "expiries", label: t("End dates"), load: expiriesTab },
    ]),
  );
}
