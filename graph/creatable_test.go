package graph_test

import (
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestCreatableObjectsAreThoseThatPutResourcesAccepts(t *testing.T) {
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	s.Admin().Do(`mutation @atomic {
		createOrganization(input: {code: "south", name: "South"}) { id }
		a: createAclObject(input: {code: "Project", hasResources: true}) { id }
		b: createAclObject(input: {code: "Document", hasResources: true}) { id }
		c: createAclObject(input: {code: "Map", hasResources: true, organizationId: "south"}) { id }
		d: createAclObject(input: {code: "Plain"}) { id }
	}`)
	apitest.MakeRole(s.Admin(), "starter", apitest.RowOn("Project", "create: true"), apitest.RowOn("Plain", "create: true"))
	apitest.MakeRole(s.Admin(), "editor", apitest.RowOn("Project", "read: true"), apitest.RowOn("Document", "create: true"))
	apitest.MakeUser(s.Admin(), "ann")
	s.Admin().Do(`mutation @atomic {
		assignRole(userId: "ann", roleId: "starter") { __typename }
		putResources(resources: [{object: "Project", key: "open"}, {object: "Project", key: "hidden"}]) { id }
		share(ref: {object: "Project", key: "open"}, roleId: "editor", userIds: ["ann"]) { id }
	}`)

	const query = `{
		top: creatableObjects { code }
		south: creatableObjects(organizationId: "south") { code }
		open: creatableObjects(parent: {object: "Project", key: "open"}) { code }
		hidden: creatableObjects(parent: {object: "Project", key: "hidden"}) { code }
	}`
	s.As("ann").Do(query).Expect("top.code", `["Project"]`).Expect("open.code", `["Document", "Project"]`).
		Expect("south", `[]`).Expect("hidden", `[]`)
	s.Admin().Do(query).Expect("top.code", `["Document", "Project"]`).Expect("south.code", `["Document", "Map", "Project"]`)
	s.Guest().Fails(access.Unauthenticated, `{ creatableObjects { code } }`)

	s.As("ann").Do(`mutation { putResources(resources: [{object: "Document", key: "1", parent: {object: "Project", key: "open"}}]) { id } }`)
	s.As("ann").Fails(access.Forbidden, `mutation { putResources(resources: [{object: "Document", key: "2"}]) { id } }`)
}
