package web

import (
	"net/http"
	"strings"

	"github.com/rolegraph/rolegraph/internal/request"
)

// secureHeaders sets the cautious defaults. A page replaces the policy with its own, and a static file the caching.
func secureHeaders(publicURL string, next http.Handler) http.Handler {
	// The values are shared between responses, which is safe because setting a header replaces its slice.
	defaults := http.Header{
		"X-Content-Type-Options":  {"nosniff"},
		"Content-Security-Policy": {"default-src 'none'; frame-ancestors 'none'"},
		"Referrer-Policy":         {"no-referrer"},
		"Cache-Control":           {"no-store"},
	}
	forAYear, behindTLS := []string{"max-age=31536000"}, strings.HasPrefix(publicURL, "https://")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		for name, values := range defaults {
			header[name] = values
		}
		// Not for localhost, where a browser would hold it against every other program on the machine.
		if (behindTLS || r.TLS != nil) && !request.IsLoopback(r.Host) {
			header["Strict-Transport-Security"] = forAYear
		}
		next.ServeHTTP(w, r)
	})
}
