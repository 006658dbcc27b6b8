// Package gqlexec runs one GraphQL operation, whichever transport it came by. It parses and caches the query, holds the
// operation to its limits, keeps large operations from slowing small ones, and words the errors. Queries that need only
// the model run on a compiled path, and all others through gqlgen's generated code.
package gqlexec

import (
	"context"
	"maps"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/graph/generated"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// Schema is what an Executor runs.
type Schema struct {
	Resolvers generated.ResolverRoot
	// Guard is asked before each field is resolved, on the compiled path too. An error refuses the field.
	Guard func(*Operation, *graphql.FieldContext) error
	// BeforeLock does the slow work of an atomic mutation's fields ahead, and leaves it in the context for them.
	BeforeLock func(context.Context) context.Context
}

// Executor runs the operations of all transports, within limits that they share.
type Executor struct {
	service    *signin.Service
	schema     Schema
	executable graphql.ExecutableSchema
	limits     Limits
	capacity   *capacity
	documents  *DocumentCache
}

// NewExecutor runs a schema for the callers of a service.
func NewExecutor(service *signin.Service, schema Schema, limits Limits) *Executor {
	return &Executor{
		service: service, schema: schema, limits: limits,
		executable: generated.NewExecutableSchema(generated.Config{
			Resolvers: schema.Resolvers, Schema: servedSchema(),
		}),
		capacity: newCapacity(limits), documents: NewDocumentCache(limits.CachedBytes),
	}
}

// servedSchema leaves out @defer, which the parser declares by itself.
// No transport here would send the deferred fields.
func servedSchema() *ast.Schema {
	schema := *generated.NewExecutableSchema(generated.Config{}).Schema()
	schema.Directives = maps.Clone(schema.Directives)
	delete(schema.Directives, "defer")
	return &schema
}

// Params is a GraphQL request as it was sent, by whichever transport.
type Params struct {
	Query, OperationName  string
	Variables, Extensions map[string]any
	// Size is the length in bytes of all that was sent.
	Size int
}

// Prepare checks a request and finds out who sent it. The caller must cancel the operation when it is done with it.
func (e *Executor) Prepare(
	ctx context.Context, token string, doc *Document, p Params, lease *Lease,
) (*Operation, error) {
	chosen, err := doc.plan(p.OperationName)
	if err != nil {
		return nil, err
	}
	if chosen.definition.Operation == ast.Subscription && max(p.Size, len(doc.text)) > maxSubscriptionBody {
		return nil, access.Errorf(access.LimitExceeded, "A subscription has at most 8 KiB, with its variables.")
	}
	variables, err := chosen.coerceVariables(e.executable.Schema(), p.Variables)
	if err != nil {
		return nil, err
	}
	op := e.newOperation(ctx, chosen, variables, lease)
	view, err := e.service.Authenticate(op.ctx, token)
	if access.HasCode(err, access.Unauthenticated) {
		// A token that is not valid fails the fields, not the request.
		op.TokenError = err
		view, err = e.service.View(op.ctx, directory.Guest)
	}
	if err != nil {
		op.Cancel()
		return nil, err
	}
	op.runAs(view)
	return op, nil
}

func (e *Executor) newOperation(ctx context.Context, chosen *plan, variables map[string]any, lease *Lease) *Operation {
	op := &Operation{plan: chosen, variables: variables, Lease: lease, executor: e}
	timeout := e.limits.Request
	if chosen.isImportOrExport {
		timeout = e.limits.FilesRequest
	}
	op.ctx, op.Cancel = context.WithTimeout(context.WithValue(ctx, operationKey{}, op), timeout)
	return op
}

// Execute runs a prepared operation. Every transport and every event comes through here, with the query
// planned, the variables checked and the view fresh.
func (e *Executor) Execute(op *Operation) (result Reply) {
	defer func() {
		if cause := recover(); cause != nil {
			result = e.Reject(op.ctx, panicked(cause))
		}
	}()
	if compiled := op.plan.compiled; compiled != nil {
		if data := compiled.run(op); data != nil {
			return op.reply(data, nil)
		}
	}
	if op.Is(ast.Mutation) {
		return e.mutate(op)
	}
	return e.runGenerated(op)
}

func (e *Executor) runGenerated(op *Operation) Reply {
	ctx, run := e.startGenerated(op)
	if op.subscription != nil {
		if op.stopped() || len(graphql.GetErrors(ctx)) > 0 {
			return op.reply(nil, graphql.GetErrors(ctx))
		}
		// gqlgen would resolve an event's fields without their parent, which guards and the paths of errors need.
		ctx = graphql.WithFieldContext(ctx, op.subscription.field)
	}
	if op.IsAtomic() {
		ctx = e.schema.BeforeLock(ctx)
	}
	var data []byte
	if response := run(ctx); response != nil {
		data = response.Data
	}
	return op.reply(data, graphql.GetErrors(ctx))
}

// startGenerated hands an operation to the generated code, which for a subscription calls the root's resolver at once.
func (e *Executor) startGenerated(op *Operation) (context.Context, graphql.ResponseHandler) {
	ctx := graphql.WithOperationContext(op.ctx, &graphql.OperationContext{
		RawQuery: op.plan.document.text, Doc: op.plan.document.syntax,
		Operation: op.plan.definition, Variables: op.variables,
		RecoverFunc: recoverPanic, ResolverMiddleware: op.aroundField,
		RootResolverMiddleware: op.aroundRootField,
	})
	ctx = graphql.WithResponseContext(ctx, e.presentFieldError, recoverPanic)
	return ctx, e.executable.Exec(ctx)
}
