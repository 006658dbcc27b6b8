import { me } from "../core/account.js";
import { ApiError } from "../core/api.js";
import { fill, h, uniqueId } from "../core/dom.js";
import { formatDateTime, fromWallClock, toWallClock } from "../core/format.js";
import { t } from "../core/messages.js";
import { markUnsaved } from "../core/router.js";
import { select } from "./controls.js";
import { messageOf } from "./feedback.js";

/**
 * @typedef {object} Field
 * @property {string} name The name in the API's input, by which the server's errors find their field.
 * @property {string} label
 * @property {"text" | "email" | "password" | "checkbox" | "datetime"} [type]
 * @property {string | boolean | null} [value]
 * @property {import("./controls.js").Option[]} [options] Makes it a drop-down list.
 * @property {(context: ControlContext) => Control} [control] Makes a control of another kind, such as a picker.
 * @property {string} [valueLabel] The starting value of such a control, in words.
 * @property {(values: Values) => string} [suggest] Fills it from the other fields, until the user types in it.
 * @property {boolean} [affectsAccess] Changing it calls for a preview.
 * @property {boolean} [required]
 * @property {string} [hint]
 * @property {boolean} [half] Shares its line with another field.
 * @property {string} [section] A heading to put before it.
 * @property {import("../core/dom.js").Attributes} [attributes]
 */
/** @typedef {Record<string, any>} Values An empty field is null. */
/** @typedef {(Field | false)[]} Fields */
/** @typedef {{attributes: import("../core/dom.js").Attributes, onChange: () => void, values: () => Values}} ControlContext */
/**
 * @typedef {object} Control
 * @property {HTMLInputElement | HTMLSelectElement} input
 * @property {HTMLElement} [element]
 * @property {() => string | string[] | boolean | null} read
 * @property {() => boolean} [isSettled] Whether `read` gives what the control shows.
 * @property {() => Promise<unknown>} [settle] Tries to make it so. The control itself says why it could not.
 */

/**
 * @param {Field} field
 * @param {import("../core/dom.js").Attributes} attributes
 * @returns {Control}
 */
function plainControl({ type = "text", value, options }, attributes) {
  if (type === "checkbox") {
    const input = h("input", { ...attributes, type, checked: Boolean(value) });
    return { input, read: () => input.checked };
  }
  const text = String(value ?? "");
  if (type === "datetime") {
    const limits = { type: "datetime-local", max: "9999-12-30T00:00" };
    const input = h("input.input", { ...attributes, ...limits, value: text && toWallClock(text) });
    return { input, read: () => (input.value && !input.validity.rangeOverflow ? fromWallClock(input.value) : null) };
  }
  // Browsers accept fewer email addresses than the server does, so only the keyboard is chosen here.
  const kind = type === "email" ? { inputmode: "email" } : { type };
  const input = options
    ? select(options, text, attributes)
    : h("input.input", { autocomplete: "off", ...attributes, ...kind, value: text });
  return { input, read: () => input.value || null };
}

/**
 * Lays out fields with their labels, hints and errors.
 * @param {Fields} offered
 * @param {() => void} [onChange]
 */
export function fieldSet(offered, onChange) {
  const element = h("div.fields", { oninput: noteChange });
  const entries = offered
    .filter((field) => field !== false)
    .map((field) => {
      const { name, required } = field;
      const id = uniqueId();
      const hint =
        field.hint ?? (field.type === "datetime" ? t("In the time zone {zone}.", { zone: me.timeZone }) : "");
      const error = h("p.field-error", { role: "alert" });
      const notes = h("div.field-notes", { id: uniqueId() }, error, hint && h("p.hint", {}, hint));
      const attributes = { id, name, required, "aria-describedby": notes.id, ...field.attributes };
      const made = field.control?.({ attributes, onChange: noteChange, values }) ?? plainControl(field, attributes);
      const label = h("label", { for: id, class: required && "required" }, field.label);
      const parts = field.type === "checkbox" ? [made.input, label] : [label, made.element ?? made.input];
      const classes = [field.half && "half", field.type === "checkbox" && "tick"].filter(Boolean).join(" ");
      if (field.section) element.append(h("h3", {}, field.section));
      element.append(h("div.field", { class: classes }, parts, notes));
      if (field.suggest) followSuggestions(element, made.input, () => field.suggest?.(values()) ?? "");
      return { ...made, field, error, initial: JSON.stringify(made.read()) };
    });

  /** @type {(wanted: typeof entries) => Values} */
  const valuesOf = (wanted) => Object.fromEntries(wanted.map(({ field, read }) => [field.name, read()]));
  const changed = () => valuesOf(entries.filter(({ read, initial }) => JSON.stringify(read()) !== initial));
  const unsettled = () => entries.find(({ isSettled }) => isSettled?.() === false);

  /** @returns {Values} */
  function values() {
    return valuesOf(entries);
  }

  function noteChange() {
    // Outside a dialog a form is for signing in or searching, so it does not count as unsaved work.
    markUnsaved(element, element.closest("dialog") !== null && Object.keys(changed()).length > 0);
    for (const { input, error } of entries.filter(({ error }) => error.hasChildNodes())) {
      input.ariaInvalid = null;
      fill(error);
    }
    onChange?.();
  }

  /**
   * Shows an error at the field that it is about, and returns that field's input. Other errors are thrown on.
   * @param {unknown} error
   */
  function showError(error) {
    const name = error instanceof ApiError && error.field?.split(".").at(-1);
    const entry = entries.find(({ field }) => field.name === name);
    if (!entry) throw error;
    fill(entry.error, messageOf(error));
    entry.input.ariaInvalid = "true";
    return entry.input;
  }

  /**
   * Runs `save`, unless a control shows something other than its value.
   * @param {() => unknown} save
   * @returns {Promise<boolean>} Whether it succeeded.
   */
  async function submit(save) {
    await Promise.all(entries.map(({ settle }) => settle?.()));
    try {
      if (!unsettled()) return (await save()) !== false;
      unsettled()?.input.focus();
    } catch (error) {
      showError(error).focus();
    }
    return false;
  }

  const isComplete = () => !unsettled() && entries.every(({ input }) => input.validity.valid);
  return { element, values, changed, isComplete, showError, submit };
}

/**
 * @param {HTMLElement} form
 * @param {Control["input"]} input
 * @param {() => string} suggest
 */
function followSuggestions(form, input, suggest) {
  let isTyped = false;
  form.addEventListener("input", ({ target }) => {
    isTyped ||= target === input;
    if (!isTyped) input.value = suggest();
  });
  // Typing then replaces the suggestion.
  input.addEventListener("focus", () => isTyped || /** @type {HTMLInputElement} */ (input).select());
}

/**
 * A field's starting value, in words.
 * @param {Field} field
 */
export function describeValue({ type, value, options, valueLabel }) {
  if (type === "checkbox") return yesOrNo(Boolean(value));
  if (type === "datetime" && value) return formatDateTime(String(value));
  return valueLabel ?? options?.find((option) => option.value === value)?.label ?? String(value || t("empty"));
}

/**
 * An error of our own about a field, to throw from `submit`.
 * @param {string} field
 * @param {string} message
 */
export function fieldError(field, message) {
  return new ApiError({ message, extensions: { field } });
}

/** @param {boolean} value */
export const yesOrNo = (value) => (value ? t("yes") : t("no"));
