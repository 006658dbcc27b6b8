// One resource: where it lies, what is inside it, and who has access.

import { managesResources, may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { t } from "../core/messages.js";
import { currentRoute, listAddress } from "../core/router.js";
import { watch } from "../core/updates.js";
import { button, menu } from "../parts/controls.js";
import { historyTab } from "../parts/history-list.js";
import { icon } from "../parts/icons.js";
import { badge, chips, groupChip, kindTile, organizationLink, roleChip, untilBadge } from "../parts/labels.js";
import { card, columns, facts, lines, recordPage, tabs } from "../parts/page.js";
import { questionBar, questionFields } from "../parts/question-bar.js";
import { treeBelow } from "../parts/resource-tree.js";
import {
  mayOn,
  objectAndKey,
  resourceAddress,
  resourceChip,
  resourceFields,
  resourceName,
} from "../parts/resources.js";
import { permissionName } from "../parts/words.js";
import { permissionChoices } from "./check.js";
import { everyoneWhoCan } from "./check-answers.js";
import { creatableObjects, createResource, deleteResource, moveResource, renameResource } from "./resource-forms.js";
import { inheritedFrom, leaveResource, shareList, shareResource } from "./resource-shares.js";

/** @typedef {{resource: Api.Resource, above: Api.Resource[], ways: Api.GrantPath[], mayCreate: boolean, organization: Api.Organization | null}} Loaded */

const readResource = gql`query Resource($id: ID!) {
  node(id: $id) {
    ...ResourceFields
    ... on Resource { parent { ...ResourceFields parent { ...ResourceFields parent { ...ResourceFields parent { ...ResourceFields } } } } }
  }
} ${resourceFields}`;

const readWays = gql`query MyWays($permission: String!, $object: String!, $objectType: String, $key: String) {
  explain(permission: $permission, object: $object, objectType: $objectType, resource: $key) {
    paths { expiresAt groups { id name } role { id code } sharedOn { ...ResourceFields } }
  }
} ${resourceFields}`;

/** @param {string} id */
async function loadResource(id) {
  const node = /** @type {Api.Resource | null} */ ((await query(readResource, { id })).node);
  // The id of another kind of record gives a node without fields.
  return found(node?.id ? node : null);
}

/**
 * Those above it, from the top down.
 * @param {Api.Resource} resource
 * @returns {Promise<Api.Resource[]>}
 */
async function loadAbove(resource) {
  // One query reaches only so far up, and leaves the field out of the last one.
  const isCutOff = resource.parent === undefined && resourceAddress(resource);
  const { parent } = isCutOff ? await loadResource(resource.id) : resource;
  return parent ? [...(await loadAbove(parent)), parent] : [];
}

/**
 * The roles and shares that give the user anything there, each once.
 * @param {Api.Resource} resource
 */
async function loadWays({ object, objectType, key, allowed }) {
  const answers = await Promise.all(
    allowed.map((permission) => query(readWays, { permission, object, objectType, key })),
  );
  const paths = answers.flatMap(({ explain }) => explain.paths);
  return [...new Map(paths.map((path) => [`${path.role.id} ${path.sharedOn?.id}`, path])).values()];
}

/** @param {string} id */
async function loadOrganization(id) {
  return (await query(gql`query ResourceOrganization($id: ID) { organization(id: $id) { id name } }`, { id }))
    .organization;
}

/**
 * @param {string} id
 * @returns {Promise<Loaded>}
 */
async function load(id) {
  const resource = await loadResource(id);
  const [above, ways, objects, organization] = await Promise.all([
    loadAbove(resource),
    resource.organizationId === me.organization.id ? loadWays(resource) : [],
    creatableObjects({ parent: resource }),
    me.globalSupervisor ? loadOrganization(resource.organizationId) : null,
  ]);
  return { resource, above, ways, mayCreate: objects.length > 0, organization };
}

/** @param {Loaded} loaded */
function accessCard({ resource, ways }) {
  const permissions = resource.allowed.map((permission) => badge(permissionName(permission), "info"));
  const items = ways.map(({ role, groups, expiresAt, sharedOn }) => [
    h(
      "span.way",
      {},
      roleChip(role),
      groups.slice(-1).map(groupChip),
      expiresAt && untilBadge(expiresAt),
      sharedOn && sharedOn.id !== resource.id
        ? inheritedFrom(sharedOn)
        : h("small", {}, sharedOn ? t("Shared here") : t("On every resource")),
    ),
  ]);
  return card(
    { title: t("What you may do") },
    managesResources() && h("p.card-empty", {}, t("You manage the resources of every organization.")),
    permissions.length > 0 && h("div.card-body", {}, chips(permissions)),
    items.length > 0 && lines(items, ""),
  );
}

/** @param {Loaded} loaded */
function aboutCard({ resource: { object, objectType, key }, organization }) {
  const about = facts([
    [t("Object"), object],
    [t("Object type"), objectType !== "Page" && objectType],
    [t("Key"), h("code", {}, key)],
    [t("Organization"), organization && organizationLink(organization)],
  ]);
  return card({ title: t("About") }, about);
}

/** @param {Api.Resource[]} above */
function trail(above) {
  const steps = above.map((resource, index) => [index > 0 && icon("right"), resourceChip(resource)]);
  return h("span.chips", { role: "group", "aria-label": t("Path") }, t("Inside"), steps);
}

/**
 * @param {Loaded} loaded
 * @returns {import("../parts/page.js").Heading}
 */
function heading({ resource, above, ways, mayCreate }) {
  const hasOwnShare = ways.some(({ sharedOn, groups }) => sharedOn?.id === resource.id && groups.length === 0);
  const mayAdminister = mayOn("administer", resource);
  return {
    title: resourceName(resource),
    badges: badge(resource.name ? objectAndKey(resource) : resource.object),
    lead: above.length > 0 && trail(above),
    picture: kindTile("resources"),
    parent: { label: t("Resources"), address: listAddress("/resources") },
    actions: [
      mayCreate && button({ label: t("New inside"), icon: "plus", run: () => createResource({ parent: resource }) }),
      mayAdminister &&
        button({ label: t("Share"), icon: "group", kind: "primary", run: () => shareResource(resource) }),
      menu([
        mayOn("write", resource) && { label: t("Rename"), icon: "edit", run: () => renameResource(resource) },
        mayAdminister && { label: t("Move"), icon: "transfer", run: () => moveResource(resource) },
        hasOwnShare && { label: t("Leave"), icon: "signOut", run: () => leaveResource(resource) },
        mayOn("delete", resource) && {
          label: t("Delete resource"),
          icon: "trash",
          kind: "danger",
          run: () => deleteResource(resource),
        },
      ]),
    ],
  };
}

/** @param {Api.Resource} resource */
function whoCanTab({ object, objectType: type, key, organizationId: organization }) {
  const asked = { permission: currentRoute().params.get("permission") ?? "read" };
  const question = { user: "", owner: "", date: "", time: "", type, object, resource: key, organization, ...asked };
  const results = h("div");
  const showResults = () => fill(results, asked.permission && everyoneWhoCan({ ...question, ...asked }));
  const { choice } = questionFields(asked, showResults);
  showResults();
  const permission = choice("permission", t("Permission"), permissionChoices(question), { labelOf: permissionName });
  return [questionBar(permission.element), results];
}

/**
 * @param {string} id
 * @param {string} [tab]
 */
export async function resourceView(id, tab) {
  const record = await watch(() => load(id));
  const overview = async () =>
    columns(
      [
        record.part(({ resource }) => mayOn("administer", resource) && shareList(resource)),
        card({ title: t("Contents") }, treeBelow(id)),
      ],
      [record.part(accessCard), record.part(aboutCard)],
    );
  return recordPage(
    record,
    heading,
    tabs(`/resources/${id}`, tab, [
      { key: "overview", label: t("Overview"), load: overview },
      may("read", "checks") && {
        key: "who",
        label: t("Who can"),
        load: async () => whoCanTab(record.value().resource),
      },
      historyTab(id),
    ]),
  );
}
