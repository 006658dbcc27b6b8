import { may } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { zip } from "../core/zip.js";
import { button, iconButton, select } from "../parts/controls.js";
import { identity } from "../parts/labels.js";
import { card, columns, lines, page } from "../parts/page.js";
import { importCard } from "./file-import.js";

/**
 * @param {string} name
 * @param {Blob} content
 */
function download(name, content) {
  const address = URL.createObjectURL(content);
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

function exportCard() {
  const listing = h(
    "div",
    {},
    h("p.card-empty", {}, "A CSV file for each table, without passwords or tokens. Import reads them back."),
  );

  async function run() {
    const { exportFiles } = await query(gql`query Export { exportFiles { name content } }`);
    download("rolegraph-export.zip", zip(exportFiles, new Date()));
    const items = exportFiles.map(({ name, content }) => [
      identity(null, name),
      iconButton("download", `Download ${name}`, () => download(name, new Blob([content], { type: "text/csv" }))),
    ]);
    fill(listing, lines(items, "There is nothing to export."));
  }

  return card({ title: "Export", action: button({ label: "Download all", icon: "download", run }) }, listing);
}

function workbookCard() {
  async function run() {
    const { exportWorkbook } = await query(gql`query Workbook { exportWorkbook { name contentBase64 } }`);
    const bytes = Uint8Array.from(atob(exportWorkbook.contentBase64), (byte) => byte.charCodeAt(0));
    download(exportWorkbook.name, new Blob([bytes]));
  }

  return card(
    { title: "Workbook", action: button({ label: "Download workbook", icon: "download", run }) },
    h("p.card-empty", {}, "Roles by permissions and users by roles, for an auditor. Edit its cells and import it."),
  );
}

/** @param {Api.ImportTable[]} tables */
function templatesCard(tables) {
  const options = tables.map(({ name }) => ({ value: name, label: name }));
  const needs = h("p.hint");
  const input = select(options, "users", { "aria-label": "Table", onchange: showNeeds });
  const chosen = () => tables[input.selectedIndex];
  const run = () => download(`${chosen().name}.csv`, new Blob([chosen().template], { type: "text/csv" }));
  function showNeeds() {
    fill(needs, `Each row needs: ${chosen().requiredColumns.join(", ")}.`);
  }
  showNeeds();
  return card(
    { title: "Templates", action: button({ label: "Download template", icon: "download", run }) },
    h("div.card-body.stack", {}, input, needs),
  );
}

export async function filesView() {
  const mayImport = /** @type {const} */ (["users", "groups", "roles", "entries", "objects", "organizations"]).some(
    (guard) => may("create", guard) || may("write", guard),
  );
  const { importTables } = await query(
    gql`query ImportTables { importTables { name requiredColumns optionalColumns template } }`,
  );
  const exports = [exportCard(), workbookCard()];
  return page(
    { title: "Import and export", lead: "Bring users and access in from spreadsheets, or take everything with you." },
    mayImport
      ? columns(importCard(importTables), [...exports, templatesCard(importTables)])
      : h("div.stack", {}, exports),
  );
}
