package directory_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestNoTenantBlocksOrTakesASharedKey(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("nora", `createRole(input: {code: "auditor", withGroup: true})`, `createUserGroup(input: {name: "Board"})`)
		own := s.ID("role", "auditor")
		shared := s.Does("admin", `createRole(input: {code: "Auditor", shared: true, withGroup: true}) { id }`).String("it.id")
		s.Does("admin", `createUserGroup(input: {name: "board", shared: true})`, `createRole(input: {code: "sales", organizationId: <org south>})`,
			`updateRole(id: <role south/sales>, input: {shared: true})`)

		for actor, want := range map[string]string{"nora": own, "sam": shared, "admin": shared} {
			s.Ask(actor, `{ role(code: "auditor") { id } }`).Expect("role.id", `"`+want+`"`)
		}
		s.Does("admin", `upsertContact(input: {organizationId: <org north>, contactDataId: "1", firstName: "Ada", roles: ["auditor"]}) { directRoles { id } }`).
			Expect("it.directRoles.id", `["`+own+`"]`)
		s.Does("nora", `updateRole(id: <role north/auditor>, input: {code: "AUDITOR", description: "Ours"})`)

		s.Cannot("sam", access.AlreadyExists, `createRole(input: {code: "auditor"})`)
		s.Cannot("sam", access.AlreadyExists, `createUserGroup(input: {name: "board"})`)
		s.Cannot("nora", access.AlreadyExists, `createRole(input: {code: "gl\u043ebal_supervisor"})`)
		s.Cannot("admin", access.AlreadyExists, `updateRole(id: <role north/AUDITOR>, input: {shared: true})`)
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestARoleThatTheSettingsNameIsCreatedBesideATenantsOwn(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Stop()
		m := apitest.Start(t, s.Database, func(setup *apitest.Setup) { setup.Config.OrgAdminRole = "hr" }).Model()
		shared, own := m.RoleByCode(access.ID{}, "hr"), m.RoleByCode(m.OrganizationByCode("north").ID, "hr")
		if shared == nil || own.ID == shared.ID || len(m.LinksFrom(access.KindEntry, own.ID)) > 0 {
			t.Errorf("shared %v, own %v", shared, own)
		}
	})
}

func loadTwoWikis(s *apitest.Site) {
	s.T.Helper()
	s.LoadNorth()
	s.Does("admin", `createAclObject(input: {code: "wiki", organizationId: <org south>, actions: [{key: "lock"}]})`)
	s.Does("nora", `setUserOverride(userId: <user nils>, row: {objectId: <object north/wiki>, write: true})`)
}

func TestEachOrganizationHasObjectCodesOfItsOwn(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		loadTwoWikis(s)
		s.Cannot("admin", access.AlreadyExists, `createAclObject(input: {code: "WIKI", organizationId: <org south>})`)
		s.Cannot("admin", access.AlreadyExists, `createAclObject(input: {code: "sUserPage", organizationId: <org south>})`)
		s.Client("admin").Fails(access.BadUserInput, `{ aclObject(code: "wiki") { id } }`)
		s.Ask("admin", `{ aclObject(code: "wiki", organizationId: <org south>) { actions { key } } }`).Expect("aclObject.actions.key", `["lock"]`)
		s.Ask("nora", `{ aclObject(code: "wiki") { organization { code } } }`).Expect("aclObject.organization.code", `"north"`)

		s.Load("object\nwiki\n", "user,organization\nbea,branch\n", "role,shared\nreader,true\n", "role,object,read\nreader,wiki,x\n", "group,role\neveryone,reader\n")
		s.Decides("bea can read wiki", "nils cannot read wiki", "nils can write wiki", "sam cannot read wiki", "sam cannot write wiki")
		s.Ask("admin", `{ whoCan(permission: "write", object: "wiki") { nodes { code } } user(code: "nils") { permissions { read write } } }`).
			Expect("whoCan.nodes.code", `["nils", "supervisor"]`).Expect("user.permissions", `[{"read": false, "write": true}]`)
		s.Does("admin", `deleteAclObject(id: <object south/wiki>) { impact { changes { nodes { user gained } } } }`).
			Expect("it.impact.changes.nodes", `[{"user": "sam", "gained": ["read"]}, {"user": "supervisor", "gained": []}]`)
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestTheSupervisorPassesOnEveryOrganizationsObjects(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		loadTwoWikis(s)
		s.Load("user,roles,user_type,organization\nolga,sys_ope,,\nroot,,ADMIN,\n")
		s.Decides("supervisor can read wiki", "supervisor can lock wiki", "supervisor cannot fly wiki", "root cannot read wiki", "admin cannot read wiki")
		const question = `{ explain(user: "supervisor", permission: "lock", object: "wiki") { reason } whoCan(permission: "lock", object: "wiki") { totalCount }
			access(user: "supervisor") { permissions(objects: ["wiki"]) { object { code } } all: permissions { object { code } } } }`
		s.Ask("admin", question).Expect("explain.reason", `"ADMIN_BYPASS"`).Expect("whoCan.totalCount", `1`).Expect("access.permissions.object.code", `["wiki", "wiki"]`)
		// olga may ask about the supervisor, who is in her organization, and must not learn of the others' objects by it.
		reply := s.Ask("olga", question).Expect("explain.reason", `"UNKNOWN_OBJECT"`).Expect("whoCan.totalCount", `0`)
		if strings.Contains(reply.Body, "wiki") {
			t.Errorf("another tenant shows: %s", reply.Body)
		}
	})
}

func TestPermissionsAnswersForJustTheNamedObjects(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		for objects, want := range map[string]string{
			`["sUserPage", "ORDERS", "orders", "vault", "nothing"]`: `["orders", "sUserPage"]`, `[]`: `[]`, `"orders"`: `["orders"]`,
		} {
			field := fmt.Sprintf(`permissions(objects: %s) { object { code } }`, objects)
			s.Ask("nora", `{ me { `+field+` } access(user: "nora") { `+field+` } }`).Expect("me.permissions.object.code", want).Expect("access.permissions.object.code", want)
			s.Ask("admin", `{ user(code: "nora") { `+field+` } }`).Expect("user.permissions.object.code", want)
		}
		s.Does("admin", `updateUser(id: <user nora>, input: {accountLocked: true}) { permissions(objects: ["orders"]) { read } }`).Expect("it.permissions", `[]`)
		s.Client("admin").Fails(access.LimitExceeded, `query($o: [String!]) { me { permissions(objects: $o) { read } } }`, apitest.Vars{"o": make([]string, access.MaxChecks+1)})
	})
}
