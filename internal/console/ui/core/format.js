// Dates, in the locale and time zone of the signed-in user.
import { me } from "./account.js";

/** @type {Map<string, Intl.DateTimeFormat>} */
const formatters = new Map();

/**
 * @param {Intl.DateTimeFormatOptions} options
 * @param {string} [locale]
 */
function formatter(options, locale = me.locale) {
  const key = JSON.stringify([locale, me.timeZone, options]);
  const made = formatters.get(key) ?? makeFormatter(locale, { ...options, timeZone: me.timeZone });
  formatters.set(key, made);
  return made;
}

/**
 * @param {string} locale
 * @param {Intl.DateTimeFormatOptions} options
 */
function makeFormatter(locale, options) {
  try {
    return new Intl.DateTimeFormat(locale, options);
  } catch {
    // The server can know a zone or a locale that this browser does not.
    return new Intl.DateTimeFormat("en", { ...options, timeZone: "UTC" });
  }
}

/** @param {string | number} instant */
export const formatDateTime = (instant) =>
  formatter({ dateStyle: "medium", timeStyle: "short" }).format(new Date(instant));

/** @param {string} instant */
export const formatDay = (instant) => formatter({ dateStyle: "full" }).format(new Date(instant));

/** @param {string} instant */
export const formatTime = (instant) => formatter({ timeStyle: "short" }).format(new Date(instant));

/**
 * What a clock in the user's zone shows at an instant, in the form of a datetime-local input.
 * @param {string | number} instant
 */
export function toWallClock(instant) {
  const two = "2-digit";
  const parts = formatter({ year: "numeric", month: two, day: two, hour: two, minute: two, hourCycle: "h23" }, "en-US");
  const part = Object.fromEntries(parts.formatToParts(new Date(instant)).map(({ type, value }) => [type, value]));
  return `${part.year.padStart(4, "0")}-${part.month}-${part.day}T${part.hour}:${part.minute}`;
}

/**
 * The instant at which a clock in the user's zone shows this time.
 * @param {string} wallClock
 */
export function fromWallClock(wallClock) {
  const wanted = Date.parse(`${wallClock}Z`);
  /** @param {number} instant */
  const offsetAt = (instant) => Date.parse(`${toWallClock(instant)}Z`) - instant;
  // The second look at the offset matters near a change to or from summer time.
  return new Date(wanted - offsetAt(wanted - offsetAt(wanted))).toISOString();
}

/** @param {string} day Such as "2027-03-01". */
export const startOfDay = (day) => fromWallClock(`${day}T00:00`);

/** @param {string} day */
export const endOfDay = (day) => new Date(Date.parse(fromWallClock(`${day}T23:59`)) + 59_999).toISOString();

/** @param {number} [daysAgo] */
export const today = (daysAgo = 0) => toWallClock(Date.now() - daysAgo * 86_400_000).slice(0, 10);
