// Addresses of the form #/users/ID/roles?search=x, and the question before leaving unsaved work.

/** @typedef {{segments: string[], params: URLSearchParams}} Route */
/** @typedef {Record<string, string | null | undefined>} Params */

/** @type {() => Promise<void>} */
let render = async () => {};

// Entries of the browser's history are numbered, so that a step away from unsaved work can be taken back.
let position = history.state?.position ?? 0;
/** @type {Map<string, string>} By path. */
const lastAddresses = new Map();

/** @returns {Route} */
export function currentRoute() {
  const [path, ...search] = location.hash.slice(1).split("?");
  return { segments: path.split("/").filter(Boolean), params: new URLSearchParams(search.join("?")) };
}

/**
 * @param {string} path
 * @param {Params} [params] Empty ones are left out.
 */
export function href(path, params = {}) {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(params)) if (value) search.set(name, value);
  return search.size > 0 ? `#${path}?${search}` : `#${path}`;
}

/**
 * The address of a list as it was last shown, with its search, filters and page.
 * @param {string} path
 */
export function listAddress(path) {
  return lastAddresses.get(path) ?? href(path);
}

export function forgetAddresses() {
  lastAddresses.clear();
}

function noteAddress() {
  lastAddresses.set(`/${currentRoute().segments.join("/")}`, location.hash);
}

export function showTitle() {
  document.title = [document.querySelector("h1")?.textContent, "Rolegraph"].filter(Boolean).join(" · ");
}

/** @param {string} address */
export function navigate(address) {
  if (address === location.hash) void render();
  else location.hash = address;
}

/**
 * Changes the address in place, without drawing the page again.
 * @param {string} address
 */
export function replaceAddress(address) {
  history.replaceState({ position }, "", address);
}

/**
 * Notes a view's state in the address, so that a bookmark or the back button restores it.
 * @param {Params} changes
 * @param {object} [state] Kept for the back button only, in `history.state`.
 */
export function rememberParams(changes, state) {
  const { segments, params } = currentRoute();
  const address = href(`/${segments.join("/")}`, { ...Object.fromEntries(params), ...changes });
  history.replaceState({ ...history.state, ...state }, "", address);
  noteAddress();
}

/** Draws the current page again from fresh data. Unsaved work is lost, so ask before starting what ends in this. */
export function reload() {
  return render();
}

/**
 * @param {HTMLElement} element
 * @param {boolean} unsaved
 */
export function markUnsaved(element, unsaved) {
  element.toggleAttribute("data-unsaved", unsaved);
}

/** @param {ParentNode} within */
export function forgetUnsaved(within) {
  for (const element of within.querySelectorAll("[data-unsaved]")) element.removeAttribute("data-unsaved");
}

/** @param {ParentNode} [within] */
export function hasUnsaved(within = document) {
  return within.querySelector("[data-unsaved]") !== null;
}

/**
 * @param {() => Promise<void>} renderRoute
 * @param {() => Promise<boolean>} mayLeave
 */
export function startRouter(renderRoute, mayLeave) {
  render = () => {
    noteAddress();
    return renderRoute();
  };
  history.replaceState({ ...history.state, position }, "");

  window.addEventListener("hashchange", async () => {
    if (history.state?.position === undefined) history.replaceState({ position: position + 1 }, "");
    if (history.state.position === position) return;
    if (await mayLeave()) {
      position = history.state.position;
      await render();
    } else if (history.state.position !== position) {
      history.go(position - history.state.position);
    }
  });
  window.addEventListener("beforeunload", (event) => {
    if (hasUnsaved()) event.preventDefault();
  });
  return render();
}
