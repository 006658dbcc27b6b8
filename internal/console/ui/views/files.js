import { may } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { download, downloadCsv, fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { zip } from "../core/zip.js";
import { button, iconButton, select } from "../parts/controls.js";
import { identity } from "../parts/labels.js";
import { card, columns, lines, page } from "../parts/page.js";
import { importCard } from "./file-import.js";

function exportCard() {
  const listing = h(
    "div",
    {},
    h("p.card-empty", {}, t("A CSV file for each table, without passwords or tokens. Import reads them back.")),
  );

  async function run() {
    const { exportFiles } = await query(gql`query Export { exportFiles { name content } }`);
    download("rolegraph-export.zip", zip(exportFiles, new Date()));
    const items = exportFiles.map(({ name, content }) => [
      identity(null, name),
      iconButton("download", t("Download {name}", { name }), () => downloadCsv({ name, content })),
    ]);
    fill(listing, lines(items, t("There is nothing to export.")));
  }

  return card({ title: t("Export"), action: button({ label: t("Download all"), icon: "download", run }) }, listing);
}

function workbookCard() {
  async function run() {
    const { exportWorkbook } = await query(gql`query Workbook { exportWorkbook { name contentBase64 } }`);
    const bytes = Uint8Array.from(atob(exportWorkbook.contentBase64), (byte) => byte.charCodeAt(0));
    download(exportWorkbook.name, new Blob([bytes]));
  }

  return card(
    { title: t("Workbook"), action: button({ label: t("Download workbook"), icon: "download", run }) },
    h("p.card-empty", {}, t("Roles by permissions and users by roles, for an auditor. Edit its cells and import it.")),
  );
}

/** @param {Api.ImportTable[]} tables */
function templatesCard(tables) {
  const options = tables.map(({ name }) => ({ value: name, label: name }));
  const needs = h("p.hint");
  const input = select(options, "users", { "aria-label": t("Table"), onchange: showNeeds });
  const chosen = () => tables[input.selectedIndex];
  const run = () => downloadCsv({ name: `${chosen().name}.csv`, content: chosen().template });
  function showNeeds() {
    fill(needs, t("Each row needs: {columns}.", { columns: chosen().requiredColumns.join(", ") }));
  }
  showNeeds();
  return card(
    { title: t("Templates"), action: button({ label: t("Download template"), icon: "download", run }) },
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
    {
      title: t("Import and export"),
      lead: t("Bring users and access in from spreadsheets, or take everything with you."),
    },
    mayImport
      ? columns(importCard(importTables), [...exports, templatesCard(importTables)])
      : h("div.stack", {}, exports),
  );
}
