package access

import (
	"iter"

	"github.com/tidwall/btree"
)

// spans holds, for each resource with children and each object, a range that the keys below it lie in. An application's
// ids mostly rise with time, so a page can pass over whole containers. A range does not shrink while there are
// children, which costs only speed.
type spans struct {
	draft  draftID
	byPair btree.Map[uint64, span]
}

// span is two resourceTexts, cut after their keys.
type span struct{ low, high string }

func spanKey(container, object slot) uint64 { return uint64(container)<<32 | uint64(object) }

func (s *spans) get(container, object slot) (span, bool) {
	return s.byPair.Get(spanKey(container, object))
}

func (s *spans) edit(w draftID) *btree.Map[uint64, span] {
	if s.draft != w {
		s.draft, s.byPair = w, *s.byPair.Copy()
	}
	return &s.byPair
}

// of lists a container's spans, one for each object.
func (s *spans) of(container slot) (all []span) {
	s.byPair.Ascend(spanKey(container, 0), func(key uint64, found span) bool {
		if slot(key>>32) == container {
			all = append(all, found)
		}
		return slot(key>>32) == container
	})
	return all
}

// widen makes room for a span in some containers, each of which lies in the next.
func (s *spans) widen(w draftID, containers iter.Seq[slot], inner span) {
	object := resourceText(inner.low).object()
	for container := range containers {
		wider := inner
		old, exists := s.get(container, object)
		if exists {
			wider = span{min(old.low, inner.low), max(old.high, inner.high)}
		}
		if wider == old {
			return
		}
		s.edit(w).Set(spanKey(container, object), wider)
	}
}

func (s *spans) remove(w draftID, container slot) {
	for _, own := range s.of(container) {
		s.edit(w).Delete(spanKey(container, resourceText(own.low).object()))
	}
}

// widenAbove follows a resource's arrival under its parent.
func (t *resourceTable) widenAbove(w draftID, s slot) {
	stored := t.rows.peek(s)
	own := stored.key[:slotBytes+len(t.key(s))]
	t.spans.widen(w, t.upFrom(stored.value.parent), span{own, own})
	if stored.value.childCount > 0 {
		for _, inner := range t.spans.of(s) {
			t.spans.widen(w, t.upFrom(stored.value.parent), inner)
		}
	}
}
