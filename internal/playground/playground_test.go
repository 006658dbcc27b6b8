package playground

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func get(t *testing.T, path string) *httptest.ResponseRecorder {
	t.Helper()
	w := httptest.NewRecorder()
	Handler("/graphql").ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil))
	return w
}

// Both depend on the shape of gqlgen's page, which an upgrade can change.
func TestOurScriptRunsFirstAndThePolicyAllowsTheOthers(t *testing.T) {
	w := get(t, "/playground")
	page, policy := w.Body.String(), w.Header().Get("Content-Security-Policy")
	if first := strings.Index(page, "<script"); first < 0 || !strings.HasPrefix(page[first:], `<script src="/playground/loader.js">`) {
		t.Errorf("loader.js is not the first script of:\n%s", page)
	}
	for _, want := range []string{"/react.production.min.js", "/graphiql.min.js", "/graphiql.min.css", "'sha256-"} {
		if !strings.Contains(policy, want) {
			t.Errorf("the policy lacks %s: %s", want, policy)
		}
	}
}

func TestBothEditorsGetTheSharedHead(t *testing.T) {
	for _, path := range []string{"/playground", "/playground/", "/playground/plain"} {
		if page := get(t, path).Body.String(); !strings.Contains(page, sharedHead) {
			t.Errorf("%s lacks the shared head:\n%s", path, page)
		}
	}
}
