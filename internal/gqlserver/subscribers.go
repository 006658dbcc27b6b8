package gqlserver

import (
	"context"
	"errors"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// stream is a subscription that counts against its user's quota.
type stream struct {
	*gqlexec.Subscription
	handler *Handler
	uncount func()
}

// subscribe gives a stream to close, or else a rejection.
func (h *Handler) subscribe(ctx context.Context, op *gqlexec.Operation) (*stream, gqlexec.Reply) {
	opened, rejection := h.executor.Subscribe(op)
	if opened == nil {
		return nil, rejection
	}
	uncount, err := h.subscriptions.add(op.UserID)
	if err != nil {
		opened.Close()
		return nil, h.executor.Reject(ctx, err)
	}
	return &stream{opened, h, uncount}, gqlexec.Reply{}
}

func (s *stream) close() {
	s.Close()
	s.uncount()
}

// subscriber is the transport's end of a stream.
type subscriber struct {
	send func(event gqlexec.Reply, lease *gqlexec.Lease) error
	// idle, if not nil, keeps a quiet connection open.
	idle func() error
}

// errGone ends a stream whose subscriber cannot or need not be told.
var errGone = errors.New("the subscriber has gone")

// run sends events until ctx ends or the subscriber has gone, and gives no errors then.
// Otherwise it gives those that end the stream.
func (s *stream) run(ctx context.Context, to subscriber) gqlexec.Reply {
	var heartbeat <-chan time.Time
	if to.idle != nil {
		ticker := time.NewTicker(s.handler.limits.heartbeat)
		defer ticker.Stop()
		heartbeat = ticker.C
	}
	for {
		if err := s.catchUp(ctx, to); ctx.Err() != nil || errors.Is(err, errGone) {
			return gqlexec.Reply{}
		} else if err != nil {
			return s.handler.executor.Reject(ctx, err)
		}
		for woken := false; !woken; {
			select {
			case <-s.Woken():
				woken = true
			case <-heartbeat:
				if to.idle() != nil {
					return gqlexec.Reply{}
				}
			case <-ctx.Done():
				return gqlexec.Reply{}
			}
		}
	}
}

func (s *stream) catchUp(ctx context.Context, to subscriber) error {
	send := func(event gqlexec.Reply, lease *gqlexec.Lease) error {
		began := time.Now()
		if to.send(event, lease) != nil {
			return errGone
		}
		if time.Since(began) > s.handler.limits.smallTransfer {
			return access.Errorf(access.LimitExceeded,
				"The subscriber reads its events too slowly. Subscribe again, with after set to the last revision received.")
		}
		return nil
	}
	for {
		if sent, err := s.SendNext(ctx, send); !sent {
			return err
		}
	}
}
