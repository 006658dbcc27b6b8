package access

import (
	"fmt"
	"maps"
	"sync/atomic"
)

// Draft turns a Model into the next one. The two share all that the changes leave alone,
// so a small change costs the same in a large directory. A Draft is for one goroutine.
type Draft struct {
	// base is the model of the revision before.
	base *Model
	next *Model
	id   draftID
	// bumped holds the draft that raised each version in this revision.
	bumped map[RecordKey]draftID
}

var draftIDs atomic.Uint64

// Draft starts the model of a later revision.
func (m *Model) Draft(revision Revision) *Draft {
	next := *m
	next.revision = revision
	return &Draft{base: m, next: &next, id: draftID(draftIDs.Add(1)), bumped: map[RecordKey]draftID{}}
}

// UnversionedDraft starts the model of any revision, for questions about access alone. It counts no versions.
func (m *Model) UnversionedDraft(revision Revision) *Draft {
	draft := m.Draft(revision)
	draft.base = new(Model)
	return draft
}

// Continue starts a further step of the same revision. This draft's model then stays as it is.
func (d *Draft) Continue() *Draft {
	next := d.next.Draft(d.next.revision)
	next.base, next.bumped = d.base, maps.Clone(d.bumped)
	return next
}

// Model shows the changes applied so far. It may be shared once nothing more is applied.
func (d *Draft) Model() *Model { return d.next }

// Bumped lists the entities of a kind that existed before and whose version this draft raised.
func (d *Draft) Bumped(kind Kind) (ids []ID) {
	for entity, by := range d.bumped {
		if entity.Kind == kind && by == d.id {
			ids = append(ids, entity.First)
		}
	}
	return ids
}

// Apply makes one change. It checks no rule, and fails only when the change names something
// that is not there. An entity's links must be removed before the entity is.
func (d *Draft) Apply(change Change) error {
	switch record := change.Record().(type) {
	case *Link:
		return d.setLink(record, change.After != nil)
	case *Event:
		if !record.EventKind.IsEvent() {
			return fmt.Errorf("%q is not a known kind of event", record.EventKind)
		}
		d.applyEvent(record)
	case Entity:
		if change.After == nil {
			return d.remove(record)
		}
		d.put(record, d.versionFor(change))
	}
	return nil
}

func (d *Draft) applyEvent(event *Event) {
	if event.EventKind == KindSigningKey {
		d.next.keysChanged = d.next.revision
	} else if event.EventKind == KindErasure {
		d.next.lastErasure = d.next.revision
	} else if user := d.next.users.find(event.SubjectID); user != 0 {
		*d.next.credentialsChanged.edit(d.id, user) = d.next.revision
	}
}

func (d *Draft) versionFor(change Change) int {
	entity := change.After.(Entity)
	if change.Before == nil {
		return max(1, entity.Head().Version)
	}
	stored := d.next.Entity(entity.Kind(), entity.Head().ID)
	if stored == nil {
		return 1
	}
	if !onlyPreferencesDiffer(stored, entity) && d.bumpVersion(entity.Kind(), entity.Head().ID) {
		return stored.Head().Version + 1
	}
	return stored.Head().Version
}

func onlyPreferencesDiffer(before, after Entity) bool {
	user, isUser := before.(*User)
	if !isUser {
		return false
	}
	compared := *after.(*User)
	compared.Preferences, compared.Version = user.Preferences, user.Version
	return compared == *user
}

// bumpVersion reports whether the version must rise now:
// once in a revision, and not in the one that creates the entity.
func (d *Draft) bumpVersion(kind Kind, id ID) bool {
	key := RecordKey{Kind: kind, First: id}
	if d.bumped[key] != 0 || kind.entityShape().unversioned || d.base.tableOf(kind).find(id) == 0 {
		return false
	}
	d.bumped[key] = d.id
	return true
}

func (d *Draft) setLink(link *Link, present bool) error {
	m, shape := d.next, link.LinkKind.Shape()
	from, to := m.tableOf(shape.From).find(link.From), m.tableOf(shape.To).find(link.To)
	role := m.roles.find(link.RoleID)
	if from == 0 || to == 0 || shape.HasRole && role == 0 {
		return fmt.Errorf("the %s link from %s to %s has a missing end", link.LinkKind, link.From, link.To)
	}
	switch {
	case shape.HasRole:
		d.setShare(to, share{shape.holder(from), role, link.ExpiresAt}, present)
	case shape.Grants:
		rights, _ := m.objects.get(to).catalogue.rights(link.Grant)
		shape.rights(m).set(d.id, from, to, rights, present)
	default:
		shape.plain(m).set(d.id, from, to, link.ExpiresAt, present)
	}

	kind, holder, at := shape.From, link.From, from
	if shape.versionsTarget {
		kind, holder, at = shape.To, link.To, to
	}
	if d.bumpVersion(kind, holder) {
		entity := m.entityAt(kind, at)
		d.put(entity, entity.Head().Version+1)
	}
	return nil
}

func (d *Draft) put(entity Entity, version int) { entity.Kind().entityShape().put(d, entity, version) }

func (d *Draft) remove(entity Entity) error {
	shape := entity.Kind().entityShape()
	table := shape.table(d.next)
	s := table.find(entity.Head().ID)
	if s == 0 {
		return fmt.Errorf("the %s %s is not there to delete", shape.noun, entity.Head().ID)
	}
	if shape.unindex != nil {
		shape.unindex(d, s)
	}
	table.remove(d.id, s)
	// A revert may bring it back, with its versions counted anew.
	delete(d.bumped, KeyOf(entity))
	return nil
}
