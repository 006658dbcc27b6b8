// Package client asks a Rolegraph server what users may do, and guards HTTP handlers with the answer.
// It also registers, shares and lists an application's resources.
//
// It imports only the standard library. It caches nothing, so a revoked permission is gone at the
// next call.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// DefaultTimeout bounds a call whose context has no deadline.
const DefaultTimeout = 10 * time.Second

const maxAnswerBytes = 256 << 20

// A Client calls one server with one token. It is cheap to copy and safe for concurrent use.
type Client struct {
	// URL is the server's address, such as "https://access.example.com". It may end in /graphql.
	URL string
	// Token is an API token or a user's access token. Without one the caller is the guest account.
	Token string
	// HTTPClient sends the requests. If nil, a shared one is used that follows no redirects.
	HTTPClient *http.Client
}

// WithToken returns a copy of c that calls as the holder of token.
func (c Client) WithToken(token string) Client {
	c.Token = token
	return c
}

// An Error is a refusal by the server. Failing to reach the server is not one.
type Error struct {
	// Code is the kind of refusal, such as [CodeForbidden].
	Code    string
	Message string
}

// The values of [Error.Code] that the calls of this package can give. [Client.Do] can give any of the API's.
const (
	CodeUnauthenticated = "UNAUTHENTICATED" // The token is wrong, expired or revoked, or one is needed.
	CodeForbidden       = "FORBIDDEN"       // The caller may not ask this.
	CodeBadUserInput    = "BAD_USER_INPUT"
	CodeNotFound        = "NOT_FOUND"      // It does not exist, or the caller may not know of it.
	CodeAlreadyExists   = "ALREADY_EXISTS" // The key is that of a resource which the caller may not know of.
	CodeLimitExceeded   = "LIMIT_EXCEEDED"
	CodeUnavailable     = "UNAVAILABLE" // The server cannot confirm that it is current. Try again.
	CodeInternal        = "INTERNAL"
)

func (e *Error) Error() string {
	if e.Code == "" {
		return e.Message
	}
	return e.Message + " (" + e.Code + ")"
}

// ErrorCode returns the code of the [Error] in err, or "" if there is none.
func ErrorCode(err error) string {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Code
	}
	return ""
}

// Do runs any query or mutation and decodes the answer's data into result, unless that is nil.
// If the answer has errors it returns the first and leaves result alone. Other fields of a mutation
// may then still have committed.
func (c Client) Do(ctx context.Context, operation string, variables map[string]any, result any) error {
	return c.send(ctx, operation, variables, result, false)
}

// query is Do for an operation that changes nothing, and so may be sent twice.
func (c Client) query(ctx context.Context, operation string, variables map[string]any, result any) error {
	return c.send(ctx, operation, variables, result, true)
}

func (c Client) send(
	ctx context.Context, operation string, variables map[string]any, result any, repeatable bool,
) error {
	if _, bounded := ctx.Deadline(); !bounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, DefaultTimeout)
		defer cancel()
	}
	request, err := c.newRequest(ctx, operation, variables)
	if err != nil {
		return err
	}
	if repeatable {
		// Lets net/http resend the POST when the server had just closed an idle connection. No header is sent.
		request.Header["Idempotency-Key"] = nil
	}
	sender := c.HTTPClient
	if sender == nil {
		sender = sharedHTTPClient
	}
	response, err := sender.Do(request)
	if err != nil {
		return fmt.Errorf("cannot reach Rolegraph: %w", err)
	}
	defer response.Body.Close()
	return decodeAnswer(response, result)
}

func (c Client) newRequest(ctx context.Context, operation string, variables map[string]any) (*http.Request, error) {
	endpoint, err := url.Parse(c.URL)
	if err != nil || endpoint.Host == "" || (endpoint.Scheme != "http" && endpoint.Scheme != "https") {
		return nil, errors.New("the address of the Rolegraph server must look like http://host:port or https://host")
	}
	endpoint.Path = strings.TrimSuffix(strings.TrimRight(endpoint.Path, "/"), "/graphql") + "/graphql"

	body, err := json.Marshal(map[string]any{"query": operation, "variables": variables})
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, endpoint.String(), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/json")
	// A token that was read from a file tends to end in a newline.
	if token := strings.TrimSpace(c.Token); token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	return request, nil
}

func decodeAnswer(response *http.Response, result any) error {
	body, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
	if err != nil {
		return fmt.Errorf("cannot read Rolegraph's answer: %w", err)
	}
	var answer struct {
		Data   *json.RawMessage
		Errors []struct {
			Message    string
			Extensions struct{ Code string }
		}
	}
	err = json.Unmarshal(body, &answer)
	switch {
	case err == nil && len(answer.Errors) > 0:
		return &Error{Code: answer.Errors[0].Extensions.Code, Message: answer.Errors[0].Message}
	case err != nil || answer.Data == nil || response.StatusCode != http.StatusOK:
		return fmt.Errorf("got HTTP %s and no GraphQL result; check the address of the Rolegraph server",
			response.Status)
	case result == nil:
		return nil
	}
	if err := json.Unmarshal(*answer.Data, result); err != nil {
		return fmt.Errorf("cannot decode Rolegraph's answer: %w", err)
	}
	return nil
}

var sharedHTTPClient = &http.Client{
	Transport: &http.Transport{
		Proxy:             http.ProxyFromEnvironment,
		ForceAttemptHTTP2: true,
		// With the default of 2, a busy application would open a connection for most checks.
		MaxIdleConnsPerHost: 256,
		IdleConnTimeout:     time.Minute,
		TLSHandshakeTimeout: DefaultTimeout,
	},
	// A redirect can drop the token, and the answer would then be about the guest.
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}
