// The history by day: revisions that open to their changes, and changes that open to their before and after.

import { may, rights } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { formatDay, formatTime } from "../core/format.js";
import { plural, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { changeDetail } from "./change-detail.js";
import { changeFields, changeText, isEvent, revisionFields, revisionText } from "./change-words.js";
import { undoRevision } from "./changes.js";
import { button } from "./controls.js";
import { asyncPart, emptyState } from "./feedback.js";
import { icon } from "./icons.js";
import { avatar, badge } from "./labels.js";
import { pagedList } from "./paged-list.js";

const readRevisions = gql`query Revisions($filter: ChangeFilter, $oldestFirst: Boolean, $first: Int, $after: String) {
  revisions(filter: $filter, oldestFirst: $oldestFirst, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { ...RevisionFields }
  }
} ${revisionFields} ${changeFields}`;

const readChanges = gql`query History($filter: ChangeFilter, $oldestFirst: Boolean, $first: Int, $after: String) {
  history(filter: $filter, oldestFirst: $oldestFirst, first: $first, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes { ...ChangeFields }
  }
} ${changeFields}`;

const changesPerRevision = 20;

/** @param {Api.Change} change */
function kindBadge(change) {
  if (isEvent(change)) return badge(t("Event"));
  if (change.before === null) return badge(t("Added"), "good");
  return change.after === null ? badge(t("Removed"), "bad") : badge(t("Changed"), "info");
}

/**
 * @param {Api.Change} change Says when, and by whom.
 * @param {Node} kind
 * @param {import("../core/dom.js").Content} words
 * @param {() => Promise<import("../core/dom.js").Content>} loadDetail
 */
function historyRow({ at, actor }, kind, words, loadDetail) {
  const detail = h("div.change-detail");
  const summary = h(
    "summary",
    {},
    h("time", { datetime: at }, formatTime(at)),
    h("span.change-kind", {}, kind),
    h("span.change-words", {}, words),
    h("span.who", {}, avatar(actor), actor),
    icon("down"),
  );
  return h(
    "details.change",
    { ontoggle: () => detail.hasChildNodes() || fill(detail, asyncPart(loadDetail)) },
    summary,
    detail,
  );
}

/** @param {Api.Change} change */
async function detailOf(change) {
  const { operation, revision, entityId } = change;
  const links = h(
    "p.row",
    {},
    h("code", {}, operation),
    h("a", { href: href("/history", { revision }) }, t("All of revision {revision}", { revision })),
    h("a", { href: href("/history", { entityId }) }, t("All changes to this record")),
  );
  return [!isEvent(change) && (await changeDetail(change)), links];
}

/** @param {Api.Change} change */
const changeRow = (change) => historyRow(change, kindBadge(change), changeText(change), () => detailOf(change));

/** @param {Api.ChangeSet} set */
async function changesOf({ revision, changeCount }) {
  const { history } = await query(readChanges, { filter: { revision }, oldestFirst: true, first: changesPerRevision });
  const all = h(
    "a",
    { href: href("/history", { revision, order: "OLDEST" }) },
    t("All of revision {revision}", { revision }),
  );
  return h("div.parts", {}, history.nodes.map(changeRow), changeCount > changesPerRevision && h("p", {}, all));
}

/** @param {Pick<Api.ChangeSet, "revision" | "mainChange">} set */
export function undoButton({ revision, mainChange }) {
  const isSetUp = !mainChange.before && mainChange.after?.builtIn;
  if (isEvent(mainChange) || isSetUp || !rights.some((right) => !right.startsWith("read "))) return null;
  const run = () => undoRevision(revision);
  const element = button({ label: t("Undo"), icon: "undo", kind: "quiet", run });
  element.ariaLabel = t("Undo revision {revision}", { revision });
  return element;
}

/** @param {Api.ChangeSet} set With `revisionFields`. */
function revisionRow(set) {
  const { mainChange, changeCount, reverts } = set;
  const kind = reverts.length > 0 ? badge(t("Undone"), "warn") : kindBadge(mainChange);
  const row = historyRow(mainChange, kind, revisionText(set), () =>
    changeCount > 1 ? changesOf(set) : detailOf(mainChange),
  );
  return h("div.revision", {}, row, undoButton(set));
}

/** @param {(Api.Change | Api.ChangeSet)[]} items */
export function historyRows(items) {
  const days = Map.groupBy(items, (item) => formatDay(("mainChange" in item ? item.mainChange : item).at));
  return [...days].map(([day, own]) => [
    h("h2.day", {}, day),
    ...own.map((item) => ("mainChange" in item ? revisionRow(item) : changeRow(item))),
  ]);
}

/**
 * Lists revisions, or single changes where the filter asks about one record or one revision.
 * @param {Api.ChangeFilter} filter
 * @param {import("../core/dom.js").Content} [tools]
 */
export function historyList(filter, tools) {
  const listsChanges = Boolean(filter.entityId || filter.revision);
  return pagedList({
    count: (total) =>
      listsChanges
        ? plural(total, "{count} change", "{count} changes")
        : plural(total, "{count} revision", "{count} revisions"),
    search: t("Search the history"),
    orders: [
      { value: "NEWEST", label: t("Newest first") },
      { value: "OLDEST", label: t("Oldest first") },
    ],
    tools,
    /** @returns {Promise<import("../core/api.js").Connection<Api.Change | Api.ChangeSet>>} */
    async load({ search, orderBy, ...paging }) {
      const variables = { filter: { ...filter, search }, oldestFirst: orderBy === "OLDEST", ...paging };
      return listsChanges
        ? (await query(readChanges, variables)).history
        : (await query(readRevisions, variables)).revisions;
    },
    show: historyRows,
    empty: emptyState("clock", t("No changes found"), t("Every saved change is listed here, with who made it.")),
  });
}

/** @param {string} entityId */
export function historyTab(entityId) {
  return may("read", "history") && { key: "history", label: t("History"), load: async () => historyList({ entityId }) };
}
