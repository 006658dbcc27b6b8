package directory_test

import (
	"fmt"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestARestrictionPromotesNobody(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,organization,user_type,roles,contact_data_id\nstayer,branch,,,\nroot,branch,ADMIN,,\nbuyer,branch,,inkoper,c1\n")
		for i, restriction := range []string{
			`accountLocked: true`, `active: false`, `validated: false`, `archived: true`, `overridesOnly: true`, `allowMultiLogin: false`,
			`validTo: "2029-01-01T00:00:00Z"`, `validTo: "2031-01-01T00:00:00Z"`, `validFrom: "2031-01-01T00:00:00Z"`,
		} {
			s.Load(fmt.Sprintf("user,organization\nleaver%d,branch\n", i))
			restrict := fmt.Sprintf(`updateUser(id: <user leaver%d>, input: {name: "Gone", %s}) { directRoles { code } }`, i, restriction)
			s.Does("admin", restrict, restrict).Expect("it.directRoles", `[]`)
		}
		s.Does("admin", `updateUser(id: <user leaver0>, input: {description: "left in March"})`, `deleteUser(id: <user leaver0>)`,
			`updateUser(id: <user root>, input: {userTypeId: <type 001>})`, newUserIn("branch", "late", "accountLocked: true"),
			`upsertContact(input: {organizationId: <org branch>, contactDataId: "c1", lastName: "Buyer", roles: []})`)
		expectAdministrators(s, "branch", `[]`)
		s.Does("admin", `updateUser(id: <user late>, input: {accountLocked: false})`)
		expectAdministrators(s, "branch", `["late"]`)
	})
}

func TestAnUpdateTokenDiesWithTheAddressThatItWasFor(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		update := func(input string) func(string) {
			return func(user string) { s.Does("admin", `updateUser(id: <user `+user+`>, input: {`+input+`})`) }
		}
		for i, c := range []struct {
			change func(user string)
			want   access.Code
		}{
			{update(`name: "Another spelling", validated: true`), ""},
			{update(`email: "right@example.org"`), access.Unauthenticated},
			{update(`email: null`), access.Unauthenticated},
			{update(`code: "right@example.org"`), access.Unauthenticated},
			{update(`organizationId: <org south>`), access.Unauthenticated},
			{update(`accountLocked: true`), access.Unauthenticated},
			{update(`contactDataId: "somebody else"`), access.Unauthenticated},
			{func(user string) { s.Load("user,email\n" + user + ",right@example.org\n") }, access.Unauthenticated},
			{func(user string) {
				s.Does("admin", `upsertContact(input: {organizationId: <org north>, contactDataId: "`+user+`", firstName: "A", email: "right@example.org", roles: []})`)
			}, access.Unauthenticated},
		} {
			user := fmt.Sprint("invited", i)
			s.Does("admin", newUserIn("north", user, `email: "wrong@example.org", validated: false, contactDataId: "`+user+`"`))
			token := s.Does("admin", `issueUpdateToken(userId: <user `+user+`>)`).String("it")
			c.change(user)
			reply := s.Guest().Try(`mutation($t: String!) { redeemUpdateToken(token: $t, password: "chosen by the holder") }`, apitest.Vars{"t": token})
			if reply.Code() != c.want {
				t.Errorf("after change %d: %s", i, reply.Body)
			}
		}
	})
}

func TestALeaverGoesBesideSomeoneWhoHasBeenDeleted(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("nora", `addGroupMembers(groupId: <group shop>, userIds: [<user nils>, <user hanna>])`)
		deleted := `"` + s.Does("nora", `deleteUser(id: <user robot>) { id }`).String("it.id") + `"`
		s.Cannot("nora", access.NotFound, `removeGroupMembers(groupId: <group shop>, userIds: [`+deleted+`, <user sam>])`)
		s.Does("nora", `removeGroupMembers(groupId: <group shop>, userIds: [`+deleted+`, <user sam>, <user nils>])`)
		expectMembers(s, "shop", `["hanna"]`)
	})
}

func TestAnAccountCanBeEndedBeforeItBegins(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("nora", newUserIn("north", "hired", `validFrom: "2030-03-01T00:00:00Z"`))
		s.Cannot("nora", access.BadUserInput, `updateUser(id: <user hired>, input: {validTo: "2030-02-01T00:00:00Z"})`, "after validFrom")
		s.Does("nora", `updateUser(id: <user hired>, input: {validTo: "2030-01-01T00:00:00Z"}) { validFrom validTo enabled }`).
			Expect("it", `{"validFrom": "2030-03-01T00:00:00Z", "validTo": "2030-01-01T00:00:00Z", "enabled": false}`)
	})
}
