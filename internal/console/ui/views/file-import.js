// Import by dropping files. Every choice of files is first run dry.

import { gql, mutate } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { plural, t } from "../core/messages.js";
import { markUnsaved } from "../core/router.js";
import { capitalize } from "../core/text.js";
import { latestOnly } from "../core/timing.js";
import { confirmSaved } from "../parts/changes.js";
import { button, iconButton } from "../parts/controls.js";
import { asyncPart, attempt, errorState, notice, skeleton } from "../parts/feedback.js";
import { icon } from "../parts/icons.js";
import { impactFields, impactView, statistics } from "../parts/impact.js";
import { badge } from "../parts/labels.js";
import { card } from "../parts/page.js";
import { table } from "../parts/table.js";
import { fileReading } from "./file-reading.js";

const importFiles = gql`mutation Import(
  $files: [FileInput!]!, $createMissing: Boolean, $columns: [ColumnInput!], $matrix: MatrixDirection, $dryRun: Boolean, $after: String
) {
  importFiles(files: $files, createMissing: $createMissing, columns: $columns, matrix: $matrix, dryRun: $dryRun) {
    applied created updated unchanged
    sheets { file table isMatrix note headings { text column } }
    errors { file row column message }
    warnings { file row column message }
    impact { ...ImpactFields }
  }
  revision
} ${impactFields}`;

/** @typedef {(dryRun: boolean, after?: string | null) => ReturnType<typeof mutate>} Run */

const problemsPerBatch = 200;

/**
 * @param {File} file
 * @returns {Promise<Api.FileInput>}
 */
function encode(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, contentBase64: String(reader.result).split("base64,")[1] ?? "" });
    reader.onerror = () =>
      reject(new Error(t("{name} cannot be read. If it is a folder, drop the files in it.", { name: file.name })));
    reader.readAsDataURL(file);
  });
}

/** @param {Api.ImportReport} report */
function problemTable({ errors, warnings }) {
  const all = [
    ...errors.map((problem) => ({ ...problem, stops: true })),
    ...warnings.map((problem) => ({ ...problem, stops: false })),
  ];
  const area = h("div.problems");
  /** @param {number} most */
  function show(most) {
    const rows = table(
      [
        { title: t("Kind"), cell: ({ stops }) => (stops ? badge(t("Error"), "bad") : badge(t("Warning"), "warn")) },
        {
          title: t("Where"),
          cell: ({ file, row, column }) =>
            [file, row && t("row {row}", { row: String(row) }), column].filter(Boolean).join(" · "),
        },
        { title: t("Problem"), cell: ({ message }) => capitalize(message) },
      ],
      all.slice(0, most),
    );
    fill(
      area,
      rows,
      all.length > most &&
        h("div.list-foot", {}, button({ label: t("Show more"), run: () => show(most + problemsPerBatch) })),
    );
  }
  show(problemsPerBatch);
  return all.length > 0 && area;
}

/** @param {Api.ImportReport} report */
function outcome({ applied, errors, created, updated }) {
  if (errors.length > 0)
    return notice(
      "bad",
      plural(
        errors.length,
        "{count} error, so nothing is imported. Choose how the files are read, or correct them and drop them again.",
        "{count} errors, so nothing is imported. Choose how the files are read, or correct them and drop them again.",
      ),
    );
  if (created + updated === 0) return notice("info", t("Everything in these files is already here."));
  return applied
    ? notice("good", t("The import is done."))
    : notice("info", t("This is a dry run. Nothing is saved until you import."));
}

/** @param {Api.ImportTable[]} tables */
export function importCard(tables) {
  /** @type {Map<string, Api.FileInput>} */
  const files = new Map();
  const startRequest = latestOnly();
  const chosen = h("div.chips");
  const results = h("div.stack");
  const reading = fileReading(tables, runDry);
  const createMissing = h("input", { type: "checkbox", onchange: runDry });
  // The last four are not read, but the error says how to get a CSV file from them.
  const accept = ".csv,.tsv,.txt,.xlsx,.xls,.ods,.json,.ldif";
  const input = h("input.unseen", { type: "file", multiple: true, accept });

  /** @param {Iterable<File>} added A file replaces an earlier one of the same name. */
  async function add(added) {
    for (const file of await Promise.all([...added].map(encode))) files.set(file.name, file);
    // So that choosing the same file again, once corrected, counts as a change.
    input.value = "";
    await runDry();
  }

  function showChosen() {
    const chips = [...files.keys()].map((name) =>
      h(
        "span.chip.removable",
        {},
        icon("file"),
        h("span", {}, name),
        iconButton("close", t("Remove {name}", { name }), () => files.delete(name) && runDry()),
      ),
    );
    fill(chosen, chips);
  }

  /** @returns {Promise<void>} */
  async function runDry() {
    const isLatest = startRequest();
    showChosen();
    markUnsaved(results, false);
    fill(results, files.size > 0 && skeleton());
    if (files.size === 0) return reading.reset();
    const variables = { files: [...files.values()], createMissing: createMissing.checked, ...reading.variables() };
    /** @type {Run} */
    const run = (dryRun, after) => mutate(importFiles, { ...variables, dryRun, after });
    try {
      const { importFiles: report } = await run(true);
      if (!isLatest()) return;
      if (reading.dropStale(report.sheets)) return await runDry();
      reading.show(report);
      showReport(report, run);
    } catch (error) {
      if (isLatest()) fill(results, errorState(error, runDry));
    }
  }

  /**
   * @param {Api.ImportReport} report
   * @param {Run} run
   */
  function showReport(report, run) {
    const isValid = report.errors.length === 0;
    const isPending = isValid && !report.applied && report.created + report.updated > 0;
    async function apply() {
      const { importFiles: final, revision } = await run(false);
      if (final.applied) {
        confirmSaved({ revision }, t("The files were imported."));
        files.clear();
        reading.reset();
      }
      showChosen();
      showReport(final, run);
    }
    const counts = statistics([
      { value: report.created, label: t("New"), tone: "good" },
      { value: report.updated, label: t("Updated") },
      { value: report.unchanged, label: t("Unchanged") },
    ]);
    markUnsaved(results, isPending);
    const start =
      isPending &&
      button({ label: plural(files.size, "Import {count} file", "Import {count} files"), kind: "primary", run: apply });
    const loadMore = async (/** @type {string | null} */ after) => (await run(true, after)).importFiles.impact;
    fill(
      results,
      h("div.row", {}, h("div.grow", {}, outcome(report)), start),
      isValid && counts,
      problemTable(report),
      isPending && [h("h3", {}, t("Effect on access")), asyncPart(() => impactView(report.impact, loadMore))],
    );
  }

  /** @param {DragEvent} event */
  function onDrag(event) {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    const dropped = event.type === "drop" && event.dataTransfer?.files;
    if (dropped) void attempt(() => add(dropped));
  }

  input.addEventListener("change", () => attempt(() => add(input.files ?? [])));
  const zone = h(
    "label.drop",
    { ondragover: onDrag, ondragleave: onDrag, ondrop: onDrag },
    input,
    h("span.tile", {}, icon("upload")),
    h("strong", {}, t("Drop files here, or choose them")),
    h(
      "span.hint",
      {},
      t(
        "CSV or Excel. Permission matrices, and exports of Entra, Google Workspace, Okta, Active Directory, Odoo and Casbin, work as they are.",
      ),
    ),
  );
  const option = h(
    "label.row",
    {},
    createMissing,
    t("Create the users, roles, groups and objects that the files only mention"),
  );
  return card(
    { title: t("Import"), lead: t("Creates and updates, and never deletes. You see the effect first.") },
    h("div.card-body.stack", {}, zone, option, chosen, reading.element, results),
  );
}
