// Finds any page or record by a few letters.

import { may, readableGuards, usesResources } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { href, navigate } from "../core/router.js";
import { matches } from "../core/text.js";
import { closeDialogs, openDialog } from "../parts/dialog.js";
import { picker } from "../parts/picker.js";
import { objectAndKey, resourceName, searchResources } from "../parts/resources.js";
import { searchUsers } from "../parts/sources.js";
import { readableSections } from "../routes.js";

const search = gql`query Find(
  $search: String, $groups: Boolean!, $roles: Boolean!, $organizations: Boolean!, $objects: Boolean!, $userTypes: Boolean!
) {
  userGroups(search: $search, first: 5) @include(if: $groups) { totalCount nodes { id name organization { name } } }
  roles(search: $search, first: 5) @include(if: $roles) { totalCount nodes { id code organization { name } } }
  organizations(search: $search, first: 5) @include(if: $organizations) { totalCount nodes { id name } }
  aclObjectTypes @include(if: $objects) { name objects(search: $search, first: 5) { totalCount nodes { id code organization { name } } } }
  userTypes @include(if: $userTypes) { code description }
}`;

/** @import { Choice } from "../parts/picker.js" */

/** @type {(address: string, label: string, ...details: (string | undefined)[]) => Choice} */
const result = (value, label, ...details) => ({ value, label, detail: details.filter(Boolean).join(" · ") });

/** @param {string} text */
async function findRecords(text) {
  const [users, resources, others] = await Promise.all([
    may("read", "users") ? searchUsers(text, 5) : undefined,
    usesResources ? searchResources({ search: text, first: 5 }) : undefined,
    query(search, { ...readableGuards(), search: text }),
  ]);
  const {
    userGroups,
    roles,
    organizations,
    aclObjectTypes = [],
    userTypes = [],
  } = /** @type {Partial<Api.Query>} */ (others);
  const choices = [
    users?.nodes.map(({ id, code, name }) => result(href(`/users/${id}`), name, code, t("User"))),
    userGroups?.nodes.map(({ id, name, organization }) =>
      result(href(`/groups/${id}`), name, organization?.name, t("Group")),
    ),
    roles?.nodes.map(({ id, code, organization }) => result(href(`/roles/${id}`), code, organization?.name, t("Role"))),
    organizations?.nodes.map(({ id, name }) => result(href(`/organizations/${id}`), name, t("Organization"))),
    ...aclObjectTypes.map(({ name, objects }) =>
      objects?.nodes.map(({ id, code, organization }) =>
        result(href(`/objects/${id}`), code, organization?.name, name, t("Object")),
      ),
    ),
    resources?.nodes.map((each) =>
      result(href(`/resources/${each.id}`), resourceName(each), objectAndKey(each), t("Resource")),
    ),
    aclObjectTypes
      .filter(({ name }) => matches(text, name))
      .map(({ name }) => result(href("/objects", { type: name }), name, t("Object type"))),
    userTypes
      .filter(({ code, description }) => matches(text, code, description))
      .map(({ code }) => result(href("/user-types", { search: code }), code, t("User type"))),
  ].flatMap((some) => some ?? []);
  const lists = [users, userGroups, roles, organizations, resources, ...aclObjectTypes.map(({ objects }) => objects)];
  return { choices, unlisted: lists.reduce((sum, list) => sum + (list ? list.totalCount - list.nodes.length : 0), 0) };
}

/** @type {import("../parts/picker.js").Source} */
async function findAll(text) {
  const pages = [...readableSections(), { path: "account", label: t("My account") }]
    .filter(({ label, path }) => matches(text, label, path))
    .map(({ label, path }) => result(href(`/${path}`), label));
  const { choices, unlisted } = text ? await findRecords(text) : { choices: [], unlisted: 0 };
  return { choices: [...pages, ...choices], total: pages.length + choices.length + unlisted };
}

export async function findDialog() {
  const box = picker({
    source: findAll,
    isInline: true,
    attributes: { "aria-label": t("Find a record or a page"), placeholder: t("Find a record or a page") },
    onChange(choice) {
      closeDialogs();
      if (choice) navigate(choice.value);
    },
  });
  const closed = openDialog({ title: t("Find"), body: box.element, layout: "finder" });
  await box.open();
  await closed;
}
