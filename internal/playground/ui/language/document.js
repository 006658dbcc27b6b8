// Reads a GraphQL document that may be half typed. It never gives up: it notes a problem and goes on.
import { bareName, fieldsOf, operationKinds } from "./schema.js";
import { tokenize } from "./tokens.js";

/** @import { Member, Schema, Type } from "./schema.js" */
/** @import { Problem, Token } from "./tokens.js" */

/** @typedef {{name: string, type: string}} Declared A variable, with its $, or a fragment. */
/** @typedef {{kind: string, name?: string, start: number, variables: Declared[]}} Operation */
/**
 * What may stand at a place in the document.
 * @typedef {{kind: "nothing" | "definition" | "on" | "variable type"}
 *   | {kind: "field" | "type condition", parent?: Type}
 *   | {kind: "spread", parent?: Type, within?: string}
 *   | {kind: "input", members?: Member[], given: Token[]}
 *   | {kind: "value", type: string, variables?: Declared[]}
 *   | {kind: "directive", location: string}} Expectation
 */

export const definitionKeywords = [...operationKinds, "fragment"];
/** @type {Record<string, string>} */
const closers = { "{": "}", "(": ")", "[": "]" };
/** @param {Token} token */
const isCloser = (token) => Object.values(closers).includes(token.text);
// Far more than the server accepts, and far less than the call stack holds.
const maxDepth = 200;

/**
 * @param {string} text
 * @param {Schema} [schema] Without it, only the syntax is checked.
 */
export function readDocument(text, schema) {
  const tokens = tokenize(text);
  const code = tokens.filter((token) => token.kind !== "comment" && token.text !== ",");
  code.push({ text: "", kind: "end", start: text.length, end: text.length });
  const isBalanced = Object.entries(closers).every(
    ([opener, closer]) =>
      code.filter((token) => token.text === opener).length === code.filter((token) => token.text === closer).length,
  );

  /** @type {Map<number, Problem>} The first for each token, by its start. */
  const problems = new Map();
  /** @type {Operation[]} */
  const operations = [];
  /** @type {Declared[]} */
  const fragments = [];
  /** @type {Map<Token, Expectation>} In the order of the text. */
  const expectations = new Map();
  /** @type {string[]} The closing brackets that are still to come. */
  const awaited = [];
  /** @type {{variables?: Declared[], fragment?: string}} */
  let scope = {};
  let at = 0;

  /** @type {(token: Token, message: string) => void} */
  function report({ start, end }, message) {
    if (!problems.has(start)) problems.set(start, { start, end, message });
  }

  /** @param {Expectation} expectation The first one for a place is right: later ones come from reading past a mistake. */
  function expect(expectation) {
    if (!expectations.has(code[at])) expectations.set(code[at], expectation);
  }

  /** @param {string} what */
  function missing(what) {
    expect({ kind: "nothing" });
    report(code[at - 1], `Expected ${what} after ${code[at - 1].text}.`);
  }

  /** A bracket left open must not swallow the definitions below it. */
  function atEndOfDefinition() {
    const { kind, text: word, start } = code[at];
    return kind === "end" || (!isBalanced && definitionKeywords.includes(word) && text[start - 1] === "\n");
  }

  /** @type {(wanted: string, role?: string) => Token | undefined} */
  function take(wanted, role) {
    if (code[at].text !== wanted) return undefined;
    code[at].role = role;
    return code[at++];
  }

  /** @param {string} role */
  const takeName = (role) => (code[at].kind === "name" && !atEndOfDefinition() ? take(code[at].text, role) : undefined);

  function skipUnexpected() {
    const token = code[at++];
    report(token, isCloser(token) ? `This ${token.text} closes nothing.` : `Unexpected ${token.text.slice(0, 20)}.`);
  }

  /**
   * Reads items between brackets, if the opening one is next.
   * @param {string} opener
   * @param {() => void} item
   */
  function bracketed(opener, item) {
    const opening = awaited.length < maxDepth && take(opener);
    if (!opening) return false;
    awaited.push(closers[opener]);
    for (;;) {
      const before = at;
      item();
      if (at > before) continue;
      if (take(closers[opener])) break;
      if (atEndOfDefinition() || awaited.includes(code[at].text) || (opener === "(" && code[at].text === "{")) {
        report(opening, `This ${opener} is not closed.`);
        break;
      }
      skipUnexpected();
    }
    awaited.pop();
    return true;
  }

  /** @type {(name: Token, members: Member[] | undefined, lack: string) => Member | undefined} */
  function lookUp(name, members, lack) {
    const found = members?.find((member) => member.name === name.text);
    if (members && !found) report(name, `${lack} ${name.text}.`);
    return found;
  }

  /** @param {Expectation} expectation */
  function typeName(expectation) {
    expect(expectation);
    const name = takeName("type");
    if (!name) missing("a type");
    else if (schema && !schema.types.has(name.text)) report(name, `There is no type ${name.text}.`);
    return name?.text ?? "";
  }

  /** @param {string} type Empty when it is not known. */
  function value(type) {
    expect({ kind: "value", type, variables: scope.variables });
    const named = schema?.types.get(bareName(type));
    const members = named?.kind === "INPUT_OBJECT" ? named.members : undefined;
    if (inputs("{", members, `${named?.name} has no field`)) return true;
    if (bracketed("[", () => value(type.replace(/^\[(.*)\]!?$/, "$1")))) return true;
    if (["variable", "number", "string", "open-string"].includes(code[at].kind)) {
      if (code[at].kind === "open-string") report(code[at], "This string is not closed.");
      return Boolean(take(code[at].text));
    }
    // A name before a colon starts the next argument.
    const name = code[at + 1]?.text !== ":" && takeName("constant");
    if (name && name.text !== "null" && named?.kind === "ENUM")
      lookUp(name, named.members, `${named.name} has no value`);
    return Boolean(name);
  }

  /**
   * Reads arguments, or the fields of an input object.
   * @type {(opener: string, members: Member[] | undefined, lack: string) => boolean}
   */
  function inputs(opener, members, lack) {
    /** @type {Token[]} */
    const given = [];
    return bracketed(opener, () => {
      expect({ kind: "input", members, given });
      const name = takeName("argument");
      if (!name) return;
      given.push(name);
      const type = lookUp(name, members, lack)?.type ?? "";
      if (!take(":")) missing("a colon");
      else if (!value(type)) missing("a value");
    });
  }

  /** @param {string} location */
  function directives(location) {
    while (take("@", "keyword")) {
      expect({ kind: "directive", location });
      const name = takeName("keyword");
      if (!name) return missing("a directive");
      inputs("(", lookUp(name, schema?.directives, "There is no directive")?.args, `@${name.text} has no argument`);
    }
  }

  /** @param {Type} [parent] */
  function field(parent) {
    let name = takeName("field");
    if (!name) return;
    if (take(":")) {
      expect({ kind: "field", parent });
      name = takeName("field");
      if (!name) return missing("a field");
    }
    const found = lookUp(name, schema && parent && fieldsOf(schema, parent), `${parent?.name} has no field`);
    inputs("(", found?.args, `${name.text} has no argument`);
    directives("FIELD");
    selections(schema?.types.get(bareName(found?.type ?? "")));
  }

  /** @param {Type} [parent] */
  function spread(parent) {
    expect({ kind: "spread", parent, within: scope.fragment });
    const condition = take("on", "keyword") && typeName({ kind: "type condition", parent });
    if (condition === undefined && takeName("type")) return directives("FRAGMENT_SPREAD");
    directives("INLINE_FRAGMENT");
    if (!selections(condition === undefined ? parent : schema?.types.get(condition))) missing("fields in braces");
  }

  /** @type {(parent?: Type) => boolean} */
  function selections(parent) {
    return bracketed("{", () => {
      expect({ kind: "field", parent });
      if (take("...")) spread(parent);
      else field(parent);
    });
  }

  /** @returns {string} */
  function variableType() {
    let item = "";
    expect({ kind: "variable type" });
    const isList = bracketed("[", () => {
      if (item) expect({ kind: "nothing" });
      else item = variableType();
    });
    return (isList ? `[${item}]` : typeName({ kind: "variable type" })) + (take("!") ? "!" : "");
  }

  /** @param {Declared[]} variables */
  function variableDefinition(variables) {
    expect({ kind: "nothing" });
    if (code[at].kind !== "variable") return;
    const name = code[at++].text;
    if (!take(":")) return missing("a colon");
    const type = variableType();
    variables.push({ name, type });
    if (take("=") && !value(type)) missing("a value");
    directives("VARIABLE_DEFINITION");
  }

  function operation() {
    const { start, text: first } = code[at];
    const kind = first === "{" ? "query" : first;
    take(kind, "keyword");
    expect({ kind: "nothing" });
    /** @type {Declared[]} */
    const variables = [];
    operations.push({ kind, name: takeName("type")?.text, start, variables });
    expect({ kind: "nothing" });
    // A default value cannot use a variable.
    scope = { variables: [] };
    bracketed("(", () => variableDefinition(variables));
    scope = { variables };
    directives(kind.toUpperCase());
    body(schema?.roots.get(kind));
  }

  function fragment() {
    expect({ kind: "nothing" });
    const name = takeName("type")?.text;
    if (!name) return missing("a name");
    scope = { fragment: name };
    expect({ kind: "on" });
    if (!take("on", "keyword")) return missing("on");
    const type = typeName({ kind: "type condition" });
    fragments.push({ name, type });
    directives("FRAGMENT_DEFINITION");
    body(schema?.types.get(type));
  }

  /** @param {Type} [type] */
  function body(type) {
    expect({ kind: "nothing" });
    if (!selections(type)) missing("fields in braces");
  }

  for (expect({ kind: "definition" }); code[at].kind !== "end"; expect({ kind: "definition" })) {
    if (take("fragment", "keyword")) fragment();
    else if (["{", ...operationKinds].includes(code[at].text)) operation();
    else skipUnexpected();
  }
  return { tokens, operations, fragments, expectations, problems: [...problems.values()] };
}
