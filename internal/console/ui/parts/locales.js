// Locales and time zones as options. The present value is always among them, even if this browser does not know it.
import { capitalize } from "../core/text.js";

/** @param {string} tag It is named in its own language, so that its readers find it on a page that they cannot read. */
function languageName(tag) {
  try {
    return capitalize(
      new Intl.DisplayNames([tag, "en"], { type: "language", languageDisplay: "standard" }).of(tag) ?? tag,
    );
  } catch {
    // Not every valid BCP 47 tag is a language id that browsers can name.
    return tag;
  }
}

/**
 * @param {string[]} locales
 * @param {string} present
 */
export function localeOptions(locales, present) {
  const options = [...new Set([...locales, present])].map((value) => ({ value, label: languageName(value) }));
  return options.sort((a, b) => a.label.localeCompare(b.label));
}

/** @param {string} present */
export function timeZoneOptions(present) {
  const zones = new Set(["UTC", ...Intl.supportedValuesOf("timeZone"), present]);
  return [...zones].map((value) => ({ value, label: value.replaceAll("_", " ") }));
}
