package access

import "iter"

// Expiry is the end of a user's direct role, of their membership, or else of their account.
type Expiry struct {
	User  Subject
	Role  *Role
	Group *Group
	At    Instant
}

// Expiries lists, in no order, what ends for the users of a scope between two instants, both excluded.
func (m *Model) Expiries(scope Scope, after, before Instant) iter.Seq[Expiry] {
	return func(yield func(Expiry) bool) {
		stops := func(e Expiry) bool { return after < e.At && e.At < before && !yield(e) }
		for user := range m.SubjectsIn(scope) {
			if stops(Expiry{User: user, At: user.AccountStatus().ValidTo}) {
				return
			}
			for _, edge := range m.userRoles.from(user.slot) {
				if stops(Expiry{User: user, Role: m.roles.get(edge.to).Role, At: edge.value}) {
					return
				}
			}
			for _, edge := range m.memberships.from(user.slot) {
				if stops(Expiry{User: user, Group: m.groups.get(edge.to).Group, At: edge.value}) {
					return
				}
			}
		}
	}
}
