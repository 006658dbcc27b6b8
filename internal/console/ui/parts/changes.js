// The way of every save: a dry run that shows its impact, one revision, and an offer to undo that.

import { loadAccount, may } from "../core/account.js";
import { gql, hasCode, mutate } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { updatePage } from "../core/updates.js";
import { loadRevision, revisionText } from "./change-words.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";
import { toast } from "./feedback.js";
import { changesAccess, impactFields, impactView } from "./impact.js";

/**
 * @typedef {object} Change
 * @property {string} document A mutation with variables, and without a directive or fragments.
 * @property {import("../core/api.js").Variables} variables
 * @property {import("../core/api.js").Variables} [previewVariables] Those that differ in a dry run.
 */
/** @typedef {{revision: string | null, result: any}} Saved `result` is that of the mutation's first field. */
/** @typedef {{title: string, confirmLabel: string, danger?: boolean, intro?: import("../core/dom.js").Content}} Question */

/**
 * @param {string} document
 * @param {string} afterVariables
 * @param {string} lastField
 */
function extend(document, afterVariables, lastField) {
  return document.replace(/\)\s*\{/, () => `${afterVariables} {`).replace(/\}\s*$/, `${lastField} }`);
}

/** @param {Change} change */
export async function previewChange({ document, variables, previewVariables }) {
  const dryRun = `${extend(document, ", $after: String) @dryRun", "impact { ...ImpactFields }")} ${impactFields}`;
  /** @param {string | null} after */
  const run = async (after) => (await mutate(dryRun, { ...variables, ...previewVariables, after })).impact;
  const impact = await run(null);
  return { isEmpty: !changesAccess(impact), view: await impactView(impact, run) };
}

/**
 * @param {Change} change
 * @returns {Promise<Saved>}
 */
export async function applyChange({ document, variables }) {
  const { revision, ...results } = await mutate(extend(document, ") @atomic", "revision"), variables);
  return { revision, result: Object.values(results)[0] };
}

/**
 * Shows a change's impact, and makes it if the user agrees. A conflict closes the dialog and is thrown to the caller,
 * who may know how to catch up.
 * @param {Change} change
 * @param {Question} question
 */
export async function reviewChange(change, { intro, ...dialog }) {
  const { isEmpty, view } = await previewChange(change);
  /** @type {Saved | undefined} */
  let saved;
  /** @type {unknown} */
  let conflict;
  async function confirm() {
    try {
      saved = await applyChange(change);
    } catch (error) {
      if (!hasCode(error, "CONFLICT")) throw error;
      conflict = error;
    }
  }
  await openDialog({ ...dialog, layout: isEmpty ? undefined : "wide", body: [...[intro].flat(2), view], confirm });
  if (conflict) throw conflict;
  return saved;
}

/**
 * Confirms a save, with a button to undo it.
 * @param {Pick<Saved, "revision">} saved
 * @param {string} message
 */
export function confirmSaved({ revision }, message) {
  if (!revision) return toast(t("There was nothing to change."), "info");
  const undo = may("read", "history")
    ? button({ label: t("Undo"), kind: "quiet", run: () => undoRevision(revision) })
    : undefined;
  return toast(message, "good", undo);
}

/**
 * As `confirmSaved`, and brings the page up to date. It does nothing if the user has cancelled, and tells which it was.
 * @param {Pick<Saved, "revision"> | undefined} saved
 * @param {string} message
 */
export async function showSaved(saved, message) {
  if (!saved) return false;
  confirmSaved(saved, message);
  // The save may have changed the user's own rights, language or time zone.
  await loadAccount();
  await updatePage();
  return true;
}

/**
 * @param {string} revision
 * @returns {Promise<boolean>}
 */
export async function undoRevision(revision) {
  const set = await loadRevision(revision);
  const document = gql`mutation Undo($revision: Revision!) { revert(revision: $revision) }`;
  const intro = [
    set && h("p", {}, revisionText(set)),
    h("p.muted", {}, t("Passwords, sessions and tokens do not come back.")),
  ];
  const question = { title: t("Undo this change?"), confirmLabel: t("Undo"), intro };
  return showSaved(await reviewChange({ document, variables: { revision } }, question), t("The change was undone."));
}
