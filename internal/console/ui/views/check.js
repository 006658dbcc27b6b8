// The access checker: whether a user may do something, why, and who else may.

import { flags, managesResources, may, me } from "../core/account.js";
import { gql, hasCode, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { currentRoute } from "../core/router.js";
import { isSameText } from "../core/text.js";
import { asyncPart, emptyState } from "../parts/feedback.js";
import { organizationFilter } from "../parts/organization-filter.js";
import { page, tabs } from "../parts/page.js";
import { questionBar, questionFields } from "../parts/question-bar.js";
import { searchResources } from "../parts/resources.js";
import { fixedChoices, objectChoices, objectTypeOptions, orTyped, typedChoice, userChoices } from "../parts/sources.js";
import { permissionName } from "../parts/words.js";
import { accessChangesTab } from "./access-changes.js";
import { everyoneWhoCan, organizationOf, verdict } from "./check-answers.js";

/** @import { Question } from "./check-answers.js" */

/**
 * Null too when several organizations have an object with that code.
 * @param {Question} question
 */
async function checkedObject({ type, object }) {
  try {
    const { aclObject } = await query(
      gql`query CheckedObject($type: String, $object: String) { aclObject(objectType: $type, code: $object) { actions { key label } } }`,
      { type, object },
    );
    return aclObject;
  } catch (error) {
    if (hasCode(error, "BAD_USER_INPUT")) return null;
    throw error;
  }
}

/**
 * The flags, and the actions of the object that is asked about.
 * @param {Question} question
 * @returns {import("../parts/picker.js").Source}
 */
export function permissionChoices(question) {
  return async (search) => {
    const aclObject = question.object && may("read", "objects") ? await checkedObject(question) : null;
    const actions = (aclObject?.actions ?? []).map(({ key, label }) => ({ value: key, label: key, detail: label }));
    const known = await fixedChoices([
      ...flags.map((flag) => ({
        value: flag,
        label: permissionName(flag),
        detail: permissionName(flag) === flag ? "" : flag,
      })),
      ...actions,
    ])(search);
    return known.total > 0 || (aclObject && !question.date) ? known : typedChoice(search);
  };
}

/**
 * Before anything is typed, the resources that the checked user may read.
 * @param {Question} question
 */
async function readableResources({ user, type, object }) {
  const { resources } = await query(
    gql`query ReadableResources($user: String, $type: String, $object: String!) {
      resources(user: $user, objectType: $type, object: $object, first: 30) { nodes { key name } }
    }`,
    { user: user || null, type, object },
  );
  return resources.nodes;
}

/**
 * Those of the object's resources that the asker can see.
 * @param {Question} question
 * @param {string} search
 */
async function matchingResources(question, search) {
  const organizationId = managesResources() ? await organizationOf(question) : null;
  const { nodes } = await searchResources({ search, organizationId, first: 100 });
  return nodes.filter(
    ({ object, objectType }) => isSameText(object, question.object) && isSameText(objectType, question.type),
  );
}

/** @param {Question} question */
function resourceChoices(question) {
  return orTyped(async (search) => {
    const resources = await (search ? matchingResources(question, search) : readableResources(question));
    const choices = resources.map(({ key, name }) => ({ value: key, label: key, detail: name ?? "" }));
    return { choices, total: choices.length };
  });
}

async function decisionTab() {
  const { params } = currentRoute();
  /** @type {Question} */
  const question = {
    user: params.get("user") ?? (params.has("object") ? "" : me.code),
    permission: params.get("permission") ?? "read",
    type: params.get("type") ?? "Page",
    object: params.get("object") ?? "",
    resource: params.get("resource") ?? "",
    organization: params.get("organization") ?? "",
    owner: params.get("owner") ?? "",
    date: may("read", "history") ? (params.get("date") ?? "") : "",
    time: params.get("time") ?? "",
  };
  const results = h("div.stack");

  function showResults() {
    const asked = { ...question };
    time.hidden = !asked.date;
    if (asked.object && asked.permission && asked.type) {
      fill(results, asked.user && asyncPart(() => verdict(asked)), everyoneWhoCan(asked));
    } else {
      const lead = t("You will see the decision, the path that leads to it, and everyone else who can.");
      fill(results, h("div.card", {}, emptyState("path", t("Choose an object and a permission"), lead)));
    }
  }

  function forgetResource() {
    resource.show(null);
    question.resource = "";
  }

  const { choice, moment } = questionFields(question, showResults, {
    type() {
      object.show(null);
      question.object = "";
      forgetResource();
    },
    object: forgetResource,
  });
  /** @type {(mayList: boolean, source: import("../parts/picker.js").Source) => import("../parts/picker.js").Source} */
  const offered = (mayList, source) => (search) =>
    (!mayList ? typedChoice : question.date ? orTyped(source) : source)(search);
  const users = offered(may("read", "users"), userChoices({ key: "code" }));
  const types = offered(may("read", "objects"), fixedChoices(await objectTypeOptions()));
  const object = choice(
    "object",
    t("Object"),
    offered(
      may("read", "objects"),
      objectChoices(() => question.type, "code"),
    ),
  );
  const resource = choice("resource", t("Resource"), resourceChoices(question), { placeholder: t("Optional") });
  const filter = await organizationFilter();
  const organization =
    filter &&
    choice("organization", filter.label, filter.source, {
      placeholder: t("Optional"),
      labelOf: () => filter.chosen?.label ?? "",
    }).element;
  const time = moment("time", t("At time"), "time");
  const bar = questionBar(
    choice("user", t("User"), users, { placeholder: t("Anyone") }).element,
    choice("permission", t("Permission"), permissionChoices(question), { labelOf: permissionName }).element,
    choice("type", t("Object type"), types).element,
    object.element,
    resource.element,
    organization,
    choice("owner", t("Record owned by"), users, { placeholder: t("Optional") }).element,
    may("read", "history") && [moment("date", t("On date"), "date"), time],
  );
  showResults();
  return [bar, results];
}

/** @param {string} [tab] */
export async function checkView(tab) {
  return page(
    { title: t("Check access"), lead: t("Whether a user may do something, and why.") },
    tabs("/check", tab, [
      { key: "decision", label: t("Decision"), load: decisionTab },
      may("read", "history") && { key: "changes", label: t("What changed"), load: accessChangesTab },
    ]),
  );
}
