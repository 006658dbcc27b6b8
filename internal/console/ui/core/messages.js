// The console's words in the user's language. A message is named by its English text, and messages/ has the others.
// The language can change, so translate when drawing, and never when a module loads.
import { latestOnly } from "./timing.js";

/** @typedef {Record<string, string | Record<string, string>>} Catalogue A plural has a text for each of its language's forms. */
/** @typedef {Record<string, string | number>} Values */

/** The languages besides English, by their first subtag. */
const translations = new Map([
  ["nl", "nl"],
  ["zh", "zh-Hans"],
]);
const startRequest = latestOnly();

export let language = "en";
/** @type {Catalogue} */
let catalogue = {};
let forms = new Intl.PluralRules(language);
let numbers = new Intl.NumberFormat(language);

/**
 * Takes the first of the locales whose language the console has, or else English.
 * @param {readonly string[]} locales
 */
export async function useLocales(locales) {
  const isLatest = startRequest();
  const subtag = locales.map((tag) => tag.split("-")[0]).find((first) => first === "en" || translations.has(first));
  const wanted = translations.get(subtag ?? "") ?? "en";
  const loaded = wanted === language ? catalogue : await loadCatalogue(wanted);
  if (!isLatest() || !loaded) return;
  [language, catalogue, forms] = [wanted, loaded, new Intl.PluralRules(wanted)];
  document.documentElement.lang = language;
  try {
    numbers = new Intl.NumberFormat(locales[0]);
  } catch {
    // The server can know a locale that this browser does not.
    numbers = new Intl.NumberFormat(language);
  }
}

/**
 * Gives nothing after a failure, since the page is more useful in the wrong language than not at all.
 * @param {string} name
 * @returns {Promise<Catalogue | undefined>}
 */
async function loadCatalogue(name) {
  if (name === "en") return {};
  return fetch(new URL(`../messages/${name}.json`, import.meta.url))
    .then((response) => response.json())
    .catch(() => undefined);
}

/** @param {number} value */
export const formatNumber = (value) => numbers.format(value);

/** @param {string[]} names */
export const formatList = (names) => new Intl.ListFormat(language, { style: "long" }).format(names);

/**
 * @template Value
 * @param {string} text
 * @param {Record<string, Value | number>} values
 */
function substitute(text, values) {
  return text.split(/\{(\w+)\}/).map((part, index) => {
    const value = index % 2 === 0 ? part : values[part];
    return typeof value === "number" ? formatNumber(value) : value;
  });
}

/**
 * A message whose placeholders, such as {name}, may stand for elements.
 * @param {string} english
 * @param {Record<string, import("./dom.js").Leaf>} values
 */
export function rich(english, values) {
  return substitute(String(catalogue[english] ?? english), values);
}

/**
 * @param {string} english
 * @param {Values} [values]
 */
export function t(english, values = {}) {
  return rich(english, values).join("");
}

/**
 * A message about {count} things. The catalogues name it by `other`.
 * @param {number} count
 * @param {string} one
 * @param {string} other
 * @param {Values} [values]
 */
export function plural(count, one, other, values) {
  const texts = /** @type {Record<string, string>} */ (catalogue[other] ?? { one, other });
  return substitute(texts[forms.select(count)] ?? texts.other, { ...values, count }).join("");
}
