package directory_test

import (
	"context"
	"fmt"
	"log/slog"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestBuiltInRecords(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, database string) {
		admin := apitest.Start(t, database).Admin()
		all := admin.Do(`{
			users { nodes { id code hasPassword userType { code } groups { name } effectiveRoles { code } } }
			roles { nodes { id code organization { code } } }
			userGroups { nodes { id name kind } }
			userTypes { id code bypassAcl defaultPage }
			organizations { nodes { id code group { name } } }
			aclObjectTypes { id name packageName objects { totalCount nodes { id } } }
		}`).
			Expect("users.nodes.code", `["admin", "guest", "supervisor"]`).
			Expect("users.nodes.hasPassword", `[true, false, false]`).
			Expect("users.nodes.userType.code", `["001", "001", "ADMIN"]`).
			Expect("users.nodes.groups.name", `[["001", "everyone"], [], ["everyone"]]`).
			Expect("users.nodes.effectiveRoles.code", `[["global_supervisor", "sys_ope"], [], ["account_management", "global_checker", "global_resource_manager", "global_supervisor", "sys_ope"]]`).
			Expect("roles.nodes.organization", `[null, null, null, null, null]`).
			Expect("userGroups.nodes.kind", `["MANUAL", "EVERYONE", "OWNER"]`).
			Expect("userTypes.bypassAcl", `[false, true]`).
			Expect("userTypes.defaultPage", `["sAclEntryPage", null]`).
			Expect("organizations.nodes.group", `[null]`).
			Expect("aclObjectTypes.packageName", `[null]`).
			Expect("aclObjectTypes.objects.totalCount", `[9]`)

		apitest.WritesNothing(t, admin, func() {
			for kind, path := range map[string]string{
				"User": "users.nodes.1.id", "Role": "roles.nodes.0.id", "UserGroup": "userGroups.nodes.0.id", "UserType": "userTypes.1.id",
				"Organization": "organizations.nodes.0.id", "AclObjectType": "aclObjectTypes.0.id", "AclObject": "aclObjectTypes.0.objects.nodes.0.id",
			} {
				admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { delete%s(id: %q) { id } }`, kind, all.String(path)))
				if key := map[string]string{"User": "code", "Role": "code", "UserGroup": "name", "Organization": "name"}[kind]; key != "" {
					admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { update%s(id: %q, input: {%s: "other"}) { id } }`, kind, all.String(path), key))
				}
			}
			// Either change would give every permission to anyone without a token.
			admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { updateUserType(id: %q, input: {bypassAcl: true}) { id } }`, all.String("userTypes.0.id")))
			admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { updateUser(id: %q, input: {userTypeId: %q}) { id } }`,
				all.String("users.nodes.1.id"), all.String("userTypes.1.id")))
		})
	})
}

func TestARestartGivesNothingBack(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		ids := admin.Do(`{ me { id } role(code: "account_management") { id } aclObject(code: "sUserPage") { id } userGroup(name: "001") { id } }`)
		admin.Do(fmt.Sprintf(`mutation {
			saveUserGroups(userId: %q, groupIds: []) { user { id } }
			saveAclMatrix(roleId: %q, rows: [{objectId: %q}]) { role { id } }
			saveUserGroupRoles(groupId: %q, roleIds: []) { userGroup { id } }
		}`, ids.String("me.id"), ids.String("role.id"), ids.String("aclObject.id"), ids.String("userGroup.id")))
		before := apitest.RevisionOf(admin)
		s.Stop()

		admin.URL = apitest.Start(t, s.Database).URL
		admin.Do(`{ revision me { groups { name } } userGroup(name: "001") { roles { code } } role(code: "account_management") { aclEntries { totalCount } } }`).
			Expect("revision", `"`+before+`"`).Expect("me.groups.name", `["everyone"]`).
			Expect("userGroup.roles", `[]`).Expect("role.aclEntries.totalCount", `4`)
	})
}

func TestServersThatStartTogetherBootstrapOnce(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, database string) {
		var starts errgroup.Group
		for range 4 {
			starts.Go(func() error {
				store, err := db.Open(context.Background(), database)
				if err != nil {
					return err
				}
				t.Cleanup(func() { _ = store.Close() })
				config := directory.DefaultConfig()
				config.Log = slog.New(slog.DiscardHandler)
				d, err := signin.Open(context.Background(), store, signin.Config{Config: config})
				if err == nil {
					_, err = d.EnsureAdminPassword(context.Background(), apitest.AdminPassword)
				}
				return err
			})
		}
		if err := starts.Wait(); err != nil {
			t.Fatal(err)
		}
		admin, _ := apitest.Start(t, database).Guest().Login("admin", apitest.AdminPassword)
		// One revision for the records and one for the password.
		admin.Do(`{ revision users { totalCount } }`).Expect("revision", `"2"`).Expect("users.totalCount", `3`)
	})
}

func TestARoleThatHadABuiltInCodeFirstGainsNothing(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, database string) {
		first := apitest.NewSite(t, apitest.Start(t, database))
		first.LoadNorth()
		first.LoadProjects()
		first.Does("admin", `assignRole(userId: "nils", roleId: "global_resource_manager")`, `saveAclMatrix(roleId: "global_resource_manager", rows: [{objectId: "sAccessCheckPage"}])`)
		first.Stop()
		// As in a database that had such a role before the code was reserved.
		apitest.OpenTables(t, database).MustExec(`UPDATE roles SET built_in = FALSE WHERE code = 'global_resource_manager'`)

		s := apitest.NewSite(t, apitest.Start(t, database))
		s.Cannot("nils", access.NotFound, apitest.PutResources("Project p south"))
		s.Refuses("nils", access.Forbidden, `{ can(user: "sam", permission: "read", object: "orders") }`)
		s.Ask("admin", `{ user(code: "nils") { power { globalRoles } } }`).Expect("user.power", `null`)
		s.Does("admin", `updateRole(id: "global_resource_manager", input: {code: "ours"})`)
		s.Stop()

		apitest.Start(t, database).Admin().Do(`{ role(code: "global_resource_manager") { builtIn users { totalCount } } }`).
			Expect("role", `{"builtIn": true, "users": {"totalCount": 0}}`)
	})
}
