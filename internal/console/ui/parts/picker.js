import { fill, h, uniqueId } from "../core/dom.js";
import { plural } from "../core/format.js";
import { debounce, latestOnly } from "../core/timing.js";
import { placeNear } from "./controls.js";
import { messageOf } from "./feedback.js";
import { icon } from "./icons.js";

/** @typedef {{value: string, label: string, detail?: string}} Choice */
/** @typedef {(search: string) => Promise<{choices: Choice[], total: number}>} Source */

/**
 * A text box that searches the server and lets the user pick one result.
 * @param {object} options
 * @param {Source} options.source
 * @param {Choice | null} [options.chosen]
 * @param {(choice: Choice | null) => void} [options.onChange]
 * @param {boolean} [options.required] Emptying the box then brings the last choice back.
 * @param {import("../core/dom.js").Attributes} [options.attributes]
 */
export function picker({ source, chosen = null, onChange, required, attributes }) {
  const list = h("div.options", { id: uniqueId(), role: "listbox", "aria-label": "Suggestions", tabindex: -1 });
  const note = h("p.hint", { role: "status" });
  const popover = h("div.floating", { popover: "manual" }, list, note);
  const input = h("input.input", {
    role: "combobox",
    autocomplete: "off",
    spellcheck: "false",
    placeholder: "Search…",
    "aria-autocomplete": "list",
    "aria-expanded": "false",
    "aria-controls": list.id,
    value: chosen?.label,
    required,
    ...attributes,
  });
  const startRequest = latestOnly();
  /** @type {Choice[]} */
  let choices = [];
  let active = 0;
  let typed = false;
  let searched = "";

  const searchText = () => (typed ? input.value.trim() : "");

  async function open() {
    if (document.activeElement !== input) return;
    const isLatest = startRequest();
    const search = searchText();
    const result = await source(search).catch((error) => ({ choices: [], total: 0, error }));
    if (!isLatest() || !input.isConnected) return;
    choices = result.choices;
    searched = search;
    const unlisted = result.total - choices.length;
    if ("error" in result) fill(note, messageOf(result.error));
    else if (choices.length === 0) fill(note, "Nothing matches.");
    else fill(note, unlisted > 0 && `Type to find ${plural(unlisted, "other")}.`);
    fill(list, choices.map(option));
    list.hidden = choices.length === 0;
    popover.style.minWidth = `${input.offsetWidth}px`;
    popover.togglePopover(true);
    placeNear(popover, input);
    input.ariaExpanded = "true";
    const best = choices.findIndex(({ value, label }) => (search ? label === search : value === chosen?.value));
    activate(Math.max(best, 0));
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

  /** @param {Choice | null} choice */
  function show(choice) {
    startRequest();
    chosen = choice;
    typed = false;
    input.value = choice?.label ?? "";
    input.ariaExpanded = "false";
    input.removeAttribute("aria-activedescendant");
    if (popover.isConnected) popover.togglePopover(false);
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
    openSoon();
  });
  input.addEventListener("click", () => {
    if (!typed) input.select();
    void open();
  });
  input.addEventListener("blur", () => {
    const exact = typed ? choices.filter(({ label }) => label === searchText()) : [];
    choose(input.value === "" && !required ? null : exact.length === 1 ? exact[0] : chosen);
  });
  input.addEventListener("keydown", async (event) => {
    const isOpen = input.ariaExpanded === "true";
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      if (isOpen) activate((active + step + choices.length) % choices.length);
      else await open();
    } else if (event.key === "Enter" && (isOpen || typed)) {
      event.preventDefault();
      if (typed && searchText() === "" && !required) return choose(null);
      // The list on the screen can be behind what has been typed.
      if (!isOpen || searched !== searchText()) await open();
      if (searched === searchText() && choices[active]) choose(choices[active]);
    } else if (event.key === "Escape" && isOpen) {
      event.preventDefault();
      show(chosen);
    }
  });
  // Keeps the focus in the box, whose blur would close the list before the click lands.
  popover.addEventListener("mousedown", (event) => event.preventDefault());

  return { element: h("div.picker", {}, input, icon("down"), popover), input, chosen: () => chosen, show };
}
