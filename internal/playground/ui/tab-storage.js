// What is typed here can be a password or a token, so it is kept for this browser tab only.
import { root } from "../core/session.js";

/** @param {string} name Servers under different paths of one host share the browser's storage. */
const keyOf = (name) => `rolegraph.playground.${name}${root.pathname.slice(0, -1)}`;

/** @type {(name: string) => any} */
export const recall = (name) => JSON.parse(sessionStorage.getItem(keyOf(name)) ?? "null");

/** @type {(name: string, value: unknown) => void} */
export function remember(name, value) {
  try {
    sessionStorage.setItem(keyOf(name), JSON.stringify(value));
  } catch {
    // The value is too large. An older one must not come back in its place.
    sessionStorage.removeItem(keyOf(name));
  }
}
