// The sections of the console: what the menu offers, who may open them, and which view draws an address.

import { guards, may, me, usesResources } from "./core/account.js";
import { ApiError, found } from "./core/api.js";
import { t } from "./core/messages.js";
import { href } from "./core/router.js";
import { isSameText } from "./core/text.js";

/**
 * @typedef {object} Section
 * @property {string} path
 * @property {string} label
 * @property {string} group Its heading in the menu.
 * @property {import("./parts/icons.js").IconName} icon
 * @property {import("./core/account.js").Guard[]} reads The first is the name by which a user type can make it the default page.
 * @property {boolean} [isUseful] Without a use it stays out of the menu, but can be opened.
 * @property {(params: URLSearchParams) => Promise<HTMLElement>} view
 * @property {(id: string, tab?: string) => Promise<HTMLElement>} [detail]
 */

/** @returns {Section[]} */
function sections() {
  const [directory, access, tools] = [t("Directory"), t("Access"), t("Tools")];
  return [
    {
      path: "overview",
      label: t("Overview"),
      group: "",
      icon: "overview",
      reads: ["users"],
      view: async () => (await import("./views/overview.js")).overviewView(),
      detail: async (tab) => (await import("./views/overview.js")).overviewView(tab),
    },
    {
      path: "users",
      label: t("Users"),
      group: directory,
      icon: "user",
      reads: ["users"],
      view: async () => (await import("./views/users.js")).usersView(),
      detail: async (id, tab) => (await import("./views/user.js")).userView(id, tab),
    },
    {
      path: "groups",
      label: t("Groups"),
      group: directory,
      icon: "group",
      reads: ["groups"],
      view: async () => (await import("./views/groups.js")).groupsView(),
      detail: async (id, tab) => (await import("./views/group.js")).groupView(id, tab),
    },
    {
      path: "organizations",
      label: t("Organizations"),
      group: directory,
      icon: "organization",
      reads: ["organizations"],
      view: async () => (await import("./views/organizations.js")).organizationsView(),
      detail: async (id, tab) => (await import("./views/organization.js")).organizationView(id, tab),
    },
    {
      path: "user-types",
      label: t("User types"),
      group: directory,
      icon: "userType",
      reads: ["userTypes"],
      view: async () => (await import("./views/user-types.js")).userTypesView(),
    },
    {
      path: "roles",
      label: t("Roles"),
      group: access,
      icon: "role",
      reads: ["roles"],
      view: async () => (await import("./views/roles.js")).rolesView(),
      detail: async (id, tab) => (await import("./views/role.js")).roleView(id, tab),
    },
    {
      path: "permissions",
      label: t("Permissions"),
      group: access,
      icon: "matrix",
      reads: ["entries", "roles"],
      view: async (params) => (await import("./views/permissions.js")).permissionsView(params),
    },
    {
      path: "objects",
      label: t("Objects"),
      group: access,
      icon: "object",
      reads: ["objects"],
      view: async (params) => (await import("./views/objects.js")).objectsView(params),
      detail: async (id, tab) => (await import("./views/object.js")).objectView(id, tab),
    },
    {
      path: "resources",
      label: t("Resources"),
      group: access,
      icon: "resource",
      reads: [],
      isUseful: usesResources,
      view: async () => (await import("./views/resources.js")).resourcesView(),
      detail: async (id, tab) => (await import("./views/resource.js")).resourceView(id, tab),
    },
    {
      path: "check",
      label: t("Check access"),
      group: tools,
      icon: "path",
      reads: ["checks"],
      view: async () => (await import("./views/check.js")).checkView(),
      detail: async (tab) => (await import("./views/check.js")).checkView(tab),
    },
    {
      path: "history",
      label: t("History"),
      group: tools,
      icon: "clock",
      reads: ["history"],
      view: async (params) => (await import("./views/history.js")).historyView(params),
    },
    {
      path: "files",
      label: t("Import and export"),
      group: tools,
      icon: "transfer",
      reads: ["users", "groups", "roles"],
      view: async () => (await import("./views/files.js")).filesView(),
    },
  ];
}

export function readableSections() {
  return sections().filter(({ reads, isUseful }) => reads.every((guard) => may("read", guard)) && isUseful !== false);
}

/** The user type's default page, or else the first that the user may read. An administrative one goes before Resources. */
export function homeAddress() {
  const readable = readableSections();
  const guarded = readable.filter(({ reads }) => reads.length > 0);
  const named = guarded.find(
    ({ path, reads }) => path !== "overview" && isSameText(guards[reads[0]], me.defaultPage ?? ""),
  );
  return href(`/${(named ?? guarded.at(0) ?? readable.at(0))?.path ?? "account"}`);
}

/** @param {import("./core/router.js").Route} route */
export async function viewFor({ segments: [path, id, tab], params }) {
  if (path === "account") return (await import("./views/account.js")).accountView();
  const section = found(sections().find((candidate) => candidate.path === path));
  if (!section.reads.every((guard) => may("read", guard))) {
    const message = t("Your roles do not let you open this page. An administrator can give you access.");
    throw new ApiError({ message, extensions: { code: "FORBIDDEN" } });
  }
  if (id) return found(section.detail)(id, tab);
  const isStart = location.hash === homeAddress() || path === "overview";
  const [view, guide] = await Promise.all([
    section.view(params),
    // The page is worth showing without its guide.
    isStart && import("./views/guide.js").then(({ guideCard }) => guideCard()).catch(() => null),
  ]);
  if (guide) view.querySelector(".page-head")?.after(guide);
  return view;
}
