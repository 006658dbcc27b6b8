package scim_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

const (
	deactivate = `{"op": "replace", "path": "active", "value": false}`
	rename     = `{"op": "replace", "path": "displayName", "value": "Renamed"}`
)

func TestEveryPathNeedsAValidToken(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		p.get("/Users").is(200)
		p.admin.Do(`mutation($id: ID!) { updateUser(id: $id, input: {active: false}) { id } }`, vars{"id": p.account})
		for _, token := range []string{"", "nonsense", p.token} {
			unauthenticated := &provider{t: t, base: p.base, token: token}
			for _, path := range []string{"", "/Users", "/Groups", "/Users/" + unknownID, "/Schemas", "/Nothing"} {
				if r := unauthenticated.get(path).fails(401, ""); !strings.HasPrefix(r.header.Get("WWW-Authenticate"), "Bearer") {
					t.Errorf("%s names no scheme", path)
				}
			}
			unauthenticated.send(http.MethodPost, "/Users", userBody(`"userName": "eve"`)).fails(401, "")
		}
	})
}

func TestEachMethodNeedsItsFlag(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		for _, kind := range []struct{ page, path, id, body string }{
			{access.UserPage, "/Users", p.newUser("ada"), userBody(`"userName": "new"`)},
			{access.GroupPage, "/Groups", p.newGroup("Sales"), groupBody(`"displayName": "new"`)},
		} {
			one := kind.path + "/" + kind.id
			requests := []struct{ flag, method, path, body string }{
				{"read", http.MethodGet, kind.path, ""},
				{"read", http.MethodGet, one, ""},
				{"read", http.MethodPost, kind.path + "/.search", `{"schemas": ["` + searchURN + `"]}`},
				{"create", http.MethodPost, kind.path, kind.body},
				{"write", http.MethodPut, one, kind.body},
				{"write", http.MethodPatch, one, patchBody(rename)},
				{"delete", http.MethodDelete, one, ""},
			}
			for _, lacking := range []string{"read", "create", "write", "delete"} {
				flags := vars{"read": true, "create": true, "write": true, "delete": true}
				flags[lacking] = false
				p.grant(s, kind.page, flags)
				for _, request := range requests {
					if request.flag == lacking || lacking == "read" {
						unchanged(t, s, func() { p.send(request.method, request.path, request.body).fails(403, "") })
					}
				}
			}
		}
	})
}

func TestWhatIsHiddenAnswersAsUnknown(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p, other := newTenant(t, s, "acme"), newTenant(t, s, "rival")
		const shared = `"externalId": "7", "emails": [{"value": "info@both.example"}]`
		ada, rex := p.newUser("ada", shared), other.newUser("rex", shared)
		sales, theirs := p.newGroup("Sales", ada), other.newGroup("Sales", rex)
		everybody := p.admin.Create("UserGroup", vars{"name": "Newsletter", "shared": true})
		p.join(everybody, ada, nil)
		p.join(everybody, rex, nil)
		p.join(sales, p.account, nil)
		model := s.Model()
		named := func(organization, name string) string {
			return model.GroupByName(model.OrganizationByCode(organization).ID, name).ID.String()
		}
		global := connect(t, s, access.AdminUser)

		for _, view := range []struct {
			p             *provider
			users, groups []string
		}{
			{p.provider, []string{rex, p.account, "not-an-id"}, []string{theirs, named("acme", "acme"), named("acme", "everyone"), named("acme", "inkoper")}},
			{global, []string{model.UserByCode("admin").ID.String(), model.Guest().ID().String(), p.account, sales}, []string{named("default", "001"), ada}},
		} {
			same := func(id string, ask func(id string) *reply) {
				t.Helper()
				unchanged(t, s, func() {
					hidden, unknown := ask(id), ask(unknownID)
					if hidden.status != unknown.status || strings.ReplaceAll(hidden.body, id, unknownID) != unknown.body {
						t.Errorf("%s\ngave %d %s, and an unknown id %d %s", hidden.request, hidden.status, hidden.body, unknown.status, unknown.body)
					}
				})
			}
			for path, ids := range map[string][]string{"/Users": view.users, "/Groups": view.groups} {
				body := `{"schemas": ["` + userURN + `", "` + groupURN + `"], "userName": "taken-over", "displayName": "Taken over"}`
				for _, id := range ids {
					same(id, func(id string) *reply { return view.p.get(path+"/"+id).fails(404, "") })
					same(id, func(id string) *reply { return view.p.send(http.MethodPut, path+"/"+id, body) })
					same(id, func(id string) *reply { return view.p.patch(path+"/"+id, rename) })
					same(id, func(id string) *reply { return view.p.send(http.MethodDelete, path+"/"+id, "") })
					same(id, func(id string) *reply { return view.p.filter(path, `id eq "`+id+`"`) })
				}
			}
			for _, id := range slices.Concat(view.users, view.groups) {
				if id == sales || id == ada {
					continue // hidden only as the other kind of resource
				}
				same(id, func(id string) *reply { return view.p.patch("/Groups/"+sales, onMembers("add", id)).is(204) })
				same(id, func(id string) *reply { return view.p.patch("/Groups/"+sales, onMembers("remove", id)).is(204) })
				same(id, func(id string) *reply { return view.p.filter("/Groups", `members eq "`+id+`"`) })
			}
		}

		p.get("/Users").is(200).has("totalResults", `1`).lists("Resources", "id", ada)
		for _, filter := range []string{`externalId eq "7"`, `emails eq "info@both.example"`, `userName eq "rex" or userName eq "ada"`, `groups eq "` + everybody + `"`} {
			p.filter("/Users", filter).is(200).has("totalResults", `1`).lists("Resources", "id", ada)
			global.filter("/Users", filter).is(200).lists("Resources", "id", ada, rex)
		}
		p.get("/Groups").is(200).lists("Resources", "id", sales, everybody)
		p.filter("/Groups", `displayName eq "Sales"`).is(200).lists("Resources", "id", sales)
		global.get("/Groups").is(200).lists("Resources", "id", sales, theirs, everybody)
		p.expectMembers(everybody, "ada")
		p.patch("/Groups/"+everybody, onMembers("remove", ada)).fails(403, "")
		global.patch("/Groups/"+sales, onMembers("add", rex)).fails(400, "invalidValue")

		p.patch("/Groups/"+sales, onMembers("replace")).is(204)
		p.admin.Do(`query($id: ID!) { userGroup(id: $id) { members { edges { node { code } } } } }`, vars{"id": sales}).
			Expect("userGroup.members.edges.node.code", `["acme-scim"]`)
	})
}

func TestDelegatedTokenCannotEscalate(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		mallory := p.newUser("mallory", `"roles": [{"value": "global_supervisor"}]`, `"userType": "ADMIN"`, `"technical": true`)
		p.stored(mallory, "effectiveRoles { code } technical userType { code }").
			Expect("user", `{"effectiveRoles": [], "technical": false, "userType": {"code": "001"}}`)

		treasurer, boss := p.newUser("treasurer"), p.newUser("boss")
		treasury, inner := p.newGroup("Treasury", treasurer), p.newGroup("Inner")
		own := p.newGroup("Own")
		p.giveGroup(treasury, p.newRole("payments"))
		p.nest(treasury, inner)
		p.giveUser(boss, s.Model().RoleByCode(access.ID{}, "beheerder").ID.String())
		p.patch("/Users/"+treasurer, deactivate).is(200)

		unchanged(t, s, func() {
			p.patch("/Groups/"+treasury, rename, onMembers("add", mallory)).fails(403, "")
			p.patch("/Groups/"+inner, onMembers("add", mallory)).fails(403, "")
			p.patch("/Groups/"+treasury, onMembers("add", own)).fails(403, "")
			p.send(http.MethodPut, "/Groups/"+treasury, groupBody(`"displayName": "Treasury", "members": `+memberList(mallory))).fails(403, "")
			p.send(http.MethodDelete, "/Groups/"+treasury, "").fails(403, "")
			for _, change := range []string{`"active": true`, `"userName": "mine"`, `"emails": [{"value": "mallory@acme.example"}]`} {
				p.patch("/Users/"+treasurer, `{"op": "replace", "value": {`+change+`}}`).fails(403, "")
			}
			p.patch("/Users/"+mallory, `{"op": "add", "path": "groups", "value": `+memberList(treasury)+`}`).fails(400, "mutability")
			p.patch("/Users/"+mallory, `{"op": "add", "value": {"groups": `+memberList(treasury)+`}}`).is(200).has("groups", `[]`)
			p.patch("/Users/"+boss, deactivate).fails(403, "")
			p.send(http.MethodDelete, "/Users/"+boss, "").fails(403, "")
		})
		if log := s.Log(); !strings.Contains(log, "msg=refused") || !strings.Contains(log, "user=acme-scim") {
			t.Errorf("the refusals are not in the log:\n%s", log)
		}

		// The manual's way out: with the same role it can deactivate an administrator.
		p.giveUser(p.account, s.Model().RoleByCode(access.ID{}, "beheerder").ID.String())
		p.patch("/Users/"+boss, deactivate).is(200)
	})
}

func TestNobodyIsPromoted(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		p.admin.Do(`mutation($r: ID!, $g: ID!) { saveGrantableRoles(roleId: $r, roleIds: [$g]) { id } }`,
			vars{"r": p.role, "g": s.Model().RoleByCode(access.ID{}, "beheerder").ID})
		first := p.newUser("first")
		p.patch("/Users/"+first, rename).is(200)
		p.stored(first, "directRoles { code }").Expect("user.directRoles", `[]`)

		// The same token does promote through GraphQL.
		second := s.As("acme-scim").Create("User", vars{"code": "second", "name": "Second"})
		p.stored(second, "directRoles { code }").Expect("user.directRoles.code", `["beheerder"]`)
	})
}

func TestTheLastAdministratorIsDeactivatedButNotDeleted(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p, global := newTenant(t, s, "acme"), connect(t, s, access.AdminUser)
		boss := p.newUser("boss")
		p.giveUser(boss, s.Model().RoleByCode(access.ID{}, "beheerder").ID.String())
		global.send(http.MethodDelete, "/Users/"+boss, "").fails(409, "")
		global.patch("/Users/"+boss, deactivate).is(200)
	})
}
