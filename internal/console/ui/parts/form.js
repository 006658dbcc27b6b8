import { me } from "../core/account.js";
import { ApiError } from "../core/api.js";
import { fill, h, uniqueId } from "../core/dom.js";
import { formatDateTime, fromWallClock, toWallClock } from "../core/format.js";
import { markUnsaved } from "../core/router.js";
import { select } from "./controls.js";
import { openDialog } from "./dialog.js";
import { messageOf } from "./feedback.js";
import { picker } from "./picker.js";

/**
 * @typedef {object} Field
 * @property {string} name The name in the API's input, by which the server's errors find their field.
 * @property {string} label
 * @property {"text" | "email" | "password" | "checkbox" | "datetime"} [type]
 * @property {string | boolean | null} [value]
 * @property {import("./controls.js").Option[]} [options] Makes it a drop-down list.
 * @property {import("./picker.js").Source} [source] Makes it a picker, which starts on `chosen`.
 * @property {import("./picker.js").Choice | null} [chosen]
 * @property {boolean} [required]
 * @property {string} [hint]
 * @property {boolean} [half] Shares its line with another field.
 * @property {string} [section] A heading to put before it.
 * @property {import("../core/dom.js").Attributes} [attributes]
 */
/** @typedef {Record<string, any>} Values An empty field is null. */
/** @typedef {(Field | false)[]} Fields */

/**
 * @param {Field} field
 * @param {import("../core/dom.js").Attributes} attributes
 * @param {() => void} onChange
 * @returns {{input: HTMLElement, element?: HTMLElement, read: () => string | boolean | null}}
 */
function control({ type = "text", value, options, source, chosen, required }, attributes, onChange) {
  if (source) {
    const made = picker({ source, chosen, required, attributes, onChange });
    return { ...made, read: () => made.chosen()?.value ?? null };
  }
  if (type === "checkbox") {
    const input = h("input", { ...attributes, type, checked: Boolean(value) });
    return { input, read: () => input.checked };
  }
  const text = String(value ?? "");
  if (type === "datetime") {
    const limits = { type: "datetime-local", max: "9999-12-30T00:00" };
    const input = h("input.input", { ...attributes, ...limits, required, value: text && toWallClock(text) });
    return { input, read: () => (input.value && !input.validity.rangeOverflow ? fromWallClock(input.value) : null) };
  }
  // Browsers accept fewer email addresses than the server does, so only the keyboard is chosen here.
  const kind = type === "email" ? { inputmode: "email" } : { type };
  const input = options
    ? select(options, text, attributes)
    : h("input.input", { autocomplete: "off", ...attributes, ...kind, required, value: text });
  return { input, read: () => input.value || null };
}

/**
 * Lays out fields with their labels, hints and errors.
 * @param {Fields} offered
 */
export function fieldSet(offered) {
  const element = h("div.fields", { oninput: noteChange });
  const entries = offered
    .filter((field) => field !== false)
    .map((field) => {
      const id = uniqueId();
      const hint = field.hint ?? (field.type === "datetime" ? `In the time zone ${me.timeZone}.` : "");
      const error = h("p.field-error", { role: "alert" });
      const notes = h("div.field-notes", { id: uniqueId() }, error, hint && h("p.hint", {}, hint));
      const made = control(
        field,
        { id, name: field.name, "aria-describedby": notes.id, ...field.attributes },
        noteChange,
      );
      const label = h("label", { for: id, class: field.required && "required" }, field.label);
      const parts = field.type === "checkbox" ? [made.input, label] : [label, made.element ?? made.input];
      const classes = [field.half && "half", field.type === "checkbox" && "tick"].filter(Boolean).join(" ");
      if (field.section) element.append(h("h3", {}, field.section));
      element.append(h("div.field", { class: classes }, parts, notes));
      return { name: field.name, ...made, error, initial: made.read() };
    });

  /** @type {(wanted: typeof entries) => Values} */
  const valuesOf = (wanted) => Object.fromEntries(wanted.map(({ name, read }) => [name, read()]));
  const changed = () => valuesOf(entries.filter(({ read, initial }) => read() !== initial));

  function noteChange() {
    // Outside a dialog a form is for signing in or searching, so it does not count as unsaved work.
    markUnsaved(element, element.closest("dialog") !== null && Object.keys(changed()).length > 0);
    for (const { input, error } of entries) {
      input.ariaInvalid = null;
      fill(error);
    }
  }

  /**
   * Runs `save`, and shows an error about one of the fields at that field. Other errors are thrown on.
   * @param {() => unknown} save
   * @returns {Promise<boolean>} Whether it succeeded.
   */
  async function submit(save) {
    try {
      return (await save()) !== false;
    } catch (error) {
      const entry = error instanceof ApiError && entries.find(({ name }) => name === error.field?.split(".").at(-1));
      if (!entry) throw error;
      fill(entry.error, messageOf(error));
      entry.input.ariaInvalid = "true";
      entry.input.focus();
      return false;
    }
  }

  return { element, values: () => valuesOf(entries), changed, submit };
}

/**
 * A field's starting value, in words.
 * @param {Field} field
 */
export function describeValue({ type, value, options, chosen }) {
  if (type === "checkbox") return value ? "yes" : "no";
  if (type === "datetime" && value) return formatDateTime(String(value));
  return chosen?.label ?? options?.find((option) => option.value === value)?.label ?? String(value || "empty");
}

/**
 * An error of our own about a field, to throw from `submit`.
 * @param {string} field
 * @param {string} message
 */
export function fieldError(field, message) {
  return new ApiError({ message, extensions: { field } });
}

/**
 * @param {object} options
 * @param {string} options.title
 * @param {import("../core/dom.js").Content} [options.intro]
 * @param {Fields} options.fields
 * @param {string} options.confirmLabel
 * @param {(values: Values, changed: Values) => unknown} options.save The dialog stays open if this throws or gives false.
 */
export function formDialog({ title, intro, fields, confirmLabel, save }) {
  const form = fieldSet(fields);
  const confirm = () => form.submit(() => save(form.values(), form.changed()));
  return openDialog({
    title,
    body: [typeof intro === "string" ? h("p.muted", {}, intro) : [intro].flat(2), form.element],
    confirmLabel,
    confirm,
  });
}
