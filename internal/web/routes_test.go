package web_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

func answerTo(t *testing.T, method, url string, header http.Header) (int, http.Header) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(`{"query": "{ me { code } }"}`))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, response.Header
}

func TestOnlyListedOriginsMayCallFromABrowser(t *testing.T) {
	t.Parallel()
	const app = "https://app.example.org"
	open := apitest.Start(t, apitest.Migrated.SQLite(t), func(setup *apitest.Setup) { setup.Web.CORSOrigins = []string{app} })
	closed := apitest.Start(t, apitest.Migrated.SQLite(t))
	for _, c := range []struct{ url, origin, want string }{{open.URL, app, app}, {open.URL, "https://other.example.org", ""}, {closed.URL, app, ""}} {
		for _, method := range []string{http.MethodOptions, http.MethodPost} {
			_, header := answerTo(t, method, c.url+"/graphql", http.Header{
				"Origin": {c.origin}, "Content-Type": {"application/json"},
				"Access-Control-Request-Method": {"POST"}, "Access-Control-Request-Headers": {"authorization,content-type"},
			})
			if got := header.Get("Access-Control-Allow-Origin"); got != c.want {
				t.Errorf("%s from %s allows %q", method, c.origin, got)
			}
		}
	}
}

func TestWithoutItsDatabaseAServerIsAliveButNotReady(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	expect := func(path string, want int) {
		t.Helper()
		if got, _ := answerTo(t, http.MethodGet, s.URL+path, http.Header{}); got != want {
			t.Errorf("%s gives %d, want %d", path, got, want)
		}
	}
	expect("/readyz", http.StatusOK)
	if err := s.Store.Close(); err != nil {
		t.Fatal(err)
	}
	expect("/healthz", http.StatusOK)
	expect("/readyz", http.StatusServiceUnavailable)
	if reply := s.Guest().Fails("UNAVAILABLE", `{ can(permission: "read", object: "sUserPage") }`); strings.Contains(reply.Body, "sql:") {
		t.Errorf("the cause was sent: %s", reply.Body)
	}
}
