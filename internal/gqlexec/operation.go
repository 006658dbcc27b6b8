package gqlexec

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Operation is the state of one query, one mutation, or one event of a subscription.
type Operation struct {
	// ctx holds the operation, and ends when its time is up or it is aborted.
	ctx    context.Context
	Cancel context.CancelFunc

	executor  *Executor
	plan      *plan
	variables map[string]any
	Lease     *Lease

	// Caller is who sent it, whoever a login inside it signs in.
	Caller directory.Caller
	UserID access.ID
	// TokenError is set when a token was sent and is not valid.
	// The view is then the guest's, for the few fields that ignore tokens.
	TokenError error
	current    atomic.Pointer[currentView]

	budget
	fairness
	failures
	mutations
	// subscription is set for a subscription.
	subscription *Subscription
}

type operationKey struct{}

// OperationOf finds the operation in a resolver's context.
func OperationOf(ctx context.Context) *Operation { return ctx.Value(operationKey{}).(*Operation) }

// currentView is a view with what the resolvers keep for as long as it is in use.
type currentView struct {
	view  *directory.View
	once  sync.Once
	state any
}

// View is what fields read from.
func (op *Operation) View() *directory.View { return op.current.Load().view }

// SetView makes the fields that follow read from another view. Mutation fields run one after another,
// so each can call it for its own result.
func (op *Operation) SetView(view *directory.View) { op.current.Store(&currentView{view: view}) }

// ViewState gives what create made for the current view, such as loaders, so that none of it outlasts a SetView.
func (op *Operation) ViewState(create func(*directory.View) any) any {
	current := op.current.Load()
	current.once.Do(func() { current.state = create(current.view) })
	return current.state
}

// IsImportOrExport reports whether the operation is nothing but an import or an export, which may take longer.
func (op *Operation) IsImportOrExport() bool { return op.plan.isImportOrExport }

// Is tells a query, a mutation and a subscription apart.
func (op *Operation) Is(kind ast.Operation) bool { return op.plan.definition.Operation == kind }

func (op *Operation) runAs(view *directory.View) {
	op.Caller, op.UserID = view.Caller(), view.Self().ID()
	op.SetView(view)
}

// aroundField asks the guard, keeps the budget, and hides the text of any error that was not written for the caller.
// Once the operation has stopped it gives a bare null, since each error costs gqlgen a search through all the others.
func (op *Operation) aroundField(ctx context.Context, next graphql.Resolver) (any, error) {
	field := graphql.GetFieldContext(ctx)
	op.Yield(1)
	if op.stopped() {
		return graphql.Null, nil
	}
	if err := op.executor.schema.Guard(op, field); err != nil {
		return nil, err
	}
	result, err := next(ctx)
	if reason := op.aborted.Load(); reason != nil && errors.Is(err, reason) {
		return graphql.Null, nil
	}
	if err != nil {
		return nil, access.AsError(err)
	}
	if field.Object == "Mutation" && field.Field.Name != "impact" && field.Field.Name != "revision" {
		op.succeeded = append(op.succeeded, field.Field.Alias)
	}
	op.charge(ctx, field, result)
	if op.aborted.Load() != nil {
		return graphql.Null, nil
	}
	return result, nil
}
