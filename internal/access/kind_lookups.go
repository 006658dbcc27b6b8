package access

import (
	"fmt"
	"slices"
)

// The kinds, each after those that it refers to.
var (
	EntityKinds = slices.Collect(mapped(slices.Values(entityShapes), func(s entityShape) Kind { return s.kind }))
	LinkKinds   = slices.Collect(mapped(slices.Values(LinkShapes), func(s LinkShape) Kind { return s.Kind }))
	// StoredKinds are those that the model and the tables hold: all but events.
	StoredKinds = slices.Concat(EntityKinds, LinkKinds)
)

// IsEvent reports whether only the history holds records of the kind.
func (k Kind) IsEvent() bool { return slices.Contains(eventKinds, k) }

func (k Kind) entityShape() *entityShape {
	for i := range entityShapes {
		if entityShapes[i].kind == k {
			return &entityShapes[i]
		}
	}
	panic(fmt.Sprintf("access: %q is not a kind of entity", k))
}

// Shape describes a kind of link. It panics for any other kind.
func (k Kind) Shape() *LinkShape {
	for i := range LinkShapes {
		if LinkShapes[i].Kind == k {
			return &LinkShapes[i]
		}
	}
	panic(fmt.Sprintf("access: %q is not a kind of link", k))
}

// Noun names an entity's kind in a sentence.
func (k Kind) Noun() string { return k.entityShape().noun }

// HasScopedKeys reports whether each organization has keys of its own for a kind of entity.
// The others are unique across the server.
func (k Kind) HasScopedKeys() bool { return k.entityShape().scopedKeys }

func affectedBy(record Record) affected {
	switch record := record.(type) {
	case *Event:
		return affectsNobody
	case *Link:
		return record.LinkKind.Shape().affects
	default:
		return record.Kind().entityShape().affects
	}
}

// NewRecord returns an empty record of a kind.
func NewRecord(kind Kind) (Record, error) {
	switch {
	case slices.Contains(EntityKinds, kind):
		return kind.entityShape().new(), nil
	case slices.Contains(LinkKinds, kind):
		return &Link{LinkKind: kind}, nil
	case kind.IsEvent():
		return &Event{EventKind: kind}, nil
	}
	return nil, fmt.Errorf("%q is not a known kind of record", kind)
}

// PerKind holds what one layer knows about each of some kinds.
type PerKind[T any] struct {
	what   string
	values map[Kind]T
}

// NewPerKind panics unless there is a value for each of the kinds, so that a program which lacks one does not start.
// what names a value in that message.
func NewPerKind[T any](what string, kinds []Kind, values map[Kind]T) PerKind[T] {
	p := PerKind[T]{what, values}
	for _, kind := range kinds {
		p.Of(kind)
	}
	return p
}

// Of panics for a kind without a value.
func (p PerKind[T]) Of(kind Kind) T {
	value, known := p.values[kind]
	if !known {
		panic(fmt.Sprintf("the kind %q has no %s", kind, p.what))
	}
	return value
}
