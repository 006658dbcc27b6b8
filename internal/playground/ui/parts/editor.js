// A text area with line numbers, colours and a list of problems. The text area is transparent and lies over a coloured
// copy of its text, so that typing, selecting, undoing and screen readers work as the browser made them.
import { fill, h } from "../../core/dom.js";
import { colouredLines, maxColoured } from "./code.js";

/** @import { Problem, Token } from "../language/tokens.js" */
/** @typedef {ReturnType<typeof createEditor>} Editor */

/**
 * @param {string} id Of the text area.
 * @param {(text: string) => {tokens: Token[], problems?: Problem[]}} read
 */
export function createEditor(id, read) {
  const input = /** @type {HTMLTextAreaElement} */ (document.getElementById(id));
  const copy = h("div.copy", { "aria-hidden": "true" });
  const scroller = h("div.editor");
  const list = h("ul.problems", { id: `${id}-problems` });
  input.before(scroller, list);
  input.setAttribute("aria-describedby", list.id);
  scroller.append(h("div.layers", {}, copy, input));

  /** @type {Problem[]} The server's, which hold until the text changes. */
  let reported = [];
  /** @type {number | undefined} Where the word starts that is being completed, and so is not wrong yet. */
  let unfinished;

  /** @param {number} offset */
  const linesBefore = (offset) => input.value.slice(0, offset).split("\n");

  function draw() {
    const isLong = input.value.length > maxColoured;
    const { tokens, problems: found = [] } = isLong ? { tokens: [] } : read(input.value);
    const own = found.filter(({ start }) => start !== unfinished && !reported.some((other) => other.start === start));
    const problems = [...reported, ...own].sort((a, b) => a.start - b.start).slice(0, 50);
    scroller.classList.toggle("long", isLong);
    fill(copy, !isLong && colouredLines(input.value, tokens, problems));
    scroller.style.setProperty("--digits", String(String(copy.childElementCount).length));
    fill(list, problems.map(problemItem));
    input.ariaInvalid = problems.length > 0 ? "true" : null;
  }

  /** @param {Problem} problem */
  function problemItem({ start, message }) {
    const line = h("b", {}, `Line ${linesBefore(start).length}`);
    return h("li", {}, h("button", { onclick: () => moveCaret(start) }, line, " ", h("span", {}, message)));
  }

  /** @param {number} offset Gives the place in the window of the character there, or of the end of its line. */
  function rectangleAt(offset) {
    const before = linesBefore(offset);
    const line = copy.children[before.length - 1] ?? input;
    const texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    let column = before[before.length - 1].length;
    for (let node = texts.nextNode(); node instanceof Text; node = texts.nextNode()) {
      if (column <= node.length) {
        const range = new Range();
        range.setStart(node, column);
        return range.getBoundingClientRect();
      }
      column -= node.length;
    }
    return line.getBoundingClientRect();
  }

  function revealCaret() {
    if (scroller.matches(".long")) return;
    // The browser may have scrolled the text area itself, before the copy made room for a new line.
    input.scrollTop = 0;
    const [caret, view] = [rectangleAt(input.selectionEnd), scroller.getBoundingClientRect()];
    scroller.scrollTop += Math.max(0, caret.bottom + 8 - view.bottom) + Math.min(0, caret.top - 8 - view.top);
  }

  /** @param {number} offset */
  function moveCaret(offset) {
    input.setSelectionRange(offset, offset);
    input.focus();
    revealCaret();
  }

  /** @type {(start: number, end: number, text: string) => void} */
  function replace(start, end, text) {
    input.focus();
    input.setSelectionRange(start, end);
    // Deprecated, but the only edit that the browser's undo knows about.
    document.execCommand("insertText", false, text);
  }

  input.addEventListener("input", () => {
    reported = [];
    draw();
    revealCaret();
  });
  // On the parent, so that the list of suggestions sees the key first.
  scroller.addEventListener("keydown", (event) => {
    const isTaken = event.defaultPrevented || event.isComposing || event.ctrlKey || event.metaKey;
    if (event.key !== "Enter" || isTaken || input.readOnly) return;
    event.preventDefault();
    const line = linesBefore(input.selectionStart).pop() ?? "";
    const indent = line.match(/^[ \t]*/)?.[0] + (/[{([]\s*$/.test(line) ? "  " : "");
    replace(input.selectionStart, input.selectionEnd, `\n${indent}`);
  });
  draw();

  return {
    input,
    draw,
    rectangleAt,
    replace,
    moveCaret,
    /** @param {string} text */
    load(text) {
      input.value = text;
      reported = [];
      draw();
      input.setSelectionRange(0, 0);
      scroller.scrollTop = 0;
    },
    /** @param {Problem[]} problems */
    report(problems) {
      reported = problems;
      draw();
    },
    /** @param {number} [start] */
    setUnfinished(start) {
      if (start === unfinished) return;
      unfinished = start;
      draw();
    },
  };
}
