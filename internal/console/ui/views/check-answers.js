// The answers on Check access: the decision, what would change it, and who else can; today or on an earlier date.

import { may } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { endOfDay, formatDateTime, fromWallClock, today } from "../core/format.js";
import { plural, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { watch } from "../core/updates.js";
import { button } from "../parts/controls.js";
import { explanationText } from "../parts/explanation.js";
import { emptyState } from "../parts/feedback.js";
import { giveAccess } from "../parts/give-access.js";
import { icon } from "../parts/icons.js";
import { avatar, badge, chips, identity, recordIdentity } from "../parts/labels.js";
import { card, lines } from "../parts/page.js";
import { pagedList } from "../parts/paged-list.js";
import { pathGraph } from "../parts/path-graph.js";
import { objectAndKey, resourceFields } from "../parts/resources.js";
import { groupOption, roleOption } from "../parts/sources.js";
import { userList, userPageFields } from "../parts/user-list.js";
import { permissionName, userCount } from "../parts/words.js";

/** @typedef {{user: string, permission: string, type: string, object: string, resource: string, organization: string, owner: string, date: string, time: string}} Question */

const explain = gql`query Explain($user: String, $permission: String!, $object: String!, $type: String, $owner: String, $resource: String) {
  explain(user: $user, permission: $permission, object: $object, objectType: $type, owner: $owner, resource: $resource) {
    allowed reason restriction
    paths { expiresAt groups { id name } role { id code } sharedOn { ...ResourceFields } }
  }
} ${resourceFields}`;

const explainPast = gql`query ExplainPast($at: DateTime, $user: String!, $permission: String!, $object: String!, $type: String, $owner: String, $resource: String) {
  asOf(time: $at) {
    explain(user: $user, permission: $permission, object: $object, objectType: $type, owner: $owner, resource: $resource) {
      allowed reason restriction
      paths { expiresAt groups role sharedOn { object key } }
    }
  }
}`;

const whoCan = gql`query WhoCan($permission: String!, $object: String!, $type: String, $resource: String, $organization: ID, $profiles: Boolean!, $search: String, $orderBy: Order, $first: Int, $after: String) {
  whoCan(permission: $permission, object: $object, objectType: $type, resource: $resource, organizationId: $organization, search: $search, orderBy: $orderBy, first: $first, after: $after) { ...UserPageFields }
} ${userPageFields}`;

const whoCould = gql`query WhoCould($at: DateTime, $permission: String!, $object: String!, $type: String, $resource: String, $organization: ID, $search: String, $first: Int, $after: String) {
  asOf(time: $at) {
    whoCan(permission: $permission, object: $object, objectType: $type, resource: $resource, organizationId: $organization, search: $search, first: $first, after: $after) {
      totalCount
      pageInfo { hasNextPage endCursor }
      nodes { code explanation { paths { role } } }
    }
  }
}`;

const readWays = gql`query WaysToGrant($user: String!, $permission: String!, $object: String!, $type: String) {
  waysToGrant(user: $user, permission: $permission, object: $object, objectType: $type) {
    userId extra administrative givable
    role { id code organization { name } }
    group { id name organization { name } }
  }
}`;

/**
 * Null for the present. A date by itself means the end of that day.
 * @param {Question} question
 */
function instantOf({ date, time }) {
  if (!date || (!time && date === today())) return null;
  return time ? fromWallClock(`${date}T${time}`) : endOfDay(date);
}

/**
 * To the API, an empty key is that of an unknown resource.
 * @param {Question} question
 */
function variablesOf(question) {
  const { owner, resource, organization } = question;
  const optional = { owner: owner || null, resource: resource || null, organization: organization || null };
  return { ...question, ...optional, at: instantOf(question) };
}

/**
 * @param {Question} question
 * @returns {Promise<import("../parts/path-graph.js").Grounds>}
 */
async function loadGrounds(question) {
  const variables = variablesOf(question);
  if (!variables.at) return (await query(explain, variables)).explain;
  const { paths, ...answer } = found((await query(explainPast, variables)).asOf).explain;
  return {
    ...answer,
    paths: paths.map(({ groups, role, ...path }) => ({
      ...path,
      groups: groups.map((name) => ({ name })),
      role: { code: role },
    })),
  };
}

/**
 * @param {import("../parts/path-graph.js").Grounds} grounds
 * @param {Question} question
 */
function decisionCard(grounds, question) {
  const at = instantOf(question);
  const title = h(
    "div.row",
    {},
    h("h2", {}, grounds.allowed ? t("Allowed") : t("Denied")),
    at && badge(t("As of {time}", { time: formatDateTime(at) }), "warn"),
  );
  const tone = grounds.allowed ? "good" : "bad";
  const head = h(
    "div.verdict",
    { class: tone, role: "status" },
    h("span.tile", { class: tone }, icon(grounds.allowed ? "check" : "close")),
    h("div", {}, title, h("p", {}, explanationText(grounds, question))),
  );
  return h("section.card", { "aria-label": t("Decision") }, head, pathGraph(grounds, question));
}

/**
 * @param {Api.WayToGrant[]} ways
 * @param {Question} question
 */
function waysCard(ways, { user, resource }) {
  const items = ways.map(({ userId, role, group, extra, administrative, givable }) => {
    const [kind, target] = role
      ? /** @type {const} */ (["role", roleOption(role)])
      : /** @type {const} */ (["group", groupOption(found(group))]);
    const give = button({
      label: role ? t("Give") : t("Add"),
      run: () => giveAccess(kind, { users: [{ id: userId, code: user }], target }),
    });
    give.ariaLabel = role ? t("Give {name}", { name: target.label }) : t("Add to {name}", { name: target.label });
    return [
      recordIdentity(`${kind}s`, target.value, target.label, target.detail),
      administrative && badge(t("Administrative access"), "bad"),
      extra === 0
        ? badge(t("Nothing extra"), "good")
        : badge(plural(extra, "{count} extra permission", "{count} extra permissions")),
      givable ? give : h("small", {}, t("You cannot give this")),
    ];
  });
  const heading = {
    title: t("What would allow it"),
    lead: resource
      ? t("These give it on every resource. To give it on this one only, share it.")
      : t("Those with the fewest extra permissions come first."),
  };
  return card(heading, lines(items, t("No role grants this yet. Tick it in a role's permissions.")));
}

/** @param {Question} question */
export async function verdict(question) {
  const answer = await watch(async () => {
    const grounds = await loadGrounds(question);
    const hasRemedy = grounds.reason === "NO_GRANT" && !instantOf(question) && may("read", "roles");
    return { grounds, ways: hasRemedy ? (await query(readWays, question)).waysToGrant : null };
  });
  return answer.part(({ grounds, ways }) => [decisionCard(grounds, question), ways && waysCard(ways, question)]);
}

/**
 * The organization that is chosen, or else that of the checked user, if the asker may know.
 * @param {Question} question
 */
export async function organizationOf({ organization, user }) {
  if (organization || !user || !may("read", "users")) return organization;
  const answer = await query(gql`query CheckedUser($user: String) { user(code: $user) { organization { id } } }`, {
    user,
  });
  return answer.user?.organization.id;
}

/** @param {Question} question */
export function everyoneWhoCan(question) {
  const { object, resource: key } = question;
  // In another organization, the same key is that of another resource.
  const variables = async () =>
    variablesOf(key ? { ...question, organization: (await organizationOf(question)) ?? "" } : question);
  const words = {
    permission: permissionName(question.permission),
    object: key ? objectAndKey({ object, key }) : object,
  };
  /** @type {import("../parts/table.js").Column<{code: string}>} */
  const why = {
    title: t("Grounds"),
    kind: "controls",
    cell: ({ code }) =>
      h(
        "a.button.quiet",
        { href: href("/check", { ...question, user: code }), "aria-label": t("Why {user}", { user: code }) },
        t("Why?"),
      ),
  };
  if (!instantOf(question)) {
    return userList({
      title: t("Who can {permission} {object}", words),
      load: async (paging) =>
        (await query(whoCan, { ...(await variables()), profiles: may("read", "users"), ...paging })).whoCan,
      columns: [why],
      empty: emptyState("lock", t("Nobody can")),
    });
  }
  return pagedList({
    title: t("Who could {permission} {object}", words),
    count: userCount,
    search: t("Search users"),
    orders: [{ value: "KEY", label: t("By login name") }],
    load: async (paging) => found((await query(whoCould, { ...(await variables()), ...paging })).asOf).whoCan,
    columns: [
      { title: t("User"), cell: ({ code }) => identity(avatar(code), code) },
      {
        title: t("Roles"),
        kind: "secondary",
        cell: ({ explanation }) =>
          chips(
            [...new Set(explanation.paths.map(({ role }) => role))].map((role) => badge(role, "info")),
            3,
          ),
      },
      why,
    ],
    empty: emptyState("lock", t("Nobody could")),
  });
}
