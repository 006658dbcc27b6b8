package directory

import (
	"strconv"

	"github.com/rolegraph/rolegraph/internal/access"
)

// checkKey refuses a new key that looks like another record's.
//
// A shared record may take a key that organizations have for their own, or any tenant could block the operator's names.
// An organization cannot take a shared key, which would capture it, unless one change brings both,
// as an export's import does, or a global supervisor gives it back what it had.
func (tx *Tx) checkKey(field string, entity access.Entity) error {
	if !tx.hasNewKey(entity) || !tx.keyIsTaken(entity) {
		return nil
	}
	return taken(field, entity.Kind(), entity.Key())
}

func (tx *Tx) keyIsTaken(entity access.Entity) bool {
	m := tx.Model()
	if m.LookAlikeOf(entity, entity.Owner()) != nil {
		return true
	}
	shared := m.LookAlikeOf(entity, access.ID{})
	return shared != nil && !tx.undoesFreely() && tx.view.Model().Has(entity.Kind(), shared.Head().ID)
}

// hasNewKey is false for a record that keeps its key, in any letter case, and the place where that is unique.
func (tx *Tx) hasNewKey(entity access.Entity) bool {
	key, owner := tx.Model().KeyAndOwner(entity.Kind(), entity.Head().ID)
	return access.Fold(key) != access.Fold(entity.Key()) || entity.Kind().HasScopedKeys() && owner != entity.Owner()
}

func taken(field string, kind access.Kind, key string) error {
	return access.Errorf(access.AlreadyExists,
		"The %s %s exists already, in any letter case or in a spelling that looks the same. Choose another %s.",
		kind.Noun(), key, field).In(field)
}

func reserved(field, key string) error {
	return access.Errorf(access.AlreadyExists,
		"%s is reserved for a shared role that comes with the first organization. Choose another %s.",
		key, field).In(field)
}

// freeKey returns the first of base, base+separator+2, base+separator+3 and so on that is not taken.
func freeKey(base, separator string, isTaken func(string) bool) string {
	const roomForNumber = 10
	base = access.Shorten(access.Visible(base), access.MaxKeyLength-roomForNumber)
	key := base
	for number := 2; isTaken(key); number++ {
		key = base + separator + strconv.Itoa(number)
	}
	return key
}
