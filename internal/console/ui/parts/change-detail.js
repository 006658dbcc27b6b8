// The before and after of one change in the history.

import { gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { formatDateTime } from "../core/format.js";
import { t } from "../core/messages.js";
import { changedFields, fieldLabel } from "./change-words.js";
import { yesOrNo } from "./form.js";
import { none } from "./labels.js";
import { table } from "./table.js";

const readName = gql`query RecordName($id: ID!) {
  node(id: $id) {
    ... on User { key: code }
    ... on UserType { key: code }
    ... on Role { key: code }
    ... on AclObject { key: code }
    ... on UserGroup { key: name }
    ... on Organization { key: name }
    ... on AclObjectType { key: name }
    ... on Resource { key }
  }
}`;

const references =
  /^(user|userType|role|grantableRole|creatorRole|resource|group|subgroup|parent|organization|object|objectType)Id$/;
const instants = /^(createdAt|expiresAt|validFrom|validTo)$/;

/** @param {string | {key: string, labels?: Api.Label[]}} action An entry has only the keys. */
function actionInWords(action) {
  if (typeof action === "string") return action;
  return action.labels?.length ? `${action.key} (${action.labels.map(({ text }) => text).join(" / ")})` : action.key;
}

/**
 * @param {string} field
 * @param {unknown} value
 * @returns {Promise<string>}
 */
async function inWords(field, value) {
  if (value == null) return "";
  if (typeof value === "boolean") return yesOrNo(value);
  if (Array.isArray(value)) return value.map(actionInWords).join(", ");
  if (typeof value !== "string") return JSON.stringify(value);
  if (!references.test(field)) return instants.test(field) ? formatDateTime(value) : value;
  // The history outlives its records, and its reader may not be allowed to see them. The id is then shown instead.
  const record = await query(readName, { id: value }).catch(() => undefined);
  return /** @type {{key?: string} | undefined} */ (record?.node)?.key ?? value;
}

/** @param {Api.Change} change */
export async function changeDetail(change) {
  const { before, after } = change;
  // The server leaves out some flags when they are off.
  /** @type {(record: any, other: any, field: string) => unknown} */
  const valueIn = (record, other, field) => record?.[field] ?? (record && other?.[field] === true ? false : undefined);
  const rows = await Promise.all(
    changedFields(change).map(async (field) => ({
      field,
      old: await inWords(field, valueIn(before, after, field)),
      now: await inWords(field, valueIn(after, before, field)),
    })),
  );
  return table(
    [
      { title: t("Field"), cell: ({ field }) => fieldLabel(field) },
      { title: t("Before"), cell: ({ old }) => (old ? h("del", {}, old) : none()) },
      { title: t("After"), cell: ({ now }) => (now ? h("ins", {}, now) : none()) },
    ],
    rows,
  );
}
