package gqlexec

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/go-faster/jx"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Subscription is a running subscription. Each event runs as an operation of its own, with a new view, new loaders and
// the full limits. So the root's resolver is called once to open the feed, and then once for every event.
type Subscription struct {
	executor  *Executor
	plan      *plan
	variables map[string]any
	feed      *directory.Feed

	// revision and field are those of the event being resolved.
	revision access.Revision
	field    *graphql.FieldContext
}

// CurrentEvent is for the resolver of a subscription's root. The first time it calls open. After that it gives the
// revision of the event that is being resolved.
func CurrentEvent(ctx context.Context, open func() (*directory.Feed, error)) (_ access.Revision, err error) {
	s := OperationOf(ctx).subscription
	s.field = graphql.GetFieldContext(ctx)
	if s.feed == nil {
		s.feed, err = open()
	}
	return s.revision, err
}

// Subscribe opens the feed of a prepared subscription, and ends that operation.
// It gives a subscription to close, or else a rejection.
func (e *Executor) Subscribe(op *Operation) (*Subscription, Reply) {
	defer op.Lease.Release()
	defer op.Cancel()
	s := &Subscription{executor: e, plan: op.plan, variables: op.variables}
	op.subscription = s
	ctx, _ := e.startGenerated(op)
	if problems := graphql.GetErrors(ctx); len(problems) > 0 || op.stopped() {
		if s.feed != nil {
			s.Close()
		}
		return nil, Reply{Errors: op.reply(nil, problems).Errors}
	}
	return s, Reply{}
}

// Close ends the subscription.
func (s *Subscription) Close() { s.feed.Close() }

// Woken receives when SendNext is worth calling again.
func (s *Subscription) Woken() <-chan struct{} { return s.feed.Woken() }

// SendNext resolves the next event, if there is one, and passes it to send. Any error ends the subscription.
func (s *Subscription) SendNext(ctx context.Context, send func(Reply, *Lease) error) (sent bool, err error) {
	op := s.executor.newOperation(ctx, s.plan, s.variables, s.executor.NewLease())
	defer op.Lease.Release()
	defer op.Cancel()
	event, err := s.feed.Next(op.ctx)
	if event == nil {
		return false, err
	}
	op.subscription, s.revision = s, event.Revision
	op.runAs(event.View)
	result := s.executor.Execute(op)
	if reason := op.Aborted(); reason != nil {
		// Going on would leave a gap.
		return false, reason
	}
	// gqlgen does not pass a null up from a subscription's root, though every such field is non-null.
	if !hasRootObject(result.Data) {
		result.Data = nullData
	}
	err = send(result, op.Lease)
	return err == nil, err
}

// hasRootObject reports whether the one field in an event's data is an object. It reads no further than that.
func hasRootObject(data []byte) bool {
	decoder := jx.DecodeBytes(data)
	fields, err := decoder.ObjIter()
	return err == nil && fields.Next() && decoder.Next() == jx.Object
}
