package apitest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Vars are an operation's variables, or an input's fields.
type Vars = map[string]any

// Client sends GraphQL to any running server, with one token.
type Client struct {
	URL, Token string
	// Header is sent with every request.
	Header http.Header
	t      testing.TB
}

// NewClient talks to the server at a base URL. An empty token is the guest.
func NewClient(t testing.TB, url, token string) *Client {
	return &Client{URL: url, Token: token, Header: http.Header{}, t: t}
}

// Reply is a GraphQL response.
type Reply struct {
	Status int `json:"-"`
	// Body is the response as it was sent.
	Body   string `json:"-"`
	Data   any
	Errors []struct {
		Message    string
		Path       []any
		Extensions struct {
			Code  access.Code
			Field string
		}
	}
	t testing.TB
}

// Send returns a failure to reach the server as an error, so it may be called from any goroutine.
func (c *Client) Send(query string, variables ...Vars) (*Reply, error) {
	merged := Vars{}
	for _, more := range variables {
		maps.Copy(merged, more)
	}
	body, err := json.Marshal(Vars{"query": query, "variables": merged})
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(context.Background(), http.MethodPost,
		c.URL+"/graphql", bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = c.Header.Clone()
	request.Host = c.Header.Get("Host")
	request.Header.Set("Content-Type", "application/json")
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(response.Body)
	reply := &Reply{Status: response.StatusCode, Body: string(text), t: c.t}
	return reply, errors.Join(err, response.Body.Close(), json.Unmarshal(text, reply))
}

// Try returns the reply, whatever errors it holds.
func (c *Client) Try(query string, variables ...Vars) *Reply {
	c.t.Helper()
	reply, err := c.Send(query, variables...)
	must(c.t, err)
	return reply
}

// Do fails the test when the reply holds an error.
func (c *Client) Do(query string, variables ...Vars) *Reply {
	c.t.Helper()
	reply := c.Try(query, variables...)
	if len(reply.Errors) > 0 {
		c.t.Fatalf("%s %v\nfailed: %s", query, variables, reply.Body)
	}
	return reply
}

// Fails expects the first error to have a code, and returns the reply.
func (c *Client) Fails(code access.Code, query string, variables ...Vars) *Reply {
	c.t.Helper()
	reply := c.Try(query, variables...)
	if reply.Code() != code {
		c.t.Fatalf("%s %v\nshould fail with %s, and gave: %s", query, variables, code, reply.Body)
	}
	return reply
}

// Create calls createUser, createRole and the like, and returns the new id.
func (c *Client) Create(kind string, input Vars) string {
	c.t.Helper()
	return c.Do(fmt.Sprintf(`mutation($input: Create%[1]sInput!) { made: create%[1]s(input: $input) { id } }`, kind),
		Vars{"input": input}).String("made.id")
}

// Login signs in, and returns a client with the access token together with the refresh token.
func (c *Client) Login(code, password string) (*Client, string) {
	c.t.Helper()
	reply := c.Do(`mutation($c: String!, $p: String!) { login(code: $c, password: $p) { accessToken refreshToken } }`,
		Vars{"c": code, "p": password})
	return NewClient(c.t, c.URL, reply.String("login.accessToken")), reply.String("login.refreshToken")
}

// Can asks whether a user has a permission on a page.
func (c *Client) Can(user, permission, object string) bool {
	c.t.Helper()
	return c.Do(`query($u: String, $p: String!, $o: String!) { can(user: $u, permission: $p, object: $o) }`,
		Vars{"u": user, "p": permission, "o": object}).Get("can").(bool)
}

// Code is the first error's, or empty.
func (r *Reply) Code() access.Code {
	if len(r.Errors) == 0 {
		return ""
	}
	return r.Errors[0].Extensions.Code
}

// Get follows a dotted path through the data. A number picks from a list; a name is looked up in each of its items.
func (r *Reply) Get(path string) any { return follow(r.Data, strings.Split(path, ".")) }

func follow(value any, path []string) any {
	if len(path) == 0 {
		return value
	}
	switch container := value.(type) {
	case map[string]any:
		return follow(container[path[0]], path[1:])
	case []any:
		if i, err := strconv.Atoi(path[0]); err == nil && i < len(container) {
			return follow(container[i], path[1:])
		}
		found := make([]any, len(container))
		for i, item := range container {
			found[i] = follow(item, path)
		}
		return found
	}
	return nil
}

// String is Get for a text that must be there.
func (r *Reply) String(path string) string {
	r.t.Helper()
	text, ok := r.Get(path).(string)
	if !ok {
		r.t.Fatalf("%s is no text in %s", path, r.Body)
	}
	return text
}

// Expect compares what is at a path with JSON text, and returns the reply for more.
func (r *Reply) Expect(path, wantJSON string) *Reply {
	r.t.Helper()
	var want any
	must(r.t, json.Unmarshal([]byte(wantJSON), &want))
	if diff := cmp.Diff(want, r.Get(path)); diff != "" {
		r.t.Errorf("%s (-want +got):\n%s", path, diff)
	}
	return r
}
