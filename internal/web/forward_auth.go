package web

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// tokenCookie serves pages and downloads, for which a browser cannot add a header. Only forward auth reads it.
const tokenCookie = "rolegraph_token"

const forwardAuthPrefix = "/forward-auth/"

func routeForwardAuth(mux *http.ServeMux, service *signin.Service) {
	answer := func(w http.ResponseWriter, r *http.Request) {
		question, err := questionOf(r)
		switch {
		case err != nil:
			// A proxy takes any 2xx for a yes, so a mistyped path must not reach a page.
			http.Error(w, err.Error(), http.StatusBadRequest)
		case isPreflight(r):
			// Envoy would pass on the client's own headers of these names, since this answer has none to replace them.
			w.Header().Set("X-Envoy-Auth-Headers-To-Remove",
				"x-rolegraph-user,x-rolegraph-user-id,x-rolegraph-organization")
		default:
			forwardAuth(w, r, service, question)
		}
	}
	// The patterns name the routes in the metrics.
	mux.HandleFunc(forwardAuthPrefix+"{type}/{object}/{permission}", answer)
	mux.HandleFunc(forwardAuthPrefix, answer)
}

var errNoQuestion = errors.New("ask /forward-auth/TYPE/OBJECT/PERMISSION, such as /forward-auth/Page/reports/read")

// questionOf reads only what the proxy's operator wrote. Proxies pass on their client's headers and method, some its
// query, and Envoy appends its path, so nothing in those may choose what is asked, unless the operator says so.
func questionOf(r *http.Request) (question access.Question, err error) {
	text := strings.TrimPrefix(sentPath(r.URL), forwardAuthPrefix)
	// Caddy changes the percent-encoding of a path, and leaves that of a query alone.
	if asked, isAsked := strings.CutPrefix(r.URL.RawQuery, "ask="); text == "" && isAsked {
		if text, question.Resource, err = cutResource(asked, r.Header); err != nil {
			return question, err
		}
	}
	parts := strings.SplitN(text, "/", 4)
	if len(parts) < 3 {
		return question, errNoQuestion
	}
	for i, part := range parts[:3] {
		decoded, err := url.PathUnescape(part)
		if err != nil || decoded == "" {
			return question, errNoQuestion
		}
		parts[i] = decoded
	}
	question.ObjectType, question.Object, question.Permission = parts[0], parts[1], parts[2]
	return question, nil
}

// sentPath is the path as it came.
// EscapedPath alone would turn every %2F into a slash once a client adds a sign such as |.
func sentPath(address *url.URL) string { return cmp.Or(address.RawPath, address.EscapedPath()) }

// dropAppendedPath must come before the mux, which answers // and .. in the path that Envoy appends with a redirect.
func dropAppendedPath(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, forwardAuthPrefix) {
			const kept = 5 // the empty start, the route and the question
			if parts := strings.SplitN(sentPath(r.URL), "/", kept+1); len(parts) > kept {
				r = r.Clone(r.Context())
				r.URL.RawPath = strings.Join(parts[:kept], "/")
				r.URL.Path, _ = url.PathUnescape(r.URL.RawPath) // the server has decoded the whole of it
			}
		}
		next.ServeHTTP(w, r)
	})
}

// isPreflight goes by the request's own method. X-Forwarded-Method is not believed:
// nginx passes on what its client wrote there.
func isPreflight(r *http.Request) bool {
	has := func(name string) bool { return r.Header.Get(name) != "" }
	return r.Method == http.MethodOptions && r.ContentLength == 0 && has("Origin") &&
		has("Access-Control-Request-Method") &&
		!has("X-Http-Method-Override") && !has("X-Http-Method") && !has("X-Method-Override")
}

// tokenOf lets the cookie speak when the Authorization header is the application's own. Without a cookie such a header
// is refused, because it may as well be a token of ours that was damaged.
func tokenOf(r *http.Request) string {
	token := request.BearerToken(r.Header)
	if cookie, err := r.Cookie(tokenCookie); err == nil && !auth.LooksLikeOwnToken(token) {
		return cmp.Or(cookie.Value, token)
	}
	return token
}

func forwardAuth(w http.ResponseWriter, r *http.Request, service *signin.Service, question access.Question) {
	w.Header().Set("Cache-Control", "no-store")
	token := tokenOf(r)
	var allowed bool
	view, err := service.Authenticate(r.Context(), token)
	if err == nil {
		allowed, err = view.Can(directory.Check{Question: question})
	}
	switch {
	case err != nil && !access.HasCode(err, access.Unauthenticated):
		unavailable(w, r, service, err)
	case err == nil && allowed:
		user := view.Self()
		w.Header().Set("X-Rolegraph-User", headerText(user.Code()))
		w.Header().Set("X-Rolegraph-User-Id", user.ID().String())
		w.Header().Set("X-Rolegraph-Organization", headerText(view.Model().Organization(user.OrganizationID()).Code))
	case err != nil || token == "":
		w.Header().Set("WWW-Authenticate", "Bearer")
		http.Error(w, http.StatusText(http.StatusUnauthorized), http.StatusUnauthorized)
	default:
		http.Error(w, http.StatusText(http.StatusForbidden), http.StatusForbidden)
	}
}

var readableEscapes = strings.NewReplacer("+", "%20", "%40", "@")

// headerText percent-encodes a code so that path and form decoders both restore it,
// while a usual email address stays as it is.
func headerText(code string) string { return readableEscapes.Replace(url.QueryEscape(code)) }
