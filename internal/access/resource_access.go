package access

import (
	"iter"
	"slices"
)

// ResourceAccess answers for one user, at one instant, about the resources of their organization.
// It takes no notice of whether the account is enabled. It is for one goroutine.
type ResourceAccess struct {
	user    Subject
	now     Instant
	asOwner bool
	// holders are the user and all their groups, as shares name them.
	holders []slot
	// everywhere remembers what the user has on each object without any share.
	everywhere map[slot]decided
}

type decided struct {
	rights Rights
	// final is set when the user's type or overrides leave shares no say.
	final bool
}

// OnResources starts a series of questions about resources.
func (s Subject) OnResources(now Instant, asOwner bool) *ResourceAccess {
	return &ResourceAccess{user: s, now: now, asOwner: asOwner, holders: s.shareHolders(now, asOwner)}
}

func (s Subject) shareHolders(now Instant, asOwner bool) []slot {
	if s.slot == 0 || s.m.resources.shareCount == 0 {
		return nil
	}
	groups := make([]slot, 0, 8)
	s.eachOwnGroup(now, asOwner, func(group slot, _ Instant) { groups = append(groups, group) })
	groups = s.m.withAncestors(groups)
	for i := range groups {
		groups[i] |= groupBit
	}
	return append(groups, s.slot)
}

// anyShareOn reports whether one of the user's shares on the resource itself passes the test.
func (a *ResourceAccess) anyShareOn(resource slot, test func(share) bool) bool {
	shares := a.user.m.resources.shares(resource)
	if len(shares) == 0 {
		return false
	}
	for _, holder := range a.holders {
		for _, s := range sharesOf(shares, holder) {
			if !s.until.Passed(a.now) && test(s) {
				return true
			}
		}
	}
	return false
}

// anyShare is anyShareOn for the resource and all above it.
func (a *ResourceAccess) anyShare(resource slot, test func(share) bool) bool {
	for above := range a.user.m.resources.upFrom(resource) {
		if a.anyShareOn(above, test) {
			return true
		}
	}
	return false
}

func (a *ResourceAccess) granting(object slot, bit int) func(share) bool {
	return func(s share) bool { return a.user.m.granted(s.role, object, a.asOwner).has(bit) }
}

// sharedWith lists, with each of the user's holders, the resources on which that has any share.
func (a *ResourceAccess) sharedWith() iter.Seq2[slot, slot] {
	return func(yield func(holder, resource slot) bool) {
		for _, holder := range a.holders {
			for resource := range a.user.m.resources.tenant(a.user.account().organization).byHolder.members(holder) {
				if !yield(holder, resource) {
					return
				}
			}
		}
	}
}

func (a *ResourceAccess) rights(object, resource slot) Rights {
	base, known := a.everywhere[object]
	if !known {
		rights, reason := a.user.fixedRights(object)
		base = decided{rights, reason != RoleGrant}
		if !base.final {
			base.rights = a.user.roleRights(object, a.asOwner, a.now)
		}
		if a.everywhere == nil {
			a.everywhere = map[slot]decided{}
		}
		a.everywhere[object] = base
	}
	if !base.final {
		a.anyShare(resource, func(s share) bool {
			base.rights = base.rights.Union(a.user.m.granted(s.role, object, a.asOwner))
			return false
		})
	}
	return base.rights
}

// Rights returns what the user has on the resources of an object that lie at or under a place in an organization.
// No place is the top. A nil ResourceAccess has nothing.
func (a *ResourceAccess) Rights(organization, object, place ID) Rights {
	if a == nil {
		return Rights{}
	}
	m := a.user.m
	at := m.objects.find(object)
	if at == 0 || organization != a.user.OrganizationID() {
		return Rights{}
	}
	return a.rights(at, m.resources.find(place))
}

// RightsOn returns what the user has on a resource.
func (a *ResourceAccess) RightsOn(resource *Resource) Rights {
	return a.Rights(resource.OrganizationID, resource.ObjectID, resource.ID)
}

// Sees reports whether the user has any permission on a resource but create, which is about others of its kind.
func (a *ResourceAccess) Sees(resource *Resource) bool {
	return !a.RightsOn(resource).Without(Create.Rights()).IsEmpty()
}

// HasShare reports whether the user has any share on a resource or above it.
func (a *ResourceAccess) HasShare(resource ID) bool {
	return a != nil && a.anyShare(a.user.m.resources.find(resource), func(share) bool { return true })
}

// Roles lists the roles that the user holds at a resource: the ordinary way, or by a share.
func (a *ResourceAccess) Roles(resource ID) []*Role {
	roles := a.user.roleSlots(a.now)
	a.anyShare(a.user.m.resources.find(resource), func(s share) bool {
		if !slices.Contains(roles, s.role) {
			roles = append(roles, s.role)
		}
		return false
	})
	return a.user.m.rolesByCode(roles)
}

// Allowed lists the flags and actions for which Decide says yes, whatever permission the question has.
func (s Subject) Allowed(question Question, now Instant) []string {
	question.Permission = Read.String()
	t, unknown := s.resolve(question)
	if unknown != "" || !s.Enabled(now) {
		return []string{}
	}
	rights := s.OnResources(now, s.isOwner(question)).rights(t.object, t.resource)
	return s.m.objects.get(t.object).catalogue.grant(rights).Names()
}

// ResourceOf finds the resource that a question means for the user, if any.
func (s Subject) ResourceOf(question Question) *Resource {
	t, _ := s.resolve(question)
	return s.m.resourceAt(t.resource)
}
