// Who gains and loses what through a change.

import { gql } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { formatNumber, plural, t } from "../core/messages.js";
import { button } from "./controls.js";
import { notice } from "./feedback.js";
import { avatar, changeChips, powerChips } from "./labels.js";
import { andMore, objectCount, userCount } from "./words.js";

const objectsNamed = 6;

export const impactFields = gql`fragment ImpactFields on Impact {
  usersAffected gained lost
  powerGains(first: 5) { totalCount nodes { user pages globalRoles bypassAcl } }
  changes(first: 1000, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes { user objectType object resource resourceObject gained lost }
  }
}`;

/** @param {{value: number, label: string, tone?: string}[]} figures */
export function statistics(figures) {
  const items = figures.map(({ value, label, tone }) =>
    h("div", { class: value > 0 && tone }, h("dt", {}, label), h("dd", {}, formatNumber(value))),
  );
  return h("dl.statistics", {}, items);
}

/**
 * One line for the objects on which a user gains and loses the same, at the same resource. A long list opens on request.
 * @param {Api.AccessChange[]} alike
 */
function changeLine(alike) {
  const { objectType, resource, resourceObject, gained, lost } = alike[0];
  const codes = alike.map(({ object }) => object);
  const notes = [
    objectType !== "Page" && h("small", {}, objectType),
    resource !== null &&
      h("small.from", {}, t("On {resource} and all inside it", { resource: `${resourceObject} ${resource}` })),
  ];
  const objects =
    codes.length > objectsNamed
      ? h("details", {}, h("summary", {}, objectCount(codes.length), notes), h("p.muted", {}, codes.join(", ")))
      : h("span", {}, codes.join(", "), notes);
  return h("li", {}, objects, changeChips(gained, lost));
}

/** @param {Api.AccessChange[]} changes */
function changesByUser(changes) {
  return [...Map.groupBy(changes, (change) => change.user)].map(([user, own]) => {
    const alike = Map.groupBy(own, ({ object, ...rest }) => JSON.stringify(rest));
    return h(
      "li",
      {},
      h("div.who", {}, avatar(user), h("strong", {}, user)),
      h("ul", {}, [...alike.values()].map(changeLine)),
    );
  });
}

/** @param {Api.PowerGainConnection} gains */
function powerWarning({ totalCount, nodes }) {
  const unlisted = totalCount - nodes.length;
  return notice(
    "warn",
    h(
      "strong",
      {},
      plural(totalCount, "{count} user gains administrative access.", "{count} users gain administrative access."),
    ),
    h(
      "ul",
      {},
      nodes.map((gain) => h("li.row", {}, gain.user, powerChips(gain))),
    ),
    unlisted > 0 && h("p", {}, andMore(unlisted)),
  );
}

/** @param {Api.Impact} impact */
export const changesAccess = (impact) => impact.usersAffected > 0 || impact.powerGains.totalCount > 0;

/**
 * @param {Api.Impact} impact
 * @param {(after: string | null) => Promise<Api.Impact>} loadMore
 */
export async function impactView(impact, loadMore) {
  if (!changesAccess(impact)) return notice("info", t("Nobody gains or loses a permission."));
  const warning = impact.powerGains.totalCount > 0 && powerWarning(impact.powerGains);
  if (impact.usersAffected === 0) return warning;
  const list = h("ul.impact", { "aria-label": t("Changes in access") });
  const more = h("div.row");
  /** @type {Api.AccessChange[]} */
  let heldBack = [];

  /**
   * A page can end in the middle of a user, who is then held back until all their changes are there.
   * @param {Api.AccessChangeConnection} page
   * @returns {Promise<void>}
   */
  async function add({ nodes, pageInfo }) {
    const changes = [...heldBack, ...nodes];
    const unfinished = pageInfo.hasNextPage && changes.at(-1)?.user;
    heldBack = changes.filter(({ user }) => user === unfinished);
    const run = async () => add((await loadMore(pageInfo.endCursor)).changes);
    if (pageInfo.hasNextPage && heldBack.length === changes.length) return run();
    list.append(...changesByUser(changes.filter(({ user }) => user !== unfinished)));
    const progress = t("{first}–{last} of {total}", {
      first: 1,
      last: list.childElementCount,
      total: userCount(impact.usersAffected),
    });
    fill(more, pageInfo.hasNextPage && [button({ label: t("Show more"), run }), h("span.muted", {}, progress)]);
  }
  await add(impact.changes);

  const figures = statistics([
    { value: impact.usersAffected, label: t("Users affected") },
    { value: impact.gained, label: t("Permissions gained"), tone: "good" },
    { value: impact.lost, label: t("Permissions lost"), tone: "bad" },
  ]);
  return h("div.stack", {}, warning, figures, list, more);
}
