// A picker for several records, into which a list can be pasted.

import { fill, h } from "../core/dom.js";
import { plural, t } from "../core/messages.js";
import { button, iconButton } from "./controls.js";
import { attempt } from "./feedback.js";
import { picker } from "./picker.js";

/** @import { Choice } from "./picker.js" */
/** @typedef {(texts: string[]) => Promise<Choice[][]>} Matcher Gives, for each text, what it could mean. */

/**
 * Splits a column or row of a spreadsheet, or the recipients of a mail.
 * @param {string} list
 */
function entriesOf(list) {
  const entries = list.replace(/"[^"\n]*"\s*(?=<)/g, "").split(/[\r\n\t,;，；、]+/);
  const names = entries.map((entry) => entry.match(/<([^<>]+@[^<>]+)>/)?.[1] ?? entry.trim().replace(/^"(.*)"$/, "$1"));
  // A login name may hold a space, but an address never does.
  return [...new Set(names.flatMap((name) => (/@.*\s.*@/.test(name) ? name.split(/\s+/) : name)).filter(Boolean))];
}

/**
 * Makes a form's field a picker for several.
 * @param {import("./picker.js").FormSource} source
 * @param {{chosen?: Choice[], match?: Matcher}} [options]
 * @returns {Pick<import("./form.js").Field, "control">}
 */
export function pickSeveral(source, { chosen = [], match } = {}) {
  return { control: (context) => multiPicker(source, chosen, match, context) };
}

/**
 * @param {import("./picker.js").FormSource} source
 * @param {Choice[]} initial
 * @param {Matcher | undefined} match
 * @param {import("./form.js").ControlContext} context
 * @returns {import("./form.js").Control}
 */
function multiPicker(source, initial, match, { attributes, onChange, values }) {
  const chosen = new Map(initial.map((choice) => [choice.value, choice]));
  /** @type {Map<string, string>} The pasted texts that name no one record, each with the reason. */
  const unmatched = new Map();
  /** @type {Set<Promise<void>>} */
  const lookups = new Set();
  const list = h("ul.chips.picked", { "aria-label": t("Chosen") });
  const summary = h("div.row");
  const box = picker({
    source: (search) => source(search, values()),
    attributes,
    onChange(choice) {
      box.show(null);
      if (choice) change(() => chosen.set(choice.value, choice));
    },
  });

  /** @param {() => unknown} edit */
  function change(edit) {
    edit();
    draw();
    onChange();
  }

  /** @type {(label: string, remove: () => unknown, problem?: string) => HTMLElement} */
  const chip = (label, remove, problem) =>
    h(
      "li.chip.removable",
      { class: problem && "bad" },
      h("span", {}, label),
      problem && h("small", {}, problem),
      iconButton("close", t("Remove {name}", { name: label }), () => {
        change(remove);
        box.input.focus();
      }),
    );

  function draw() {
    box.input.required = Boolean(attributes.required) && chosen.size + unmatched.size + lookups.size === 0;
    fill(
      list,
      [...unmatched].map(([text, problem]) => chip(text, () => unmatched.delete(text), problem)),
      [...chosen.values()].map(({ value, label }) => chip(label, () => chosen.delete(value))),
    );
    list.hidden = !list.hasChildNodes();
    const problem = plural(
      unmatched.size,
      "{count} name matches nobody, or several users.",
      "{count} names match nobody, or several users.",
    );
    fill(
      summary,
      chosen.size > 3 && h("p.hint", {}, plural(chosen.size, "{count} chosen", "{count} chosen")),
      unmatched.size > 0 && [
        h("p.field-error", { role: "alert" }, problem),
        button({ label: t("Leave them out"), kind: "quiet", run: () => change(() => unmatched.clear()) }),
      ],
    );
  }

  /**
   * @param {string[]} texts
   * @param {Matcher} matcher
   */
  async function addAll(texts, matcher) {
    for (const [index, meanings] of (await matcher(texts)).entries()) {
      if (meanings.length === 1) chosen.set(meanings[0].value, meanings[0]);
      else unmatched.set(texts[index], meanings.length === 0 ? t("Not found") : t("Ambiguous"));
    }
  }

  /** @param {string} text */
  function takeList(text) {
    const texts = entriesOf(text);
    if (!match || texts.length < 2) return false;
    box.show(null);
    /** @type {Promise<void>} */
    const lookup = attempt(() => addAll(texts, match)).then(() => change(() => lookups.delete(lookup)));
    change(() => lookups.add(lookup));
    return true;
  }

  // A text box would run the lines together.
  box.input.addEventListener("paste", (event) => {
    if (takeList(event.clipboardData?.getData("text") ?? "")) event.preventDefault();
  });
  box.input.addEventListener("blur", () => takeList(box.input.value));
  box.input.addEventListener(
    "keydown",
    ({ key }) => key === "Enter" && !box.input.getAttribute("aria-activedescendant") && takeList(box.input.value),
  );

  draw();
  return {
    input: box.input,
    element: h("div.multi-picker", {}, box.element, list, summary),
    read: () => [...chosen.keys()],
    isSettled: () => box.isSettled() && unmatched.size + lookups.size === 0,
    settle: () => Promise.all([box.settle(), ...lookups]),
  };
}
