// The access checker: whether a user may do something, why, and who else may.
import { flags, may, me } from "../core/account.js";
import { gql, hasCode, query } from "../core/api.js";
import { fill, h, uniqueId } from "../core/dom.js";
import { href, rememberParams } from "../core/router.js";
import { asyncPart, emptyState } from "../parts/feedback.js";
import { icon } from "../parts/icons.js";
import { page } from "../parts/page.js";
import { pathGraph } from "../parts/path-graph.js";
import { picker } from "../parts/picker.js";
import { fixedChoices, objectChoices, objectTypeOptions, typedChoice, userChoices } from "../parts/sources.js";
import { pagedList } from "../parts/table.js";
import { userPageFields, userTable } from "../parts/user-list.js";

/** @typedef {{user: string, permission: string, type: string, object: string, owner: string}} Question */

const explain = gql`query Explain($user: String, $permission: String!, $object: String!, $type: String, $owner: String) {
  explain(user: $user, permission: $permission, object: $object, objectType: $type, owner: $owner) {
    allowed reason message
    paths { expiresAt groups { id name } role { id code } }
  }
}`;

const whoCan = gql`query WhoCan($permission: String!, $object: String!, $type: String, $profiles: Boolean!, $first: Int, $after: String) {
  whoCan(permission: $permission, object: $object, objectType: $type, first: $first, after: $after) { ...UserPageFields }
} ${userPageFields}`;

/** @param {Question} question */
async function verdict(question) {
  const { explain: answer } = await query(explain, { ...question, owner: question.owner || null });
  const words = h("div", {}, h("h2", {}, answer.allowed ? "Allowed" : "Denied"), h("p", {}, answer.message));
  const tone = answer.allowed ? "good" : "bad";
  const head = h(
    "div.verdict",
    { class: tone, role: "status" },
    h("span.tile", { class: tone }, icon(answer.allowed ? "check" : "close")),
    words,
  );
  return h("section.card", { "aria-label": "Decision" }, head, pathGraph(answer, question));
}

/** @param {Question} question */
function everyoneWhoCan(question) {
  const { permission, object, type } = question;
  /** @param {Api.User} user */
  const why = ({ code }) =>
    h("a.button.quiet", { href: href("/check", { ...question, user: code }), "aria-label": `Why ${code}` }, "Why?");
  return pagedList({
    noun: "user",
    search: false,
    tools: h("h2", {}, `Who can ${permission} ${object}`),
    load: async (paging) =>
      (await query(whoCan, { permission, object, type, profiles: may("read", "users"), ...paging })).whoCan,
    show: (users) => userTable(users, { title: "Grounds", kind: "controls", cell: why }),
    empty: emptyState("lock", "Nobody can"),
  });
}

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
function permissionChoices(question) {
  return async (search) => {
    const aclObject = question.object && may("read", "objects") ? await checkedObject(question) : null;
    const actions = (aclObject?.actions ?? []).map(({ key, label }) => ({ value: key, label: key, detail: label }));
    const known = await fixedChoices([...flags.map((flag) => ({ value: flag, label: flag })), ...actions])(search);
    return known.total > 0 || aclObject ? known : typedChoice(search);
  };
}

/** @param {URLSearchParams} params */
export async function checkView(params) {
  /** @type {Question} */
  const question = {
    user: params.get("user") ?? (params.has("object") ? "" : me.code),
    permission: params.get("permission") ?? "read",
    type: params.get("type") ?? "Page",
    object: params.get("object") ?? "",
    owner: params.get("owner") ?? "",
  };
  const results = h("div.stack");

  function showResults() {
    const asked = { ...question };
    if (!asked.object) {
      const hint = emptyState(
        "path",
        "Choose an object",
        "You will see the decision, the path that leads to it, and everyone else who can.",
      );
      fill(results, h("div.card", {}, hint));
    } else {
      fill(results, asked.user && asyncPart(() => verdict(asked)), everyoneWhoCan(asked));
    }
  }

  /** @param {Partial<Question>} change */
  function ask(change) {
    rememberParams({ ...Object.assign(question, change), after: null });
    showResults();
  }

  /**
   * @param {keyof Question} name
   * @param {import("../parts/picker.js").Source} source
   * @param {string} placeholder
   */
  function chooser(name, source, placeholder) {
    const chosen = question[name] ? { value: question[name], label: question[name] } : null;
    const required = name === "permission" || name === "type";
    return picker({
      source,
      chosen,
      required,
      attributes: { id: uniqueId(), placeholder },
      onChange(choice) {
        if (name === "type") choosers.Object.show(null);
        ask({ [name]: choice?.value ?? "", ...(name === "type" && { object: "" }) });
      },
    });
  }

  const users = may("read", "users") ? userChoices({ key: "code" }) : typedChoice;
  const mayList = may("read", "objects");
  /** @type {Record<string, ReturnType<typeof picker>>} */
  const choosers = {
    User: chooser("user", users, "Anyone"),
    Permission: chooser("permission", permissionChoices(question), ""),
    "Object type": chooser("type", mayList ? fixedChoices(await objectTypeOptions()) : typedChoice, ""),
    Object: chooser("object", mayList ? objectChoices(() => question.type, "code") : typedChoice, "Search…"),
    "Record owned by": chooser("owner", users, "Optional"),
  };
  const fields = Object.entries(choosers).map(([label, { input, element }]) =>
    h("div.field", {}, h("label", { for: input.id }, label), element),
  );
  showResults();
  return page(
    { title: "Check access", lead: "Whether a user may do something, and why." },
    h("div.card.question", { role: "group", "aria-label": "Question" }, fields),
    results,
  );
}
