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

// operation is the state of one query, one mutation, or one event of a subscription.
type operation struct {
	// ctx holds the operation, and ends when its time is up or it is aborted.
	ctx    context.Context
	cancel context.CancelFunc

	plan      *plan
	variables map[string]any
	claim     *claim

	client request.Client
	// caller is who sent it, whoever a login inside it signs in.
	caller directory.Caller
	user   access.ID
	// refusal is set when a token was sent and is not valid. The view is then the guest's, for the few fields that ignore tokens.
	refusal error
	current atomic.Pointer[reading]

	budget
	pacing
	failures
	mutations
	// stream is set for a subscription.
	stream *stream
}

type operationKey struct{}

func operationOf(ctx context.Context) *operation { return ctx.Value(operationKey{}).(*operation) }

// show makes the fields that follow read from a view, with empty loaders. Mutation fields
// run one after another, so each can call it for its own result.
func (op *operation) show(view *directory.View) { op.current.Store(&reading{view: view}) }

func viewOf(ctx context.Context) *directory.View { return operationOf(ctx).current.Load().view }

func (op *operation) is(kind ast.Operation) bool { return op.plan.definition.Operation == kind }

// prepare checks a request and finds out who sent it. The caller must cancel the operation when it is done with it.
func (h *Handler) prepare(ctx context.Context, token string, p params, room *claim) (*operation, error) {
	compiled, err := h.document(ctx, p)
	if err != nil {
		return nil, err
	}
	chosen, err := compiled.plan(p.operationName)
	if err != nil {
		return nil, err
	}
	if chosen.definition.Operation == ast.Subscription && max(p.size, len(compiled.text)) > maxSubscriptionBody {
		return nil, access.Errorf(access.LimitExceeded, "A subscription has at most 8 KiB, with its variables.")
	}
	variables, err := chosen.coerceVariables(h.schema.Schema(), p.variables)
	if err != nil {
		return nil, err
	}
	op := h.newOperation(ctx, chosen, variables, room)
	view, err := h.service.Authenticate(op.ctx, token)
	if access.HasCode(err, access.Unauthenticated) {
		// A token that is not valid fails the fields, not the request.
		op.refusal = err
		view, err = h.service.View(op.ctx, directory.Guest)
	}
	if err != nil {
		op.cancel()
		return nil, err
	}
	op.runAs(view)
	return op, nil
}

func (h *Handler) newOperation(ctx context.Context, chosen *plan, variables map[string]any, room *claim) *operation {
	op := &operation{plan: chosen, variables: variables, claim: room, client: request.Of(ctx).Client}
	patience := h.limits.request
	if chosen.movesFiles {
		patience = h.limits.filesRequest
	}
	op.ctx, op.cancel = context.WithTimeout(context.WithValue(ctx, operationKey{}, op), patience)
	return op
}

func (op *operation) runAs(view *directory.View) {
	op.caller, op.user = view.Caller(), view.Self().ID()
	op.show(view)
}

// execute runs a prepared operation. Every transport and every event comes through here, with the query
// planned, the variables checked and the view fresh.
func (h *Handler) execute(op *operation) (result reply) {
	defer func() {
		if cause := recover(); cause != nil {
			result = h.reject(op.ctx, panicked(cause))
		}
	}()
	if direct := op.plan.direct; direct != nil {
		if data := direct.run(h.root, op); data != nil {
			return op.conclude(data, nil)
		}
	}
	ctx, run := h.resolvers(op)
	if op.stream != nil {
		if op.stopped() || len(graphql.GetErrors(ctx)) > 0 {
			return op.conclude(nil, graphql.GetErrors(ctx))
		}
		// gqlgen would resolve an event's fields without their parent, which guards and the paths of errors need.
		ctx = graphql.WithFieldContext(ctx, op.stream.field)
	}
	var data []byte
	if response := run(ctx); response != nil {
		data = response.Data
	}
	return op.conclude(data, graphql.GetErrors(ctx))
}

// resolvers hands an operation to the generated code, which for a subscription calls the root's resolver at once.
func (h *Handler) resolvers(op *operation) (context.Context, graphql.ResponseHandler) {
	ctx := graphql.WithOperationContext(op.ctx, &graphql.OperationContext{
		RawQuery: op.plan.document.text, Doc: op.plan.document.syntax, Operation: op.plan.definition, Variables: op.variables,
		RecoverFunc: recoverPanic, ResolverMiddleware: op.aroundField,
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	})
	ctx = graphql.WithResponseContext(ctx, h.presentFieldError, recoverPanic)
	return ctx, h.schema.Exec(ctx)
}
