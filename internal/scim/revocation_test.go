package scim_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

const skippedLine = `msg="skipped parts of a request"`

func TestADeactivationOutlastsBadAttributes(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		p.newUser("bo", `"externalId": "bo's"`)
		profile := map[string]string{
			"userName": `"ada"`, "displayName": `"Dr Quill"`, "name": `{"givenName": "Ada", "familyName": "Quill"}`, "externalId": `"x1"`,
			"emails": `[{"value": "ada@acme.example", "type": "work", "primary": true}]`, "locale": `"nl"`, "timezone": `"Europe/Oslo"`, "active": "true",
		}
		bodyWith := func(changes map[string]string) string {
			var attributes []string
			for name, value := range profile {
				if changed, found := changes[name]; found {
					value = changed
				}
				if value != "" {
					attributes = append(attributes, fmt.Sprintf("%q: %s", name, value))
				}
			}
			return userBody(strings.Join(attributes, ","))
		}
		path := "/Users/" + p.send(http.MethodPost, "/Users", bodyWith(nil)).is(201).id()
		long := `"` + strings.Repeat("x", 2001) + `"`

		for attribute, values := range map[string][]string{
			"timezone":    {`"W. Europe Standard Time"`, `7`},
			"locale":      {`"not a locale"`, `["nl"]`},
			"emails":      {`[{"value": "no address"}]`, `"ada@acme.example"`, `[{"value": "a\u0000@acme.example"}]`},
			"userName":    {`"BO"`, `"admin"`, `null`, `""`, `{}`, long},
			"displayName": {long, `false`, "\"Ren\xe9e\""},
			"externalId":  {`"bo's"`, `"a\u0000"`, long, `1`},
			"name":        {`"Ada"`, `{"givenName": ` + long + `, "familyName": 7}`},
		} {
			good, goodValue := "locale", `"fr"`
			if attribute == good {
				good, goodValue = "timezone", `"Asia/Tokyo"`
			}
			for _, value := range values {
				for _, request := range []struct{ method, body string }{
					{http.MethodPatch, patchBody(set(attribute, value), set("active", `"False"`), set(good, goodValue))},
					{http.MethodPut, bodyWith(map[string]string{attribute: value, "active": "false", good: goodValue})},
				} {
					if log := logged(s, func() {
						p.send(request.method, path, request.body).is(200).has("active", `false`).has(attribute, profile[attribute]).has(good, goodValue)
					}); strings.Count(log, skippedLine) != 1 {
						t.Errorf("%s %.40s is logged as %s", attribute, value, log)
					}
					p.send(http.MethodPut, path, bodyWith(nil)).is(200).has("active", `true`)
				}
				unchanged(t, s, func() {
					if r := p.patch(path, set(attribute, value), set(good, goodValue), set("active", "true")); r.status != 400 && r.status != 409 {
						t.Errorf("%s takes nothing away, and gave %d", r.request, r.status)
					}
				})
			}
		}
		p.filter("/Users", `userName eq "bo"`).has("Resources.active", `[true]`)

		for _, body := range []string{
			patchBody(deactivate, `{"op": "move", "path": "locale"}`), patchBody(`7`, deactivate), patchBody(`{"op": 1, "path": []}`, deactivate),
			patchBody(set("actve", "true"), deactivate), patchBody(set("emails[", `"a"`), deactivate), patchBody(set("id", `"1"`), deactivate),
			patchBody(set(`emails[colour eq "red"].value`, `"a"`), deactivate), patchBody(`{"op": "remove"}`, deactivate),
			patchBody(deactivate, set("active", `"perhaps"`)), patchBody(deactivate, `{"op": "remove", "path": "active"}`),
			patchBody(`{"op": "remove", "path": "emails"}`, `{"op": "add", "path": "emails", "value": 7}`, deactivate),
			patchBody(`{"op": "replace", "value": {"active": false, "Active": false, "locale": "fr", "LOCALE": "de"}}`),
			`{"Operations": [` + deactivate + `]}`,
		} {
			// A provider that repeats itself gets the same answer.
			for range 2 {
				p.send(http.MethodPatch, path, body).is(200).has("active", `false`).has("emails", profile["emails"]).has("locale", `"nl"`)
			}
			p.patch(path, set("active", "true")).is(200)
		}
		unchanged(t, s, func() {
			p.patch(path, deactivate, set("timezone", "7"), set("active", "true")).fails(400, "invalidValue")
		})

		p.send(http.MethodPut, path, bodyWith(map[string]string{"userName": "", "active": "false", "name": `{"givenName": 7, "familyName": "Lund"}`})).
			is(200).has("active", `false`).has("userName", `"ada"`).has("name", `{"givenName": "Ada", "familyName": "Lund"}`)
	})
}

func TestADeactivationOutlastsWhatTheTokenMayNotChange(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		treasurer, boss := p.newUser("treasurer"), p.newUser("boss")
		p.giveUser(treasurer, p.newRole("payments"))
		p.giveUser(boss, s.Model().RoleByCode(access.ID{}, "beheerder").ID.String())
		session := s.As("treasurer")
		p.patch("/Users/"+treasurer, set("userName", `"0f3a-treasurer"`), set("emails.value", `"mine@acme.example"`), set("externalId", `"mine"`), rename, deactivate).
			is(200).has("active", `false`).has("userName", `"treasurer"`).has("emails", `null`).has("externalId", `null`).has("displayName", `"Renamed"`)
		session.Fails(access.Unauthenticated, `{ me { code } }`)

		// The deactivation itself is never skipped.
		unchanged(t, s, func() { p.patch("/Users/"+boss, deactivate, rename, set("timezone", "7")).fails(403, "") })
	})
}

func TestARemovalOutlastsTheRestOfTheRequest(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p, other, global := newTenant(t, s, "acme"), newTenant(t, s, "rival"), connect(t, s, access.AdminUser)
		stayer, leaver, joiner, rex := p.newUser("stayer"), p.newUser("leaver"), p.newUser("joiner"), other.newUser("rex")
		sales := p.newGroup("Sales", stayer, leaver)
		path, parent := "/Groups/"+sales, p.newGroup("Staff", sales)
		check := func(request func(), want ...string) {
			t.Helper()
			if log := logged(s, request); strings.Count(log, skippedLine) != 1 {
				t.Errorf("the log has %q", log)
			}
			p.get(path).has("displayName", `"Sales"`).lists("members", "display", want...)
			p.patch(path, onMembers("replace", stayer, leaver)).is(204)
		}

		item := func(id string) string { return `{"value": "` + id + `"}` }
		for _, bad := range []string{
			item(unknownID), item("00u1okta"), item(rex), item(p.account), item(parent), item(sales), `{"display": "ghost"}`, `{"value": 7}`, `null`, `7`, `[]`,
		} {
			members := `[` + item(stayer) + `,` + bad + `,` + item(joiner) + `]`
			for _, via := range []*provider{p.provider, global} {
				check(func() {
					via.send(http.MethodPut, path, groupBody(`"displayName": "Sales", "members": `+members)).is(200)
				}, "stayer", "joiner")
			}
			check(func() { p.patch(path, set("members", members)).is(204) }, "stayer", "joiner")
			check(func() {
				p.patch(path, `{"op": "add", "path": "members", "value": `+members+`}`, onMembers("remove", leaver)).is(204)
			}, "stayer", "joiner")
		}
		for _, name := range []string{`"displayName": "staff",`, `"displayName": "",`, `"displayName": 7,`, `"displayName": "a\tb",`, ``} {
			check(func() {
				p.send(http.MethodPut, path, groupBody(name+`"externalId": "g1", "members": `+memberList(stayer))).is(200).has("externalId", `"g1"`)
			}, "stayer")
		}
		for _, bad := range []string{`{"op": "move"}`, `"remove"`, set("colour", "1"), set("members", "7"), set("members.value", `"a"`), `{"op": "remove", "path": "members[value eq"}`} {
			check(func() { p.patch(path, bad, onMembers("remove", leaver), onMembers("add", joiner)).is(204) }, "stayer", "joiner")
		}

		// In doubt nobody is added.
		check(func() { p.patch(path, set("members", `["`+stayer+`", {"value": "`+joiner+`", "type": 7}]`)).is(204) }, "stayer")
		check(func() {
			p.patch(path, onMembers("add", joiner), `{"op": "remove", "path": "members[display eq \"joiner\"]"}`, onMembers("remove", leaver)).is(204)
		}, "stayer")

		// Only an unknown id is skipped where nobody is removed.
		check(func() { p.patch(path, onMembers("add", unknownID, joiner)).is(204) }, "stayer", "leaver", "joiner")
		p.expectMembers(p.newGroup("New", rex, joiner, unknownID), "joiner")
		unchanged(t, s, func() { p.patch(path, onMembers("add", joiner, parent)).fails(400, "invalidValue") })

		flood := slices.Repeat([]string{strings.Repeat(`\n`, 50)}, 5000)
		if log := logged(s, func() { p.patch(path, onMembers("add", flood...)).is(204) }); len(log) > 5000 || strings.Count(log, "\n") != 1 || !strings.Contains(log, "count=5000") {
			t.Errorf("the log has %d bytes: %.600s", len(log), log)
		}
	})
}

func TestSubgroups(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		ada, bo := p.newUser("ada"), p.newUser("bo")
		north, byHand := p.newGroup("North", ada), p.newGroup("By hand")
		sales := p.newGroup("Sales", north)
		path := "/Groups/" + sales
		p.giveGroup(sales, p.seller)
		p.get(path).has("members", `[{"value": "`+north+`", "display": "North", "type": "Group", "$ref": "`+p.base+`/Groups/`+north+`"}]`)
		p.filter("/Groups", `members[value eq "`+north+`"]`).lists("Resources", "id", sales)
		p.stored(ada, "effectiveRoles { code }").Expect("user.effectiveRoles.code", `["seller"]`)
		unchanged(t, s, func() { p.send(http.MethodPut, path, p.get(path).body).is(200) })

		p.nest(sales, north, byHand)
		p.send(http.MethodPut, path, groupBody(`"displayName": "Sales", "members": `+memberList(bo))).is(200).lists("members", "display", "bo", "By hand")
		p.stored(ada, "effectiveRoles { code }").Expect("user.effectiveRoles", `[]`)

		// Who nested it last counts.
		p.nest(sales, north, byHand)
		p.patch(path, `{"op": "remove", "path": "members"}`).is(204)
		p.expectMembers(sales, "North", "By hand")
		p.patch(path, onMembers("remove", north), `{"op": "remove", "path": "members[value eq \"`+byHand+`\"]"}`).is(204)
		p.expectMembers(sales)
	})
}
