// An object's actions: its permissions beyond the five flags.

import { mayChange, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { changeForm } from "../parts/change-form.js";
import { reviewChange, showSaved } from "../parts/changes.js";
import { button, iconButton } from "../parts/controls.js";
import { identity } from "../parts/labels.js";
import { card, lines } from "../parts/page.js";

/** @typedef {Pick<Api.AclAction, "key" | "labels">} Action */

/**
 * The API replaces the whole list, so the change is made to a fresh copy. That keeps what others added meanwhile.
 * @param {string} id
 * @param {(actions: Action[]) => Action[]} change
 */
async function actionsChange(id, change) {
  const { aclObject } = await query(
    gql`query Actions($id: ID) { aclObject(id: $id) { version actions { key labels { locale text } } } }`,
    { id },
  );
  const { version, actions } = found(aclObject);
  const document = gql`mutation SaveActions($id: ID!, $actions: [AclActionInput!]!, $version: Int) {
      saveAclActions(objectId: $id, actions: $actions, expectedVersion: $version) { id }
    }`;
  return { document, variables: { id, version, actions: change(actions) } };
}

/**
 * @param {string} objectId
 * @param {Action} [action] Left out for a new one.
 */
async function editAction(objectId, action) {
  const locales = [...new Set([me.locale, ...(action?.labels ?? []).map(({ locale }) => locale)])];
  const saved = await changeForm({
    title: action ? t("Edit {name}", { name: action.key }) : t("New action"),
    fields: [
      !action && {
        name: "key",
        label: t("Key"),
        required: true,
        affectsAccess: true,
        hint: t("The name used in checks, such as approve."),
      },
      ...locales.map((locale) => ({
        name: `label ${locale}`,
        label: t("Label ({locale})", { locale }),
        value: action?.labels.find((label) => label.locale === locale)?.text,
      })),
    ],
    confirmLabel: t("Save"),
    change(values) {
      const labels = locales.map((locale) => ({ locale, text: values[`label ${locale}`] })).filter(({ text }) => text);
      return actionsChange(objectId, (actions) =>
        action
          ? actions.map((each) => (each.key === action.key ? { ...each, labels } : each))
          : [...actions, { key: values.key, labels }],
      );
    },
  });
  await showSaved(saved, t("The action was saved."));
}

/**
 * @param {string} objectId
 * @param {string} key
 */
async function removeAction(objectId, key) {
  const change = await actionsChange(objectId, (actions) => actions.filter((action) => action.key !== key));
  const intro = h(
    "p",
    {},
    rich("Every role and override that grants {action} on this object loses it.", { action: h("strong", {}, key) }),
  );
  const question = { title: t("Remove action?"), confirmLabel: t("Remove action"), danger: true, intro };
  await showSaved(await reviewChange(change, question), t("The action was removed."));
}

/** @param {Api.AclObject} object */
export function actionsCard(object) {
  const mayEdit = mayChange("write", "objects", object);
  const items = object.actions.map((action) => [
    identity(null, action.label, action.key),
    mayEdit && iconButton("edit", t("Edit {name}", { name: action.key }), () => editAction(object.id, action)),
    mayEdit && iconButton("trash", t("Remove {name}", { name: action.key }), () => removeAction(object.id, action.key)),
  ]);
  const action =
    mayEdit && button({ label: t("Action"), icon: "plus", kind: "quiet", run: () => editAction(object.id) });
  return card(
    { title: t("Actions"), lead: t("Permissions beyond the five flags, such as a button."), action },
    lines(items, t("No actions.")),
  );
}
