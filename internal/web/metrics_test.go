package web_test

import (
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

func scrape(t *testing.T, client *apitest.Client) (int, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, client.URL+"/metrics", nil)
	if err != nil {
		t.Fatal(err)
	}
	if client.Token != "" {
		request.Header.Set("Authorization", "Bearer "+client.Token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(body)
}

func TestMetricsAreForThoseWhoSeeAllTenants(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	admin := s.Admin()
	for code, role := range map[string]string{"monitor": "global_checker", "operator": "sys_ope"} {
		id := admin.Do(`query($c: String) { role(code: $c) { id } }`, apitest.Vars{"c": role}).String("role.id")
		admin.Create("User", apitest.Vars{"code": code, "name": code, "roleIds": []string{id}})
	}
	for client, want := range map[*apitest.Client]int{s.Guest(): 401, apitest.NewClient(t, s.URL, "wrong"): 401, s.As("operator"): 403, admin: 200} {
		if got, _ := scrape(t, client); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}

	s.Guest().Fails("UNAUTHENTICATED", `{ users { totalCount } }`)
	answerTo(t, http.MethodGet, s.URL+"/chosen-by-a-client", http.Header{})
	_, text := scrape(t, s.As("monitor"))
	for _, line := range []string{
		"rolegraph_ready 1", "rolegraph_users 5", `rolegraph_graphql_errors_total{code="UNAUTHENTICATED"} 1`,
		`rolegraph_http_request_duration_seconds_count{route="/graphql",status="200"} 5`,
		`rolegraph_http_request_duration_seconds_count{route="/",status="404"} 1`,
	} {
		if !strings.Contains(text, "\n"+line+"\n") {
			t.Errorf("no line %s", line)
		}
	}
	manual, err := os.ReadFile("../../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, metric := range regexp.MustCompile(`# TYPE (rolegraph_\w+)`).FindAllStringSubmatch(text, -1) {
		if !strings.Contains(string(manual), "`"+metric[1]+"`") {
			t.Errorf("%s is not in the manual", metric[1])
		}
	}
}

func TestEveryRouteHasTheSecurityHeaders(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	for _, path := range []string{"/", "/playground", "/graphql", "/healthz", "/metrics", "/scim/v2/Users", "/.well-known/jwks.json", "/nowhere"} {
		_, header := answerTo(t, http.MethodGet, s.URL+path, http.Header{})
		if header.Get("X-Content-Type-Options") != "nosniff" || header.Get("X-Request-Id") == "" || header.Get("Cache-Control") == "" ||
			!strings.Contains(header.Get("Content-Security-Policy"), "frame-ancestors 'none'") || header.Get("Strict-Transport-Security") != "" {
			t.Errorf("%s: %v", path, header)
		}
	}
}
