package graph_test

import (
	"fmt"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// addLinkedUsers gives each new user a group, a role and an object of their own, so that no cache can hide a statement for each row.
func addLinkedUsers(s *apitest.Server, from, to int) {
	s.Write(func(tx *directory.Tx) (err error) {
		step := func(stepErr error) {
			if stepErr != nil {
				panic(stepErr)
			}
		}
		for i := from; i < to; i++ {
			key, wanted := fmt.Sprint("row", i), tx.NewUser()
			wanted.Code, wanted.Name = key, key
			user, err := tx.CreateUser(wanted)
			step(err)
			group, err := tx.CreateGroup(access.Group{Name: key, OrganizationID: tx.Home()})
			step(err)
			role, err := tx.CreateRole(access.Role{Code: key, OrganizationID: tx.Home()})
			step(err)
			object, err := tx.CreateObject(access.Object{Code: key, ObjectTypeID: tx.Model().ObjectTypeByName("Page").ID})
			step(err)
			row := directory.Row{ObjectID: object.ID, Grant: access.Grant{Read: true}}
			step(tx.Link(directory.UserGroups, user.ID, 0, group.ID))
			step(tx.Link(directory.UserRoles, user.ID, 0, role.ID))
			step(tx.Link(directory.GroupRoles, group.ID, 0, role.ID))
			step(tx.SaveEntries(role.ID, row))
			step(tx.SetOverride(user.ID, row))
		}
		return nil
	})
}

func TestStatementsFollowTheQueryAndNotItsRows(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		admin.Do(`{ me { id } }`)
		const users, roles, groups = `users(filter: {search: "row"}, first: 1000)`, `roles(search: "row", first: 1000)`, `userGroups(search: "row", first: 1000)`
		cases := []struct {
			list, fields string
			statements   int64
		}{
			{users, `groups { name roles { code } }`, 3},
			{users, `userType { code } organization { code } directRoles { code } effectiveRoles { code } permissions { read }`, 4},
			{users, `overrides { object { objectType { name } } } apiTokens { name }`, 5},
			{users, `roleMatrix(first: 2) { nodes { checked } }`, 3},
			{roles, `groups { name } grantableRoles { code } users(directOnly: true, first: 2) { totalCount nodes { groups { name } } }`, 6},
			{roles, `aclEntries { nodes { role { code } object { children { code } entries { totalCount } } } }`, 6},
			{roles, `aclMatrix(first: 2) { nodes { read } }`, 3},
			{groups, `parents { name } subgroups { name } members { edges { node { directRoles { code } } } }`, 5},
		}
		for _, size := range [][2]int{{0, 5}, {5, 500}} {
			addLinkedUsers(s, size[0], size[1])
			for _, c := range cases {
				for path, shape := range map[string]string{"nodes": "nodes { id %s }", "edges.node": "edges { node { id %s } }"} {
					query := "{ list: " + c.list + " { " + fmt.Sprintf(shape, c.fields) + " } }"
					before := s.Directory.Statements()
					rows := len(admin.Do(query).Get("list." + path).([]any))
					if got := s.Directory.Statements() - before; got != c.statements || rows != size[1] {
						t.Errorf("%s: %d statements for %d rows, want %d for %d", query, got, rows, c.statements, size[1])
					}
				}
			}
		}
		admin.Do(`{ `+roles+` { nodes { code users(directOnly: true, first: 1) { totalCount nodes { code } } } } }`).
			Expect("roles.nodes.499", `{"code": "row99", "users": {"totalCount": 1, "nodes": [{"code": "row99"}]}}`)
	})
}

func TestStatementsForResourcesFollowTheQuery(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.LoadProjects()
		for _, size := range []int{3, 200} {
			var resources []string
			for i := range size {
				resources = append(resources, fmt.Sprint("Project ", i), fmt.Sprint("Document ", i, " in Project ", i))
			}
			s.Does("nils", apitest.PutResources(resources...))
			for fields, want := range map[string]int64{
				`key name object objectType allowed children { totalCount }`:                              0,
				`parent { key parent { key } }`:                                                           1,
				`shares { totalCount nodes { with { name } role { code } resource { parent { key } } } }`: 5,
			} {
				before := s.Directory.Statements()
				rows := len(s.Ask("nils", `{ resources(object: "Document", first: 1000) { nodes { `+fields+` } } }`).Get("resources.nodes").([]any))
				if got := s.Directory.Statements() - before; got != want || rows != size {
					t.Errorf("%s: %d statements for %d rows, want %d for %d", fields, got, rows, want, size)
				}
			}
		}
	})
}
