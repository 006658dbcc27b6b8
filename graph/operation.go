package graph

import (
	"context"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

// Operation is the state of one query, one mutation, or one event of a subscription.
type Operation struct {
	// ctx holds the operation, and ends when its time is up or it is aborted.
	ctx    context.Context
	Cancel context.CancelFunc

	plan      *plan
	variables map[string]any
	Lease     *Lease

	client request.Client
	// Caller is who sent it, whoever a login inside it signs in.
	Caller directory.Caller
	UserID access.ID
	// TokenError is set when a token was sent and is not valid. The view is then the guest's, for the few fields that ignore tokens.
	TokenError error
	current    atomic.Pointer[loaders]

	budget
	fairness
	failures
	mutations
	// subscription is set for a subscription.
	subscription *Subscription
}

type operationKey struct{}

func OperationOf(ctx context.Context) *Operation { return ctx.Value(operationKey{}).(*Operation) }

// SetView makes the fields that follow read from a view, with empty loaders. Mutation fields
// run one after another, so each can call it for its own result.
func (op *Operation) SetView(view *directory.View) { op.current.Store(&loaders{view: view}) }

func viewOf(ctx context.Context) *directory.View { return OperationOf(ctx).current.Load().view }

func (op *Operation) Is(kind ast.Operation) bool { return op.plan.definition.Operation == kind }

// prepare checks a request and finds out who sent it. The caller must cancel the operation when it is done with it.
func (h *Handler) prepare(ctx context.Context, token string, p Params, lease *Lease) (*Operation, error) {
	doc, err := h.document(ctx, p)
	if err != nil {
		return nil, err
	}
	chosen, err := doc.plan(p.OperationName)
	if err != nil {
		return nil, err
	}
	if chosen.definition.Operation == ast.Subscription && max(p.Size, len(doc.text)) > maxSubscriptionBody {
		return nil, access.Errorf(access.LimitExceeded, "A subscription has at most 8 KiB, with its variables.")
	}
	variables, err := chosen.coerceVariables(h.schema.Schema(), p.Variables)
	if err != nil {
		return nil, err
	}
	op := h.newOperation(ctx, chosen, variables, lease)
	view, err := h.service.Authenticate(op.ctx, token)
	if access.HasCode(err, access.Unauthenticated) {
		// A token that is not valid fails the fields, not the request.
		op.TokenError = err
		view, err = h.service.View(op.ctx, directory.Guest)
	}
	if err != nil {
		op.Cancel()
		return nil, err
	}
	op.runAs(view)
	return op, nil
}

func (h *Handler) newOperation(ctx context.Context, chosen *plan, variables map[string]any, lease *Lease) *Operation {
	op := &Operation{plan: chosen, variables: variables, Lease: lease, client: request.Of(ctx).Client}
	timeout := h.limits.request
	if chosen.movesFiles {
		timeout = h.limits.filesRequest
	}
	op.ctx, op.Cancel = context.WithTimeout(context.WithValue(ctx, operationKey{}, op), timeout)
	return op
}

func (op *Operation) runAs(view *directory.View) {
	op.Caller, op.UserID = view.Caller(), view.Self().ID()
	op.SetView(view)
}

// execute runs a prepared operation. Every transport and every event comes through here, with the query
// planned, the variables checked and the view fresh.
func (h *Handler) execute(op *Operation) (result Reply) {
	defer func() {
		if cause := recover(); cause != nil {
			result = h.reject(op.ctx, panicked(cause))
		}
	}()
	if compiled := op.plan.compiled; compiled != nil {
		if data := compiled.run(h.root, op); data != nil {
			return op.reply(data, nil)
		}
	}
	ctx, run := h.resolvers(op)
	if op.subscription != nil {
		if op.stopped() || len(graphql.GetErrors(ctx)) > 0 {
			return op.reply(nil, graphql.GetErrors(ctx))
		}
		// gqlgen would resolve an event's fields without their parent, which guards and the paths of errors need.
		ctx = graphql.WithFieldContext(ctx, op.subscription.field)
	}
	var data []byte
	if response := run(ctx); response != nil {
		data = response.Data
	}
	return op.reply(data, graphql.GetErrors(ctx))
}

// resolvers hands an operation to the generated code, which for a subscription calls the root's resolver at once.
func (h *Handler) resolvers(op *Operation) (context.Context, graphql.ResponseHandler) {
	ctx := graphql.WithOperationContext(op.ctx, &graphql.OperationContext{
		RawQuery: op.plan.document.text, Doc: op.plan.document.syntax, Operation: op.plan.definition, Variables: op.variables,
		RecoverFunc: recoverPanic, ResolverMiddleware: op.aroundField,
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	})
	ctx = graphql.WithResponseContext(ctx, h.presentFieldError, recoverPanic)
	return ctx, h.schema.Exec(ctx)
}
