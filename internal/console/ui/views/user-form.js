// Loading a user, and the forms that create and edit one.
import { loadAccount, may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { href } from "../core/router.js";
import { localeOptions, timeZoneOptions } from "../parts/locales.js";
import { newPassword } from "../parts/passwords.js";
import { createRecord, editRecord } from "../parts/records.js";
import { organizationChoice, organizationChoices } from "../parts/sources.js";
import { accessFields } from "../parts/user-access.js";

/** @import { Field, Fields } from "../parts/form.js" */

/** @param {string} id */
export async function loadUser(id) {
  const { user } = await query(
    gql`query User($id: ID, $parents: Boolean!) {
      user(id: $id) {
        id version code name firstName lastName email description createdAt builtIn technical globalSupervisor
        locale timeZone accountLocked active validated archived validFrom validTo allowMultiLogin overridesOnly
        enabled hasPassword
        userType { id code bypassAcl }
        organization { id name }
        manager { id name }
        ...AccessFields
      }
    } ${accessFields}`,
    { id, parents: may("read", "groups") },
  );
  return found(user, "user");
}

async function userTypeOptions() {
  if (!may("read", "userTypes")) return [];
  const { userTypes } = await query(gql`query UserTypeNames { userTypes { id code description } }`);
  return userTypes.map(({ id, code, description }) => ({
    value: id,
    label: description ? `${code} · ${description}` : code,
  }));
}

/**
 * @param {Api.Organization} organization
 * @returns {Field | false}
 */
function organizationField(organization) {
  const field = { name: "organizationId", label: "Organization", half: true, required: true };
  return (
    may("read", "organizations") && { ...field, source: organizationChoices, chosen: organizationChoice(organization) }
  );
}

export async function createUser() {
  const types = await userTypeOptions();
  await createRecord({
    noun: "user",
    fields: [
      { name: "name", label: "Name", required: true, half: true },
      { name: "code", label: "Login name", required: true, half: true },
      { name: "email", label: "Email", type: "email" },
      organizationField(me.organization),
      types.length > 0 && {
        name: "userTypeId",
        label: "User type",
        half: true,
        options: [{ value: "", label: "Default" }, ...types],
      },
      {
        ...newPassword,
        name: "password",
        label: "Password",
        hint: "Leave it empty to send an invitation link afterwards.",
      },
      { name: "technical", label: "This account is for a program", type: "checkbox" },
    ],
    document: gql`mutation CreateUser($input: CreateUserInput!) { createUser(input: $input) { id } }`,
    address: (id) => href(`/users/${id}`),
  });
}

/** @param {string} id */
export async function editUser(id) {
  const [types, { locales }] = await Promise.all([userTypeOptions(), query(gql`query Locales { locales }`)]);

  /** @type {(user: Api.User) => Fields} */
  const fields = (user) => {
    /** @type {(name: keyof Api.User, label: string, more?: Partial<Field>) => Field} */
    const field = (name, label, more) => ({
      name,
      label,
      half: true,
      value: /** @type {string | boolean | null} */ (user[name]),
      ...more,
    });
    const type = "checkbox";
    return [
      field("name", "Name", { required: true }),
      field("code", "Login name", { required: true, attributes: { readonly: user.builtIn } }),
      field("firstName", "First name"),
      field("lastName", "Last name"),
      field("email", "Email", { type: "email" }),
      field("description", "Description"),
      organizationField(user.organization),
      types.length > 0 && {
        name: "userTypeId",
        label: "User type",
        half: true,
        options: types,
        value: user.userType.id,
      },
      field("locale", "Locale", { options: localeOptions(locales, user.locale) }),
      field("timeZone", "Time zone", { options: timeZoneOptions(user.timeZone) }),
      field("validFrom", "Valid from", { type: "datetime", section: "Account" }),
      field("validTo", "Valid until", { type: "datetime" }),
      field("active", "Active", { type }),
      field("accountLocked", "Locked", { type }),
      field("validated", "Validated", { type }),
      field("archived", "Archived", { type }),
      field("allowMultiLogin", "Several sessions at once", { type }),
      field("overridesOnly", "Only overrides give access", { type }),
    ];
  };

  await editRecord({
    noun: "user",
    id,
    fields,
    load: loadUser,
    document: gql`mutation UpdateUser($id: ID!, $input: UpdateUserInput!, $version: Int) {
      updateUser(id: $id, input: $input, expectedVersion: $version) { id }
    }`,
    onSaved: () => id === me.id && loadAccount(),
  });
}
