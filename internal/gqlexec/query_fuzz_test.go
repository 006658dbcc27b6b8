package gqlexec

import (
	"encoding/json"
	"errors"
	"math"
	"testing"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolegraph/rolegraph/internal/access"
)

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
	schema := servedSchema()
	f.Fuzz(func(t *testing.T, query string, variables []byte) {
		doc, err := parseDocument(schema, query)
		expectOnlyBadInput(t, err)
		if err != nil {
			return
		}
		_, err = doc.plans[0].coerceVariables(schema, decodeVariables(variables))
		expectOnlyBadInput(t, err)
	})
}

func expectOnlyBadInput(t *testing.T, err error) {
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

// decodeVariables gives whole numbers as int64, as the transports do, and nil for a text that is no JSON object.
func decodeVariables(text []byte) map[string]any {
	var convert func(any) any
	convert = func(value any) any {
		switch value := value.(type) {
		case float64:
			if value == math.Trunc(value) {
				return int64(value)
			}
		case []any:
			for i := range value {
				value[i] = convert(value[i])
			}
		case map[string]any:
			for name := range value {
				value[name] = convert(value[name])
			}
		}
		return value
	}
	var variables map[string]any
	if json.Unmarshal(text, &variables) != nil {
		return nil
	}
	return convert(variables).(map[string]any)
}
