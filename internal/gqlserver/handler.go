// Package gqlserver carries GraphQL over HTTP, server-sent events and WebSocket, with persisted queries and a clean
// shutdown. It does not use gqlgen's transports, which echo a malformed body and do not drop a client that never reads.
package gqlserver

import (
	"context"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// Handler serves one schema.
type Handler struct {
	service   *signin.Service
	executor  *gqlexec.Executor
	limits    limits
	persisted *gqlexec.DocumentCache

	sockets, subscriptions *counter[access.ID]
	// anonymousSockets are the sockets on which nobody has signed in.
	anonymousSockets *counter[netip.Prefix]
}

// NewHandler serves a schema to the callers of a service.
func NewHandler(service *signin.Service, schema gqlexec.Schema) *Handler {
	return newHandler(service, schema, defaultLimits)
}

func newHandler(service *signin.Service, schema gqlexec.Schema, limits limits) *Handler {
	return &Handler{
		service: service, executor: gqlexec.NewExecutor(service, schema, limits.execution), limits: limits,
		persisted:        gqlexec.NewDocumentCache(limits.execution.CachedBytes),
		sockets:          newCounter[access.ID](limits.sockets, "open WebSockets"),
		subscriptions:    newCounter[access.ID](limits.subscriptions, "open subscriptions"),
		anonymousSockets: newCounter[netip.Prefix](limits.anonymousSockets, "WebSockets without a token"),
	}
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.ContentLength != 0 {
		// Set before any refusal, since net/http reads on to keep the connection.
		// A writer without deadlines has no client to wait for.
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(h.limits.smallTransfer))
	} else if strings.EqualFold(r.Header.Get("Upgrade"), "websocket") {
		h.serveSocket(w, r)
		return
	}
	lease := h.executor.NewLease()
	defer lease.Release()
	ctx, accepts := r.Context(), acceptedBy(r.Header)

	op, err := h.receive(w, r, lease)
	if err != nil {
		h.respond(w, accepts, h.executor.Reject(ctx, err), lease)
		return
	}
	if op.Is(ast.Subscription) {
		h.serveEvents(ctx, w, accepts, op)
		return
	}
	defer op.Cancel()
	if op.IsImportOrExport() {
		// The server's own would end first; respond sets another.
		_ = http.NewResponseController(w).SetWriteDeadline(time.Time{})
	}
	h.respond(w, accepts, h.executor.Execute(op), lease)
}

func (h *Handler) receive(w http.ResponseWriter, r *http.Request, lease *gqlexec.Lease) (*gqlexec.Operation, error) {
	token := request.BearerToken(r.Header)
	p, err := h.readParams(w, r, token, lease)
	if err != nil {
		return nil, err
	}
	op, err := h.prepare(r.Context(), token, p, lease)
	if err == nil && r.Method == http.MethodGet && op.Is(ast.Mutation) {
		op.Cancel()
		w.Header().Set("Allow", http.MethodPost)
		return nil, withStatus(http.StatusMethodNotAllowed, access.Invalid("method", "Send a mutation with POST."))
	}
	return op, err
}

func (h *Handler) prepare(
	ctx context.Context, token string, p gqlexec.Params, lease *gqlexec.Lease,
) (*gqlexec.Operation, error) {
	doc, err := h.document(ctx, p)
	if err != nil {
		return nil, err
	}
	return h.executor.Prepare(ctx, token, doc, p, lease)
}

func (h *Handler) readParams(
	w http.ResponseWriter, r *http.Request, token string, lease *gqlexec.Lease,
) (gqlexec.Params, error) {
	if r.Method == http.MethodGet {
		// A stored answer would be a stale one.
		w.Header().Set("Cache-Control", "no-store")
		return paramsOfURL(r.URL.RawQuery, lease)
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", "GET, POST")
		return gqlexec.Params{}, withStatus(http.StatusMethodNotAllowed,
			access.Invalid("method", "Send GraphQL with POST or GET."))
	}
	if !isJSON(r.Header.Get("Content-Type")) {
		return gqlexec.Params{}, withStatus(http.StatusUnsupportedMediaType,
			access.Invalid("Content-Type", "Send the request as application/json, in UTF-8."))
	}
	body, err := h.receiveBody(w, r, token, lease)
	if err != nil {
		return gqlexec.Params{}, err
	}
	return paramsOfBody(body, lease)
}

func (h *Handler) receiveBody(
	w http.ResponseWriter, r *http.Request, token string, lease *gqlexec.Lease,
) ([]byte, error) {
	return readBody(r.Body, r.ContentLength, lease, func() error {
		err := h.allowLargeBody(r.Context(), token)
		if err == nil {
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(h.limits.largeTransfer)) // as above
		}
		return err
	})
}

// allowLargeBody refuses a large body from a client that has not signed in.
func (h *Handler) allowLargeBody(ctx context.Context, token string) error {
	if token == "" {
		return bodyTooLarge()
	}
	_, err := h.service.Authenticate(ctx, token)
	if access.HasCode(err, access.Unauthenticated) {
		return withStatus(http.StatusUnauthorized, err)
	}
	return err
}

func (h *Handler) respond(w http.ResponseWriter, accepts accepted, result gqlexec.Reply, lease *gqlexec.Lease) {
	header, status, contentType := w.Header(), statusOf(result), accepts.single
	var before, after string
	switch {
	case status == http.StatusUnauthorized:
		header.Set("WWW-Authenticate", "Bearer")
	case status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable:
		header.Set("Retry-After", "2")
	case status == 0 && result.Data == nil && contentType == responseType:
		status = http.StatusBadRequest
	case status == 0:
		status = http.StatusOK
	}
	if contentType == eventsType {
		if status == http.StatusOK {
			before, after = eventStart, eventEnd+eventsComplete
		} else {
			contentType = jsonType
		}
	}
	header.Set("Content-Type", contentType+"; charset=utf-8")
	h.send(w, status, result.Encode(before, after), lease)
}

func (h *Handler) send(w http.ResponseWriter, status int, body []byte, lease *gqlexec.Lease) {
	timeout := h.limits.smallTransfer
	lease.HoldForReply(len(body))
	if len(body) > gqlexec.SmallBody {
		timeout = h.limits.largeTransfer
	}
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(timeout)) // as above
	w.WriteHeader(status)
	_, _ = w.Write(body) //nolint:gosec // labelled by the caller; an error means that the client has gone
}
