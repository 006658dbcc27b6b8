package console

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func request(t *testing.T, method, path, etag string) *httptest.ResponseRecorder {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), method, path, nil)
	r.Header.Set("If-None-Match", etag)
	w := httptest.NewRecorder()
	Handler().ServeHTTP(w, r)
	return w
}

func TestServesFilesWithTheirTypeAndAStrictPolicy(t *testing.T) {
	for path, want := range map[string]string{
		"/": "text/html", "/main.js": "text/javascript", "/styles/base.css": "text/css", "/logo.svg": "image/svg+xml",
		"/messages/nl.json": "application/json",
	} {
		w := request(t, http.MethodGet, path, "")
		if got := w.Header().Get("Content-Type"); w.Code != http.StatusOK || !strings.HasPrefix(got, want) {
			t.Errorf("%s: status %d with type %q, want 200 with %s", path, w.Code, got, want)
		}
		got := w.Header().Get("Content-Security-Policy")
		if !strings.HasPrefix(got, "default-src 'none'") || strings.Contains(got, "unsafe") {
			t.Errorf("%s: the policy %q is not strict", path, got)
		}
	}
}

func TestAnETagMatchesOnlyItsOwnFile(t *testing.T) {
	etag := request(t, http.MethodGet, "/main.js", "").Header().Get("ETag")
	if w := request(t, http.MethodGet, "/main.js", etag); w.Code != http.StatusNotModified {
		t.Errorf("the same file: status %d, want 304", w.Code)
	}
	if w := request(t, http.MethodGet, "/shell.js", etag); w.Code != http.StatusOK {
		t.Errorf("another file: status %d, want 200", w.Code)
	}
}

func TestCompressesOnlyForClientsThatAcceptIt(t *testing.T) {
	plain := request(t, http.MethodGet, "/shell.js", "")
	for accepted, want := range map[string]bool{
		"gzip, deflate, br": true, "br,GZIP": true, "gzip;q=0.5": true, "br;q=1, gzip ; q=1.0": true,
		"": false, "identity": false, "gzip;q=0": false, "gzip;q=0.000, br": false, "notgzip": false,
	} {
		r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/shell.js", nil)
		r.Header.Set("Accept-Encoding", accepted)
		w := httptest.NewRecorder()
		Handler().ServeHTTP(w, r)
		if got := w.Header().Get("Content-Encoding") == "gzip"; got != want {
			t.Fatalf("%q: compressed is %v, want %v", accepted, got, want)
		}
		if !want {
			continue
		}
		reader, err := gzip.NewReader(w.Body)
		if err != nil {
			t.Fatal(err)
		}
		if content, _ := io.ReadAll(reader); string(content) != plain.Body.String() {
			t.Errorf("%q: the content differs once it is unpacked", accepted)
		}
		if w.Header().Get("ETag") == plain.Header().Get("ETag") || w.Header().Get("Vary") != "Accept-Encoding" {
			t.Errorf("%q: a cache could mix up the two forms: %v", accepted, w.Header())
		}
	}
}

func TestRefusesOtherPathsAndMethods(t *testing.T) {
	for _, path := range []string{"/users", "/core", "/core/", "/ui/main.js", "/../console.go"} {
		if w := request(t, http.MethodGet, path, ""); w.Code != http.StatusNotFound {
			t.Errorf("%s: status %d, want 404", path, w.Code)
		}
	}
	if w := request(t, http.MethodPost, "/", ""); w.Code != http.StatusMethodNotAllowed {
		t.Errorf("POST: status %d, want 405", w.Code)
	}
}
