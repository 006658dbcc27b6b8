package web

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/rolegraph/rolegraph/internal/console"
)

// basePathForm needs no escaping in an address or a page, so no proxy spells it differently.
var basePathForm = regexp.MustCompile(`^(/[\w.~-]+)+$`)

var consoleFiles = sync.OnceValue(console.Handler)

// CheckBasePath refuses a path of the public URL under which not everything would work.
func CheckBasePath(base string) error {
	switch {
	case base == "":
		return nil
	case !basePathForm.MatchString(base) || path.Clean(base) != base:
		return errors.New(
			"the path takes ASCII letters, digits and - _ . ~ between single slashes, and no step . or .. in it")
	case isOwnPath(base) || path.Base(base) == "graphql": // clients take an address with that end for the API's
		return fmt.Errorf("the path %s could be mistaken for one of the server's own; choose another, such as /access",
			base)
	}
	return nil
}

func splitPublicURL(publicURL string) (origin, base string) {
	public, err := url.Parse(publicURL)
	if err != nil || public.Host == "" {
		return "", ""
	}
	// Browsers leave the default port out of an origin.
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[public.Scheme]
	return public.Scheme + "://" + strings.TrimSuffix(public.Host, defaultPort), strings.TrimSuffix(public.Path, "/")
}

func isWithin(urlPath, folder string) bool {
	rest, found := strings.CutPrefix(urlPath, folder)
	return found && (rest == "" || rest[0] == '/')
}

func isOwnPath(urlPath string) bool {
	return consoleFiles().Has(urlPath) ||
		slices.ContainsFunc(routePaths, func(route string) bool { return isWithin(urlPath, route) })
}

// hasBasePath is false for a path that only looks so:
// under the base path /sso, /sso/start has lost it and /sso/sso/start has it.
func hasBasePath(urlPath, base string) bool { return isWithin(urlPath, base) && !isOwnPath(urlPath) }

// underBasePath serves each route both with the base path, as some proxies pass it on, and without,
// for the others and for direct callers.
func underBasePath(base string, next http.Handler) http.Handler {
	if base == "" {
		return next
	}
	stripped := http.StripPrefix(base, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w = basePathRedirects{w, base}
		// The mux redirects the empty path that is left of /base to the root.
		if hasBasePath(cmp.Or(r.URL.RawPath, r.URL.Path), base) {
			stripped.ServeHTTP(w, r)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}

// basePathRedirects keeps redirects within the base path, of which the mux and the routes know nothing.
type basePathRedirects struct {
	http.ResponseWriter
	base string
}

func (w basePathRedirects) WriteHeader(status int) {
	location := w.Header().Get("Location")
	target, _, _ := strings.Cut(location, "?")
	if strings.HasPrefix(target, "/") && !hasBasePath(target, w.base) {
		w.Header().Set("Location", w.base+location)
	}
	w.ResponseWriter.WriteHeader(status)
}

// Unwrap lets streams flush, hijack and set deadlines.
func (w basePathRedirects) Unwrap() http.ResponseWriter { return w.ResponseWriter }
