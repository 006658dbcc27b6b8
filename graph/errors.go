package graph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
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

// Reply is the answer to a request, or one event of a subscription.
type Reply struct {
	// Data is nil when the request was rejected before it ran.
	Data   []byte
	Errors gqlerror.List
	// status is set when a rejection has an HTTP status whatever the client accepts.
	status int
}

var nullData = []byte("null")

// Encode writes the reply as JSON, between the texts that a transport frames it with.
func (r Reply) Encode(before, after string) []byte {
	text := append(make([]byte, 0, len(before)+len(r.Data)+len(`{"data":}`)+len(after)), before...)
	text = append(text, '{')
	if len(r.Errors) > 0 {
		text = append(append(text, `"errors":`...), r.EncodeErrors()...)
		if r.Data != nil {
			text = append(text, ',')
		}
	}
	if r.Data != nil {
		text = append(append(text, `"data":`...), r.Data...)
	}
	return append(append(text, '}'), after...)
}

func (r Reply) EncodeErrors() []byte {
	text, _ := json.Marshal(r.Errors) // they hold only strings and numbers
	return text
}

// statusError is a rejection on the level of HTTP.
type statusError struct {
	status int
	cause  error
}

func withStatus(status int, cause error) error { return &statusError{status, cause} }

func (e *statusError) Error() string { return e.cause.Error() }
func (e *statusError) Unwrap() error { return e.cause }

var statusOfCode = map[access.Code]int{
	access.RateLimited: http.StatusTooManyRequests, access.Unavailable: http.StatusServiceUnavailable, access.Internal: http.StatusInternalServerError,
}

// reject answers a request that cannot run, or a subscription that cannot go on.
func (h *Handler) reject(ctx context.Context, err error) (rejection Reply) {
	problems, several := errors.AsType[gqlerror.List](err)
	if !several {
		problems = gqlerror.List{{Err: err}}
	}
	for _, problem := range problems {
		coded := access.AsError(problem.Err)
		if coded.Cause != nil && !errors.Is(ctx.Err(), context.Canceled) {
			h.logFailure(ctx, coded, nil)
		}
		rejection.Errors, rejection.status = append(rejection.Errors, present(ctx, coded, problem)), statusOfCode[coded.Code]
	}
	if explicit, has := errors.AsType[*statusError](err); has {
		rejection.status = explicit.status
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

func (h *Handler) logFailure(ctx context.Context, coded *access.Error, path ast.Path) {
	h.service.Log().ErrorContext(ctx, "request failed", "request", request.Of(ctx).ID, "path", path.String(), "error", coded)
}

// failures is what an operation remembers of its errors.
type failures struct {
	failed                       atomic.Int64
	firstLeftOut                 atomic.Pointer[access.Error]
	failureLogged, refusalLogged atomic.Bool
}

// presentFieldError logs once for an operation, however many of its fields fail. It gives nil for an error that is left out.
func (h *Handler) presentFieldError(ctx context.Context, err error) *gqlerror.Error {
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
	// A write that did not get its turn says so itself. Other failures after the end of the context follow from that.
	waitedToWrite := coded.Code == access.Unavailable && op.Is(ast.Mutation) && len(original.Path) == 1 && errors.Is(op.ctx.Err(), context.DeadlineExceeded)
	switch coded.Code {
	case access.Internal, access.Unavailable:
		if !waitedToWrite && op.stopped() {
			return nil
		}
		if op.failureLogged.CompareAndSwap(false, true) {
			h.logFailure(ctx, coded, original.Path)
		}
	case access.Forbidden:
		if op.refusalLogged.CompareAndSwap(false, true) {
			h.service.Log().InfoContext(ctx, "refused", "request", request.Of(ctx).ID, "user", viewOf(ctx).Self().Code(), "path", original.Path.String(), "reason", coded.Message)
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

// reply makes the reply of an operation that has run.
func (op *Operation) reply(data []byte, problems gqlerror.List) Reply {
	if data == nil {
		op.stopped()
		data = nullData
	}
	// The budget cannot foresee how much escaping adds.
	if int64(len(data)) > op.maxReply() {
		op.abort(op.replyTooLarge())
		data = nullData
	}
	if first := op.firstLeftOut.Load(); first != nil {
		more := access.Errorf(first.Code, "%d more fields failed, which are not listed. The first: %s", op.failed.Load()-maxErrors, first.Message)
		problems = append(problems, present(op.ctx, more.In(first.Field), new(gqlerror.Error)))
	}
	reason := op.aborted.Load()
	if reason == nil {
		return Reply{Data: data, Errors: problems}
	}
	if len(op.succeeded) > 0 {
		reason = access.Errorf(reason.Code, "%s %s", reason.Message, op.describeMutations())
	}
	stop := present(op.ctx, reason, new(gqlerror.Error))
	if len(op.carriedOut()) == 0 {
		return Reply{Data: nullData, Errors: gqlerror.List{stop}}
	}
	return Reply{Data: data, Errors: slices.Insert(problems, 0, stop)}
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
