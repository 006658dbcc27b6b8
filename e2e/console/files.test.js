import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { crc32 } from "node:zlib";
import { unzipSync } from "fflate";
import { withoutBrowser } from "../support/browser.js";
import {
  accessibilityFindings,
  administrators,
  confirm,
  dialog,
  fillIn,
  press,
  see,
  useConsole,
} from "../support/console.js";

async function drop(page, name, content) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], fileName, { type: "text/csv" }));
      return transfer;
    },
    [name, content],
  );
  await page.locator(".drop").dispatchEvent("drop", { dataTransfer });
}

async function downloaded(page, label) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, label)]);
  return { name: download.suggestedFilename(), buffer: readFileSync(await download.path()) };
}

describe("the console's import and export", { skip: withoutBrowser }, () => {
  const app = useConsole();

  for (const user of administrators) {
    test(`${user} imports a dropped file after a dry run, and finds it in the history`, async () => {
      const { page } = await app.open("/files", user);
      const [subject, name] = user === "admin" ? ["liam.novak", "Liam Renamed"] : ["sofia.marin", "Sofia Renamed"];
      await drop(page, "roles.csv", `user,role\n${subject},acountant\n`);
      await see(page, "1 error");
      await see(page, "row 2");
      await drop(page, "roles.csv", `user,role\n${subject},accountant\n`);
      await drop(page, "users.csv", `user,name,shoe size\n${subject},${name},43\n`);
      await see(page, "shoe size");
      await see(page.getByRole("list", { name: "Changes in access" }), "ledger");
      assert.ok(!(await app.can(subject, "write", "ledger")), "the dry run wrote nothing");
      await press(page, "Import 2 files");
      await see(page, "The import is done.");
      assert.ok(await app.can(subject, "write", "ledger"));

      await page.getByRole("link", { name: "History" }).click();
      await fillIn(page, { "Changed by (login name)": user });
      await press(page, "Filter");
      await page.locator(`input[value="${user}"]`).waitFor();
      assert.match(page.url(), /actor=/);
      await page.locator("summary").first().click();
      const change = page.locator(".parts details").filter({ hasText: `Changed user ${subject}: Name` });
      await change.locator("summary").click();
      await see(change.locator("del"), name.split(" ")[0]);
      await see(change.locator("ins"), name);
      await page
        .getByRole("button", { name: /^Undo revision/ })
        .first()
        .click();
      await confirm(dialog(page, "Undo this change?"), "Undo");
      assert.ok(!(await app.can(subject, "write", "ledger")));
    });

    test(`${user} downloads the export of their scope`, async () => {
      const { page } = await app.open("/files", user);
      const { buffer: archive } = await downloaded(page, "Download all");
      const files = Object.entries(unzipSync(archive));
      // fflate does not look at the checksums, which other programs do. The first lies at a fixed place.
      assert.equal(archive.readUInt32LE(14), crc32(files[0][1]));
      const { exportFiles } = await (await app.signIn(user)).graphql("{ exportFiles { name content } }");
      assert.deepEqual(
        files.map(([name, bytes]) => [name, Buffer.from(bytes).toString()]),
        exportFiles.map(({ name, content }) => [name, content]),
      );
    });

    test(`${user} downloads the workbook, which imports as no change`, async () => {
      const { page } = await app.open("/files", user);
      const workbook = await downloaded(page, "Download workbook");
      assert.equal(workbook.name, "rolegraph.xlsx");
      await page.locator("input[type=file]").setInputFiles({ ...workbook, mimeType: "application/octet-stream" });
      await see(page, "Everything in these files is already here.");
      await see(page, "rolegraph.xlsx[Roles by permissions]");
    });
  }

  test("columns are picked from lists, and the dry run follows", async () => {
    const { page } = await app.open("/files");
    const odd = "<b>Shoe</b>";
    await drop(page, "staff.csv", `Badge,Gone,${odd}\npriya.nair,yes,38\n`);
    await see(page, "Not recognized");
    await page.getByLabel("Read Badge as").selectOption("user");
    await see(page, "The table users");
    await page.getByLabel(`Read ${odd} as`).selectOption("Skip this column");
    const gone = page.getByLabel("Read Gone as");
    await gone.focus();
    await gone.selectOption("locked");
    await see(page.getByRole("list", { name: "Changes in access" }), "ledger");
    assert.ok(await gone.evaluate((input) => input === document.activeElement), "the list keeps the focus");
    assert.deepEqual(await accessibilityFindings(page), []);

    // A corrected file keeps the choices for the headings that it still has.
    await drop(page, "staff.csv", "Badge,Left\npriya.nair,yes\n");
    await see(page, "may deny, block, limit or end access");
    await page.getByLabel("Read Left as").selectOption("locked");
    await press(page, "Import 1 file");
    await see(page, "The import is done.");
    assert.ok(!(await app.can("priya.nair", "write", "ledger")));
  });

  test("a matrix says how it was read, once its direction is chosen", async () => {
    const { page } = await app.open("/files");
    await page.getByLabel("Create the users, roles").check();
    await drop(page, "grid.csv", ",Apples,Pears\nNorth,R,RW\nSouth,,R\n");
    await see(page, "its direction cannot be told");
    await page.getByLabel("Direction of a matrix").selectOption("Roles down, permissions across");
    await see(page, /Read as a matrix, with 2 roles .* down and 2 objects .* across/);
    await press(page, "Import 1 file");
    await see(page, "The import is done.");
    const { role } = await app.graphql('{ role(code: "North") { aclEntries { totalCount } } }');
    assert.equal(role.aclEntries.totalCount, 2);
  });

  test("a template, filled in, is imported", async () => {
    const { page } = await app.open("/files");
    await page.getByLabel("Table", { exact: true }).selectOption("user_roles");
    await see(page, "Each row needs: user, role.");
    const { name, buffer } = await downloaded(page, "Download template");
    await drop(page, name, `${buffer}kasper.holm,global_checker\n`);
    await press(page, "Import 1 file");
    await see(page, "The import is done.");
    assert.ok(await app.can("kasper.holm", "read", "sAccessCheckPage"));
  });
});
