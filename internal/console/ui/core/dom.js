/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | (Leaf | Leaf[])[]} Content */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */
/**
 * @template {string} Selector
 * @typedef {HTMLElementTagNameMap[(Selector extends `${infer Tag}.${string}` ? Tag : Selector) & keyof HTMLElementTagNameMap]} ElementFor
 */

/**
 * Builds an element from a selector such as "p.hint". Strings among the children become text, never markup.
 * @template {string} Selector
 * @param {Selector} selector
 * @param {Attributes} [attributes]
 * @param {...Content} children
 * @returns {ElementFor<Selector>}
 */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  if (classes.length > 0) element.classList.add(...classes);
  return /** @type {ElementFor<Selector>} */ (fill(element, ...children));
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...Content} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(element, attributes);
  return fill(element, ...children);
}

/**
 * Replaces an element's children, leaving out the absent ones.
 * @template {Element} Parent
 * @param {Parent} element
 * @param {...Content} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(2)) {
    if (child !== false && child != null && child !== "") element.append(child instanceof Node ? child : String(child));
  }
  return element;
}

/**
 * A function under `onclick` becomes a listener. False and null leave an attribute out.
 * @param {Element} element
 * @param {Attributes} attributes
 */
function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : String(value));
  }
}

let lastId = 0;

/** An id that ties a label or a description to its element. */
export function uniqueId() {
  return `id-${++lastId}`;
}

/**
 * Runs something that may replace the focused control, and then focuses the one that took its place.
 * @param {() => Promise<unknown>} redraw
 */
export async function keepingFocus(redraw) {
  /** @param {Element} control */
  const nameOf = (control) => control.getAttribute("name") ?? control.ariaLabel ?? control.textContent;
  const focused = document.activeElement;
  await redraw();
  if (!focused || focused.isConnected || !document.activeElement?.matches("body, main")) return;
  const controls = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(`main ${focused.localName}`));
  const successor = [...controls].find((control) => nameOf(control) === nameOf(focused));
  (successor ?? document.querySelector("main"))?.focus({ preventScroll: true });
}

/**
 * Adds style sheets of the console, and waits until they apply.
 * @param {string[]} names
 */
export function loadStyles(names) {
  const loading = names.map(
    (name) =>
      new Promise((onload, onerror) => {
        const address = new URL(`../styles/${name}.css`, import.meta.url);
        document.head.append(h("link", { rel: "stylesheet", href: address.href, onload, onerror }));
      }),
  );
  return Promise.all(loading);
}

/**
 * @param {string} name
 * @param {Blob} content
 */
export function download(name, content) {
  const address = URL.createObjectURL(content);
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/** @param {{name: string, content: string}} file */
export const downloadCsv = ({ name, content }) => download(name, new Blob([content], { type: "text/csv" }));
