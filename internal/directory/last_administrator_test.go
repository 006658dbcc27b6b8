package directory_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func TestTheLastGlobalSupervisorStays(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		stepDown := `unassignRole(userId: <user admin>, roleId: <role global_supervisor>)`
		// None of these could take over for good.
		s.Load(
			"user,locked,valid_to,roles\nlocked,true,,global_supervisor\nleaving,,2031-01-01,global_supervisor\nguest,,,global_supervisor\nsupervisor,,,global_supervisor\n",
			"user,role,expires_at\nnils,global_supervisor,2031-01-01\n",
		)
		for _, change := range []string{
			stepDown, `saveUserRoles(userId: <user admin>, roleIds: [], dryRun: true)`,
			`assignRole(userId: <user admin>, roleId: <role global_supervisor>, expiresAt: "2031-01-01T00:00:00Z")`,
			`updateUser(id: <user admin>, input: {accountLocked: true})`, `updateUser(id: <user admin>, input: {validTo: "2031-01-01T00:00:00Z"})`,
		} {
			s.Cannot("admin", access.LastAdmin, change, "global_supervisor")
		}

		s.Load("group,organization\nroot,north\n", "group,role\nroot,global_supervisor\n", "group,subgroup,organization\nroot,finance,north\n", "group,user\nfinance,tess\n")
		s.Does("admin", stepDown)
		for _, change := range []string{
			`deleteUser(id: <user tess>)`, `deleteUserGroup(id: <group finance>)`, `deleteUserGroup(id: <group root>)`,
			`removeGroupMembers(groupId: <group finance>, userIds: [<user tess>])`, `saveSubgroups(groupId: <group root>, subgroupIds: [])`,
			`saveUserGroupRoles(groupId: <group root>, roleIds: [])`, `updateUser(id: <user tess>, input: {organizationId: <org south>})`,
		} {
			s.Cannot("tess", access.LastAdmin, change, "global_supervisor")
		}
	})
}

func TestAnOrganizationKeepsAnAdministrator(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", `assignRole(userId: <user nils>, roleId: <role beheerder>, expiresAt: "2031-01-01T00:00:00Z")`)
		for _, actor := range []string{"nora", "admin"} {
			for _, change := range []string{
				`unassignRole(userId: <user nora>, roleId: <role beheerder>)`, `saveUserRoles(userId: <user nora>, roleIds: [])`, `deleteUser(id: <user nora>)`,
				`assignRole(userId: <user nora>, roleId: <role beheerder>, expiresAt: "2031-01-01T00:00:00Z")`,
				`updateUser(id: <user nora>, input: {organizationId: <org branch>})`,
			} {
				s.Cannot(actor, access.LastAdmin, change, "nora", "beheerder")
			}
		}
		s.Does("admin", `unassignRole(userId: <user nils>, roleId: <role beheerder>)`, `updateUser(id: <user nora>, input: {accountLocked: true})`)
		// Sam leaves nobody behind.
		s.Does("admin", `deleteUser(id: <user sam>)`, `deleteOrganization(id: <org south>)`)
	})
}

func TestConflictingWritesOnTwoServersCannotBothSucceed(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		other := apitest.Start(t, s.Database)
		other.SetTime(s.Now())
		pair := func(a, b string) []*apitest.Client {
			return []*apitest.Client{s.Client(a), apitest.NewClient(t, other.URL, s.Client(b).Token)}
		}
		for _, c := range []struct {
			role, a, b string
			// themselves says whether each gives up their own role, or takes the other's.
			themselves bool
			refusal    access.Code
		}{
			{"beheerder", "nora", "nils", false, access.Forbidden},
			{"beheerder", "nora", "nils", true, access.LastAdmin},
			{"global_supervisor", "admin", "tess", true, access.LastAdmin},
			{"global_supervisor", "tess", "robot", false, access.Forbidden},
		} {
			for range 3 {
				s.Write(func(tx *directory.Tx) error { return onlyHolders(tx, c.role, c.a, c.b) })
				take := func(user string) string {
					return fmt.Sprintf(`unassignRole(userId: <user %s>, roleId: <role %s>)`, user, c.role)
				}
				requests := []string{s.Mutation(take(c.b)), s.Mutation(take(c.a))}
				if c.themselves {
					slices.Reverse(requests)
				}
				if codes := apitest.RaceRequests(t, pair(c.a, c.b), requests...); codes[""] != 1 || codes[c.refusal] != 1 {
					t.Fatalf("%+v ended with %v", c, codes)
				}
			}
		}

		s.Write(func(tx *directory.Tx) error { return onlyHolders(tx, "global_supervisor", "admin") })
		sameContact := s.Mutation(`upsertContact(input: {contactDataId: "1", organizationId: <org south>, firstName: "Jane", lastName: "Doe", roles: []})`)
		requests := slices.Repeat([]string{sameContact}, 8)
		for i := range 8 {
			requests = append(requests, s.Mutation(newUserIn("branch", fmt.Sprint("first", i), "")))
		}
		if codes := apitest.RaceRequests(t, pair("admin", "admin"), requests...); codes[""] != len(requests) {
			t.Fatalf("some failed: %v", codes)
		}
		reply := s.Ask("admin", `{ organization(code: "branch") { administrators { code } } users(filter: {search: "jane"}) { nodes { code } } }`).
			Expect("users.nodes.code", `["jane.doe"]`)
		if len(reply.Get("organization.administrators").([]any)) != 1 {
			t.Errorf("not exactly one first user was promoted: %s", reply.Body)
		}
	})
}

// onlyHolders gives a shared role to users, and takes it from the others of the test who might have it.
func onlyHolders(tx *directory.Tx, role string, holders ...string) (err error) {
	id := tx.Model().RoleByCode(access.ID{}, role).ID
	for _, code := range []string{"admin", "nora", "nils", "tess", "robot"} {
		if user := tx.Model().UserByCode(code).ID; slices.Contains(holders, code) {
			err = errors.Join(err, tx.Link(directory.UserRole, user, 0, id))
		} else {
			err = errors.Join(err, tx.Unlink(directory.UserRole, user, id))
		}
	}
	return err
}
