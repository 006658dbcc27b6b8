package access

import (
	"iter"
	"strings"
)

// table holds the entities of one kind, by slot, by id and by key.
type table[T any] struct {
	rows        vector[row[T]]
	last        slot
	byID, byKey index
}

type row[T any] struct {
	id ID // zero once deleted
	// key is folded, and unique within its namespace.
	key   string
	space namespace
	value T
}

// namespace is where a key is unique. The zero one is the whole server, or for roles and groups the shared ones.
type namespace struct{ organization, objectType slot }

func (t *table[T]) find(id ID) slot {
	return t.byID.find(hashID(id), func(s slot) bool { return t.rows.peek(s).id == id })
}

// counterpart finds what another model has at a slot. Models that derive from one another mostly share their slots.
func (t *table[T]) counterpart(other slot, id ID) slot {
	if t.id(other) == id {
		return other
	}
	return t.find(id)
}

// findKey finds an organization's own record, or else the shared one. A key that is spelled so goes before one that
// only looks the same, since earlier releases stored such pairs. Of several that only look the same, none is meant.
func (t *table[T]) findKey(space namespace, key string) slot {
	key = strings.TrimSpace(key)
	if len(key) > maxKeyBytes {
		return 0
	}
	hash, spaces := hashKey(key), []namespace{space, {objectType: space.objectType}}
	if space.organization == 0 {
		spaces = spaces[:1]
	}
	for _, space := range spaces {
		if s := t.byKey.find(hash.in(space), func(s slot) bool { return t.hasKey(s, space, key, sameFolded) }); s != 0 {
			return s
		}
	}
	for _, space := range spaces {
		if s := t.byKey.findOnly(hash.in(space),
			func(s slot) bool { return t.hasKey(s, space, key, SameKey) }); s != 0 {
			return s
		}
	}
	return 0
}

func (t *table[T]) hasKey(s slot, space namespace, key string, same func(a, b string) bool) bool {
	found := t.rows.peek(s)
	return found.space == space && same(found.key, key)
}

func (t *table[T]) findLookAlike(space namespace, key string, except ID) slot {
	return t.byKey.find(hashKey(key).in(space), func(s slot) bool {
		return t.id(s) != except && t.hasKey(s, space, key, LookAlike)
	})
}

func (t *table[T]) count() int { return int(t.byID.used) }

func (t *table[T]) id(s slot) ID {
	if found := t.rows.peek(s); found != nil {
		return found.id
	}
	return ID{}
}

func (t *table[T]) get(s slot) (value T) {
	if found := t.rows.peek(s); found != nil {
		return found.value
	}
	return value
}

// reserve returns the slot of an id, making one if needed. Rows may so refer to others that are loaded later.
func (t *table[T]) reserve(w draftID, id ID) slot {
	if id.IsZero() {
		return 0
	}
	s := t.find(id)
	if s == 0 {
		t.last++
		s = t.last
		t.rows.edit(w, s).id = id
		t.byID.add(w, hashID(id), s)
	}
	return s
}

func (t *table[T]) put(w draftID, s slot, space namespace, key string, value T) {
	stored := t.rows.edit(w, s)
	if folded := Fold(key); stored.key != folded || stored.space != space {
		if stored.key != "" {
			t.byKey.remove(w, hashKey(stored.key).in(stored.space), s)
		}
		stored.key, stored.space = folded, space
		t.byKey.add(w, hashKey(folded).in(space), s)
	}
	stored.value = value
}

func (t *table[T]) remove(w draftID, s slot) {
	stored := t.rows.edit(w, s)
	t.byID.remove(w, hashID(stored.id), s)
	t.byKey.remove(w, hashKey(stored.key).in(stored.space), s)
	*stored = row[T]{}
}

func (t *table[T]) slots() iter.Seq[slot] {
	return func(yield func(slot) bool) {
		for s := slot(1); s <= t.last; s++ {
			if !t.id(s).IsZero() && !yield(s) {
				return
			}
		}
	}
}
