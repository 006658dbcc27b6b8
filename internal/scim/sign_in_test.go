package scim_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/golang-jwt/jwt/v5"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// signOn is the tenant acme, where a first sign-in makes an account.
type signOn struct {
	*tenant
	s      *apitest.Server
	issuer string
	key    *ecdsa.PrivateKey
}

func withSignOn(t *testing.T, claim string, match signin.MatchField, test func(*testing.T, *signOn)) {
	t.Parallel()
	apitest.Migrated.Each(t, func(t *testing.T, database string) {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		must(t, err)
		keys := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "1", Algorithm: "ES256"}}, Algorithms: []string{"ES256"}}
		issuer := httptest.NewServer(keys)
		t.Cleanup(issuer.Close)
		keys.SetIssuer(issuer.URL)
		config := auth.ProviderConfig{Issuer: issuer.URL, ClientID: "rolegraph", Audiences: []string{"shop"}, SubjectClaim: "oid", NameClaim: claim}
		s := apitest.Start(t, database, func(setup *apitest.Setup) {
			setup.Web.SingleSignOn = &signin.SingleSignOn{Provider: auth.NewProvider(config, time.Now), Match: match, CreateIn: "acme"}
		})
		test(t, &signOn{newTenant(t, s, "acme"), s, issuer.URL, key})
	})
}

// signIn returns the id of the account that the person gets, or nothing when they are refused.
func (w *signOn) signIn(oid string, more ...vars) string {
	w.t.Helper()
	claims := jwt.MapClaims{
		"iss": w.issuer, "aud": "shop", "sub": "pairwise", "oid": oid, "email_verified": true,
		"iat": time.Now().Unix(), "exp": time.Now().Add(time.Hour).Unix(), "jti": rand.Text(),
	}
	for _, added := range more {
		maps.Copy(claims, added)
	}
	token := jwt.NewWithClaims(jwt.SigningMethodES256, claims)
	token.Header["kid"] = "1"
	signed, err := token.SignedString(w.key)
	must(w.t, err)
	reply := w.s.Guest().Try(`mutation($t: String!) { loginWithIdToken(idToken: $t) { user { id } } }`, vars{"t": signed})
	if reply.Code() == access.Forbidden {
		return ""
	}
	return reply.String("loginWithIdToken.user.id")
}

func (w *signOn) expectSame(what, got, want string) {
	w.t.Helper()
	if got != want {
		w.t.Errorf("%s: the account is %q, want %q", what, got, want)
	}
}

// duplicate provisions a second account for a person, as the first release did.
func (w *signOn) duplicate(name string, externalID access.Optional, attributes ...string) string {
	id := w.newUser(name, attributes...)
	editStored(w.s, id, func(u *access.User) { u.ExternalID = externalID })
	return id
}

func TestOnePersonIsOneAccountInEitherOrder(t *testing.T) {
	withSignOn(t, "oid", signin.MatchExternalID, func(t *testing.T, w *signOn) {
		ada := w.signIn("oid-ada")
		w.filter("/Users", `userName eq "ada@acme.example"`).has("totalResults", `0`)
		body := userBody(`"userName": "ada@acme.example", "externalId": "oid-ada", "active": true, "name": {"givenName": "Ada", "familyName": "Quill"}`)
		w.send(http.MethodPost, "/Users", body).is(201).has("id", `"`+ada+`"`).has("userName", `"ada@acme.example"`).has("displayName", `"Ada Quill"`)
		w.expectSame("after the takeover", w.signIn("oid-ada"), ada)

		bo := w.newUser("bo@acme.example", `"externalId": "oid-bo"`)
		w.expectSame("provisioned first", w.signIn("oid-bo"), bo)
		w.get("/Users").lists("Resources", "id", ada, bo)

		unchanged(t, w.s, func() {
			w.send(http.MethodPost, "/Users", body).fails(409, "uniqueness")
			for _, oid := range []string{"oid-ada", " oid-bo "} {
				w.send(http.MethodPost, "/Users", userBody(`"userName": "other", "externalId": "`+oid+`"`)).fails(409, "uniqueness")
			}
			w.patch("/Users/"+bo, set("externalId", `"oid-ada"`)).fails(409, "uniqueness")
			w.send(http.MethodPut, "/Users/"+bo, userBody(`"userName": "bo", "externalId": "oid-ada"`)).fails(409, "uniqueness")
		})
		for oid, id := range map[string]string{"oid-ada": ada, "oid-bo": bo} {
			w.patch("/Users/"+id, set("userName", `"deleted-`+oid+`"`), deactivate).is(200)
			w.expectSame("after the soft delete", w.signIn(oid), "")
		}

		// Also a takeover that changes nothing happens only once.
		same := userBody(`"userName": "oid-cy", "externalId": "oid-cy"`)
		cy := w.signIn("oid-cy")
		w.send(http.MethodPost, "/Users", same).is(201).has("id", `"`+cy+`"`)
		w.send(http.MethodPost, "/Users", same).fails(409, "uniqueness")
		apitest.ExpectHistoryMatchesTables(t, w.s.Store)
	})
}

func TestATakeoverGivesNoAccess(t *testing.T) {
	withSignOn(t, "oid", signin.MatchExternalID, func(t *testing.T, w *signOn) {
		post := func(via *provider, oid, more string) *reply {
			return via.send(http.MethodPost, "/Users", userBody(`"userName": "`+rand.Text()+`", "externalId": "`+oid+`"`+more))
		}
		for oid, disable := range map[string]func(*access.User){
			"inactive": func(u *access.User) { u.Active = false },
			"locked":   func(u *access.User) { u.AccountLocked = true },
		} {
			id := w.signIn(oid)
			editStored(w.s, id, disable)
			post(w.provider, oid, `, "active": true`).is(201).has("id", `"`+id+`"`)
			w.expectSame(oid, w.signIn(oid), "")
		}

		treasurer := w.signIn("treasurer")
		w.giveUser(treasurer, w.newRole("payments"))
		unchanged(t, w.s, func() { post(w.provider, "treasurer", "").fails(403, "") })
		post(w.provider, "treasurer", `, "active": false, "timezone": "Mars"`).is(201).has("id", `"`+treasurer+`"`).has("userName", `"treasurer"`)
		w.expectSame("created as inactive", w.signIn("treasurer"), "")

		ada := w.signIn("ada")
		for _, via := range []*provider{newTenant(t, w.s, "rival").provider, connect(t, w.s, access.AdminUser)} {
			theirs := post(via, "ada", `, "active": false`).is(201).id()
			via.patch("/Users/"+theirs, deactivate).is(200)
			via.send(http.MethodDelete, "/Users/"+theirs, "").is(204)
			w.expectSame("another tenant's", w.signIn("ada"), ada)
		}

		editStored(w.s, w.account, func(u *access.User) { u.ExternalID = "program" })
		w.patch("/Users/"+post(w.provider, "program", "").is(201).id(), deactivate).is(200)
		w.stored(w.account, "code active").Expect("user", `{"code": "acme-scim", "active": true}`)

		prepared := w.admin.Create("User", vars{"code": "prepared", "name": "P", "technical": true, "organizationId": w.organization})
		editStored(w.s, prepared, func(u *access.User) { u.Technical, u.ExternalID = false, "imported" })
		post(w.provider, "imported", "").is(201).has("id", `"`+prepared+`"`)

		w.grant(w.s, access.UserPage, vars{"read": true, "write": true})
		unchanged(t, w.s, func() { post(w.provider, "ada", "").fails(403, "") })
	})
}

func TestATakeoverFindsWhatOtherClaimsMade(t *testing.T) {
	for claim, match := range map[string]signin.MatchField{"email": signin.MatchEmail, "login": signin.MatchCode} {
		t.Run(claim, func(t *testing.T) {
			withSignOn(t, claim, match, func(t *testing.T, w *signOn) {
				claims := func(name string) vars { return vars{"login": name, "email": name + "@acme.example"} }
				emails := func(name string) string { return `"emails": [{"value": "` + name + `@acme.example"}]` }

				ada := w.signIn("1", claims("ada"))
				w.expectSame("the same userName", w.newUser(strings.ToUpper(claims("ada")[claim].(string))), ada)
				bo := w.signIn("2", claims("bo"))
				w.expectSame("another userName", w.newUser("E1002", emails("BO"), `"externalId": "2"`), bo)
				w.expectSame("signing in again", w.signIn("2", claims("bo")), bo)

				// An address or a name alone hands over no account that a sign-in did not make.
				byHand := w.admin.Create("User", vars{"code": "cy", "name": "Cy", "email": "cy@acme.example", "organizationId": w.organization})
				w.send(http.MethodPost, "/Users", userBody(`"userName": "cy"`)).fails(409, "uniqueness")
				for _, name := range []string{"bo", "cy"} {
					w.patch("/Users/"+w.newUser("colleague of "+name, emails(name)), deactivate).is(200)
				}
				w.filter("/Users", `active eq true`).lists("Resources", "id", ada, bo, byHand)

				w.signIn("4", claims("di"))
				second := w.newUser("E1004")
				editStored(w.s, second, func(u *access.User) { u.Email = "di@acme.example" })
				w.patch("/Users/"+second, `{"op": "remove", "path": "emails"}`, deactivate).is(200)
				w.expectSame("a pair from before", w.signIn("4", claims("di")), "")
			})
		})
	}
}

func TestBothAccountsOfAnExistingPairStop(t *testing.T) {
	withSignOn(t, "oid", signin.MatchExternalID, func(t *testing.T, w *signOn) {
		for oid, stop := range map[string]func(path string){
			"patch": func(path string) { w.patch(path, deactivate).is(200) },
			"soft-delete": func(path string) {
				w.patch(path, set("userName", `"0f3a"`), set("externalId", "null"), deactivate).is(200)
			},
			"put": func(path string) {
				w.send(http.MethodPut, path, userBody(`"userName": "p", "externalId": "put", "active": false`)).is(200)
			},
			"delete": func(path string) { w.send(http.MethodDelete, path, "").is(204) },
		} {
			first := w.signIn(oid)
			path := "/Users/" + w.duplicate(oid+"@acme.example", access.Optional(oid))
			w.patch(path, rename, set("externalId", `"`+oid+`"`)).is(200)
			w.expectSame("before "+oid, w.signIn(oid), first)
			stop(path)
			w.expectSame("after "+oid, w.signIn(oid), "")
		}

		// The provider's own account was deactivated before the upgrade, or learns the external id only now.
		w.signIn("earlier")
		w.patch("/Users/"+w.duplicate("e", "earlier", `"active": false`), deactivate).is(200)
		w.expectSame("a repeated deactivation", w.signIn("earlier"), "")
		w.signIn("late")
		w.patch("/Users/"+w.newUser("l"), set("externalId", `"late"`), deactivate).is(200)
		w.expectSame("a late external id", w.signIn("late"), "")

		john := w.newUser("john@north.example", `"externalId": "john"`)
		namesake := "/Users/" + w.duplicate("john@south.example", "john")
		w.patch(namesake, deactivate).is(200)
		w.get("/Users/"+john).has("active", `true`)
		w.newUser("max", `"externalId": "oid-max"`)
		w.signIn("oid-max")
		w.patch("/Users/"+w.duplicate("max2", "oid-max"), deactivate).is(200)
		w.expectSame("provisioned twice", w.signIn("oid-max"), "")

		w.giveUser(w.signIn("boss"), w.s.Model().RoleByCode(access.ID{}, "beheerder").ID.String())
		path := "/Users/" + w.duplicate("boss@acme.example", "boss")
		if r := w.patch(path, deactivate).fails(403, ""); !strings.Contains(r.body, "second account, boss,") {
			t.Errorf("the answer does not name the account that is left: %s", r.body)
		}
		w.get(path).has("active", `false`)
	})
}
