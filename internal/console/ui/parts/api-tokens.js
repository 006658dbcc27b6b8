import { gql, mutate } from "../core/api.js";
import { h } from "../core/dom.js";
import { formatDateTime } from "../core/format.js";
import { rich, t } from "../core/messages.js";
import { updatePage } from "../core/updates.js";
import { button, iconButton } from "./controls.js";
import { formDialog, openDialog, showSecret } from "./dialog.js";
import { toast } from "./feedback.js";
import { identity, untilBadge } from "./labels.js";
import { card, lines } from "./page.js";

/** @param {string} userId */
async function createToken(userId) {
  let secret = "";
  const created = await formDialog({
    title: t("New API token"),
    intro: t("A program that sends this token can do all that the account can."),
    fields: [
      { name: "name", label: t("Name"), required: true, hint: t("What it is for, such as “billing service”.") },
      { name: "expiresAt", label: t("Expires"), type: "datetime" },
    ],
    confirmLabel: t("Create token"),
    async save(values) {
      const { createApiToken } = await mutate(
        gql`mutation CreateToken($userId: ID!, $name: String!, $expiresAt: DateTime) {
          createApiToken(userId: $userId, name: $name, expiresAt: $expiresAt) { token }
        }`,
        { userId, ...values },
      );
      secret = createApiToken.token;
    },
  });
  if (!created) return;
  await showSecret(t("API token"), t("Copy it now. It cannot be shown again."), secret);
  await updatePage();
}

/** @param {Api.ApiToken} token */
async function revokeToken({ id, name }) {
  const revoked = await openDialog({
    title: t("Revoke token?"),
    body: h("p", {}, rich("Programs that use {name} lose their access at once.", { name: h("strong", {}, name) })),
    confirmLabel: t("Revoke token"),
    danger: true,
    confirm: () => mutate(gql`mutation RevokeToken($id: ID!) { revokeApiToken(id: $id) }`, { id }),
  });
  if (!revoked) return;
  toast(t("The token was revoked."));
  await updatePage();
}

/**
 * @param {Api.User} user
 * @param {boolean} mayCreate
 */
export function apiTokensCard({ id, apiTokens }, mayCreate) {
  if (!apiTokens) return null;
  const items = apiTokens.map((token) => [
    identity(null, token.name, t("Created {time}", { time: formatDateTime(token.createdAt) })),
    token.expiresAt && untilBadge(token.expiresAt),
    iconButton("trash", t("Revoke {name}", { name: token.name }), () => revokeToken(token)),
  ]);
  const action =
    mayCreate && button({ label: t("New token"), icon: "plus", kind: "quiet", run: () => createToken(id) });
  return card({ title: t("API tokens"), action }, lines(items, t("No tokens.")));
}
