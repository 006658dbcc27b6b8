package signin_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/golang-jwt/jwt/v5"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
)

const ssoPublicURL = "https://access.example.org"

// ssoProvider signs whatever a test asks for, which a real provider would not. The browser tests use a real one.
type ssoProvider struct {
	url        string
	t          *testing.T
	key        atomic.Pointer[ssoKey]
	down       atomic.Bool
	keyFetches atomic.Int64
	// ahead moves the clock of the provider and of its clients.
	ahead atomic.Int64
	// answers holds the token and userinfo endpoints, by path.
	answers atomic.Pointer[map[string]func(*http.Request) any]
	// discovery changes the discovery document.
	discovery atomic.Pointer[apitest.Vars]
}

// ssoStatus is an endpoint's answer that is a failure.
type ssoStatus int

type ssoKey struct {
	id      string
	private *ecdsa.PrivateKey
}

func newSSOKey(t *testing.T) *ssoKey {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	return &ssoKey{rand.Text(), private}
}

func startSSOProvider(t *testing.T) *ssoProvider {
	p := &ssoProvider{t: t}
	p.key.Store(newSSOKey(t))
	server := httptest.NewServer(p)
	t.Cleanup(server.Close)
	p.url = server.URL
	return p
}

func (p *ssoProvider) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if p.down.Load() {
		http.Error(w, "down", http.StatusBadGateway)
		return
	}
	var answer any
	switch key := p.key.Load(); r.URL.Path {
	case "/moved":
		http.Redirect(w, r, "/keys", http.StatusFound)
		return
	case "/keys":
		p.keyFetches.Add(1)
		(&oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.private.Public(), KeyID: key.id, Algorithm: "ES256"}}}).ServeHTTP(w, r)
		return
	case "/.well-known/openid-configuration":
		document := apitest.Vars{
			"issuer": p.url, "jwks_uri": p.url + "/moved",
			"authorization_endpoint": p.url + "/authorize", "token_endpoint": p.url + "/token", "userinfo_endpoint": p.url + "/userinfo",
		}
		if changes := p.discovery.Load(); changes != nil {
			maps.Copy(document, *changes)
		}
		answer = document
	case "/token", "/userinfo":
		answer = (*p.answers.Load())[r.URL.Path](r)
	case "/app/.well-known/openid-configuration":
		_, _ = io.WriteString(w, "<html>a page for every path")
		return
	default:
		answer = ssoStatus(http.StatusNotFound)
	}
	if status, failed := answer.(ssoStatus); failed {
		w.WriteHeader(int(status))
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer)
}

func (p *ssoProvider) now() time.Time { return time.Now().Add(time.Duration(p.ahead.Load())) }

func (p *ssoProvider) wait(duration time.Duration) { p.ahead.Add(int64(duration)) }

// unsigned is a valid token with a verified email, apart from the changes. A nil value removes its claim.
func (p *ssoProvider) unsigned(subject, email string, changes ...apitest.Vars) *jwt.Token {
	claims := jwt.MapClaims{
		"iss": p.url, "aud": "rolegraph", "sub": subject, "email": email, "email_verified": true,
		"iat": p.now().Unix(), "exp": p.now().Add(time.Hour).Unix(), "jti": rand.Text(),
	}
	for _, change := range changes {
		maps.Copy(claims, change)
	}
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	token := jwt.NewWithClaims(jwt.SigningMethodES256, claims)
	token.Header["kid"] = p.key.Load().id
	return token
}

func (p *ssoProvider) sign(token *jwt.Token, key any) string {
	signed, err := token.SignedString(key)
	if err != nil {
		p.t.Error(err)
	}
	return signed
}

func (p *ssoProvider) token(subject, email string, changes ...apitest.Vars) string {
	return p.sign(p.unsigned(subject, email, changes...), p.key.Load().private)
}

type ssoChange func(*signin.SingleSignOn, *auth.ProviderConfig)

// serve starts a server that trusts the provider.
func (p *ssoProvider) serve(database string, changes ...ssoChange) *ssoWorld {
	sso := &signin.SingleSignOn{Match: signin.MatchEmail, Organizations: []string{"default"}}
	config := auth.ProviderConfig{
		Issuer: p.url, ClientID: "rolegraph", ClientSecret: "the-secret", RedirectURL: ssoPublicURL + "/sso/callback",
		Scopes: []string{"openid", "email"}, Audiences: []string{"shop"}, SubjectClaim: "sub", NameClaim: "email",
	}
	for _, change := range changes {
		change(sso, &config)
	}
	sso.Provider = auth.NewProvider(config, p.now)
	server := apitest.Start(p.t, database, func(setup *apitest.Setup) { setup.Web.SingleSignOn, setup.Config.Clock = sso, p.now })
	return &ssoWorld{Server: server, ssoProvider: p, admin: server.Admin()}
}

type ssoWorld struct {
	*apitest.Server
	*ssoProvider
	admin *apitest.Client
}

func ssoEach(t *testing.T, test func(*testing.T, *ssoWorld), changes ...ssoChange) {
	t.Parallel()
	apitest.Migrated.Each(t, func(t *testing.T, database string) { test(t, startSSOProvider(t).serve(database, changes...)) })
}

// ssoOnSQLite is for tests that are about the protocol, where the engine plays no part.
func ssoOnSQLite(t *testing.T, changes ...ssoChange) *ssoWorld {
	t.Parallel()
	return startSSOProvider(t).serve(apitest.Migrated.SQLite(t), changes...)
}

// documented returns an operation from the manual.
func (w *ssoWorld) documented(name string) string {
	page, err := os.ReadFile("../../docs/single-sign-on.md")
	operation := regexp.MustCompile("mutation " + name + `\([^` + "`]*").Find(page)
	if operation == nil {
		w.t.Fatalf("the docs have no operation %s: %v", name, err)
	}
	return string(operation)
}

func (w *ssoWorld) user(code, email string, fields ...apitest.Vars) string {
	w.t.Helper()
	input := apitest.Vars{"code": code, "name": code, "email": email}
	for _, more := range fields {
		maps.Copy(input, more)
	}
	return w.admin.Create("User", input)
}

func (w *ssoWorld) holding(role string) apitest.Vars {
	return apitest.Vars{"roleIds": []string{w.Model().RoleByCode(access.ID{}, role).ID.String()}}
}

const ssoUpdateUser = `mutation($id: ID!, $input: UpdateUserInput!) { updateUser(id: $id, input: $input) { id } }`

func (w *ssoWorld) update(id string, input apitest.Vars) {
	w.t.Helper()
	w.admin.Do(ssoUpdateUser, apitest.Vars{"id": id, "input": input})
}

// signsInAs returns a client with the new session.
func (w *ssoWorld) signsInAs(code, idToken string) *apitest.Client {
	w.t.Helper()
	reply := w.Guest().Do(w.documented("Trade"), apitest.Vars{"idToken": idToken})
	if got := reply.String("loginWithIdToken.user.code"); got != code {
		w.t.Fatalf("signed in as %s, want %s", got, code)
	}
	return apitest.NewClient(w.t, w.URL, reply.String("loginWithIdToken.accessToken"))
}

// refuses also checks that the attempt leaves nothing behind.
func (w *ssoWorld) refuses(code access.Code, why, idToken string) *apitest.Reply {
	w.t.Helper()
	before := w.Model().Revision()
	reply := w.Guest().Try(w.documented("Trade"), apitest.Vars{"idToken": idToken})
	if reply.Code() != code || w.Model().Revision() != before {
		w.t.Errorf("%s: want %s and no change, got %s", why, code, reply.Body)
	}
	return reply
}
