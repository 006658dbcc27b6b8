package scim_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestAGroupWithAReservedNameIsAGroupOfItsOwn(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p, other := newTenant(t, s, "acme"), newTenant(t, s, "rival")
		ada := p.newUser("ada")
		for _, name := range []string{"Everyone", "owner", "001", "Beheerder", "inkoper", "ACME", "Everyone (SCIM)", "Sales (SCIM)"} {
			match := `displayName eq "` + strings.ToLower(name) + `"`
			p.filter("/Groups", match).has("totalResults", `0`)
			group := p.newGroup(name, ada)
			path := "/Groups/" + group
			p.filter("/Groups", match).lists("Resources", "id", group).lists("Resources", "displayName", name)
			p.filter("/Groups", `not (`+match+`) and id eq "`+group+`"`).has("totalResults", `0`)
			other.filter("/Groups", match).has("totalResults", `0`)
			p.get("/Users/"+ada).lists("groups", "display", name)
			p.stored(ada, "effectiveRoles { code }").Expect("user.effectiveRoles", `[]`)
			unchanged(t, s, func() {
				p.send(http.MethodPut, path, p.get(path).body).is(200)
				p.send(http.MethodPost, "/Groups", groupBody(`"displayName": "`+name+`"`)).fails(409, "uniqueness")
			})
			p.patch(path, rename).is(204)
			p.patch(path+"?attributes=displayName", set("displayName", `"`+name+`"`), onMembers("remove", ada)).is(200).has("displayName", `"`+name+`"`)
		}
		acme := s.Model().OrganizationByCode("acme").ID
		if s.Model().GroupByName(acme, "Everyone").GroupKind != access.GroupEveryone || s.Model().GroupByName(acme, "Everyone (SCIM)") == nil {
			t.Error("the provider's group is not kept beside the built-in one")
		}
	})
}

func TestAHiddenAccountsNameIsSaidToBeReserved(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p, other := newTenant(t, s, "acme"), newTenant(t, s, "rival")
		ada := p.newUser("ada")
		other.newUser("rex")
		post := func(name string) *reply { return p.send(http.MethodPost, "/Users", userBody(`"userName": "`+name+`"`)) }
		for _, name := range []string{"Admin", "guest", "supervisor", "acme-scim", "system"} {
			for _, r := range []*reply{post(name), p.patch("/Users/"+ada, set("userName", `"`+name+`"`))} {
				r.fails(400, "invalidValue")
				if !strings.Contains(r.body, "is reserved") || !strings.Contains(r.body, "another user name") {
					t.Errorf("%s gives %s", name, r.body)
				}
			}
		}
		person, program := post("rex").fails(409, "uniqueness"), post("rival-scim")
		if strings.ReplaceAll(program.body, "rival-scim", "rex") != person.body {
			t.Errorf("another tenant's program gives %s and its person %s", program.body, person.body)
		}
	})
}

func TestOnlyANameThatNobodyChoseFollows(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		const (
			parts     = `"name": {"givenName": "Ada", "familyName": "Quill"}`
			formatted = `"name": {"givenName": "Ada", "familyName": "Quill", "formatted": "Dr Ada Quill"}`
		)
		family, newFormat := set("name.familyName", `"Lund"`), set("name.formatted", `"Prof Lund"`)
		for _, c := range []struct {
			created string
			steps   []string
			want    string
		}{
			{parts, []string{family}, "Ada Lund"},
			{parts, []string{set("name.givenName", `"Ida"`), family}, "Ida Lund"},
			{parts, []string{`{"op": "remove", "path": "name"}`}, "ada"},
			{parts, []string{newFormat, set("name.formatted", `"Dean Lund"`)}, "Dean Lund"},
			{parts, []string{family + "," + rename, set("name.givenName", `"Ida"`)}, "Renamed"},
			{parts, []string{family + "," + set("timezone", "7") + "," + deactivate}, "Ada Lund"},
			{`"locale": "nl"`, []string{set("userName", `"ida"`)}, "ida"},
			{`"locale": "nl"`, []string{family}, "Lund"},
			{formatted, []string{set("userName", `"ida"`), set("name.familyName", `"Quill"`), deactivate}, "Dr Ada Quill"},
			{formatted, []string{set("locale", `"nl"`), family}, "Ada Lund"},
			{formatted, []string{family + "," + newFormat}, "Prof Lund"},
			{formatted, []string{rename, newFormat, family}, "Renamed"},
			{formatted + `, "displayName": "Quill, Ada"`, []string{family, newFormat, set("userName", `"ida"`)}, "Quill, Ada"},
		} {
			path := "/Users/" + p.newUser("ada", c.created)
			for _, step := range c.steps {
				p.patch(path, step).is(200)
			}
			if got := p.get(path).at("displayName"); got != c.want {
				t.Errorf("%s and then %s gives %q, want %q", c.created, c.steps, got, c.want)
			}
			p.send(http.MethodDelete, path, "").is(204)
		}

		ada := p.newUser("ada", formatted)
		editStored(s, ada, func(u *access.User) { u.Name = "Addie" })
		p.patch("/Users/"+ada, family, newFormat).is(200).has("displayName", `"Addie"`)
		apitest.ExpectHistoryMatchesTables(t, s.Store)
	})
}

func TestAProviderFindsAgainWhatItSentHoweverThatWasPasted(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		ada := p.newUser("ada\u200b", `"externalId": "\ufeffE1"`, `"emails": [{"value": "rene\u0301e@acme.example\u00a0"}]`)
		for _, filter := range []string{
			`userName eq "ada\u200b"`, `userName eq "ADA"`, `externalId eq "\ufeffE1"`, `externalId eq "E1"`, `emails eq "Rene\u0301e@acme.example"`, `emails eq "renée@acme.example"`,
		} {
			p.filter("/Users", filter).lists("Resources", "id", ada)
		}
		p.send(http.MethodPost, "/Users", userBody(`"userName": "ａｄａ"`)).fails(409, "uniqueness")
		p.send(http.MethodPost, "/Users", userBody(`"userName": "another", "externalId": "E1\u200b"`)).fails(409, "uniqueness")
		group := p.newGroup("Sales\u00a0EU")
		p.filter("/Groups", `displayName eq "Sales\u00a0EU"`).lists("Resources", "id", group).lists("Resources", "displayName", "Sales EU")
	})
}
