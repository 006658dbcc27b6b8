package access

import (
	"fmt"
	"iter"
	"slices"
)

// Way is a role to hold directly, or else a manual group to be in, that would give a user a permission.
type Way struct {
	Role  *Role
	Group *Group
	// Extra counts the other permissions that the user would gain.
	Extra int
	// Administrative is set when the user would gain APIRights.
	Administrative bool
}

// WaysToGrant lists, in no order, what the user's organization has that would turn the answer into yes.
func (s Subject) WaysToGrant(question Question, now Instant) iter.Seq[Way] {
	return func(yield func(Way) bool) {
		// Any other answer is not for roles to change.
		if s.Decide(question, now) != NoGrant {
			return
		}
		m, weigh := s.m, s.wayWeigher(now)
		roles, groups := s.grantingRolesAndGroups(question)
		for role := range distinct(slices.Values(roles)) {
			way := weigh(append(m.roleSlotsOfGroup(m.roles.get(role).group), role))
			way.Role = m.roles.get(role).Role
			if !yield(way) {
				return
			}
		}
		for _, group := range groups {
			way := weigh(m.roleSlotsOfGroup(group))
			way.Group = m.groups.get(group).Group
			if !yield(way) {
				return
			}
		}
	}
}

// grantingRolesAndGroups may list a role twice: for its own entry, and for what its group brings.
func (s Subject) grantingRolesAndGroups(question Question) (roles, manualGroups []slot) {
	m := s.m
	t, _ := s.resolve(question)
	usable := func(owner slot) bool { return owner == 0 || owner == s.account().organization }
	var groups []slot
	for role := range m.entries.reverse.members(t.object) {
		if m.granted(role, t.object, false).has(t.bit) && usable(m.roles.get(role).organization) {
			roles, groups = append(roles, role), slices.AppendSeq(groups, m.groupRoles.reverse.members(role))
		}
	}
	for group := range m.withSubgroups(groups) {
		switch stored := m.groups.get(group); {
		case !usable(stored.organization):
		case stored.GroupKind == GroupManual:
			manualGroups = append(manualGroups, group)
		case stored.GroupKind == GroupRole:
			roles = append(roles, stored.role)
		}
	}
	return roles, manualGroups
}

// wayWeigher returns a function that tells what the user would gain with some more roles.
func (s Subject) wayWeigher(now Instant) func(roles []slot) Way {
	had, reader := s.allRights(now), s.m.newAPIReader()
	hadOverAPI := reader.usable(s, now)
	// Many groups bring the same roles.
	known := map[string]Way{}
	return func(roles []slot) Way {
		key := fmt.Sprint(roles)
		way, seen := known[key]
		if !seen {
			way = Way{Extra: -1, Administrative: reader.usable(s, now, roles...) != hadOverAPI}
			for _, granted := range s.rightsWith(roles) {
				if i, found := search(had, granted.to); found {
					granted.value = granted.value.Without(had[i].value)
				}
				way.Extra += granted.value.Len()
			}
			known[key] = way
		}
		return way
	}
}
