// A decision's grounds in one sentence, made from its data so that it can be translated.
import { formatList, plural, t } from "../core/messages.js";
import { objectAndKey } from "./resources.js";
import { permissionName } from "./words.js";

/**
 * @param {import("./path-graph.js").Grounds} grounds
 * @param {{user: string, permission: string, object: string, type: string, resource: string}} question
 */
export function explanationText({ reason, restriction, paths }, question) {
  const held = paths.filter(({ sharedOn }) => !sharedOn).map(({ role }) => role.code);
  const places = new Set(paths.flatMap(({ sharedOn }) => (sharedOn ? objectAndKey(sharedOn) : [])));
  const values = { ...question, permission: permissionName(question.permission), roles: formatList(held) };
  const target = objectAndKey({ object: question.object, key: question.resource });
  /** @type {Record<Api.Reason | Api.Restriction, string>} */
  const sentences = {
    ROLE_GRANT: plural(
      held.length,
      "{user} has {permission} on {object} through the role {roles}.",
      "{user} has {permission} on {object} through the roles {roles}.",
      values,
    ),
    SHARE_GRANT: t("{user} has {permission} on {resource} through sharing on {places}.", {
      ...values,
      resource: target,
      places: formatList([...places]),
    }),
    OVERRIDE_GRANT: t("{user} has {permission} on {object} through a personal override.", values),
    ADMIN_BYPASS: t("{user} has a user type that passes every check.", values),
    NO_GRANT: question.resource
      ? t("No role or share of {user} grants {permission} on {resource}.", { ...values, resource: target })
      : t("None of the roles of {user} grants {permission} on {object}.", values),
    OVERRIDE_DENIAL: t("A personal override of {user} on {object} leaves out {permission}.", values),
    OVERRIDES_ONLY: t("Only overrides count for {user}, and there is none on {object}.", values),
    ACCOUNT_DISABLED: t("The account of {user} is disabled.", values),
    LOCKED: t("The account of {user} is locked.", values),
    INACTIVE: t("The account of {user} is not active.", values),
    NOT_VALIDATED: t("The account of {user} is not validated.", values),
    ARCHIVED: t("The account of {user} is archived.", values),
    NOT_YET_VALID: t("The account of {user} is not valid yet.", values),
    NO_LONGER_VALID: t("The account of {user} is no longer valid.", values),
    UNKNOWN_USER: t("There is no user {user}.", values),
    UNKNOWN_OBJECT: t("There is no object {object} of the type {type} for {user}.", values),
    UNKNOWN_RESOURCE: t("The organization of {user} has no resource {resource}.", { ...values, resource: target }),
    UNKNOWN_PERMISSION: t("{permission} is neither one of the five flags nor an action of {object}.", values),
  };
  return sentences[restriction ?? reason];
}
