// What surrounds every signed-in page: the menu, the account button and the password warning.

import { me, onAccountChange, savePreferences, serverInfo } from "./core/account.js";
import { gql, hasCode, mutate } from "./core/api.js";
import { fill, h } from "./core/dom.js";
import { language, t } from "./core/messages.js";
import { currentRoute, forgetUnsaved, href, navigate, replaceAddress } from "./core/router.js";
import { forgetSession } from "./core/session.js";
import { button, iconButton, menu } from "./parts/controls.js";
import { mayDiscard } from "./parts/dialog.js";
import { attempt, notice, skeleton, toast } from "./parts/feedback.js";
import { icon } from "./parts/icons.js";
import { avatar, identity } from "./parts/labels.js";
import { readableSections } from "./routes.js";

const side = h("header.side");
const warning = h("div.warning");
const content = h("div");
const main = h("main", { tabindex: -1 }, warning, content);
const element = h("div.shell", {}, side, main);

let shownPath = "";
let drawnFor = "";

/** @param {boolean} open */
function setMenuOpen(open) {
  side.querySelector(".menu-opener")?.setAttribute("aria-expanded", String(open));
}

async function signOut() {
  if (!(await mayDiscard())) return;
  await mutate(gql`mutation SignOut { logout }`).catch((error) => {
    if (hasCode(error, "UNAUTHENTICATED")) return;
    toast(t("You are signed out of this browser, but the server could not be told to end the session."), "bad");
  });
  fill(content);
  replaceAddress(href("/"));
  forgetSession();
}

function markCurrentSection() {
  for (const link of /** @type {NodeListOf<HTMLAnchorElement>} */ (side.querySelectorAll("nav a"))) {
    link.ariaCurrent = link.hash === href(`/${currentRoute().segments[0]}`) ? "page" : null;
  }
}

async function findAnything() {
  if (!document.querySelector("dialog")) await (await import("./views/find.js")).findDialog();
}

addEventListener("keydown", (event) => {
  if (event.key?.toLowerCase() !== "k" || !(event.ctrlKey || event.metaKey) || !element.isConnected) return;
  event.preventDefault();
  void attempt(findAnything);
});

function sectionLinks() {
  const groups = [...Map.groupBy(readableSections(), ({ group }) => group)].map(([title, sections]) => {
    const items = sections.map((section) =>
      h("a", { href: href(`/${section.path}`) }, icon(section.icon), section.label),
    );
    if (!title) return h("div", {}, items);
    return h("div", { role: "group", "aria-label": title }, h("small", { "aria-hidden": "true" }, title), items);
  });
  return h("nav.sections", { id: "sections", "aria-label": t("Main") }, groups);
}

function accountArea() {
  const who = h("button.me", { title: t("Account menu") }, identity(avatar(me.name), me.name, me.organization.name));
  const theme = iconButton("moon", t("Switch theme"), () =>
    savePreferences({ desktopDarkTheme: !me.desktopDarkTheme }),
  );
  theme.classList.add("theme");
  theme.append(icon("sun"));
  const actions = menu(
    [
      { label: t("My account"), icon: "settings", run: () => navigate(href("/account")) },
      { label: t("API playground"), icon: "code", run: () => window.open("playground", "_blank", "noopener") },
      { label: t("Sign out"), icon: "signOut", run: signOut },
    ],
    who,
  );
  return h("div.account", {}, actions, theme);
}

function drawSide() {
  const opener = iconButton("menu", t("Menu"), () => setMenuOpen(opener.ariaExpanded !== "true"));
  opener.classList.add("menu-opener");
  opener.setAttribute("aria-controls", "sections");
  const find = button({ label: t("Find"), icon: "search", run: findAnything });
  find.classList.add("find");
  find.ariaKeyShortcuts = "Control+K";
  find.append(h("kbd", { "aria-hidden": "true" }, "Ctrl K"));
  fill(
    side,
    h("button.button.skip", { type: "button", onclick: () => main.focus() }, t("Skip to content")),
    h("a.brand", { href: href("/") }, h("img", { src: "logo.svg", alt: "" }), "Rolegraph"),
    opener,
    find,
    sectionLinks(),
    accountArea(),
  );
  setMenuOpen(false);
  markCurrentSection();
}

function drawWarning() {
  const words = h(
    "span",
    {},
    h("strong", {}, t("The account admin still has the password “admin”.")),
    " ",
    t("Change it before others can reach this server."),
  );
  const run = async () => (await import("./views/account.js")).changePassword();
  const fix = me.code === "admin" && button({ label: t("Change password"), kind: "quiet", run });
  fill(warning, serverInfo.defaultAdminPassword && notice("warn", words, fix));
}

onAccountChange(() => {
  // Drawing again would close an open menu and drop the focus, so it waits for a real difference.
  const state = JSON.stringify([language, me.code, me.name, me.organization, serverInfo, readableSections()]);
  if (state === drawnFor) return;
  drawnFor = state;
  drawSide();
  drawWarning();
});

export const shell = {
  element,

  clear() {
    shownPath = "";
    fill(content, h("div.page", {}, skeleton()));
  },

  /** The old page stays visible but inert until the new one is ready. Its edits have been discarded. */
  showLoading() {
    forgetUnsaved(content);
    main.ariaBusy = "true";
    content.inert = true;
    setMenuOpen(false);
    markCurrentSection();
  },

  /** @param {HTMLElement} view */
  show(view) {
    const [section, id] = currentRoute().segments;
    const isSameRecord = shownPath === `${section}/${id}`;
    shownPath = `${section}/${id}`;
    main.ariaBusy = null;
    content.inert = false;
    fill(content, view);
    if (!isSameRecord) scrollTo(0, 0);
    const openTab = isSameRecord && /** @type {HTMLElement | null} */ (view.querySelector(".tabs [aria-current]"));
    (openTab || main).focus({ preventScroll: true });
  },
};
