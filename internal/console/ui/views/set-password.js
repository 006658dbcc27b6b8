import { asGuest, gql } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { href, reload, replaceAddress } from "../core/router.js";
import { toast } from "../parts/feedback.js";
import { newPasswordFields, repeatedPassword } from "../parts/passwords.js";
import { inviteeKey, signedOutFrame, signedOutPage } from "../parts/signed-out-page.js";

/**
 * Gives nothing for a token that no longer works.
 * @param {string} token
 */
async function loginNameOf(token) {
  const { updateToken } = await asGuest(
    gql`query UpdateToken($token: String!) { updateToken(token: $token) { code } }`,
    { token },
  );
  sessionStorage.setItem(inviteeKey, updateToken?.code ?? "");
  return updateToken?.code;
}

/** @param {URLSearchParams} params */
export async function setPasswordView(params) {
  const linked = params.get("token");
  const linkedCode = linked && (await loginNameOf(linked));
  const foot = h("a", { href: href("/") }, t("Back to sign-in"));
  if (linked && !linkedCode) {
    const lead = t(
      "It has been used, or has expired. Sign in with your password, or ask an administrator for a new link.",
    );
    return signedOutFrame(t("This link no longer works"), lead, null, foot);
  }
  return signedOutPage({
    title: t("Choose a password"),
    lead: t("An invitation or reset link works once, for 72 hours."),
    fields: [
      linkedCode
        ? {
            name: "code",
            label: t("Your login name"),
            value: linkedCode,
            attributes: { readonly: true, autocomplete: "username" },
          }
        : { name: "token", label: t("Update token"), required: true },
      ...newPasswordFields("password"),
    ],
    confirmLabel: t("Set password"),
    async confirm(values) {
      const variables = { token: linked || values.token.trim(), password: repeatedPassword(values, "password") };
      const code = linkedCode || (await loginNameOf(variables.token));
      await asGuest(
        gql`mutation SetPassword($token: String!, $password: String!) { redeemUpdateToken(token: $token, password: $password) }`,
        variables,
      );
      toast(t("The password is set. You can now sign in as {code}.", { code: code ?? "" }));
      replaceAddress(href("/"));
      await reload();
    },
    foot,
  });
}
