package client

import (
	"context"
	"log/slog"
	"net/http"
	"strings"
)

// Require returns middleware that lets a request through only if its sender has permission on object.
//
// The sender is the holder of the request's bearer token, or the guest account when there is none.
// The client's own Token is never used. A refusal is 401 for a bad token and for a guest, 403 for
// anyone else, and 503 when the server gave no clear answer. The handler learns who got in from [Caller].
func (c Client) Require(permission, object string, options ...Option) func(http.Handler) http.Handler {
	g := guard{
		client: c,
		check:  Check{Self: true, Permission: permission, Object: object},
		token:  BearerToken,
		refuse: refuse,
	}
	for _, option := range options {
		option(&g)
	}
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			caller, status, err := g.authorize(r)
			if caller == nil {
				g.refuse(w, r, status, err)
				return
			}
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), callerKey{}, *caller)))
		})
	}
}

type callerKey struct{}

// Caller returns the user whom [Client.Require] let in. Outside a guarded handler ok is false.
func Caller(ctx context.Context) (caller Identity, ok bool) {
	user, ok := ctx.Value(callerKey{}).(User)
	return user.Identity, ok
}

// CallerOrganization returns the organization of [Caller], in which [OnResource] looked up the key.
// Unless the innermost [Client.Require] has that option, ok is false.
func CallerOrganization(ctx context.Context) (organization Organization, ok bool) {
	user, _ := ctx.Value(callerKey{}).(User)
	return user.Organization, user.Organization.ID != ""
}

// An Option adjusts [Client.Require].
type Option func(*guard)

// OfType names the object's type, for one that is not a Page.
func OfType(objectType string) Option {
	return func(g *guard) { g.check.ObjectType = objectType }
}

// OwnedBy fills in [Check.Owner] for each request. The owner must come from the record that the
// handler will act on, never from a value that the sender is free to choose.
func OwnedBy(owner func(*http.Request) string) Option {
	return func(g *guard) { g.owner = owner }
}

// OnResource checks the resource whose key the request names, such as r.PathValue("key"). An empty key is refused.
//
// Two organizations can use the same key, so the handler must look for it within [CallerOrganization].
func OnResource(key func(*http.Request) string) Option {
	return func(g *guard) { g.resource = func(r *http.Request) *string { return new(key(r)) } }
}

// TokenFrom finds the sender's token somewhere else than [BearerToken] does, such as in a cookie.
func TokenFrom(token func(*http.Request) string) Option {
	return func(g *guard) { g.token = token }
}

// OnRefusal writes the response to a refused request, in place of a plain status line and a log entry
// for 503. The error is nil when the server simply said no.
func OnRefusal(respond func(w http.ResponseWriter, r *http.Request, status int, err error)) Option {
	return func(g *guard) { g.refuse = respond }
}

// BearerToken returns the token in the request's Authorization header, or "".
func BearerToken(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

type guard struct {
	client   Client
	check    Check
	token    func(*http.Request) string
	owner    func(*http.Request) string
	resource func(*http.Request) *string
	refuse   func(http.ResponseWriter, *http.Request, int, error)
}

// The organization costs the server a read of its database, so it is asked for only where keys depend on it.
const (
	authorizeQuery           = `query($checks: [CheckInput!]!) { canAll(checks: $checks) me { id code name } }`
	authorizeOnResourceQuery = `query($checks: [CheckInput!]!) {
  canAll(checks: $checks) me { id code name organization { id code } }
}`
)

// authorize returns a caller only on a clear yes, and otherwise the status to refuse with.
func (g guard) authorize(r *http.Request) (*User, int, error) {
	check, token, query := g.check, g.token(r), authorizeQuery
	if g.owner != nil {
		check.Owner = g.owner(r)
	}
	denial := http.StatusForbidden
	if token == "" {
		denial = http.StatusUnauthorized
	}
	if g.resource != nil {
		check.Resource, query = g.resource(r), authorizeOnResourceQuery
		// The sender chooses the key, so a bad one is no fault of the server's.
		if err := validateKey(*check.Resource); err != nil {
			return nil, denial, err
		}
	}
	answer, err := g.client.WithToken(token).decide(r.Context(), query, []Check{check})
	switch {
	case ErrorCode(err) == CodeUnauthenticated:
		return nil, http.StatusUnauthorized, err
	case err != nil:
		return nil, http.StatusServiceUnavailable, err
	case answer.Me == nil:
		return nil, http.StatusServiceUnavailable, errNoUser
	case answer.CanAll[0]:
		return answer.Me, http.StatusOK, nil
	}
	return nil, denial, nil
}

func refuse(w http.ResponseWriter, r *http.Request, status int, err error) {
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	// A sender who hung up is no fault of the server's.
	if status == http.StatusServiceUnavailable && r.Context().Err() == nil {
		slog.ErrorContext(r.Context(), "refused a request because Rolegraph gave no decision", "error", err)
	}
	http.Error(w, http.StatusText(status), status)
}
