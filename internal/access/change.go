package access

import (
	"encoding/json"
	"fmt"
)

// Revision is a position in the history. It grows by one with each committed set of changes.
type Revision int64

// Event records that something outside the Model changed, without the secret itself.
type Event struct {
	EventKind Kind `json:"-"`
	// SubjectID is the user whom it concerns, or else the id of the key or source.
	SubjectID ID     `json:"subjectId"`
	Summary   string `json:"-"`
}

// Kind implements Record.
func (e *Event) Kind() Kind { return e.EventKind }

// Ends implements Record.
func (e *Event) Ends() (ID, ID) { return e.SubjectID, ID{} }

// Change is one step of the history. Before is nil for a creation and After for a deletion.
type Change struct{ Before, After Record }

// Record returns what was changed, as it last stood.
func (c Change) Record() Record {
	if c.After != nil {
		return c.After
	}
	return c.Before
}

// DecodeRecord reads a record from the history's JSON. No text is no record.
func DecodeRecord(kind Kind, text []byte) (Record, error) {
	if len(text) == 0 {
		return nil, nil
	}
	record, err := NewRecord(kind)
	if err == nil {
		err = json.Unmarshal(text, record)
	}
	if err != nil {
		return nil, fmt.Errorf("decoding a %s from the history: %w", kind, err)
	}
	return record, nil
}
