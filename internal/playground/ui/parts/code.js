import { h } from "../../core/dom.js";

/** @import { Problem, Token } from "../language/tokens.js" */

/** Colouring more characters than this would make the page hang. */
export const maxColoured = 200_000;

/**
 * One element for each line of a text, with its tokens coloured and its problems marked.
 * @param {string} text
 * @param {Token[]} tokens
 * @param {Problem[]} [problems] Each starts at a token.
 */
export function colouredLines(text, tokens, problems = []) {
  const marked = new Set(problems.map(({ start }) => start));
  const lines = [h("div.line")];
  /** @type {(piece: string, className?: string, isMarked?: boolean) => void} */
  function add(piece, className, isMarked) {
    for (const [index, part] of piece.split("\n").entries()) {
      if (index > 0) lines.push(h("div.line"));
      const line = lines[lines.length - 1];
      if (part) line.append(className ? h(isMarked ? "mark" : "span", { class: `as-${className}` }, part) : part);
      if (isMarked && index === 0) line.classList.add("has-problem");
    }
  }
  let done = 0;
  for (const token of tokens) {
    add(text.slice(done, token.start));
    add(token.text, token.role ?? token.kind, marked.has(token.start));
    done = token.end;
  }
  add(text.slice(done));
  return lines;
}

/**
 * A description from the schema, as paragraphs with code spans.
 * @param {string} [description]
 */
export function prose(description = "") {
  /** @param {string} paragraph */
  const spans = (paragraph) =>
    paragraph.split(/`([^`]+)`/).map((part, index) => (index % 2 ? h("code", {}, part) : part));
  return description
    .split(/\n\s*\n/)
    .filter(Boolean)
    .map((paragraph) => h("p.prose", {}, spans(paragraph)));
}
