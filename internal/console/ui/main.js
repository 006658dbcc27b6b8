// Decides what is on the screen: a page for signing in, or the shell with the page that the address names.
// Each is loaded when it is first needed.

import { fill, h } from "./core/dom.js";
import { useLocales } from "./core/messages.js";
import { currentRoute, showTitle, startRouter } from "./core/router.js";
import { onUserChange, storedSession } from "./core/session.js";
import { latestOnly } from "./core/timing.js";
import { errorState } from "./parts/feedback.js";

const app = /** @type {HTMLElement} */ (document.getElementById("app"));
const startRequest = latestOnly();

/** @type {typeof import("./signed-in.js") | undefined} */
let signedIn;

/** @param {HTMLElement} view */
function showAlone(view) {
  fill(app, view);
  const inputs = /** @type {NodeListOf<HTMLInputElement>} */ (view.querySelectorAll("input"));
  [...inputs].find(({ value }) => !value)?.focus();
}

/**
 * Gives the page to show by itself, or nothing when the shell has shown one.
 * @param {() => boolean} isLatest
 */
async function show(isLatest) {
  const { segments, params } = currentRoute();
  if (!storedSession() || segments[0] === "set-password") await useLocales(navigator.languages);
  if (segments[0] === "set-password") return (await import("./views/set-password.js")).setPasswordView(params);
  if (segments[0] === "sign-on") await (await import("./views/sign-in.js")).signOnFromProvider(params);
  if (segments[0] === "signed-in") await (await import("./views/sign-in.js")).finishSingleSignOn(params);
  if (!isLatest()) return undefined;
  if (!storedSession()) return (await import("./views/sign-in.js")).signInView(Boolean(signedIn?.hasEditsWaiting()));
  signedIn ??= await import("./signed-in.js");
  await signedIn.showPage(app, isLatest);
  return undefined;
}

async function render() {
  const isLatest = startRequest();
  // A browser does not try a module again that failed to load, or that belongs to a newer server.
  const view = await show(isLatest).catch((error) =>
    h(
      "main.alone",
      {},
      errorState(error, () => location.reload()),
    ),
  );
  if (view && isLatest()) showAlone(view);
  showTitle();
}

onUserChange(() => {
  signedIn?.leave();
  void render();
});

await startRouter(render, async () => signedIn?.mayLeavePage() ?? true);
