// What surrounds every signed-in page: the menu, the account button and the password warning.
import { me, onAccountChange, savePreferences, serverInfo } from "./core/account.js";
import { gql, hasCode, mutate } from "./core/api.js";
import { fill, h } from "./core/dom.js";
import { currentRoute, forgetUnsaved, href, navigate, replaceAddress } from "./core/router.js";
import { forgetSession } from "./core/session.js";
import { button, iconButton, menu } from "./parts/controls.js";
import { mayDiscard } from "./parts/dialog.js";
import { notice, skeleton, toast } from "./parts/feedback.js";
import { icon } from "./parts/icons.js";
import { avatar, identity } from "./parts/labels.js";
import { readableSections } from "./routes.js";
import { changePassword } from "./views/account.js";

const links = h("nav.sections", { id: "sections", "aria-label": "Main" });
const accountArea = h("div.account");
const warning = h("div.warning");
const content = h("div");
const main = h("main", { tabindex: -1 }, warning, content);
const opener = iconButton("menu", "Menu", () => setMenuOpen(opener.ariaExpanded !== "true"));
opener.classList.add("menu-opener");
opener.setAttribute("aria-controls", links.id);
const brand = h("a.brand", { href: href("/") }, h("img", { src: "logo.svg", alt: "" }), "Rolegraph");
const skip = h("button.button.skip", { type: "button", onclick: () => main.focus() }, "Skip to content");
const element = h("div.shell", {}, h("header.side", {}, skip, brand, opener, links, accountArea), main);

let shownPath = "";
let drawnFor = "";

/** @param {boolean} open */
function setMenuOpen(open) {
  opener.ariaExpanded = String(open);
}

async function signOut() {
  if (!(await mayDiscard())) return;
  await mutate(gql`mutation SignOut { logout }`).catch((error) => {
    if (hasCode(error, "UNAUTHENTICATED")) return;
    toast("You are signed out of this browser, but the server could not be told to end the session.", "bad");
  });
  fill(content);
  replaceAddress(href("/"));
  forgetSession();
}

function markCurrentSection() {
  for (const link of links.querySelectorAll("a")) {
    link.ariaCurrent = link.hash === href(`/${currentRoute().segments[0]}`) ? "page" : null;
  }
}

function drawMenu() {
  const groups = [...Map.groupBy(readableSections(), ({ group }) => group)].map(([title, sections]) => {
    const items = sections.map((section) =>
      h("a", { href: href(`/${section.path}`) }, icon(section.icon), section.label),
    );
    return h("div", { role: "group", "aria-label": title }, h("small", { "aria-hidden": "true" }, title), items);
  });
  fill(links, groups);
  markCurrentSection();
}

function drawAccount() {
  const who = h("button.me", { title: "Account menu" }, identity(avatar(me.name), me.name, me.organization.name));
  const theme = iconButton("moon", "Switch theme", () => savePreferences({ desktopDarkTheme: !me.desktopDarkTheme }));
  theme.classList.add("theme");
  theme.append(icon("sun"));
  const actions = menu(
    [
      { label: "My account", icon: "settings", run: () => navigate(href("/account")) },
      { label: "API playground", icon: "code", run: () => window.open("playground", "_blank", "noopener") },
      { label: "Sign out", icon: "signOut", run: signOut },
    ],
    who,
  );
  fill(accountArea, actions, theme);
}

function drawWarning() {
  const words = h(
    "span",
    {},
    h("strong", {}, "The account admin still has the password “admin”."),
    " Change it before others can reach this server.",
  );
  const fix = me.code === "admin" && button({ label: "Change password", kind: "quiet", run: changePassword });
  fill(warning, serverInfo.defaultAdminPassword && notice("warn", words, fix));
}

onAccountChange(() => {
  // Drawing again would close an open menu and drop the focus, so it waits for a real difference.
  const state = JSON.stringify([me.code, me.name, me.organization, serverInfo, readableSections()]);
  if (state === drawnFor) return;
  drawnFor = state;
  drawMenu();
  drawAccount();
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
