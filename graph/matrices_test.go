package graph_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestRoleAndGroupMatrices(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		a, b, c := apitest.MakeRole(admin, "x-a"), apitest.MakeRole(admin, "x-b"), apitest.MakeRole(admin, "x-c")
		group, user := apitest.MakeGroup(admin, "team", c), apitest.MakeUser(admin, "ada")
		admin.Do(fmt.Sprintf(`mutation { assignRole(userId: %q, roleId: %q, expiresAt: "2999-01-01T00:00:00Z") { user { id } } }`, user, a))
		save := func(ticked []string, among any, version int) *apitest.Reply {
			return admin.Try(`mutation($u: ID!, $r: [ID!]!, $among: [ID!], $v: Int) {
				saveUserRoles(userId: $u, roleIds: $r, among: $among, expectedVersion: $v) {
					user { version temporaryAccess { role { code } expiresAt } roleMatrix(search: "x-") { nodes { checked editable } } } } }`,
				apitest.Vars{"u": user, "r": ticked, "among": among, "v": version})
		}
		const boxes = "saveUserRoles.user.roleMatrix.nodes."
		save([]string{a, b}, nil, 2).Expect(boxes+"checked", `[true, true, false]`).Expect(boxes+"editable", `[true, true, true]`).
			Expect("saveUserRoles.user.version", `3`).
			Expect("saveUserRoles.user.temporaryAccess", `[{"role": {"code": "x-a"}, "expiresAt": "2999-01-01T00:00:00Z"}]`)
		save([]string{c}, []string{b, c}, 3).Expect(boxes+"checked", `[true, false, true]`)
		apitest.WritesNothing(t, admin, func() {
			save([]string{b}, []string{}, 4).Expect(boxes+"checked", `[true, false, true]`)
			if save([]string{}, nil, 3).Code() != access.Conflict || save([]string{b, access.NewID().String()}, nil, 4).Code() != access.NotFound {
				t.Error("a stale version or an unknown role was accepted")
			}
		})

		everyone := admin.Do(`{ userGroup(name: "everyone") { id } }`).String("userGroup.id")
		admin.Do(fmt.Sprintf(`mutation { saveUserGroups(userId: %q, groupIds: [%q, %q]) { user { version groupMatrix { nodes { checked editable group { name } } } } } }`, user, group, everyone)).
			Expect("saveUserGroups.user.version", `5`).
			Expect("saveUserGroups.user.groupMatrix.nodes.group.name", `["001", "everyone", "owner", "team"]`).
			Expect("saveUserGroups.user.groupMatrix.nodes.checked", `[false, true, false, true]`).
			Expect("saveUserGroups.user.groupMatrix.nodes.editable", `[true, false, false, true]`)
		admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { addGroupMembers(groupId: %q, userIds: [%q]) { userGroup { id } } }`, everyone, user))
		admin.Fails(access.BadUserInput, fmt.Sprintf(`mutation { removeGroupMembers(groupId: %q, userIds: [%q]) { userGroup { id } } }`, everyone, user))

		// Being given to someone, or joined, is no change to the role or group itself.
		admin.Do(`{ role(code: "x-c") { version groups { name } } userGroup(name: "team") { version roleMatrix(search: "x-") { nodes { checked } } } }`).
			Expect("role", `{"version": 1, "groups": [{"name": "team"}]}`).Expect("userGroup.version", `2`).
			Expect("userGroup.roleMatrix.nodes.checked", `[false, false, true]`)
		admin.Do(fmt.Sprintf(`mutation { deleteRole(id: %q) { id } }`, c))
		admin.Do(`{ user(code: "ada") { version directRoles { code } } userGroup(name: "team") { version roles { code } } }`).
			Expect("user", `{"version": 6, "directRoles": [{"code": "x-a"}]}`).Expect("userGroup", `{"version": 3, "roles": []}`)
	})
}

func TestACLMatrix(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin := s.Admin()
		admin.Create("AclObjectType", apitest.Vars{"name": "Report"})
		object := func(code string) string {
			return admin.Create("AclObject", apitest.Vars{"code": code, "objectType": "report", "actions": []apitest.Vars{{"key": "Print"}, {"key": "Export"}}})
		}
		a, b, c := object("A"), object("B"), object("C")
		role := apitest.MakeRole(admin, "clerk", apitest.RowOn(a, "read: true"), apitest.RowOn(b, "write: true"))
		reply := admin.Do(fmt.Sprintf(`mutation { saveAclMatrix(roleId: %q, expectedVersion: 3, rows: [{objectId: %q}, {%s}]) { role { version
			aclMatrix(objectType: "Report") { totalCount edges { editable node { object { code } read write actions } } }
			aclEntries { totalCount nodes { id actions role { code } object { code entries { totalCount } } } }
			pages: aclEntries(objectType: "Page") { totalCount } } } }`, role, b, apitest.RowOn(c, `actions: ["export", "PRINT"]`))).
			Expect("saveAclMatrix.role.version", `4`).
			Expect("saveAclMatrix.role.aclMatrix.edges.node", `[
				{"object": {"code": "A"}, "read": true, "write": false, "actions": []},
				{"object": {"code": "B"}, "read": false, "write": false, "actions": []},
				{"object": {"code": "C"}, "read": false, "write": false, "actions": ["Print", "Export"]}]`).
			Expect("saveAclMatrix.role.aclMatrix.edges.0.editable", `["read", "write", "create", "delete", "administer", "Print", "Export"]`).
			Expect("saveAclMatrix.role.aclEntries.nodes.object", `[{"code": "A", "entries": {"totalCount": 1}}, {"code": "C", "entries": {"totalCount": 1}}]`).
			Expect("saveAclMatrix.role.pages.totalCount", `0`)
		admin.Do(`query($id: ID!) { node(id: $id) { ... on AclEntry { actions role { code } } } }`, apitest.Vars{"id": reply.Get("saveAclMatrix.role.aclEntries.nodes.1.id")}).
			Expect("node", `{"actions": ["Print", "Export"], "role": {"code": "clerk"}}`)
		admin.Fails(access.NotFound, `{ role(code: "clerk") { aclMatrix(objectType: "Nothing") { totalCount } } }`)
	})
}

func TestWritersOnTwoServersTakeTurns(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		both := []*apitest.Client{admin, apitest.NewClient(t, apitest.Start(t, s.Database).URL, admin.Token)}
		user, a, b := apitest.MakeUser(admin, "ada"), apitest.MakeRole(admin, "a"), apitest.MakeRole(admin, "b")

		save := `mutation { saveUserRoles(userId: %q, roleIds: [%q], expectedVersion: 1) { user { id } } }`
		if got := apitest.RaceRequests(t, both, fmt.Sprintf(save, user, a), fmt.Sprintf(save, user, b)); !maps.Equal(got, map[access.Code]int{"": 1, access.Conflict: 1}) {
			t.Errorf("two saves from one version: %v", got)
		}

		role := apitest.MakeRole(admin, "c")
		assign := fmt.Sprintf(`mutation { assignRole(userId: %q, roleId: %q) { user { id } } }`, user, role)
		if got := apitest.RaceRequests(t, both, slices.Repeat([]string{assign}, 20)...); got[""] != 20 {
			t.Errorf("twenty identical assignments: %v", got)
		}
		admin.Do(`query($r: ID) { history(filter: {entityId: $r}) { nodes { summary } } }`, apitest.Vars{"r": role}).
			Expect("history.nodes.summary", `["Gave role c to user ada", "Created role c"]`)

		create := `mutation { createUser(input: {code: "User12", name: "x"}) { id } }`
		if got := apitest.RaceRequests(t, both, create, strings.ReplaceAll(create, "User12", "user12")); !maps.Equal(got, map[access.Code]int{"": 1, access.AlreadyExists: 1}) {
			t.Errorf("one code in two spellings: %v", got)
		}
	})
}

func TestEachFieldOfAMutationReadsWhatCameBefore(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		user, role := apitest.MakeUser(admin, "ada"), apitest.MakeRole(admin, "clerk")
		const read = `{ user { directRoles { code } effectiveRoles { code } } }`
		reply := admin.Fails(access.NotFound, fmt.Sprintf(`mutation {
			given: assignRole(userId: %[1]q, roleId: %[2]q) %[3]s
			failed: assignRole(userId: %[2]q, roleId: %[2]q) %[3]s
			renamed: updateRole(id: %[2]q, input: {code: "cashier"}) { code }
			again: assignRole(userId: %[1]q, roleId: %[2]q) %[3]s
			taken: unassignRole(userId: %[1]q, roleId: %[2]q) %[3]s
		}`, user, role, read)).
			Expect("given.user", `{"directRoles": [{"code": "clerk"}], "effectiveRoles": [{"code": "clerk"}]}`).
			Expect("failed", `null`).
			Expect("again.user", `{"directRoles": [{"code": "cashier"}], "effectiveRoles": [{"code": "cashier"}]}`).
			Expect("taken.user", `{"directRoles": [], "effectiveRoles": []}`)
		if len(reply.Errors) != 1 {
			t.Error(reply.Body)
		}
	})
}

func TestNestedGroups(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		nest := func(parent, child string) string {
			return fmt.Sprintf(`mutation { saveSubgroups(groupId: %q, subgroupIds: [%q]) { userGroup { id } } }`, parent, child)
		}
		chain := []string{apitest.MakeGroup(admin, "g0", apitest.MakeRole(admin, "inherited"))}
		for i := 1; i < access.MaxNesting; i++ {
			chain = append(chain, admin.Create("UserGroup", apitest.Vars{"name": fmt.Sprint("g", i)}))
			admin.Do(nest(chain[i-1], chain[i]))
		}
		apitest.MakeUser(admin, "deep", apitest.Vars{"groupIds": chain[len(chain)-1:]})
		admin.Do(`{ user(code: "deep") { effectiveRoles { code } }
			userGroup(name: "g1") { parents { name } subgroups { name } members { totalCount } all: members(includeSubgroups: true) { nodes { code } } } }`).
			Expect("user.effectiveRoles.code", `["inherited"]`).
			Expect("userGroup", `{"parents": [{"name": "g0"}], "subgroups": [{"name": "g2"}], "members": {"totalCount": 0}, "all": {"nodes": [{"code": "deep"}]}}`)

		extra := apitest.MakeGroup(admin, "extra")
		admin.Fails(access.LimitExceeded, nest(chain[len(chain)-1], extra))
		admin.Fails(access.LimitExceeded, nest(extra, chain[0]))
		admin.Fails(access.BadUserInput, nest(extra, extra))
		if message := admin.Fails(access.BadUserInput, nest(chain[2], chain[0])).Errors[0].Message; !strings.Contains(message, "g0 → g2 → g1 → g0") {
			t.Errorf("the cycle is not named: %s", message)
		}
	})
}
