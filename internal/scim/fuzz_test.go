package scim_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// fuzzed is a small tenant. on gives its provider for one input, since F may not be used inside a fuzz target.
func fuzzed(f *testing.F) (s *apitest.Server, p *tenant, on func(*testing.T) *provider) {
	s = apitest.Start(f, apitest.Migrated.SQLite(f))
	p = newTenant(f, s, "acme")
	return s, p, func(t *testing.T) *provider { return &provider{t: t, base: p.base, token: p.token} }
}

// FuzzFilter holds that a filter is refused or splits the users with its negation, which cannot use an index.
func FuzzFilter(f *testing.F) {
	_, p, on := fuzzed(f)
	p.newUser("ada", `"externalId": "x"`, `"emails": [{"value": "Ada@acme.example"}]`)
	p.newUser("Straße", `"active": false`)
	for _, seed := range []string{
		`userName eq "STRASSE"`, `externalId eq "x" or id eq "1"`, `emails[type eq "work"].value eq "ada@acme.example"`,
		`not (active eq true) and name.givenName pr`, `userName co "\u00df\\"`, `groups[value eq "a"]`, `a[b pr].c pr`, `"]."`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, filter string) {
		filter = strings.TrimSpace(filter)
		if len(filter) > 4000 || strings.Count(filter, "(") > 60 {
			return
		}
		selected := on(t).filter("/Users", filter)
		if selected.status != http.StatusOK {
			selected.fails(400, "invalidFilter")
			return
		}
		rest := on(t).filter("/Users", "not ("+filter+")").is(200)
		if selected.at("totalResults").(float64)+rest.at("totalResults").(float64) != 2 {
			t.Errorf("%s gives %s and its negation %s", filter, selected.body, rest.body)
		}
	})
}

// FuzzStoredTextIsFound holds that whatever a client may store, it finds again by the same text.
func FuzzStoredTextIsFound(f *testing.F) {
	_, p, on := fuzzed(f)
	user := p.newUser("ada")
	for _, seed := range []string{`a\b`, `"`, `x"].value eq "y`, `<é&>`, `\u00e9`, " (padded) ", "😀", "\ufffd"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		literal, err := json.Marshal(text)
		must(t, err)
		if len(literal) > 4000 || !utf8.ValidString(text) {
			return
		}
		stored := on(t).patch("/Users/"+user, `{"op": "replace", "value": {"userName": `+string(literal)+`, "externalId": `+string(literal)+`}}`)
		if stored.status == http.StatusBadRequest || stored.status == http.StatusConflict {
			return
		}
		for _, attribute := range []string{"userName", "externalId"} {
			on(t).filter("/Users", attribute+" eq "+string(literal)).is(200).lists("Resources", "id", user)
		}
	})
}

// FuzzWrites holds that no body or choice of attributes fails the server, and that a refused request writes nothing.
func FuzzWrites(f *testing.F) {
	s, p, on := fuzzed(f)
	user := p.newUser("ada")
	group := p.newGroup("Sales", user)
	for _, seed := range []string{
		`"Operations": [` + deactivate + `,` + rename + `]`,
		`"Operations": [7,` + set("externalId", `"\u0000"`) + `,` + deactivate + `,` + set("members", `[null, "@", {"value": 1}]`) + `]`,
		`"Operations": [{"op": "Add", "path": "emails[type eq \"work\"].value", "value": "a@b.example"}, {"op": "remove", "path": "name"}]`,
		`"Operations": [{"op": "replace", "value": {"name.givenName": null, "` + userURN + `": {"locale": "nl"}}}]`,
		`"Operations": [{"op": "remove", "path": "members[value eq \"@\"]"},` + onMembers("add", "@") + `]`,
		`"userName": "bo", "displayName": "Bo", "name": {"formatted": "B"}, "emails": [{"primary": "True"}], "members": {"value": "@"}`,
	} {
		f.Add(seed, "name.givenName,members")
	}
	f.Fuzz(func(t *testing.T, attributes, shown string) {
		revision := func() access.Revision {
			view, err := s.Directory.View(t.Context(), directory.CLI)
			must(t, err)
			return view.Model().Revision()
		}
		body := `{"schemas": ["` + userURN + `", "` + groupURN + `", "` + patchURN + `"], ` + strings.ReplaceAll(attributes, `"@`, `"`+user) + `}`
		for _, path := range []string{"/Users/" + user, "/Groups/" + group} {
			for _, method := range []string{http.MethodPatch, http.MethodPut} {
				before := revision()
				r := on(t).send(method, path+"?attributes="+url.QueryEscape(access.Shorten(shown, 500)), body)
				if r.status >= 500 || r.status >= 400 && revision() != before {
					t.Fatalf("%s\ngave %d %s\n%s", r.request, r.status, r.body, s.Log())
				}
			}
		}
	})
}
