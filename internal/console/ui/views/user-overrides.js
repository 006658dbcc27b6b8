// Overrides: what one user may do with one object, whatever their roles say.

import { flags, may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { capitalize } from "../core/text.js";
import { watch } from "../core/updates.js";
import { toRowInput } from "../parts/acl-matrix.js";
import { changeForm } from "../parts/change-form.js";
import { reviewChange, showSaved } from "../parts/changes.js";
import { button, iconButton } from "../parts/controls.js";
import { formDialog } from "../parts/dialog.js";
import { grantedNames, permissionChips, recordIdentity } from "../parts/labels.js";
import { card, lines } from "../parts/page.js";
import { pickOne } from "../parts/picker.js";
import { objectChoices, objectTypeOptions } from "../parts/sources.js";
import { permissionName } from "../parts/words.js";

const readOverrides = gql`query Overrides($id: ID) {
  user(id: $id) {
    overrides { read write create delete administer actions object { id code description actions { key label } } }
  }
}`;

const setOverride = gql`mutation SetOverride($userId: ID!, $row: AclRowInput!) {
  setUserOverride(userId: $userId, row: $row) { __typename }
}`;

const clearOverride = gql`mutation ClearOverride($userId: ID!, $objectId: ID!) {
  clearUserOverride(userId: $userId, objectId: $objectId) { __typename }
}`;

/**
 * @param {string} userId
 * @param {Api.AclObject} object
 * @param {string[]} granted
 */
async function editOverride(userId, object, granted) {
  const boxes = [...flags.map((key) => ({ key, label: capitalize(permissionName(key)) })), ...object.actions];
  const saved = await changeForm({
    title: t("Override on {object}", { object: object.code }),
    intro: t("Only what you tick is allowed on this object. The user's roles no longer count there."),
    fields: boxes.map(({ key, label }) => ({
      name: key,
      label,
      type: "checkbox",
      half: true,
      value: granted.includes(key),
      affectsAccess: true,
    })),
    confirmLabel: t("Save override"),
    change: (values) => ({
      document: setOverride,
      variables: { userId, row: toRowInput(object, (name) => values[name]) },
    }),
  });
  await showSaved(saved, t("The override was saved."));
}

/**
 * @param {string} userId
 * @param {Api.UserOverride[]} overrides
 */
async function addOverride(userId, overrides) {
  const types = await objectTypeOptions();
  let id = "";
  const chosen = await formDialog({
    title: t("New override"),
    fields: [
      types.length > 1 && { name: "type", label: t("Object type"), options: types, value: "Page" },
      {
        name: "id",
        label: t("Object"),
        required: true,
        ...pickOne((search, { type }) => objectChoices(() => type ?? "Page")(search)),
      },
    ],
    confirmLabel: t("Continue"),
    save(values) {
      ({ id } = values);
    },
  });
  if (!chosen) return;
  const { aclObject } = await query(
    gql`query OverrideObject($id: ID) { aclObject(id: $id) { id code actions { key label } } }`,
    { id },
  );
  const existing = overrides.find(({ object }) => object.id === id);
  await editOverride(userId, found(aclObject), existing ? grantedNames(existing) : []);
}

/**
 * @param {string} userId
 * @param {Api.AclObject} object
 */
async function removeOverride(userId, { id, code }) {
  const intro = h("p", {}, rich("The user's roles decide on {object} again.", { object: h("strong", {}, code) }));
  const question = { title: t("Remove override?"), confirmLabel: t("Remove override"), danger: true, intro };
  const saved = await reviewChange({ document: clearOverride, variables: { userId, objectId: id } }, question);
  await showSaved(saved, t("The override was removed."));
}

/** @param {Api.User} user */
export async function overridesCard({ id }) {
  const overrides = await watch(async () => (await query(readOverrides, { id })).user?.overrides ?? []);
  return overrides.part((present) => drawCard(id, present));
}

/**
 * @param {string} id
 * @param {Api.UserOverride[]} overrides
 */
function drawCard(id, overrides) {
  const mayEdit = may("write", "entries") && (id !== me.id || me.globalSupervisor);
  const items = overrides.map((override) => {
    const { object } = override;
    return [
      recordIdentity("objects", object.id, object.code, object.description),
      permissionChips(override),
      mayEdit &&
        iconButton("edit", t("Edit override on {object}", { object: object.code }), () =>
          editOverride(id, object, grantedNames(override)),
        ),
      mayEdit &&
        iconButton("trash", t("Remove override on {object}", { object: object.code }), () =>
          removeOverride(id, object),
        ),
    ];
  });
  const action =
    mayEdit &&
    may("read", "objects") &&
    button({ label: t("Override"), icon: "plus", kind: "quiet", run: () => addOverride(id, overrides) });
  return card(
    { title: t("Overrides"), lead: t("On these objects, roles do not count."), action },
    lines(items, t("No overrides.")),
  );
}
