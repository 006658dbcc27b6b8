// The list of completions at the caret. The focus stays in the text area.
import { fill, h } from "../../core/dom.js";
import { prose } from "./code.js";

/** @typedef {ReturnType<typeof import("../language/completion.js").complete>} Completion */

/**
 * @param {import("./editor.js").Editor} editor
 * @param {(text: string, caret: number) => Completion | undefined} complete
 */
export function addSuggestions(editor, complete) {
  const { input } = editor;
  const list = h("ul", { id: "suggestions", role: "listbox", "aria-label": "Suggestions", tabindex: 0 });
  const description = h("div.description", { id: "suggestion-description" });
  const popup = h(
    "div.suggestions",
    { hidden: true, onmousedown: (event) => event.preventDefault() },
    list,
    description,
  );
  input.closest("section")?.append(popup);
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);

  /** @type {Completion | undefined} */
  let shown;
  let selected = 0;
  let caretWhenShown = 0;

  /** @param {boolean} evenIfNothingTyped */
  function open(evenIfNothingTyped) {
    const found = complete(input.value, input.selectionStart);
    if (!found?.suggestions.length || !(found.typed || evenIfNothingTyped)) return close();
    shown = found;
    caretWhenShown = input.selectionStart;
    editor.setUnfinished(found.start);
    const options = found.suggestions.map(({ name, type }, index) =>
      h(
        "li",
        { id: `suggestion-${index}`, role: "option", onclick: () => accept(index) },
        h("span", {}, name),
        " ",
        h("small", {}, type),
      ),
    );
    fill(list, options);
    popup.hidden = false;
    select(0);
  }

  function close() {
    shown = undefined;
    popup.hidden = true;
    input.removeAttribute("aria-activedescendant");
    editor.setUnfinished(undefined);
  }

  /** @param {number} index */
  function select(index) {
    selected = (index + list.children.length) % list.children.length;
    for (const [position, option] of [...list.children].entries()) {
      option.ariaSelected = String(position === selected);
      option.setAttribute("aria-describedby", position === selected ? description.id : "");
    }
    fill(description, prose(shown?.suggestions[selected].description)[0]);
    input.setAttribute("aria-activedescendant", list.children[selected].id);
    place();
    list.children[selected].scrollIntoView({ block: "nearest" });
  }

  function place() {
    if (!shown) return;
    const { left, top, bottom } = editor.rectangleAt(shown.start);
    const fitsBelow = bottom + popup.offsetHeight + 8 <= innerHeight || top < popup.offsetHeight;
    popup.style.top = `${fitsBelow ? bottom + 4 : top - popup.offsetHeight - 4}px`;
    popup.style.left = `${Math.max(8, Math.min(left - 13, document.body.clientWidth - popup.offsetWidth - 8))}px`;
  }

  /** @param {number} index */
  function accept(index) {
    if (!shown) return;
    const { name, suffix = "" } = shown.suggestions[index];
    editor.replace(shown.start, shown.end, name + suffix);
    // After "name: " or "on ", there is more to choose.
    if (suffix) open(true);
    else close();
  }

  input.addEventListener("input", (event) => {
    const { inputType } = /** @type {InputEvent} */ (event);
    const isTyping = /^insert(Composition)?Text$/.test(inputType) || (shown && inputType === "deleteContentBackward");
    if (isTyping) open(/(@|\.\.\.)$/.test(input.value.slice(0, input.selectionStart)));
    else close();
  });

  input.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey && event.code === "Space") open(true);
    else if (!shown || event.isComposing) return;
    else if (key === "ArrowDown" || key === "ArrowUp") select(selected + (key === "ArrowDown" ? 1 : -1));
    else if (key === "Escape") close();
    else if (key === "Enter" || key === "Tab") {
      // After a word that was typed in full, the key keeps its usual meaning.
      const { name, suffix = "" } = shown.suggestions[selected];
      if (name + suffix === shown.typed || event.shiftKey || event.ctrlKey || event.metaKey) return close();
      accept(selected);
    } else return;
    event.preventDefault();
  });

  document.addEventListener("selectionchange", () => input.selectionStart !== caretWhenShown && close());
  input.addEventListener("blur", close);
  addEventListener("scroll", place, true);
  addEventListener("resize", place);
}
