// Loading a role, and the forms that create, copy and edit one.

import { me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { href } from "../core/router.js";
import { createRecord, editRecord, ownerFields, withInput, withOneOwner, withoutEmpty } from "../parts/records.js";

const readRole = gql`query Role($id: ID) {
  role(id: $id) { id version code description builtIn withGroup ownRecordsOnly organization { id name } groups { id name } grantableRoles { id } }
}`;

const update = gql`mutation UpdateRole($id: ID!, $input: UpdateRoleInput!, $version: Int) {
  updateRole(id: $id, input: $input, expectedVersion: $version) { id }
}`;

/** @param {string} id */
export async function loadRole(id) {
  return found((await query(readRole, { id })).role);
}

/**
 * @param {Partial<Api.Role>} role
 * @returns {import("../parts/form.js").Fields}
 */
function roleFields({ id, code, description, withGroup, ownRecordsOnly, builtIn }) {
  return [
    { name: "code", label: t("Code"), value: code, required: true, attributes: { readonly: builtIn } },
    { name: "description", label: t("Description"), value: description },
    {
      name: "withGroup",
      label: t("Keep a group of its direct holders"),
      type: "checkbox",
      value: withGroup,
      affectsAccess: Boolean(id),
    },
    !builtIn && {
      name: "ownRecordsOnly",
      label: t("Own records only"),
      type: "checkbox",
      value: ownRecordsOnly,
      hint: t("Its permissions count only in a check on a record that the user owns."),
      affectsAccess: Boolean(id),
    },
  ];
}

/** @param {Api.Role} record */
export function editRole(record) {
  const mayShare = me.globalSupervisor && record.organization !== null;
  return editRecord({
    title: t("Edit role"),
    id: record.id,
    fields: (role) => [
      ...roleFields(role),
      mayShare && {
        name: "shared",
        label: t("Share with all organizations"),
        type: "checkbox",
        value: !role.organization,
        hint: t("It cannot be given back to one organization later."),
      },
    ],
    load: loadRole,
    document: update,
  });
}

export function createRole() {
  return createRecord({
    title: t("New role"),
    confirmLabel: t("Create role"),
    fields: [...roleFields({}), ...ownerFields()],
    change: withInput(
      gql`mutation CreateRole($input: CreateRoleInput!) { createRole(input: $input) { id name: code } }`,
      withOneOwner,
    ),
    address: (id) => href(`/roles/${id}`),
  });
}

/** @param {Api.Role} role */
export function copyRole({ id, code, description, ownRecordsOnly, organization }) {
  const document = gql`mutation CopyRole($id: ID!, $input: CreateRoleInput!) { copyRole(id: $id, input: $input) { id name: code } }`;
  return createRecord({
    title: t("Copy {name}", { name: code }),
    confirmLabel: t("Create role"),
    intro: t("The copy gets the same permissions, and may give the same roles. Nobody holds it yet."),
    fields: [
      ...roleFields({ code: `${code}_copy`, description, ownRecordsOnly }),
      ...ownerFields(organization ?? (me.globalSupervisor ? null : me.organization)),
    ],
    change: (values) => ({ document, variables: { id, input: withoutEmpty(withOneOwner(values)) } }),
    address: (copy) => href(`/roles/${copy}`),
  });
}
