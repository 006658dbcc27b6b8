import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { consoleDirectory, consoleSources, findMessages } from "../support/messages.js";

const { messages, problems } = findMessages(consoleSources());
const placeholders = (text) => [...new Set(text.match(/\{\w+\}/g))].sort();
const catalogues = readdirSync(join(consoleDirectory, "messages"));

test("every text of the console is a message that follows the language", () => {
  assert.ok(messages.size > 400, `found only ${messages.size} messages`);
  assert.deepEqual(problems, []);
  assert.ok(catalogues.includes("nl.json") && catalogues.includes("zh-Hans.json"));
});

test("the search for messages notices a bare text, a computed one and one that is translated when its module loads", () => {
  const text = 'const a = t("Once"); const b = (x) => [h("p", {}, "Bare"), t(x), x + " has left", t("Fine")];';
  assert.deepEqual(findMessages([{ name: "x.js", text }]).problems, [
    'x.js: translated only once: t("Once")',
    "x.js: not translated: Bare",
    "x.js: not a literal: t(x)",
    "x.js: not translated:  has left",
  ]);
});

for (const file of catalogues) {
  const catalogue = JSON.parse(readFileSync(join(consoleDirectory, "messages", file), "utf8"));
  const forms = new Intl.PluralRules(file.replace(".json", "")).resolvedOptions().pluralCategories.toSorted();

  test(`${file} has every message and no other`, () => {
    const missing = [...messages.keys()].filter((english) => !catalogue[english]);
    const unused = Object.keys(catalogue).filter((english) => !messages.has(english));
    assert.deepEqual({ missing, unused }, { missing: [], unused: [] });
  });

  test(`${file} has each message's placeholders, and each plural's forms`, () => {
    for (const [english, translation] of Object.entries(catalogue)) {
      if (messages.get(english)) assert.deepEqual(Object.keys(translation).sort(), forms, english);
      for (const text of messages.get(english) ? Object.values(translation) : [translation]) {
        assert.deepEqual(placeholders(text), placeholders(english), english);
      }
    }
  });
}
