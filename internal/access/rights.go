package access

import (
	"maps"
	"math/bits"
	"slices"
	"strings"
)

// Flag is one of the five permissions that every object has.
type Flag int

// The flags. None implies another.
const (
	Read Flag = iota
	Write
	Create
	Delete
	Administer
	flagCount = 5
)

// FlagNames spells the flags, indexed by Flag.
var FlagNames = [flagCount]string{"read", "write", "create", "delete", "administer"}

func (f Flag) String() string { return FlagNames[f] }

// Rights is the set of this flag alone.
func (f Flag) Rights() Rights { return Rights{}.with(int(f)) }

// Rights is a set of permissions on one object: a bit for each flag, then one for each action.
// Bits are comparable between a Model and those derived from it, for as long as the object exists.
type Rights struct {
	low uint64
	// high holds the bits from 64 on, without trailing zero bytes, so that == compares sets.
	high string
}

const lowBits = 64

func (r Rights) has(bit int) bool {
	if bit < lowBits {
		return r.low&(1<<bit) != 0
	}
	bit -= lowBits
	return bit/8 < len(r.high) && r.high[bit/8]&(1<<(bit%8)) != 0
}

func (r Rights) with(bit int) Rights {
	if bit < lowBits {
		return Rights{r.low | 1<<bit, r.high}
	}
	bit -= lowBits
	high := make([]byte, bit/8+1)
	high[bit/8] = 1 << (bit % 8)
	return r.Union(Rights{high: string(high)})
}

// Has reports whether a flag is in the set.
func (r Rights) Has(flag Flag) bool { return r.has(int(flag)) }

// IsEmpty reports whether the set allows nothing.
func (r Rights) IsEmpty() bool { return r == Rights{} }

// Union returns what either set holds.
func (r Rights) Union(other Rights) Rights {
	if len(r.high) < len(other.high) {
		r, other = other, r
	}
	r.low |= other.low
	if other.high != "" {
		high := []byte(r.high)
		for i := range len(other.high) {
			high[i] |= other.high[i]
		}
		r.high = string(high)
	}
	return r
}

// Without returns what r holds and other does not.
func (r Rights) Without(other Rights) Rights {
	r.low &^= other.low
	if r.high != "" && other.high != "" {
		high := []byte(r.high)
		for i := range min(len(high), len(other.high)) {
			high[i] &^= other.high[i]
		}
		r.high = strings.TrimRight(string(high), "\x00")
	}
	return r
}

// Len counts the permissions in the set.
func (r Rights) Len() int {
	count := bits.OnesCount64(r.low)
	for i := range len(r.high) {
		count += bits.OnesCount8(r.high[i])
	}
	return count
}

// catalogue gives an object's permissions their bits. An action keeps its bit when the
// catalogue is reordered, and a bit is never handed to another, so stored Rights stay true.
type catalogue struct {
	actions []Action
	bits    []int          // of each action
	given   map[string]int // by folded key, removed actions included
	all     Rights
	// hasOddKeys is set when an action could be asked for in a plainer spelling than its own.
	hasOddKeys bool
}

var flagsOnly = &catalogue{all: Rights{low: 1<<flagCount - 1}}

func (c *catalogue) revised(actions []Action) *catalogue {
	if len(actions) == 0 && len(c.given) == 0 {
		return flagsOnly
	}
	next := &catalogue{actions: actions, given: make(map[string]int, len(actions)), all: flagsOnly.all}
	maps.Copy(next.given, c.given)
	for _, action := range actions {
		key := Fold(action.Key)
		bit, known := next.given[key]
		if !known {
			bit = flagCount + len(next.given)
			next.given[key] = bit
		}
		next.bits = append(next.bits, bit)
		next.all = next.all.with(bit)
		next.hasOddKeys = next.hasOddKeys || Canonical(key) != key
	}
	return next
}

// IsFlagName reports whether a key is spelled like one of the five flags.
func IsFlagName(key string) bool {
	_, found := flagsOnly.bit(key)
	return found
}

func (c *catalogue) bit(permission string) (int, bool) {
	permission = strings.TrimSpace(permission)
	if flag := slices.Index(FlagNames[:], permission); flag >= 0 {
		return flag, true
	}
	if len(permission) > maxKeyBytes {
		return 0, false
	}
	var buffer foldBuffer
	key := buffer.fold(permission)
	if bit, known := c.given[string(key)]; known && c.all.has(bit) {
		return bit, true
	}
	for flag, name := range FlagNames {
		if name == string(key) {
			return flag, true
		}
	}
	if isPlain(permission) && !c.hasOddKeys {
		return 0, false
	}
	if flag := slices.Index(FlagNames[:], Canonical(permission)); flag >= 0 {
		return flag, true
	}
	if i := IndexOfAction(c.actions, permission); i >= 0 {
		return c.bits[i], true
	}
	return 0, false
}

// rights also returns the keys that name no action of the object.
func (c *catalogue) rights(grant Grant) (rights Rights, unknown []string) {
	for flag, set := range grant.flags() {
		if set {
			rights = rights.with(flag)
		}
	}
	for _, key := range grant.Actions {
		if bit, known := c.bit(key); known && bit >= flagCount {
			rights = rights.with(bit)
		} else {
			unknown = append(unknown, key)
		}
	}
	return rights, unknown
}

func (c *catalogue) grant(rights Rights) Grant {
	grant := Grant{
		Read: rights.Has(Read), Write: rights.Has(Write), Create: rights.Has(Create),
		Delete: rights.Has(Delete), Administer: rights.Has(Administer),
	}
	for i, bit := range c.bits {
		if rights.has(bit) {
			if grant.Actions == nil {
				grant.Actions = make([]string, 0, len(c.bits)-i)
			}
			grant.Actions = append(grant.Actions, c.actions[i].Key)
		}
	}
	return grant
}

// translate gives rights the bits that the same permissions have in another catalogue, and drops those that it lacks.
func (c *catalogue) translate(rights Rights, to *catalogue) Rights {
	translated := Rights{low: rights.low & flagsOnly.all.low}
	if c == to || rights == translated {
		return rights
	}
	for i, bit := range c.bits {
		if !rights.has(bit) {
			continue
		}
		if other, known := to.given[Fold(c.actions[i].Key)]; known {
			translated = translated.with(other)
		}
	}
	return translated
}
