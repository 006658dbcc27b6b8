package access

import (
	"iter"
	"slices"

	"github.com/tidwall/btree"
)

// pairs is a set of (owner, member) slots that lists the members of one owner.
// However many members an owner has, a change copies only a few small nodes.
type pairs struct {
	draft draftID
	set   btree.Set[uint64]
}

func (p *pairs) mark(w draftID, owner, member slot, present bool) {
	if owner == 0 {
		return
	}
	if p.draft != w {
		// Copy marks its receiver too; here that is this Draft's own header, not the shared one.
		p.draft, p.set = w, *p.set.Copy()
	}
	if pair := uint64(owner)<<32 | uint64(member); present {
		p.set.Insert(pair)
	} else {
		p.set.Delete(pair)
	}
}

func (p *pairs) move(w draftID, member, from, to slot) {
	if from != to {
		p.mark(w, from, member, false)
		p.mark(w, to, member, true)
	}
}

func (p *pairs) members(owner slot) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		p.set.Ascend(uint64(owner)<<32, func(pair uint64) bool {
			return slot(pair>>32) == owner && yield(slot(pair))
		})
	}
}

// relation holds the links of one kind. The forward lists serve decisions; the reverse pairs serve "who has this".
type relation[V any] struct {
	forward vector[edges[V]]
	reverse pairs
}

// edges is the links from one slot. A single one, the commonest case, is kept in place:
// that spares a decision a trip to memory, and the collector an object.
type edges[V any] struct {
	only    [1]edge[V]
	several []edge[V] // ordered by to
	draft   draftID
}

func (e *edges[V]) list() []edge[V] {
	if e.only[0].to != 0 {
		return e.only[:]
	}
	return e.several
}

type edge[V any] struct {
	to    slot
	value V
}

func (r *relation[V]) from(s slot) []edge[V] {
	if found := r.forward.peek(s); found != nil {
		return found.list()
	}
	return nil
}

func search[V any](list []edge[V], to slot) (int, bool) {
	low, high := 0, len(list)
	for low < high {
		if middle := int(uint(low+high) >> 1); list[middle].to < to {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(list) && list[low].to == to
}

func (r *relation[V]) get(from, to slot) (value V, found bool) {
	list := r.from(from)
	if i, found := search(list, to); found {
		return list[i].value, true
	}
	return value, false
}

// set stores the link, or removes it when it is not present.
func (r *relation[V]) set(w draftID, from, to slot, value V, present bool) {
	own := r.forward.edit(w, from)
	list := own.list()
	if own.draft != w {
		list = slices.Clone(list)
	}
	switch i, found := search(list, to); {
	case present && found:
		list[i].value = value
	case present:
		list = slices.Insert(list, i, edge[V]{to, value})
	case found:
		list = slices.Delete(list, i, i+1)
	}
	switch len(list) {
	case 0:
		*own = edges[V]{}
	case 1:
		*own = edges[V]{only: [1]edge[V](list)}
	default:
		*own = edges[V]{several: list, draft: w}
	}
	r.reverse.mark(w, to, from, present)
}
