// Who gained and lost what between two dates.

import { may } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { downloadCsv, fill, h } from "../core/dom.js";
import { endOfDay, startOfDay, today } from "../core/format.js";
import { t } from "../core/messages.js";
import { currentRoute } from "../core/router.js";
import { button } from "../parts/controls.js";
import { asyncPart } from "../parts/feedback.js";
import { impactFields, impactView } from "../parts/impact.js";
import { card } from "../parts/page.js";
import { questionBar, questionFields } from "../parts/question-bar.js";
import { objectChoices, orTyped, typedChoice, userChoices } from "../parts/sources.js";

const readChanges = gql`query AccessChanges($from: DateTime!, $to: DateTime, $user: String, $object: String, $after: String) {
  accessChanges(from: $from, to: $to, user: $user, object: $object) { ...ImpactFields }
} ${impactFields}`;

const readCsv = gql`query AccessChangesCsv($from: DateTime!, $to: DateTime, $user: String, $object: String) {
  accessChanges(from: $from, to: $to, user: $user, object: $object) { csv { name content } }
}`;

/** @param {Record<"from" | "to" | "user" | "object", string>} question */
async function differences({ from, to, user, object }) {
  const variables = {
    from: startOfDay(from),
    to: to && to !== today() ? endOfDay(to) : null,
    user: user || null,
    object: object || null,
  };
  /** @param {string | null} after */
  const load = async (after) => found((await query(readChanges, { ...variables, after })).accessChanges);
  const run = async () => downloadCsv(found((await query(readCsv, variables)).accessChanges).csv);
  const heading = {
    title: t("What changed"),
    lead: t(
      "From the start of the first day to the end of the last. What was given and taken back in between does not show.",
    ),
    action: button({ label: t("Download CSV"), icon: "download", run }),
  };
  return card(heading, h("div.card-body", {}, await impactView(await load(null), load)));
}

export async function accessChangesTab() {
  const { from = today(30), to = today(), user = "", object = "" } = Object.fromEntries(currentRoute().params);
  const question = { from, to, user, object };
  const results = h("div");
  const showResults = () => fill(results, question.from && asyncPart(() => differences(question)));
  const { choice, moment } = questionFields(question, showResults);
  const users = may("read", "users") ? orTyped(userChoices({ key: "code" })) : typedChoice;
  const objects = may("read", "objects") ? orTyped(objectChoices(() => "Page", "code")) : typedChoice;
  const bar = questionBar(
    moment("from", t("From"), "date"),
    moment("to", t("To"), "date"),
    choice("user", t("User"), users, { placeholder: t("Anyone") }).element,
    choice("object", t("Object"), objects, { placeholder: t("Optional") }).element,
  );
  showResults();
  return [bar, results];
}
