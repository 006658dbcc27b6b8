package request

import (
	"context"
	"net/http"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Request is what the web layer has learnt about an HTTP request.
type Request struct {
	// ID ties an error that the caller sees to its cause in the log.
	ID     string
	Client Client
	// OnError, if set, hears the code of each error that is sent.
	OnError func(access.Code)
}

type requestKey struct{}

// WithRequest attaches a Request to a context.
func WithRequest(ctx context.Context, request Request) context.Context {
	return context.WithValue(ctx, requestKey{}, request)
}

// RequestOf returns the attached Request. Without one the client counts as remote.
func RequestOf(ctx context.Context) Request {
	request, _ := ctx.Value(requestKey{}).(Request)
	return request
}

// MalformedToken stands for a token that cannot be read, and is never valid.
const MalformedToken = "malformed"

// BearerToken reads the Authorization header. A header of any other form yields a token that is not valid,
// so that a client's mistake is reported and not answered as the guest.
func BearerToken(header http.Header) string {
	value := header.Get("Authorization")
	if scheme, token, _ := strings.Cut(value, " "); strings.EqualFold(scheme, "Bearer") && strings.TrimSpace(token) != "" {
		return strings.TrimSpace(token)
	}
	if value != "" {
		return MalformedToken
	}
	return ""
}
