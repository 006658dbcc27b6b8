package access

import (
	"iter"
	"slices"
)

// DirectHolders lists the users who hold a role directly.
func (m *Model) DirectHolders(role ID, now Instant) iter.Seq[Subject] {
	return m.subjectsAt(unexpired(&m.userRoles, m.roles.find(role), now))
}

// Holders lists, each once, the users who hold a role directly or through groups.
// The supervisor's implicit roles and those held only as an owner do not count.
func (m *Model) Holders(role ID, now Instant) iter.Seq[Subject] {
	return m.subjectsAt(distinct(m.holders(m.roles.find(role), now)))
}

// Members lists, each once, the users who are in a group or in any of its subgroups.
func (m *Model) Members(group ID, now Instant) iter.Seq[Subject] {
	return m.subjectsAt(distinct(m.membersUnder([]slot{m.groups.find(group)}, now)))
}

// Population describes a set of users by where they come from, so that the tables can list them without a list of ids.
type Population struct {
	// Roles stand for their direct holders, Groups for their stored members, and Organizations for their own users.
	Roles, Groups, Organizations []ID
	// Everyone is all users except the guest.
	Everyone bool
}

// HoldersOf describes the users that Holders lists.
func (m *Model) HoldersOf(role ID) Population {
	p := Population{Roles: []ID{role}}
	for group := range m.withSubgroups(slices.Collect(m.groupRoles.reverse.members(m.roles.find(role)))) {
		p.add(m.groups.get(group).Group)
	}
	return p
}

// DirectMembersOf describes the users who are in a group itself.
func (m *Model) DirectMembersOf(group ID) (p Population) {
	if found := m.Group(group); found != nil {
		p.add(found)
	}
	return p
}

func (p *Population) add(group *Group) {
	switch group.GroupKind {
	case GroupOrganization:
		p.Organizations = append(p.Organizations, group.OrganizationID)
	case GroupRole:
		p.Roles = append(p.Roles, group.RoleID)
	case GroupEveryone:
		p.Everyone = true
	default:
		p.Groups = append(p.Groups, group.ID)
	}
}

func (m *Model) holders(role slot, now Instant) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		for user := range unexpired(&m.userRoles, role, now) {
			if !yield(user) {
				return
			}
		}
		m.membersUnder(slices.Collect(m.groupRoles.reverse.members(role)), now)(yield)
	}
}

// membersUnder may yield a user more than once.
func (m *Model) membersUnder(groups []slot, now Instant) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		for group := range m.withSubgroups(groups) {
			for user := range m.directMembers(group, now) {
				if !yield(user) {
					return
				}
			}
		}
	}
}

// withSubgroups yields the groups that exist and all that are nested in them, each once.
func (m *Model) withSubgroups(groups []slot) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		seen := map[slot]bool{0: true}
		for pending := slices.Clone(groups); len(pending) > 0; pending = pending[1:] {
			group := pending[0]
			if seen[group] || m.groups.id(group).IsZero() {
				continue
			}
			seen[group] = true
			if !yield(group) {
				return
			}
			pending = slices.AppendSeq(pending, m.parents.reverse.members(group))
		}
	}
}

func (m *Model) directMembers(group slot, now Instant) iter.Seq[slot] {
	switch stored := m.groups.get(group); stored.GroupKind {
	case GroupOrganization:
		return m.organizationUsers.members(stored.organization)
	case GroupRole:
		return unexpired(&m.userRoles, stored.role, now)
	case GroupEveryone:
		return Filter(m.users.slots(), func(user slot) bool { return user != m.guest })
	default:
		return unexpired(&m.memberships, group, now)
	}
}

func unexpired(links *relation[Instant], to slot, now Instant) iter.Seq[slot] {
	return Filter(links.reverse.members(to), func(user slot) bool {
		until, _ := links.get(user, to)
		return !until.Passed(now)
	})
}

func distinct(slots iter.Seq[slot]) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		seen := map[slot]bool{}
		for s := range slots {
			if !seen[s] && !yield(s) {
				return
			}
			seen[s] = true
		}
	}
}

// Filter keeps the items that pass a test.
func Filter[T any](items iter.Seq[T], keep func(T) bool) iter.Seq[T] {
	return func(yield func(T) bool) {
		for item := range items {
			if keep(item) && !yield(item) {
				return
			}
		}
	}
}

// Any reports whether there is at least one item.
func Any[T any](items iter.Seq[T]) bool {
	for range items {
		return true
	}
	return false
}
