// Package web puts the API, the console and the other routes behind one HTTP handler.
package web

import (
	"io"
	"net/http"
	"net/netip"
	"slices"

	"github.com/rs/cors"

	"github.com/rolegraph/rolegraph/graph"
	"github.com/rolegraph/rolegraph/internal/authzen"
	"github.com/rolegraph/rolegraph/internal/console"
	"github.com/rolegraph/rolegraph/internal/gqlserver"
	"github.com/rolegraph/rolegraph/internal/playground"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/scim"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// Options configures the routes.
type Options struct {
	Version string
	// PublicURL is where clients reach the server, without a final slash. It may be empty.
	// Its path has passed CheckBasePath.
	PublicURL string
	// CORSOrigins may call the API from a browser.
	CORSOrigins []string
	// TrustedProxies are believed about the client's address.
	TrustedProxies []netip.Prefix
	// SingleSignOn is nil without a provider.
	SingleSignOn *signin.SingleSignOn
	// Metrics counts the requests. Without one the handler makes its own.
	Metrics *Metrics
}

// routePaths are the routes of NewHandler besides the console, each with all that lies below it.
var routePaths = append(authzen.Paths(),
	"/graphql", "/playground", "/forward-auth", scim.Prefix, signOnStartPath, SignOnCallbackPath,
	"/.well-known/jwks.json", "/healthz", "/readyz", "/metrics",
)

// NewHandler serves a directory.
func NewHandler(service *signin.Service, options Options) http.Handler {
	origin, base := splitPublicURL(options.PublicURL)
	if origin != "" {
		// A proxy may replace the Host header, by which the API knows the WebSockets of its own pages.
		options.CORSOrigins = append(slices.Clip(options.CORSOrigins), origin)
	}
	mux := http.NewServeMux()
	signOnURL := routeSignOn(mux, service, options.SingleSignOn)
	api := gqlserver.NewHandler(service, graph.NewSchema(service, graph.Options{
		Version: options.Version, SingleSignOn: options.SingleSignOn, SingleSignOnURL: signOnURL,
	}))
	mux.Handle("/graphql", allowOrigins(options.CORSOrigins, api))
	for path, handler := range authzen.Routes(service, api, options.PublicURL, base) {
		mux.Handle(path, allowOrigins(options.CORSOrigins, handler))
	}
	mux.HandleFunc("GET /.well-known/jwks.json", publishKeys(service))
	routeForwardAuth(mux, service)
	provisioning := scim.NewHandler(service, scim.Options{PublicURL: options.PublicURL})
	mux.Handle(scim.Prefix, provisioning)
	mux.Handle(scim.Prefix+"/", provisioning)
	explorer := playground.Handler(base + "/graphql").LinkUnder(base)
	mux.Handle("/playground", explorer)
	mux.Handle("/playground/", explorer)
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.HandleFunc("GET /readyz", readiness(service))
	if options.Metrics == nil {
		options.Metrics = NewMetrics(service, options.Version)
	}
	mux.Handle("GET /metrics", forOperators(service, options.Metrics))
	mux.Handle("/", console.Handler().LinkUnder(base))
	routes := underBasePath(base, dropAppendedPath(options.Metrics.measure(mux)))
	return request.Identify(options.TrustedProxies, options.Metrics.countError,
		secureHeaders(options.PublicURL, routes))
}

func readiness(service *signin.Service) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := service.Ready(r.Context()); err != nil {
			unavailable(w, r, service, err)
			return
		}
		_, _ = io.WriteString(w, "ready\n")
	}
}

func unavailable(w http.ResponseWriter, r *http.Request, service *signin.Service, err error) {
	service.Log().WarnContext(r.Context(), "not ready", "route", r.Pattern, "error", err)
	http.Error(w, "the database is not answering", http.StatusServiceUnavailable)
}

// allowOrigins sends no credentials header: the API takes bearer tokens and never cookies.
func allowOrigins(origins []string, next http.Handler) http.Handler {
	if len(origins) == 0 {
		return next
	}
	const twoHours = 7200
	return cors.New(cors.Options{
		AllowedOrigins: origins, AllowedMethods: []string{http.MethodGet, http.MethodPost},
		AllowedHeaders: []string{"*"}, ExposedHeaders: []string{request.IDHeader}, MaxAge: twoHours,
	}).Handler(next)
}
