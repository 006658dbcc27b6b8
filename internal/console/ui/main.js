// Decides what is on the screen: a page for signing in, or the shell with the page that the address names.
import { loadAccount, me, rights } from "./core/account.js";
import { fill, h } from "./core/dom.js";
import { followMyAccess } from "./core/live.js";
import { currentRoute, hasUnsaved, replaceAddress, startRouter } from "./core/router.js";
import { onUserChange, storedSession } from "./core/session.js";
import { latestOnly } from "./core/timing.js";
import { closeDialogs, mayDiscard } from "./parts/dialog.js";
import { errorState } from "./parts/feedback.js";
import { homeAddress, viewFor } from "./routes.js";
import { shell } from "./shell.js";
import { setPasswordView } from "./views/set-password.js";
import { finishSingleSignOn, signInView, signOnFromProvider } from "./views/sign-in.js";

const app = /** @type {HTMLElement} */ (document.getElementById("app"));
const startRequest = latestOnly();

/** @type {(() => void) | undefined} Set while a user is signed in and their account is loaded. */
let stopFollowing;
/** @type {{userId: string, address: string} | undefined} Where the shell holds edits whose session has ended. */
let interrupted;
/** The rights that the page was drawn with. */
let drawnFor = "";

/** @param {HTMLElement} view */
function showAlone(view) {
  fill(app, view);
  /** @type {HTMLElement | null} */ (view.querySelector("input"))?.focus();
}

/** @param {() => boolean} isLatest */
async function showSignedIn(isLatest) {
  if (!stopFollowing) {
    await loadAccount();
    if (!isLatest()) return;
    stopFollowing = followMyAccess(onAccessChange);
  }
  const resumes = interrupted?.userId === me.id && interrupted.address === location.hash;
  interrupted = undefined;
  if (!shell.element.isConnected) {
    if (!resumes) shell.clear();
    fill(app, shell.element);
  }
  if (resumes) return;
  if (currentRoute().segments.length === 0) replaceAddress(homeAddress());
  drawnFor = rights.join();
  shell.showLoading();
  const view = await viewFor(currentRoute()).catch((error) =>
    h("div.page", {}, h("h1.unseen", {}, "Error"), errorState(error, render)),
  );
  if (isLatest()) shell.show(view);
}

async function render() {
  const isLatest = startRequest();
  const { segments, params } = currentRoute();
  try {
    if (segments[0] === "set-password") {
      showAlone(setPasswordView(params));
    } else {
      if (segments[0] === "sign-on") await signOnFromProvider(params);
      if (segments[0] === "signed-in") await finishSingleSignOn(params);
      if (!isLatest()) return;
      const signIn = storedSession() ? await showSignedIn(isLatest) : await signInView(interrupted !== undefined);
      if (signIn && isLatest()) showAlone(signIn);
    }
  } catch (error) {
    if (isLatest()) showAlone(h("main.alone", {}, errorState(error, render)));
  }
  document.title = [app.querySelector("h1")?.textContent, "Rolegraph"].filter(Boolean).join(" · ");
}

/** Loading the account redraws the menu. The page is redrawn too, unless the user is in the middle of something. */
async function onAccessChange() {
  // After a failure the connection drops too, and reconnecting calls this again.
  await loadAccount().catch(() => undefined);
  if (rights.join() !== drawnFor && !hasUnsaved() && !document.querySelector("dialog")) await render();
}

onUserChange(() => {
  closeDialogs();
  if (stopFollowing && hasUnsaved(shell.element)) interrupted = { userId: me.id, address: location.hash };
  stopFollowing?.();
  stopFollowing = undefined;
  shell.element.remove();
  void render();
});

await startRouter(render, async () => {
  if (!(await mayDiscard())) return false;
  closeDialogs();
  return true;
});
