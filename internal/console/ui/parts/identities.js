import { serverInfo } from "../core/account.js";
import { gql, mutate } from "../core/api.js";
import { h } from "../core/dom.js";
import { formatDateTime } from "../core/format.js";
import { rich, t } from "../core/messages.js";
import { updatePage } from "../core/updates.js";
import { button, iconButton } from "./controls.js";
import { formDialog, openDialog } from "./dialog.js";
import { toast } from "./feedback.js";
import { identity } from "./labels.js";
import { card, lines } from "./page.js";

/** @param {Api.User} user */
async function bind({ id, name }) {
  const bound = await formDialog({
    title: t("Bind an identity"),
    intro: t("Whoever has this subject at the identity provider can then sign in as {name}.", { name }),
    fields: [
      { name: "subject", label: t("Subject"), required: true, hint: t("The server logs it with a refused sign-in.") },
    ],
    confirmLabel: t("Bind identity"),
    async save(values) {
      await mutate(
        gql`mutation BindIdentity($id: ID!, $subject: String!) { bindIdentity(userId: $id, subject: $subject) }`,
        { id, ...values },
      );
    },
  });
  if (!bound) return;
  toast(t("The identity was bound."));
  await updatePage();
}

/** @param {Api.User} user */
async function unbind({ id, name }) {
  const unbound = await openDialog({
    title: t("Unbind identity?"),
    body: h(
      "p",
      {},
      rich(
        "The sessions and API tokens of {name} end at once. This identity gets the account back only if you bind it by hand.",
        { name: h("strong", {}, name) },
      ),
    ),
    confirmLabel: t("Unbind identity"),
    danger: true,
    confirm: () => mutate(gql`mutation UnbindIdentity($id: ID!) { unbindIdentity(userId: $id) }`, { id }),
  });
  if (!unbound) return;
  toast(t("The identity was unbound."));
  await updatePage();
}

/**
 * Shows nothing on a server without single sign-on, unless the user has bindings from before.
 * @param {Api.User} user
 * @param {boolean} mayChange
 */
export function identitiesCard(user, mayChange) {
  const { identities } = user;
  if (!identities) return null;
  if (identities.length === 0 && (user.builtIn || user.technical || !serverInfo.singleSignOnUrl)) return null;
  const items = identities.map(({ issuer, subject, boundAt, unboundAt }) => [
    identity(
      null,
      subject,
      `${unboundAt ? t("Unbound {time}", { time: formatDateTime(unboundAt) }) : t("Bound {time}", { time: formatDateTime(boundAt) })} · ${issuer}`,
    ),
    mayChange && !unboundAt && iconButton("trash", t("Unbind {subject}", { subject }), () => unbind(user)),
  ]);
  const isBound = identities.some(({ unboundAt }) => !unboundAt);
  const action =
    mayChange && !isBound && button({ label: t("Bind"), icon: "plus", kind: "quiet", run: () => bind(user) });
  return card({ title: t("Single sign-on"), action }, lines(items, t("Has not used single sign-on yet.")));
}
