// Package access holds the records and the pure rules of Rolegraph: effective
// roles, decisions, explanations and impact. It does no I/O and reads no clock.
package access

import (
	"bytes"
	"database/sql/driver"
	"fmt"

	"github.com/google/uuid"
)

// ID names a record. The zero ID means "none", and is NULL in the database.
type ID [16]byte

const idTextLength = 36

// NewID returns a time-ordered UUID, so that new rows land at the end of an index.
func NewID() ID { return ID(uuid.Must(uuid.NewV7())) }

// ParseID reads the hyphenated form of a UUID. The nil UUID names nothing and is refused.
func ParseID(text string) (ID, bool) {
	if len(text) != idTextLength || text[8] != '-' {
		return ID{}, false
	}
	parsed, err := uuid.Parse(text)
	if err != nil {
		return ID{}, false
	}
	return ID(parsed), parsed != uuid.Nil
}

// Ref names a record by its id, or else by its key. The empty Ref names none.
type Ref string

// ID reads a Ref that is written as an id. Such a text is never taken for a key: a program that still holds the id of a
// deleted record must not reach one that was named after it.
func (r Ref) ID() (id ID, isID bool) {
	if string(r) == uuid.Nil.String() {
		// Well formed, so it must be "not found" and must not pass for "none given".
		return ID(uuid.Max), true
	}
	id, isID = ParseID(string(r))
	return id, isID || r == ""
}

// IsZero reports whether the ID names nothing.
func (id ID) IsZero() bool { return id == ID{} }

// Compare orders IDs as their texts are ordered.
func (id ID) Compare(other ID) int { return bytes.Compare(id[:], other[:]) }

func (id ID) String() string { return uuid.UUID(id).String() }

// MarshalText implements encoding.TextMarshaler.
func (id ID) MarshalText() ([]byte, error) { return uuid.UUID(id).MarshalText() }

// UnmarshalText implements encoding.TextUnmarshaler.
func (id *ID) UnmarshalText(text []byte) error { return (*uuid.UUID)(id).UnmarshalText(text) }

// Value implements driver.Valuer.
func (id ID) Value() (driver.Value, error) {
	if id.IsZero() {
		return nil, nil
	}
	return id.String(), nil
}

// Scan implements sql.Scanner.
func (id *ID) Scan(source any) error {
	*id = ID{}
	if err := (*uuid.UUID)(id).Scan(source); err != nil {
		return fmt.Errorf("reading an id: %w", err)
	}
	return nil
}
