package exchange

import (
	"fmt"
	"regexp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// sharedMark follows a key that means the shared record, where an organization has one of its own with that key.
// A number sets it apart from a key that really ends so.
var sharedMark = regexp.MustCompile(` \(shared( \d+)?\)$`)

func withoutSharedMark(key string) string { return sharedMark.ReplaceAllString(key, "") }

// A scopedName holds no id, so it is the same in an export's baseline.
type scopedName struct {
	kind            access.Kind
	objectType, key string
}

func scopedNameOf(m *access.Model, n access.Name) scopedName {
	objectType, _ := m.KeyAndOwner(access.KindObjectType, n.ObjectType)
	return scopedName{n.Kind, objectType, access.Canonical(n.Key)}
}

// scopedNames has the names of a scope's roles, groups and objects, and says for each whether an organization owns one.
type scopedNames map[scopedName]bool

func namesInScope(view *directory.View) scopedNames {
	names := scopedNames{}
	for _, kind := range access.EntityKinds {
		if !kind.HasScopedKeys() {
			continue
		}
		for entity := range view.Model().Entities(kind) {
			if n := scopedNameOf(view.Model(), access.NameOf(entity)); view.Covers(entity.Owner()) {
				names[n] = names[n] || !entity.Owner().IsZero()
			}
		}
	}
	return names
}

// isShadowed reports whether a shared record has the key of one that an organization owns.
func (names scopedNames) isShadowed(m *access.Model, entity access.Entity) bool {
	return entity.Owner().IsZero() && names[scopedNameOf(m, access.NameOf(entity))]
}

// referTo gives the text that means a shared record in every organization.
func (names scopedNames) referTo(m *access.Model, shared access.Entity) string {
	if !names.isShadowed(m, shared) {
		return shared.Key()
	}
	marked := access.NameOf(shared)
	marked.Key += " (shared)"
	for number := 2; ; number++ {
		if _, taken := names[scopedNameOf(m, marked)]; !taken {
			return marked.Key
		}
		marked.Key = fmt.Sprintf("%s (shared %d)", shared.Key(), number)
	}
}
