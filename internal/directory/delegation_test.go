package directory_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestATenantsAdministratorGetsThroughTheDay(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("nora",
			`createRole(input: {code: "editor", withGroup: true})`,
			`saveAclMatrix(roleId: <role editor>, rows: [{objectId: <object orders>, read: true, write: true}, {objectId: <object wiki>, delete: true}])`,
			`updateRole(id: <role editor>, input: {code: "author"})`,
			`createUserGroup(input: {name: "writers"})`,
			`saveUserGroupRoles(groupId: <group writers>, roleIds: [<role author>])`,
			`saveSubgroups(groupId: <group writers>, subgroupIds: [<group shop>])`,
			`createUser(input: {code: "wim", name: "Wim", password: "first password", groupIds: [<group shop>], roleIds: [<role inkoper>]})`,
			`assignRole(userId: <user nils>, roleId: <role author>, expiresAt: "2030-02-01T00:00:00Z")`,
			`setUserOverride(userId: <user wim>, row: {objectId: <object orders>, read: true})`,
			`saveGrantableRoles(roleId: <role hr>, roleIds: [<role sales>, <role author>])`,
			`createUser(input: {code: "bea", name: "Bea", organizationId: <org branch>})`,
			`createApiToken(userId: <user robot>, name: "sync")`,
		)
		s.Decides("wim can delete wiki", "wim cannot write orders", "nils can write orders", "bea can write sUserPage")
		s.Guest().Login("wim", "first password")
		s.Ask("nora", `{ explain(user: "wim", permission: "delete", object: "wiki") { paths { groups { name } } }
			history(filter: {actor: "nora", entityId: <user wim>}, first: 1) { nodes { operation } } }`).
			Expect("explain.paths.0.groups.name", `["shop", "writers"]`).Expect("history.nodes.operation", `["setUserOverride"]`)

		s.Does("nora",
			`clearUserOverride(userId: <user wim>, objectId: <object orders>)`,
			`revokeSessions(userId: <user wim>)`,
			`updateUser(id: <user wim>, input: {accountLocked: true})`,
			`updateUser(id: <user wim>, input: {accountLocked: false, email: "wim@example.org"})`,
			`updateUser(id: <user wim>, input: {organizationId: <org branch>})`,
			// She can end access that she could never give.
			`updateUser(id: <user tess>, input: {active: false})`, `deleteUser(id: <user tess>)`, `deleteUser(id: <user hanna>)`,
			`deleteUserGroup(id: <group writers>)`, `deleteRole(id: <role author>)`,
		)
		s.MayNot("nora", `createOrganization(input: {name: "x", parentId: <org north>})`, "create on sOrganizationPage")
		s.MayNot("nora", `saveAclMatrix(roleId: <role sales>, rows: [{objectId: <object vault>, read: true}])`, "read on vault")
		s.MayNot("nora", `assignRole(userId: <user nils>, roleId: <role treasury>)`, "treasury", "read, write on vault")
		s.MayNot("nora", `saveAclMatrix(roleId: <role inkoper>, rows: [{objectId: <object orders>, read: true}])`, "global_supervisor", "inkoper")

		// Another tenant's keys are not in her way, and she can hand over her office.
		s.Does("sam", `createRole(input: {code: "sales"})`, `createUserGroup(input: {name: "shop"})`)
		s.Does("nora", `assignRole(userId: <user nils>, roleId: <role beheerder>)`, `unassignRole(userId: <user nora>, roleId: <role beheerder>)`)
		s.Decides("nils can write sUserPage", "nora cannot write sUserPage")
	})
}

func TestAClerkGetsThroughTheDay(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Ask("hanna", `{ userTypes { code } organizations { nodes { code } } users(filter: {search: "tess"}) { nodes { effectiveRoles { code } } } }`).
			Expect("organizations.nodes.code", `["branch", "north"]`).Expect("users.nodes.0.effectiveRoles.code", `["treasury"]`)
		invitation := s.Does("hanna",
			`createUser(input: {code: "wim", name: "Wim", validFrom: "2030-01-02T00:00:00Z", roleIds: [<role sales>]})`,
			`issueUpdateToken(userId: <user wim>)`).String("it")
		s.Guest().Do(apitest.RedeemMutation(invitation))
		s.SetTime(s.Now().Add(48 * time.Hour))
		s.Guest().Login("wim", "my own password")
		s.Does("hanna",
			`addGroupMembers(groupId: <group shop>, userIds: [<user nils>, <user tess>])`,
			`saveUserRoles(userId: <user tess>, roleIds: [<role treasury>, <role sales>])`,
			`updateUser(id: <user tess>, input: {name: "Tess de Vries", validTo: "2030-06-01T00:00:00Z"})`,
			`updateUser(id: <user wim>, input: {code: "wim.b", password: "another password"})`,
			`upsertContact(input: {contactDataId: "7", organizationId: <org north>, firstName: "Ann", lastName: "Lee", roles: ["sales"]})`,
			`updateUser(id: <user wim.b>, input: {archived: true})`, `deleteUser(id: <user robot>)`,
		)
		s.Decides("nils can read orders", "ann.lee can read orders", "wim.b cannot read orders", "hanna cannot read orders")

		s.MayNot("hanna", `createRole(input: {code: "x"})`, "create on sRolePage")
		s.MayNot("hanna", `setUserOverride(userId: <user nils>, row: {objectId: <object wiki>, read: true})`, "write on sAclEntryPage")
		s.MayNot("hanna", `assignRole(userId: <user nils>, roleId: <role treasury>)`, "treasury", "grantableRoles", "administer on sRolePage")
		s.MayNot("hanna", `updateUser(id: <user nora>, input: {accountLocked: true})`, "nora", " on s")
		s.MayNot("hanna", `updateUser(id: <user tess>, input: {validTo: null})`, "treasury")
		s.MayNot("hanna", `updateUser(id: <user nils>, input: {userTypeId: <type ADMIN>})`, "bypasses")
		s.MayNot("hanna", `updateUser(id: <user hanna>, input: {allowMultiLogin: false})`, "your own")
		for _, joining := range []string{
			`addGroupMembers(groupId: <group operators>, userIds: [<user hanna>])`,
			`saveUserGroups(userId: <user hanna>, groupIds: [<group operators>])`,
			`createUser(input: {code: "mole", name: "Mole", groupIds: [<group operators>]})`,
			`saveSubgroups(groupId: <group operators>, subgroupIds: [<group north>])`,
		} {
			s.MayNot("hanna", joining, "operators", "sys_ope")
		}
	})
}

func TestABackendChecksEveryTenantAndReadsNone(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,technical,roles\nbackend,true,global_checker\n")
		s.Ask("backend", `{
			canAll(checks: [{user: "tess", permission: "read", object: "vault"}, {user: "sam", permission: "read", object: "vault"}, {user: "sam", permission: "read", object: "orders"}])
			access(user: "tess") { enabled effectiveRoles { code organization { code } } permissions { object { code } } }
			explain(user: <user tess>, permission: "write", object: "vault") { reason }
			whoCan(permission: "write", object: "orders") { nodes { code } } }`).
			Expect("canAll", `[true, false, true]`).Expect("access.effectiveRoles", `[{"code": "treasury", "organization": {"code": "north"}}]`).
			Expect("access.permissions.object.code", `["vault"]`).Expect("explain.reason", `"ROLE_GRANT"`).
			Expect("whoCan.nodes.code", `["nora", "sam", "supervisor"]`)
		s.Does("backend", `createApiToken(userId: <user backend>, name: "next")`)
		s.MayNot("backend", `assignRole(userId: <user backend>, roleId: <role sys_ope>)`, "write on sUserPage")
		backend := s.Client("backend")
		if reply := backend.Fails(access.Forbidden, `{ users { totalCount } }`); !strings.Contains(reply.Body, "read on sUserPage") {
			t.Errorf("the refusal does not name the right: %s", reply.Body)
		}

		// Rights on the pages count in its own scope only, also for what decisions lead to.
		s.Does("admin", `assignRole(userId: <user backend>, roleId: <role sys_ope>)`, `addGroupMembers(groupId: <group shop>, userIds: [<user nils>])`)
		s.Ask("backend", `{ user(code: "tess") { id } }`).Expect("user", `null`)
		backend.Fails(access.Forbidden, `{ whoCan(permission: "read", object: "vault") { nodes { email } } }`)
		for _, relation := range []string{"aclEntries { totalCount }", "aclMatrix { nodes { read } }", "grantableRoles { code }"} {
			backend.Fails(access.Forbidden, `{ access(user: "tess") { effectiveRoles { `+relation+` } } }`)
		}
		throughGroup := `{ explain(user: "nils", permission: "read", object: "orders") { paths { groups { %s } } } }`
		backend.Fails(access.Forbidden, fmt.Sprintf(throughGroup, "parents { name }"))
		backend.Do(fmt.Sprintf(throughGroup, `members { totalCount } roleMatrix(search: "sys_ope") { nodes { editable } }`)).
			Expect("explain.paths.0.groups.0", `{"members": {"totalCount": 0}, "roleMatrix": {"nodes": [{"editable": false}]}}`)
		s.Cannot("backend", access.NotFound, `deleteUser(id: <user tess>)`)
	})
}

func TestKeysCannotBeUsedToBorrowAccess(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		// An application that passed this code to a check would be told the rights of the user with that id.
		for _, code := range []string{s.ID("user", "tess"), strings.ToUpper(s.ID("user", "supervisor")), "(operator)", "System"} {
			s.Cannot("hanna", access.AlreadyExists, fmt.Sprintf(`createUser(input: {code: %q, name: "x"})`, code))
			s.Cannot("hanna", access.AlreadyExists, fmt.Sprintf(`updateUser(id: <user hanna>, input: {code: %q})`, code))
		}
		s.Does("hanna", `createUser(input: {code: "3f2b8c1e-5a4d-4e6f-9b7a-0c1d2e3f4a5b", name: "From another system"})`)

		// The next synchronization would give treasury to whoever had these keys.
		s.MayNot("hanna", `updateUser(id: <user tess>, input: {contactDataId: null})`, "treasury")
		s.MayNot("hanna", `updateUserGroup(id: <group finance>, input: {name: "interns"})`, "treasury")
		s.MayNot("nora", `updateRole(id: <role treasury>, input: {code: "intern"})`, "vault")
		s.ImportAs("hanna", "user,external_id\ntess,e-1\n").Expect("report.applied", `false`)
		s.ImportAs("hanna", "user,external_id\nnils,e-1\n").Expect("report.applied", `true`)

		s.Does("hanna",
			`updateUserGroup(id: <group finance>, input: {description: "Pays"})`, `updateUserGroup(id: <group shop>, input: {name: "store"})`,
			`updateUser(id: <user nils>, input: {contactDataId: "1"})`, `updateUser(id: <user nils>, input: {contactDataId: "2"})`)
		s.Load("role,organization,object,create,write\nhr,north,sRolePage,x,x\n")
		s.Does("admin", `updateRole(id: <role sales>, input: {withGroup: true})`, `saveUserGroupRoles(groupId: <group sales>, roleIds: [<role treasury>])`)
		s.MayNot("hanna", `updateRole(id: <role sales>, input: {code: "intern"})`, "treasury")
		s.Does("hanna", `createRole(input: {code: "tpyo"})`, `updateRole(id: <role tpyo>, input: {code: "typo"})`)
	})
}

func TestRestrictionsCannotBeShedInSeveralSteps(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		// The role lists itself as grantable, which must not get a restricted administrator an unrestricted second account.
		s.Does("admin", `setUserOverride(userId: <user nora>, row: {objectId: <object orders>, read: true})`)
		s.MayNot("nora", `assignRole(userId: <user nils>, roleId: <role beheerder>)`, "override", "orders")
		s.MayNot("nora", `clearUserOverride(userId: <user nora>, objectId: <object orders>)`, "your own")
		s.Does("nora", `assignRole(userId: <user nils>, roleId: <role inkoper>)`)
		s.Does("admin", `clearUserOverride(userId: <user nora>, objectId: <object orders>)`)

		s.Does("admin", `assignRole(userId: <user nora>, roleId: <role treasury>, expiresAt: "2030-01-02T00:00:00Z")`)
		for _, keeping := range []string{
			`assignRole(userId: <user nora>, roleId: <role treasury>)`,
			`saveUserGroupRoles(groupId: <group north>, roleIds: [<role treasury>])`,
			`saveGrantableRoles(roleId: <role sales>, roleIds: [<role treasury>])`,
			`saveAclMatrix(roleId: <role sales>, rows: [{objectId: <object vault>, read: true}])`,
			`setUserOverride(userId: <user nils>, row: {objectId: <object vault>, read: true})`,
			`updateUser(id: <user tess>, input: {password: "now it is mine"})`,
		} {
			s.MayNot("nora", keeping, "without expiry")
		}

		s.Does("nora",
			`updateUser(id: <user tess>, input: {accountLocked: true, active: false})`,
			`setUserOverride(userId: <user tess>, row: {objectId: <object vault>})`)
		s.MayNot("nora", `updateUser(id: <user tess>, input: {active: true})`, "treasury")
		s.MayNot("nora", `updateUser(id: <user tess>, input: {email: "nora@example.org"})`, "treasury")
		s.MayNot("nora", `clearUserOverride(userId: <user tess>, objectId: <object vault>)`, "vault")
		s.MayNot("nora", `saveAclMatrix(roleId: <role treasury>, rows: [{objectId: <object vault>}])`, "vault")
	})
}

func TestEveryWayOfBringingAccessBackNeedsAllOfIt(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		for _, c := range [][2]string{
			{"accountLocked: true", "accountLocked: false"},
			{"active: false", "active: true"},
			{"validated: false", "validated: true"},
			{"archived: true", "archived: false"},
			{"overridesOnly: true", "overridesOnly: false"},
			{`validFrom: "2030-03-01T00:00:00Z"`, "validFrom: null"},
			{`validTo: "2030-04-01T00:00:00Z"`, `validTo: "2030-05-01T00:00:00Z"`},
			{`name: "T"`, `code: "t"`},
			{`name: "U"`, "organizationId: <org branch>"},
		} {
			s.Does("nora", `updateUser(id: <user tess>, input: {`+c[0]+`})`)
			s.MayNot("nora", `updateUser(id: <user tess>, input: {`+c[1]+`})`, "treasury")
		}

		// A new or moved user gets the roles of the organization's group, of everyone and of owner.
		s.Load("role,shared\nbase,true\nbanker,true\n", "role,object,read\nbase,vault,x\n")
		s.Does("admin", `saveUserGroupRoles(groupId: <group branch>, roleIds: [<role banker>])`)
		s.MayNot("nora", newUserIn("branch", "bea", ""), "banker")
		s.MayNot("nora", `updateUser(id: <user nils>, input: {organizationId: <org branch>})`, "banker")
		s.Does("admin", `setUserOverride(userId: <user hanna>, row: {objectId: <object vault>})`)
		for _, group := range []string{"everyone", "owner"} {
			s.Does("admin", `saveUserGroupRoles(groupId: <group `+group+`>, roleIds: [<role base>])`)
			s.Does("nora", newUserIn("north", "in_"+group, ""))
			s.MayNot("hanna", newUserIn("north", "mole", ""), "override", "vault")
			s.MayNot("hanna", `issueUpdateToken(userId: <user nils>)`, "override", "vault")
			s.Does("admin", `saveUserGroupRoles(groupId: <group `+group+`>, roleIds: [])`)
		}

		s.Load("user,overrides_only,roles\nhanna,true,treasury\n", "user,object,write\nhanna,sUserPage,x\n")
		s.Does("admin", `clearUserOverride(userId: <user hanna>, objectId: <object vault>)`)
		s.MayNot("hanna", `assignRole(userId: <user nils>, roleId: <role treasury>)`, "override", "vault")
	})
}

func TestNoRightOnAPageReachesSharedRecordsOrAcrossOrganizations(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,role\nnora,sys_ope\n", "group,shared\nall,true\n", "user_type,description\nspare,Unused\n")
		for _, change := range []string{
			`deleteUserGroup(id: <group all>)`, `deleteUserType(id: <type spare>)`, `deleteAclObject(id: <object vault>)`, `deleteOrganization(id: <org north>)`,
			`updateOrganization(id: <org branch>, input: {parentId: null})`, `updateRole(id: <role sales>, input: {shared: true})`,
		} {
			s.MayNot("nora", change, "global_supervisor")
		}
		s.Cannot("nora", access.BadUserInput, `createAclObject(input: {code: "x", organizationId: <org branch>, parentId: <object wiki>})`, "another organization")
		s.Cannot("admin", access.BadUserInput, `updateRole(id: <role hr>, input: {shared: true})`, "sales")
	})
}

func TestOnlyTheOperatorsOrganizationPublishesClasses(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,roles\nbuild,sys_ope\n", "user,role\nnora,sys_ope\n")
		publish := `publishClasses(source: "shop", classNames: ["shop.OrderPage"])`
		s.MayNot("nora", publish, "default")
		s.Does("build", publish).Expect("it", `1`)
	})
}

func TestEditableAgreesWithTheSave(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("group,shared\nall,true\n", "group,user\nfinance,tess\nshop,tess\nall,tess\n")
		s.Does("admin", `updateRole(id: <role sales>, input: {withGroup: true})`, `saveUserGroupRoles(groupId: <group sales>, roleIds: [<role treasury>])`)
		verdicts := map[bool]int{}
		agree := func(actor string, editable bool, field string) {
			t.Helper()
			verdicts[editable]++
			if reply := s.Client(actor).Try(s.Mutation(field)); reply.Code() != map[bool]access.Code{false: access.Forbidden}[editable] {
				t.Errorf("%s: editable is %v, and %s gave %s", actor, editable, field, reply.Body)
			}
		}
		for _, actor := range []string{"nora", "hanna"} {
			for _, m := range []struct{ holder, matrix, box, save string }{
				{"user(id: <user tess>)", "roleMatrix", "role", "saveUserRoles(userId: <user tess>, roleIds"},
				{"user(id: <user tess>)", "groupMatrix", "group", "saveUserGroups(userId: <user tess>, groupIds"},
				{"userGroup(id: <group finance>)", "roleMatrix", "role", "saveUserGroupRoles(groupId: <group finance>, roleIds"},
				{"userGroup(id: <group all>)", "roleMatrix", "role", "saveUserGroupRoles(groupId: <group all>, roleIds"},
			} {
				query := fmt.Sprintf(`{ it: %s { m: %s { nodes { checked editable box: %s { id ... on Node { ... on UserGroup { kind } } } } } } }`, m.holder, m.matrix, m.box)
				for _, node := range s.Ask(actor, query).Get("it.m.nodes").([]any) {
					choice := node.(apitest.Vars)
					box := choice["box"].(apitest.Vars)
					flipped := map[any]string{false: fmt.Sprintf("%q", box["id"])}[choice["checked"]]
					save := fmt.Sprintf(`%s: [%s], among: [%q], dryRun: true)`, m.save, flipped, box["id"])
					if box["kind"] == nil || box["kind"] == "MANUAL" {
						agree(actor, choice["editable"].(bool), save)
						continue
					}
					s.Does(actor, save+" { impact { usersAffected } }").Expect("it.impact.usersAffected", `0`)
					if choice["editable"] != false {
						t.Errorf("the automatic group %v is editable", box)
					}
				}
			}
		}
		for _, role := range []string{"sales", "inkoper"} {
			rows := s.Ask("nora", `{ role(id: <role `+role+`>) { aclMatrix { edges { editable node { read write create delete administer object { id code } } } } } }`)
			for _, edge := range rows.Get("role.aclMatrix.edges").([]any) {
				row := edge.(apitest.Vars)["node"].(apitest.Vars)
				for _, flipped := range []string{"read", "write", "administer"} {
					var flags string
					for _, flag := range access.FlagNames {
						flags += fmt.Sprintf(", %s: %v", flag, row[flag].(bool) != (flag == flipped))
					}
					agree("nora", strings.Contains(fmt.Sprint(edge.(apitest.Vars)["editable"]), flipped),
						fmt.Sprintf(`saveAclMatrix(roleId: <role %s>, rows: [{objectId: %q%s}], dryRun: true)`, role, row["object"].(apitest.Vars)["id"], flags))
				}
			}
		}
		if verdicts[true] < 20 || verdicts[false] < 20 {
			t.Errorf("too few boxes of one sort to show agreement: %v", verdicts)
		}
	})
}
