// Managing an object type: its package, and importing and validating its objects.

import { me } from "../core/account.js";
import { found, gql, mutate, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { plural, rich, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { updatePage } from "../core/updates.js";
import { reviewChange, showSaved } from "../parts/changes.js";
import { button, menu } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { notice } from "../parts/feedback.js";
import { chips, recordChip } from "../parts/labels.js";
import { createRecord, deleteAction, editRecord, withInput } from "../parts/records.js";
import { andMore } from "../parts/words.js";

const update = gql`mutation UpdateObjectType($id: ID!, $input: UpdateAclObjectTypeInput!, $version: Int) {
  updateAclObjectType(id: $id, input: $input, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteObjectType($id: ID!) {
  deleteAclObjectType(id: $id) { id }
}`;

export async function loadObjectTypes() {
  const { aclObjectTypes } = await query(
    gql`query ObjectTypes { aclObjectTypes { id version name packageName builtIn objects(builtIn: false, first: 1) { totalCount } } }`,
  );
  return aclObjectTypes;
}

/**
 * @param {Partial<Api.AclObjectType>} type
 * @returns {import("../parts/form.js").Fields}
 */
function fields({ id, packageName }) {
  return [
    !id && { name: "name", label: t("Name"), required: true, hint: t("Such as Report. It cannot be changed later.") },
    {
      name: "packageName",
      label: t("Package"),
      value: packageName,
      hint: t("Import takes the published classes under it, or all of them if it is empty."),
    },
  ];
}

export function createObjectType() {
  return createRecord({
    title: t("New object type"),
    confirmLabel: t("Create object type"),
    fields: fields({}),
    change: withInput(
      gql`mutation CreateObjectType($input: CreateAclObjectTypeInput!) { createAclObjectType(input: $input) { id name } }`,
    ),
    address: (type) => href("/objects", { type }),
  });
}

/** @param {string} id */
async function importObjects(id) {
  const document = gql`mutation ImportObjects($id: ID!) { aclImportObjects(objectTypeId: $id) { count } }`;
  const intro = h("p", {}, t("Each class that was published with “rolegraph scan” gets an object, unless it has one."));
  const saved = await reviewChange(
    { document, variables: { id } },
    { title: t("Import objects?"), confirmLabel: t("Import"), intro },
  );
  await showSaved(
    saved,
    plural(saved?.result.count ?? 0, "{count} new object was imported.", "{count} new objects were imported."),
  );
}

/** @param {string} id */
async function validateObjects(id) {
  const { aclValidateObjects: result } = await mutate(
    gql`mutation ValidateObjects($id: ID) { aclValidateObjects(objectTypeId: $id) { count objects { id code } } }`,
    { id },
  );
  const outcome =
    result.count > 0
      ? notice(
          "warn",
          plural(
            result.count,
            "{count} invalid object: its class is no longer published.",
            "{count} invalid objects: their classes are no longer published.",
          ),
        )
      : notice("good", t("No object is invalid."));
  const listed = result.objects.slice(0, 60).map((object) => recordChip("objects", object.id, object.code));
  const unlisted = result.count - listed.length;
  await updatePage();
  await openDialog({
    title: t("Validation finished"),
    body: [outcome, listed.length > 0 && chips(listed), unlisted > 0 && h("p.muted", {}, andMore(unlisted))],
  });
}

/** @param {Api.AclObjectType} objectType */
export function objectTypeBar({ id, name, packageName, builtIn }) {
  const load = async () => found((await loadObjectTypes()).find((type) => type.id === id));
  const source = packageName
    ? rich("Import takes the classes published under {name}.", { name: h("code", {}, packageName) })
    : t("Import takes every published class.");
  return h(
    "div.row",
    {},
    h("p.muted.grow", {}, source),
    me.globalSupervisor && [
      button({ label: t("Import"), icon: "download", run: () => importObjects(id) }),
      button({ label: t("Validate"), icon: "check", run: () => validateObjects(id) }),
    ],
    menu([
      me.globalSupervisor && {
        label: t("Edit object type"),
        icon: "edit",
        run: () => editRecord({ title: t("Edit object type"), id, fields, load, document: update }),
      },
      me.globalSupervisor &&
        !builtIn &&
        deleteAction({ label: t("Delete object type"), name, id, document: remove, address: href("/objects") }),
    ]),
  );
}
