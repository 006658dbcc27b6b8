package access

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Explanation is a decision with its grounds.
type Explanation struct {
	Allowed bool
	Reason  Reason
	Message string
	// Restriction is nil unless it says more than Reason.
	Restriction *Restriction
	Paths       []GrantPath
}

// GrantPath is one way in which a user holds a role.
type GrantPath struct {
	// Groups runs from the user's own group outward, and is empty for a direct role.
	Groups    []*Group
	Role      *Role
	ExpiresAt Instant
}

// Explain answers as Decide does, and says why.
func (m *Model) Explain(scope Scope, user string, question Question, now Instant) Explanation {
	subject, found := m.FindSubject(scope, user)
	if !found {
		return Explanation{Reason: UnknownUser, Message: fmt.Sprintf("There is no user %s.", user)}
	}
	reason := subject.Decide(question, now)
	explanation := Explanation{
		Allowed: reason.Allowed(), Reason: reason, Restriction: subject.restriction(reason, question, now),
	}
	if reason == RoleGrant {
		explanation.Paths = subject.grantPaths(question, now)
	}
	explanation.Message = subject.message(explanation, question, now)
	return explanation
}

func (s Subject) restriction(reason Reason, question Question, now Instant) *Restriction {
	switch reason {
	case AccountDisabled:
		return new(s.AccountStatus().disabledBy(now))
	case OverrideDenial:
		object, _, _ := s.resolve(question)
		if _, overridden := s.m.overrides.get(s.slot, object); !overridden {
			return new(OverridesOnly)
		}
	}
	return nil
}

func (s Subject) message(e Explanation, q Question, now Instant) string {
	has := fmt.Sprintf("%s has %s on %s", s.Code(), q.Permission, q.Object)
	lacks := fmt.Sprintf("%s does not have %s on %s", s.Code(), q.Permission, q.Object)
	switch e.Reason {
	case UnknownObject:
		return fmt.Sprintf("There is no %s object %s for %s.", q.ObjectType, q.Object, s.Code())
	case UnknownPermission:
		return fmt.Sprintf("%s is neither one of the five flags nor an action of %s.", q.Permission, q.Object)
	case AccountDisabled:
		return fmt.Sprintf("%s, because the account %s.", lacks, s.AccountStatus().DisabledReason(now))
	case AdminBypass:
		return fmt.Sprintf("%s, because the user type %s passes every check.",
			has, s.m.userTypes.get(s.account().userType).Code)
	case OverrideGrant:
		return has + " through a personal override."
	case OverrideDenial:
		if e.Restriction != nil {
			return lacks + ", because only overrides count for this account and there is none here."
		}
		return lacks + ", because a personal override leaves it out."
	case NoGrant:
		return lacks + ", because none of their roles grants it."
	}
	codes := make([]string, len(e.Paths))
	for i, path := range e.Paths {
		codes[i] = path.Role.Code
	}
	if len(codes) == 1 {
		return fmt.Sprintf("%s through the role %s.", has, codes[0])
	}
	return fmt.Sprintf("%s through the roles %s.", has, strings.Join(codes, ", "))
}

// grantPaths gives one shortest path for each granting role; of equally short ones, that which lasts longest.
func (s Subject) grantPaths(question Question, now Instant) []GrantPath {
	m := s.m
	object, bit, _ := s.resolve(question)
	paths := map[ID]GrantPath{}
	var roles []slot
	offer := func(role slot, via GrantPath) {
		via.Role = m.roles.get(role).Role
		if rights, _ := m.entries.get(role, object); rights.has(bit) && paths[via.Role.ID].Role == nil {
			paths[via.Role.ID], roles = via, append(roles, role)
		}
	}
	for role := range m.entries.reverse.members(object) {
		if s.IsSupervisor() && m.supervisorHolds(role) {
			offer(role, GrantPath{})
		}
	}
	for _, edge := range m.userRoles.from(s.slot) {
		if !edge.value.Passed(now) {
			offer(edge.to, GrantPath{ExpiresAt: edge.value})
		}
	}

	type step struct {
		group slot
		via   GrantPath
	}
	var queue []step
	s.eachOwnGroup(now, s.isOwner(question), func(group slot, until Instant) {
		queue = append(queue, step{group, GrantPath{ExpiresAt: until}})
	})
	slices.SortFunc(queue, func(a, b step) int {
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
		for _, edge := range m.groupRoles.from(group) {
			offer(edge.to, via)
		}
		for _, edge := range m.parents.from(group) {
			queue = append(queue, step{edge.to, via})
		}
	}

	ordered := make([]GrantPath, len(roles))
	for i, role := range m.rolesByCode(roles) {
		ordered[i] = paths[role.ID]
	}
	return ordered
}
