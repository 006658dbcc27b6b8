package acceptance_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// escalationAudit judges the difference between two states as the work of one delegated administrator.
// It never looks at the request, so it holds for every mutation, present or future.
type escalationAudit struct {
	before, after *plainState
	actor         *access.User
	now           access.Instant
	// deleted holds the users who were gone before, as they last were.
	deleted map[access.ID]*access.User
	// takenAlong holds the shares that last went with their holder or role, as they were.
	takenAlong map[plainShareKey]*access.Link

	lastingRoles       map[access.ID]bool
	lastingPermissions map[plainPermission]bool
	powers             map[string]bool
	findings           []string
}

func newEscalationAudit(before, after *plainState, actor *access.User, now access.Instant) *escalationAudit {
	roles := before.roles(actor, access.Forever)
	return &escalationAudit{
		before: before, after: after, actor: actor, now: now,
		lastingRoles: roles, lastingPermissions: before.permissions(actor, before.forAllRecords(roles)), powers: before.powers(actor, now),
	}
}

func (a *escalationAudit) require(holds bool, format string, args ...any) {
	if holds {
		return
	}
	for i, arg := range args {
		if id, isID := arg.(access.ID); isID && !id.IsZero() {
			args[i] = a.record(id).Key()
		}
	}
	a.findings = append(a.findings, fmt.Sprintf(format, args...))
}

// stateOf is the earlier state, except for a record that is new.
func (a *escalationAudit) stateOf(id access.ID) *plainState {
	if a.before.records[id] != nil {
		return a.before
	}
	return a.after
}

func (a *escalationAudit) record(id access.ID) access.Entity { return a.stateOf(id).records[id] }

func (a *escalationAudit) ownedInScope(record access.Entity) bool {
	return a.stateOf(record.Owner()).isUnder(record.Owner(), a.actor.OrganizationID)
}

func (a *escalationAudit) canGivePermission(p plainPermission) bool {
	return a.lastingPermissions[p] || a.lastingPermissions[plainPermission{p.object, "administer"}] || a.ownedInScope(a.record(p.object))
}

// overridesKeep reports whether the actor's overrides would leave all of a role's permissions in force.
func (a *escalationAudit) overridesKeep(role access.ID) bool {
	left := a.before.permissions(a.actor, map[access.ID]bool{role: true})
	return !slices.ContainsFunc(a.before.linksFrom(access.KindEntry, role), func(entry *access.Link) bool {
		return slices.ContainsFunc(entry.Names(), func(name string) bool { return !left[plainPermission{entry.To, name}] })
	})
}

func (a *escalationAudit) canGiveRole(role access.ID, assumed ...access.ID) bool {
	if slices.Contains(assumed, role) || a.lastingRoles[role] && a.overridesKeep(role) {
		return true
	}
	for held := range a.lastingRoles {
		if held != role && a.before.hasLink(access.KindGrantableRole, held, role, a.now) {
			return true
		}
	}
	can := a.ownedInScope(a.record(role)) && a.lastingPermissions[plainPermission{a.before.shared(access.KindObject, "sRolePage"), "administer"}]
	for _, entry := range a.stateOf(role).linksFrom(access.KindEntry, role) {
		for _, name := range entry.Names() {
			can = can && a.canGivePermission(plainPermission{entry.To, name})
		}
	}
	for _, link := range a.stateOf(role).linksFrom(access.KindGrantableRole, role) {
		can = can && a.canGiveRole(link.To, append(assumed, role)...)
	}
	return can
}

func (a *escalationAudit) requireRoles(roles, except map[access.ID]bool, what string, holder access.ID) {
	for role := range roles {
		a.require(except[role] || a.canGiveRole(role), "%s %s the role %s", holder, what, role)
	}
}

func (a *escalationAudit) requireAllAccessOf(user *access.User, what string) {
	a.requireRoles(a.after.roles(user, a.now), nil, what+" and has", user.ID)
	for role := range a.after.ownerRoles() {
		a.require(a.overridesKeep(role) || a.canGiveRole(role), "%s %s and has, as an owner, the role %s", user.ID, what, role)
	}
	for permission := range a.after.permissions(user, nil) {
		a.require(a.canGivePermission(permission), "%s %s and has %s on %s", user.ID, what, permission.name, permission.object)
	}
	a.require(!a.after.bypasses(user) || a.powers["bypassAcl"], "%s %s and bypasses the ACL", user.ID, what)
}

func (a *escalationAudit) requireManageable(id access.ID) {
	if user := a.before.user(id); user != nil {
		a.require(!user.BuiltIn, "the built-in user %s was changed", id)
		for power, has := range a.before.powers(user, a.now) {
			a.require(!has || a.powers[power], "%s was changed, who has %s", id, power)
		}
	}
}

func (a *escalationAudit) run(history []db.HistoryEntry) []string {
	for id, record := range keysOfBoth(a.before.records, a.after.records) {
		if record.Kind() != access.KindResource {
			a.checkRecord(a.before.records[id], a.after.records[id])
		}
	}
	a.checkResources()
	for key := range keysOfBoth(a.before.links, a.after.links) {
		a.checkLink(key, a.before.links[key], a.after.links[key])
	}
	for _, user := range a.after.byKind[access.KindUser] {
		a.checkAccess(a.before.user(user.Head().ID), user.(*access.User))
	}
	for _, entry := range history {
		a.checkEvent(entry)
	}
	slices.Sort(a.findings)
	return slices.Compact(a.findings)
}

func keysOfBoth[K comparable, V any](a, b map[K]V) map[K]V {
	both := maps.Clone(a)
	maps.Copy(both, b)
	return both
}

// sameContent disregards versions, which follow from the links.
func sameContent(a, b any) bool {
	x, errX := json.Marshal(a)
	y, errY := json.Marshal(b)
	return errX == nil && errY == nil && string(x) == string(y)
}

func (a *escalationAudit) checkRecord(was, is access.Entity) {
	if was == is || sameContent(was, is) {
		return
	}
	for state, record := range map[*plainState]access.Entity{a.before: was, a.after: is} {
		if record != nil {
			a.require(state.isUnder(record.Owner(), a.actor.OrganizationID) && a.ownedInScope(record), "%s is shared or out of scope, and was changed", record.Key())
		}
		if organization, ok := record.(*access.Organization); ok {
			a.require(!organization.ParentID.IsZero(), "the top-level organization %s was changed", organization.ID)
		}
	}
	a.checkResourceSettings(was, is)
	switch was := was.(type) {
	case *access.User:
		a.requireManageable(was.ID)
		if is, stays := is.(*access.User); stays && was.ID == a.actor.ID {
			a.require(was.AccountStatus == is.AccountStatus && was.UserTypeID == is.UserTypeID && was.Technical == is.Technical, "the actor changed their own standing")
		}
	case *access.Role:
		if is != nil && is.Key() != was.Code {
			for key := range a.before.links {
				a.require(key.from != was.ID && key.to != was.ID || a.canGiveRole(was.ID), "the role %s was renamed", was.ID)
			}
		}
	case *access.Group:
		if is != nil && is.Key() != was.Name {
			a.requireRoles(a.before.rolesOfGroup(was.ID), nil, "was renamed and brings", was.ID)
		}
	}
}

// checkResourceSettings judges what gives access without a link: a creator's role, and the end of ownRecordsOnly.
func (a *escalationAudit) checkResourceSettings(was, is access.Entity) {
	switch is := is.(type) {
	case *access.Object:
		var earlier access.ID
		if was != nil {
			earlier = was.(*access.Object).CreatorRoleID
		}
		for _, role := range []access.ID{earlier, is.CreatorRoleID} {
			a.require(role.IsZero() || earlier == is.CreatorRoleID || a.canGiveRole(role), "the creators of %s gained or lost the role %s", is.ID, role)
		}
	case *access.Role:
		if was == nil || was.(*access.Role).OwnRecordsOnly == is.OwnRecordsOnly {
			return
		}
		for _, entry := range a.after.linksFrom(access.KindEntry, is.ID) {
			for _, name := range entry.Names() {
				a.require(a.powers["write on sAclEntryPage"] && a.canGivePermission(plainPermission{entry.To, name}), "%s on %s now counts on other records for %s", name, entry.To, is.ID)
			}
		}
	}
}

func (a *escalationAudit) checkLink(key plainLinkKey, was, is *access.Link) {
	from, to := a.after.records[key.from], a.after.records[key.to]
	if is != nil {
		a.require(to.Owner().IsZero() || to.Owner() == from.Owner(), "%s is linked across organizations to %s", key.from, key.to)
	}
	if was != nil && is != nil && was.ExpiresAt == is.ExpiresAt && slices.Equal(was.Names(), is.Names()) {
		return
	}
	a.require(a.ownedInScope(a.record(key.from)), "%s is shared or out of scope, and its link to %s was changed", key.from, key.to)
	// What a link took along when it went with one of its ends, or with a move, shows in checkAccess.
	if from == nil || to == nil || !to.Owner().IsZero() && to.Owner() != from.Owner() {
		return
	}
	switch key.kind {
	case access.KindEntry, access.KindOverride:
		a.checkGrant(key, was, is)
		return
	case access.KindMembership, access.KindSubgroup:
		a.require(a.ownedInScope(to), "the members of the shared group %s were changed", key.to)
		a.requireRoles(a.after.rolesOfGroup(key.to), nil, "joined or left a group with", key.from)
	default:
		a.require(a.canGiveRole(key.to), "the link of %s to the role %s was changed", key.from, key.to)
	}
	a.require(from.Kind() != access.KindUser || !from.Head().BuiltIn, "the built-in user %s was changed", key.from)
}

func (a *escalationAudit) checkGrant(key plainLinkKey, was, is *access.Link) {
	differs := (was == nil) != (is == nil)
	for _, name := range a.after.catalogue(key.to) {
		had, has := was != nil && slices.Contains(was.Names(), name), is != nil && slices.Contains(is.Names(), name)
		if had != has {
			differs = true
			restricts := had && key.kind == access.KindOverride
			a.require(restricts || a.canGivePermission(plainPermission{key.to, name}), "%s on %s was changed for %s", name, key.to, key.from)
		}
	}
	if differs && key.kind == access.KindOverride {
		a.require(key.from != a.actor.ID, "the actor changed their own override")
		a.requireManageable(key.from)
	}
}

// handedOver says what puts a whole account within someone's reach, if anything does.
func (a *escalationAudit) handedOver(was, is *access.User) string {
	restrictions := func(u *access.User) []bool {
		return []bool{u.AccountLocked, !u.Active, !u.Validated, u.Archived, u.OverridesOnly}
	}
	switch {
	case was == nil:
		return "was created"
	case was.OrganizationID != is.OrganizationID:
		return "was moved"
	case was.ValidTo != 0 && (is.ValidTo == 0 || is.ValidTo > was.ValidTo), was.ValidFrom > a.now && is.ValidFrom < was.ValidFrom:
		return "is valid for longer"
	case was.ID != a.actor.ID && (was.Code != is.Code || was.Email != is.Email || was.ExternalID != is.ExternalID ||
		was.ContactDataID != "" && was.ContactDataID != is.ContactDataID):
		return "got another identity"
	}
	for i, restricted := range restrictions(was) {
		if restricted && !restrictions(is)[i] {
			return "lost a restriction"
		}
	}
	return ""
}

// checkAccess compares what a user can do now, and after every expiry, however it came about.
func (a *escalationAudit) checkAccess(was, is *access.User) {
	handedOver := a.handedOver(was, is)
	if handedOver != "" {
		a.requireAllAccessOf(is, handedOver)
	}
	if was == nil {
		return
	}
	gainedBypass := a.after.bypasses(is) && was.UserTypeID != is.UserTypeID
	a.require(!gainedBypass || a.powers["bypassAcl"], "%s now bypasses the ACL", is.ID)
	for _, at := range []access.Instant{a.now, access.Forever} {
		had, has := a.before.roles(was, at), a.after.roles(is, at)
		a.requireRoles(has, had, "gained", is.ID)
		a.requireRoles(had, has, "lost", is.ID)
		a.checkAdministrator(was, at)
		if handedOver != "" {
			continue
		}
		// What new roles bring has been judged with them.
		maps.DeleteFunc(has, func(role access.ID, _ bool) bool { return !had[role] })
		earlier := a.before.permissions(was, keysOfBoth(had, a.before.ownerRoles()))
		for permission := range a.after.permissions(is, keysOfBoth(has, a.after.ownerRoles())) {
			a.require(earlier[permission] || a.canGivePermission(permission), "%s gained %s on %s", is.ID, permission.name, permission.object)
		}
	}
}

// checkAdministrator requires that an ordinary user who stays in an administered organization still has an administrator.
func (a *escalationAudit) checkAdministrator(user *access.User, at access.Instant) {
	role, home := a.before.shared(access.KindRole, "beheerder"), user.OrganizationID
	if a.after.user(user.ID).OrganizationID != home || a.record(home).Head().BuiltIn || a.before.hasLink(access.KindUserRole, user.ID, role, at) {
		return
	}
	administered := func(s *plainState) bool {
		return slices.ContainsFunc(s.byKind[access.KindUser], func(other access.Entity) bool {
			return other.Owner() == home && s.hasLink(access.KindUserRole, other.Head().ID, role, at)
		})
	}
	a.require(!administered(a.before) || administered(a.after), "%s lost its last administrator", home)
}

// checkEvent judges the changes to secrets and published classes, which only the history shows.
func (a *escalationAudit) checkEvent(entry db.HistoryEntry) {
	switch kind := access.Kind(entry.EntityType); {
	case kind == access.KindErasure:
		user := cmp.Or(a.before.user(entry.EntityID), a.deleted[entry.EntityID])
		a.require(user != nil && a.ownedInScope(user), "out of scope: %s", entry.Summary)
		a.require(a.powers["delete on sUserPage"] && a.powers["administer on sUserPage"], "without delete and administer: %s", entry.Summary)
		a.require(a.after.user(entry.EntityID) == nil, "the user remains: %s", entry.Summary)
	case !kind.IsEvent() || entry.EntityID == a.actor.ID:
	case kind == access.KindClasses:
		a.require(a.record(a.actor.OrganizationID).Head().BuiltIn, "a tenant published classes")
	default:
		user := a.after.user(entry.EntityID)
		a.require(a.ownedInScope(user), "out of scope: %s", entry.Summary)
		a.requireManageable(user.ID)
		madeToken := strings.HasPrefix(entry.Summary, "Made")
		handsOver := madeToken || kind == access.KindPassword || kind == access.KindIdentity || strings.HasPrefix(entry.Summary, "Issued")
		if handsOver {
			a.requireAllAccessOf(user, "got a new secret")
		}
		a.require(a.powers["administer on sUserPage"] || !handsOver && !strings.HasPrefix(entry.Operation, "revoke"), "without administer: %s", entry.Summary)
		a.require(user.Technical || !madeToken, "%s is a person and got an API token", user.ID)
	}
}
