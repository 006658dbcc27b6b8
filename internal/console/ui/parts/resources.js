// How a resource is named, shown and looked for.

import { managesResources } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { href } from "../core/router.js";
import { icon } from "./icons.js";
import { linkIf } from "./labels.js";

export const resourceFields = gql`fragment ResourceFields on Resource { id object objectType key organizationId name allowed }`;

/** @typedef {Pick<Api.Resource, "object" | "key"> & Partial<Api.Resource>} Named One of the past has nothing else. */

/** @type {(resource: Api.Resource) => Api.ResourceRef} */
export const refOf = ({ object, objectType, key, organizationId }) => ({ object, objectType, key, organizationId });

/** @param {Named} resource */
export const resourceName = ({ name, key }) => name || key;

/** @param {Named} resource Such as "Document 42". */
export const objectAndKey = ({ object, key }) => `${object} ${key}`;

/**
 * Decides only what is offered. The server decides what is allowed.
 * @param {import("../core/account.js").Flag} permission
 * @param {Api.Resource} resource
 */
export const mayOn = (permission, { allowed }) => managesResources() || allowed.includes(permission);

/**
 * The address of a resource's page, if the user may open it.
 * @param {Named} resource
 */
export function resourceAddress({ id, allowed = [] }) {
  const isSeen = managesResources() || allowed.some((permission) => permission !== "create");
  return id && isSeen ? href(`/resources/${id}`) : undefined;
}

/** @param {Api.Resource} resource */
export function resourceChip(resource) {
  const chip = linkIf(resourceAddress(resource), icon("resource"), h("span", {}, resourceName(resource)));
  chip.classList.add("chip");
  return chip;
}

/** @param {{search?: string, organizationId?: string | null, first: number}} variables */
export async function searchResources({ search, organizationId, first }) {
  const { browseResources } = await query(
    gql`query ResourceChoices($search: String, $organizationId: ID, $first: Int) {
      browseResources(search: $search, organizationId: $organizationId, first: $first) {
        totalCount nodes { id object objectType key organizationId name }
      }
    }`,
    { search: search || null, organizationId: organizationId || null, first },
  );
  return browseResources;
}
