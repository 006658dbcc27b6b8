package access

import "iter"

// WhoCan lists the users of a scope for whom the answer is yes, in one organization if that is named.
// It asks about each as Decide does, so it cannot disagree with it.
func (m *Model) WhoCan(scope Scope, organization Ref, question Question, now Instant) iter.Seq[Subject] {
	return func(yield func(Subject) bool) {
		for _, at := range m.organizationsNamed(scope, organization) {
			if !m.whoCanIn(scope, at, question, now, yield) {
				return
			}
		}
	}
}

func (m *Model) organizationsNamed(scope Scope, organization Ref) []slot {
	if organization == "" {
		return m.organizationSlots(scope)
	}
	named := m.organizations.findKey(namespace{}, string(organization))
	if id, isID := organization.ID(); isID {
		named = m.organizations.find(id)
	}
	if named == 0 || !m.covers(scope, named) {
		return nil
	}
	return []slot{named}
}

func (m *Model) whoCanIn(scope Scope, organization slot, q Question, now Instant, yield func(Subject) bool) bool {
	// The question means the same for all users of an organization but the supervisor.
	var t target
	var unknown Reason
	for user := range m.organizationUsers.members(organization) {
		s, allowed := m.subjectIn(scope, user), false
		if s.IsSupervisor() {
			allowed = s.Decide(q, now).Allowed()
		} else {
			if t.object == 0 && unknown == "" {
				t, unknown = s.resolve(q)
			}
			allowed = unknown == "" && s.decide(t, false, now).Allowed()
		}
		if allowed && !yield(s) {
			return false
		}
	}
	return true
}
