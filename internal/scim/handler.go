// Package scim lets an identity provider manage users and groups through SCIM 2.0 (RFC 7643 and 7644).
//
// elimity-com/scim supplies discovery, the schemas, value checks, the filter and path grammar, and the error format.
// Its resource routes are not used: they fail a whole PATCH over one attribute that is not declared,
// cannot parse Entra's email filter, and turn a 503 into a 500.
package scim

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"net/url"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	scimerrors "github.com/elimity-com/scim/errors"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// Prefix is the path under which the handler expects its requests.
const Prefix = "/scim/v2"

const requestTimeout = 30 * time.Second

// Options is what the handler needs from the web layer.
type Options struct {
	// PublicURL is the server's address as clients know it. Without it, links use the address that the request came to.
	PublicURL string
}

type handler struct {
	service *signin.Service
	options Options
	// routes is keyed by the path after Prefix, with anyID for its second step.
	routes    map[string]methods
	largeBody largeBodySlot
}

type methods map[string]func(*call) error

const anyID = "/{id}"

// NewHandler serves a directory at Prefix and below.
func NewHandler(service *signin.Service, options Options) http.Handler {
	routes := discoveryRoutes()
	maps.Copy(routes, users.routes())
	maps.Copy(routes, groups.routes())
	return &handler{service: service, options: options, routes: routes, largeBody: make(largeBodySlot, 1)}
}

// call is one request of a caller who has signed in.
type call struct {
	w         http.ResponseWriter
	r         *http.Request
	service   *signin.Service
	view      *directory.View
	requestID string
	// base is the absolute address of Prefix.
	base string
	// id is the path's second step.
	id string
	// query has its names in lower case.
	query map[string]string
	// largeBody is the handler's, and holdsSlot says that this call must give it back.
	largeBody largeBodySlot
	holdsSlot bool
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	w.Header().Set("Content-Type", "application/scim+json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	c := &call{
		w: w, r: r.WithContext(ctx), service: h.service, base: h.baseOf(r),
		largeBody: h.largeBody, requestID: request.Of(ctx).ID,
	}
	defer c.releaseSlot()
	defer func() {
		if cause := recover(); cause != nil {
			c.fail(fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
		}
	}()
	if err := h.serve(c); err != nil {
		c.fail(err)
	}
}

func (h *handler) serve(c *call) (err error) {
	c.view, err = h.service.Authenticate(c.r.Context(), request.BearerToken(c.r.Header))
	if err != nil {
		return err
	}
	if c.view.SignedIn() != nil {
		return failure(http.StatusUnauthorized, "Send an API token in the Authorization header, after the word Bearer.")
	}
	c.query, err = readQuery(c.r.URL.RawQuery)
	if err != nil {
		return err
	}
	route, found := h.routes[c.path()]
	if !found {
		var first string
		first, c.id, _ = strings.Cut(strings.TrimPrefix(c.path(), "/"), "/")
		route, found = h.routes["/"+first+anyID]
		if !found {
			return failure(http.StatusNotFound,
				"There is nothing at this path. Users are at %[1]s/Users and groups at %[1]s/Groups.", Prefix)
		}
	}
	serve, allowed := route[c.r.Method]
	if !allowed {
		allow := strings.Join(slices.Sorted(maps.Keys(route)), ", ")
		c.w.Header().Set("Allow", allow)
		return failure(http.StatusMethodNotAllowed, "This path takes %s.", allow)
	}
	return serve(c)
}

func (c *call) log() *slog.Logger {
	return c.service.Log().With("request", c.requestID, "method", c.r.Method, "path",
		access.Shorten(c.r.URL.Path, access.MaxKeyLength))
}

func (c *call) path() string {
	return strings.TrimSuffix(strings.TrimPrefix(c.r.URL.Path, Prefix), "/")
}

func (h *handler) baseOf(r *http.Request) string {
	if h.options.PublicURL != "" {
		return strings.TrimSuffix(h.options.PublicURL, "/") + Prefix
	}
	return request.Origin(r) + Prefix
}

// readQuery is strict, because URL.Query drops what it cannot read, and a dropped filter would select everyone.
func readQuery(raw string) (map[string]string, error) {
	parsed, err := url.ParseQuery(raw)
	if err != nil {
		return nil, invalid(scimerrors.ScimTypeInvalidSyntax,
			"The query string cannot be read. Percent-encode its values.")
	}
	query := map[string]string{}
	for name, values := range parsed {
		name = strings.ToLower(name)
		if _, repeated := query[name]; repeated || len(values) > 1 {
			return nil, invalid(scimerrors.ScimTypeInvalidSyntax, "Give the parameter %s only once.", quote(name))
		}
		query[name] = values[0]
	}
	return query, nil
}

// respond releases the slot first, as the client may be slow to read.
func (c *call) respond(status int, body any) {
	c.releaseSlot()
	c.w.WriteHeader(status)
	if body != nil {
		_ = json.NewEncoder(c.w).Encode(body) // the client has gone
	}
}
