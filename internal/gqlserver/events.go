package gqlserver

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// The framing of GraphQL over server-sent events, with a connection for each operation.
const (
	eventStart     = "event: next\ndata: "
	eventEnd       = "\n\n"
	eventsComplete = "event: complete\ndata:\n\n"
	eventsComment  = ":\n\n"
)

// serveEvents runs a subscription over server-sent events. The headers go out once the feed is open.
func (h *Handler) serveEvents(ctx context.Context, w http.ResponseWriter, accepts accepted, op *gqlexec.Operation) {
	if !accepts.events {
		op.Cancel()
		h.respond(w, accepts,
			h.executor.Reject(ctx, access.Invalid("Accept",
				"A subscription needs a WebSocket, or the header Accept: text/event-stream.")), op.Lease)
		return
	}
	s, rejection := h.subscribe(ctx, op)
	if s == nil {
		h.respond(w, accepted{single: eventsType}, rejection, op.Lease)
		return
	}
	defer s.close()

	life, control := lifetimeOf(ctx), http.NewResponseController(w)
	write := func(text []byte) error {
		// Errors about deadlines show in the write. HTTP/2 would reset an idle stream at a deadline left standing.
		_ = control.SetWriteDeadline(time.Now().Add(h.limits.largeTransfer))
		return life.withGrace(func() error {
			_, err := w.Write(text) //nolint:gosec // JSON in an event stream
			err = errors.Join(err, control.Flush())
			if err == nil {
				_ = control.SetWriteDeadline(time.Time{})
			}
			return err
		}, func() { _ = control.SetWriteDeadline(time.Now()) })
	}
	comment := func() error { return write([]byte(eventsComment)) }
	w.Header().Set("Content-Type", eventsType+"; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Accel-Buffering", "no") // for nginx
	if comment() != nil {
		return
	}

	running, stop := life.bound(ctx)
	defer stop()
	last := s.run(running, subscriber{idle: comment, send: func(event gqlexec.Reply, lease *gqlexec.Lease) error {
		text := event.Encode(eventStart, eventEnd)
		lease.HoldForReply(len(text))
		return write(text)
	}})
	if last.Errors == nil && life.shutdown.Err() != nil {
		last = h.executor.Reject(ctx, shuttingDown())
	}
	if last.Errors != nil {
		_ = write(last.Encode(eventStart, eventEnd+eventsComplete)) // the client has gone
	}
	_ = control.SetWriteDeadline(time.Now().Add(shutdownGrace))
}
