package access

import (
	"cmp"
	"slices"
	"strings"
)

// Subject is a user in one Model, about whom questions are asked.
type Subject struct {
	m    *Model
	slot slot
	// callerScopeRoot is set for the supervisor when the asker's scope is limited, to the organization at its top. The
	// supervisor reaches every organization's objects, and an answer must not show those outside that scope.
	callerScopeRoot slot
}

func (m *Model) subjectIn(scope Scope, user slot) Subject {
	subject := Subject{m: m, slot: user}
	if user == m.supervisor && !scope.all {
		subject.callerScopeRoot = m.organizations.find(scope.root)
	}
	return subject
}

func (s Subject) callerScope() Scope {
	if s.callerScopeRoot == 0 {
		return Everywhere
	}
	return Under(s.m.organizations.id(s.callerScopeRoot))
}

// Subject finds a user by id.
func (m *Model) Subject(id ID) (Subject, bool) {
	s := m.users.find(id)
	return Subject{m: m, slot: s}, s != 0
}

// Guest is the account of callers without a token.
func (m *Model) Guest() Subject { return Subject{m: m, slot: m.guest} }

// FindSubject finds a user of a scope by id or code.
func (m *Model) FindSubject(scope Scope, reference string) (Subject, bool) {
	s := m.findUser(reference)
	if s == 0 || !m.covers(scope, m.users.rows.peek(s).value.organization) {
		return Subject{}, false
	}
	return m.subjectIn(scope, s), true
}

func (m *Model) findUser(reference string) slot {
	if id, isID := ParseID(reference); isID {
		if s := m.users.find(id); s != 0 {
			return s
		}
	}
	return m.users.findKey(namespace{}, reference)
}

func (s Subject) account() *account { return &s.m.users.rows.peek(s.slot).value }

func (s Subject) Model() *Model                { return s.m }
func (s Subject) ID() ID                       { return s.m.users.id(s.slot) }
func (s Subject) Code() string                 { return s.account().code() }
func (s Subject) User() *User                  { return s.m.unpack(s.slot) }
func (s Subject) OrganizationID() ID           { return s.m.organizations.id(s.account().organization) }
func (s Subject) UserTypeID() ID               { return s.m.userTypes.id(s.account().userType) }
func (s Subject) AccountStatus() AccountStatus { return s.account().status }
func (s Subject) BuiltIn() bool                { return s.account().builtIn }
func (s Subject) IsGuest() bool                { return s.slot == s.m.guest }
func (s Subject) IsSupervisor() bool           { return s.slot == s.m.supervisor }

// SortKey is the folded code, by which users are ordered.
func (s Subject) SortKey() string { return s.m.users.rows.peek(s.slot).key }

// Enabled reports whether the account's flags and dates allow its use.
func (s Subject) Enabled(now Instant) bool { return s.account().status.disabledBy(now) == "" }

// Bypasses reports whether the user's type passes every permission check.
func (s Subject) Bypasses() bool { return s.m.userTypes.get(s.account().userType).BypassACL }

// hasOverrides reports whether there is an object on which overrides decide for the user.
func (s Subject) hasOverrides() bool {
	return s.account().status.OverridesOnly || len(s.m.overrides.from(s.slot)) > 0
}

// CodeOnly stands in for the user where nothing may depend on their profile.
func (s Subject) CodeOnly() *User { return &User{Code: s.Code(), Profile: Profile{Name: s.Code()}} }

// CredentialsChanged is the last revision since the model's origin that touched the user's sessions or tokens.
func (s Subject) CredentialsChanged() Revision { return s.m.credentialsChanged.get(s.slot) }

// eachOwnGroup visits the groups that the user is directly in, each with the end of that membership.
func (s Subject) eachOwnGroup(now Instant, asOwner bool, visit func(group slot, until Instant)) {
	m := s.m
	for _, edge := range m.memberships.from(s.slot) {
		if !edge.value.Passed(now) {
			visit(edge.to, edge.value)
		}
	}
	for _, edge := range m.userRoles.from(s.slot) {
		if group := m.roles.get(edge.to).group; group != 0 && !edge.value.Passed(now) {
			visit(group, edge.value)
		}
	}
	if group := m.organizations.get(s.account().organization).group; group != 0 {
		visit(group, 0)
	}
	if m.everyone != 0 && !s.IsGuest() {
		visit(m.everyone, 0)
	}
	if m.owner != 0 && asOwner {
		visit(m.owner, 0)
	}
}

// fewGroups is how many groups are walked on the stack, and searched without a map.
const fewGroups = 64

// withAncestors extends a list of distinct groups by all their ancestors, each once.
func (m *Model) withAncestors(groups []slot) []slot {
	var seen map[slot]bool
	for i := 0; i < len(groups); i++ {
		for _, edge := range m.parents.from(groups[i]) {
			if seen == nil && len(groups) > fewGroups {
				seen = make(map[slot]bool, 2*len(groups))
				for _, group := range groups {
					seen[group] = true
				}
			}
			if seen[edge.to] || seen == nil && slices.Contains(groups, edge.to) {
				continue
			}
			groups = append(groups, edge.to)
			if seen != nil {
				seen[edge.to] = true
			}
		}
	}
	return groups
}

// anyRole reports whether one of the user's effective roles passes the test. It may test a role twice.
func (s Subject) anyRole(now Instant, asOwner bool, test func(role slot) bool) bool {
	m := s.m
	for _, edge := range m.userRoles.from(s.slot) {
		if !edge.value.Passed(now) && test(edge.to) {
			return true
		}
	}
	groups := make([]slot, 0, fewGroups)
	s.eachOwnGroup(now, asOwner, func(group slot, _ Instant) { groups = append(groups, group) })
	for _, group := range m.withAncestors(groups) {
		for _, edge := range m.groupRoles.from(group) {
			if test(edge.to) {
				return true
			}
		}
	}
	for role := slot(1); s.IsSupervisor() && role <= m.roles.last; role++ {
		if m.supervisorHolds(role) && test(role) {
			return true
		}
	}
	return false
}

func (m *Model) supervisorHolds(role slot) bool {
	stored := m.roles.get(role)
	return stored.Role != nil && (stored.organization == 0 || stored.organization == m.defaultOrganization)
}

func (s Subject) roleSlots(now Instant) []slot {
	var roles []slot
	s.anyRole(now, false, func(role slot) bool {
		roles = append(roles, role)
		return false
	})
	slices.Sort(roles)
	return slices.Compact(roles)
}

// Roles lists the direct and inherited roles, each once, by code. A disabled account still has them.
func (s Subject) Roles(now Instant) []*Role { return s.m.rolesByCode(s.roleSlots(now)) }

func (m *Model) rolesByCode(slots []slot) []*Role {
	slices.SortFunc(slots, func(a, b slot) int {
		x, y := m.roles.rows.peek(a), m.roles.rows.peek(b)
		return cmp.Or(strings.Compare(x.key, y.key), x.id.Compare(y.id))
	})
	roles := make([]*Role, len(slots))
	for i, s := range slots {
		roles[i] = m.roles.get(s).Role
	}
	return roles
}

// builtInRole passes over a role that had the code before a release reserved it.
func (m *Model) builtInRole(code string) slot {
	if role := m.roles.findKey(namespace{}, code); role != 0 && m.roles.get(role).BuiltIn {
		return role
	}
	return 0
}

// HoldsBuiltIn reports whether the built-in role with that code is among the user's effective roles.
func (s Subject) HoldsBuiltIn(code string, now Instant) bool {
	wanted := s.m.builtInRole(code)
	return wanted != 0 && s.anyRole(now, false, func(role slot) bool { return role == wanted })
}

// NextChange is the first instant after now at which the user's account or roles change by themselves, or Forever.
func (s Subject) NextChange(now Instant) Instant {
	next := Forever
	consider := func(at Instant) {
		if at > now {
			next = min(next, at)
		}
	}
	consider(s.AccountStatus().ValidFrom)
	consider(s.AccountStatus().ValidTo)
	for _, edge := range slices.Concat(s.m.userRoles.from(s.slot), s.m.memberships.from(s.slot)) {
		consider(edge.value)
	}
	return next
}
