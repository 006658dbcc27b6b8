package directory_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// lastSummaries is the history of the latest revision, newest first.
func lastSummaries(s *apitest.Site) *apitest.Reply {
	s.T.Helper()
	return s.Ask("admin", fmt.Sprintf(`{ it: history(filter: {revision: "%d"}) { nodes { summary } } }`, s.Model().Revision()))
}

func expectMembers(s *apitest.Site, group, codes string) {
	s.T.Helper()
	s.Ask("admin", `{ userGroup(id: <group `+group+`>) { members { nodes { code } } all: members(includeSubgroups: true) { nodes { code } } } }`).
		Expect("userGroup.members.nodes.code", codes).Expect("userGroup.all.nodes.code", codes)
}

func expectAdministrators(s *apitest.Site, organization, codes string) {
	s.T.Helper()
	s.Ask("admin", `{ organization(code: "`+organization+`") { administrators { code } } }`).Expect("organization.administrators.code", codes)
}

func newUserIn(organization, code, extraStep string) string {
	return fmt.Sprintf(`createUser(input: {code: %q, name: %[1]q, organizationId: <org %s>, %s})`, code, organization, extraStep)
}

func TestAnOrganizationComesWithItsGroupsAndRoles(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Ask("admin", `{ role(code: "beheerder") { id } organization(code: "default") { group { id } administrators { id } } }`).
			Expect("role", `null`).Expect("organization", `{"group": null, "administrators": []}`)
		s.Cannot("admin", access.AlreadyExists, `createRole(input: {code: "Beheerder"})`, "reserved")
		s.Cannot("admin", access.AlreadyExists, `createUserGroup(input: {name: "inkoper"})`, "reserved")

		s.Does("admin", `createOrganization(input: {name: "Gemeente Utrecht", type: "GEMEENTE"})`)
		lastSummaries(s).Expect("it.nodes.summary", `["Created group ambtenaar",
			"Let holders of role beheerder give role inkoper", "Let holders of role beheerder give role beheerder",
			"Set what role beheerder may do on sHistoryPage: read", "Set what role beheerder may do on sAccessCheckPage: read",
			"Set what role beheerder may do on sAclEntryPage: read, write, create, delete, administer",
			"Set what role beheerder may do on sAclObjectTypePage: read",
			"Set what role beheerder may do on sRolePage: read, write, create, delete, administer",
			"Set what role beheerder may do on sUserGroupPage: read, write, create, delete, administer",
			"Set what role beheerder may do on sOrganizationPage: read", "Set what role beheerder may do on sUserTypePage: read",
			"Set what role beheerder may do on sUserPage: read, write, create, delete, administer",
			"Created group inkoper", "Created role inkoper", "Created group beheerder", "Created role beheerder",
			"Created group gemeente_utrecht", "Created organization gemeente_utrecht"]`)
		s.Does("admin", newUserIn("gemeente_utrecht", "uma", ""))
		lastSummaries(s).Expect("it.nodes.summary",
			`["Gave role beheerder to user uma, who joins group beheerder", "Created user uma, who joins group gemeente_utrecht"]`)
		expectMembers(s, "ambtenaar", `[]`)
		s.Does("uma", `addGroupMembers(groupId: <group ambtenaar>, userIds: [<user uma>])`)
		s.Cannot("admin", access.BadUserInput, `deleteRole(id: <role inkoper>)`, "reserved")
		s.Cannot("admin", access.BadUserInput, `updateRole(id: <role inkoper>, input: {code: "buyer"})`, "reserved")
		s.Cannot("admin", access.BadUserInput, `updateRole(id: <role inkoper>, input: {withGroup: false})`)

		// A later organization does not give back what the operator has taken from the role.
		s.Does("admin", `saveAclMatrix(roleId: <role beheerder>, rows: [{objectId: <object sHistoryPage>}])`)
		for _, c := range [][2]string{
			{"Gemeente Amsterdam", "gemeente_amsterdam"},
			{"ABC Corp B.V.", "abc_corp_b_v"},
			{"Test-Org 123!", "test_org_123"},
			{"  Café -- Zoë ", "cafe_zoe"},
			{"Москва 東京", "москва_東京"},
			{"ABC corp, b.v", "abc_corp_b_v_2"},
			{"abc corp b v", "abc_corp_b_v_3"},
			{"Everyone", "everyone_2"},
			{"Inkoper", "inkoper_2"},
			{"Default", "default_2"},
			{"!?", "organization"},
		} {
			s.Does("admin", fmt.Sprintf(`createOrganization(input: {name: %q}) { code group { name kind } }`, c[0])).
				Expect("it", fmt.Sprintf(`{"code": %q, "group": {"name": %[1]q, "kind": "ORGANIZATION"}}`, c[1]))
		}
		s.Decides("uma cannot read sHistoryPage")

		s.Does("admin", `updateOrganization(id: <org cafe_zoe>, input: {name: "Bar", type: "Gemeente"}) { code group { name } }`).
			Expect("it", `{"code": "cafe_zoe", "group": {"name": "cafe_zoe"}}`)
		s.Ask("admin", `{ userGroups(search: "ambtenaar") { nodes { kind } } }`).Expect("userGroups.nodes.kind", `["MANUAL", "MANUAL"]`)
		s.Does("admin", `deleteOrganization(id: <org cafe_zoe>)`)
		lastSummaries(s).Expect("it.nodes.summary", `["Deleted organization cafe_zoe", "Deleted group ambtenaar", "Deleted group cafe_zoe"]`)
	})
}

func TestAutomaticGroupsCannotDrift(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin",
			`assignRole(userId: <user nils>, roleId: <role sales>, expiresAt: "2030-01-02T00:00:00Z")`, `assignRole(userId: <user robot>, roleId: <role sales>)`,
			`addGroupMembers(groupId: <group shop>, userIds: [<user tess>])`, `updateRole(id: <role sales>, input: {withGroup: true})`,
			`updateRole(id: <role sales>, input: {code: "sellers"})`, `saveUserGroupRoles(groupId: <group sellers>, roleIds: [<role treasury>])`)
		expectMembers(s, "sellers", `["nils", "robot"]`)
		s.Decides("nils can read vault")
		s.MayNot("hanna", `assignRole(userId: <user hanna>, roleId: <role sellers>)`, "treasury")
		for _, group := range []string{"sellers", "north"} {
			for _, edit := range []string{
				`addGroupMembers(groupId: <group %s>, userIds: [<user hanna>])`, `removeGroupMembers(groupId: <group %s>, userIds: [<user nils>])`,
				`saveSubgroups(groupId: <group %s>, subgroupIds: [<group shop>])`, `updateUserGroup(id: <group %s>, input: {name: "x"})`, `deleteUserGroup(id: <group %s>)`,
			} {
				s.Cannot("admin", access.BadUserInput, fmt.Sprintf(edit, group), "automatic")
			}
		}
		s.Does("admin", `saveUserGroups(userId: <user nils>, groupIds: [])`, `unassignRole(userId: <user robot>, roleId: <role sellers>)`)
		lastSummaries(s).Expect("it.nodes.summary", `["Took role sellers from user robot, who leaves group sellers"]`)
		expectMembers(s, "sellers", `["nils"]`)
		s.SetTime(s.Now().Add(24 * time.Hour))
		expectMembers(s, "sellers", `[]`)
		s.Decides("nils cannot read vault")

		s.Load("group,shared\nall,true\n", "group,user\nall,tess\n", "user,role\ntess,inkoper\n", "user,object,read\ntess,wiki,x\ntess,orders,x\n")
		s.Does("admin", `updateUser(id: <user tess>, input: {organizationId: <org south>}) { directRoles { code } groups { name } overrides { object { code } } manager { code } }`).
			Expect("it.directRoles.code", `["inkoper"]`).Expect("it.groups.name", `["all", "everyone", "inkoper", "south"]`).
			Expect("it.overrides.object.code", `["orders"]`).Expect("it.manager.code", `"sam"`)
		lastSummaries(s).Expect("it.nodes.summary", `["Changed organization of user tess, who joins group south",
			"Cleared the override of user tess on wiki", "Removed user tess from group shop", "Took role treasury from user tess"]`)
		s.Does("admin", `deleteUser(id: <user robot>)`, newUserIn("branch", "bea", ""))
		expectMembers(s, "north", `["hanna", "nils", "nora"]`)
		expectMembers(s, "south", `["sam", "tess"]`)
	})
}

func TestTheFirstPersonAdministersAndTheOldestManages(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", newUserIn("branch", "bot", "technical: true"), newUserIn("default", "dora", "roleIds: [<role beheerder>]"), newUserIn("default", "dirk", ""))
		s.Does("hanna", newUserIn("branch", "ann", ""))
		s.SetTime(s.Now().Add(time.Minute))
		if reply := s.ImportAs("admin", "user,organization\nbea,branch\n"); len(reply.Get("report.warnings").([]any)) != 1 {
			t.Errorf("an import into an organization without an administrator should warn: %s", reply.Body)
		}
		expectAdministrators(s, "branch", `[]`)
		expectAdministrators(s, "default", `[]`)
		s.Ask("admin", `{ user(code: "dirk") { manager { code } directRoles { code } } }`).Expect("user", `{"manager": null, "directRoles": []}`)

		managers := func(want string) {
			t.Helper()
			s.Ask("admin", `{ organization(code: "branch") { users { nodes { manager { code } } } } }`).Expect("organization.users.nodes.manager.code", want)
		}
		managers(`[null, null, null]`)
		s.Does("nora", `updateUser(id: <user bea>, input: {name: "Bea"})`, `updateUser(id: <user ann>, input: {name: "Ann"})`)
		expectAdministrators(s, "branch", `["bea"]`)
		managers(`["bea", null, "bea"]`)
		s.Ask("ann", `{ me { manager { name } } }`).Expect("me.manager.name", `"Bea"`)
		s.Client("ann").Fails(access.Forbidden, `{ me { manager { email } } }`)

		s.Does("bea", `assignRole(userId: <user ann>, roleId: <role beheerder>)`)
		expectAdministrators(s, "branch", `["ann", "bea"]`)
		managers(`[null, "ann", "ann"]`)
		s.Does("bea", `updateUser(id: <user ann>, input: {active: false})`)
		managers(`["bea", null, "bea"]`)

		s.Does("admin", `createOrganization(input: {name: "east"})`, `updateUser(id: <user nils>, input: {organizationId: <org east>})`)
		expectAdministrators(s, "east", `["nils"]`)
	})
}

func TestUpsertContact(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		contact := func(organization, id, first, last, extraStep string) string {
			return fmt.Sprintf(`upsertContact(input: {organizationId: <org %s>, contactDataId: %q, firstName: %q, lastName: %q, %s}) { code name email directRoles { code } }`,
				organization, id, first, last, extraStep)
		}
		for i, c := range [][3]string{
			{"Jane", "Doe", "jane.doe"},
			{"José", "van der Berg", "jose.vanderberg"},
			{"JANE", "Doe", "jane.doe2"},
			{"Jane", "D'Oe", "jane.doe3"},
			{"太郎", "山田", "太郎.山田"},
			{"System", "-", "system2"},
			{"?", "?", "user"},
		} {
			s.Does("nora", contact("north", fmt.Sprint(i), c[0], c[1], "roles: []")).Expect("it.code", fmt.Sprintf("%q", c[2])).Expect("it.directRoles", `[]`)
		}
		s.Does("sam", contact("south", "0", "Jane", "Doe", "roles: []")).Expect("it.code", `"jane.doe4"`)

		s.Does("nora", contact("north", "0", "Jane", "Roe", `email: "jane@example.org", roles: ["SALES", "inkoper"]`)).Expect("it.directRoles.code", `["inkoper", "sales"]`)
		again := contact("north", "0", "Jane", "Roe", `roles: ["sales"]`)
		s.Does("nora", again).Expect("it", `{"code": "jane.doe", "name": "Jane Roe", "email": "jane@example.org", "directRoles": [{"code": "sales"}]}`)
		revision := s.Model().Revision()
		s.Does("nora", again)
		if s.Model().Revision() != revision {
			t.Error("repeating a contact wrote something")
		}
		s.Does("nora", contact("north", "0", "Jane", "Roe", "email: null, roles: []")).Expect("it.email", `null`)
		s.Cannot("sam", access.NotFound, contact("south", "9", "A", "B", `roles: ["sales"]`), "sales")
		s.MayNot("nora", contact("north", "9", "A", "B", `roles: ["treasury"]`), "treasury")
		s.MayNot("nora", contact("north", "c-tess", "Tess", "T", `roles: []`), "treasury")

		first := contact("branch", "1", "Bea", "Best", `roles: ["inkoper"]`)
		s.Does("nora", first).Expect("it.directRoles.code", `["beheerder", "inkoper"]`)
		s.Does("nora", first).Expect("it.directRoles.code", `["beheerder", "inkoper"]`)
		s.Does("nora", contact("branch", "2", "Cas", "Clark", `roles: ["beheerder"]`), first).Expect("it.directRoles.code", `["inkoper"]`)
		expectAdministrators(s, "branch", `["cas.clark"]`)
	})
}

func TestSettingsRenameTheAutomation(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Does("admin", `createOrganization(input: {name: "Town", type: "gemeente"})`, `createOrganization(input: {name: "Pupils", type: "School"})`,
			newUserIn("town", "tom", ""), newUserIn("town", "tia", ""))
		expectAdministrators(s, "town", `["tom"]`)
		s.Ask("admin", `{ userGroups { nodes { name } } role(code: "chief") { withGroup grantableRoles { code } } old: role(code: "beheerder") { id } }`).
			Expect("userGroups.nodes.name", `["001", "buyer", "everyone", "owner", "pupils", "pupils_2", "teachers", "town"]`).
			Expect("role", `{"withGroup": false, "grantableRoles": [{"code": "buyer"}]}`).Expect("old", `null`)
		s.Does("tom", `assignRole(userId: <user tia>, roleId: <role buyer>)`, `assignRole(userId: <user tia>, roleId: <role chief>)`)
	}, func(setup *apitest.Setup) {
		setup.Config.RoleGroups, setup.Config.OrgAdminRole = []string{"buyer"}, "chief"
		setup.Config.TypeGroups = []string{"school=teachers", "school=pupils"}
	})
}

func TestAdministratorsCanBeSwitchedOff(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Does("admin", `createOrganization(input: {name: "Town"})`, newUserIn("town", "tom", ""), newUserIn("town", "tia", "roleIds: [<role beheerder>]"))
		expectAdministrators(s, "town", `[]`)
		expectMembers(s, "beheerder", `["tia"]`)
		s.Decides("tia cannot read sUserPage")
		s.Ask("admin", `{ user(code: "tom") { manager { code } directRoles { code } } }`).Expect("user", `{"manager": null, "directRoles": []}`)
		s.Does("admin", `unassignRole(userId: <user tia>, roleId: <role beheerder>)`)
	}, func(setup *apitest.Setup) { setup.Config.OrgAdminRole = "" })
}
