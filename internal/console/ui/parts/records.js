// Creating, editing and deleting, the same for every kind of record.

import { may, me } from "../core/account.js";
import { hasCode } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { navigate, reload, replaceAddress } from "../core/router.js";
import { updatePage } from "../core/updates.js";
import { changeForm } from "./change-form.js";
import { confirmSaved, reviewChange, showSaved } from "./changes.js";
import { notice } from "./feedback.js";
import { describeValue } from "./form.js";
import { pickOne } from "./picker.js";
import { organizationChoice, organizationChoices } from "./sources.js";

/** @import { Fields, Values } from "./form.js" */

/** @param {Values} values */
export function withoutEmpty(values) {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
}

/**
 * @param {object} options
 * @param {string} options.title
 * @param {string} options.confirmLabel
 * @param {string} [options.intro]
 * @param {Fields} options.fields
 * @param {(values: Values) => import("./changes.js").Change} options.change Its first field gives the record's `id` and `name`.
 * @param {(id: string) => string} [options.address] Where to go afterwards.
 */
export async function createRecord({ address, ...form }) {
  const saved = await changeForm(form);
  if (!saved) return;
  const message = t("{name} was created.", saved.result);
  if (!address) {
    await showSaved(saved, message);
    return;
  }
  confirmSaved(saved, message);
  navigate(address(saved.result.id));
}

/**
 * The change of a form whose values are the `$input` of a mutation.
 * @param {string} document
 * @param {(values: Values) => Values} [toInput]
 * @returns {(values: Values) => import("./changes.js").Change}
 */
export function withInput(document, toInput = (values) => values) {
  return (values) => ({ document, variables: { input: withoutEmpty(toInput(values)) } });
}

/**
 * Sends only the fields that were changed. So after a conflict, saving again keeps the other person's work too.
 * @template {{version: number}} Item
 * @param {object} options
 * @param {string} options.title
 * @param {string} options.id
 * @param {(record: Item) => Fields} options.fields
 * @param {(id: string) => Promise<Item>} options.load
 * @param {string} options.document Takes `$id`, `$input` and `$version`.
 */
export async function editRecord({ title, id, fields, load, document }) {
  // Someone else may have changed the record since the page was drawn.
  const record = await load(id);
  const conflict = h("div");
  let { version } = record;
  const saved = await changeForm({
    title,
    intro: conflict,
    fields: fields(record),
    confirmLabel: t("Save"),
    isEdit: true,
    change: (_, input) => ({ document, variables: { id, input, version }, previewVariables: { version: null } }),
    async recover(error) {
      if (!hasCode(error, "CONFLICT")) throw error;
      const theirs = await load(id);
      if (theirs.version === version) throw error;
      version = theirs.version;
      fill(conflict, conflictNotice(fields(record), fields(theirs))).scrollIntoView({ block: "nearest" });
    },
  });
  if (!(await showSaved(saved, t("Your changes were saved."))) && version !== record.version) await updatePage();
}

/**
 * @param {Fields} before
 * @param {Fields} after
 */
function conflictNotice(before, after) {
  const differences = before.map((field, index) => {
    const theirs = after[index];
    if (!field || !theirs || describeValue(field) === describeValue(theirs)) return null;
    return h(
      "li",
      {},
      `${field.label}: `,
      h("del", {}, describeValue(field)),
      " → ",
      h("ins", {}, describeValue(theirs)),
    );
  });
  const element = notice(
    "warn",
    h("strong", {}, t("Someone else changed this meanwhile.")),
    h("ul", {}, differences),
    h("p", {}, t("Your edits are still here. Save again to put them on top of theirs.")),
  );
  element.role = "alert";
  return element;
}

/**
 * @param {object} options
 * @param {string} options.label
 * @param {string} options.name
 * @param {string} options.id
 * @param {string} options.document Takes `$id`.
 * @param {string} options.address Where to go afterwards.
 * @returns {import("./controls.js").Action}
 */
export function deleteAction({ label, name, id, document, address }) {
  async function run() {
    const intro = h("p", {}, rich("This removes {name} and all links to it.", { name: h("strong", {}, name) }));
    const question = { title: t("Delete {name}?", { name }), confirmLabel: label, danger: true, intro };
    const saved = await reviewChange({ document, variables: { id } }, question);
    if (!saved) return;
    confirmSaved(saved, t("{name} was deleted.", { name }));
    await leaveDeleted(address);
  }
  return { label, icon: "trash", kind: "danger", run };
}

/**
 * The record's page is gone: there is nothing to go back to, and no edit there to ask about.
 * @param {string} address
 */
export function leaveDeleted(address) {
  replaceAddress(address);
  return reload();
}

/**
 * Who owns a new role or group.
 * @param {Api.Organization | null} [owner] Null for all organizations.
 * @returns {Fields}
 */
export function ownerFields(owner = me.organization) {
  return [
    may("read", "organizations") && {
      name: "organizationId",
      label: t("Organization"),
      required: true,
      ...pickOne(organizationChoices, organizationChoice(owner ?? me.organization)),
    },
    me.globalSupervisor && {
      name: "shared",
      label: t("Share with all organizations instead"),
      type: "checkbox",
      value: !owner,
    },
  ];
}

/** @param {Values} values The values of a form with `ownerFields`. */
export function withOneOwner(values) {
  return values.shared ? { ...values, organizationId: null } : values;
}
