// Creating, renaming, moving and deleting a resource.

import { gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { listAddress, navigate } from "../core/router.js";
import { loginNameFor } from "../core/text.js";
import { changeForm } from "../parts/change-form.js";
import { confirmSaved, reviewChange, showSaved } from "../parts/changes.js";
import { toast } from "../parts/feedback.js";
import { fieldError } from "../parts/form.js";
import { pickOne } from "../parts/picker.js";
import { leaveDeleted } from "../parts/records.js";
import { objectAndKey, refOf, resourceAddress, resourceName, searchResources } from "../parts/resources.js";

/** @typedef {{organizationId?: string | null, parent?: Api.Resource}} Place */

const put = gql`mutation PutResource($input: ResourceInput!) { putResources(resources: [$input]) { id object key name allowed } }`;

/** @param {Place} place */
export async function creatableObjects({ organizationId, parent }) {
  const answer = await query(
    gql`query CreatableObjects($organizationId: ID, $parent: ResourceRef) {
      creatableObjects(organizationId: $organizationId, parent: $parent) { code objectType { name } }
    }`,
    { organizationId, parent: parent && refOf(parent) },
  );
  return answer.creatableObjects;
}

/**
 * `putResources` would rename and move a resource that has the key, which nobody expects of "New".
 * @param {Api.ResourceRef} ref
 */
async function requireFreeKey(ref) {
  const { resource } = await query(gql`query ResourceByKey($ref: ResourceRef!) { resource(ref: $ref) { id } }`, {
    ref,
  });
  if (resource) throw fieldError("key", t("This key is in use."));
}

/** @param {Place} place */
export async function createResource(place) {
  const { parent, organizationId = parent?.organizationId } = place;
  const objects = await creatableObjects(place);
  if (objects.length === 0) return toast(t("No object has resources yet. Switch them on in an object's form."), "info");
  const options = objects.map(({ code, objectType: { name } }, index) => ({
    value: String(index),
    label: name === "Page" ? code : `${code} (${name})`,
  }));
  const saved = await changeForm({
    title: t("New resource"),
    confirmLabel: t("Create resource"),
    intro: parent && t("Whoever has a share on {name} has it on this too.", { name: resourceName(parent) }),
    fields: [
      { name: "object", label: t("Object"), required: true, options },
      { name: "name", label: t("Name"), attributes: { autofocus: true } },
      {
        name: "key",
        label: t("Key"),
        required: true,
        hint: t("The id that your application uses. It cannot be changed later."),
        suggest: ({ name }) => loginNameFor(name ?? "").replaceAll(".", "-"),
      },
    ],
    async change({ object, name, key }) {
      const { code, objectType } = objects[Number(object)];
      const ref = { object: code, objectType: objectType.name, key, organizationId };
      await requireFreeKey(ref);
      return { document: put, variables: { input: { ...ref, name, parent: parent && refOf(parent) } } };
    },
  });
  if (!saved) return;
  const [made] = saved.result;
  await showSaved(saved, t("{name} was created.", { name: resourceName(made) }));
  const address = resourceAddress(made);
  if (address) navigate(address);
}

/** @param {Api.Resource} resource */
export async function renameResource(resource) {
  const saved = await changeForm({
    title: t("Rename {name}", { name: resourceName(resource) }),
    confirmLabel: t("Save"),
    fields: [{ name: "name", label: t("Name"), value: resource.name }],
    change: ({ name }) => ({ document: put, variables: { input: { ...refOf(resource), name } } }),
  });
  await showSaved(saved, t("Your changes were saved."));
}

/** @param {Api.Resource} resource */
function parentChoice(resource) {
  return { value: JSON.stringify(refOf(resource)), label: resourceName(resource), detail: objectAndKey(resource) };
}

/** @param {Api.Resource} resource */
export async function moveResource(resource) {
  const { id, organizationId, parent } = resource;
  /** @param {string} search */
  async function places(search) {
    const { nodes, totalCount } = await searchResources({ search, organizationId, first: 30 });
    const choices = nodes.filter((other) => other.id !== id).map(parentChoice);
    return { choices, total: totalCount - nodes.length + choices.length };
  }
  const saved = await changeForm({
    title: t("Move {name}", { name: resourceName(resource) }),
    confirmLabel: t("Move"),
    isEdit: true,
    fields: [
      {
        name: "parent",
        label: t("Parent"),
        hint: t("Clear it to move the resource to the top."),
        affectsAccess: true,
        ...pickOne(places, parent && parentChoice(parent)),
      },
    ],
    // A parent that is hidden from the user shows as none, and must stay unless they choose another.
    change(_, changed) {
      const input = { ...refOf(resource), parent: changed.parent && JSON.parse(changed.parent) };
      return { document: put, variables: { input } };
    },
  });
  await showSaved(saved, t("{name} was moved.", { name: resourceName(resource) }));
}

/** @param {Api.Resource} resource */
export async function deleteResource(resource) {
  const name = resourceName(resource);
  const document = gql`mutation DeleteResource($ref: ResourceRef!) { deleteResource(ref: $ref) }`;
  const words = rich("This removes {name}, all inside it and their shares.", { name: h("strong", {}, name) });
  const saved = await reviewChange(
    { document, variables: { ref: refOf(resource) } },
    {
      title: t("Delete {name}?", { name }),
      confirmLabel: t("Delete resource"),
      danger: true,
      intro: h("p", {}, words),
    },
  );
  if (!saved) return;
  confirmSaved(saved, t("{name} was deleted.", { name }));
  await leaveDeleted((resource.parent && resourceAddress(resource.parent)) ?? listAddress("/resources"));
}
