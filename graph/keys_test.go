package graph_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// loadNamesakes gives north, south and the operator a role and a group of one name each.
func loadNamesakes(s *apitest.Site) {
	s.LoadNorth()
	s.Load("role,organization,description\nsales,south,\nsales,default,\nlocal,south,\n", "group,organization\nshop,south\n")
}

func TestAKeyIsReadInTheOrganizationOfWhatItIsLinkedTo(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		loadNamesakes(s)
		for user, organization := range map[string]string{"nils": "north", "sam": "south"} {
			want := strconv.Quote(organization)
			s.Does("admin", `assignRole(userId: "`+strings.ToUpper(user)+`", roleId: "sales") { user { directRoles { id } } }`)
			s.Ask("admin", `{ users(filter: {organizationId: `+want+`, roleId: "sales"}) { nodes { code } } }`).Expect("users.nodes.code", `["`+user+`"]`)
			s.Does("admin", `addGroupMembers(groupId: "shop", userIds: ["`+user+`"]) { userGroup { organization { code } } }`).Expect("it.userGroup.organization.code", want)
			s.Does("admin", `saveUserGroupRoles(groupId: "shop", roleIds: [<role `+organization+`/sales>]) { userGroup { organization { code } } }`).Expect("it.userGroup.organization.code", want)
		}
		s.Does("admin", `updateRole(id: "sales", input: {description: "x"}) { organization { code } }`).Expect("it.organization.code", `"default"`)
		s.Does("nora", `updateRole(id: "sales", input: {description: "x"}) { organization { code } }`).Expect("it.organization.code", `"north"`)
		s.Cannot("admin", access.BadUserInput, `addGroupMembers(groupId: "shop", userIds: ["nils", "sam"])`, "ambiguous", "in north", "in south")

		s.Load("role,shared\nlocal,true\n")
		s.Does("admin", `saveUserRoles(userId: "tess", roleIds: ["local"]) { user { directRoles { organization { code } } } }`).Expect("it.user.directRoles.organization", `[null]`)
		s.Does("admin", `saveUserRoles(userId: "sam", roleIds: ["local"], among: ["local", "sales"]) { user { directRoles { organization { code } } } }`).
			Expect("it.user.directRoles.organization.code", `[null, "south"]`)
	})
}

func TestAKeyIsNeverGuessedFromAnotherTenant(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		loadNamesakes(s)
		for _, field := range []string{`deleteRole(id: "local")`, `assignRole(userId: "nils", roleId: "local")`, `saveAclMatrix(roleId: "local", rows: [])`} {
			s.Cannot("admin", access.NotFound, field, `no role with the key "local"`)
		}
		s.Ask("admin", `{ role(id: "local") { id } }`).Expect("role", `null`)
		s.Cannot("nora", access.NotFound, `deleteUser(id: "sam")`, `no user with the key "sam"`)

		s.Cannot("nora", access.NotFound, `removeGroupMembers(groupId: "shop", userIds: ["nils", "mistyped"])`, "mistyped")
		s.Cannot("nora", access.NotFound, `saveUserRoles(userId: "nils", roleIds: [], among: ["mistyped"])`, "mistyped")

		// What the request itself has made is no guess.
		s.Ask("admin", `mutation @atomic { createRole(input: {code: "new", organizationId: "south"}) { id }
			it: saveAclMatrix(roleId: "new", rows: [{objectId: "orders", read: true}]) { role { organization { code } } } }`).Expect("it.role.organization.code", `"south"`)
		s.Refuses("admin", access.BadUserInput, `mutation @atomic { a: createRole(input: {code: "twin", organizationId: "south"}) { id }
			b: createRole(input: {code: "twin", organizationId: "north"}) { id } deleteRole(id: "twin") { id } }`, "ambiguous")
	})
}

func TestAnAmbiguousKeyIsRefusedAfterTheGuard(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", `createAclObjectType(input: {name: "Report"})`, `createAclObject(input: {objectType: "Report", code: "orders"})`)
		const grant = `setUserOverride(userId: "tess", row: {objectId: "orders", read: true})`
		reply := s.Refuses("admin", access.BadUserInput, s.Mutation(grant), `"orders" is ambiguous`, "of type Page", "of type Report")
		if field := reply.Errors[0].Extensions.Field; field != "objectId" {
			t.Errorf("the error names the field %q", field)
		}
		s.MayNot("nils", grant)
		s.Refuses("admin", access.BadUserInput, `{ aclObject(id: "orders") { id } }`, "ambiguous")
		s.Refuses("nils", access.Forbidden, `{ aclObject(id: "orders") { id } }`)
		s.Does("admin", `createAclObject(input: {objectType: "Report", code: "daily", parentId: "orders"}) { parent { objectType { name } } }`).Expect("it.parent.objectType.name", `"Report"`)

		s.Refuses("nora", access.BadUserInput, `{ node(id: "north") { id } }`, "the group", "the organization")
		s.Refuses("nora", access.BadUserInput, `{ history(filter: {entityId: "north"}) { totalCount } }`, "ambiguous")
		s.Ask("nora", `{ node(id: "tess") { __typename } }`).Expect("node.__typename", `"User"`)
		s.Ask("nils", `{ a: node(id: "north") { id } b: node(id: "tess") { id } }`).Expect("a", `null`).Expect("b", `null`)
	})
}

func TestAnIDIsNeverReadAsAKey(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		gone := s.ID("user", "tess")
		s.Does("admin", `deleteUser(id: "tess")`)
		s.Does("nora", `updateUser(id: "nils", input: {code: "`+gone+`"})`)
		s.Cannot("admin", access.NotFound, `assignRole(userId: "`+gone+`", roleId: "sys_ope")`)

		s.Does("admin", `createUser(input: {code: "42", name: "x"})`, `deleteUser(id: 42)`)
		for _, none := range []string{`""`, `" "`, `"a\u0000"`} {
			s.Cannot("admin", access.BadUserInput, `createRole(input: {code: "r", organizationId: `+none+`})`, "id, or its key")
		}
		s.Cannot("admin", access.BadUserInput, `revokeApiToken(id: "test")`, "no key")
	})
}
