import { asGuest, gql } from "../core/api.js";
import { h } from "../core/dom.js";
import { href, reload, replaceAddress } from "../core/router.js";
import { toast } from "../parts/feedback.js";
import { newPasswordFields, repeatedPassword } from "../parts/passwords.js";
import { signedOutPage } from "../parts/signed-out-page.js";

/** @param {URLSearchParams} params */
export function setPasswordView(params) {
  const linked = params.get("token");
  return signedOutPage({
    title: "Choose a password",
    lead: "An invitation or reset link works once, for 72 hours.",
    fields: [!linked && { name: "token", label: "Update token", required: true }, ...newPasswordFields("password")],
    confirmLabel: "Set password",
    async confirm(values) {
      await asGuest(
        gql`mutation SetPassword($token: String!, $password: String!) { redeemUpdateToken(token: $token, password: $password) }`,
        { token: linked ?? values.token.trim(), password: repeatedPassword(values, "password") },
      );
      toast("The password is set. You can sign in with it now.");
      replaceAddress(href("/"));
      await reload();
    },
    foot: h("a", { href: href("/") }, "Back to sign-in"),
  });
}
