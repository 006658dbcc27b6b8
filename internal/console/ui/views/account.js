// The signed-in user's own page: preferences, password, access and tokens.

import { loadAccount, may, me, savePreferences, serverInfo } from "../core/account.js";
import { gql, mutate, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { formatDateTime } from "../core/format.js";
import { t } from "../core/messages.js";
import { reload } from "../core/router.js";
import { watch } from "../core/updates.js";
import { apiTokensCard } from "../parts/api-tokens.js";
import { button, segmented, select } from "../parts/controls.js";
import { formDialog } from "../parts/dialog.js";
import { attempt, toast } from "../parts/feedback.js";
import { avatar, chips, groupChip, identity } from "../parts/labels.js";
import { localeOptions, timeZoneOptions } from "../parts/locales.js";
import { card, columns, facts, lines, page } from "../parts/page.js";
import { newPasswordFields, repeatedPassword } from "../parts/passwords.js";
import { accessFields, effectiveRolesCard, permissionList } from "../parts/user-access.js";

export async function changePassword() {
  const changed = await formDialog({
    title: t("Change password"),
    intro: t("This signs you out everywhere else."),
    fields: [
      {
        name: "current",
        label: t("Current password"),
        type: "password",
        required: true,
        attributes: { autocomplete: "current-password" },
      },
      ...newPasswordFields("new"),
    ],
    confirmLabel: t("Change password"),
    save: (values) =>
      mutate(
        gql`mutation ChangePassword($current: String!, $new: String!) { changePassword(current: $current, new: $new) }`,
        {
          current: values.current,
          new: repeatedPassword(values, "new"),
        },
      ),
  });
  if (!changed) return;
  toast(t("Your password was changed."));
  await loadAccount();
}

/** @param {string[]} locales */
function preferencesCard(locales) {
  const sample = h("span", {}, formatDateTime(Date.now()));

  /** @param {Parameters<typeof savePreferences>[0]} input */
  async function save(input) {
    try {
      await savePreferences(input);
      fill(sample, formatDateTime(Date.now()));
    } catch (error) {
      void reload();
      throw error;
    }
  }

  /**
   * @param {"locale" | "timeZone"} name
   * @param {string} label
   * @param {import("../parts/controls.js").Option[]} options
   */
  function oneOf(name, label, options) {
    const input = select(options, me[name], { name, "aria-label": label });
    input.addEventListener("change", () => attempt(() => save({ [name]: input.value })));
    return [identity(null, label), input];
  }

  const themes = [
    { value: "light", label: t("Light") },
    { value: "dark", label: t("Dark") },
  ];
  const theme = segmented(t("Theme"), themes, me.desktopDarkTheme ? "dark" : "light", (value) =>
    save({ desktopDarkTheme: value === "dark" }),
  );
  const settings = [
    [identity(null, t("Theme")), theme],
    oneOf("locale", t("Locale"), localeOptions(locales, me.locale)),
    oneOf("timeZone", t("Time zone"), timeZoneOptions(me.timeZone)),
    [identity(null, t("Dates look like")), sample],
  ];
  return card({ title: t("Preferences"), lead: t("Saved as you change them.") }, lines(settings, ""));
}

async function loadMyAccount() {
  const { me: user, locales } = await query(
    gql`query MyAccount($parents: Boolean!) {
      locales
      me { id code name email organization { name } manager { name } ...AccessFields }
    } ${accessFields}`,
    { parents: may("read", "groups") },
  );
  return { user, locales };
}

export async function accountView() {
  const account = await watch(loadMyAccount);
  const { user, locales } = account.value();
  const profile = facts([
    [t("Login name"), user.code],
    [t("Email"), user.email],
    [t("Organization"), user.organization.name],
    [t("Manager"), user.manager?.name],
    [t("Groups"), chips(user.groups.map(groupChip))],
    [t("Server version"), serverInfo.version],
  ]);
  return page(
    {
      title: t("My account"),
      lead: user.name,
      picture: avatar(user.name),
      actions: me.hasPassword && button({ label: t("Change password"), icon: "key", run: changePassword }),
    },
    columns(
      [preferencesCard(locales), effectiveRolesCard(user), permissionList(user)],
      [card({ title: t("Profile") }, profile), account.part((present) => apiTokensCard(present.user, true))],
    ),
  );
}
