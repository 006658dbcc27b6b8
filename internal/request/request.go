// Package request holds what every way in knows of an HTTP request: its id, its client and its bearer token.
package request

import (
	"context"
	"net/http"
	"net/netip"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Info is what the web layer has learnt about an HTTP request.
type Info struct {
	// ID ties an error that the caller sees to its cause in the log.
	ID     string
	Client Client
	// OnError, if set, hears the code of each error that is sent.
	OnError func(access.Code)
}

type contextKey struct{}

// With attaches an Info to a context.
func With(ctx context.Context, info Info) context.Context {
	return context.WithValue(ctx, contextKey{}, info)
}

// Of returns the attached Info. Without one the client counts as remote.
func Of(ctx context.Context) Info {
	info, _ := ctx.Value(contextKey{}).(Info)
	return info
}

// Origin is the scheme and host that a request was sent to. A forged header can spoil it, so it may only go back to
// the request's sender.
func Origin(r *http.Request) string {
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

// MalformedToken stands for a token that cannot be read, and is never valid.
const MalformedToken = "malformed"

// BearerToken reads the Authorization header. A header of any other form yields a token that is not valid,
// so that a client's mistake is reported and not answered as the guest.
func BearerToken(header http.Header) string {
	value := header.Get("Authorization")
	if scheme, token, _ := strings.Cut(value, " "); strings.EqualFold(scheme, "Bearer") &&
		strings.TrimSpace(token) != "" {
		return strings.TrimSpace(token)
	}
	if value != "" {
		return MalformedToken
	}
	return ""
}

// Client is where a request comes from.
type Client struct {
	Address netip.Addr
	// Local is set when the request names a loopback host and shows no sign of a proxy or of another site.
	Local bool
}
