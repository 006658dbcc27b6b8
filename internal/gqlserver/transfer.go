package gqlserver

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/request"
)

// Transfer carries one request of another JSON API under the limits of GraphQL, and out of the same budget.
type Transfer struct {
	handler *Handler
	w       http.ResponseWriter
	r       *http.Request
	lease   *gqlexec.Lease
}

// NewTransfer starts the time that the client has for its body. Release the Transfer when the reply has been sent.
func (h *Handler) NewTransfer(w http.ResponseWriter, r *http.Request) *Transfer {
	if r.ContentLength != 0 {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(h.limits.smallTransfer)) // as in ServeHTTP
	}
	return &Transfer{h, w, r, h.executor.NewLease()}
}

// Release gives back the request's part of the budget.
func (t *Transfer) Release() { t.lease.Release() }

// ReadObject decodes the body. A whole number in it is an int64.
func (t *Transfer) ReadObject() (map[string]any, error) {
	if !isJSON(t.r.Header.Get("Content-Type")) {
		return nil, malformed("Content-Type", "Send the request as application/json, in UTF-8.")
	}
	body, err := t.handler.receiveBody(t.w, t.r, request.BearerToken(t.r.Header), t.lease)
	if err != nil {
		return nil, err
	}
	return decodeObject("body", body, t.lease)
}

// Timeout is how long the work on a request may take.
func (t *Transfer) Timeout() time.Duration { return t.handler.limits.execution.Request }

// Queue waits for the turn of a user's request that is more work than a few checks.
func (t *Transfer) Queue(ctx context.Context, user access.ID) error {
	if !t.lease.Upgrade(ctx, gqlexec.Medium, user) {
		return access.Errorf(access.RateLimited, "The server is busy with other large requests. Try again in a few seconds.")
	}
	return nil
}

// Send writes the reply.
func (t *Transfer) Send(status int, contentType string, body []byte) {
	t.w.Header().Set("Content-Type", contentType)
	t.handler.send(t.w, status, body, t.lease)
}

// StatusOfError gives the HTTP status of a failure to read a request or to serve it at all, and zero for any other.
func StatusOfError(err error) int {
	if explicit, has := errors.AsType[*statusError](err); has {
		return explicit.status
	}
	return statusOfCode[access.AsError(err).Code]
}
