import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import {
  buildSchema,
  getNamedType,
  graphqlSync,
  Lexer,
  parse,
  Source,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
} from "graphql";
import { examples } from "../../internal/playground/ui/examples.js";
import { complete } from "../../internal/playground/ui/language/completion.js";
import { readDocument } from "../../internal/playground/ui/language/document.js";
import { readObject } from "../../internal/playground/ui/language/json.js";
import { introspectionQuery, readSchema } from "../../internal/playground/ui/language/schema.js";
import { searchSchema } from "../../internal/playground/ui/language/search.js";
import { spanAt, tokenize } from "../../internal/playground/ui/language/tokens.js";

const reference = buildSchema(readFileSync(new URL("../../schema.graphqls", import.meta.url), "utf8"));
const schema = readSchema(graphqlSync({ schema: reference, source: introspectionQuery }).data);

const valid = [
  ...examples.map(({ query }) => query),
  introspectionQuery,
  `query Many($on: Boolean! = true, $checks: [CheckInput!]! = [{ permission: "read", object: "a" }]) {
    query: users(filter: { search: """a \\""" { ( # """, enabled: $on }, orderBy: KEY, first: -1) { # }
      nodes { ...Named on: code @skip(if: $on) ... @include(if: false) { __typename } }
    }
    canAll(checks: $checks), one: canAll(checks: { permission: "a\\"}", object: "é😀" })
    node(id: "x") { ... on Role { code } }
  }
  fragment Named on User { name roles: effectiveRoles { code } }
  mutation Save @atomic { createAclObject(input: { code: "a", actions: [{ key: "b", labels: [{ locale: "en", text: "B" }] }] }) { id } }
  subscription Feed { changes(after: null) { revision } }`,
];

/** The caret is at the bar. */
const completeAt = (marked) => complete(marked.replace("|", ""), marked.indexOf("|"), schema);
const namesAt = (marked) => completeAt(marked).suggestions.map(({ name }) => name);
const fieldNames = (type) => Object.keys(reference.getType(type).getFields());

describe("completion", () => {
  const cases = {
    "mu|": ["mutation"],
    "{ me { id } } frag|": ["fragment"],
    "{ serverI|": ["serverInfo"],
    "{ me { EFFECTIVER| } }": ["effectiveRoles"],
    "{ boss: me { all: effectiveR| } }": ["effectiveRoles"],
    "{ users(first: 1 { totalC|": ["totalCount"],
    "{ me { nothing { | } } }": [],
    "{ me { id { | } } }": [],
    "{ me { id }\nmutation { logou|": ["logout"],
    "subscription { | }": ["changes", "myAccessChanged", "__typename"],
    "{ user(|": ["id", "code"],
    '{ user(| code: "a") }': ["id"],
    "{ user(code |) }": [],
    "{ users(filter: { ena| }) }": ["enabled"],
    "{ users(filter: { enabled: | }) }": ["true", "false"],
    "{ users(orderBy: K| first: 1) }": ["KEY"],
    "{ users(orderBy: first: 1, aft|) }": ["after"],
    'mutation { createAclObject(input: { actions: [{ labels: [{ locale: "en" }, { |': ["locale", "text"],
    "query ($n: Int!, $s: String, $l: [Int]) { users(first: $|": ["$n"],
    "query A($a: Int) { me { id } } query B($b: Int) { users(first: |": ["$b"],
    "fragment F on Query { users(first: |) } query A($a: Int) { ...F }": ["$a"],
    "query ($b: Boolean) { me @skip(if: |": ["true", "false", "$b"],
    "query ($a: Boolean, $b: Boolean = |": ["true", "false"],
    "query ($f: UserF|": ["UserFilter"],
    "query ($f: [CheckI|]) {": ["CheckInput"],
    "query ($f|": [],
    "query Na|": [],
    "mutation @| { logout }": ["atomic", "dryRun"],
    "query @| { me { id } }": [],
    "{ me @|": ["include", "skip"],
    "{ me { ...|\nfragment U on User { id }\nfragment R on Role { id }\nfragment N on Node { id }": ["U", "N", "on"],
    "fragment U on User { ...| }": ["on"],
    "{ me { ... on | } }": ["Node", "User"],
    '{ node(id: "") { ... on User { effectiveR|': ["effectiveRoles"],
    "{ me { ... { effectiveR|": ["effectiveRoles"],
    "fragment F |": ["on"],
    "fragment F on ServerI|": ["ServerInfo"],
    '{ user(code: "a |") }': [],
    '{ user(code: "a |': [],
    '{ user(code: """a\n|': [],
    "{ users(first: 1|": [],
    "{ # m|\n}": [],
    '{ # "{ (\n user(code: "} ) #") { effectiveR|': ["effectiveRoles"],
  };
  for (const [marked, names] of Object.entries(cases)) {
    test(JSON.stringify(marked), () => assert.deepEqual(namesAt(marked), names));
  }

  test("puts an exact match first, then names that start with the word", () => {
    const names = namesAt("{ role| }");
    assert.deepEqual(names.slice(0, 2), ["role", "roles"]);
    assert.ok(namesAt("{ me { roles| } }").includes("effectiveRoles"));
  });

  test("replaces the whole word, and adds no second colon", () => {
    const { start, end, suggestions } = completeAt("{ user(co|xx: 1) }");
    assert.deepEqual([start, end, suggestions[0].suffix], [7, 11, ""]);
    assert.equal(completeAt("{ user(co|) }").suggestions[0].suffix, ": ");
  });

  test("agrees with graphql-js at every name of a document, whole or cut off there", () => {
    let checked = 0;
    for (const text of valid) {
      const info = new TypeInfo(reference);
      const check = (all) => (node) => {
        const { start } = node.name.loc;
        for (const rest of ["", ` ${text.slice(start)}`]) {
          const offered = namesAt(`${text.slice(0, start)}|${rest}`).filter((name) => !name.startsWith("__"));
          if (node.kind === "Field") assert.deepEqual(offered, all(), text.slice(0, start));
          else
            assert.deepEqual(
              offered.filter((name) => !all().includes(name)),
              [],
            );
          if (node.kind !== "Field" && !rest) assert.ok(offered.includes(node.name.value), text.slice(0, start));
        }
        checked++;
      };
      const visitor = {
        Field: check(() => fieldNames(info.getParentType().name)),
        Argument: check(() => (info.getDirective() ?? info.getFieldDef()).args.map(({ name }) => name)),
        ObjectField: check(() => fieldNames(getNamedType(info.getParentInputType()).name)),
      };
      visit(parse(text), visitWithTypeInfo(info, visitor));
    }
    assert.ok(checked > 100, `checked only ${checked} names`);
  });
});

describe("problems in a document", () => {
  const problemsIn = (text) => readDocument(text, schema).problems;

  test("a valid document has none, and the tokens and operations that graphql-js finds", () => {
    for (const text of valid) {
      assert.deepEqual(validate(reference, parse(text)), []);
      assert.deepEqual(problemsIn(text), []);
      const lexer = new Lexer(new Source(text));
      const ends = tokenize(text).map(({ end }) => end);
      while (lexer.advance().kind !== "<EOF>") assert.ok(lexer.token.kind === "$" || ends.includes(lexer.token.end));
      assert.deepEqual(
        readDocument(text).operations.map(({ kind, name, start }) => [kind, name, start]),
        parse(text)
          .definitions.filter(({ operation }) => operation)
          .map(({ operation, name, loc }) => [operation, name.value, loc.start]),
      );
    }
  });

  const cases = {
    "{ me { a: |nam } }": "User has no field nam.",
    "{ me { |nope { deeper(x: 1) } } }": "User has no field nope.",
    "{ users(|last: 1) { totalCount } }": "users has no argument last.",
    "{ users(filter: { |nope: 1 }) { totalCount } }": "UserFilter has no field nope.",
    "{ users(orderBy: |NOPE) { totalCount } }": "Order has no value NOPE.",
    "mutation @|nope { logout }": "There is no directive nope.",
    "query ($a: |Nope) { revision }": "There is no type Nope.",
    "|{ me { id }": "This { is not closed.",
    "query A |{ me { id }\nquery B { revision }": "This { is not closed.",
    "{ users|(first: 1 { totalCount } }": "This ( is not closed.",
    "{ canAll(checks: |[) }": "This [ is not closed.",
    "{ revision } |}": "This } closes nothing.",
    "{ revision |) }": "This ) closes nothing.",
    '{ user(code: |"a\n) { id } }': "This string is not closed.",
    "{ user(code|:) { id } }": "Expected a value after :.",
    "{ revision |% }": "Unexpected %.",
  };
  for (const [marked, message] of Object.entries(cases)) {
    test(JSON.stringify(marked), () => {
      const found = problemsIn(marked.replace("|", "")).map(({ start, message }) => [start, message]);
      assert.deepEqual(found, [[marked.indexOf("|"), message]]);
    });
  }

  test("a document that is cut off has one exactly when graphql-js cannot parse it", () => {
    const text = valid.at(-1);
    for (let length = 1; length < text.length; length++) {
      const part = text.slice(0, length);
      if (readDocument(part).problems.length > 0) assert.throws(() => parse(part), part);
      else parse(part);
    }
  });

  test("endless nesting does not overflow the stack", () => {
    assert.ok(problemsIn("{ a ".repeat(5000)).length > 0);
  });

  test("a location counts code points", () => {
    assert.deepEqual(spanAt('{\n"😀😀" a b }', { line: 2, column: 8 }), { start: 11, end: 12 });
  });
});

test("a mistake in JSON is found at its token", () => {
  assert.deepEqual(readObject(" \n"), { value: {}, problems: [] });
  assert.deepEqual(readObject('{"constructor": null}').value, { constructor: null });
  for (const marked of [
    '{"a": [1, -2.5e3, {"b": null}],\n|}',
    '{"a": 1 |"b": 2}',
    "{|a: 1}",
    '{"a": |tru}',
    '{"a": |"\\x"}',
    '{"a": |01}',
    '{"a": |1',
    '{"a" |1}',
    "{} |# no",
    "|[]",
    "|null",
  ]) {
    assert.deepEqual(
      readObject(marked.replace("|", "")).problems.map(({ start }) => start),
      [marked.indexOf("|")],
      marked,
    );
  }
});

test("the search finds names first, then arguments and descriptions", () => {
  const labels = (words) => searchSchema(schema, words).map(({ label }) => label);
  assert.deepEqual(labels("session").slice(0, 1), ["Session"]);
  assert.equal(labels("user.effectiveroles")[0], "User.effectiveRoles");
  assert.ok(labels("idToken").includes("Mutation.loginWithIdToken(idToken)"));
  assert.deepEqual(labels("jwt es256"), ["Session.accessToken"]);
  assert.ok(labels("atomic").includes("@atomic"));
});
