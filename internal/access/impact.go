package access

import (
	"encoding/binary"
	"iter"
	"slices"
	"strings"
	"sync"
)

// AccessChange is how one user's permissions on one object differ.
type AccessChange struct {
	User, ObjectType, Object string
	Gained, Lost             []string
	// Owner is the code of the object's organization, if it has one. It tells apart objects of one code.
	Owner string
}

// SortKey orders changes by user, type and object. No key holds the separator.
func (c *AccessChange) SortKey() string {
	return Fold(c.User) + "\x01" + Fold(c.ObjectType) + "\x01" + Fold(c.Object) + "\x01" + Fold(c.Owner)
}

// Impact is the difference in effective permissions between a Model and one derived from it,
// for the users of a scope. Nothing is computed until it is asked for.
type Impact struct {
	before, after *Model
	scope         Scope
	now           Instant
	totals        func() impactTotals
}

type impactTotals struct {
	users []slot // by code
	changeCounts
}

type changeCounts struct{ objects, gained, lost int }

// NewImpact compares before with after, which the changes made from it.
func NewImpact(before, after *Model, changes []Change, scope Scope, now Instant) *Impact {
	impact := &Impact{before: before, after: after, scope: scope, now: now}
	impact.totals = sync.OnceValue(func() impactTotals { return impact.count(impact.candidates(changes)) })
	return impact
}

// UsersAffected counts the users who gain or lose anything.
func (i *Impact) UsersAffected() int { return len(i.totals().users) }

// Gained counts the (user, object, permission) triples that become allowed.
func (i *Impact) Gained() int { return i.totals().gained }

// Lost counts the triples that stop being allowed.
func (i *Impact) Lost() int { return i.totals().lost }

// ChangeCount counts what ChangesAfter lists from the start.
func (i *Impact) ChangeCount() int { return i.totals().objects }

// ChangesAfter lists the changes in order, from just after a SortKey.
func (i *Impact) ChangesAfter(key string) iter.Seq[*AccessChange] {
	return func(yield func(*AccessChange) bool) {
		users := i.totals().users
		userKey, _, _ := strings.Cut(key, "\x01")
		start, _ := slices.BinarySearchFunc(users, userKey, func(user slot, key string) int {
			return strings.Compare(i.latest(user).SortKey(), key)
		})
		for _, user := range users[start:] {
			for _, change := range i.changesOf(user) {
				if change.SortKey() > key && !yield(change) {
					return
				}
			}
		}
	}
}

// candidates marks, by slot, every user whose permissions the changes could touch.
func (i *Impact) candidates(changes []Change) []bool {
	marked := make([]bool, i.after.users.last+1)
	marked[i.after.supervisor] = true
	for _, m := range []*Model{i.before, i.after} {
		var groups []slot
		roles := map[slot]bool{}
		for _, change := range changes {
			switch first, _ := change.Record().Ends(); affectedBy(change.Record()) {
			case affectsUser:
				marked[m.users.find(first)] = true
			case affectsGroupMembers:
				groups = append(groups, m.groups.find(first))
			case affectsRoleHolders:
				roles[m.roles.find(first)] = true
			case affectsEveryone:
				return slices.Repeat([]bool{true}, len(marked))
			}
		}
		for role := range roles {
			for user := range m.userRoles.reverse.members(role) {
				marked[user] = true
			}
			groups = slices.AppendSeq(groups, m.groupRoles.reverse.members(role))
		}
		for user := range m.membersUnder(groups, i.now) {
			marked[user] = true
		}
	}
	return marked
}

// in returns the user as a model has them; the slot is zero where they do not exist or are out of scope.
func (i *Impact) in(m *Model, user slot) Subject {
	if m.users.id(user).IsZero() || !m.covers(i.scope, m.users.get(user).organization) {
		user = 0
	}
	return m.subjectIn(i.scope, user)
}

func (i *Impact) latest(user slot) Subject {
	if subject := i.in(i.after, user); subject.slot != 0 {
		return subject
	}
	return i.in(i.before, user)
}

func (i *Impact) count(candidates []bool) (totals impactTotals) {
	// Many users hold the same roles, and so gain and lose the same.
	known := map[string]changeCounts{}
	var key []byte
	for user := slot(1); int(user) < len(candidates); user++ {
		if !candidates[user] {
			continue
		}
		key = i.in(i.after, user).appendRightsKey(i.in(i.before, user).appendRightsKey(key[:0], i.now), i.now)
		own, seen := known[string(key)]
		if !seen {
			i.eachDifference(user, func(_ slot, gained, lost Rights) {
				own = changeCounts{own.objects + 1, own.gained + gained.Len(), own.lost + lost.Len()}
			})
			known[string(key)] = own
		}
		if own.objects > 0 {
			totals.users = append(totals.users, user)
			totals.changeCounts = changeCounts{
				totals.objects + own.objects, totals.gained + own.gained, totals.lost + own.lost,
			}
		}
	}
	slices.SortFunc(totals.users, func(a, b slot) int {
		return strings.Compare(i.latest(a).SortKey(), i.latest(b).SortKey())
	})
	return totals
}

// appendRightsKey writes all that the user's permissions depend on.
// Users of one model with equal keys have equal permissions.
func (s Subject) appendRightsKey(key []byte, now Instant) []byte {
	var parts []slot
	switch {
	case s.slot == 0 || !s.Enabled(now):
	case s.IsSupervisor() || s.AccountStatus().OverridesOnly || len(s.m.overrides.from(s.slot)) > 0:
		parts = []slot{0, s.slot}
	default:
		parts = append([]slot{s.account().organization, s.account().userType}, s.roleSlots(now)...)
	}
	key = binary.AppendUvarint(key, uint64(len(parts)))
	for _, part := range parts {
		key = binary.AppendUvarint(key, uint64(part))
	}
	return key
}

func (i *Impact) eachDifference(user slot, visit func(object slot, gained, lost Rights)) {
	eachObject(i.in(i.before, user).allRights(i.now), i.in(i.after, user).allRights(i.now),
		func(object slot, had, has Rights) {
			if had != has {
				visit(object, has.Without(had), had.Without(has))
			}
		})
}

func (i *Impact) changesOf(user slot) (changes []*AccessChange) {
	names := func(m *Model, object slot, rights Rights) []string {
		if rights.IsEmpty() {
			return []string{}
		}
		return m.objects.get(object).catalogue.grant(rights).Names()
	}
	keys := map[*AccessChange]string{}
	i.eachDifference(user, func(object slot, gained, lost Rights) {
		m := i.after
		if m.objects.id(object).IsZero() {
			m = i.before
		}
		stored := m.objects.get(object)
		change := &AccessChange{
			User: i.latest(user).Code(), ObjectType: m.objectTypes.get(stored.objectType).Name, Object: stored.Code,
			Gained: names(i.after, object, gained), Lost: names(i.before, object, lost),
		}
		change.Owner, _ = m.KeyAndOwner(KindOrganization, stored.OrganizationID)
		changes, keys[change] = append(changes, change), change.SortKey()
	})
	slices.SortFunc(changes, func(a, b *AccessChange) int { return strings.Compare(keys[a], keys[b]) })
	return changes
}
