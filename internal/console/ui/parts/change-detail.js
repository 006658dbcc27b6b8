// The before and after of one change in the history.
import { gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { capitalize, formatDateTime } from "../core/format.js";
import { none } from "./labels.js";
import { table } from "./table.js";

const instants = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z/g;

const readName = gql`query RecordName($id: ID!) {
  node(id: $id) {
    ... on User { key: code }
    ... on UserType { key: code }
    ... on Role { key: code }
    ... on AclObject { key: code }
    ... on UserGroup { key: name }
    ... on Organization { key: name }
    ... on AclObjectType { key: name }
  }
}`;

const references =
  /^(user|userType|role|grantableRole|group|subgroup|parent|organization|object|objectType|subject)Id$/;

/** @param {string} text */
export function withLocalTimes(text) {
  return text.replace(instants, (instant) => (Number.isNaN(Date.parse(instant)) ? instant : formatDateTime(instant)));
}

/**
 * @param {string} field
 * @param {unknown} value
 * @returns {Promise<string>}
 */
async function inWords(field, value) {
  if (value == null) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "string") {
    return Array.isArray(value) && value.every((item) => typeof item === "string")
      ? value.join(", ")
      : JSON.stringify(value);
  }
  if (!references.test(field)) return withLocalTimes(value);
  // The history outlives its records, and its reader may not be allowed to see them. The id is then shown instead.
  const record = await query(readName, { id: value }).catch(() => undefined);
  return /** @type {{key?: string} | undefined} */ (record?.node)?.key ?? value;
}

/** @param {string} field Such as "userTypeId", which gives "User type". */
function fieldLabel(field) {
  const name = references.test(field) ? field.slice(0, -"Id".length) : field;
  return capitalize(name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`));
}

/** @param {Api.Change} change */
export async function changeDetail({ before, after }) {
  // The server leaves out some flags when they are off.
  /** @type {(record: any, other: any, field: string) => unknown} */
  const valueIn = (record, other, field) => record?.[field] ?? (record && other?.[field] === true ? false : undefined);
  const differing = [...new Set([...Object.keys(before ?? {}), ...Object.keys(after ?? {})])].filter(
    (field) => JSON.stringify(before?.[field]) !== JSON.stringify(after?.[field]),
  );
  const rows = await Promise.all(
    differing.map(async (field) => ({
      field,
      old: await inWords(field, valueIn(before, after, field)),
      now: await inWords(field, valueIn(after, before, field)),
    })),
  );
  return table(
    [
      { title: "Field", cell: ({ field }) => fieldLabel(field) },
      { title: "Before", cell: ({ old }) => (old ? h("del", {}, old) : none()) },
      { title: "After", cell: ({ now }) => (now ? h("ins", {}, now) : none()) },
    ],
    rows,
  );
}
