package access

import "hash/maphash"

// index finds slots by hash, by linear probing over a vector. It holds no keys and no
// pointers: a cell is the hash and the slot, and the caller confirms each candidate.
type index struct {
	cells      vector[uint64]
	size, used uint32
}

var hashSeed = maphash.MakeSeed()

func hashID(id ID) uint32 { return uint32(maphash.Bytes(hashSeed, id[:])) }

// keyHash is the same for all keys that look alike.
type keyHash uint32

func hashKey(key string) keyHash {
	if !isPlain(key) {
		return keyHash(maphash.String(hashSeed, Skeleton(key)))
	}
	var buffer foldBuffer
	return keyHash(maphash.Bytes(hashSeed, buffer.fold(key)))
}

func (h keyHash) in(space namespace) uint32 {
	const goldenRatio, otherPrime = 0x9e3779b1, 0x85ebca77
	return uint32(h) + uint32(space.organization)*goldenRatio + uint32(space.objectType)*otherPrime
}

// foldBuffer folds ordinary keys on the stack, so that a check allocates nothing.
type foldBuffer [64]byte

func (b *foldBuffer) fold(key string) []byte {
	if len(key) > len(b) || !isASCII(key) {
		return []byte(Fold(key))
	}
	for i := range len(key) {
		b[i] = key[i]
		if 'A' <= b[i] && b[i] <= 'Z' {
			b[i] += 'a' - 'A'
		}
	}
	return b[:len(key)]
}

func (x *index) home(cell uint64) slot  { return slot(uint32(cell>>32) & (x.size - 1)) }
func (x *index) next(at slot) slot      { return (at + 1) & slot(x.size-1) }
func cellOf(hash uint32, s slot) uint64 { return uint64(hash)<<32 | uint64(s) }

func (x *index) find(hash uint32, matches func(slot) bool) slot {
	for at := x.home(cellOf(hash, 0)); ; at = x.next(at) {
		cell := x.cells.get(at)
		if cell == 0 {
			return 0
		}
		if uint32(cell>>32) == hash && matches(slot(cell)) {
			return slot(cell)
		}
	}
}

// findOnly is find for a match that must be the only one.
func (x *index) findOnly(hash uint32, matches func(slot) bool) slot {
	first := x.find(hash, matches)
	if first != 0 && x.find(hash, func(s slot) bool { return s != first && matches(s) }) != 0 {
		return 0
	}
	return first
}

func (x *index) add(w draftID, hash uint32, s slot) {
	if x.used >= x.size/4*3 {
		old := *x
		*x = index{size: max(leafSize, old.size*2), used: old.used}
		for at := range slot(old.size) {
			if cell := old.cells.get(at); cell != 0 {
				x.place(w, cell)
			}
		}
	}
	x.place(w, cellOf(hash, s))
	x.used++
}

func (x *index) place(w draftID, cell uint64) {
	at := x.home(cell)
	for x.cells.get(at) != 0 {
		at = x.next(at)
	}
	*x.cells.edit(w, at) = cell
}

// remove expects the cell to be there. It places the rest of the run anew, so that no probe stops short at the gap.
func (x *index) remove(w draftID, hash uint32, s slot) {
	removed := cellOf(hash, s)
	for at := x.home(removed); x.cells.get(at) != 0; at = x.next(at) {
		cell := x.cells.get(at)
		*x.cells.edit(w, at) = 0
		if cell != removed {
			x.place(w, cell)
		}
	}
	x.used--
}
