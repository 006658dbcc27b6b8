// The frame of the pages that are used before signing in.

import { fill, h } from "../core/dom.js";
import { whileBusy } from "./controls.js";
import { messageOf, notice } from "./feedback.js";
import { fieldSet } from "./form.js";

/** @import { Content } from "../core/dom.js" */

/**
 * @param {object} options
 * @param {string} options.title
 * @param {string} options.lead
 * @param {import("./form.js").Fields} options.fields
 * @param {string} options.confirmLabel
 * @param {(values: import("./form.js").Values) => Promise<unknown>} options.confirm
 * @param {Content} [options.message] Shown above the fields, until a problem takes its place.
 * @param {Content} [options.alternative]
 * @param {Content} [options.foot]
 */
export function signedOutPage({ title, lead, fields, confirmLabel, confirm, message, alternative, foot }) {
  const form = fieldSet(fields);
  const problem = h("div", {}, message);
  const submit = h("button.button.primary", {}, confirmLabel);

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    return whileBusy(submit, () =>
      form.submit(() => confirm(form.values())).catch((error) => fill(problem, notice("bad", messageOf(error)))),
    );
  }

  return signedOutFrame(
    title,
    lead,
    h("form.card.stack", { onsubmit }, problem, form.element, submit, alternative),
    foot,
  );
}

/**
 * @param {string} title
 * @param {string} lead
 * @param {Content} content
 * @param {Content} foot
 */
export function signedOutFrame(title, lead, content, foot) {
  return h(
    "main.alone",
    {},
    h("img", { src: "logo.svg", alt: "Rolegraph" }),
    h("div", {}, h("h1", {}, title), h("p.muted", {}, lead)),
    content,
    h("p.hint", {}, foot),
  );
}

/** In `sessionStorage` once a tab has opened a password link: the login name, or empty if the link did not work. */
export const inviteeKey = "rolegraph.invitee";
