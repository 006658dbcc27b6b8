import { tokenize } from "./tokens.js";

/** @import { Problem, Token } from "./tokens.js" */

/**
 * Tokens for colouring, with the keys told from other strings.
 * @param {string} text
 * @returns {Token[]}
 */
export function jsonTokens(text) {
  return tokenize(text).map((token, index, all) => {
    if (all[index + 1]?.text === ":") return { ...token, role: "field" };
    return token.kind === "name" ? { ...token, role: "constant" } : token;
  });
}

/**
 * Reads a JSON object. An empty text is an empty object.
 * @param {string} text
 * @returns {{value?: Record<string, any>, problems: Problem[]}}
 */
export function readObject(text) {
  const value = parsed(text.trim() || "{}");
  return value && Object.getPrototypeOf(value) === Object.prototype
    ? { value, problems: [] }
    : { problems: [firstMistake(text)] };
}

/** @param {string} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Not every error of JSON.parse has a position, so the tokens are read again.
 * @param {string} text
 * @returns {Problem}
 */
function firstMistake(text) {
  const tokens = tokenize(text);
  let at = 0;
  /** @param {string} wanted */
  const take = (wanted) => tokens[at]?.text === wanted && ++at;
  const takeLiteral = () => parsed(tokens[at]?.text) !== undefined && ++at;

  // Each of these returns what it expected and did not find.
  /** @returns {string | undefined} */
  function value() {
    if (take("{")) return items(member, "}");
    if (take("[")) return items(value, "]");
    return takeLiteral() ? undefined : "a value";
  }
  function member() {
    if (tokens[at]?.kind !== "string" || !takeLiteral()) return "a name in double quotes";
    return take(":") ? value() : "a colon";
  }
  /** @type {(item: () => string | undefined, closer: string) => string | undefined} */
  function items(item, closer) {
    if (take(closer)) return undefined;
    do {
      const missing = item();
      if (missing) return missing;
    } while (take(","));
    return take(closer) ? undefined : `a comma or ${closer}`;
  }

  const missing = tokens[0].text === "{" ? (value() ?? "nothing more") : "an object";
  const { start, end } = tokens[Math.min(at, tokens.length - 1)];
  return { start, end, message: `Not valid JSON: expected ${missing}.` };
}
