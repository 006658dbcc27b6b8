// The tokens of the signed-in user. All tabs of the browser share them.

/** @typedef {{accessToken: string, refreshToken: string, userId: string}} StoredSession */

/** Where the console is. It does not come from the page's address, because the playground uses this session too. */
export const root = new URL("..", import.meta.url);

// Servers under different paths of one host share the browser's storage.
const storageKey = `rolegraph.session${root.pathname.slice(0, -1)}`;
const events = new EventTarget();

/** @returns {StoredSession | null} */
export function storedSession() {
  try {
    return JSON.parse(localStorage.getItem(storageKey) ?? "null");
  } catch {
    return null;
  }
}

let knownUserId = storedSession()?.userId;

function announceNewUser() {
  const userId = storedSession()?.userId;
  if (userId === knownUserId) return;
  knownUserId = userId;
  events.dispatchEvent(new Event("user"));
}

/** @param {Api.Session} session */
export function storeSession({ accessToken, refreshToken, user }) {
  localStorage.setItem(storageKey, JSON.stringify({ accessToken, refreshToken, userId: user.id }));
  announceNewUser();
}

export function forgetSession() {
  localStorage.removeItem(storageKey);
  announceNewUser();
}

/**
 * Reports signing in and out, in this tab or another. A renewal of the tokens is not reported.
 * @param {() => void} listener
 */
export function onUserChange(listener) {
  events.addEventListener("user", listener);
}

window.addEventListener("storage", announceNewUser);
