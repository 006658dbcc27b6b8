// The signed-in user's own page: preferences, password, access and tokens.
import { loadAccount, may, me, savePreferences, serverInfo } from "../core/account.js";
import { gql, mutate, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { formatDateTime } from "../core/format.js";
import { reload } from "../core/router.js";
import { apiTokensCard } from "../parts/api-tokens.js";
import { button, segmented, select } from "../parts/controls.js";
import { attempt, toast } from "../parts/feedback.js";
import { formDialog } from "../parts/form.js";
import { avatar, chips, groupChip, identity } from "../parts/labels.js";
import { localeOptions, timeZoneOptions } from "../parts/locales.js";
import { card, columns, facts, lines, page } from "../parts/page.js";
import { newPasswordFields, repeatedPassword } from "../parts/passwords.js";
import { accessFields, effectiveRolesCard, permissionList } from "../parts/user-access.js";

export async function changePassword() {
  const changed = await formDialog({
    title: "Change password",
    intro: "This signs you out everywhere else.",
    fields: [
      {
        name: "current",
        label: "Current password",
        type: "password",
        required: true,
        attributes: { autocomplete: "current-password" },
      },
      ...newPasswordFields("new"),
    ],
    confirmLabel: "Change password",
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
  toast("Your password was changed.");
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
    const input = select(options, me[name], { "aria-label": label });
    input.addEventListener("change", () => attempt(() => save({ [name]: input.value })));
    return [identity(null, label), input];
  }

  const themes = ["Light", "Dark"].map((value) => ({ value, label: value }));
  const theme = segmented("Theme", themes, me.desktopDarkTheme ? "Dark" : "Light", (value) =>
    save({ desktopDarkTheme: value === "Dark" }),
  );
  const settings = [
    [identity(null, "Theme"), theme],
    oneOf("locale", "Locale", localeOptions(locales, me.locale)),
    oneOf("timeZone", "Time zone", timeZoneOptions(me.timeZone)),
    [identity(null, "Dates look like"), sample],
  ];
  return card({ title: "Preferences", lead: "Saved as you change them." }, lines(settings, ""));
}

export async function accountView() {
  const { me: user, locales } = await query(
    gql`query MyAccount($parents: Boolean!) {
      locales
      me { id code name email organization { name } manager { name } ...AccessFields }
    } ${accessFields}`,
    { parents: may("read", "groups") },
  );
  const profile = facts([
    ["Login name", user.code],
    ["Email", user.email],
    ["Organization", user.organization.name],
    ["Manager", user.manager?.name],
    ["Groups", chips(user.groups.map(groupChip))],
    ["Server version", serverInfo.version],
  ]);
  return page(
    {
      title: "My account",
      lead: user.name,
      picture: avatar(user.name),
      actions: me.hasPassword && button({ label: "Change password", icon: "key", run: changePassword }),
    },
    columns(
      [preferencesCard(locales), effectiveRolesCard(user), h("h2", {}, "What you may do"), await permissionList(user)],
      [card({ title: "Profile" }, profile), apiTokensCard(user, true)],
    ),
  );
}
