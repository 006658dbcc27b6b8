package gqlexec

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

// Reject answers a request that cannot run, or a subscription that cannot go on.
func (e *Executor) Reject(ctx context.Context, err error) Reply {
	rejection := Reply{Rejection: err}
	problems, several := errors.AsType[gqlerror.List](err)
	if !several {
		problems = gqlerror.List{{Err: err}}
	}
	for _, problem := range problems {
		coded := access.AsError(problem.Err)
		if coded.Cause != nil && !errors.Is(ctx.Err(), context.Canceled) {
			e.logFailure(ctx, coded, nil)
		}
		rejection.Errors = append(rejection.Errors, present(ctx, coded, problem))
	}
	return rejection
}

// present is all that a caller learns of an error: its safe message, its code and where it arose.
func present(ctx context.Context, coded *access.Error, at *gqlerror.Error) *gqlerror.Error {
	if count := request.Of(ctx).OnError; count != nil {
		count(coded.Code)
	}
	extensions := map[string]any{"code": coded.Code}
	switch {
	case coded.Field != "":
		extensions["field"] = coded.Field
	case coded.Code == access.BadUserInput:
		extensions["field"] = lastName(at.Path)
	case coded.Code == access.Internal || coded.Code == access.Unavailable:
		extensions["requestId"] = request.Of(ctx).ID
	}
	return &gqlerror.Error{Message: coded.Message, Path: at.Path, Locations: at.Locations, Extensions: extensions}
}

func (e *Executor) logFailure(ctx context.Context, coded *access.Error, path ast.Path) {
	e.service.Log().ErrorContext(ctx, "request failed", "request", request.Of(ctx).ID,
		"path", path.String(), "error", coded)
}

// failures is what an operation remembers of its errors.
type failures struct {
	failed                       atomic.Int64
	firstLeftOut                 atomic.Pointer[access.Error]
	failureLogged, refusalLogged atomic.Bool
}

// presentFieldError logs once for an operation, however many of its fields fail.
// It gives nil for an error that is left out.
func (e *Executor) presentFieldError(ctx context.Context, err error) *gqlerror.Error {
	op := OperationOf(ctx)
	if op.aborted.Load() != nil {
		return nil
	}
	original := graphql.DefaultErrorPresenter(ctx, err)
	coded := classify(ctx, original)
	if coded.Code == access.LimitExceeded && coded.Message == directory.TooManyObjects().Error() {
		op.abort(coded)
		return nil
	}
	// A write that did not get the write lock says so itself.
	// Other failures after the end of the context follow from that.
	waitedToWrite := coded.Code == access.Unavailable && op.Is(ast.Mutation) && len(original.Path) == 1 &&
		errors.Is(op.ctx.Err(), context.DeadlineExceeded)
	switch coded.Code {
	case access.Internal, access.Unavailable:
		if !waitedToWrite && op.stopped() {
			return nil
		}
		if op.failureLogged.CompareAndSwap(false, true) {
			e.logFailure(ctx, coded, original.Path)
		}
	case access.Forbidden:
		if op.refusalLogged.CompareAndSwap(false, true) {
			e.service.Log().InfoContext(ctx, "refused", "request", request.Of(ctx).ID, "user", op.View().Self().Code(),
				"path", original.Path.String(), "reason", coded.Message)
		}
	}
	// Root fields are few, and each must say whether it was carried out.
	if len(original.Path) > 1 && op.failed.Add(1) > maxErrors {
		op.firstLeftOut.CompareAndSwap(nil, coded)
		return nil
	}
	return present(ctx, coded, original)
}

// classify relies on aroundField, which codes every resolver's error. What is left comes from gqlgen itself:
// an argument that it could not read, whose value its message quotes, or a null where the schema allows none.
func classify(ctx context.Context, err *gqlerror.Error) *access.Error {
	if coded, ours := errors.AsType[*access.Error](err); ours {
		return coded
	}
	field := graphql.GetFieldContext(ctx)
	switch {
	case field != nil && field.Object == "Subscription" && field.Field.Field == nil:
		return access.Invalid("query", "A subscription has exactly one root field.")
	case field == nil || len(err.Path) <= len(field.Path()):
		return access.AsError(errors.New(err.Message))
	}
	return access.Invalid("", "The value of %s does not fit its type.", lastName(err.Path))
}

func lastName(path ast.Path) string {
	for _, step := range slices.Backward(path) {
		if name, isName := step.(ast.PathName); isName {
			return string(name)
		}
	}
	return "query"
}

func recoverPanic(_ context.Context, cause any) error { return panicked(cause) }

func panicked(cause any) error {
	return access.AsError(fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
}
