import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { buildSchema, parse, validate } from "graphql";
import { examples } from "../../internal/playground/ui/examples.js";
import { consoleSources } from "../support/messages.js";
import { repositoryRoot } from "../support/server.js";

const schema = buildSchema(readFileSync(join(repositoryRoot, "schema.graphqls"), "utf8"));
const problemsIn = (document) => validate(schema, parse(document)).map((error) => `${error.message} in ${document}`);

test("every operation of the console is valid against the schema", () => {
  const source = consoleSources()
    .map(({ text }) => text)
    .join("\n");
  const fragments = new Map(
    [...source.matchAll(/const (\w+) = gql`(fragment[^`]*)`/g)].map(([, name, text]) => [name, text]),
  );
  const operations = [...source.matchAll(/gql`((?!fragment)[^`]*)`/g)].map(([, text]) =>
    text.replace(/\$\{(\w+)\}/g, (_, name) => fragments.get(name)),
  );
  assert.ok(operations.length > 50, `found only ${operations.length} operations`);
  assert.deepEqual(operations.flatMap(problemsIn), []);
});

test("every example of the playground is valid against the schema", () => {
  assert.deepEqual(
    examples.flatMap(({ query }) => problemsIn(query)),
    [],
  );
});
