import { me } from "../core/account.js";
import { found, gql, pageOf, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { plural, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { compareTexts, matches } from "../core/text.js";
import { button, iconButton } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { icon } from "../parts/icons.js";
import { badge, identity, none } from "../parts/labels.js";
import { page } from "../parts/page.js";
import { pagedList } from "../parts/paged-list.js";
import { createRecord, deleteAction, editRecord, withInput } from "../parts/records.js";

const create = gql`mutation CreateUserType($input: CreateUserTypeInput!) { createUserType(input: $input) { id name: code } }`;

const update = gql`mutation UpdateUserType($id: ID!, $input: UpdateUserTypeInput!, $version: Int) {
  updateUserType(id: $id, input: $input, expectedVersion: $version) { id }
}`;

const remove = gql`mutation DeleteUserType($id: ID!) {
  deleteUserType(id: $id) { id }
}`;

async function loadTypes() {
  return (await query(gql`query UserTypes { userTypes { id version code description defaultPage bypassAcl builtIn } }`))
    .userTypes;
}

/**
 * @param {Partial<Api.UserType>} type
 * @returns {import("../parts/form.js").Fields}
 */
function fields({ id, description, defaultPage, bypassAcl }) {
  return [
    !id && {
      name: "code",
      label: t("Code"),
      required: true,
      hint: t("At most 8 characters. It cannot be changed later."),
    },
    { name: "description", label: t("Description"), value: description },
    {
      name: "defaultPage",
      label: t("Default page"),
      value: defaultPage,
      hint: t("The code of the page to open after sign-in, such as sUserPage."),
    },
    {
      name: "bypassAcl",
      label: t("Pass every permission check"),
      type: "checkbox",
      value: bypassAcl,
      affectsAccess: Boolean(id),
      hint: t("Users of this type need no roles."),
    },
  ];
}

/** @param {Api.UserType} record */
function controls(record) {
  /** @param {string} id */
  const load = async (id) => found((await loadTypes()).find((type) => type.id === id));
  const { run } = deleteAction({
    label: t("Delete user type"),
    name: record.code,
    id: record.id,
    document: remove,
    address: href("/user-types"),
  });
  return [
    !record.builtIn && iconButton("trash", t("Delete {name}", { name: record.code }), run),
    iconButton("edit", t("Edit {name}", { name: record.code }), () =>
      editRecord({ title: t("Edit user type"), id: record.id, fields, load, document: update }),
    ),
  ];
}

export async function userTypesView() {
  const run = () =>
    createRecord({
      title: t("New user type"),
      confirmLabel: t("Create user type"),
      fields: fields({}),
      change: withInput(create),
    });
  return page(
    {
      title: t("User types"),
      lead: t("Every user has one type. It sets the page that they start on."),
      actions: me.globalSupervisor && button({ label: t("New user type"), icon: "plus", kind: "primary", run }),
    },
    pagedList({
      count: (total) => plural(total, "{count} user type", "{count} user types"),
      search: t("Search user types"),
      orders: [
        { value: "code", label: t("By code") },
        { value: "description", label: t("By description") },
      ],
      async load({ search, orderBy, ...paging }) {
        const key = orderBy === "code" ? "code" : "description";
        const wanted = (await loadTypes()).filter((type) => matches(search, type.code, type.description));
        return pageOf(
          wanted.toSorted((a, b) => compareTexts(a[key], b[key])),
          paging,
        );
      },
      columns: [
        {
          title: t("Type"),
          cell: ({ code, description }) => identity(h("span.tile", {}, icon("userType")), code, description),
        },
        {
          title: t("Default page"),
          kind: "secondary",
          cell: ({ defaultPage }) => defaultPage ?? none(),
        },
        {
          title: t("Access"),
          cell: ({ bypassAcl }) => (bypassAcl ? badge(t("Passes every check"), "warn") : t("By roles")),
        },
        me.globalSupervisor && { title: t("Change"), kind: "controls", cell: controls },
      ],
      empty: emptyState("userType", t("No user types yet")),
    }),
  );
}
