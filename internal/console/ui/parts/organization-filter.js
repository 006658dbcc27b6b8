import { may } from "../core/account.js";
import { found, gql, query } from "../core/api.js";
import { t } from "../core/messages.js";
import { currentRoute } from "../core/router.js";
import { organizationChoice, organizationChoices } from "./sources.js";

const readNames = gql`query OrganizationNames($id: ID, $isChosen: Boolean!) {
  organizations(first: 1) { totalCount }
  organization(id: $id) @include(if: $isChosen) { id name }
}`;

/**
 * A list's filter by organization, for a user who sees more than one.
 */
export async function organizationFilter() {
  if (!may("read", "organizations")) return false;
  const id = currentRoute().params.get("organization");
  const { organizations, organization } = await query(readNames, { id, isChosen: Boolean(id) });
  const chosen = id ? organizationChoice(found(organization)) : null;
  const words = { name: "organization", label: t("Organization"), any: t("All organizations") };
  return organizations.totalCount > 1 && { ...words, source: organizationChoices, chosen };
}
