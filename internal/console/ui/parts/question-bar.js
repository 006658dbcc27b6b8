// A row of fields that ask a question. Each answers at once, and is kept in the address.
import { h, uniqueId } from "../core/dom.js";
import { today } from "../core/format.js";
import { t } from "../core/messages.js";
import { rememberParams } from "../core/router.js";
import { picker } from "./picker.js";

/**
 * @template {string} Name
 * @param {Record<Name, string>} question It is changed as the user types.
 * @param {() => void} onChange
 * @param {Partial<Record<Name, () => void>>} [resets] What else goes when a field changes.
 */
export function questionFields(question, onChange, resets = {}) {
  /** @type {(name: Name, value: string) => void} */
  function set(name, value) {
    question[name] = value;
    resets[name]?.();
    rememberParams({ ...question, after: null });
    onChange();
  }

  /** @type {(label: string, input: HTMLElement, element?: HTMLElement) => HTMLElement} */
  const labelled = (label, input, element = input) => h("div.field", {}, h("label", { for: input.id }, label), element);

  return {
    /**
     * @param {Name} name
     * @param {string} label
     * @param {import("./picker.js").Source} source
     * @param {{placeholder?: string, labelOf?: (value: string) => string}} [options]
     */
    choice(name, label, source, { placeholder = t("Search…"), labelOf = String } = {}) {
      const value = question[name];
      const { input, element, show } = picker({
        source,
        chosen: value ? { value, label: labelOf(value) } : null,
        attributes: { id: uniqueId(), placeholder },
        onChange: (choice) => set(name, choice?.value ?? ""),
      });
      return { element: labelled(label, input, element), show };
    },

    /**
     * @param {Name} name
     * @param {string} label
     * @param {"date" | "time"} type
     */
    moment(name, label, type) {
      const limits = type === "date" && { min: "2000-01-01", max: today() };
      const input = h("input.input", { id: uniqueId(), type, value: question[name], ...limits });
      // The input has dropped a value from the address that is not one.
      question[name] = input.value;
      // While a year is being typed, it passes through 2, 20 and 202.
      input.addEventListener("change", () => input.validity.rangeUnderflow || set(name, input.value));
      return labelled(label, input);
    },
  };
}

/** @param {...import("../core/dom.js").Content} fields */
export const questionBar = (...fields) =>
  h("div.card.question", { role: "group", "aria-label": t("Question") }, ...fields);
