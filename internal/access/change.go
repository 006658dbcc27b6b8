package access

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// Revision is a position in the history. It grows by one with each committed set of changes.
type Revision int64

// Event records that something outside the Model changed, without the secret itself.
type Event struct {
	EventKind Kind `json:"-"`
	// SubjectID is the user whom it concerns, or else the id of the key or source.
	SubjectID ID `json:"subjectId"`
	// OrganizationID is whose history shows it. It is zero when that is everyone's.
	OrganizationID ID `json:"-"`
	// summary is set by NewEvent alone, so that the history holds no sentence that cannot be read back.
	summary string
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

// RecordKey identifies an entity or a link, or the events of one kind about one subject.
type RecordKey struct {
	Kind          Kind
	First, Second ID
	// Role is set for a share.
	Role ID
}

// KeyOf identifies a record.
func KeyOf(record Record) RecordKey {
	first, second := record.Ends()
	key := RecordKey{Kind: record.Kind(), First: first, Second: second}
	if link, isLink := record.(*Link); isLink {
		key.Role = link.RoleID
	}
	return key
}

// ChangedFields lists, sorted, the JSON names of the fields that a change gives, alters or takes away.
func (c Change) ChangedFields() []string {
	before, after := jsonFields(c.Before), jsonFields(c.After)
	names := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		return bytes.Equal(before[name], after[name])
	})
}

func jsonFields(record Record) (fields map[string]json.RawMessage) {
	text, _ := json.Marshal(record) // a failure would come up again when the record is stored
	_ = json.Unmarshal(text, &fields)
	return fields
}

// CopyFields gives an entity another's values for the fields with those JSON names.
func CopyFields(to, from Entity, names []string) {
	target, source := reflect.ValueOf(to).Elem(), reflect.ValueOf(from).Elem()
	for _, field := range reflect.VisibleFields(target.Type()) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); slices.Contains(names, name) {
			target.FieldByIndex(field.Index).Set(source.FieldByIndex(field.Index))
		}
	}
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
