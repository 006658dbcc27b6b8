package directory_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestNoFlagImpliesAnother(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		var rows, checks []apitest.Vars
		var want []any
		for combination := range 32 {
			code := fmt.Sprint("o", combination)
			row := apitest.Vars{"objectId": admin.Create("AclObject", apitest.Vars{"code": code})}
			for bit, flag := range []string{"read", "write", "create", "delete", "administer"} {
				row[flag] = combination>>bit&1 == 1
				checks, want = append(checks, apitest.Vars{"permission": flag, "object": code}), append(want, row[flag])
			}
			rows = append(rows, row)
		}
		role := apitest.MakeRole(admin, "all")
		admin.Do(`mutation($r: ID!, $rows: [AclRowInput!]!) { saveAclMatrix(roleId: $r, rows: $rows) { role { id } } }`, apitest.Vars{"r": role, "rows": rows})
		apitest.MakeUser(admin, "ada", apitest.Vars{"roleIds": []string{role}})
		const canAll = `query($c: [CheckInput!]!) { canAll(checks: $c) }`
		if got := s.As("ada").Do(canAll, apitest.Vars{"c": checks}).Get("canAll").([]any); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		admin.Fails(access.LimitExceeded, canAll, apitest.Vars{"c": slices.Repeat(checks[:1], access.MaxChecks+1)})
	})
}

func TestARevokeOnOneServerDeniesAtOnceOnAnother(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		role := apitest.MakeRole(admin, "clerk", apitest.RowOn(admin.Create("AclObject", apitest.Vars{"code": "Orders"}), "read: true"))
		user := apitest.MakeUser(admin, "ada", apitest.Vars{"password": apitest.Password})
		ada, _ := s.Guest().Login("ada", apitest.Password)
		ada.URL = apitest.Start(t, s.Database).URL
		for round := range 40 {
			admin.Do(fmt.Sprintf(`mutation { %s(userId: %q, roleId: %q) { user { id } } }`, []string{"assignRole", "unassignRole"}[round%2], user, role))
			if ada.Can("ada", "read", "Orders") != (round%2 == 0) {
				t.Fatalf("round %d was answered from old state", round)
			}
		}
	})
}

func TestAccessEndsAtItsInstantWithoutAJob(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		role := apitest.MakeRole(admin, "clerk", apitest.RowOn(admin.Create("AclObject", apitest.Vars{"code": "Orders"}), "read: true"))
		group := apitest.MakeGroup(admin, "team", role)
		const noon = "2999-06-01T12:00:00Z"
		apitest.MakeUser(admin, "dated", apitest.Vars{"roleIds": []string{role}, "validTo": noon})
		apitest.MakeUser(admin, "later", apitest.Vars{"roleIds": []string{role}, "validFrom": noon})
		admin.Do(fmt.Sprintf(`mutation { assignRole(userId: %q, roleId: %q, expiresAt: %q) { user { id } }
			addGroupMembers(groupId: %q, userIds: [%q], expiresAt: %[3]q) { userGroup { id } } }`, apitest.MakeUser(admin, "direct"), role, noon, group, apitest.MakeUser(admin, "member")))
		const ask = `{ whoCan(permission: "read", object: "Orders") { nodes { code } } userGroup(name: "team") { members { totalCount } }
			user(code: "direct") { directRoles { code } } users(filter: {enabled: false}) { nodes { code } } }`

		instant, _ := time.Parse(time.RFC3339, noon)
		s.SetTime(instant.Add(-time.Microsecond))
		admin.Do(ask).Expect("whoCan.nodes.code", `["dated", "direct", "member", "supervisor"]`).Expect("userGroup.members.totalCount", `1`).
			Expect("user.directRoles.code", `["clerk"]`).Expect("users.nodes.code", `["later"]`)
		s.SetTime(instant)
		admin.Do(ask).Expect("whoCan.nodes.code", `["later", "supervisor"]`).Expect("userGroup.members.totalCount", `0`).
			Expect("user.directRoles", `[]`).Expect("users.nodes.code", `["dated"]`)
		if admin.Can("member", "read", "Orders") {
			t.Error("an ended membership still counts")
		}
	})
}

func TestExplanationsAndHolders(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin := s.Admin()
		orders := admin.Create("AclObject", apitest.Vars{"code": "Orders", "className": "shop.OrderPage", "actions": []apitest.Vars{{"key": "BtnAdd"}}})
		clerk, author := apitest.MakeRole(admin, "clerk", apitest.RowOn(orders, "read: true")), apitest.MakeRole(admin, "author", apitest.RowOn(orders, `write: true, actions: ["BtnAdd"]`))
		sales, north, south := apitest.MakeGroup(admin, "sales", clerk), apitest.MakeGroup(admin, "north"), apitest.MakeGroup(admin, "south")
		ada := apitest.MakeUser(admin, "ada", apitest.Vars{"groupIds": []string{south}})
		apitest.MakeUser(admin, "bob", apitest.Vars{"roleIds": []string{clerk}})
		admin.Do(fmt.Sprintf(`mutation {
			saveSubgroups(groupId: %q, subgroupIds: [%q, %q]) { userGroup { id } }
			addGroupMembers(groupId: %[2]q, userIds: [%[4]q], expiresAt: "2999-01-01T00:00:00Z") { userGroup { id } }
			saveUserGroupRoles(groupId: %[5]q, roleIds: [%[6]q]) { userGroup { id } }
		}`, sales, north, south, ada, admin.Do(`{ userGroup(name: "owner") { id } }`).String("userGroup.id"), author))

		admin.Do(`{
			explain(user: "ADA", permission: "read", object: "orders") { allowed reason message paths { groups { name } role { code } expiresAt } }
			own: explain(user: "ada", permission: "BtnAdd", object: "Orders", owner: "ada") { paths { groups { name } } }
			others: can(user: "ada", permission: "write", object: "Orders", owner: "bob")
			nameless: can(user: "", permission: "read", object: "sUserPage")
			role(code: "clerk") { users { totalCount nodes { code } } direct: users(directOnly: true) { nodes { code } } }
			access(user: "ada") { code enabled effectiveRoles { code } permissions { object { code } read write } }
			nobody: access(user: "nobody") { code }
			authorizationByClass(className: "shop.OrderPage", roles: ["CLERK", "author", "unknown"]) { object { code } read write delete actions }
			noClass: authorizationByClass(className: "shop.Other", roles: ["clerk"]) { read }
		}`).
			Expect("explain", `{"allowed": true, "reason": "ROLE_GRANT", "message": "ada has read on orders through the role clerk.",
				"paths": [{"groups": [{"name": "south"}, {"name": "sales"}], "role": {"code": "clerk"}, "expiresAt": null}]}`).
			Expect("own.paths.groups.name", `[["owner"]]`).Expect("others", `false`).Expect("nameless", `false`).
			Expect("role", `{"users": {"totalCount": 2, "nodes": [{"code": "ada"}, {"code": "bob"}]}, "direct": {"nodes": [{"code": "bob"}]}}`).
			Expect("access", `{"code": "ada", "enabled": true, "effectiveRoles": [{"code": "clerk"}], "permissions": [{"object": {"code": "Orders"}, "read": true, "write": false}]}`).
			Expect("nobody", `null`).Expect("noClass", `null`).
			Expect("authorizationByClass", `{"object": {"code": "Orders"}, "read": true, "write": true, "delete": false, "actions": ["BtnAdd"]}`)

		// Ada keeps the permission by her other group, so leaving one is no loss.
		admin.Do(fmt.Sprintf(`mutation {
			one: removeGroupMembers(groupId: %q, userIds: [%q], dryRun: true) { impact { usersAffected } userGroup { members { totalCount } } }
			all: deleteRole(id: %q, dryRun: true) { impact { usersAffected gained lost changes(first: 1) { totalCount pageInfo { hasNextPage } nodes { user objectType object gained lost } } } }
		}`, south, ada, clerk)).
			Expect("one", `{"impact": {"usersAffected": 0}, "userGroup": {"members": {"totalCount": 1}}}`).
			Expect("all.impact", `{"usersAffected": 2, "gained": 0, "lost": 2, "changes": {"totalCount": 2, "pageInfo": {"hasNextPage": true},
				"nodes": [{"user": "ada", "objectType": "Page", "object": "Orders", "gained": [], "lost": ["read"]}]}}`)
	})
}

func TestTheGuestHasItsRolesButNotTheAPI(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) {
		admin, guest := s.Admin(), s.Guest()
		ids := admin.Do(`{ user(code: "guest") { id } role(code: "global_supervisor") { id } }`)
		admin.Do(fmt.Sprintf(`mutation { assignRole(userId: %q, roleId: %q) { user { id } } }`, ids.String("user.id"), ids.String("role.id")))
		guest.Do(`{ me { code globalSupervisor effectiveRoles { code } } can(permission: "read", object: "sUserPage") }`).
			Expect("me", `{"code": "guest", "globalSupervisor": false, "effectiveRoles": [{"code": "global_supervisor"}]}`).Expect("can", `true`)
		guest.Fails(access.Unauthenticated, `{ users { totalCount } }`)
		guest.Fails(access.Unauthenticated, `{ can(user: "admin", permission: "read", object: "sUserPage") }`)
		guest.Fails(access.Unauthenticated, `{ me { effectiveRoles { users { totalCount } } } }`)
	})
}
