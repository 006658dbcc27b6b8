// Keeps the shell on the page that the address names, as the user's access and language change.

import { loadAccount, me, onAccountChange, rights } from "./core/account.js";
import { fill, h, keepingFocus, loadStyles } from "./core/dom.js";
import { followMyAccess } from "./core/live.js";
import { language, t, useLocales } from "./core/messages.js";
import { currentRoute, forgetAddresses, hasUnsaved, reload, replaceAddress } from "./core/router.js";
import { updatePage } from "./core/updates.js";
import { closeDialogs, mayDiscard } from "./parts/dialog.js";
import { errorState, withdrawToastActions } from "./parts/feedback.js";
import { homeAddress, viewFor } from "./routes.js";
import { shell } from "./shell.js";

await loadStyles(["shell", "content", "overlays", "matrix", "views", "resources"]);

/** @type {(() => void) | undefined} Set while a user is signed in and their account is loaded. */
let stopFollowing;
/** @type {{userId: string, address: string} | undefined} Where the shell holds edits whose session has ended. */
let interrupted;
let drawnFor = "";

const rightsAndLanguage = () => [language, ...rights].join();

/** A share changes none of the user's rights to pages, so the pages of resources read their data again. */
async function catchUp() {
  await loadAccount();
  const isBusy = document.querySelector("dialog, main[aria-busy]");
  if (currentRoute().segments[0] === "resources" && !isBusy) await updatePage();
}

export const hasEditsWaiting = () => interrupted !== undefined;

/**
 * @param {HTMLElement} app
 * @param {() => boolean} isLatest
 */
export async function showPage(app, isLatest) {
  if (!stopFollowing) {
    await loadAccount();
    if (!isLatest()) return;
    // After a failure the connection drops too, and reconnecting calls this again.
    stopFollowing = followMyAccess(() => catchUp().catch(() => undefined));
  }
  await useLocales([me.locale]);
  if (!isLatest()) return;
  const resumes = interrupted?.userId === me.id && interrupted.address === location.hash;
  interrupted = undefined;
  if (!shell.element.isConnected) {
    if (!resumes) shell.clear();
    fill(app, shell.element);
  }
  if (resumes) return;
  if (currentRoute().segments.length === 0) replaceAddress(homeAddress());
  drawnFor = rightsAndLanguage();
  shell.showLoading();
  const view = await viewFor(currentRoute()).catch((error) =>
    h(
      "div.page",
      {},
      h("h1.unseen", {}, t("Error")),
      errorState(error, () => location.reload()),
    ),
  );
  if (isLatest()) shell.show(view);
}

/** The shell redraws its menu by itself. The page is redrawn too, unless the user is in the middle of something. */
onAccountChange(() => {
  const isBusy = hasUnsaved() || document.querySelector("dialog");
  if (shell.element.isConnected && rightsAndLanguage() !== drawnFor && !isBusy) void keepingFocus(reload);
});

export function leave() {
  closeDialogs();
  if (stopFollowing) {
    if (hasUnsaved(shell.element)) interrupted = { userId: me.id, address: location.hash };
    withdrawToastActions();
    forgetAddresses();
  }
  stopFollowing?.();
  stopFollowing = undefined;
  shell.element.remove();
}

export async function mayLeavePage() {
  if (!(await mayDiscard())) return false;
  closeDialogs();
  return true;
}
