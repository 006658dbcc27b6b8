package graph

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Subscription is a running subscription. Each event runs as an operation of its own, with a new view, new loaders and
// the full limits. So the root's resolver is called once to open the feed, and then once for every event.
type Subscription struct {
	handler   *Handler
	plan      *plan
	variables map[string]any
	feed      *directory.Feed
	uncount   func()
	// revision and field are those of the event being resolved.
	revision access.Revision
	field    *graphql.FieldContext
}

func resolvingStream(ctx context.Context) *Subscription {
	s := OperationOf(ctx).subscription
	s.field = graphql.GetFieldContext(ctx)
	return s
}

func (subscription) Changes(ctx context.Context, after *access.Revision) (_ <-chan *model.ChangeSet, err error) {
	s := resolvingStream(ctx)
	if s.feed == nil {
		s.feed, err = s.handler.watcher.Changes(viewOf(ctx), after)
	}
	return only(&model.ChangeSet{Revision: s.revision}), err
}

func (subscription) MyAccessChanged(ctx context.Context) (_ <-chan *access.User, err error) {
	s := resolvingStream(ctx)
	if s.feed == nil {
		s.feed, err = s.handler.watcher.OwnAccess(ctx, viewOf(ctx))
	}
	return only(viewOf(ctx).Self().User()), err
}

func only[T any](event T) <-chan T {
	events := make(chan T, 1)
	events <- event
	return events
}

// subscribe opens the feed of a prepared subscription, and ends that operation. It gives a stream to close, or else a rejection.
func (h *Handler) subscribe(op *Operation) (*Subscription, Reply) {
	defer op.Lease.Release()
	defer op.Cancel()
	s := &Subscription{handler: h, plan: op.plan, variables: op.variables, uncount: func() {}}
	op.subscription = s
	ctx, _ := h.resolvers(op)
	if problems := graphql.GetErrors(ctx); len(problems) > 0 || op.stopped() {
		if s.feed != nil {
			s.close()
		}
		return nil, Reply{Errors: op.reply(nil, problems).Errors}
	}
	remove, err := h.subscriptions.add(op.UserID)
	if err != nil {
		s.close()
		return nil, h.reject(ctx, err)
	}
	s.uncount = remove
	return s, Reply{}
}

func (s *Subscription) close() {
	s.feed.Close()
	s.uncount()
}

// subscriber is the transport's end of a stream.
type subscriber struct {
	send func(event Reply, lease *Lease) error
	// idle, if not nil, keeps a quiet connection open.
	idle func() error
}

// errGone ends a stream whose subscriber cannot or need not be told.
var errGone = errors.New("the subscriber has gone")

// run sends events until ctx ends or the subscriber has gone, and gives no errors then. Otherwise it gives those that end the stream.
func (s *Subscription) run(ctx context.Context, to subscriber) Reply {
	var heartbeat <-chan time.Time
	if to.idle != nil {
		ticker := time.NewTicker(s.handler.limits.heartbeat)
		defer ticker.Stop()
		heartbeat = ticker.C
	}
	for {
		if err := s.catchUp(ctx, to); ctx.Err() != nil || errors.Is(err, errGone) {
			return Reply{}
		} else if err != nil {
			return s.handler.reject(ctx, err)
		}
		for woken := false; !woken; {
			select {
			case <-s.feed.Woken():
				woken = true
			case <-heartbeat:
				if to.idle() != nil {
					return Reply{}
				}
			case <-ctx.Done():
				return Reply{}
			}
		}
	}
}

func (s *Subscription) catchUp(ctx context.Context, to subscriber) error {
	for {
		if sent, err := s.sendNext(ctx, to); !sent || err != nil {
			return err
		}
	}
}

func (s *Subscription) sendNext(ctx context.Context, to subscriber) (sent bool, err error) {
	h := s.handler
	op := h.newOperation(ctx, s.plan, s.variables, &Lease{capacity: h.capacity})
	defer op.Lease.Release()
	defer op.Cancel()
	event, err := s.feed.Next(op.ctx)
	if event == nil {
		return false, err
	}
	op.subscription, s.revision = s, event.Revision
	op.runAs(event.View)
	result := h.execute(op)
	if reason := op.aborted.Load(); reason != nil {
		// Going on would leave a gap.
		return false, reason
	}
	// gqlgen does not pass a null up from a subscription's root, though both fields are non-null.
	if !bytes.HasSuffix(result.Data, []byte("}}")) {
		result.Data = nullData
	}
	began := time.Now()
	if to.send(result, op.Lease) != nil {
		return false, errGone
	}
	if time.Since(began) > h.limits.smallTransfer {
		return false, access.Errorf(access.LimitExceeded, "The subscriber reads its events too slowly. Subscribe again, with after set to the last revision received.")
	}
	return true, nil
}
