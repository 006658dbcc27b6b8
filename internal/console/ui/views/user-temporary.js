// Roles and memberships that end by themselves.

import { may } from "../core/account.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { button, iconButton } from "../parts/controls.js";
import { giveAccess, linkWords, takeAccess } from "../parts/give-access.js";
import { recordIdentity } from "../parts/labels.js";
import { card, lines } from "../parts/page.js";
import { until } from "../parts/words.js";

/** @param {Pick<Api.TemporaryAccess, "role" | "group">} access */
function linkOf({ role, group }) {
  const target = { value: (role ?? group)?.id ?? "", label: role?.code ?? group?.name ?? "" };
  return { kind: /** @type {"role" | "group"} */ (role ? "role" : "group"), target };
}

/** @param {Api.User} user */
export function temporaryAccessCard(user) {
  const mayGive = { role: may("write", "users") && may("read", "roles"), group: may("write", "groups") };
  const users = [user];
  const items = user.temporaryAccess.map((access) => {
    const { kind, target } = linkOf(access);
    return [
      recordIdentity(`${kind}s`, target.value, target.label, until(access.expiresAt)),
      mayGive[kind] &&
        iconButton("close", t("End {name} now", { name: target.label }), () => takeAccess(kind, { users, target })),
    ];
  });
  const buttons = /** @type {const} */ (["role", "group"]).map(
    (kind) =>
      mayGive[kind] &&
      button({
        label: linkWords(kind).noun,
        icon: "plus",
        kind: "quiet",
        run: () => giveAccess(kind, { users, isTemporary: true }),
      }),
  );
  return card(
    {
      title: t("Temporary access"),
      lead: t("Roles and groups that end by themselves."),
      action: h("div.row", {}, buttons),
    },
    lines(items, t("Nothing is temporary.")),
  );
}
