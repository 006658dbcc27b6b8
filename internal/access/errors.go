package access

import (
	"errors"
	"fmt"
)

// Code tells a program what kind of error it met.
type Code string

// The error codes of the API.
const (
	Unauthenticated Code = "UNAUTHENTICATED"
	Forbidden       Code = "FORBIDDEN"
	NotFound        Code = "NOT_FOUND"
	BadUserInput    Code = "BAD_USER_INPUT"
	AlreadyExists   Code = "ALREADY_EXISTS"
	Conflict        Code = "CONFLICT"
	LastAdmin       Code = "LAST_ADMIN"
	LimitExceeded   Code = "LIMIT_EXCEEDED"
	RateLimited     Code = "RATE_LIMITED"
	Unavailable     Code = "UNAVAILABLE"
	Internal        Code = "INTERNAL"
)

// Error is a failure that a caller may be told about. Message is safe to send; Cause is only for the log.
type Error struct {
	Code    Code
	Message string
	// Field names the input at fault, as the GraphQL schema spells it.
	Field string
	Cause error
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Message + ": " + e.Cause.Error()
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.Cause }

// Errorf makes an error with a code.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Invalid makes a BadUserInput error about one field.
func Invalid(field, format string, args ...any) *Error {
	return Errorf(BadUserInput, format, args...).In(field)
}

// In names the field that the error is about.
func (e *Error) In(field string) *Error {
	e.Field = field
	return e
}

// AsError finds the Error inside err. Anything else is an internal error, whose text stays hidden.
func AsError(err error) *Error {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded
	}
	return &Error{Code: Internal, Message: "Something went wrong in the server. Its log has the cause.", Cause: err}
}

// Prefixed puts a sentence before the message of an Error. Any other error, and nil, stay as they are.
func Prefixed(err error, format string, args ...any) error {
	coded, is := errors.AsType[*Error](err)
	if !is {
		return err
	}
	prefixed := *coded
	prefixed.Message = fmt.Sprintf(format, args...) + " " + coded.Message
	return &prefixed
}

// HasCode reports whether err is an Error with that code.
func HasCode(err error, code Code) bool { return err != nil && AsError(err).Code == code }
