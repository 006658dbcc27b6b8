import { may, me } from "../core/account.js";
import { gql } from "../core/api.js";
import { formatDateTime } from "../core/format.js";
import { t } from "../core/messages.js";
import { listAddress } from "../core/router.js";
import { watch } from "../core/updates.js";
import { apiTokensCard } from "../parts/api-tokens.js";
import { button, menu } from "../parts/controls.js";
import { notice } from "../parts/feedback.js";
import { historyTab } from "../parts/history-list.js";
import { identitiesCard } from "../parts/identities.js";
import { addressOf, avatar, badge, chips, groupChip, linkIf, organizationLink, userStatus } from "../parts/labels.js";
import { card, columns, facts, recordPage, tabs } from "../parts/page.js";
import { deleteAction } from "../parts/records.js";
import { effectiveRolesCard, permissionList } from "../parts/user-access.js";
import { compareTab } from "./compare.js";
import { copyAccessTo, editUser, loadUser } from "./user-form.js";
import { groupMatrix, roleMatrix } from "./user-matrices.js";
import { overridesCard } from "./user-overrides.js";
import { endSessions, erase, offboard, showPasswordLink, toggleLock } from "./user-sign-in.js";
import { temporaryAccessCard } from "./user-temporary.js";

const remove = gql`mutation DeleteUser($id: ID!) {
  deleteUser(id: $id) { id }
}`;

/** @param {Api.User} user */
function profileCard(user) {
  const { manager, validFrom, validTo } = user;
  const profile = facts([
    [t("Login name"), user.code],
    [t("Email"), user.email],
    [t("Description"), user.description],
    [t("Organization"), organizationLink(user.organization)],
    [t("Manager"), manager && linkIf(addressOf("users", manager.id), manager.name)],
    [t("User type"), user.userType.code],
    [t("Groups"), chips(user.groups.map(groupChip))],
    [t("Locale"), user.locale],
    [t("Time zone"), user.timeZone],
    [t("Valid from"), validFrom && formatDateTime(validFrom)],
    [t("Valid until"), validTo && formatDateTime(validTo)],
    [t("Password"), user.hasPassword ? t("Set") : t("Not set")],
    [t("Created"), formatDateTime(user.createdAt)],
  ]);
  return card({ title: t("Profile") }, profile);
}

/** @param {Api.User} user */
function notices({ enabled, userType, overridesOnly }) {
  return [
    !enabled &&
      notice("warn", t("This account is disabled. It cannot sign in and fails every check, whatever its roles.")),
    userType.bypassAcl &&
      notice("info", t("Users of the type {type} pass every permission check.", { type: userType.code })),
    overridesOnly && notice("info", t("Roles give this user nothing. Only their overrides count.")),
  ];
}

/** @param {import("../core/updates.js").Watched<Api.User>} record */
async function overview(record) {
  return [
    record.part(notices),
    columns(
      [
        record.part((user) => [effectiveRolesCard(user), temporaryAccessCard(user)]),
        may("read", "entries") && (await overridesCard(record.value())),
      ],
      record.part((user) => [
        profileCard(user),
        apiTokensCard(user, user.technical || user.id === me.id),
        identitiesCard(user, may("administer", "users")),
      ]),
    ),
  ];
}

/**
 * @param {Api.User} user
 * @returns {import("../parts/page.js").Heading}
 */
function heading(user) {
  const { id, name } = user;
  const isOther = id !== me.id;
  const mayEdit = may("write", "users") && (!user.builtIn || me.globalSupervisor);
  const mayAdminister = may("administer", "users") && (!user.builtIn || me.globalSupervisor);
  const mayLeave = isOther && !user.builtIn;
  const mayDelete = may("delete", "users") && mayLeave;
  const address = listAddress("/users");
  const more = menu([
    mayEdit && { label: t("Copy a colleague's access"), icon: "copy", run: () => copyAccessTo(user) },
    mayAdminister && { label: t("Create password link"), icon: "key", run: () => showPasswordLink(user) },
    mayAdminister && { label: t("End all sessions"), icon: "signOut", run: () => endSessions(user) },
    mayEdit &&
      isOther && {
        label: user.accountLocked ? t("Unlock account") : t("Lock account"),
        icon: "lock",
        run: () => toggleLock(user),
      },
    mayEdit && mayLeave && { label: t("Offboard"), icon: "signOut", kind: "danger", run: () => offboard(user) },
    mayDelete && deleteAction({ label: t("Delete user"), name, id, document: remove, address }),
    mayDelete &&
      mayAdminister && { label: t("Erase personal data"), icon: "trash", kind: "danger", run: () => erase(user) },
  ]);
  return {
    title: name,
    lead: `${user.code} · ${user.organization.name}`,
    picture: avatar(name),
    parent: { label: t("Users"), address },
    badges: [
      userStatus(user),
      user.builtIn && badge(t("Built in")),
      user.technical && badge(t("Program")),
      user.globalSupervisor && badge(t("Global supervisor"), "info"),
    ],
    actions: [mayEdit && button({ label: t("Edit"), icon: "edit", run: () => editUser(user) }), more],
  };
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function userView(id, tab) {
  const record = await watch(() => loadUser(id));
  return recordPage(
    record,
    heading,
    tabs(`/users/${id}`, tab, [
      { key: "overview", label: t("Overview"), load: () => overview(record) },
      may("read", "groups") && { key: "groups", label: t("Groups"), load: () => groupMatrix(id) },
      may("read", "roles") && { key: "roles", label: t("Roles"), load: () => roleMatrix(id) },
      (may("read", "checks") || id === me.id) && {
        key: "permissions",
        label: t("Permissions"),
        load: async () => permissionList(record.value()),
      },
      may("read", "checks") && compareTab("users", id),
      historyTab(id),
    ]),
  );
}
