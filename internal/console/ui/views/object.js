import { may, mayChange, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { href, listAddress } from "../core/router.js";
import { watch } from "../core/updates.js";
import { button, menu } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { historyTab } from "../parts/history-list.js";
import {
  badge,
  chips,
  kindTile,
  ownerLabel,
  ownerName,
  permissionChips,
  recordChip,
  recordIdentity,
  roleChip,
} from "../parts/labels.js";
import { card, columns, facts, recordPage, tabs } from "../parts/page.js";
import { pagedList, recordOrders } from "../parts/paged-list.js";
import { pickOne } from "../parts/picker.js";
import { createRecord, deleteAction, editRecord, withInput } from "../parts/records.js";
import { givableRoles, objectChoices, organizationChoice, organizationChoices } from "../parts/sources.js";
import { roleCount } from "../parts/words.js";
import { actionsCard } from "./object-actions.js";

const readObject = gql`query Object($id: ID) {
  aclObject(id: $id) {
    id version code description className objectKey status builtIn hasResources creatorRole { id code }
    objectType { name } organization { id name } parent { id code } children { id code }
    actions { key label labels { locale text } }
  }
}`;

const readEntries = gql`query ObjectEntries($id: ID, $search: String, $orderBy: Order, $first: Int, $after: String) {
  aclObject(id: $id) {
    entries(search: $search, orderBy: $orderBy, first: $first, after: $after) {
      totalCount
      pageInfo { hasNextPage endCursor }
      nodes { read write create delete administer actions role { id code organization { name } } }
    }
  }
}`;

const update = gql`mutation UpdateObject($id: ID!, $input: UpdateAclObjectInput!, $version: Int) {
  updateAclObject(id: $id, input: $input, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteObject($id: ID!) {
  deleteAclObject(id: $id) { id }
}`;

export const statusNames = () => ({ DRAFT: t("Draft"), VALID: t("Valid"), ACTIVE: t("Active"), INVALID: t("Invalid") });
const statusTones = { DRAFT: "", VALID: "info", ACTIVE: "good", INVALID: "bad" };

/** @param {Api.AclObject} object */
export function statusBadge({ status }) {
  return h("span.status", { class: statusTones[status] }, statusNames()[status]);
}

/** @param {string} id */
async function loadObject(id) {
  return found((await query(readObject, { id })).aclObject);
}

/**
 * @param {string} typeName
 * @param {Partial<Api.AclObject>} object
 * @returns {import("../parts/form.js").Fields}
 */
function fields(
  typeName,
  { description, className, objectKey, parent, builtIn, hasResources, creatorRole, organization },
) {
  return [
    { name: "description", label: t("Description"), value: description, hint: t("At most 30 characters.") },
    {
      name: "parentId",
      label: t("Parent"),
      ...pickOne(
        objectChoices(() => typeName),
        parent && { value: parent.id, label: parent.code },
      ),
      hint: t("Arranges the tree. Permissions are not inherited."),
    },
    { name: "className", label: t("Class name"), value: className, half: true },
    { name: "objectKey", label: t("Key for your application"), value: objectKey, half: true },
    !builtIn && {
      name: "hasResources",
      label: t("Has resources"),
      type: "checkbox",
      value: hasResources,
      hint: t("Single things of this kind, such as one document, can be registered and shared."),
    },
    !builtIn && {
      name: "creatorRoleId",
      label: t("Creator's role"),
      ...pickOne(
        (search, values) => givableRoles(search, values.organizationId ?? organization?.id),
        creatorRole && { value: creatorRole.id, label: creatorRole.code },
      ),
      hint: t("Whoever creates a resource gets this role on it."),
    },
  ];
}

/**
 * @param {string} objectType
 * @param {{stay?: boolean}} [options] With `stay`, the new object's page is not opened.
 */
export function createObject(objectType, { stay } = {}) {
  const owner = me.globalSupervisor
    ? { hint: t("Leave it empty to share the object with all organizations."), ...pickOne(organizationChoices) }
    : { required: true, ...pickOne(organizationChoices, organizationChoice(me.organization)) };
  return createRecord({
    title: t("New object"),
    confirmLabel: t("Create object"),
    fields: [
      {
        name: "code",
        label: t("Code"),
        required: true,
        hint: t("The name used in checks. It cannot be changed later."),
      },
      ...fields(objectType, {}),
      { name: "organizationId", label: t("Organization"), ...owner },
    ],
    change: withInput(
      gql`mutation CreateObject($input: CreateAclObjectInput!) { createAclObject(input: $input) { id name: code } }`,
      (values) => ({ ...values, objectType }),
    ),
    address: stay ? undefined : (id) => href(`/objects/${id}`),
  });
}

/** @param {string} id */
function entryList(id) {
  return pagedList({
    title: t("Roles with access"),
    count: roleCount,
    search: t("Search roles"),
    orders: recordOrders(),
    load: async (paging) => found((await query(readEntries, { id, ...paging })).aclObject?.entries),
    columns: [
      {
        title: t("Role"),
        cell: ({ role }) => recordIdentity("roles", role.id, role.code, ownerName(role)),
      },
      { title: t("Allows"), cell: (entry) => permissionChips(entry) },
    ],
    empty: emptyState("role", t("No role has access"), t("Tick this object in a role's permissions.")),
  });
}

/** @param {Api.AclObject} object */
function aboutCard(object) {
  /** @param {Api.AclObject} item */
  const chip = (item) => recordChip("objects", item.id, item.code);
  const about = facts([
    [t("Type"), object.objectType.name],
    [t("Organization"), ownerLabel(object)],
    [t("Class"), object.className],
    [t("Key"), object.objectKey],
    [t("Creator's role"), object.creatorRole && roleChip(object.creatorRole)],
    [t("Parent"), object.parent && chip(object.parent)],
    [t("Children"), object.children?.length && chips(object.children.map(chip), 20)],
  ]);
  return card({ title: t("About") }, about);
}

/**
 * @param {Api.AclObject} object
 * @returns {import("../parts/page.js").Heading}
 */
function heading(object) {
  const { id, code } = object;
  const type = object.objectType.name;
  const last = listAddress("/objects");
  const address = last === href("/objects") && type !== "Page" ? href("/objects", { type }) : last;
  const edit = () =>
    editRecord({
      title: t("Edit object"),
      id,
      fields: (present) => fields(type, present),
      load: loadObject,
      document: update,
    });
  const mayDelete = mayChange("delete", "objects", object) && !object.builtIn;
  return {
    title: code,
    lead: object.description,
    picture: kindTile("objects"),
    parent: { label: t("Objects"), address },
    badges: [
      statusBadge(object),
      object.builtIn && badge(t("Built in")),
      object.hasResources && badge(t("Has resources"), "info"),
    ],
    actions: [
      may("read", "checks") && h("a.button", { href: href("/check", { type, object: code }) }, t("Who has access?")),
      mayChange("write", "objects", object) && button({ label: t("Edit"), icon: "edit", run: edit }),
      menu([mayDelete && deleteAction({ label: t("Delete object"), name: code, id, document: remove, address })]),
    ],
  };
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function objectView(id, tab) {
  const record = await watch(() => loadObject(id));
  const overview = async () =>
    columns([record.part(actionsCard), may("read", "entries") && entryList(id)], record.part(aboutCard));
  return recordPage(
    record,
    heading,
    tabs(`/objects/${id}`, tab, [{ key: "overview", label: t("Overview"), load: overview }, historyTab(id)]),
  );
}
