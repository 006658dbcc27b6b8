// Splits GraphQL into tokens. JSON is made of the same ones, so this serves for variables and answers too.

/** @typedef {{start: number, end: number}} Span */
/** @typedef {Span & {message: string}} Problem */
/** @typedef {Span & {text: string, kind: string, role?: string}} Token `role` is what a name turned out to be. */

// A string that is still being typed ends with its line, or with the document if it is a block string.
const pattern = new RegExp(
  [
    /(?<comment>#[^\r\n]*)/,
    /(?<string>"""(?:\\"""|[\s\S])*?(?:"""|(?<openBlock>$))|"[^"\\\r\n]*(?:\\[^\r\n]?[^"\\\r\n]*)*(?:"|(?<openLine>)))/,
    /(?<number>-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)/,
    /(?<variable>\$\w*)/,
    /(?<name>[A-Za-z_]\w*)/,
    /(?<punctuation>\.{3}|\S)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gu",
);
const kinds = ["comment", "string", "number", "variable", "name", "punctuation"];

/**
 * @param {string} text
 * @returns {Token[]}
 */
export function tokenize(text) {
  return Array.from(text.matchAll(pattern), ({ 0: found, index, groups = {} }) => ({
    text: found,
    kind: (groups.openBlock ?? groups.openLine) === "" ? "open-string" : (kinds.find((kind) => groups[kind]) ?? ""),
    start: index,
    end: index + found.length,
  }));
}

/**
 * The token that an error's location names. The server counts columns in code points.
 * @param {string} text
 * @param {{line: number, column: number}} location
 * @returns {Span}
 */
export function spanAt(text, { line, column }) {
  const lines = text.split("\n");
  const lineStart = lines.slice(0, line - 1).reduce((length, before) => length + before.length + 1, 0);
  const offset = lineStart + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
  const tokens = tokenize(text);
  const { start, end } = tokens.find((token) => token.end > offset) ?? tokens.at(-1) ?? { start: 0, end: 0 };
  return { start, end };
}
