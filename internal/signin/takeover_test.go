package signin_test

import (
	"fmt"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestWhoMaySetSecrets(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load(
			"role,organization\nhelpdesk,north\n", "role,object,read,write\nhelpdesk,sUserPage,x,x\n",
			"user,organization,roles,user_type,technical\nhelga,north,helpdesk,,\nroot,north,,ADMIN,true\nspecial,north,,,true\n"+
				"checker,north,global_checker,,true\nbanker,north,treasury,,true\ndora,default,sys_ope,,\n",
			"user,object,read\nspecial,vault,x\n",
		)
		for _, takeover := range []string{
			`updateUser(id: <user %s>, input: {password: "now it is mine"})`, `issueUpdateToken(userId: <user %s>)`, `createApiToken(userId: <user %s>, name: "x")`,
		} {
			of := func(user string) string { return fmt.Sprintf(takeover, user) }
			s.Does("nora", of("robot"))
			s.MayNot("helga", of("robot"), "administer on sUserPage")
			s.MayNot("nora", of("banker"), "treasury")
			s.MayNot("nora", of("special"), "read on vault")
			s.MayNot("nora", of("root"), "bypasses")
			s.MayNot("nora", of("checker"), "global_checker")
			s.MayNot("dora", of("supervisor"), "built-in")
			s.Cannot("sam", access.NotFound, of("robot"))
			s.Does("admin", of("banker"))
		}
		s.MayNot("nora", `createApiToken(userId: <user nils>, name: "x")`, "technical")
		s.Does("nils", `createApiToken(userId: <user nils>, name: "mine")`)
		s.MayNot("helga", `revokeSessions(userId: <user nils>)`, "administer on sUserPage")
		brief := s.Does("nils", `createApiToken(userId: <user nils>, name: "brief", expiresAt: "2030-01-02T00:00:00Z") { token }`).String("it.token")
		apitest.NewClient(t, s.URL, brief).Fails(access.Forbidden, s.Mutation(`createApiToken(userId: <user nils>, name: "lasting")`))
		s.MayNot("hanna", `revokeSessions(userId: <user nora>)`, "nora")
		s.Does("hanna", `revokeSessions(userId: <user tess>)`)

		// A role given in the same request does not put the new account out of its maker's reach.
		s.Does("admin", `saveGrantableRoles(roleId: <role hr>, roleIds: [<role beheerder>])`)
		s.Does("hanna", `createUser(input: {code: "bea", name: "Bea", organizationId: <org branch>, password: "first password"}) { directRoles { code } }`).
			Expect("it.directRoles.code", `["beheerder"]`)
	})
}

func TestAnUpdateTokenIsCheckedAgainWhenRedeemed(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		for i, meanwhile := range []string{
			`assignRole(userId: <user invitee%d>, roleId: <role treasury>)`,
			`addGroupMembers(groupId: <group operators>, userIds: [<user invitee%d>])`,
			`updateUser(id: <user invitee%d>, input: {userTypeId: <type ADMIN>})`,
			`updateUser(id: <user invitee%d>, input: {organizationId: <org south>})`,
			`unassignRole(userId: <user issuer%d>, roleId: <role account_management>)`,
			`updateUser(id: <user issuer%d>, input: {accountLocked: true})`,
			`deleteUser(id: <user issuer%d>)`,
		} {
			s.Load(fmt.Sprintf("user,organization,roles\nissuer%d,north,account_management\ninvitee%[1]d,north,\n", i))
			token := s.Does(fmt.Sprint("issuer", i), fmt.Sprintf(`issueUpdateToken(userId: <user invitee%d>)`, i)).String("it")
			s.Does("admin", fmt.Sprintf(meanwhile, i))
			s.Guest().Fails(access.Unauthenticated, apitest.RedeemMutation(token))
			s.Ask("admin", fmt.Sprintf(`{ user(code: "invitee%d") { hasPassword } }`, i)).Expect("user.hasPassword", `false`)
		}

		token := s.Does("hanna", `issueUpdateToken(userId: <user nils>)`).String("it")
		s.Does("admin", `assignRole(userId: <user nils>, roleId: <role sales>)`)
		s.Guest().Do(apitest.RedeemMutation(token))
		s.Guest().Login("nils", "my own password")
	})
}
