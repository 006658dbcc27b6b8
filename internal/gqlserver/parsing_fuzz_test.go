package gqlserver

import (
	"bytes"
	"encoding/json"
	"net/http"
	"reflect"
	"testing"
	"unicode/utf8"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// FuzzRequestJSON holds the decoder to encoding/json, in what it accepts and in what it makes of it.
func FuzzRequestJSON(f *testing.F) {
	for _, seed := range []string{
		`{"query":"{ a }","variables":{"a":[1,-2.5e3,true,null,"\u00e9\ud83d\ude00",{}]}}`, `{"a":"\ud800"}`, `{"a":01}`, `{"a": 1 } x`,
		`{"type":"subscribe","id":"1","payload":{"query":"{ a }"}}`, `null`, ``, `query=%7Ba%7D&variables=%7B%7D`, `text/event-stream, application/json;q=0.5`,
	} {
		f.Add([]byte(seed))
	}
	executor := gqlexec.NewExecutor(nil, gqlexec.Schema{}, gqlexec.DefaultLimits)
	f.Fuzz(func(t *testing.T, text []byte) {
		lease := executor.NewLease()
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

func expectCallersFault(t *testing.T, err error) {
	t.Helper()
	if err != nil && !access.HasCode(err, access.BadUserInput) && !access.HasCode(err, access.LimitExceeded) {
		t.Fatal(err)
	}
}
