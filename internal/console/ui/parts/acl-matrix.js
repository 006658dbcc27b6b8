// A role against the objects of one type: loading and saving. acl-grid.js draws it.

import { flags } from "../core/account.js";
import { allPages, found, gql, query } from "../core/api.js";
import { aclGrid } from "./acl-grid.js";
import { boxKey, objectNames, permissionsOf } from "./acl-rows.js";
import { grantedNames } from "./labels.js";
import { matrixEditor } from "./matrix.js";

const readRows = gql`query AclMatrix($id: ID, $objectType: String, $after: String) {
  role(id: $id) {
    version
    aclMatrix(objectType: $objectType, first: 1000, after: $after) {
      pageInfo { hasNextPage endCursor }
      edges {
        editable
        node {
          read write create delete administer actions
          object { id code description status builtIn organization { name } parent { id } actions { key label } }
        }
      }
    }
  }
}`;

const saveRows = gql`mutation SaveAclMatrix($id: ID!, $rows: [AclRowInput!]!, $version: Int) {
  saveAclMatrix(roleId: $id, rows: $rows, expectedVersion: $version) { __typename }
}`;

/**
 * @param {Api.AclObject} object
 * @param {(permission: string) => boolean} isGranted
 * @returns {Api.AclRowInput}
 */
export function toRowInput(object, isGranted) {
  return {
    objectId: object.id,
    ...Object.fromEntries(flags.map((flag) => [flag, isGranted(flag)])),
    actions: object.actions.map(({ key }) => key).filter(isGranted),
  };
}

/**
 * @param {string} id
 * @param {string} objectType
 */
async function loadMatrix(id, objectType) {
  const pages = await allPages(async (after) => {
    const role = found((await query(readRows, { id, objectType, after })).role);
    return { version: role.version, ...found(role.aclMatrix) };
  });
  const edges = pages.flatMap((page) => page.edges);
  /** @type {Map<string, import("./matrix.js").Box>} */
  const boxes = new Map();
  const nameOf = objectNames(edges);
  for (const { node } of edges) {
    const granted = grantedNames(node);
    for (const name of permissionsOf(node.object)) {
      boxes.set(boxKey(node.object, name), { ticked: granted.includes(name), row: nameOf(node.object), name });
    }
  }
  // The first page's version, so that a change between two pages shows up as a conflict.
  return { version: pages[0].version, edges, boxes };
}

/**
 * @param {string} roleId
 * @param {string} objectType
 * @param {import("../core/dom.js").Content} tools Controls to put at the start of the toolbar.
 */
export function aclMatrix(roleId, objectType, tools) {
  /** @type {Set<string>} */
  const collapsed = new Set();
  return matrixEditor({
    recordId: roleId,
    load: () => loadMatrix(roleId, objectType),
    draw: ({ edges }, draft, onEdit) => aclGrid({ edges, draft, onEdit, tools, collapsed }),
    change({ edges, version }, draft) {
      const rows = edges
        .map(({ node }) => node.object)
        .filter((object) => permissionsOf(object).some((name) => draft.edits.has(boxKey(object, name))))
        .map((object) => toRowInput(object, (name) => draft.has(boxKey(object, name))));
      return { document: saveRows, variables: { id: roleId, rows, version } };
    },
  });
}
