package access

import (
	"iter"
	"sync/atomic"
)

// Model is the whole access state at one revision. It never changes, so any number of
// goroutines may read it. Look-ups return nil for what is missing, and apply no scope.
type Model struct {
	revision Revision
	origin   Origin

	organizations table[organizationRow]
	userTypes     table[*UserType]
	users         table[account]
	roles         table[roleRow]
	groups        table[groupRow]
	objectTypes   table[*ObjectType]
	objects       table[objectRow]
	resources     resourceTable

	userRoles, memberships, groupRoles, parents, grantable  relation[Instant]
	entries, overrides                                      relation[Rights]
	organizationUsers, subsidiaries, children, ownedObjects pairs

	// contacts finds users by organization and contactDataId.
	contacts index

	everyone, owner, guest, supervisor, defaultOrganization slot

	credentialsChanged       vector[Revision]
	keysChanged, lastErasure Revision
}

type organizationRow struct {
	*Organization
	parent, group slot
}

type roleRow struct {
	*Role
	organization, group slot
}

type groupRow struct {
	*Group
	organization, role slot
}

type objectRow struct {
	*Object
	organization, objectType, parent slot
	catalogue                        *catalogue
}

// Origin is shared by a Model and all that derive from it. What was learnt
// under one origin says nothing of another: the database may have been restored in between.
type Origin uint64

var origins atomic.Uint64

// NewModel returns the empty model of revision 0.
func NewModel() *Model { return &Model{origin: Origin(origins.Add(1))} }

// Revision is the last revision that the model includes.
func (m *Model) Revision() Revision { return m.revision }

// Origin identifies the load that the model descends from.
func (m *Model) Origin() Origin { return m.origin }

// KeysChanged is the last revision since the origin that changed the signing keys.
func (m *Model) KeysChanged() Revision { return m.keysChanged }

// LastErasure is the last revision since the origin that erased a user, and so rewrote the history.
func (m *Model) LastErasure() Revision { return m.lastErasure }

// Size counts the entities and links, which the model's memory follows.
func (m *Model) Size() (size int) {
	for _, shape := range entityShapes {
		size += shape.table(m).count()
	}
	for i := range LinkShapes {
		if !LinkShapes[i].HasRole {
			size += LinkShapes[i].reverse(m).set.Len()
		}
	}
	return size + m.resources.shareCount
}

// UserCount counts the accounts, built-in ones included.
func (m *Model) UserCount() int { return m.users.count() }

func (m *Model) Organization(id ID) *Organization {
	return m.organizations.get(m.organizations.find(id)).Organization
}
func (m *Model) UserType(id ID) *UserType     { return m.userTypes.get(m.userTypes.find(id)) }
func (m *Model) User(id ID) *User             { return m.unpack(m.users.find(id)) }
func (m *Model) Role(id ID) *Role             { return m.roles.get(m.roles.find(id)).Role }
func (m *Model) Group(id ID) *Group           { return m.groups.get(m.groups.find(id)).Group }
func (m *Model) ObjectType(id ID) *ObjectType { return m.objectTypes.get(m.objectTypes.find(id)) }
func (m *Model) Object(id ID) *Object         { return m.objects.get(m.objects.find(id)).Object }

// OrganizationGroup returns the group that holds exactly an organization's users.
func (m *Model) OrganizationGroup(organization ID) *Group {
	return m.groups.get(m.organizations.get(m.organizations.find(organization)).group).Group
}

// RoleGroup returns the group that holds exactly a role's direct holders.
func (m *Model) RoleGroup(role ID) *Group {
	return m.groups.get(m.roles.get(m.roles.find(role)).group).Group
}

// Entity finds an entity of any kind.
func (m *Model) Entity(kind Kind, id ID) Entity {
	return m.entityOrNil(kind, m.tableOf(kind).find(id))
}

func (m *Model) entityOrNil(kind Kind, s slot) Entity {
	if s == 0 {
		return nil
	}
	return m.entityAt(kind, s)
}

// Has reports whether an entity exists.
func (m *Model) Has(kind Kind, id ID) bool { return m.tableOf(kind).find(id) != 0 }

// KeyAndOwner returns an entity's key and owner, more cheaply than Entity does for a user.
func (m *Model) KeyAndOwner(kind Kind, id ID) (key string, owner ID) {
	if kind == KindUser {
		if subject, found := m.Subject(id); found {
			return subject.Code(), subject.OrganizationID()
		}
	} else if entity := m.Entity(kind, id); entity != nil {
		return entity.Key(), entity.Owner()
	}
	return "", ID{}
}

func (m *Model) entityAt(kind Kind, s slot) Entity { return kind.entityShape().get(m, s) }

func (m *Model) tableOf(kind Kind) anyTable { return kind.entityShape().table(m) }

// anyTable is what all tables can do, whatever they hold.
type anyTable interface {
	find(ID) slot
	id(slot) ID
	count() int
	slots() iter.Seq[slot]
	findKey(namespace, string) slot
	findLookAlike(namespace, string, ID) slot
	remove(draftID, slot)
}

// All lists the entities of one type in no particular order, as in All[*Role](model).
func All[E Entity](m *Model) iter.Seq[E] {
	var none E
	return entitiesAt[E](m, m.tableOf(none.Kind()).slots())
}

// Entities lists the entities of one kind in no particular order.
func (m *Model) Entities(kind Kind) iter.Seq[Entity] {
	return mapped(m.tableOf(kind).slots(), func(s slot) Entity { return m.entityAt(kind, s) })
}

// Subsidiaries lists the organizations directly under one.
func (m *Model) Subsidiaries(organization ID) iter.Seq[*Organization] {
	return entitiesAt[*Organization](m, m.subsidiaries.members(m.organizations.find(organization)))
}

// Children lists the objects directly under one.
func (m *Model) Children(object ID) iter.Seq[*Object] {
	return entitiesAt[*Object](m, m.children.members(m.objects.find(object)))
}

func entitiesAt[E Entity](m *Model, slots iter.Seq[slot]) iter.Seq[E] {
	var none E
	return mapped(slots, func(s slot) E { return m.entityAt(none.Kind(), s).(E) })
}

func mapped[A, B any](items iter.Seq[A], convert func(A) B) iter.Seq[B] {
	return func(yield func(B) bool) {
		for item := range items {
			if !yield(convert(item)) {
				return
			}
		}
	}
}

// Checkpoint marks the model that was current when something outside the model, such as a session, was read.
type Checkpoint struct {
	origin   Origin
	revision Revision
}

// Checkpoint marks this model.
func (m *Model) Checkpoint() Checkpoint { return Checkpoint{m.origin, m.revision} }

// IsCurrent reports whether what was read is still up to date,
// given the revision at which a model says that it last changed.
func (c Checkpoint) IsCurrent(m *Model, changed Revision) bool {
	return c.origin == m.origin && c.revision >= changed
}
