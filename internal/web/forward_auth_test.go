package web_test

import (
	"encoding/base64"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

const (
	readReports = "/forward-auth/Page/reports/read"
	oddCode     = `Zoë "O'Neil" +1%41,{env.HOME}@例.org`
)

// reports is a server on which ann and oddCode may read pages such as reports and sales/eu, and bob only others, such as lobby.
type reports struct {
	*apitest.Server
	admin      *apitest.Client
	ids, roles map[string]string
}

func startReports(t *testing.T) reports {
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	r := reports{Server: s, admin: s.Admin(), ids: map[string]string{}, roles: map[string]string{}}
	for role, objects := range map[string][]string{"analyst": {"reports", "sales/eu", "Équipe + 1"}, "visitor": {"lobby", "sales", "sales%2Feu"}} {
		r.roles[role] = r.admin.Create("Role", apitest.Vars{"code": role})
		var rows []apitest.Vars
		for _, object := range objects {
			id := r.admin.Create("AclObject", apitest.Vars{"code": object})
			rows = append(rows, apitest.Vars{"objectId": id, "read": true})
		}
		r.admin.Do(`mutation($r: ID!, $rows: [AclRowInput!]!) { saveAclMatrix(roleId: $r, rows: $rows) { __typename } }`, apitest.Vars{"r": r.roles[role], "rows": rows})
	}
	for code, role := range map[string]string{"ann": "analyst", oddCode: "analyst", "bob": "visitor"} {
		r.ids[code] = r.admin.Create("User", apitest.Vars{"code": code, "name": code})
		r.setRoles(r.ids[code], r.roles[role])
	}
	return r
}

func (r reports) setRoles(user string, roles ...string) {
	r.admin.Do(`mutation($u: ID!, $r: [ID!]!) { saveUserRoles(userId: $u, roleIds: $r) { __typename } }`, apitest.Vars{"u": user, "r": append([]string{}, roles...)})
}

func (r reports) bearer(code string) http.Header {
	return http.Header{"Authorization": {"Bearer " + r.As(code).Token}}
}

type answer struct {
	status int
	header http.Header
	body   string
}

func send(t *testing.T, method, address string, header http.Header, body string) answer {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header, request.Close = header, true
	if header == nil {
		request.Header = http.Header{}
	}
	// A proxy follows no redirect.
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return answer{response.StatusCode, response.Header, string(text)}
}

func expectStatus(t *testing.T, want int, address string, header http.Header) answer {
	t.Helper()
	got := send(t, http.MethodGet, address, header, "")
	if got.status != want {
		t.Errorf("GET %s gave %d, want %d: %s", address, got.status, want, got.body)
	}
	return got
}

func TestForwardAuthAnswersByThePathAlone(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	ann, bob := r.bearer("ann"), r.bearer("bob")
	for path, want := range map[string]int{
		readReports: 200, "/forward-auth/Page/sales%2Feu/read": 200,
		"/forward-auth/Page/reports/write": 403, "/forward-auth/Page/nothing/read": 403,
		"/forward-auth/Nothing/reports/read": 403, "/forward-auth/Page/reports/nothing": 403, "/forward-auth/Page/%00%ff/read": 403,
		"/forward-auth/": 400, "/forward-auth/reports/read": 400, "/forward-auth/?ask=reports/read": 400, "/forward-auth/?ask=Page//read": 400,
		"/forward-auth/?ask=Page/sales%2Feu/read": 200, "/forward-auth/Page/sales%252Feu/read": 403, "/forward-auth/Page/%2572eports/read": 403,
		"/forward-auth/Page/lobby/read?ask=Page/reports/read": 403, "/forward-auth/Page?ask=Page/reports/read": 400,
		"/forward-auth?object=reports": 307, "/forwardauth/Page/reports/read": 404,
	} {
		if got := expectStatus(t, want, r.URL+path, ann); want != 200 && got.header.Get("X-Rolegraph-User") != "" {
			t.Errorf("%s names a user in a refusal", path)
		}
	}

	// Traefik describes the client's request in these headers.
	for _, header := range []http.Header{ann, bob} {
		header.Set("X-Forwarded-Method", "DELETE")
		header.Set("X-Forwarded-Host", "app.example.org")
		header.Set("X-Forwarded-Uri", "/forward-auth/Page/lobby/read?object=lobby")
	}
	expectStatus(t, 200, r.URL+readReports, ann)
	expectStatus(t, 403, r.URL+readReports+"?object=lobby&user=ann&owner=bob", bob)
	if got := send(t, http.MethodPost, r.URL+readReports, ann, "a body"); got.status != 200 || got.header.Get("Cache-Control") != "no-store" {
		t.Errorf("a POST gave %+v", got)
	}
}

// statusOfTarget sends the target as it is, where a URL would be encoded anew.
func statusOfTarget(t *testing.T, server, target string, header http.Header) int {
	t.Helper()
	request := &http.Request{URL: &url.URL{Scheme: "http", Host: strings.TrimPrefix(server, "http://"), Opaque: target}, Header: header}
	response, err := http.DefaultTransport.RoundTrip(request.WithContext(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestThePathThatEnvoyAppendsChangesNothing(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	ann, bob := r.bearer("ann"), r.bearer("bob")
	for _, prefix := range []string{readReports, "/forward-auth/Page/sales%2Feu/read", "/forward-auth/?ask=Page/sales%2Feu/read"} {
		for _, appended := range []string{
			"/", "/a/b/?x=1", "//a//b", "/./a/.", "/../../lobby/read", "/../../../../healthz", "/%2e%2e/%2E%2E%2Flobby%2Fread",
			"/a|b", `/é"{}`, "/?ask=Page/lobby/read", "/a?b&ask=Page/lobby/read",
		} {
			target := prefix + appended
			if forAnn, forBob := statusOfTarget(t, r.URL, target, ann), statusOfTarget(t, r.URL, target, bob); forAnn != 200 || forBob != 403 {
				t.Errorf("%s gave ann %d and bob %d", target, forAnn, forBob)
			}
		}
	}
}

func TestOnlyARolegraphTokenHidesTheCookie(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	cookie := "rolegraph_token=" + r.As("ann").Token
	ended, _ := r.Guest().Login("admin", apitest.AdminPassword)
	ended.Do(`mutation { logout }`)
	foreign := "e30." + base64.RawURLEncoding.EncodeToString([]byte(`{"iss":"https://app.example.org"}`)) + ".c2ln"
	for authorization, want := range map[string]int{
		"Basic YTpi": 200, "Negotiate YTpi": 200, "Bearer opaque": 200, "Bearer " + foreign: 200,
		"Bearer " + r.As("bob").Token: 403, "Bearer " + ended.Token: 401, "Bearer " + ended.Token + "!": 401, "Bearer rg_api_revoked": 401,
	} {
		got := send(t, http.MethodGet, r.URL+readReports, http.Header{"Authorization": {authorization}, "Cookie": {cookie}}, "")
		if got.status != want || want == 200 && got.header.Get("X-Rolegraph-User") != "ann" {
			t.Errorf("%s gave %+v, want %d", authorization, got, want)
		}
	}
}

func preflight(more ...string) http.Header {
	header := http.Header{"Origin": {"https://app.example.org"}, "Access-Control-Request-Method": {"PUT"}}
	for pair := range slices.Chunk(more, 2) {
		header.Set(pair[0], pair[1])
	}
	return header
}

func expectNoPosingAsPreflight(t *testing.T, address string) {
	t.Helper()
	for _, c := range []struct {
		method string
		header http.Header
	}{
		{http.MethodGet, preflight("X-Forwarded-Method", "OPTIONS", "X-Original-Method", "OPTIONS")},
		{http.MethodPost, preflight("X-Http-Method-Override", "OPTIONS")},
		{http.MethodOptions, http.Header{"Origin": {"https://app.example.org"}}},
		{http.MethodOptions, http.Header{"Access-Control-Request-Method": {"PUT"}}},
	} {
		if got := send(t, c.method, address, c.header, ""); got.status != 401 {
			t.Errorf("%s with %v gave %d", c.method, c.header, got.status)
		}
	}
}

func TestOnlyARealPreflightPasses(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	address := r.URL + readReports + "/api/orders"
	got := send(t, http.MethodOptions, address, preflight("Cookie", "rolegraph_token="+r.As("ann").Token), "")
	if got.status != 200 || got.header.Get("X-Rolegraph-User") != "" || !strings.Contains(got.header.Get("X-Envoy-Auth-Headers-To-Remove"), "x-rolegraph-user-id") {
		t.Errorf("a preflight gave %+v", got)
	}
	expectNoPosingAsPreflight(t, address)
	withBody, overridden := send(t, http.MethodOptions, address, preflight(), "a body"), send(t, http.MethodOptions, address, preflight("X-Http-Method-Override", "DELETE"), "")
	if withBody.status != 401 || overridden.status != 401 {
		t.Errorf("with a body it gave %d, and with another method %d", withBody.status, overridden.status)
	}
}

func TestForwardAuthEncodesACodeForEitherDecoder(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	encoded := expectStatus(t, 200, r.URL+readReports, r.bearer(oddCode)).header.Get("X-Rolegraph-User")
	if want := "Zo%C3%AB%20%22O%27Neil%22%20%2B1%2541%2C%7Benv.HOME%7D@%E4%BE%8B.org"; encoded != want {
		t.Errorf("the header is %s, want %s", encoded, want)
	}
	for _, decode := range []func(string) (string, error){url.PathUnescape, url.QueryUnescape} {
		if code, err := decode(encoded); code != oddCode {
			t.Errorf("it decodes to %q, %v", code, err)
		}
	}
}

func TestForwardAuthNeverTakesABadTokenForTheGuest(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	expectStatus(t, 401, r.URL+readReports, nil)
	r.setRoles(r.Model().Guest().ID().String(), r.roles["analyst"])
	if user := expectStatus(t, 200, r.URL+readReports, nil).header.Get("X-Rolegraph-User"); user != "guest" {
		t.Errorf("the user is %q", user)
	}
	for _, header := range []http.Header{
		{"Authorization": {"Bearer nonsense"}},
		{"Authorization": {"Basic YTpi"}},
		{"Cookie": {"rolegraph_token=nonsense"}},
		{"Authorization": {"Basic YTpi"}, "Cookie": {"rolegraph_token="}},
	} {
		expectStatus(t, 401, r.URL+readReports, header)
	}
}

func TestForwardAuthRefusesWithoutADatabase(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	ann := r.bearer("ann")
	expectStatus(t, 200, r.URL+readReports, ann)
	if err := r.Store.Close(); err != nil {
		t.Fatal(err)
	}
	expectStatus(t, 503, r.URL+readReports, ann)
	expectStatus(t, 503, r.URL+"/.well-known/jwks.json", nil)
}

func TestTheAPIIgnoresTheTokenCookie(t *testing.T) {
	t.Parallel()
	r := startReports(t)
	browser := r.Guest()
	browser.Header.Set("Cookie", "rolegraph_token="+r.admin.Token)
	browser.Do(`{ me { code } }`).Expect("me.code", `"guest"`)
}
