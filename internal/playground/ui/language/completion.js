import { definitionKeywords, readDocument } from "./document.js";
import { bareName, fieldsOf, hasFields, ownTypes } from "./schema.js";

/** @import { Expectation } from "./document.js" */
/** @import { Schema, Type } from "./schema.js" */
/** @import { Token } from "./tokens.js" */

/** @typedef {{name: string, type?: string, description?: string, suffix?: string}} Suggestion */

/**
 * What can be typed at the caret, best first. A suggestion's name and suffix replace the text from `start` to `end`.
 * @param {string} text
 * @param {number} caret
 * @param {Schema} schema
 */
export function complete(text, caret, schema) {
  const document = readDocument(text, schema);
  const touched = document.tokens.find((token) => token.start < caret && caret <= token.end);
  const word = touched?.kind === "name" || touched?.kind === "variable" ? touched : undefined;
  const { start, end } = word ?? { start: caret, end: caret };
  const typed = text.slice(start, caret);

  const next = [...document.expectations].find(([token]) => token.start >= start);
  // Inside a comment, a string or a number, or at its end, there is nothing to complete.
  const isInLiteral = touched && !word && (touched.kind !== "punctuation" || caret < touched.end);
  if (!next || isInLiteral || (word && next[0] !== word)) return { start, end, typed, suggestions: [] };

  const hasColon = word && /^\s*:/.test(text.slice(end));
  const suggestions = candidates(next[1], schema, document, word)
    .map((suggestion) => ({ ...suggestion, ...(hasColon && { suffix: "" }), rank: rank(suggestion.name, typed) }))
    .filter((suggestion) => suggestion.rank >= 0)
    .sort((a, b) => a.rank - b.rank);
  return { start, end, typed, suggestions };
}

/** @type {(name: string, typed: string) => number} Lower is better, and -1 is no match. */
function rank(name, typed) {
  const position = name.toLowerCase().indexOf(typed.toLowerCase());
  return [name === typed, position === 0, position > 0].indexOf(true);
}

/**
 * @param {Expectation} expected
 * @param {Schema} schema
 * @param {ReturnType<typeof readDocument>} document
 * @param {Token} [word] The one being typed.
 * @returns {Suggestion[]}
 */
function candidates(expected, schema, document, word) {
  switch (expected.kind) {
    case "nothing":
      return [];
    case "definition":
      return definitionKeywords.map((name) => ({ name }));
    case "on":
      return [{ name: "on", suffix: " " }];
    case "field":
      return expected.parent ? fieldsOf(schema, expected.parent) : [];
    case "input": {
      const given = expected.given.filter((token) => token !== word).map((token) => token.text);
      const left = (expected.members ?? []).filter(({ name }) => !given.includes(name));
      return left.map((member) => ({ ...member, suffix: ": " }));
    }
    case "value": {
      // A fragment can use the variables of any operation.
      const declared = expected.variables ?? document.operations.flatMap(({ variables }) => variables);
      const fitting = declared.filter(({ type }) => !expected.type || shape(type) === shape(expected.type));
      const type = schema.types.get(bareName(expected.type));
      return [
        ...(type?.kind === "ENUM" ? type.members : []),
        ...(type?.name === "Boolean" ? [{ name: "true" }, { name: "false" }] : []),
        ...new Map(fitting.map((variable) => [variable.name, variable])).values(),
      ];
    }
    case "variable type":
      return ownTypes(schema).filter((type) => !hasFields(type));
    case "directive":
      return schema.directives.filter(({ locations }) => locations?.includes(expected.location));
    case "type condition":
      return ownTypes(schema).filter((type) => canApply(type, expected.parent));
    case "spread":
      return [
        ...document.fragments.filter(
          ({ name, type }) => name !== expected.within && canApply(schema.types.get(type), expected.parent),
        ),
        { name: "on", suffix: " " },
      ];
  }
}

/** @param {string} type */
const shape = (type) => type.replaceAll("!", "");

/** @param {Type} type */
const objectTypes = (type) => (type.kind === "OBJECT" ? [type.name] : type.possibleTypes);

/** @type {(condition?: Type, parent?: Type) => boolean} Whether an object can be of both types. */
function canApply(condition, parent) {
  if (!condition || !hasFields(condition)) return false;
  return !parent || objectTypes(condition).some((name) => objectTypes(parent).includes(name));
}
