import { ownTypes } from "./schema.js";

/** @import { Member, Schema, Type } from "./schema.js" */
/** @typedef {{label: string, item: Type | Member, type?: string, member?: string}} Match A directive has no `type`. */

/**
 * The types, fields, arguments, values and directives that have each word in their name or description. Names come first.
 * @param {Schema} schema
 * @param {string} search
 * @returns {Match[]}
 */
export function searchSchema(schema, search) {
  const words = search.toLowerCase().trim().split(/\s+/);
  /** @param {string} text */
  const hasWords = (text) => words.every((word) => text.toLowerCase().includes(word));
  /** @param {Match} match */
  const rank = ({ label, item }) =>
    [
      item.name.toLowerCase() === words.join(""),
      hasWords(item.name),
      // A type's name alone should not bring up all its fields.
      (words.length > 1 || /[.@]/.test(search)) && hasWords(label),
      hasWords(`${item.name} ${item.description}`),
    ].indexOf(true);

  return everything(schema)
    .map((match) => ({ ...match, rank: rank(match) }))
    .filter((match) => match.rank >= 0)
    .sort((a, b) => a.rank - b.rank);
}

/** @type {(schema: Schema) => Match[]} */
function everything(schema) {
  const types = ownTypes(schema);
  const members = types.flatMap(({ name: type, members }) =>
    members.map((item) => ({ label: `${type}.${item.name}`, item, type, member: item.name })),
  );
  return [
    ...types.map((item) => ({ label: item.name, item, type: item.name })),
    ...members,
    ...members.flatMap((field) =>
      field.item.args.map((item) => ({ ...field, label: `${field.label}(${item.name})`, item })),
    ),
    ...schema.directives.map((item) => ({ label: `@${item.name}`, item })),
  ];
}
