package scim_test

import (
	"database/sql"
	"net/http"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestFilters(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		const zoe, domain, odd = "Zoë", `ACME\o'neil`, `a"].value eq "b%_`
		p.newUser(zoe, `"name": {"givenName": "Zoë", "familyName": "Straße"}`, `"emails": [{"value": "Zoë@Acme.example"}]`, `"externalId": "Z1"`)
		second := p.newUser(domain, `"active": false`, `"emails": [{"value": "neil@other.example"}]`, `"externalId": "z1"`)
		p.newUser(odd)
		for filter, want := range map[string][]string{
			`userName eq "ZOË"`:                                       {zoe},
			`userName eq "zoe\u0308"`:                                 {zoe},
			` USERNAME EQ "zo\u00eb" `:                                {zoe},
			userURN + `:userName eq "zoë"`:                            {zoe},
			`userName eq "acme\\o'neil"`:                              {domain},
			`userName eq "a\"].value eq \"b%_"`:                       {odd},
			`userName eq ""`:                                          {},
			`userName ne "zoë"`:                                       {domain, odd},
			`userName co "%"`:                                         {odd},
			`userName sw "a"`:                                         {domain, odd},
			`userName ew "NEIL"`:                                      {domain},
			`userName gt "b"`:                                         {zoe},
			`userName le "acme\\o'neil"`:                              {domain, odd},
			`externalId eq "z1"`:                                      {domain},
			`externalId eq ""`:                                        {},
			`externalId eq "\u0000"`:                                  {},
			`externalId eq "' OR '1'='1"`:                             {},
			`externalId pr`:                                           {zoe, domain},
			`not (externalId pr)`:                                     {odd},
			`id eq "` + second + `"`:                                  {domain},
			`name.familyName eq "STRASSE"`:                            {zoe},
			`displayName sw "zoë s"`:                                  {zoe},
			`active eq false`:                                         {domain},
			`active ne "False"`:                                       {zoe, odd},
			`emails eq "zoë@acme.EXAMPLE"`:                            {zoe},
			`emails.value ew ".example"`:                              {zoe, domain},
			`emails[not (type eq "home")]`:                            {zoe, domain},
			`emails[type eq "home"].value pr`:                         {},
			`emails[type eq "work" and value co "other"]`:             {domain},
			`emails[primary eq true].value sw "z" or active eq false`: {zoe, domain},
			`userName eq "zoë" or externalId eq "Z1" or externalId eq "z1"`:       {zoe, domain},
			`userName eq "zoë" or active eq false`:                                {zoe, domain},
			`userName eq "zoë" and active eq false`:                               {},
			`active eq false or userName eq "zoë" and externalId eq "none"`:       {domain},
			`(active eq false or userName eq "zoë") and not (externalId eq "z1")`: {zoe},
		} {
			p.filter("/Users", filter).is(200).lists("Resources", "userName", want...)
		}

		for _, filter := range []string{
			``, ` `, `userName`, `userName eq`, `userName eq zoe`, `userName eq 7`, `userName eq null`, `userName is "a"`, `userName eq "a" extra`,
			`title eq "Buyer"`, `not (title pr)`, `userName pr or title pr`, `password eq "x"`, `phoneNumbers[type eq "work"]`, `emails[colour pr]`,
			`meta.lastModified gt "2020-01-01T00:00:00Z"`, enterpriseURN + `:employeeNumber eq "1"`, groupURN + `:displayName pr`,
			`active gt true`, `active eq "perhaps"`, `groups pr`, `groups ne "a"`, `groups[value eq "a" and value eq "b"]`,
			`userName eq "` + strings.Repeat("a", 4096) + `"`, strings.Repeat("(", 65) + "userName pr" + strings.Repeat(")", 65), strings.Repeat("not(", 64),
		} {
			p.filter("/Users", filter).fails(400, "invalidFilter")
		}
		p.filter("/Groups", `userName eq "zoë"`).fails(400, "invalidFilter")
		// Each of these would lose its filter to a lenient reading of the query.
		for _, query := range []string{`filter=userName+eq+%22a;b%22`, `filter=userName+eq+%22100%%22`, `filter=&filter=id+pr`, `filter=id+pr&Filter=id+pr`} {
			p.get("/Users?"+query).fails(400, "invalidSyntax")
		}
		p.get(`/Users?Filter=active+eq+false`).is(200).lists("Resources", "userName", domain)
	})
}

func TestPagesAndAttributes(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		c := p.newUser("c", `"name": {"givenName": "Cy", "familyName": "Lund"}`, `"emails": [{"value": "c@acme.example"}]`, `"externalId": "x"`)
		p.newUser("b")
		p.get("/Users?count=1").is(200).has("totalResults", `2`).has("itemsPerPage", `1`).lists("Resources", "userName", "c")
		p.newUser("a")
		for query, want := range map[string][]string{
			"startIndex=2&count=1": {"b"}, "startIndex=2": {"b", "a"}, "startIndex=-4&count=2": {"c", "b"}, "count=99999": {"c", "b", "a"},
			"count=0": {}, "count=-1": {}, "startIndex=4": {}, "startIndex=9223372036854775807&count=9223372036854775807": {},
		} {
			p.get("/Users/?"+query).is(200).has("totalResults", `3`).lists("Resources", "userName", want...)
		}
		p.get("/Users?count=many").fails(400, "invalidValue")

		head := `{"schemas": ["` + userURN + `"], "id": "` + c + `"`
		p.send(http.MethodPost, "/Users/.search", `{"schemas": ["`+searchURN+`"], "filter": "externalId eq \"x\"", "count": 5, "attributes": ["userName"]}`).
			is(200).has("Resources", `[`+head+`, "userName": "c"}]`)
		p.send(http.MethodPost, "/Users/.search", `{"schemas": ["`+searchURN+`"], "filter": "title pr"}`).fails(400, "invalidFilter")
		for query, want := range map[string]string{
			"attributes=id": head + `}`,
			"attributes=NAME.givenName,emails.value,meta.resourceType," + userURN + ":active": head +
				`, "name": {"givenName": "Cy"}, "emails": [{"value": "c@acme.example"}], "meta": {"resourceType": "User"}, "active": true}`,
			"excludedAttributes=id,meta,groups,emails,name.givenName,locale,timezone,active,externalId": head +
				`, "userName": "c", "displayName": "Cy Lund", "name": {"familyName": "Lund"}}`,
		} {
			p.get("/Users?count=1&"+query).is(200).has("Resources.0", want)
		}
	})
}

func TestDiscoveryAndRouting(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		if config := p.get("/ServiceProviderConfig").body; strings.Contains(config, `Uri":""`) {
			t.Errorf("an address is empty: %s", config)
		}
		p.get("/ServiceProviderConfig").is(200).has("patch.supported", `true`).has("filter", `{"supported": true, "maxResults": 1000}`).
			has("bulk.supported", `false`).has("changePassword.supported", `false`).lists("authenticationSchemes", "type", "oauthbearertoken")
		p.get("/ResourceTypes").is(200).lists("Resources", "endpoint", "/Users", "/Groups")
		p.get("/ResourceTypes/Group").is(200).has("schema", `"`+groupURN+`"`)
		p.get("/Schemas/"+userURN).is(200).lists("attributes", "name", "userName", "displayName", "name", "emails", "active", "locale", "timezone", "groups")
		p.get("/Schemas/urn:nothing").fails(404, "")
		p.filter("/ResourceTypes", `name eq "User"`).fails(403, "")
		p.get("/Printers").fails(404, "")
		p.get("/Me").fails(501, "")
		p.get("").fails(501, "")
		p.send(http.MethodPost, "/Bulk", `{}`).fails(501, "")
		p.send(http.MethodPost, "/Schemas", `{}`).fails(405, "")
		if allowed := p.send(http.MethodDelete, "/Users", "").fails(405, "").header.Get("Allow"); allowed != "GET, POST" {
			t.Errorf("Allow is %q", allowed)
		}
	})
}

func TestLinksCarryThePublicAddress(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := connect(t, s, "admin")
		ada := p.newUser("ada")
		p.get("/Users/"+ada).has("meta.location", `"https://access.acme.example/scim/v2/Users/`+ada+`"`)
	}, func(setup *apitest.Setup) { setup.Web.PublicURL = "https://access.acme.example" })
}

func TestBodies(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		user, group := "/Users/"+p.newUser("ada"), "/Groups/"+p.newGroup("Sales")
		valid := userBody(`"userName": "bo", "password": "hunter2"`)
		unchanged(t, s, func() {
			for _, body := range []string{
				``, `null`, `[]`, valid + `{}`, valid[:len(valid)-1], `{"userName": "bo"}`, groupBody(`"userName": "bo"`),
				userBody("\"userName\": \"b\xff\""), strings.Repeat("[", 20_000),
			} {
				if r := p.send(http.MethodPost, "/Users", body).fails(400, "invalidSyntax"); strings.Contains(r.body+s.Log(), "hunter2") {
					t.Error("the password was repeated")
				}
			}
			p.send(http.MethodPatch, user, valid).fails(400, "invalidSyntax")
			padding := strings.Repeat(" ", 1<<20)
			p.send(http.MethodPut, user, valid+padding).fails(413, "")
			p.send(http.MethodPut, group, groupBody(`"displayName": "Sales"`)+padding).is(200)
			p.send(http.MethodPatch, group, patchBody(rename)+strings.Repeat(padding, 32)).fails(413, "")
			for _, values := range []string{strings.Repeat("{},", 300_000), strings.Repeat("0,", 1_100_000)} {
				p.send(http.MethodPut, group, groupBody(`"displayName": "Sales", "notes": [`+values+`0]`)).fails(413, "")
			}
			p.send(http.MethodPut, group, groupBody(`"displayName": "Sales", "notes": "\"`+strings.Repeat("{", 300_000)+`"`)+padding).is(200)
		})
	})
}

// openDatabase connects to the server's database directly. The engines are named like their drivers.
func openDatabase(t *testing.T, s *apitest.Server) *sql.DB {
	database, err := sql.Open(string(s.Store.Engine()), s.Database)
	must(t, err)
	t.Cleanup(func() { must(t, database.Close()) })
	return database
}

func TestInternalCausesAreLoggedAndNotSent(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		p := newTenant(t, s, "acme")
		ada := p.newUser("ada")
		_, err := openDatabase(t, s).ExecContext(t.Context(), `ALTER TABLE users RENAME COLUMN external_id TO gone`)
		must(t, err)
		for _, r := range []*reply{p.filter("/Users", `externalId eq "1"`), p.patch("/Users/"+ada, deactivate)} {
			id := r.fails(500, "").header.Get("X-Request-Id")
			_, logged, _ := strings.Cut(s.Log(), "request="+id)
			logged, _, _ = strings.Cut(logged, "\n")
			if strings.Contains(r.body, "external_id") || !strings.Contains(r.body, id) || !strings.Contains(logged, "external_id") {
				t.Errorf("sent %s and logged %s", r.body, logged)
			}
		}
		p.get("/Users/"+ada).is(200).has("active", `true`)
	})
}
