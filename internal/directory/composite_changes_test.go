package directory_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

const givenInPerson = `{ user { directRoles { code } groups { name } temporaryAccess { expiresAt } overrides { object { code } read write }
	overridesOnly accountLocked userType { code } } }`

func undoLast(s *apitest.Site, actor string) { s.Does(actor, `revert(revision: "`+s.Revision()+`")`) }

func TestARoleIsGivenToManyOrToNone(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		unknown := access.NewID().String()
		s.Cannot("admin", access.BadUserInput, `addRoleHolders(roleId: <role sales>, userIds: ["nils", "sam"])`, "user sam", "another organization")
		s.Cannot("hanna", access.NotFound, `addRoleHolders(roleId: "sales", userIds: ["nils", "sam"])`, `"sam"`)
		s.Cannot("hanna", access.NotFound, `removeRoleHolders(roleId: "sales", userIds: ["nils", "`+unknown+`"])`, unknown)
		s.Cannot("hanna", access.NotFound, `addRoleHolders(roleId: "nothing", userIds: [])`, "nothing")
		s.MayNot("hanna", `removeRoleHolders(roleId: "treasury", userIds: ["nils", "tess"])`, "user tess", "role treasury")
		s.Cannot("admin", access.LastAdmin, `removeRoleHolders(roleId: "beheerder", userIds: ["nils", "nora"])`, "nora")

		s.Does("hanna", `addRoleHolders(roleId: "sales", userIds: ["nils", "robot", "nils"], expiresAt: "2030-02-01T00:00:00Z") { impact { usersAffected } }`).
			Expect("it.impact.usersAffected", "2")
		s.Does("hanna", `removeRoleHolders(roleId: "sales", userIds: ["nils", "robot", "tess"]) { role { users { totalCount } } }`).Expect("it.role.users.totalCount", "0")
		undoLast(s, "admin")
		s.Decides("nils can read orders", "robot can read orders")
		s.SetTime(s.Now().Add(32 * 24 * time.Hour))
		s.Decides("nils cannot read orders")
	})
}

func TestOffboardingTakesAllThatWasGivenInPerson(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,roles,groups,user_type\nnils,sales|inkoper,shop,ADMIN\n", "user,object,write\nnils,vault,x\n")
		s.StoreHash("nils", apitest.BcryptOf(t, apitest.Password))
		session, _ := s.Guest().Login("nils", apitest.Password)
		program := s.As("nils")
		s.MayNot("nora", `offboardUser(id: "nils")`, "nils was not offboarded", "bypasses")

		s.Does("admin", `offboardUser(id: "nils") `+givenInPerson).Expect("it.user", `{"directRoles": [], "groups": [{"name": "everyone"}, {"name": "north"}],
			"temporaryAccess": [], "overrides": [], "overridesOnly": false, "accountLocked": true, "userType": {"code": "001"}}`)
		offboarded := s.Revision()
		apitest.WritesNothing(t, s.Client("admin"), func() { s.Does("admin", `offboardUser(id: "nils")`) })

		invitation := s.Does("admin", `issueUpdateToken(userId: "nils")`).String("it")
		late := s.As("nils")
		s.Does("nora", `offboardUser(id: "nils")`)
		s.Guest().Fails(access.Unauthenticated, apitest.RedeemMutation(invitation))
		s.Ask("admin", `{ user(code: "nils") { apiTokens { id } } }`).Expect("user.apiTokens", "[]")

		s.Does("admin", `revert(revision: "`+offboarded+`")`)
		s.Ask("admin", `{ user(code: "nils") { enabled directRoles { code } overrides { write } userType { code } } }`).Expect("user",
			`{"enabled": true, "directRoles": [{"code": "inkoper"}, {"code": "sales"}], "overrides": [{"write": true}], "userType": {"code": "ADMIN"}}`)
		for _, client := range []*apitest.Client{session, program, late} {
			client.Fails(access.Unauthenticated, apitest.WhoAmI)
		}
	})
}

func TestOffboardingNeedsTheRightsOfDoingItByHand(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("role,shared\nkeys,true\n", "role,object,read\nkeys,vault,x\n", "group,role\nowner,keys\n", "group,user\nfinance,robot\n",
			"user,object,write\nnils,vault,x\nnils,orders,x\n")
		s.MayNot("nora", `offboardUser(id: "nora")`, "yourself")
		s.Cannot("admin", access.BadUserInput, `offboardUser(id: "guest")`, "built in")
		s.Cannot("admin", access.LastAdmin, `offboardUser(id: "nora")`)
		s.MayNot("hanna", `offboardUser(id: "tess")`, "role treasury")
		s.MayNot("hanna", `offboardUser(id: "robot")`, "group finance")
		s.MayNot("hanna", `offboardUser(id: "nils")`, "They have overrides", "read on sAclEntryPage")
		s.Does("admin", `updateUser(id: "nora", input: {accountLocked: true})`)
		s.MayNot("hanna", `offboardUser(id: "nora")`, "You cannot change nora")
		undoLast(s, "admin")
		delete(s.Clients, "nora")

		// Clearing the one on vault would give read to an owner, which nora cannot.
		s.Does("nora", `offboardUser(id: "nils") `+givenInPerson).Expect("it.user.overrides", `[{"object": {"code": "vault"}, "read": false, "write": false}]`)
		apitest.WritesNothing(t, s.Client("admin"), func() { s.Does("hanna", `offboardUser(id: "nils")`) })
	})
}

func TestCopyingAccessAddsAndNeverShortens(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,role,expires_at\nnils,sales,2031-01-01\nnils,hr,2033-01-01\nnils,inkoper,2030-01-02\ntess,sales,2032-01-01\ntess,hr,2031-01-01\nnils,treasury,2031-01-01\n",
			"group,user,expires_at\nshop,nils,2034-01-01\n", "user,object,read,write\nnils,orders,x,\nnils,vault,,\ntess,orders,,x\n")
		s.Does("admin", `updateUser(id: "nils", input: {overridesOnly: true, userTypeId: "ADMIN"})`)
		s.SetTime(s.Now().Add(48 * time.Hour))
		s.Cannot("admin", access.BadUserInput, `copyAccess(fromUserId: "nils", toUserId: "sam")`, "another organization than the user sam")
		s.Cannot("admin", access.BadUserInput, `copyAccess(fromUserId: "nils", toUserId: "nils")`, "two different users")
		s.Cannot("sam", access.NotFound, `copyAccess(fromUserId: "nils", toUserId: "sam")`)
		s.MayNot("nora", `copyAccess(fromUserId: "tess", toUserId: "robot")`, "role treasury")

		s.Does("admin", `copyAccess(fromUserId: "nils", toUserId: "tess") `+givenInPerson).Expect("it.user", `{
			"directRoles": [{"code": "hr"}, {"code": "sales"}, {"code": "treasury"}], "groups": [{"name": "everyone"}, {"name": "north"}, {"name": "shop"}],
			"temporaryAccess": [{"expiresAt": "2033-01-01T00:00:00Z"}, {"expiresAt": "2032-01-01T00:00:00Z"}, {"expiresAt": "2034-01-01T00:00:00Z"}],
			"overrides": [{"object": {"code": "orders"}, "read": true, "write": true}, {"object": {"code": "vault"}, "read": false, "write": false}],
			"overridesOnly": true, "accountLocked": false, "userType": {"code": "001"}}`)
		undoLast(s, "admin")
		s.Decides("tess can read vault", "tess cannot read orders")

		s.Load("user,role\nrobot,sales\n", "user,object,read\nrobot,orders,\n")
		s.MayNot("hanna", `copyAccess(fromUserId: "robot", toUserId: "hanna")`, "read on sAclEntryPage")
	})
}

func TestACopiedRoleHasTheEntriesAndNoHolders(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("role,organization,object,read,actions\nhr,north,wiki,x,\nhr,north,orders,x,\nsales,north,orders,x,approve\n")
		const shown = `{ organization { code } aclEntries { nodes { object { code } actions } } grantableRoles { code } users { totalCount } }`
		s.Cannot("admin", access.BadUserInput, `copyRole(id: <role hr>, input: {code: "copy"})`, "object wiki belongs to another organization")
		s.Cannot("admin", access.BadUserInput, `copyRole(id: <role hr>, input: {code: "copy", shared: true})`, "only to shared records", "wiki")
		s.Cannot("nora", access.AlreadyExists, `copyRole(id: "hr", input: {code: "sales"})`)
		s.Cannot("nora", access.NotFound, `copyRole(id: "copy", input: {code: "copy"})`)
		s.MayNot("nora", `copyRole(id: "treasury", input: {code: "copy"})`, "treasury was not copied", "on vault")
		s.MayNot("nora", `copyRole(id: "hr", input: {code: "copy"})`, "role sales grants more")

		s.Does("admin", `copyRole(id: <role hr>, input: {code: "copy", organizationId: "north"}) `+shown).Expect("it", `{"organization": {"code": "north"},
			"aclEntries": {"nodes": [{"object": {"code": "orders"}, "actions": []}, {"object": {"code": "wiki"}, "actions": []}]},
			"grantableRoles": [{"code": "sales"}], "users": {"totalCount": 0}}`)
		undoLast(s, "admin")
		s.Does("admin", `copyRole(id: <role sales>, input: {code: "sales"}) `+shown).Expect("it.organization.code", `"default"`).Expect("it.aclEntries.nodes.actions", `[["approve"]]`)
		s.Does("nora", `copyRole(id: "beheerder", input: {code: "copy"}) `+shown).Expect("it.organization.code", `"north"`).Expect("it.grantableRoles.code", `["beheerder", "inkoper"]`)
	})
}

func TestARefusalReachesEveryRoleOfACycleAndNamesOnlyItsCause(t *testing.T) {
	t.Parallel()
	s := apitest.NewSite(t, apitest.Start(t, apitest.Migrated.SQLite(t)))
	s.LoadNorth()
	rows := []string{"role,organization,grantable_roles", "lesser,north,", "loop_a,north,loop_b", "loop_b,north,loop_a", "link50,north,link0|inkoper"}
	for i := range 50 {
		rows = append(rows, fmt.Sprintf("link%d,north,loop_a|link%d", i, i+1))
	}
	s.Load(strings.Join(rows, "\n"), "role,organization,object,read,write,administer\nlesser,north,sRolePage,x,,x\nlesser,north,sUserPage,x,x,\n",
		"user,role\nnils,lesser\n")
	s.Ask("nils", `{ links: givableRoles(search: "link") { totalCount } loops: givableRoles(search: "loop") { totalCount } }`).
		Expect("links.totalCount", "0").Expect("loops.totalCount", "2")
	s.MayNot("nils", `assignRole(userId: "robot", roleId: "link7")`,
		"The role link7 lets its holders give more than you can. You cannot give or take the role inkoper")
}

func TestCompositeChangesShowAndDoNoMoreThanThePagesAllow(t *testing.T) {
	t.Parallel()
	s := apitest.NewSite(t, apitest.Start(t, apitest.Migrated.SQLite(t)))
	s.LoadNorth()
	s.Load("role,organization,object,read,write,create\nwriter,north,sUserPage,x,x,\ncopier,north,sRolePage,x,,x\ncopier,north,sAclEntryPage,x,x,\n",
		"role,organization,grantable_roles\nwriter,north,\ncopier,north,\nlister,north,copier\n", "user,role\nnils,writer\nrobot,copier\n")
	s.MayNot("nils", `removeRoleHolders(roleId: "treasury", userIds: [])`, "sRolePage")
	s.MayNot("robot", `copyRole(id: "lister", input: {code: "mine"})`, "write", "sRolePage")
}
