import { t } from "../core/messages.js";
import { fieldError } from "./form.js";

/** @import { Field, Values } from "./form.js" */

/** @type {Pick<Field, "type" | "attributes">} */
export const newPassword = { type: "password", attributes: { autocomplete: "new-password" } };

/**
 * @param {string} name
 * @returns {Field[]}
 */
export function newPasswordFields(name) {
  return [
    { ...newPassword, name, label: t("New password"), required: true, hint: t("At least 8 characters.") },
    { ...newPassword, name: "repeated", label: t("Repeat it"), required: true },
  ];
}

/**
 * @param {Values} values
 * @param {string} name
 * @returns {string}
 */
export function repeatedPassword(values, name) {
  if (values[name] !== values.repeated) throw fieldError("repeated", t("The two passwords differ."));
  return values[name];
}
