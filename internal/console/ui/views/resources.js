// The resources that the user has a permission on, as a tree.

import { managesResources, me } from "../core/account.js";
import { gql, query } from "../core/api.js";
import { plural, t } from "../core/messages.js";
import { currentRoute } from "../core/router.js";
import { watch } from "../core/updates.js";
import { button } from "../parts/controls.js";
import { emptyState } from "../parts/feedback.js";
import { organizationFilter } from "../parts/organization-filter.js";
import { recordPage } from "../parts/page.js";
import { pagedList } from "../parts/paged-list.js";
import { resourceTree, treeFields } from "../parts/resource-tree.js";
import { typedChoice } from "../parts/sources.js";
import { creatableObjects, createResource } from "./resource-forms.js";

const browse = gql`query BrowseResources($organizationId: ID, $search: String, $first: Int, $after: String) {
  browseResources(organizationId: $organizationId, search: $search, first: $first, after: $after) { ...TreeFields }
} ${treeFields}`;

const chosenOrganization = () => currentRoute().params.get("organization");

/**
 * A manager who is no global supervisor cannot list all organizations, and so types the code of one.
 * @returns {Promise<import("../parts/paged-list.js").Filter | false>}
 */
async function organizationChooser() {
  const any = me.organization.name;
  if (me.globalSupervisor) {
    const filter = await organizationFilter();
    return filter && { ...filter, any };
  }
  const value = chosenOrganization();
  const chosen = value ? { value, label: value } : null;
  return (
    managesResources() && { name: "organization", label: t("Organization code"), any, source: typedChoice, chosen }
  );
}

export async function resourcesView() {
  const [mayCreate, chooser] = await Promise.all([
    watch(async () => managesResources() || (await creatableObjects({})).length > 0),
    organizationChooser(),
  ]);
  const run = () => createResource({ organizationId: chooser ? chosenOrganization() : null });
  const advice = chooser
    ? t("Choose another organization above, or create a resource here.")
    : t("What you create, and what others share with you, appears here.");
  return recordPage(
    mayCreate,
    (isOffered) => ({
      title: t("Resources"),
      lead: t("Single things, such as projects and documents. A share on one also covers all inside it."),
      actions: isOffered && button({ label: t("New resource"), icon: "plus", kind: "primary", run }),
    }),
    pagedList({
      count: (total) => plural(total, "{count} resource", "{count} resources"),
      search: t("Search resources"),
      orders: [],
      filters: [chooser],
      load: async ({ search, ...paging }, { organization }) =>
        (await query(browse, { organizationId: organization || null, search: search || null, ...paging }))
          .browseResources,
      show: resourceTree,
      empty: emptyState("resource", t("No resources"), advice),
    }),
  );
}
