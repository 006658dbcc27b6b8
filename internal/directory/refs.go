package directory

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Keys turns references into ids. A key that names nothing in the caller's scope gets an id that no record has,
// so that it meets the same guards, in the same order, as an unknown id.
type Keys struct {
	model *access.Model
	scope access.Scope
	home  access.ID
	// made holds the owner of each record that the request has created.
	made map[access.ID]access.ID

	problems  map[access.ID]*access.Error
	ambiguous error
}

// Keys reads references for a query. Ask Err once the guard has passed.
func (v *View) Keys() *Keys {
	return &Keys{model: v.Model(), scope: v.Scope(), home: v.subject.OrganizationID()}
}

// Keys reads references for a change, as the steps so far have left the directory. An ambiguous one fails the Tx.
func (tx *Tx) Keys() *Keys {
	if tx.keys == nil {
		tx.keys = tx.view.Keys()
		tx.keys.model, tx.keys.made = tx.Model(), batchOf(tx.ctx).made
	}
	return tx.keys
}

// Err refuses the first key that was ambiguous.
func (k *Keys) Err() error {
	if k == nil {
		return nil
	}
	return k.ambiguous
}

// isUnresolved reports whether an id stands for a key that named no record, or several.
func (k *Keys) isUnresolved(id access.ID) bool { return k != nil && k.problems[id] != nil }

func (k *Keys) notFound(kind access.Kind, field string, id access.ID) error {
	if k.isUnresolved(id) {
		return k.problems[id].In(field)
	}
	return access.Errorf(access.NotFound, "There is no %s with the id given as %s. It may have been deleted.",
		kind.Noun(), field).In(field)
}

// ID reads a reference to a record that is being linked to records of these organizations. A role, group or object key
// means their own record, or else the shared one. With no organization, it means the caller's own, the shared one,
// or else one that the request has created.
func (k *Keys) ID(kind access.Kind, ref access.Ref, organizations ...access.ID) access.ID {
	if id, isID := ref.ID(); isID {
		return id
	}
	return k.only(kind.Noun(), ref, k.matches(access.Name{Kind: kind, Key: string(ref)}, organizations))
}

// IDs is ID for a list. Nil stays nil.
func (k *Keys) IDs(kind access.Kind, refs []access.Ref, organizations ...access.ID) []access.ID {
	if refs == nil {
		return nil
	}
	ids := make([]access.ID, len(refs))
	for i, ref := range refs {
		ids[i] = k.ID(kind, ref, organizations...)
	}
	return ids
}

// ParentObject reads a reference to the parent of an object, which is of its type.
func (k *Keys) ParentObject(child *access.Object, ref access.Ref) access.ID {
	if id, isID := ref.ID(); isID {
		return id
	}
	name := access.Name{Kind: access.KindObject, ObjectType: child.ObjectTypeID, Key: string(ref)}
	return k.only("object", ref, k.matches(name, []access.ID{child.OrganizationID}))
}

// AnyID reads a reference to a record of one of several kinds.
func (k *Keys) AnyID(ref access.Ref, kinds []access.Kind) access.ID {
	if id, isID := ref.ID(); isID {
		return id
	}
	var found []access.Entity
	for _, kind := range kinds {
		found = append(found, k.matches(access.Name{Kind: kind, Key: string(ref)}, nil)...)
	}
	return k.only("record", ref, found)
}

// Owners lists the organizations of the records that references name without the help of any other record.
func (k *Keys) Owners(kind access.Kind, refs []access.Ref) []access.ID {
	owners := map[access.ID]bool{}
	for _, ref := range refs {
		id, isID := ref.ID()
		if !isID && !kind.HasScopedKeys() {
			id = k.ID(kind, ref)
		}
		if _, owner := k.model.KeyAndOwner(kind, id); !owner.IsZero() && k.model.Covers(k.scope, owner) {
			owners[owner] = true
		}
	}
	return slices.SortedFunc(maps.Keys(owners), access.ID.Compare)
}

func (k *Keys) matches(name access.Name, organizations []access.ID) []access.Entity {
	if len(organizations) > 0 {
		return k.namedIn(name, organizations)
	}
	if found := k.namedIn(name, []access.ID{k.home}); found != nil || !name.Kind.HasScopedKeys() {
		return found
	}
	return slices.DeleteFunc(k.namedIn(name, slices.Collect(maps.Keys(setOf(slices.Collect(maps.Values(k.made)))))),
		func(entity access.Entity) bool { return k.made[entity.Head().ID].IsZero() })
}

// namedIn lists the distinct records that a name means in some organizations. An object without a type may be of any.
func (k *Keys) namedIn(name access.Name, organizations []access.ID) (found []access.Entity) {
	types := []access.ID{name.ObjectType}
	if name.Kind == access.KindObject && name.ObjectType.IsZero() {
		types = idsOf(slices.Collect(access.All[*access.ObjectType](k.model)))
	}
	seen := map[access.ID]bool{}
	for _, name.ObjectType = range types {
		for _, organization := range organizations {
			// A hidden organization must answer as one that does not exist.
			if !k.model.Covers(k.scope, organization) {
				organization = access.ID{}
			}
			entity := k.model.Named(name, organization)
			if entity != nil && k.model.Covers(k.scope, entity.Owner()) && !seen[entity.Head().ID] {
				seen[entity.Head().ID], found = true, append(found, entity)
			}
		}
	}
	return found
}

func (k *Keys) only(noun string, ref access.Ref, found []access.Entity) access.ID {
	if len(found) == 1 {
		return found[0].Head().ID
	}
	shown := access.Shorten(string(ref), access.MaxKeyLength)
	problem := access.Errorf(access.NotFound, "There is no %s with the key %q here.", noun, shown)
	if len(found) > 1 {
		problem = access.Invalid("", "The key %q is ambiguous: it names %s. Give the id of the one that you mean.",
			shown, k.describe(found))
		k.ambiguous = cmp.Or(k.ambiguous, error(problem))
	}
	if k.problems == nil {
		k.problems = map[access.ID]*access.Error{}
	}
	id := access.NewID()
	k.problems[id] = problem
	return id
}

func (k *Keys) describe(entities []access.Entity) string {
	const mostListed = 3
	var texts []string
	for _, entity := range entities {
		text := "the " + entity.Kind().Noun()
		if object, isObject := entity.(*access.Object); isObject {
			text += " of type " + k.model.ObjectType(object.ObjectTypeID).Name
		}
		if owner := k.model.Organization(entity.Owner()); owner != nil && entity.Kind().HasScopedKeys() {
			text += " in " + owner.Code
		}
		texts = append(texts, text)
	}
	slices.Sort(texts)
	return strings.Join(texts[:min(len(texts), mostListed)], " and ")
}
