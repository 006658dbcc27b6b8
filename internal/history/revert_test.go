package history_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// records lists all that the directory holds, apart from versions.
func records(s *apitest.Site) (lines []string) {
	for _, line := range apitest.Dump(s.Model()) {
		if !strings.HasPrefix(line, "revision") {
			lines = append(lines, line[:strings.LastIndex(line, " v")])
		}
	}
	return lines
}

func expectRevertible(s *apitest.Site, actor, request string) {
	s.T.Helper()
	s.Client(actor)
	states := [][]string{records(s)}
	s.Ask(actor, request)
	states = append(states, records(s))
	for i := range 3 {
		undone := s.Revision()
		s.Does(actor, revert(undone)).Expect("it", strconv.Quote(s.Revision()))
		s.Ask(actor, `{ revisions(first: 1) { nodes { reverts } } }`).Expect("revisions.nodes.0.reverts.0", strconv.Quote(undone))
		if diff := cmp.Diff(states[i%2], records(s)); diff != "" {
			s.T.Fatalf("revert %d of %s:\n%s", i+1, request, diff)
		}
	}
	apitest.ExpectOneState(s.T, s.Server)
}

func TestChangesAndTheirRevertsCanBeReverted(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		expectRevertible(s, "admin", `mutation { createOrganization(input: {name: "First", type: "gemeente"}) { id } }`)
		s.LoadNorth()
		s.Load("object,type,parent\ntop,Page,\nmiddle,Page,top\nlow,Page,middle\n", "role,organization,with_group\nlocal,branch,true\n", "group,organization\ndesk,branch\n",
			"group,role\ndesk,local\n", "object,organization\nnotes,branch\n", "role,object,read\nlocal,notes,x\n", "user,object,actions\nnils,orders,approve\n")
		s.Does("admin", `createAclObject(input: {code: "wiki"})`, `assignRole(userId: "nora", roleId: "sys_ope")`, `updateRole(id: <role sales>, input: {withGroup: true})`)
		for _, field := range []string{
			`deleteUser(id: "tess")`, `deleteRole(id: <role sales>)`, `deleteUserGroup(id: <group finance>)`, `deleteAclObject(id: "middle")`,
			`deleteAclObject(id: <object north/wiki>)`, `deleteOrganization(id: "branch")`, `saveAclActions(objectId: "orders", actions: [])`,
			`updateUser(id: "tess", input: {organizationId: "south", userTypeId: "ADMIN", email: "t@example.org"})`,
			`updateRole(id: <role sales>, input: {code: "selling", shared: true})`, `updateRole(id: <role sales>, input: {withGroup: false})`,
			`updateOrganization(id: "south", input: {type: "gemeente", parentId: "north"})`, `aclValidateObjects { count }`,
		} {
			expectRevertible(s, "admin", s.Mutation(field))
		}
		for _, field := range []string{`deleteOrganization(id: "branch")`, `deleteUser(id: "robot")`, `setDesktopDarkTheme { id }`} {
			expectRevertible(s, "nora", s.Mutation(field))
		}
		expectRevertible(s, "admin", `mutation @atomic { a: updateUser(id: "nils", input: {code: "spare"}) { id } b: updateUser(id: "tess", input: {code: "nils"}) { id }
			c: updateUser(id: "spare", input: {code: "tess"}) { id } deleteUser(id: "robot") { id } createUser(input: {code: "robot", name: "Another"}) { id } }`)
	})
}

func TestARevertNamesTheRevisionInItsWay(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", `saveSubgroups(groupId: <group shop>, subgroupIds: ["finance"])`)
		for _, c := range []struct{ first, later, why string }{
			{`updateUser(id: "nils", input: {name: "A"})`, `updateUser(id: "nils", input: {name: "B", email: "n@example.org"})`, "changed the same"},
			{`assignRole(userId: "nils", roleId: "sales")`, `assignRole(userId: "nils", roleId: "sales", expiresAt: "2031-01-01T00:00:00Z")`, "changed the same"},
			{`createRole(input: {code: "a", shared: true})`, `assignRole(userId: "nils", roleId: "a")`, "depends on it"},
			{`createOrganization(input: {name: "b"})`, `createUser(input: {code: "b", name: "B", organizationId: "b"})`, "depends on it"},
			{`createOrganization(input: {name: "c"})`, `createRole(input: {code: "c", organizationId: "c"})`, "depends on it"},
			{`createUserType(input: {code: "d"})`, `updateUser(id: "nils", input: {userTypeId: "d"})`, "depends on it"},
			{`createAclObject(input: {code: "e"})`, `createAclObject(input: {code: "f", parentId: "e"})`, "depends on it"},
			{`saveAclActions(objectId: "e", actions: [{key: "go"}])`, `saveAclMatrix(roleId: "a", rows: [{objectId: "e", actions: ["go"]}])`, "depends on it"},
			{`saveAclMatrix(roleId: "a", rows: [{objectId: "e"}])`, `saveAclActions(objectId: "e", actions: [])`, "depends on it"},
			{`updateUser(id: "robot", input: {organizationId: "south"})`, `assignRole(userId: "robot", roleId: "beheerder")`, ""},
			{`updateRole(id: <role treasury>, input: {shared: true})`, `assignRole(userId: "sam", roleId: "treasury")`, "depends on it"},
			{`unassignRole(userId: "nils", roleId: "a")`, `deleteRole(id: "a")`, "deleted a record"},
			{`createUser(input: {code: "g", name: "G"})`, `createApiToken(userId: "g", name: "job")`, "changed the same"},
			{`createUser(input: {code: "h", name: "H"})`, `issueUpdateToken(userId: "h")`, ""},
			{`updateAclObject(id: "f", input: {parentId: null})`, `updateAclObject(id: "e", input: {parentId: "f"})`, "has nested"},
			{`saveSubgroups(groupId: <group shop>, subgroupIds: [])`, `saveSubgroups(groupId: <group finance>, subgroupIds: ["shop"])`, "has nested"},
			{`deleteUser(id: "tess")`, `createUser(input: {code: "Tess", name: "Another"})`, "took a key"},
		} {
			first, later := change(s, "admin", c.first), change(s, "admin", c.later)
			s.Does("admin", `updateOrganization(id: "north", input: {name: "North `+later+`"})`)
			if c.why == "" {
				s.Does("admin", revert(first))
				continue
			}
			s.Cannot("admin", access.Conflict, revert(first), "revision "+later+" "+c.why)
		}
	})
}

func TestARevertLeavesLaterChangesToOtherFields(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		locked := change(s, "nora", `updateUser(id: "nils", input: {accountLocked: true, password: "long enough"})`)
		s.Does("nora", `updateUser(id: "nils", input: {name: "Nils"})`, revert(locked))
		s.Ask("nora", `{ user(id: "nils") { accountLocked name hasPassword } }`).Expect("user", `{"accountLocked": false, "name": "Nils", "hasPassword": true}`)
		s.Cannot("nora", access.Conflict, revert(locked), "revision "+s.Revision())
	})
}

func TestSeveralRevisionsAreUndoneFromTheNewestBack(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		name := func(name string) string {
			return change(s, "nora", `updateUser(id: "nils", input: {name: "`+name+`"})`)
		}
		a, b, c, d := name("A"), name("B"), name("C"), name("D")
		e, f := name("E"), name("F")
		s.Ask("nora", `mutation @atomic { x: `+revert(f)+` y: `+revert(e)+` }`)
		s.Does("nora", revert(d), revert(c))
		s.Refuses("nora", access.Conflict, `mutation @atomic { updateUser(id: "nils", input: {name: "G"}) { id } `+revert(b)+` }`, "an earlier field")
		s.Refuses("nora", access.Conflict, `mutation @atomic { x: `+revert(b)+` y: `+revert(b)+` }`)
		s.Ask("nora", `mutation @atomic { x: `+revert(b)+` y: `+revert(a)+` }`)
		s.Ask("nora", `{ user(id: "nils") { name } }`).Expect("user.name", `"nils"`)

		// One revision can then delete a record and bring it back.
		deleted := change(s, "nora", `deleteUser(id: "nils")`)
		restored := change(s, "nora", revert(deleted))
		s.Ask("nora", `mutation @atomic { x: `+revert(restored)+` y: `+revert(deleted)+` }`)
		s.Does("nora", revert(s.Revision()))
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestARestoredUserHasNoCredentialsOnAnyServer(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		other := apitest.Start(t, s.Database)
		other.SetTime(s.Now())
		s.Does("admin", `updateUser(id: "tess", input: {password: "long enough"})`, `assignRole(userId: "tess", roleId: "sales", expiresAt: "2030-01-02T00:00:00Z")`)
		session, refreshToken := s.Guest().Login("tess", "long enough")
		clients := []*apitest.Client{session, s.As("tess"), apitest.NewClient(t, other.URL, session.Token)}
		for _, client := range clients {
			client.Do(apitest.WhoAmI)
		}
		deleted := change(s, "admin", `deleteUser(id: "tess")`)
		restored := change(s, "admin", revert(deleted))
		for _, client := range clients {
			client.Fails(access.Unauthenticated, apitest.WhoAmI)
		}
		s.Guest().Fails(access.Unauthenticated, apitest.RefreshWith(refreshToken))
		s.Guest().Fails(access.Unauthenticated, apitest.LoginAs("tess", "long enough"))

		deleted = change(s, "admin", revert(restored))
		s.SetTime(s.Now().Add(48 * time.Hour))
		s.Does("admin", revert(deleted))
		s.Ask("admin", `{ user(id: "tess") { hasPassword directRoles { code } } }`).Expect("user", `{"hasPassword": false, "directRoles": [{"code": "treasury"}]}`)
	})
}

func TestARevertNeedsTodaysRights(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Client("nora")
		s.MayNot("nora", revert(change(s, "admin", `unassignRole(userId: "tess", roleId: "treasury")`)), "treasury grants more than you can give")
		s.MayNot("nora", revert(change(s, "admin", `createRole(input: {code: "shared", shared: true})`)), "global_supervisor")
		own := change(s, "hanna", `assignRole(userId: "nils", roleId: "sales")`)
		s.MayNot("hanna", revert(own), "read on sHistoryPage")

		s.Cannot("nora", access.NotFound, revert(change(s, "sam", `createRole(input: {code: "theirs"})`)), "There is no revision")
		s.Load("user,name\nnils,Nils\nsam,Sam\n")
		s.MayNot("nora", revert(s.Revision()), "outside your organization")
		s.Does("admin", `updateUser(id: "nils", input: {organizationId: "south"})`)
		s.MayNot("nora", revert(own), "outside your organization")
	})
}

func TestWhatCannotBeRevertedSaysWhy(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Client("admin")
		s.Cannot("admin", access.BadUserInput, revert(s.Revision()), "nothing that can be undone")
		s.Cannot("admin", access.BadUserInput, revert("1"), "built in")
		s.Cannot("admin", access.NotFound, revert("0"), "no revision 0")
		s.Cannot("admin", access.NotFound, revert("99"), "no revision 99")

		first := change(s, "admin", `createOrganization(input: {name: "First"})`)
		s.Does("admin", `createOrganization(input: {name: "Second"})`, revert(first))
		s.Ask("admin", `{ role(id: "beheerder") { grantableRoles { code } aclEntries { totalCount } } }`).
			Expect("role.aclEntries.totalCount", `9`).Expect("role.grantableRoles.code", `["beheerder", "inkoper"]`)
	})
}

func TestWhatHasEndedSinceStaysEnded(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		invitation := s.Does("hanna", `issueUpdateToken(userId: "nils")`).String("it")
		s.Does("admin", revert(change(s, "admin", `deleteUser(id: "hanna")`)))
		s.Guest().Fails(access.Unauthenticated, apitest.RedeemMutation(invitation))

		s.Load("user,role,expires_at\nnils,sales,2030-01-02\nnils,treasury,\n")
		given := s.Revision()
		shortened := change(s, "admin", `assignRole(userId: "tess", roleId: "treasury", expiresAt: `+day(1)+`)`)
		revoked := change(s, "admin", `unassignRole(userId: "tess", roleId: "treasury")`)
		goToDay(s, 3)
		if err := s.SignIn.Housekeep(t.Context()); err != nil || s.Revision() == revoked {
			t.Fatalf("housekeeping removed nothing: %v", err)
		}
		s.Does("admin", revert(given))
		s.Decides("nils cannot read vault")
		s.Cannot("admin", access.Conflict, revert(shortened), "revision "+revoked)
	})
}
