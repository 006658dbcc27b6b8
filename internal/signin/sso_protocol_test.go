package signin_test

import (
	"crypto/elliptic"
	"encoding/base64"
	"fmt"
	"math/big"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestSSOChecksAnIDToken(t *testing.T) {
	w := ssoOnSQLite(t)
	w.user("ann", "ann@example.org")
	anns := func(change apitest.Vars) string { return w.token("a", "ann@example.org", change) }
	in := func(minutes time.Duration) int64 { return w.now().Add(minutes * time.Minute).Unix() }
	for _, change := range []apitest.Vars{
		{"iss": w.url + "/"},
		{"iss": nil},
		{"sub": nil},
		{"exp": in(-1)},
		{"exp": nil},
		{"iat": in(-11)},
		{"iat": in(6)},
		{"iat": nil},
		{"nbf": in(30)},
		{"aud": "other"},
		{"aud": nil},
		{"aud": []string{"shop", "other"}},
		{"azp": "other"},
		{"aud": "other", "azp": "shop"},
		{"typ": "Bearer"},
		{"events": apitest.Vars{}},
	} {
		w.refuses(access.Unauthenticated, fmt.Sprint(change), anns(change))
	}
	reshaped := func(method jwt.SigningMethod, kind string, key any) string {
		token := w.unsigned("a", "ann@example.org")
		token.Method, token.Header["alg"], token.Header["typ"] = method, method.Alg(), kind
		return w.sign(token, key)
	}
	for why, token := range map[string]string{
		"empty": "", "no JWT": "a.b.c",
		"unsigned":            reshaped(jwt.SigningMethodNone, "JWT", jwt.UnsafeAllowNoneSignatureType),
		"the client's secret": reshaped(jwt.SigningMethodHS256, "JWT", []byte("the-secret")),
		"another key":         reshaped(jwt.SigningMethodES256, "JWT", newSSOKey(t).private),
		"an access token":     reshaped(jwt.SigningMethodES256, "application/AT+JWT", w.key.Load().private),
	} {
		w.refuses(access.Unauthenticated, why, token)
	}
	for _, change := range []apitest.Vars{
		nil, {"aud": "shop"}, {"aud": []string{"shop", "rolegraph"}}, {"aud": []string{"shop", "other"}, "azp": "shop"}, {"iat": in(-9)}, {"iat": in(1)},
	} {
		w.signsInAs("ann", anns(change))
	}
}

// withNegatedSignature replaces the signature (r, s) with (r, -s), which is just as valid.
func withNegatedSignature(t *testing.T, token string) string {
	start := strings.LastIndex(token, ".") + 1
	signature, err := base64.RawURLEncoding.DecodeString(token[start:])
	if err != nil {
		t.Fatal(err)
	}
	new(big.Int).Sub(elliptic.P256().Params().N, new(big.Int).SetBytes(signature[32:])).FillBytes(signature[32:])
	return token[:start] + base64.RawURLEncoding.EncodeToString(signature)
}

func TestSSOAnIDTokenWorksOnce(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		w.user("ann", "ann@example.org")
		w.signsInAs("ann", withNegatedSignature(t, w.token("a", "ann@example.org")))
		other, token := w.serve(w.Database), w.token("a", "ann@example.org")
		w.signsInAs("ann", token)
		// Each sign-in clears old records away, and no moment may lie between that and the token's end.
		for range 10 {
			for _, replay := range []string{token, withNegatedSignature(t, token), token[:50] + "\n" + token[50:]} {
				other.refuses(access.Unauthenticated, "a replay", replay)
			}
			w.wait(2 * time.Minute)
			w.signsInAs("ann", w.token("a", "ann@example.org"))
		}
	})
}

func TestSSOFollowsTheProvidersKeysWithoutFloodingIt(t *testing.T) {
	w := ssoOnSQLite(t)
	w.user("ann", "ann@example.org")
	began := time.Now()
	for range 30 {
		w.refuses(access.Unauthenticated, "forged", w.sign(w.unsigned("a", "ann@example.org"), newSSOKey(t).private))
	}
	if fetches, allowed := w.keyFetches.Load(), 1+int64(time.Since(began)/(5*time.Second)); fetches < 1 || fetches > allowed {
		t.Errorf("the keys were fetched %d times, want 1 to %d", fetches, allowed)
	}

	w.key.Store(newSSOKey(t))
	w.wait(6 * time.Second)
	w.signsInAs("ann", w.token("a", "ann@example.org"))

	w.wait(61 * time.Minute)
	withdrawn := w.token("a", "ann@example.org")
	w.key.Store(newSSOKey(t))
	w.refuses(access.Unauthenticated, "a withdrawn key", withdrawn)
}

func TestSSOOutlastsAProviderThatIsDown(t *testing.T) {
	t.Parallel()
	p := startSSOProvider(t)
	p.down.Store(true)
	w := p.serve(apitest.Migrated.SQLite(t))
	w.user("ann", "ann@example.org")
	w.Guest().Login("admin", apitest.AdminPassword)
	if got := newSSOBrowser(t).visit(w, "/sso/start?handoff=h").Get("error"); got != "unavailable" {
		t.Errorf("the browser is told %q", got)
	}
	for _, missing := range []string{"discovery", "a new key"} {
		token := w.token("a", "ann@example.org")
		w.refuses(access.Unavailable, missing, token)
		p.down.Store(false)
		p.wait(6 * time.Second)
		w.signsInAs("ann", token)
		p.down.Store(true)
		p.key.Store(newSSOKey(t))
		p.wait(6 * time.Second)
	}
}

func TestSSOIsOffByDefault(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	s.Guest().Do(`{ serverInfo { singleSignOnUrl } }`).Expect("serverInfo.singleSignOnUrl", `null`)
	s.Guest().Fails(access.Forbidden, `mutation { loginWithIdToken(idToken: "x") { accessToken } }`)
	s.Admin().Fails(access.Forbidden, `mutation($u: ID!) { bindIdentity(userId: $u, subject: "x") }`,
		apitest.Vars{"u": s.Admin().Create("User", apitest.Vars{"code": "ann", "name": "Ann"})})
}

// ssoBrowser keeps cookies for the public address, whichever server answers.
type ssoBrowser struct {
	t      *testing.T
	jar    *cookiejar.Jar
	public *url.URL
}

func newSSOBrowser(t *testing.T) ssoBrowser {
	jar, _ := cookiejar.New(nil)
	public, _ := url.Parse(ssoPublicURL)
	return ssoBrowser{t, jar, public}
}

// visit returns the parameters of the redirect, to the provider or to the console.
func (b ssoBrowser) visit(w *ssoWorld, path string) url.Values {
	b.t.Helper()
	request, _ := http.NewRequestWithContext(b.t.Context(), http.MethodGet, w.URL+path, nil)
	for _, cookie := range b.jar.Cookies(b.public) {
		request.AddCookie(cookie)
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		b.t.Fatal(err)
	}
	defer response.Body.Close()
	for _, cookie := range response.Cookies() {
		if !strings.HasPrefix(cookie.Name, "__Host-") || !cookie.Secure || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
			b.t.Errorf("a weak cookie: %s", cookie)
		}
	}
	b.jar.SetCookies(b.public, response.Cookies())
	target, query, _ := strings.Cut(response.Header.Get("Location"), "?")
	values, err := url.ParseQuery(query)
	if err != nil || target != "/#/signed-in" && target != "/#/sign-on" && target != w.url+"/authorize" || response.Header.Get("Cache-Control") != "no-store" {
		b.t.Fatalf("%s gave %s %v", path, response.Status, response.Header)
	}
	return values
}

// grant makes the provider honour an authorization request, and returns the path that it would send the browser to.
func (w *ssoWorld) grant(asked url.Values, claims apitest.Vars, userinfo any) string {
	w.answers.Store(&map[string]func(*http.Request) any{
		"/userinfo": func(*http.Request) any { return userinfo },
		"/token": func(r *http.Request) any {
			if _, secret, _ := r.BasicAuth(); secret != "the-secret" || oauth2.S256ChallengeFromVerifier(r.FormValue("code_verifier")) != asked.Get("code_challenge") {
				return apitest.Vars{"error": "invalid_grant", "error_description": r.Form.Encode()}
			}
			return apitest.Vars{"access_token": "x", "id_token": w.token("a", "ann@example.org", apitest.Vars{"nonce": asked.Get("nonce")}, claims)}
		},
	})
	return "/sso/callback?code=the-code&state=" + asked.Get("state")
}

func TestSSOAnotherServerFinishesWhatOneBegan(t *testing.T) {
	ssoEach(t, func(t *testing.T, w *ssoWorld) {
		w.user("ann", "ann@example.org")
		w.Guest().Do(`{ serverInfo { singleSignOnUrl } }`).Expect("serverInfo.singleSignOnUrl", `"https://access.example.org/sso/start"`)
		other, browser := w.serve(w.Database), newSSOBrowser(t)
		tabs := map[string]url.Values{"one": browser.visit(w, "/sso/start?handoff=one"), "two": browser.visit(w, "/sso/start?handoff=two")}
		for handoff, asked := range tabs {
			if asked.Get("redirect_uri") != ssoPublicURL+"/sso/callback" || asked.Get("code_challenge_method") != "S256" {
				t.Errorf("the provider is asked %v", asked)
			}
			callback := w.grant(asked, nil, nil)
			result := browser.visit(other, callback)
			if result.Get("handoff") != handoff {
				t.Fatalf("tab %s got %v", handoff, result)
			}
			w.Guest().Do(`mutation($t: String!) { refreshSession(refreshToken: $t) { user { code } } }`, apitest.Vars{"t": result.Get("refresh")}).
				Expect("refreshSession.user.code", `"ann"`)
			if again := browser.visit(w, callback); again.Encode() != "error=failed" {
				t.Errorf("going back to the callback gave %v", again)
			}
		}
	})
}

func TestSSOChecksWhatABrowserComesBackWith(t *testing.T) {
	w := ssoOnSQLite(t)
	w.user("ann", "ann@example.org")
	w.user("off", "off@example.org", apitest.Vars{"active": false})
	browser := newSSOBrowser(t)
	start := func() url.Values { return browser.visit(w, "/sso/start?handoff=h") }
	expect := func(code, why string, got url.Values) {
		t.Helper()
		if got.Encode() != "error="+code {
			t.Errorf("%s: got %v, want the error %s", why, got, code)
		}
	}
	withoutEmail := apitest.Vars{"email": nil}
	for _, c := range []struct {
		code, query      string
		claims, userinfo apitest.Vars
	}{
		{code: "denied", query: "&error=access_denied"},
		{code: "unavailable", query: "&error=temporarily_unavailable"},
		{code: "failed", query: "&error=x%26refresh%3Dy"},
		{code: "failed", query: "&iss=elsewhere"},
		{code: "failed", query: "0"},
		{code: "failed", claims: apitest.Vars{"nonce": "another"}},
		{code: "failed", claims: apitest.Vars{"nonce": nil}},
		{code: "failed", claims: apitest.Vars{"aud": "shop"}},
		{code: "unknown_user", claims: apitest.Vars{"email": "nobody@example.org"}},
		{code: "disabled", claims: apitest.Vars{"email": "off@example.org"}},
		{code: "failed", claims: withoutEmail, userinfo: apitest.Vars{"sub": "b", "email": "ann@example.org", "email_verified": true}},
		{code: "unverified_email", claims: withoutEmail, userinfo: apitest.Vars{"sub": "a", "email": "ann@example.org"}},
		{code: "unverified_email", claims: apitest.Vars{"email_verified": nil}, userinfo: apitest.Vars{"sub": "a", "email_verified": true}},
		{code: "unknown_user", claims: withoutEmail, userinfo: apitest.Vars{"sub": "a"}},
		{code: "misconfigured", claims: apitest.Vars{"iss": "https://elsewhere.example.org"}},
	} {
		expect(c.code, fmt.Sprint(c), browser.visit(w, w.grant(start(), c.claims, c.userinfo)+c.query))
	}
	expect("failed", "another browser", newSSOBrowser(t).visit(w, w.grant(start(), nil, nil)))
	w.grant(start(), nil, nil)
	expect("failed", "the code of another attempt", browser.visit(w, "/sso/callback?code=the-code&state="+start().Get("state")))
	for _, handoff := range []string{"", "a%26refresh%3Db", "a%0A", strings.Repeat("a", 129)} {
		expect("failed", "the handoff "+handoff, browser.visit(w, "/sso/start?handoff="+handoff))
	}
	if log := w.Log(); strings.Contains(log, "the-code") || strings.Contains(log, "the-secret") || !strings.Contains(log, "invalid_grant") {
		t.Error("the log should hold the reason for a refused code, and no secret")
	}

	for range 20 {
		start()
	}
	if cookies := browser.jar.Cookies(browser.public); len(cookies) != 5 {
		t.Errorf("abandoned attempts left %d cookies", len(cookies))
	}
	if got := browser.visit(w, w.grant(start(), withoutEmail, apitest.Vars{"sub": "a", "email": "ann@example.org", "email_verified": true})); !got.Has("refresh") {
		t.Errorf("an email from userinfo gave %v", got)
	}
	callback := w.grant(start(), nil, nil)
	w.down.Store(true)
	expect("unavailable", "the provider went down meanwhile", browser.visit(w, callback))
}
