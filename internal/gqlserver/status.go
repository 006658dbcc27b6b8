package gqlserver

import (
	"errors"
	"net/http"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// statusError is a rejection on the level of HTTP.
type statusError struct {
	status int
	cause  error
}

func withStatus(status int, cause error) error { return &statusError{status, cause} }

func (e *statusError) Error() string { return e.cause.Error() }

func (e *statusError) Unwrap() error { return e.cause }

var statusOfCode = map[access.Code]int{
	access.RateLimited: http.StatusTooManyRequests, access.Unavailable: http.StatusServiceUnavailable,
	access.Internal: http.StatusInternalServerError,
}

// statusOf gives the HTTP status that a reply has whatever the client accepts, or zero.
func statusOf(reply gqlexec.Reply) int {
	if reply.Rejection == nil {
		return 0
	}
	if explicit, has := errors.AsType[*statusError](reply.Rejection); has {
		return explicit.status
	}
	code, _ := reply.Errors[len(reply.Errors)-1].Extensions["code"].(access.Code)
	return statusOfCode[code]
}
