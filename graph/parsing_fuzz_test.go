package graph

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"reflect"
	"testing"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolegraph/rolegraph/internal/access"
)

func expectCallersFault(t *testing.T, err error) {
	t.Helper()
	problems, several := errors.AsType[gqlerror.List](err)
	if !several && err != nil {
		problems = gqlerror.List{{Err: err}}
	}
	for _, problem := range problems {
		if code := access.AsError(problem.Err).Code; code != access.BadUserInput && code != access.LimitExceeded {
			t.Fatalf("%s: %v", code, problem.Err)
		}
	}
}

// FuzzRequestJSON holds the decoder to encoding/json, in what it accepts and in what it makes of it.
func FuzzRequestJSON(f *testing.F) {
	for _, seed := range []string{
		`{"query":"{ a }","variables":{"a":[1,-2.5e3,true,null,"\u00e9\ud83d\ude00",{}]}}`, `{"a":"\ud800"}`, `{"a":01}`, `{"a": 1 } x`,
		`{"type":"subscribe","id":"1","payload":{"query":"{ a }"}}`, `null`, ``, `query=%7Ba%7D&variables=%7B%7D`, `text/event-stream, application/json;q=0.5`,
	} {
		f.Add([]byte(seed))
	}
	shared := newCapacity(defaultLimits)
	f.Fuzz(func(t *testing.T, text []byte) {
		lease := &Lease{capacity: shared}
		defer lease.Release()
		_, err := paramsOfBody(text, lease)
		expectCallersFault(t, err)
		_, err = paramsOfURL(string(text), lease)
		expectCallersFault(t, err)
		_, err = decodeMessage(text, lease)
		expectCallersFault(t, err)
		if acceptedBy(http.Header{"Accept": {string(text)}}).single == "" {
			t.Fatal("no type to answer in")
		}

		got, err := decodeObject("body", text, lease)
		if access.HasCode(err, access.LimitExceeded) {
			return
		}
		var want, gotAgain map[string]any
		if valid := json.Unmarshal(text, &want) == nil && utf8.Valid(text); valid != (err == nil) {
			t.Fatalf("valid is %v, and the error is %v", valid, err)
		}
		encoded, _ := json.Marshal(got)
		if err == nil && (json.NewDecoder(bytes.NewReader(encoded)).Decode(&gotAgain) != nil || !reflect.DeepEqual(gotAgain, want)) {
			t.Fatalf("got %s, want %v", encoded, want)
		}
	})
}

func FuzzQueryText(f *testing.F) {
	for query, variables := range map[string]string{
		`query($c: [CheckInput!]!) { a: canAll(checks: $c) b: canAll(checks: $c) }`:                                                                            `{"c":{"permission":"read","object":"x"}}`,
		`query q($n: Int = 1) { users(first: $n, filter: {search: """a"""}) { nodes { ...f } } } fragment f on User { id ... on Node @skip(if: true) { id } }`: `{"n":2}`,
		`mutation($i: CreateUserInput!) { createUser(input: $i) { id } }`:                                                                                      `{"i":{"code":"a","name":"b","roleIds":[null]}}`,
		`subscription { changes(after: 1) { revision } } fragment f on Nothing { ...f }`:                                                                       `{}`,
		`query($s: AclObjectStatus) { aclObjectTypes { objects(status: $s) { totalCount } } __typename }`:                                                      `{"s":1}`,
	} {
		f.Add(query, []byte(variables))
	}
	schema, shared := servedSchema(), newCapacity(defaultLimits)
	f.Fuzz(func(t *testing.T, query string, variables []byte) {
		doc, err := parseDocument(schema, query)
		if expectCallersFault(t, err); err != nil {
			return
		}
		lease := &Lease{capacity: shared}
		defer lease.Release()
		sent, _ := decodeObject("variables", variables, lease)
		_, err = doc.plans[0].coerceVariables(schema, sent)
		expectCallersFault(t, err)
	})
}
