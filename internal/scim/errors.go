package scim

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	scimerrors "github.com/elimity-com/scim/errors"

	"github.com/rolegraph/rolegraph/internal/access"
)

func failure(status int, format string, args ...any) error {
	return scimerrors.ScimError{Status: status, Detail: fmt.Sprintf(format, args...)}
}

func invalid(kind scimerrors.ScimType, format string, args ...any) error {
	return scimerrors.ScimError{Status: http.StatusBadRequest, ScimType: kind, Detail: fmt.Sprintf(format, args...)}
}

// quote shows a client's text in a message.
func quote(text string) string { return strconv.Quote(access.Shorten(text, access.MaxKeyLength)) }

var errorsByCode = map[access.Code]scimerrors.ScimError{
	access.Unauthenticated: {Status: http.StatusUnauthorized},
	access.Forbidden:       {Status: http.StatusForbidden},
	access.NotFound:        {Status: http.StatusNotFound},
	access.BadUserInput:    {Status: http.StatusBadRequest, ScimType: scimerrors.ScimTypeInvalidValue},
	access.AlreadyExists:   {Status: http.StatusConflict, ScimType: scimerrors.ScimTypeUniqueness},
	access.Conflict:        {Status: http.StatusConflict},
	access.LastAdmin:       {Status: http.StatusConflict},
	access.LimitExceeded:   {Status: http.StatusBadRequest, ScimType: scimerrors.ScimTypeTooMany},
	access.RateLimited:     {Status: http.StatusTooManyRequests},
	access.Unavailable:     {Status: http.StatusServiceUnavailable},
}

// attributesByField names the attribute behind each field that the directory's messages call otherwise.
var attributesByField = map[string]string{
	"code": "userName", "name": "displayName", "firstName": "name.givenName", "lastName": "name.familyName",
	"email": "emails", "timeZone": "timezone", "userIds": "members", "subgroupIds": "members",
}

func detailOf(err *access.Error) string {
	if attribute := attributesByField[err.Field]; attribute != "" {
		return attribute + ": " + err.Message
	}
	return err.Message
}

func (c *call) fail(err error) {
	answer, ours := errors.AsType[scimerrors.ScimError](err)
	if !ours {
		answer = c.translate(err)
	}
	if answer.Status == http.StatusUnauthorized {
		c.w.Header().Set("WWW-Authenticate", `Bearer realm="rolegraph"`)
	}
	c.respond(answer.Status, answer)
}

// translate gives a directory's error its status, and logs what the caller is not told.
func (c *call) translate(err error) scimerrors.ScimError {
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		err = &access.Error{
			Code: access.Unavailable, Message: "The request took too long. Try again, with less at a time.", Cause: err,
		}
	}
	coded := access.AsError(err)
	answer, known := errorsByCode[coded.Code]
	if !known {
		answer = scimerrors.ScimErrorInternal
	}
	answer.Detail = detailOf(coded)
	ctx, log := c.r.Context(), c.log()
	switch {
	case answer.Status >= http.StatusInternalServerError:
		answer.Detail += " The request's id is " + c.requestID + "."
		log.ErrorContext(ctx, "request failed", "error", coded)
	case coded.Code == access.Forbidden:
		log.InfoContext(ctx, "refused", "user", c.view.Self().Code(), "reason", coded.Message)
	}
	return answer
}
