package access

import "iter"

// Scope is the part of the directory that exists for a caller: an organization with
// its subsidiaries, or everything. Shared records are in every scope. The zero Scope holds only those.
type Scope struct {
	all  bool
	root ID
}

// Everywhere is the scope without bounds.
var Everywhere = Scope{all: true}

// Under is the scope of an organization and its subsidiaries.
func Under(organization ID) Scope { return Scope{root: organization} }

// Covers reports whether a record with that owner is in the scope.
func (m *Model) Covers(scope Scope, owner ID) bool {
	return scope.all || owner.IsZero() || m.covers(scope, m.organizations.find(owner))
}

func (m *Model) covers(scope Scope, organization slot) bool {
	if scope.all {
		return true
	}
	// The steps are counted because a draft can hold a cycle, between two steps of one revision.
	for steps := m.organizations.last; organization != 0 && steps > 0; steps-- {
		if m.organizations.id(organization) == scope.root {
			return true
		}
		organization = m.organizations.get(organization).parent
	}
	return false
}

// OrganizationsIn lists the organizations of a scope.
func (m *Model) OrganizationsIn(scope Scope) []ID {
	var ids []ID
	for _, s := range m.organizationSlots(scope) {
		ids = append(ids, m.organizations.id(s))
	}
	return ids
}

func (m *Model) organizationSlots(scope Scope) (slots []slot) {
	if scope.all {
		for s := range m.organizations.slots() {
			slots = append(slots, s)
		}
	} else if root := m.organizations.find(scope.root); root != 0 {
		slots = []slot{root}
		for i := 0; i < len(slots); i++ {
			for subsidiary := range m.subsidiaries.members(slots[i]) {
				if subsidiary != root {
					slots = append(slots, subsidiary)
				}
			}
		}
	}
	return slots
}

// SubjectsIn lists the users of a scope in no particular order.
func (m *Model) SubjectsIn(scope Scope) iter.Seq[Subject] {
	return func(yield func(Subject) bool) {
		for _, organization := range m.organizationSlots(scope) {
			for user := range m.organizationUsers.members(organization) {
				if !yield(m.subjectIn(scope, user)) {
					return
				}
			}
		}
	}
}

// UsersOf lists the users of one organization, without those of its subsidiaries.
func (m *Model) UsersOf(organization ID) iter.Seq[Subject] {
	return m.subjectsAt(m.organizationUsers.members(m.organizations.find(organization)))
}

func (m *Model) subjectsAt(slots iter.Seq[slot]) iter.Seq[Subject] {
	return mapped(slots, func(s slot) Subject { return Subject{m: m, slot: s} })
}
