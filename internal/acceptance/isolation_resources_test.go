package acceptance_test

import (
	"fmt"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Every tenant has resources of the object ledger with these keys. In north, nils has a share on sharedKey alone.
const parentKey, sharedKey, siblingKey = "books", "2030", "2031"

var resourceKeysAsked = []any{parentKey, sharedKey, siblingKey, "secret_key"}

func ledgerRef(organization, key string) string {
	return fmt.Sprintf(`object: "ledger", key: %q, organizationId: %q`, key, organization)
}

func putLedgers(organization, name string, children ...string) string {
	parent := ledgerRef(organization, parentKey)
	inputs := fmt.Sprintf(`{%s, name: %q}`, parent, name)
	for _, key := range children {
		inputs += fmt.Sprintf(`, {%s, name: %q, parent: {%s}}`, ledgerRef(organization, key), name, parent)
	}
	return "putResources(resources: [" + inputs + "])"
}

func shareLedger(organization, key, arguments string) string {
	return "share(ref: {" + ledgerRef(organization, key) + "}, " + arguments + ")"
}

func (p *isolationProbe) resourceID(organization, key string) string {
	return p.Ask("admin", "{ resource(ref: {"+ledgerRef(organization, key)+"}) { id } }").String("resource.id")
}

// addNorthsResources also gives mover a share in the holding, which the move will take.
func (p *isolationProbe) addNorthsResources() {
	p.Does("admin",
		`updateAclObject(id: <object ledger>, input: {hasResources: true, creatorRoleId: "reader"})`,
		`updateAclObject(id: <object own_page>, input: {hasResources: true})`,
		putLedgers("north", "Accounts", sharedKey, siblingKey),
		shareLedger("north", sharedKey, `roleId: "reader", userIds: ["nils"], groupIds: ["staff"], expiresAt: "2031-01-01T00:00:00Z"`),
		putLedgers("secret_holding", isolationMarker, sharedKey, "secret_plan"),
		shareLedger("secret_holding", "secret_plan", `roleId: "secret_board", userIds: ["mover"], groupIds: ["everyone"]`),
	)
}

// addSouthsResources uses north's keys in every way, and shares with groups that north's users are in too. It returns an id.
func (p *isolationProbe) addSouthsResources() string {
	const south = "secret_south"
	p.Does("admin", `saveAclMatrix(roleId: <role secret_role>, rows: [{objectId: <object ledger>, read: true, write: true, create: true, delete: true, administer: true}])`)
	p.Does("secret_sam",
		putLedgers(south, isolationMarker, sharedKey, siblingKey, "secret_key"),
		shareLedger(south, siblingKey, `roleId: "reader", groupIds: ["everyone"]`),
		"deleteResource(ref: {"+ledgerRef(south, siblingKey)+"})",
		"putResources(resources: [{"+ledgerRef(south, sharedKey)+", parent: {"+ledgerRef(south, "secret_key")+"}}])",
		shareLedger(south, parentKey, `roleId: "secret_role", groupIds: ["everyone", "all", "owner", "inkoper", "secret_group"], expiresAt: "2031-01-01T00:00:00Z"`),
		shareLedger(south, sharedKey, `roleId: "reader", groupIds: ["everyone", "all"]`),
		"unshare(ref: {"+ledgerRef(south, sharedKey)+`}, groupIds: ["all"])`,
	)
	return p.resourceID(south, sharedKey)
}

// checkEachTenantsOwnResources shows that the questions reach resources, and that north's changes stay in north.
func (p *isolationProbe) checkEachTenantsOwnResources() {
	const query = `{ resources(object: "ledger") { nodes { key name allowed } } }`
	p.Ask("nils", query).Expect("resources.nodes", `[{"key": "2030", "name": "Accounts", "allowed": ["read"]}]`)
	south := p.Ask("secret_sam", query).Expect("resources.nodes.key", `["2030", "books", "secret_key"]`).Body
	p.Cannot("admin", access.BadUserInput, "putResources(resources: [{"+ledgerRef("north", sharedKey)+", parent: {"+ledgerRef("secret_south", parentKey)+"}}])", "same organization")
	p.Does("nora", putLedgers("north", "Other", sharedKey, "extra"), "deleteResource(ref: {"+ledgerRef("north", parentKey)+"})")
	p.Ask("nils", query).Expect("resources.nodes", `[]`)
	if after := p.Ask("secret_sam", query).Body; after != south {
		p.T.Errorf("north's changes reached south:\n%s\n%s", south, after)
	}
}
