// What an administrator can do about another's signing in: a password link, ending sessions, locking, offboarding and erasing.
import { gql, mutate } from "../core/api.js";
import { h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { updatePage } from "../core/updates.js";
import { reviewChange, showSaved } from "../parts/changes.js";
import { openDialog, showSecret } from "../parts/dialog.js";
import { notice, toast } from "../parts/feedback.js";
import { leaveDeleted } from "../parts/records.js";

/** @param {Api.User} user */
export async function showPasswordLink({ id, name, code }) {
  const { issueUpdateToken } = await mutate(
    gql`mutation IssueUpdateToken($id: ID!) { issueUpdateToken(userId: $id) }`,
    { id },
  );
  const link = new URL(href("/set-password", { token: issueUpdateToken }), location.href);
  await showSecret(
    t("Password link"),
    t(
      "Send this link to {name}. It tells them their login name, {code}, and lets them choose a password, once, within 72 hours.",
      { name, code },
    ),
    link.href,
  );
}

/** @param {Api.User} user */
export async function endSessions({ id, name }) {
  const ended = await openDialog({
    title: t("End all sessions?"),
    body: h("p", {}, rich("{name} is signed out everywhere, and can sign in again.", { name: h("strong", {}, name) })),
    confirmLabel: t("End sessions"),
    danger: true,
    confirm: () => mutate(gql`mutation EndSessions($id: ID!) { revokeSessions(userId: $id) }`, { id }),
  });
  if (!ended) return;
  toast(t("The sessions were ended."));
  await updatePage();
}

/** @param {Api.User} user */
export async function toggleLock({ id, name, accountLocked }) {
  const document = gql`mutation Lock($id: ID!, $locked: Boolean) { updateUser(id: $id, input: { accountLocked: $locked }) { id } }`;
  const intro = h(
    "p",
    {},
    rich("{name} fails every check while locked. Their sessions and API tokens end for good.", {
      name: h("strong", {}, name),
    }),
  );
  const question = accountLocked
    ? { title: t("Unlock account?"), confirmLabel: t("Unlock account") }
    : { title: t("Lock account?"), confirmLabel: t("Lock account"), danger: true, intro };
  const saved = await reviewChange({ document, variables: { id, locked: !accountLocked } }, question);
  await showSaved(saved, accountLocked ? t("The account was unlocked.") : t("The account was locked."));
}

/** @param {Api.User} user */
export async function offboard({ id, name }) {
  const document = gql`mutation Offboard($id: ID!) { offboardUser(id: $id) { __typename } }`;
  const intro = h(
    "p",
    {},
    t(
      "This locks the account, ends its sessions and tokens, and removes its roles, groups, overrides and shares. The account and its history stay.",
    ),
  );
  const question = { title: t("Offboard {name}?", { name }), confirmLabel: t("Offboard"), danger: true, intro };
  await showSaved(await reviewChange({ document, variables: { id } }, question), t("{name} was offboarded.", { name }));
}

/** @param {Api.User} user */
export async function erase({ id, name }) {
  const document = gql`mutation Erase($id: ID!) { eraseUser(id: $id) }`;
  const intro = notice(
    "warn",
    t("This deletes the account, and takes its names and email address out of the history. It cannot be undone."),
  );
  const question = { title: t("Erase {name}?", { name }), confirmLabel: t("Erase personal data"), danger: true, intro };
  if (!(await reviewChange({ document, variables: { id } }, question))) return;
  toast(t("The personal data was erased."));
  await leaveDeleted(href("/users"));
}
