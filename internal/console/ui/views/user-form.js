// Loading a user, and the forms that create and edit one.

import { may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { href } from "../core/router.js";
import { loginNameFor } from "../core/text.js";
import { changeForm } from "../parts/change-form.js";
import { showSaved } from "../parts/changes.js";
import { localeOptions, timeZoneOptions } from "../parts/locales.js";
import { pickSeveral } from "../parts/multi-picker.js";
import { newPassword } from "../parts/passwords.js";
import { pickOne } from "../parts/picker.js";
import { createRecord, editRecord, withoutEmpty } from "../parts/records.js";
import {
  givableGroups,
  givableRoles,
  organizationChoice,
  organizationChoices,
  roleOption,
  userChoices,
} from "../parts/sources.js";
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
  return found(user);
}

/** @param {string} [presentId] It is offered even if the signed-in user could not give it. */
async function userTypeOptions(presentId) {
  if (!may("read", "userTypes")) return [];
  const { userTypes } = await query(gql`query UserTypeNames { userTypes { id code description bypassAcl } }`);
  const mayGiveBypass = me.globalSupervisor || me.userType.bypassAcl;
  return userTypes
    .filter(({ id, bypassAcl }) => mayGiveBypass || !bypassAcl || id === presentId)
    .map(({ id, code, description }) => ({ value: id, label: description ? `${code} · ${description}` : code }));
}

/**
 * @param {Api.Organization} organization
 * @returns {Field | false}
 */
function organizationField(organization) {
  const field = { name: "organizationId", label: t("Organization"), half: true, required: true, affectsAccess: true };
  return (
    may("read", "organizations") && { ...field, ...pickOne(organizationChoices, organizationChoice(organization)) }
  );
}

const create = gql`mutation CreateUser($input: CreateUserInput!, $code: ID!, $like: ID = "", $copies: Boolean!) {
  createUser(input: $input) { id name }
  copyAccess(fromUserId: $like, toUserId: $code) @include(if: $copies) { __typename }
}`;

/**
 * @param {string} name
 * @param {string | undefined} [organizationId] When the form has no field for it.
 * @returns {Field}
 */
function colleagueField(name, organizationId) {
  return {
    name,
    label: t("Same access as"),
    hint: t("Copies the roles, groups and overrides of someone in this organization, with their end dates."),
    affectsAccess: true,
    ...pickOne((search, values) => userChoices({ organizationId: values.organizationId ?? organizationId })(search)),
  };
}

/**
 * @param {{role?: Api.Role, stay?: boolean}} [start] With `stay`, the new user's page is not opened.
 */
export async function createUser({ role, stay } = {}) {
  const types = await userTypeOptions();
  const access = { half: true, affectsAccess: true };
  await createRecord({
    title: t("New user"),
    confirmLabel: t("Create user"),
    fields: [
      { name: "name", label: t("Name"), required: true, half: true },
      {
        name: "code",
        label: t("Login name"),
        required: true,
        ...access,
        suggest: ({ name }) => loginNameFor(name ?? ""),
      },
      { name: "email", label: t("Email"), type: "email", half: true },
      organizationField(role?.organization ?? me.organization),
      may("read", "roles") && {
        name: "roleIds",
        label: t("Roles"),
        ...access,
        ...pickSeveral((search, values) => givableRoles(search, values.organizationId), {
          chosen: role && [roleOption(role)],
        }),
      },
      may("read", "groups") && {
        name: "groupIds",
        label: t("Groups"),
        ...access,
        ...pickSeveral((search, values) => givableGroups(search, values.organizationId)),
      },
      may("write", "users") && colleagueField("like", me.organization.id),
      types.length > 1 && {
        name: "userTypeId",
        label: t("User type"),
        ...access,
        options: [{ value: "", label: t("Default") }, ...types],
      },
      may("administer", "users") && {
        ...newPassword,
        name: "password",
        label: t("Password"),
        half: true,
        hint: t("Leave it empty to send an invitation link afterwards."),
      },
      { name: "technical", label: t("This account is for a program"), type: "checkbox" },
    ],
    change({ like, ...values }) {
      const input = withoutEmpty(values);
      const variables = withoutEmpty({ input, code: input.code, like: like ?? null, copies: Boolean(like) });
      // Hashing a password is slow on purpose, and changes no access.
      return { document: create, variables, previewVariables: { input: { ...input, password: undefined } } };
    },
    address: stay ? undefined : (id) => href(`/users/${id}`),
  });
}

/** @param {Api.User} user */
export async function copyAccessTo({ id, name, organization }) {
  const document = gql`mutation CopyAccess($id: ID!, $like: ID!) { copyAccess(fromUserId: $like, toUserId: $id) { __typename } }`;
  const saved = await changeForm({
    title: t("Copy access to {name}", { name }),
    confirmLabel: t("Give access"),
    fields: [{ ...colleagueField("like", organization.id), required: true }],
    change: ({ like }) => ({ document, variables: { id, like } }),
  });
  await showSaved(saved, t("The access was copied."));
}

/** @param {Api.User} user */
export async function editUser({ id, userType }) {
  const [types, { locales }] = await Promise.all([userTypeOptions(userType.id), query(gql`query Locales { locales }`)]);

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
    /** @type {(name: keyof Api.User, label: string, hint: string) => Field} */
    const flag = (name, label, hint) =>
      field(name, label, { type: "checkbox", hint, affectsAccess: name !== "allowMultiLogin" });
    return [
      field("name", t("Name"), { required: true }),
      field("code", t("Login name"), { required: true, attributes: { readonly: user.builtIn } }),
      field("firstName", t("First name")),
      field("lastName", t("Last name")),
      field("email", t("Email"), { type: "email" }),
      field("description", t("Description")),
      organizationField(user.organization),
      types.length > 0 && {
        name: "userTypeId",
        label: t("User type"),
        half: true,
        options: types,
        value: user.userType.id,
        affectsAccess: true,
      },
      field("locale", t("Locale"), { options: localeOptions(locales, user.locale) }),
      field("timeZone", t("Time zone"), { options: timeZoneOptions(user.timeZone) }),
      field("validFrom", t("Valid from"), { type: "datetime", section: t("Account"), affectsAccess: true }),
      field("validTo", t("Valid until"), { type: "datetime", affectsAccess: true }),
      flag("active", t("Active"), t("Untick it for a long absence. The account is disabled until you tick it again.")),
      flag("accountLocked", t("Locked"), t("Disables the account, for when it may be in the wrong hands.")),
      flag("validated", t("Validated"), t("The account is disabled until someone has approved it with this box.")),
      flag("archived", t("Archived"), t("Disables the account of someone who has left, and keeps it for the record.")),
      flag("allowMultiLogin", t("Several sessions at once"), t("Without it, signing in ends the earlier sessions.")),
      flag("overridesOnly", t("Only overrides give access"), t("Roles and groups then give this user nothing.")),
    ];
  };

  await editRecord({
    title: t("Edit user"),
    id,
    fields,
    load: loadUser,
    document: gql`mutation UpdateUser($id: ID!, $input: UpdateUserInput!, $version: Int) {
      updateUser(id: $id, input: $input, expectedVersion: $version) { id }
    }`,
  });
}
