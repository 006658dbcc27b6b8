// Package model holds the GraphQL types that have no counterpart in the domain:
// scalars, connections, inputs and payloads.
package model

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/internal/access"
)

// The scalars' errors name no field; the error presenter takes it from the path.

// MarshalID writes a UUID.
func MarshalID(id access.ID) graphql.Marshaler {
	if id.IsZero() {
		return graphql.Null
	}
	return graphql.MarshalString(id.String())
}

// UnmarshalID is required by gqlgen; every input is a Ref.
func UnmarshalID(any) (access.ID, error) {
	return access.ID{}, access.Invalid("", "An id is read as a reference.")
}

// MarshalRef writes a reference.
func MarshalRef(ref access.Ref) graphql.Marshaler { return graphql.MarshalString(string(ref)) }

// UnmarshalRef reads an id or a key. An empty text is refused, or a program that has lost its id would be giving none.
func UnmarshalRef(value any) (access.Ref, error) {
	if value == nil {
		return "", nil
	}
	var text string
	switch value.(type) {
	case string, int64, json.Number:
		text = fmt.Sprint(value)
	}
	if access.CheckKey("id", access.Normalize(text)) != nil || !utf8.ValidString(text) {
		return "", access.Invalid("", "Give a record's id, or its key: a code, or a group's name.")
	}
	return access.Ref(text), nil
}

// MarshalDateTime writes an instant in UTC, or null for none.
func MarshalDateTime(instant access.Instant) graphql.Marshaler {
	if instant.IsZero() {
		return graphql.Null
	}
	return graphql.MarshalString(instant.String())
}

// UnmarshalDateTime insists on an offset, since a local time would mean something else on each server.
func UnmarshalDateTime(value any) (access.Instant, error) {
	text, _ := value.(string)
	instant, ok := access.ParseInstant(text)
	if !ok && value != nil {
		return 0, access.Invalid("", "A DateTime is an RFC 3339 text with an offset, such as 2027-03-01T09:00:00Z.")
	}
	return instant, nil
}

// MarshalRevision writes a decimal string, which JavaScript cannot round.
func MarshalRevision(revision access.Revision) graphql.Marshaler {
	return graphql.MarshalString(strconv.FormatInt(int64(revision), 10))
}

// UnmarshalRevision reads a decimal string or a whole number.
func UnmarshalRevision(value any) (access.Revision, error) {
	number, err := graphql.UnmarshalInt64(value)
	if err != nil || number < 0 {
		return 0, access.Invalid("", "A Revision is a decimal string, as the revision field gives it.")
	}
	return access.Revision(number), nil
}

// MarshalJSON writes JSON text as a value, or null for none.
func MarshalJSON(text string) graphql.Marshaler {
	if text == "" {
		return graphql.Null
	}
	return graphql.WriterFunc(func(w io.Writer) { _, _ = io.WriteString(w, text) })
}

// UnmarshalJSON is required by gqlgen; no input is of this type.
func UnmarshalJSON(any) (string, error) { return "", access.Invalid("", "JSON is only ever returned.") }

// MarshalOptional writes null for an absent text.
func MarshalOptional(text access.Optional) graphql.Marshaler {
	if text == "" {
		return graphql.Null
	}
	return graphql.MarshalString(string(text))
}

// UnmarshalOptional reads null as absent.
func UnmarshalOptional(value any) (access.Optional, error) {
	text, err := graphql.UnmarshalString(value)
	return access.Optional(text), err
}
