import { asGuest, gql, query, resumeSession } from "../core/api.js";
import { h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { href, replaceAddress } from "../core/router.js";
import { storedSession, storeSession } from "../core/session.js";
import { button } from "../parts/controls.js";
import { messageOf, notice, toast } from "../parts/feedback.js";
import { inviteeKey, signedOutPage } from "../parts/signed-out-page.js";

const handoffKey = "rolegraph.handoff";
const returnKey = "rolegraph.return";
const problems = () =>
  new Map([
    ["denied", t("Your identity provider did not allow the sign-in.")],
    ["unknown_user", t("You have no account here. Ask an administrator to create one.")],
    ["disabled", t("Your account is disabled. Ask an administrator to enable it.")],
    [
      "unverified_email",
      t("Your email address is not verified at the identity provider. Verify it there, or ask an administrator."),
    ],
    ["other_issuer", t("This link comes from an identity provider that this server does not use.")],
    [
      "misconfigured",
      t("Single sign-on is not set up correctly. An administrator finds the reason in the server's log."),
    ],
    ["unavailable", t("The identity provider cannot be reached. Try again in a moment.")],
  ]);

/** Why single sign-on just failed, until the sign-in page has shown it. */
let problem = "";

async function readServerInfo() {
  const { serverInfo } = await asGuest(gql`query ServerInfo { serverInfo { defaultAdminPassword singleSignOnUrl } }`);
  return serverInfo;
}

/**
 * @param {string} address
 * @param {string | null} [loginHint]
 */
function startSingleSignOn(address, loginHint) {
  const handoff = [...crypto.getRandomValues(new Uint8Array(16))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
  sessionStorage.setItem(handoffKey, handoff);
  sessionStorage.setItem(returnKey, location.hash);
  const url = new URL(address, location.href);
  url.searchParams.set("handoff", handoff);
  if (loginHint) url.searchParams.set("login_hint", loginHint);
  location.assign(url);
}

/**
 * Starts single sign-on for someone who comes from the provider's dashboard. Any site can link here, so a session that
 * still works is kept.
 * @param {URLSearchParams} params
 */
export async function signOnFromProvider(params) {
  replaceAddress(href(params.get("page") ?? "/"));
  // If the stored session has ended, this request clears it.
  if (storedSession()) await query(gql`query SessionWorks { me { id } }`).catch(() => undefined);
  if (storedSession()) return;
  const { singleSignOnUrl } = await readServerInfo();
  if (singleSignOnUrl) startSingleSignOn(singleSignOnUrl, params.get("login_hint"));
}

/**
 * Takes over the session that single sign-on made. The handoff proves that this tab asked for it; without that check,
 * a link could sign its reader in to someone else's account.
 * @param {URLSearchParams} params
 */
export async function finishSingleSignOn(params) {
  const expected = sessionStorage.getItem(handoffKey);
  replaceAddress(sessionStorage.getItem(returnKey) || href("/"));
  sessionStorage.removeItem(handoffKey);
  sessionStorage.removeItem(returnKey);
  try {
    if (params.has("error"))
      throw new Error(problems().get(params.get("error") ?? "") ?? t("Single sign-on failed. Please try again."));
    if (!expected || params.get("handoff") !== expected)
      throw new Error(t("This sign-in was not started in this tab. Please try again."));
    await resumeSession(params.get("refresh") ?? "");
  } catch (error) {
    if (storedSession()) toast(messageOf(error), "bad");
    else problem = messageOf(error);
  }
}

/** @param {import("../parts/form.js").Values} credentials */
async function signIn(credentials) {
  const { login } = await asGuest(
    gql`mutation SignIn($code: String!, $password: String!) {
      login(code: $code, password: $password) { accessToken refreshToken user { id } }
    }`,
    credentials,
  );
  storeSession(login);
}

/** @param {boolean} editsWaiting */
export async function signInView(editsWaiting) {
  const serverInfo = await readServerInfo();
  const { singleSignOnUrl } = serverInfo;
  const message = problem
    ? notice("bad", problem)
    : editsWaiting && notice("info", t("Your session has ended. Sign in again to go on with your unsaved changes."));
  problem = "";
  const invitee = sessionStorage.getItem(inviteeKey);
  return signedOutPage({
    title: t("Sign in"),
    lead: t("Manage users, roles and permissions."),
    message,
    fields: [
      {
        name: "code",
        label: t("Login name"),
        value: invitee,
        required: true,
        attributes: { autocomplete: "username", autocapitalize: "off" },
      },
      {
        name: "password",
        label: t("Password"),
        type: "password",
        required: true,
        attributes: { autocomplete: "current-password" },
      },
    ],
    confirmLabel: t("Sign in"),
    confirm: signIn,
    alternative: singleSignOnUrl && [
      h("p.or", {}, "or"),
      button({ label: t("Use single sign-on"), icon: "key", run: () => startSingleSignOn(singleSignOnUrl) }),
    ],
    foot:
      serverInfo.defaultAdminPassword && invitee === null
        ? rich("First time? Sign in as {code} with the password {password}", {
            code: h("code", {}, "admin"),
            password: h("code", {}, "admin"),
          })
        : h("a", { href: href("/set-password") }, t("Set a password with an update token")),
  });
}
