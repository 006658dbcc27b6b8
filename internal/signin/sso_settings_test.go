package signin_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// advertise changes the discovery document, and waits until the server reads it again.
func (w *ssoWorld) advertise(changes apitest.Vars) {
	w.discovery.Store(&changes)
	w.wait(61 * time.Minute)
}

func TestSSOAnUnverifiedEmailHasItsOwnMessage(t *testing.T) {
	w := ssoOnSQLite(t)
	w.user("ann", "ann@example.org")
	w.user("off", "off@example.org", apitest.Vars{"active": false})
	messages := map[string]bool{}
	for _, name := range []string{"ann", "off", "nobody"} {
		for _, verified := range []any{false, "false", nil} {
			reply := w.refuses(access.Forbidden, name, w.token("s", name+"@example.org", apitest.Vars{"email_verified": verified}))
			messages[reply.Body] = true
			if !strings.Contains(reply.Body, "not verified") {
				t.Errorf("%s is told %s", name, reply.Body)
			}
		}
	}
	if len(messages) != 1 {
		t.Errorf("the refusals tell which accounts exist: %v", messages)
	}
}

func TestSSOOnlyAFirstBindingAsksUserinfo(t *testing.T) {
	w := ssoOnSQLite(t)
	w.user("ann", "ann@example.org")
	browser := newSSOBrowser(t)
	signIn := func(claims apitest.Vars, userinfo any) url.Values {
		return browser.visit(w, w.grant(browser.visit(w, "/sso/start?handoff=h"), claims, userinfo))
	}
	thin, unverified, down := apitest.Vars{"email_verified": nil}, apitest.Vars{"email_verified": false}, ssoStatus(http.StatusBadGateway)
	if got := signIn(thin, down); got.Get("error") != "unavailable" {
		t.Errorf("a first sign-in that needs userinfo gave %v", got)
	}
	if got := signIn(unverified, down); got.Get("error") != "unverified_email" {
		t.Errorf("a token that calls the email unverified gave %v", got)
	}
	if got := signIn(thin, apitest.Vars{"sub": "a", "email": "ann@example.org", "email_verified": true}); !got.Has("refresh") {
		t.Fatalf("an email that userinfo verifies gave %v", got)
	}
	for _, claims := range []apitest.Vars{thin, unverified, {"email": nil}} {
		callback := w.grant(browser.visit(w, "/sso/start?handoff=h"), claims, nil)
		(*w.answers.Load())["/userinfo"] = func(*http.Request) any {
			t.Errorf("userinfo was asked about a bound user with %v", claims)
			return down
		}
		if got := browser.visit(w, callback); !got.Has("refresh") {
			t.Errorf("a bound user with %v got %v", claims, got)
		}
	}
}

func TestSSOATileHasTheConsoleStartTheSignIn(t *testing.T) {
	w := ssoOnSQLite(t)
	const start = "/#/sign-on?"
	ours := "iss=" + url.QueryEscape(w.url)
	target := func(address string) string { return ours + "&target_link_uri=" + url.QueryEscape(address) }
	for form, want := range map[string]string{
		"": start, ours: start, ours + "&handoff=chosen": start,
		ours + "&login_hint=a%26refresh%3Db":                   start + "login_hint=a%26refresh%3Db",
		target(ssoPublicURL + "/#/users?search=x"):             start + "page=%2Fusers%3Fsearch%3Dx",
		target(ssoPublicURL + ".elsewhere.example/#/users"):    start,
		target(ssoPublicURL + "@elsewhere.example/#/users"):    start,
		target("//elsewhere.example"):                          start,
		"iss=https://elsewhere.example":                        "/#/signed-in?error=other_issuer",
		"iss=https://elsewhere.example&handoff=h":              "/#/signed-in?error=other_issuer",
		ours + "&iss=" + url.QueryEscape(w.url+"/other-realm"): "/#/signed-in?error=other_issuer",
	} {
		get, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, w.URL+"/sso/start?"+form, nil)
		post, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, w.URL+"/sso/start", strings.NewReader(form))
		post.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		for _, request := range []*http.Request{get, post} {
			response, err := http.DefaultTransport.RoundTrip(request)
			if err != nil {
				t.Fatal(err)
			}
			response.Body.Close()
			if got := response.Header.Get("Location"); got != want || len(response.Cookies()) > 0 {
				t.Errorf("%s %s leads to %s with the cookies %v, want %s with none", request.Method, form, got, response.Cookies(), want)
			}
		}
	}
	if log := w.Log(); !strings.Contains(log, "/other-realm") {
		t.Error("the log does not name the other issuer")
	}
}

// methodsSent makes a sign-in at a provider that takes one method, and lists those by which the code came.
func (w *ssoWorld) methodsSent(t *testing.T, accepted string) (sent []string, signedIn bool) {
	browser := newSSOBrowser(t)
	asked := browser.visit(w, "/sso/start?handoff=h")
	callback, seen := w.grant(asked, nil, nil), make(chan string, 10)
	(*w.answers.Load())["/token"] = func(r *http.Request) any {
		_, basic, _ := r.BasicAuth()
		method := map[[2]string]string{{"the-secret", ""}: "basic", {"", "the-secret"}: "post", {"", ""}: "none"}[[2]string{basic, r.FormValue("client_secret")}]
		seen <- method
		if method != accepted {
			return apitest.Vars{"error": "invalid_client"}
		}
		return apitest.Vars{"access_token": "x", "id_token": w.token("a", "ann@example.org", apitest.Vars{"nonce": asked.Get("nonce")})}
	}
	signedIn = browser.visit(w, callback).Has("refresh")
	for len(seen) > 0 {
		sent = append(sent, <-seen)
	}
	return sent, signedIn
}

func TestSSOUsesTheAdvertisedClientAuthentication(t *testing.T) {
	w := ssoOnSQLite(t)
	w.user("ann", "ann@example.org")
	advertise := func(methods ...string) { w.advertise(apitest.Vars{"token_endpoint_auth_methods_supported": methods}) }
	expect := func(w *ssoWorld, accepted string, want ...string) {
		t.Helper()
		if sent, signedIn := w.methodsSent(t, accepted); !slices.Equal(sent, want) || signedIn != slices.Contains(want, accepted) {
			t.Errorf("the code was sent by %v, want %v; signed in: %t", sent, want, signedIn)
		}
	}
	expect(w, "basic", "basic")
	advertise("private_key_jwt", "client_secret_post")
	expect(w, "post", "post")
	expect(w, "basic", "post")
	advertise("none")
	expect(w, "none", "none")

	advertise("client_secret_post", "client_secret_basic", "none")
	expect(w, "basic", "basic")
	expect(w, "none", "basic", "post")
	expect(w, "post", "basic", "post")
	expect(w, "post", "post")

	advertise()
	expect(w, "basic", "post", "basic")
	expect(w, "post", "basic", "post")
	expect(w.serve(w.Database, func(_ *signin.SingleSignOn, config *auth.ProviderConfig) { config.ClientSecret = "" }), "none", "none")

	advertise("private_key_jwt")
	if got := newSSOBrowser(t).visit(w, "/sso/start?handoff=h"); got.Get("error") != "misconfigured" || !strings.Contains(w.Log(), "private_key_jwt") {
		t.Errorf("without a method in common the browser gets %v", got)
	}
	w.signsInAs("ann", w.token("a", "ann@example.org"))
}

func TestSSOSaysWhatIsWrongWithTheIssuer(t *testing.T) {
	t.Parallel()
	p, database := startSSOProvider(t), apitest.Migrated.SQLite(t)
	selfSigned := httptest.NewTLSServer(p)
	defer selfSigned.Close()
	for _, c := range []struct {
		issuer    string
		discovery apitest.Vars
		says      []string
	}{
		{p.url + "/", nil, []string{p.url + `\"`, p.url + `/\"`, "trailing slash"}},
		{p.url, apitest.Vars{"issuer": p.url + "/"}, []string{p.url + `\"`, p.url + `/\"`, "trailing slash"}},
		{p.url, apitest.Vars{"issuer": "https://login.example.org/{tenantid}"}, []string{"{tenantid}", p.url}},
		{p.url + "/.well-known/openid-configuration", nil, []string{"the address of a discovery document", p.url + `\"`}},
		{p.url + "/realms/typo", nil, []string{"/realms/typo/.well-known/openid-configuration", "404"}},
		{p.url + "/app", nil, []string{"not the JSON", "text/html"}},
		{p.url, apitest.Vars{"issuer": nil}, []string{"not the JSON"}},
		{p.url, apitest.Vars{"jwks_uri": nil}, []string{"no jwks_uri"}},
		{selfSigned.URL, nil, []string{"certificate"}},
	} {
		p.discovery.Store(&c.discovery)
		w := p.serve(database, func(_ *signin.SingleSignOn, config *auth.ProviderConfig) { config.Issuer = c.issuer })
		if got := newSSOBrowser(t).visit(w, "/sso/start?handoff=h").Get("error"); got != "misconfigured" {
			t.Errorf("%+v: the browser is told %q", c, got)
		}
		for _, text := range []string{w.Log(), w.refuses(access.Unavailable, fmt.Sprint(c), p.token("a", "ann@example.org")).Body} {
			if strings.Contains(text, "not answering") || slices.ContainsFunc(c.says, func(part string) bool { return !strings.Contains(text, part) }) {
				t.Errorf("%+v gave %s", c, text)
			}
		}
		w.Stop()
	}
}

func TestSSONamesTheIssuerOfAnotherProvidersToken(t *testing.T) {
	w, other := ssoOnSQLite(t), startSSOProvider(t)
	for issuer, token := range map[string]string{
		other.url: other.token("a", "ann@example.org"), w.url + "/": w.token("a", "ann@example.org", apitest.Vars{"iss": w.url + "/"}),
	} {
		for _, text := range []string{w.refuses(access.Unauthenticated, issuer, token).Body, w.Log()} {
			if !strings.Contains(text, issuer+`\"`) || !strings.Contains(text, w.url+`\"`) {
				t.Errorf("a token of %s gave %s", issuer, text)
			}
		}
	}
}
