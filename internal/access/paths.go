package access

import (
	"cmp"
	"maps"
	"slices"
)

// GrantPath is one way in which a user holds a role.
type GrantPath struct {
	// Groups runs from the user's own group outward, and is empty for a direct role.
	Groups    []*Group
	Role      *Role
	ExpiresAt Instant
	// SharedOn is nil for a role that is held the ordinary way.
	SharedOn *Resource
}

// groupPath is the way to one of a user's groups.
type groupPath struct {
	group slot
	via   GrantPath
}

// groupPaths gives one shortest path to each of the user's groups, the shortest and longest lasting first.
func (s Subject) groupPaths(now Instant, asOwner bool) (paths []groupPath) {
	m := s.m
	var queue []groupPath
	s.eachOwnGroup(now, asOwner, func(group slot, until Instant) {
		queue = append(queue, groupPath{group, GrantPath{ExpiresAt: until}})
	})
	slices.SortFunc(queue, func(a, b groupPath) int {
		return cmp.Or(cmp.Compare(b.via.ExpiresAt.OrForever(), a.via.ExpiresAt.OrForever()),
			m.groups.id(a.group).Compare(m.groups.id(b.group)))
	})
	for seen := map[slot]bool{}; len(queue) > 0; queue = queue[1:] {
		group, via := queue[0].group, queue[0].via
		if seen[group] {
			continue
		}
		seen[group] = true
		via.Groups = append(slices.Clip(via.Groups), m.groups.get(group).Group)
		paths = append(paths, groupPath{group, via})
		for _, edge := range m.parents.from(group) {
			queue = append(queue, groupPath{edge.to, via})
		}
	}
	return paths
}

// bestPaths keeps one shortest path for each granting role; of equally short ones, that which lasts longest.
type bestPaths struct {
	m      *Model
	grants func(role slot) bool
	byRole map[slot]GrantPath
}

// offer expects the shorter paths first.
func (b bestPaths) offer(role slot, via GrantPath) {
	best, known := b.byRole[role]
	better := len(via.Groups) == len(best.Groups) && via.ExpiresAt.OrForever() > best.ExpiresAt.OrForever()
	if b.grants(role) && (!known || better) {
		via.Role = b.m.roles.get(role).Role
		b.byRole[role] = via
	}
}

// moveTo appends the paths, by their roles' codes, and forgets them.
func (b bestPaths) moveTo(paths []GrantPath) []GrantPath {
	for _, role := range b.m.rolesByCode(slices.Collect(maps.Keys(b.byRole))) {
		paths = append(paths, b.byRole[b.m.roles.find(role.ID)])
	}
	clear(b.byRole)
	return paths
}

// grantPaths lists the roles that are held the ordinary way, then those shared on each resource, nearest first.
func (s Subject) grantPaths(question Question, now Instant) []GrantPath {
	m, asOwner := s.m, s.isOwner(question)
	t, _ := s.resolve(question)
	groups := s.groupPaths(now, asOwner)
	grants := func(role slot) bool { return m.granted(role, t.object, asOwner).has(t.bit) }
	best := bestPaths{m, grants, map[slot]GrantPath{}}
	for role := range m.entries.reverse.members(t.object) {
		if s.IsSupervisor() && m.supervisorHolds(role) {
			best.offer(role, GrantPath{})
		}
	}
	for _, edge := range m.userRoles.from(s.slot) {
		if !edge.value.Passed(now) {
			best.offer(edge.to, GrantPath{ExpiresAt: edge.value})
		}
	}
	for _, path := range groups {
		for _, edge := range m.groupRoles.from(path.group) {
			best.offer(edge.to, path.via)
		}
	}
	paths := best.moveTo(nil)

	for resource := range m.resources.upFrom(t.resource) {
		offerShares := func(holder slot, via GrantPath) {
			for _, own := range sharesOf(m.resources.shares(resource), holder) {
				shared := GrantPath{Groups: via.Groups, ExpiresAt: via.ExpiresAt, SharedOn: m.resourceAt(resource)}
				if own.until.OrForever() < via.ExpiresAt.OrForever() {
					shared.ExpiresAt = own.until
				}
				if !own.until.Passed(now) {
					best.offer(own.role, shared)
				}
			}
		}
		offerShares(s.slot, GrantPath{})
		for _, path := range groups {
			offerShares(path.group|groupBit, path.via)
		}
		paths = best.moveTo(paths)
	}
	return paths
}
