package access

import "slices"

// slot is a record's small number within its table. Zero means none. Slots are not reused,
// so one slot is the same record in a Model and in all that derive from it. A restored record gets a new one.
type slot uint32

// draftID identifies the Draft that made a node. Only that Draft may change the node in place.
type draftID uint64

const (
	leafBits   = 5
	branchBits = 7
	leafSize   = 1 << leafBits
	branchSize = 1 << branchBits
)

// vector is a sparse array whose copies share all that they have not changed.
type vector[T any] struct {
	draft    draftID
	branches []*branch[T]
}

type branch[T any] struct {
	draft  draftID
	leaves [branchSize]*leaf[T]
}

type leaf[T any] struct {
	draft draftID
	items [leafSize]T
}

// peek returns nil where nothing was ever stored nearby.
func (v *vector[T]) peek(at slot) *T {
	top := int(at >> (leafBits + branchBits))
	if top >= len(v.branches) || v.branches[top] == nil {
		return nil
	}
	found := v.branches[top].leaves[at>>leafBits%branchSize]
	if found == nil {
		return nil
	}
	return &found.items[at%leafSize]
}

func (v *vector[T]) get(at slot) (item T) {
	if found := v.peek(at); found != nil {
		return *found
	}
	return item
}

// edit returns a place that w may write to, copying the path to it where that is still shared.
func (v *vector[T]) edit(w draftID, at slot) *T {
	if v.draft != w {
		v.draft, v.branches = w, slices.Clone(v.branches)
	}
	top := int(at >> (leafBits + branchBits))
	for top >= len(v.branches) {
		v.branches = append(v.branches, nil)
	}
	middle := v.branches[top]
	if middle == nil || middle.draft != w {
		middle = copyOf(middle)
		middle.draft, v.branches[top] = w, middle
	}
	bottom := &middle.leaves[at>>leafBits%branchSize]
	if *bottom == nil || (*bottom).draft != w {
		*bottom = copyOf(*bottom)
		(*bottom).draft = w
	}
	return &(*bottom).items[at%leafSize]
}

func copyOf[T any](original *T) *T {
	duplicate := new(T)
	if original != nil {
		*duplicate = *original
	}
	return duplicate
}
