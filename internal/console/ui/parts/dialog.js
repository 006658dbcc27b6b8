import { fill, h, uniqueId } from "../core/dom.js";
import { t } from "../core/messages.js";
import { hasUnsaved } from "../core/router.js";
import { button, iconButton, whileBusy } from "./controls.js";
import { messageOf, notice, toast } from "./feedback.js";
import { fieldSet } from "./form.js";

/**
 * @typedef {object} DialogOptions
 * @property {string} title
 * @property {import("../core/dom.js").Content} body
 * @property {string} [confirmLabel] Without it, the dialog can only be closed.
 * @property {string} [cancelLabel]
 * @property {boolean} [danger]
 * @property {"wide" | "split" | "finder"} [layout] A split dialog has two parts side by side, and a fixed height.
 * @property {() => unknown} [confirm] The dialog stays open if this throws or gives false.
 */

/**
 * Shows a modal dialog, and tells whether it was confirmed.
 * @param {DialogOptions} options
 * @returns {Promise<boolean>}
 */
export function openDialog({ title, body, confirmLabel, cancelLabel, danger, layout, confirm }) {
  const titleId = uniqueId();
  const problem = h("div.dialog-problem");
  const submit = h("button.button", { class: danger ? "danger" : "primary" }, confirmLabel);
  const cancel = button({ label: cancelLabel ?? (confirmLabel ? t("Cancel") : t("Close")), run: () => dialog.close() });
  const content = h("div.dialog-body.stack", { tabindex: 0 }, body);

  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    return whileBusy(submit, async () => {
      fill(problem);
      try {
        if ((await confirm?.()) !== false) dialog.close("confirmed");
      } catch (error) {
        if (!dialog.open) throw error;
        fill(problem, notice("bad", messageOf(error)));
      }
    });
  }

  async function dismiss() {
    if (await mayDiscard(dialog)) dialog.close();
  }

  const dialog = h(
    "dialog.dialog",
    { class: layout, "aria-labelledby": titleId },
    h(
      "form",
      { onsubmit },
      h("div.dialog-head", {}, h("h2", { id: titleId }, title), iconButton("close", t("Dismiss"), dismiss)),
      content,
      problem,
      h("div.dialog-foot", {}, cancel, confirmLabel && submit),
    ),
  );
  dialog.addEventListener("cancel", (event) => {
    if (event.target !== dialog || !event.cancelable) return;
    event.preventDefault();
    void dismiss();
  });
  document.body.append(dialog);
  dialog.showModal();
  const firstField = /** @type {HTMLElement | null} */ (
    content.querySelector("[autofocus]") ?? content.querySelector("input, select")
  );
  (firstField ?? (confirmLabel && !danger ? submit : cancel)).focus();

  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "confirmed");
    });
  });
}

/**
 * A form for something that does not change access.
 * @param {object} options
 * @param {string} options.title
 * @param {string} [options.intro]
 * @param {import("./form.js").Fields} options.fields
 * @param {string} options.confirmLabel
 * @param {(values: import("./form.js").Values) => unknown} options.save The dialog stays open if this throws or gives false.
 */
export function formDialog({ title, intro, fields, confirmLabel, save }) {
  const form = fieldSet(fields);
  const confirm = () => form.submit(() => save(form.values()));
  return openDialog({ title, body: [h("p.muted", {}, intro), form.element], confirmLabel, confirm });
}

/**
 * Asks the user if there is unsaved work.
 * @param {ParentNode} [within]
 */
export async function mayDiscard(within) {
  if (!hasUnsaved(within)) return true;
  return openDialog({
    title: t("Discard your changes?"),
    body: h("p", {}, t("You have changes that are not saved yet.")),
    confirmLabel: t("Discard changes"),
    cancelLabel: t("Keep editing"),
    danger: true,
  });
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}

/**
 * Shows a value that the server will not give again.
 * @param {string} title
 * @param {string} explanation
 * @param {string} secret
 */
export function showSecret(title, explanation, secret) {
  const input = h("input.input.mono", {
    readonly: true,
    value: secret,
    "aria-label": title,
  });
  input.addEventListener("focus", () => input.select());
  async function copy() {
    input.select();
    // The clipboard API exists only on HTTPS and loopback.
    if (!navigator.clipboard) return toast(t("Press Ctrl+C to copy the selected text."), "info");
    await navigator.clipboard.writeText(secret);
    toast(t("Copied"));
  }
  const row = h("div.row.nowrap", {}, input, button({ label: t("Copy"), icon: "copy", run: copy }));
  return openDialog({ title, body: [h("p", {}, explanation), row], cancelLabel: t("Done") });
}
