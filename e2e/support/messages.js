// Reads the messages out of the console's source.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { repositoryRoot } from "./server.js";

export const consoleDirectory = join(repositoryRoot, "internal/console/ui");

export function consoleSources() {
  return readdirSync(consoleDirectory, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".js"))
    .map((name) => ({ name, text: readFileSync(join(consoleDirectory, name), "utf8") }));
}

/** A capitalized word, or two words in a row, unless it is a name that programs read. */
const prose = /(^|\s)[A-Z][a-z]+($|[\s.,:?])|[a-z]{2} [a-z]{2}/;
const identifiers = /^(Page|Enter|Escape|Rolegraph|Bearer |Ctrl \w)$/;

/**
 * The messages of some source, each with whether it is a plural, and what would keep a text from being translated.
 * @param {{name: string, text: string}[]} sources
 */
export function findMessages(sources) {
  /** @type {Map<string, boolean>} */
  const messages = new Map();
  /** @type {string[]} */
  const problems = [];

  for (const { name, text } of sources.filter((source) => !source.name.endsWith("messages.js"))) {
    const literals = new Set();
    /** @param {ts.Node} node */
    function visit(node) {
      if (ts.isTaggedTemplateExpression(node)) return;
      if (ts.isCallExpression(node) && /^(t|rich|plural)$/.test(node.expression.getText())) {
        const isPlural = node.expression.getText() === "plural";
        const texts = isPlural ? node.arguments.slice(1, 3) : node.arguments.slice(0, 1);
        for (const each of texts) literals.add(each);
        if (texts.every(ts.isStringLiteral)) messages.set(texts[texts.length - 1].text, isPlural);
        else problems.push(`${name}: not a literal: ${node.getText()}`);
        if (!ts.findAncestor(node, ts.isFunctionLike))
          problems.push(`${name}: translated only once: ${node.getText()}`);
      }
      const isText = ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node);
      if (isText && !literals.has(node) && prose.test(node.text) && !identifiers.test(node.text)) {
        problems.push(`${name}: not translated: ${node.text}`);
      }
      ts.forEachChild(node, visit);
    }
    visit(ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true));
  }
  return { messages, problems };
}
