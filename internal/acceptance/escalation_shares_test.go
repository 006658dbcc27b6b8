package acceptance_test

import (
	"maps"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

const resourceManager = "global_resource_manager"

type plainShareKey struct{ holder, resource, role access.ID }

func (s *plainState) resource(id access.ID) *access.Resource {
	resource, _ := s.records[id].(*access.Resource)
	return resource
}

func (s *plainState) hasResources(object access.ID) bool {
	return s.records[object].(*access.Object).HasResources
}

// nests reports whether an organization has a resource of the inner object somewhere below one of the outer.
func (s *plainState) nests(organization, outer, inner access.ID) bool {
	return slices.ContainsFunc(s.byKind[access.KindResource], func(record access.Entity) bool {
		resource, found := record.(*access.Resource), false
		for above := s.resource(resource.ParentID); above != nil; above = s.resource(above.ParentID) {
			found = found || above.ObjectID == outer
		}
		return found && resource.OrganizationID == organization && resource.ObjectID == inner
	})
}

func runsAt(link *access.Link, at access.Instant) bool {
	return link.ExpiresAt == 0 || link.ExpiresAt > at
}

// losesAnEnd reports whether, from one state to another, a share's role or holder goes, or the holder is moved or locked.
func losesAnEnd(key plainShareKey, from, to *plainState) bool {
	if to.records[key.holder] == nil || to.records[key.role] == nil {
		return true
	}
	was, is := from.user(key.holder), to.user(key.holder)
	return was != nil && (was.OrganizationID != is.OrganizationID || !was.AccountLocked && is.AccountLocked)
}

// shareAudit judges what happened to resources and shares. A page gives no right here, and a share gives none anywhere else:
// the rest of the audit does not know of shares.
type shareAudit struct {
	*escalationAudit
	// usable holds the earlier shares, and those new ones that the actor was entitled to make.
	usable map[plainShareKey]*access.Link
}

// above adds a place and all above it. Where one request moves several resources, each may have been at either of its places.
func (a shareAudit) above(place access.ID, places map[access.ID]bool) map[access.ID]bool {
	if !places[place] {
		places[place] = true
		for _, state := range []*plainState{a.before, a.after} {
			if resource := state.resource(place); resource != nil {
				a.above(resource.ParentID, places)
			}
		}
	}
	return places
}

// rolesAt lists the actor's roles at some places: those held the ordinary way, and those shared there.
func (a shareAudit) rolesAt(places map[access.ID]bool, at access.Instant, asOwner bool) map[access.ID]bool {
	roles, holders := a.before.roles(a.actor, at), a.before.groups(a.actor, at)
	holders[a.actor.ID] = true
	if asOwner {
		maps.Copy(roles, a.before.ownerRoles())
		a.before.addGroup(a.before.shared(access.KindGroup, "owner"), holders)
	}
	for key, share := range a.usable {
		if holders[key.holder] && places[key.resource] && runsAt(share, at) {
			roles[key.role] = true
		}
	}
	return roles
}

func (a shareAudit) permissionsAt(places map[access.ID]bool, at access.Instant, asOwner bool) map[plainPermission]bool {
	roles := a.rolesAt(places, at, asOwner)
	if !asOwner {
		roles = a.before.forAllRecords(roles)
	}
	return a.before.permissions(a.actor, roles)
}

func (a shareAudit) need(flag string, resource *access.Resource, places map[access.ID]bool, what string) {
	has := resource.OrganizationID == a.actor.OrganizationID && a.permissionsAt(places, a.now, false)[plainPermission{resource.ObjectID, flag}]
	a.require(has || a.powers[resourceManager], "the resource %s was %s without %s", resource.ID, what, flag)
}

func (a *escalationAudit) checkResources() {
	audit := shareAudit{a, maps.Clone(a.before.shares)}
	audit.checkGivenShares()
	for key, share := range a.before.shares {
		if a.after.shares[key] == nil && runsAt(share, a.now) {
			audit.checkTakenShare(key)
		}
	}
	for id, record := range keysOfBoth(a.before.records, a.after.records) {
		if record.Kind() == access.KindResource {
			audit.checkResource(a.before.resource(id), a.after.resource(id))
		}
	}
}

func (a shareAudit) checkResource(was, is *access.Resource) {
	if is != nil {
		parent, object := a.after.resource(is.ParentID), a.after.records[is.ObjectID].(*access.Object)
		a.require(is.ParentID.IsZero() || parent != nil && parent.OrganizationID == is.OrganizationID, "the parent of %s is not in its organization", is.ID)
		a.require(object.HasResources && fits(object, is), "%s is no object for the resource %s", object.ID, is.ID)
	}
	if was == nil {
		a.need("create", is, a.above(is.ParentID, map[access.ID]bool{}), "created")
		return
	}
	where := a.above(was.ParentID, map[access.ID]bool{was.ID: true})
	if is == nil {
		// A resource goes with its parent, and with its organization.
		if a.after.records[was.OrganizationID] != nil && (was.ParentID.IsZero() || a.after.records[was.ParentID] != nil) {
			a.need("delete", was, where, "deleted")
		}
		return
	}
	a.require(was.OrganizationID == is.OrganizationID && was.ObjectID == is.ObjectID && was.ResourceKey == is.ResourceKey, "%s became another resource", was.ID)
	if was.Name != is.Name {
		a.need("write", was, where, "renamed")
	}
	if was.ParentID != is.ParentID {
		// A move lasts, and can put the resource under a lasting share of the actor's.
		a.need("administer", was, where, "moved")
		a.require(a.powers[resourceManager] || a.permissionsAt(where, access.Forever, false)[plainPermission{was.ObjectID, "administer"}],
			"the resource %s was moved without lasting administer", was.ID)
		a.need("create", is, a.above(is.ParentID, map[access.ID]bool{}), "moved")
	}
}

func fits(record access.Entity, resource *access.Resource) bool {
	return record.Owner().IsZero() || record.Owner() == resource.OrganizationID
}

func (a shareAudit) mayGive(key plainShareKey, at access.Instant) bool {
	return a.mayHandle(key, at, a.after.nests)
}

// mayTake does not depend on what the organization nests, which others can change.
func (a shareAudit) mayTake(key plainShareKey) bool {
	return a.mayHandle(key, a.now, func(_, _, _ access.ID) bool { return false })
}

// mayHandle reports whether the actor has, at an instant, all that it takes to give or take a role on a resource.
func (a shareAudit) mayHandle(key plainShareKey, at access.Instant, nests func(organization, outer, inner access.ID) bool) bool {
	resource, places := a.record(key.resource).(*access.Resource), a.above(key.resource, map[access.ID]bool{})
	if a.powers[resourceManager] {
		return true
	}
	if resource.OrganizationID != a.actor.OrganizationID || !a.permissionsAt(places, at, false)[plainPermission{resource.ObjectID, "administer"}] {
		return false
	}
	for held := range a.rolesAt(places, at, false) {
		if held != key.role && a.before.hasLink(access.KindGrantableRole, held, key.role, at) {
			return true
		}
	}
	has, gives := a.permissionsAt(places, at, a.record(key.role).(*access.Role).OwnRecordsOnly), false
	for _, entry := range a.stateOf(key.role).linksFrom(access.KindEntry, key.role) {
		if !a.stateOf(entry.To).hasResources(entry.To) {
			continue
		}
		gives = true
		for _, name := range entry.Names() {
			opensNothing := (name == "read" || name == "write") && entry.To != resource.ObjectID && !nests(resource.OrganizationID, resource.ObjectID, entry.To)
			if !has[plainPermission{entry.To, name}] && !opensNothing {
				return false
			}
		}
	}
	return gives
}

func (a shareAudit) isCreators(key plainShareKey) bool {
	object := a.after.records[a.after.resource(key.resource).ObjectID].(*access.Object)
	return a.before.records[key.resource] == nil && key.holder == a.actor.ID && key.role == object.CreatorRoleID
}

// comesBack is true for a share that returns, as it was, with the holder or role that took it along. The rest of the audit judges their return.
func (a shareAudit) comesBack(key plainShareKey, share *access.Link) bool {
	was := a.takenAlong[key]
	return was != nil && was.ExpiresAt == share.ExpiresAt && losesAnEnd(key, a.after, a.before)
}

// checkGivenShares requires the right to give each one up to its last instant, so that nothing temporary is made to last.
// One new share may entitle the actor to the next, but none to itself.
func (a shareAudit) checkGivenShares() {
	given := map[plainShareKey]*access.Link{}
	for key, share := range a.after.shares {
		resource := a.after.resource(key.resource)
		a.require(fits(a.after.records[key.holder], resource) && fits(a.after.records[key.role], resource), "a share on %s crosses organizations", key.resource)
		if was := a.before.shares[key]; was == nil || was.ExpiresAt != share.ExpiresAt {
			given[key] = share
			a.require(!isGuest(a.after.records[key.holder]), "%s was shared with guest", key.resource)
		}
	}
	for count := 0; count != len(given); {
		count = len(given)
		for key, share := range given {
			if a.isCreators(key) || a.comesBack(key, share) || a.mayGive(key, a.now) && a.mayGive(key, share.ExpiresAt.OrForever()-1) {
				a.usable[key] = share
				delete(given, key)
			}
		}
	}
	for key := range given {
		a.require(a.mayGive(key, a.now), "%s was given %s on %s", key.holder, key.role, key.resource)
		a.require(!a.mayGive(key, a.now), "%s was given %s on %s for longer than the actor has it", key.holder, key.role, key.resource)
	}
}

func (a shareAudit) checkTakenShare(key plainShareKey) {
	holder := a.after.records[key.holder]
	switch user, isUser := holder.(*access.User); {
	case key.holder == a.actor.ID, holder == nil, a.after.records[key.resource] == nil:
		// The rest of the audit judges the deletion of a holder, and a move.
	case isUser && user.OrganizationID != a.before.user(user.ID).OrganizationID:
	case a.after.records[key.role] == nil:
		a.require(a.canGiveRole(key.role), "the role %s was deleted while it was shared", key.role)
	case a.mayTake(key):
	case isUser && user.AccountLocked && a.powers["write on sUserPage"] && a.ownedInScope(user):
		// Offboarding takes all of a user's shares.
		a.requireManageable(user.ID)
		for other := range a.after.shares {
			a.require(other.holder != user.ID, "%s lost %s on %s, but was not offboarded", key.holder, key.role, key.resource)
		}
	default:
		a.require(false, "%s lost %s on %s", key.holder, key.role, key.resource)
	}
}
