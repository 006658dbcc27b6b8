// How each file of an import was understood, with drop-down lists to correct it.

import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { capitalize } from "../core/text.js";
import { select } from "../parts/controls.js";
import { badge } from "../parts/labels.js";

const automatic = "(automatic)";

const directions = () => [
  { value: "", label: t("Tell from the sheet") },
  { value: "ROLES_ACROSS", label: t("Roles across, permissions down") },
  { value: "ROLES_DOWN", label: t("Roles down, permissions across") },
  { value: "USERS_DOWN", label: t("Users down, roles across") },
  { value: "USERS_ACROSS", label: t("Users across, roles down") },
];

/** @param {Api.ImportTable} table */
const columnsOf = (table) => [...table.requiredColumns, ...table.optionalColumns];

/** @type {(file: string, heading: string) => string} */
const keyOf = (file, heading) => JSON.stringify([file, heading]);

/** @param {Api.ImportSheet} sheet */
function verdict({ table, isMatrix }) {
  if (!table) return badge(isMatrix ? t("A matrix, not yet understood") : t("Not recognized"), "warn");
  return h(
    "span.hint",
    {},
    isMatrix ? t("A matrix for the table {table}", { table }) : t("The table {table}", { table }),
  );
}

/**
 * @param {Api.ImportTable[]} tables
 * @param {() => unknown} onChange
 */
export function fileReading(tables, onChange) {
  /** @type {Map<string, Api.ColumnInput>} */
  const choices = new Map();
  /** @type {Set<string>} The sheets that are unfolded. */
  const unfolded = new Set();
  const allColumns = [...new Set(tables.flatMap(columnsOf))].sort();
  const list = h("div.stack");
  const direction = select(directions(), "", { onchange: onChange });
  const directionField = h("label.heading-choice", {}, h("span", {}, t("Direction of a matrix")), direction);
  const element = h(
    "section.stack",
    { "aria-label": t("How the files are read"), hidden: true },
    h("h3", {}, t("How the files are read")),
    h("p.hint", {}, t("Where a message names --column or --matrix, choose here.")),
    list,
    directionField,
  );

  /**
   * @param {Api.ImportSheet} sheet
   * @param {Api.ImportHeading} heading
   */
  function headingField({ file, table }, { text, column }) {
    const key = keyOf(file, text);
    const likely = tables.filter(({ name }) => name === table).flatMap(columnsOf);
    const names = new Set([...(likely.length > 0 ? likely : ["user", "role", "group", "object"]), ...allColumns]);
    const options = [
      {
        value: automatic,
        label: choices.has(key) ? t("Automatic") : t("{column} (automatic)", { column: column ?? t("Not read") }),
      },
      { value: "", label: t("Skip this column") },
      ...[...names].map((name) => ({ value: name, label: name })),
    ];
    const input = select(options, choices.get(key)?.column ?? automatic, {
      name: key,
      "aria-label": t("Read {heading} as", { heading: text }),
    });
    input.addEventListener("change", () => {
      if (input.value === automatic) choices.delete(key);
      else choices.set(key, { file, heading: text, column: input.value });
      onChange();
    });
    return h("label.heading-choice", {}, h("span", {}, text), input);
  }

  /** @param {Api.ImportSheet} sheet */
  function sheetView(sheet) {
    const fields = h("div.heading-choices");
    const title = h("summary", {}, h("strong", {}, sheet.file), verdict(sheet));
    const details = h("details", { open: unfolded.has(sheet.file) }, title, fields);
    // An import may have a thousand sheets, so only the unfolded ones get their lists.
    function showFields() {
      unfolded[details.open ? "add" : "delete"](sheet.file);
      if (!details.open || fields.hasChildNodes()) return;
      const inputs = sheet.headings.map((heading) => headingField(sheet, heading));
      fill(fields, inputs.length > 0 ? inputs : h("p.hint", {}, t("There are no columns to choose.")));
    }
    details.addEventListener("toggle", showFields);
    showFields();
    return h("div.sheet", {}, details, sheet.note && h("p", {}, `${capitalize(sheet.note)}.`));
  }

  return {
    element,
    variables: () => ({ columns: [...choices.values()], matrix: direction.value || null }),

    /**
     * Drops the choices for headings that the files no longer have, and says whether there were any.
     * @param {Api.ImportSheet[]} sheets
     */
    dropStale(sheets) {
      const present = new Set(sheets.flatMap(({ file, headings }) => headings.map(({ text }) => keyOf(file, text))));
      const stale = [...choices.keys()].filter((key) => !present.has(key));
      for (const key of stale) choices.delete(key);
      return stale.length > 0;
    },

    /** @param {Api.ImportReport} report */
    show({ sheets, errors }) {
      const focused = list.contains(document.activeElement) && document.activeElement?.getAttribute("name");
      const doubtful = errors.filter(({ message }) => message.includes("--column"));
      for (const { file } of doubtful.slice(0, 10)) unfolded.add(file);
      fill(list, sheets.map(sheetView));
      [...list.querySelectorAll("select")].find(({ name }) => name === focused)?.focus();
      const mayBeMatrix = sheets.some(({ isMatrix, headings }) => isMatrix || headings.some(({ column }) => !column));
      directionField.hidden = !direction.value && !mayBeMatrix;
      element.hidden = sheets.length === 0;
    },

    reset() {
      choices.clear();
      unfolded.clear();
      direction.value = "";
      element.hidden = true;
    },
  };
}
