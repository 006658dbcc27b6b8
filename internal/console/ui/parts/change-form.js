// A form that shows the impact of its change beside the fields, and saves only what has been shown.

import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { debounce, latestOnly } from "../core/timing.js";
import { applyChange, previewChange } from "./changes.js";
import { openDialog } from "./dialog.js";
import { messageOf, notice } from "./feedback.js";
import { fieldSet } from "./form.js";

/** @import { Change, Saved } from "./changes.js" */
/** @import { Values } from "./form.js" */

/** A dry run holds the server's write lock, so it waits for a real pause in typing. */
const typingPauseMs = 350;

/**
 * Without a field that `affectsAccess`, it is a plain form.
 * @param {object} options
 * @param {string} options.title
 * @param {string} options.confirmLabel
 * @param {import("../core/dom.js").Leaf} [options.intro]
 * @param {import("./form.js").Fields} options.fields
 * @param {(values: Values, changed: Values) => Change | Promise<Change>} options.change
 * @param {boolean} [options.isEdit] The starting values are those that are stored, so they need no preview.
 * @param {(error: unknown) => Promise<void>} [options.recover] Catches up after a failed save, or throws the error on.
 */
export async function changeForm({ title, confirmLabel, intro, fields, change, isEdit, recover }) {
  const watched = fields.flatMap((field) => (field !== false && field.affectsAccess ? [field.name] : []));
  const hasPreview = watched.length > 0;
  const previewSoon = debounce(() => form.element.isConnected && preview().catch(showFailure), typingPauseMs);
  const form = fieldSet(fields, hasPreview ? onEdit : undefined);
  const effect = h("div.stack", { "aria-live": "polite" });
  const startRequest = latestOnly();

  const currentChange = () => change(form.values(), form.changed());
  const accessValues = () => JSON.stringify(watched.map((name) => form.values()[name]));
  const stored = isEdit || !hasPreview ? accessValues() : undefined;
  /** The values that the effect on the screen belongs to. */
  let shownFor = stored;
  /** @type {Saved | undefined} */
  let saved;

  /**
   * @param {import("../core/dom.js").Content} content
   * @param {string} [values]
   */
  function show(content, values) {
    shownFor = values;
    effect.ariaBusy = null;
    fill(effect, content);
  }

  function showNothingYet() {
    if (accessValues() === stored) show(h("p.muted", {}, t("Nothing that you have changed affects access.")), stored);
    else show(h("p.muted", {}, t("Fill in the form to see who gains and loses what.")));
  }

  function onEdit() {
    startRequest();
    effect.ariaBusy = accessValues() === shownFor ? null : "true";
    previewSoon();
  }

  /** Tells whether the user has now seen all that there is to see. */
  async function preview() {
    const isLatest = startRequest();
    const values = accessValues();
    if (values === shownFor) return true;
    if (values === stored || !form.isComplete()) {
      showNothingYet();
      return values === stored;
    }
    try {
      const { isEmpty, view } = await previewChange(await currentChange());
      if (isLatest()) show(view, values);
      return isEmpty && values === accessValues();
    } catch (error) {
      if (!isLatest()) return false;
      showNothingYet();
      throw error;
    }
  }

  /** @param {unknown} error */
  function showFailure(error) {
    try {
      form.showError(error);
    } catch {
      show(notice("bad", messageOf(error)));
    }
  }

  async function save() {
    if (!(await preview())) {
      effect.prepend(notice("info", t("Look at the effect, and confirm again to save.")));
      effect.scrollIntoView({ block: "nearest" });
      return false;
    }
    try {
      saved = await applyChange(await currentChange());
    } catch (error) {
      if (!recover) throw error;
      await recover(error);
      shownFor = undefined;
      previewSoon();
    }
    return saved !== undefined;
  }

  showNothingYet();
  if (hasPreview) previewSoon();
  const left = h("div.stack", {}, typeof intro === "string" ? h("p.muted", {}, intro) : intro, form.element);
  const heading = t("Effect on access");
  const right = h("section.stack.effect", { "aria-label": heading, tabindex: 0 }, h("h3", {}, heading), effect);
  const layout = hasPreview ? "split" : undefined;
  await openDialog({
    title,
    confirmLabel,
    layout,
    body: [left, hasPreview && right],
    confirm: () => form.submit(save),
  });
  return saved;
}
