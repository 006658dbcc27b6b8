// The object types, and the objects of one of them.

import { may, me } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { h } from "../core/dom.js";
import { formatNumber, t } from "../core/messages.js";
import { href } from "../core/router.js";
import { watch } from "../core/updates.js";
import { button } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { badge, chips, ownerLabel, recordIdentity } from "../parts/labels.js";
import { page } from "../parts/page.js";
import { pagedList, recordOrders } from "../parts/paged-list.js";
import { objectCount } from "../parts/words.js";
import { createObject, statusBadge, statusNames } from "./object.js";
import { createObjectType, loadObjectTypes, objectTypeBar } from "./object-types.js";

const readObjects = gql`query Objects($id: ID, $search: String, $status: AclObjectStatus, $builtIn: Boolean, $orderBy: Order, $first: Int, $after: String) {
  aclObjectType(id: $id) {
    objects(search: $search, status: $status, builtIn: $builtIn, orderBy: $orderBy, first: $first, after: $after) {
      totalCount
      pageInfo { hasNextPage endCursor }
      nodes { id code description status organization { id name } actions { label } }
    }
  }
}`;

/** @param {Api.AclObjectType} type */
function objectList(type) {
  const add =
    may("create", "objects") && button({ label: t("New object"), icon: "plus", run: () => createObject(type.name) });
  const statuses = [
    { value: "", label: t("Any status") },
    ...Object.entries(statusNames()).map(([value, label]) => ({ value, label })),
  ];
  const origins = [
    { value: "", label: t("Your application") },
    { value: "rolegraph", label: t("Administration of Rolegraph") },
  ];
  return pagedList({
    count: objectCount,
    search: t("Search objects"),
    orders: recordOrders(),
    filters: [
      type.builtIn && { name: "of", label: t("Whose objects"), options: origins },
      { name: "status", label: t("Status"), options: statuses },
    ],
    tools: add && h("div.push", {}, add),
    load: async (paging, { of, status }) =>
      found(
        (await query(readObjects, { id: type.id, builtIn: Boolean(of), status: status || null, ...paging }))
          .aclObjectType?.objects,
      ),
    columns: [
      {
        title: t("Object"),
        cell: ({ id, code, description }) => recordIdentity("objects", id, code, description),
      },
      {
        title: t("Actions"),
        kind: "secondary",
        cell: ({ actions }) =>
          chips(
            actions.map(({ label }) => badge(label)),
            3,
          ),
      },
      { title: t("Organization"), kind: "secondary", cell: ownerLabel },
      { title: t("Status"), cell: statusBadge },
    ],
    empty: emptyState(
      "object",
      t("No objects of this type yet"),
      t("Create one, or publish your application's classes with “rolegraph scan” and import them."),
    ),
  });
}

/** @param {URLSearchParams} params */
export async function objectsView(params) {
  const wanted = params.get("type") ?? "Page";
  const record = await watch(async () => {
    const types = await loadObjectTypes();
    return { types, current: found(types.find(({ name, id }) => name === wanted || id === wanted)) };
  });
  /** @type {(types: Api.AclObjectType[], current: Api.AclObjectType) => Node[]} */
  const links = (types, current) =>
    types.map((type) =>
      h(
        "a",
        { href: href("/objects", { type: type.name }), "aria-current": type === current && "page" },
        type.name,
        badge(formatNumber(type.objects?.totalCount ?? 0)),
      ),
    );
  return page(
    {
      title: t("Objects"),
      lead: t("What permissions are given on: pages, reports, kinds of record."),
      actions: me.globalSupervisor && button({ label: t("New object type"), icon: "plus", run: createObjectType }),
    },
    record.part(({ types, current }) => [
      h("nav.tabs", { "aria-label": t("Object types") }, links(types, current)),
      objectTypeBar(current),
    ]),
    objectList(record.value().current),
  );
}
