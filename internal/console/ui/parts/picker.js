import { fill, h, uniqueId } from "../core/dom.js";
import { plural, t } from "../core/messages.js";
import { isSameText } from "../core/text.js";
import { debounce, latestOnly } from "../core/timing.js";
import { placeNear } from "./controls.js";
import { messageOf } from "./feedback.js";
import { icon } from "./icons.js";

/** @typedef {{value: string, label: string, detail?: string}} Choice */
/** @typedef {(search: string) => Promise<{choices: Choice[], total: number}>} Source */
/** @typedef {(search: string, values: import("./form.js").Values) => ReturnType<Source>} FormSource */

/**
 * A text box that searches the server and lets the user pick one result. A text that is left in it counts as the one
 * result with that label. Failing that it stays there as an error, and never gives way to an earlier choice.
 * @param {object} options
 * @param {Source} options.source
 * @param {Choice | null} [options.chosen]
 * @param {(choice: Choice | null) => void} [options.onChange]
 * @param {import("../core/dom.js").Attributes} [options.attributes]
 * @param {boolean} [options.isInline] The results stay in view below it, and only choosing one counts.
 */
export function picker({ source, chosen = null, onChange, attributes, isInline }) {
  const list = h("div.options", { id: uniqueId(), role: "listbox", "aria-label": t("Suggestions"), tabindex: -1 });
  const note = h("p.hint", { role: "status" });
  const popover = h("div", isInline ? {} : { class: "floating", popover: "manual" }, list, note);
  const input = h("input.input", {
    role: "combobox",
    autocomplete: "off",
    spellcheck: "false",
    placeholder: t("Search…"),
    "aria-autocomplete": "list",
    "aria-expanded": "false",
    "aria-controls": list.id,
    value: chosen?.label,
    ...attributes,
  });
  const problem = h("p.field-error", { role: "alert" });
  const startRequest = latestOnly();
  /** @type {Choice[]} */
  let choices = [];
  let active = 0;
  let typed = false;
  let searched = "";
  /** Enter was pressed while the list was behind what had been typed. */
  let isEntered = false;

  const searchText = () => (typed ? input.value.trim() : "");

  async function open() {
    if (document.activeElement !== input) return;
    const isLatest = startRequest();
    const search = searchText();
    const result = await source(search).catch((error) => ({ choices: [], total: 0, error }));
    if (!isLatest() || !input.isConnected || search !== searchText()) return;
    choices = result.choices;
    searched = search;
    const unlisted = result.total - choices.length;
    if ("error" in result) fill(note, messageOf(result.error));
    else if (choices.length === 0) fill(note, t("Nothing matches."));
    else fill(note, unlisted > 0 && plural(unlisted, "Type to find {count} other.", "Type to find {count} others."));
    fill(list, choices.map(option));
    list.hidden = choices.length === 0;
    if (!isInline) {
      popover.style.minWidth = `${input.offsetWidth}px`;
      popover.togglePopover(true);
      placeNear(popover, input);
    }
    input.ariaExpanded = "true";
    const best = choices.findIndex(({ value, label }) =>
      search ? isSameText(label, search) : value === chosen?.value,
    );
    activate(Math.max(best, 0));
    if (isEntered && choices[active]) choose(choices[active]);
    isEntered = false;
  }

  /** @param {Choice} choice */
  function option(choice) {
    const attributes = { id: uniqueId(), role: "option", onclick: () => choose(choice) };
    return h("div", attributes, h("span", {}, choice.label), choice.detail && h("small", {}, choice.detail));
  }

  /** @param {number} index */
  function activate(index) {
    active = index;
    for (const item of list.children) item.ariaSelected = String(item === list.children[index]);
    list.children[index]?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", list.children[index]?.id ?? "");
  }

  function close() {
    isEntered = false;
    startRequest();
    input.ariaExpanded = "false";
    input.removeAttribute("aria-activedescendant");
    if (popover.isConnected && !isInline) popover.togglePopover(false);
  }

  /** @param {string} message */
  function showProblem(message) {
    fill(problem, message);
    input.ariaInvalid = message ? "true" : null;
  }

  /** @param {Choice | null} choice */
  function show(choice) {
    close();
    showProblem("");
    chosen = choice;
    typed = false;
    input.value = choice?.label ?? "";
  }

  async function settle() {
    if (!typed) return;
    const search = searchText();
    if (search === "") return choose(null);
    const result = await source(search).catch((error) => ({ choices: [], error }));
    if (search !== searchText()) return;
    const exact = result.choices.filter(({ label }) => isSameText(label, search));
    if (exact.length === 1) choose(exact[0]);
    else showProblem("error" in result ? messageOf(result.error) : t("Choose one from the list."));
  }

  /** @param {Choice | null} choice */
  function choose(choice) {
    const changed = choice?.value !== chosen?.value;
    show(choice);
    if (changed) onChange?.(choice);
  }

  const openSoon = debounce(() => typed && open());
  input.addEventListener("input", () => {
    typed = true;
    isEntered = false;
    showProblem("");
    openSoon();
  });
  input.addEventListener("click", () => {
    if (!typed) input.select();
    void open();
  });
  input.addEventListener("blur", () => {
    if (isInline) return;
    close();
    void settle();
  });
  input.addEventListener("keydown", async (event) => {
    // Enter and the arrows belong to the input method while it composes a word, as in Chinese.
    if (event.isComposing) return;
    const isOpen = input.ariaExpanded === "true";
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      if (isOpen) activate((active + step + choices.length) % choices.length);
      else await open();
    } else if (event.key === "Enter" && (isOpen || typed)) {
      event.preventDefault();
      if (typed && searchText() === "" && !isInline) return choose(null);
      isEntered = !isOpen || searched !== searchText();
      if (isEntered) await open();
      else if (choices[active]) choose(choices[active]);
    } else if (event.key === "Escape" && isOpen && !isInline) {
      event.preventDefault();
      close();
    }
  });
  // Keeps the focus in the box, whose blur would close the list before the click lands.
  popover.addEventListener("mousedown", (event) => event.preventDefault());

  const element = h("div.picker", {}, input, icon("down"), problem, popover);
  return { element, input, chosen: () => chosen, show, open, settle, isSettled: () => !typed };
}

/**
 * Makes a form's field a picker.
 * @param {FormSource} source
 * @param {Choice | null} [chosen]
 * @returns {Pick<import("./form.js").Field, "control" | "valueLabel">}
 */
export function pickOne(source, chosen) {
  return {
    valueLabel: chosen?.label,
    control({ attributes, onChange, values }) {
      const made = picker({ source: (search) => source(search, values()), chosen, attributes, onChange });
      return { ...made, read: () => made.chosen()?.value ?? null };
    },
  };
}
