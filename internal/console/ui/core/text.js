// Comparing and spelling the texts that users type.

/**
 * Whether the texts hold each word that was typed in a filter box, without regard to case and accents.
 * @param {string} search
 * @param {...(string | null | undefined)} texts
 */
export function matches(search, ...texts) {
  const all = searchForm(texts.join(" "));
  return searchForm(search)
    .split(/[\s,;]+/)
    .every((word) => all.includes(word));
}

/** @param {string} text */
function searchForm(text) {
  const bare = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f\p{Cf}]/gu, "");
  return bare.replace(/[^\p{ASCII}]/gu, (letter) => plainLetters[letter] ?? letter);
}

/**
 * Letters that Unicode does not take apart, as people type them without those keys.
 * @type {Record<string, string>}
 */
const plainLetters = { ß: "ss", æ: "ae", œ: "oe", þ: "th", ð: "d", đ: "d", ı: "i", ł: "l", ø: "o", ς: "σ" };

/** @param {string} text */
export function capitalize(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @type {(a: string, b: string) => boolean} */
export const isSameText = (a, b) => a.trim().toLowerCase() === b.trim().toLowerCase();

/** @param {string} name Such as "José van der Berg", which gives "jose.van.der.berg". */
export function loginNameFor(name) {
  return (searchForm(name).match(/[\p{L}\p{M}\p{N}-]+/gu) ?? []).join(".").normalize();
}

/** @type {(a: string, b: string) => number} */
export const compareTexts = new Intl.Collator(undefined, { numeric: true }).compare;
