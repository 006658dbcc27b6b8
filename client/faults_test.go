package client_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/client"
)

// The servers here stand for what can answer in Rolegraph's place: a proxy, a wrong address, a fault.

const yes = `{"data":{"canAll":[true],"me":{"id":"1","code":"ann","name":"Ann"}}}`

var mayRead = client.Check{Self: true, Permission: client.Read, Object: "OrderPage"}

func serve(t *testing.T, handler http.HandlerFunc) client.Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return client.Client{URL: server.URL}
}

func reply(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

// visit sends a request through the middleware to a handler that greets its caller.
func visit(middleware func(http.Handler) http.Handler, authorization string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodGet, "/", nil)
	if authorization != "" {
		request.Header.Set("Authorization", authorization)
	}
	response := httptest.NewRecorder()
	middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller, _ := client.Caller(r.Context())
		fmt.Fprint(w, "hello ", caller.Code)
	})).ServeHTTP(response, request)
	return response
}

func TestOnlyAClearYesGetsThrough(t *testing.T) {
	if got := visit(serve(t, reply(200, yes)).Require("read", "OrderPage"), "Bearer x").Body.String(); got != "hello ann" {
		t.Fatalf("the answer that the others are spoiled from gave %q", got)
	}
	for name, handler := range map[string]http.HandlerFunc{
		"web page":          reply(200, "<h1>Welcome"),
		"empty":             reply(200, ""),
		"no data":           reply(200, `{"data":null}`),
		"no answer":         reply(200, strings.Replace(yes, "[true]", "null", 1)),
		"too many answers":  reply(200, strings.Replace(yes, "[true]", "[true,true]", 1)),
		"text for a flag":   reply(200, strings.Replace(yes, "true", `"true"`, 1)),
		"cut short":         reply(200, yes[:len(yes)-1]),
		"yes with an error": reply(200, `{"errors":[{"message":"no"}],`+yes[1:]),
		"yes with a 500":    reply(500, yes),
		"proxy's own 401":   reply(401, "Unauthorized"),
		"hangs up":          func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"redirect": func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/moved" {
				reply(200, yes)(w, r)
				return
			}
			http.Redirect(w, r, "/moved", http.StatusTemporaryRedirect)
		},
	} {
		t.Run(name, func(t *testing.T) {
			rolegraph := serve(t, handler)
			if allowed, err := rolegraph.Can(t.Context(), mayRead); allowed || err == nil {
				t.Errorf("Can = %v, %v", allowed, err)
			}
			if got := visit(rolegraph.Require("read", "OrderPage"), "Bearer x"); got.Code != 503 || got.Body.String() != "Service Unavailable\n" {
				t.Errorf("the middleware answered %d %q", got.Code, got.Body)
			}
		})
	}
}

func TestACancelledCallEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	rolegraph := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		cancel()
		<-r.Context().Done()
	})
	if allowed, err := rolegraph.Can(ctx, mayRead); allowed || !errors.Is(err, context.Canceled) {
		t.Errorf("Can = %v, %v", allowed, err)
	}
}

func TestOnlyChecksAreResentOnABrokenConnection(t *testing.T) {
	for name, call := range map[string]func(client.Client) error{
		"check":    func(c client.Client) error { _, err := c.Can(t.Context(), mayRead); return err },
		"mutation": func(c client.Client) error { return c.Do(t.Context(), "mutation { logout }", nil, nil) },
	} {
		turns := make(chan bool, 3)
		turns <- true
		turns <- false
		turns <- true
		rolegraph := serve(t, func(w http.ResponseWriter, r *http.Request) {
			if !<-turns {
				panic(http.ErrAbortHandler)
			}
			reply(200, yes)(w, r)
		})
		if first, second := call(rolegraph), call(rolegraph); first != nil || (second == nil) != (name == "check") {
			t.Errorf("%s: got %v, then %v", name, first, second)
		}
	}
}

func TestAnUnclearCheckIsNotSent(t *testing.T) {
	rolegraph := serve(t, reply(200, yes))
	for _, check := range []client.Check{
		{Permission: "read", Object: "OrderPage"},
		{User: "ann", Self: true, Permission: "read", Object: "OrderPage"},
		{User: "ann\xff", Permission: "read", Object: "OrderPage"},
		{User: "ann", Permission: "read", Object: "OrderPage", Resource: new("")},
		{User: "ann", Permission: "read", Object: "OrderPage", Resource: new("42\xff")},
	} {
		if allowed, err := rolegraph.Can(t.Context(), check); allowed || err == nil {
			t.Errorf("Can(%+v) = %v, %v", check, allowed, err)
		}
	}
}

func TestAnUnclearListOrChangeIsNotSent(t *testing.T) {
	rolegraph := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		t.Errorf("sent %s", body)
	})
	ctx, good := t.Context(), document("42")
	var errs []error
	for _, bad := range []client.ResourceRef{document(""), document("42\xff"), {Object: "Document", Key: "42", Organization: "\xff"}} {
		_, deleting := rolegraph.DeleteResource(ctx, bad)
		_, listing := keysOf(rolegraph.Resources(ctx, mayRead, client.ListOptions{Within: &bad}))
		errs = append(errs, deleting, listing,
			rolegraph.PutResources(ctx, client.ResourceInput{ResourceRef: good}, client.ResourceInput{ResourceRef: bad}),
			rolegraph.PutResources(ctx, client.ResourceInput{ResourceRef: good, Parent: &bad}),
			rolegraph.Share(ctx, client.Share{Resource: bad}), rolegraph.Unshare(ctx, client.Share{Resource: bad}))
	}
	for _, check := range []client.Check{{}, {Self: true, Owner: "ann"}, {Self: true, Resource: new("42")}} {
		_, filtering := rolegraph.ResourceFilter(ctx, check)
		_, listing := keysOf(rolegraph.Resources(ctx, check, client.ListOptions{}))
		errs = append(errs, filtering, listing)
	}
	errs = append(errs, rolegraph.Share(ctx, client.Share{Resource: good, Users: []string{"ann\xff"}}),
		rolegraph.PutResources(ctx, client.ResourceInput{ResourceRef: good, Name: new("\xff")}),
		rolegraph.PutResources(ctx, client.ResourceInput{ResourceRef: good, Parent: &good, NoParent: true}))
	if i := slices.Index(errs, nil); i >= 0 {
		t.Errorf("call %d gave no error", i)
	}
}

func TestAListThatBreaksOffEndsWithAnError(t *testing.T) {
	for _, second := range []string{`{"data":{}}`, `{"data":{"resources":{"edges":[],"pageInfo":{"hasNextPage":true}}}}`, "<h1>Bad gateway"} {
		answers := make(chan string, 2)
		answers <- `{"data":{"resources":{"edges":[{"cursor":"c","node":{"key":"42"}}],"pageInfo":{"hasNextPage":true}}}}`
		answers <- second
		rolegraph := serve(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, <-answers) })
		if keys, err := keysOf(rolegraph.Resources(t.Context(), mayRead, client.ListOptions{})); len(keys) != 1 || err == nil {
			t.Errorf("%s gave %v, %v", second, keys, err)
		}
	}
}

// A server from before resources refuses a field that it does not know, even a null one.
func TestACheckWithoutAResourceDoesNotNameTheField(t *testing.T) {
	rolegraph := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); !strings.Contains(string(body), "resource") {
			fmt.Fprint(w, yes)
		}
	})
	expectVisit(t, rolegraph.Require(client.Read, "OrderPage"), "Bearer x", 200)
}

func TestAddresses(t *testing.T) {
	base := serve(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprintf(w, `{"data":%q}`, r.URL.Path) }).URL
	for suffix, want := range map[string]string{"": "/graphql", "/": "/graphql", "/graphql/": "/graphql", "/access": "/access/graphql"} {
		var got string
		if err := (client.Client{URL: base + suffix}).Do(t.Context(), "{}", nil, &got); err != nil || got != want {
			t.Errorf("with %q the request went to %q, %v", suffix, got, err)
		}
	}
	for _, address := range []string{"", strings.TrimPrefix(base, "http://"), "http://"} {
		if _, err := (client.Client{URL: address}).Me(t.Context()); err == nil || !strings.Contains(err.Error(), "must look like") {
			t.Errorf("the address %q gave %v", address, err)
		}
	}
}
