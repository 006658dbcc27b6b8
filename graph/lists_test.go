package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// walk reads a list two at a time. The query names it "list", somewhere along the path, and leaves a %s for its paging.
func walk(s *apitest.Site, query, path string) (labels []string) {
	s.T.Helper()
	for after := ""; ; {
		reply := s.Ask("admin", fmt.Sprintf(query, fmt.Sprintf(`first: 2, after: %q) { pageInfo { hasNextPage endCursor } nodes`, after)))
		labels = append(labels, apitest.TextsOf(reply.Get(path+".nodes.label"))...)
		if reply.Get(path+".pageInfo.hasNextPage") != true {
			return labels
		}
		after = reply.String(path + ".pageInfo.endCursor")
	}
}

func TestEveryListHasTheThreeOrders(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		created := []string{"u10 zq", "Buchhaltung zq", "zoë zq", "Ärzte zq", "u2 zq", "Arzte zq", "anna zq"}
		s.Load("role,with_group\nall,true\n")
		for _, name := range created {
			s.Does("admin", fmt.Sprintf(`createUser(input: {code: %q, name: %[1]q, roleIds: [<role all>]})`, name), fmt.Sprintf(`createRole(input: {code: %q})`, name),
				fmt.Sprintf(`createUserGroup(input: {name: %q})`, name), fmt.Sprintf(`createOrganization(input: {code: %q, name: %[1]q})`, name))
		}
		s.Does("admin", `createUser(input: {code: "unsought", name: "-", roleIds: [<role all>]})`)
		newest := slices.Clone(created)
		slices.Reverse(newest)
		for order, want := range map[string][]string{
			"KEY":    {"anna zq", "Arzte zq", "Buchhaltung zq", "u10 zq", "u2 zq", "zoë zq", "Ärzte zq"},
			"NAME":   {"anna zq", "Ärzte zq", "Arzte zq", "Buchhaltung zq", "u2 zq", "u10 zq", "zoë zq"},
			"NEWEST": newest,
		} {
			for _, list := range [][3]string{
				{"", `users(filter: {search: "zq"}`, "code"},
				{"", `roles(search: "zq"`, "code"},
				{"", `userGroups(search: "zq", organizationId: <org default>`, "name"},
				{"", `organizations(search: "zq"`, "code"},
				{`role(code: "all")`, `users(search: "zq"`, "code"},
				{`role(code: "all")`, `users(search: "zq", directOnly: true`, "code"},
				{`userGroup(name: "all")`, `members(search: "zq"`, "code"},
				{`userGroup(name: "everyone")`, `members(search: "zq"`, "code"},
				{`userGroup(name: "all")`, `members(search: "zq", includeSubgroups: true`, "code"},
			} {
				query, path := `{ list: `+list[1]+`, orderBy: `+order+`, %s { label: `+list[2]+` } } }`, "list"
				if list[0] != "" {
					query, path = "{ parent: "+list[0]+" "+query+" }", "parent.list"
				}
				if got := walk(s, query, path); !slices.Equal(got, want) {
					t.Errorf("%s: %q", query, got)
				}
			}
			// Several parents are read in one statement.
			s.Ask("admin", `{ roles(search: "a") { nodes { code users(search: "zq", directOnly: true, orderBy: `+order+`, first: 1) { nodes { code } totalCount } } } }`).
				Expect("roles.nodes.1.users", fmt.Sprintf(`{"nodes": [{"code": %q}], "totalCount": 7}`, want[0]))
		}
		s.Ask("admin", `{ organization(code: "default") { users(orderBy: NEWEST, first: 1) { nodes { code } } } }`).Expect("organization.users.nodes.code", `["unsought"]`)

		byName := s.Ask("admin", `{ users(orderBy: NAME, first: 1) { pageInfo { endCursor } } }`).String("users.pageInfo.endCursor")
		for _, other := range []string{"KEY", "NEWEST"} {
			s.Client("admin").Fails(access.BadUserInput, fmt.Sprintf(`{ users(orderBy: %s, after: %q) { totalCount } }`, other, byName))
		}
	})
}

func TestUsersAreFoundByWordsEmailRoleAndGroup(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,name,email,organization,roles,groups\nrn,Renée Dufresne,Renée@Example.org,north,sales,\nto,Tamsin J. Orrel,t@example.org,north,,shop\nso,Renée,renée@example.org,south,,\n",
			"user,role,expires_at\nnils,sales,2030-02-01\n")
		s.SetTime(s.Now().AddDate(0, 2, 0))
		for filter, want := range map[string]string{
			`search: "renee"`: `["rn"]`, `search: "Orrel Tamsin"`: `["to"]`, `search: "orrel example.org"`: `["to"]`, `search: "orrel renee"`: `[]`,
			`search: "` + strings.Repeat("n ", 1000) + `", groupId: <group shop>`: `[]`,
			`email: " RENE\u0301E@example.org"`:                                   `["rn"]`, `email: "renee@example.org"`: `[]`, `email: "example.org"`: `[]`,
			`roleId: <role sales>`: `["rn", "to"]`, `roleId: <role beheerder>`: `["nora"]`, `roleId: <role sales>, groupId: <group shop>`: `["to"]`,
			`groupId: <group beheerder>`: `["nora"]`, `groupId: <group south>`: `[]`, `groupId: <group everyone>, search: "renee"`: `["rn"]`,
			`roleId: <user nils>`: `[]`, `groupId: <user nils>`: `[]`,
		} {
			s.Ask("nora", `{ users(filter: {`+filter+`}) { nodes { code } } }`).Expect("users.nodes.code", want)
		}
		s.Client("nora").Fails(access.BadUserInput, `{ users(filter: {email: ""}) { totalCount } }`)
	})
}

func TestNamesCannotBeLearntThroughAGroupsMembers(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Load("role,object,read\n"+access.GlobalCheckerRole+",sUserGroupPage,x\n", "user,roles\ngrouper,"+access.GlobalCheckerRole+"\n")
		for _, nested := range []bool{false, true} {
			members := func(arguments string) string {
				return fmt.Sprintf(`{ userGroup(name: "001") { members(includeSubgroups: %v, %s) { nodes { code } } } }`, nested, arguments)
			}
			s.Ask("grouper", members("orderBy: NEWEST")).Expect("userGroup.members.nodes.code", `["admin"]`)
			s.Client("grouper").Fails(access.Forbidden, members(`search: "Administrator"`))
			s.Client("grouper").Fails(access.Forbidden, members("orderBy: NAME"))
		}
	})
}
