// The ACL matrix as a page of its own, with a picker for the role.

import { mayChange } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { rich, t } from "../core/messages.js";
import { href, navigate } from "../core/router.js";
import { aclMatrix } from "../parts/acl-matrix.js";
import { select } from "../parts/controls.js";
import { asyncPart } from "../parts/feedback.js";
import { icon } from "../parts/icons.js";
import { addressOf, linkIf } from "../parts/labels.js";
import { page } from "../parts/page.js";
import { picker } from "../parts/picker.js";
import { objectTypeOptions, roleChoices } from "../parts/sources.js";

/**
 * The matrix, with a choice of object type when there are several.
 * @param {string} roleId
 * @param {URLSearchParams} params
 * @param {(type: string) => string} addressOfType
 * @param {Node} [firstTool]
 */
export async function matrixOfRole(roleId, params, addressOfType, firstTool) {
  const type = params.get("type") ?? "Page";
  const options = await objectTypeOptions();
  const types = select(options, type, { "aria-label": t("Object type") });
  types.addEventListener("change", () => {
    navigate(addressOfType(types.value));
    // The user may yet choose to stay with their unsaved edits.
    types.value = type;
  });
  return aclMatrix(roleId, type, [firstTool, options.length > 1 && types]);
}

/** @param {string | null} id Without one, a role that the user is likely to want to edit. */
async function roleToShow(id) {
  if (id) {
    const { role } = await query(gql`query MatrixRole($id: ID) { role(id: $id) { id code organization { name } } }`, {
      id,
    });
    return found(role);
  }
  const { roles } = await query(
    gql`query FirstRoles { roles(first: 100) { nodes { id code builtIn organization { name } } } }`,
  );
  const editable = roles.nodes.find((role) => !role.builtIn && mayChange("write", "entries", role));
  return found(editable ?? roles.nodes.at(-1));
}

/** @param {URLSearchParams} params */
export async function permissionsView(params) {
  const role = await roleToShow(params.get("role"));
  const chosen = { value: role.id, label: role.code };
  const roles = picker({
    source: roleChoices,
    chosen,
    attributes: { "aria-label": t("Role") },
    onChange(choice) {
      if (!choice) return;
      navigate(href("/permissions", { role: choice.value, type: params.get("type") }));
      roles.show(chosen);
    },
  });
  const tool = h("div.role-picker", {}, icon("role"), roles.element);
  const link = linkIf(addressOf("roles", role.id), role.code);
  return page(
    {
      title: t("Permissions"),
      lead: role.organization
        ? rich("What the role {role} of {owner} allows on each object.", { role: link, owner: role.organization.name })
        : rich("What the role {role} allows on each object.", { role: link }),
    },
    asyncPart(() => matrixOfRole(role.id, params, (type) => href("/permissions", { role: role.id, type }), tool)),
  );
}
