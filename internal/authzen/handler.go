// Package authzen answers checks through the OpenID AuthZEN Authorization API 1.0. It only translates.
package authzen

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlserver"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

const jsonType = "application/json"

type endpoint struct {
	// parameter names the endpoint in the metadata.
	path, parameter string
	answer          func(*call, object) (any, error)
}

var endpoints = []endpoint{
	{"/access/v1/evaluation", "access_evaluation_endpoint", (*call).evaluation},
	{"/access/v1/evaluations", "access_evaluations_endpoint", (*call).evaluations},
	{"/access/v1/search/subject", "search_subject_endpoint", (*call).searchSubjects},
	{"/access/v1/search/resource", "search_resource_endpoint", (*call).searchResources},
	{"/access/v1/search/action", "search_action_endpoint", (*call).searchActions},
}

// Paths lists what Routes serves. They have no prefix to themselves, since /access is a usual base path.
func Paths() []string {
	paths := []string{metadataPath}
	for _, e := range endpoints {
		paths = append(paths, e.path)
	}
	return paths
}

// Routes gives the handler of each path. Requests share the limits of api. base is the path of publicURL,
// and both may be empty.
func Routes(service *signin.Service, api *gqlserver.Handler, publicURL, base string) map[string]http.Handler {
	metadata := accept(publishMetadata(publicURL), http.MethodGet, http.MethodHead)
	// The specification puts the well-known path before the base path.
	routes := map[string]http.Handler{metadataPath: metadata, metadataPath + base: metadata}
	for _, e := range endpoints {
		routes[e.path] = accept(handler{e, service, api}, http.MethodPost)
	}
	return routes
}

// accept echoes the client's request id, and lets the given methods through.
func accept(next http.Handler, methods ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if id := r.Header.Get(request.IDHeader); id != "" {
			w.Header().Set(request.IDHeader, id)
		}
		if !slices.Contains(methods, r.Method) {
			w.Header().Set("Allow", strings.Join(methods, ", "))
			http.Error(w, "This path takes "+methods[0]+".", http.StatusMethodNotAllowed)
			return
		}
		next.ServeHTTP(w, r)
	}
}

type handler struct {
	endpoint
	service *signin.Service
	api     *gqlserver.Handler
}

// call is one request, all of which is answered from one view.
type call struct {
	ctx      context.Context
	view     *directory.View
	emails   *directory.Emails
	transfer *gqlserver.Transfer
}

// queue keeps searches and long batches from crowding out single checks.
func (c *call) queue() error { return c.transfer.Queue(c.ctx, c.view.Caller().UserID()) }

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c := &call{transfer: h.api.NewTransfer(w, r)}
	defer c.transfer.Release()
	reply, err := h.serve(c, r)
	if err != nil {
		status, message := h.explain(r.Context(), c, err)
		switch status {
		case http.StatusUnauthorized:
			w.Header().Set("WWW-Authenticate", `Bearer realm="rolegraph"`)
		case http.StatusTooManyRequests, http.StatusServiceUnavailable:
			w.Header().Set("Retry-After", "2")
		}
		c.transfer.Send(status, "text/plain; charset=utf-8", []byte(message+"\n"))
		return
	}
	c.transfer.Send(http.StatusOK, jsonType, append(reply, '\n'))
}

func (h handler) serve(c *call, r *http.Request) ([]byte, error) {
	body, err := c.transfer.ReadObject()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), c.transfer.Timeout())
	defer cancel()
	c.ctx = ctx
	c.view, err = h.service.Authenticate(ctx, request.BearerToken(r.Header))
	if err != nil {
		return nil, err
	}
	c.emails = c.view.Emails()
	reply, err := h.answer(c, object{members: body})
	if err != nil {
		return nil, err
	}
	return json.Marshal(reply)
}

var statusOfCode = map[access.Code]int{
	access.BadUserInput: http.StatusBadRequest, access.LimitExceeded: http.StatusBadRequest,
	access.Unauthenticated: http.StatusUnauthorized, access.Forbidden: http.StatusForbidden,
}

// explain gives an error its status and message, and logs what the caller is not told.
func (h handler) explain(ctx context.Context, c *call, err error) (status int, message string) {
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		err = &access.Error{
			Code: access.Unavailable, Message: "The request took too long. Try again, with less at a time.", Cause: err,
		}
	}
	coded, id := access.AsError(err), request.Of(ctx).ID
	status = cmp.Or(gqlserver.StatusOfError(err), statusOfCode[coded.Code], http.StatusInternalServerError)
	log := h.service.Log().With("request", id, "path", h.path)
	switch {
	case status >= http.StatusInternalServerError && ctx.Err() == nil:
		log.ErrorContext(ctx, "request failed", "error", coded)
		// The header may hold the client's own id.
		return status, coded.Message + " The request's id is " + id + "."
	case status == http.StatusForbidden:
		log.InfoContext(ctx, "refused", "user", c.view.Self().Code(), "reason", coded.Message)
	}
	return status, coded.Message
}
