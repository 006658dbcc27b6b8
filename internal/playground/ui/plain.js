// The built-in editor's page.
import { fill, h } from "../core/dom.js";
import { latestOnly } from "../core/timing.js";
import { examples, variablesAfter } from "./examples.js";
import { complete } from "./language/completion.js";
import { readDocument } from "./language/document.js";
import { jsonTokens, readObject } from "./language/json.js";
import { introspectionQuery, readSchema } from "./language/schema.js";
import { spanAt } from "./language/tokens.js";
import { createEditor } from "./parts/editor.js";
import { eventsPanel, startSubscription } from "./parts/events.js";
import { schemaBrowser } from "./parts/schema-browser.js";
import { addSuggestions } from "./parts/suggestions.js";
import { post } from "./post.js";
import { send } from "./requests.js";
import { noteHeaders, senderControl, showSender } from "./sender.js";
import { recall, remember } from "./tab-storage.js";

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} text */
const readJson = (text) => ({ tokens: jsonTokens(text), problems: readObject(text).problems });

/** @type {import("./language/schema.js").Schema | undefined} */
let schema;
const query = createEditor("query", (text) => readDocument(text, schema));
const variables = createEditor("variables", readJson);
const headers = createEditor("headers", readJson);
const answer = createEditor("answer", (text) => ({ tokens: text.startsWith("{") ? jsonTokens(text) : [] }));

/** @type {{current: number, drafts: {query: string, variables: string}[], headers: string}} */
const typed = recall("typed") ?? { current: 0, drafts: [], headers: "" };

function save() {
  typed.drafts[typed.current] = { query: query.input.value, variables: variables.input.value };
  typed.headers = headers.input.value;
  remember("typed", typed);
}

const tabs = examples.map(({ title }, index) => h("button", { onclick: () => openDraft(index) }, title));

/** @param {number} index */
function openDraft(index) {
  const draft = typed.drafts[index] ?? { query: examples[index].query, variables: "" };
  typed.current = index;
  query.load(draft.query);
  variables.load(draft.variables);
  for (const tab of tabs) tab.ariaPressed = String(tab === tabs[index]);
  showRunButtons();
  save();
}

const operations = () => readDocument(query.input.value).operations;

function showRunButtons() {
  const found = operations();
  const buttons = (found.length > 0 ? found : [undefined]).map((operation) =>
    h("button.button.primary.small", { onclick: () => run(operation) }, `Run ${operation?.name ?? ""}`.trim()),
  );
  fill(element("operations"), buttons);
}

/** @param {import("./parts/editor.js").Editor} editor Gives nothing if the JSON is wrong, and puts the caret there. */
function objectIn(editor) {
  const { value, problems } = readObject(editor.input.value);
  if (value) return value;
  showAnswer(`The ${editor.input.id} are not valid JSON.`, "Not sent");
  editor.moveCaret(problems[0].start);
  return undefined;
}

/** @type {(text: string, status: string) => void} */
function showAnswer(text, status) {
  answer.load(text);
  fill(element("status"), status);
}

const startRun = latestOnly();

/** @param {import("./language/document.js").Operation} [operation] */
async function run(operation) {
  const values = objectIn(variables);
  const typedHeaders = values && objectIn(headers);
  if (!typedHeaders) return;
  const request = { query: query.input.value, variables: values, operationName: operation?.name };
  const isUnchanged = () => query.input.value === request.query;

  /** @param {import("./post.js").Answer} result */
  function markErrors({ errors = [] }) {
    if (!isUnchanged()) return;
    const problems = errors.flatMap(({ message, locations }) =>
      (locations ?? []).map((location) => ({ ...spanAt(request.query, location), message })),
    );
    // A field of a list fails once for each item.
    query.report([...new Map(problems.map((problem) => [problem.start + problem.message, problem])).values()]);
  }

  query.report([]);
  if (operation?.kind === "subscription") {
    return startSubscription(request, typedHeaders, (event) => event.errors && markErrors(event));
  }
  const isLatest = startRun();
  fill(element("status"), "Running…");
  try {
    const { answer: result, user, ms } = await send(request, typedHeaders);
    if (!isLatest()) return;
    const errors = result.errors && `${result.errors.length} ${result.errors.length === 1 ? "error" : "errors"}`;
    showAnswer(JSON.stringify(result, null, 2), [errors, user && `as ${user}`, `${ms} ms`].filter(Boolean).join(" · "));
    markErrors(result);
    const next = isUnchanged() && variablesAfter(operation?.name, result.data);
    if (next) variables.load(next);
    save();
  } catch (error) {
    if (isLatest()) showAnswer(/** @type {Error} */ (error).message, "Failed");
  }
  // On a narrow screen the answer is below the editors.
  element("status").scrollIntoView({ block: "nearest" });
}

async function loadSchema() {
  try {
    const { data, errors } = await post({ query: introspectionQuery });
    if (errors) throw new Error(errors[0].message);
    schema = readSchema(data);
    fill(element("schema"), schemaBrowser(schema));
    query.draw();
  } catch (error) {
    const message = h(
      "p",
      { role: "alert" },
      `The schema could not be loaded. ${/** @type {Error} */ (error).message}`,
    );
    fill(
      element("schema"),
      h("div.schema-page", {}, message, h("button.button", { onclick: loadSchema }, "Try again")),
    );
  }
}

addSuggestions(query, (text, caret) => schema && complete(text, caret, schema));
for (const { input } of [query, variables, headers]) input.addEventListener("input", save);
query.input.addEventListener("input", showRunButtons);
headers.input.addEventListener("input", () => noteHeaders(headers.input.value));
element("reset").addEventListener("click", () => {
  query.replace(0, query.input.value.length, examples[typed.current].query);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  const all = operations();
  if (!event.repeat) run(all.findLast(({ start }) => start <= query.input.selectionStart) ?? all[0]);
});

fill(element("examples"), tabs).after(senderControl);
element("results").append(eventsPanel);
headers.load(typed.headers);
noteHeaders(typed.headers);
openDraft(typed.current);
showSender();
loadSchema();
