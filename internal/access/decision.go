package access

import (
	"iter"
	"slices"
	"strings"
)

// Reason is the ground of a decision.
type Reason string

// The reasons. The first four allow.
const (
	RoleGrant         Reason = "ROLE_GRANT"
	ShareGrant        Reason = "SHARE_GRANT"
	OverrideGrant     Reason = "OVERRIDE_GRANT"
	AdminBypass       Reason = "ADMIN_BYPASS"
	NoGrant           Reason = "NO_GRANT"
	OverrideDenial    Reason = "OVERRIDE_DENIAL"
	AccountDisabled   Reason = "ACCOUNT_DISABLED"
	UnknownUser       Reason = "UNKNOWN_USER"
	UnknownObject     Reason = "UNKNOWN_OBJECT"
	UnknownPermission Reason = "UNKNOWN_PERMISSION"
	UnknownResource   Reason = "UNKNOWN_RESOURCE"
)

// Allowed reports whether the reason is one for yes.
func (r Reason) Allowed() bool {
	return r == RoleGrant || r == ShareGrant || r == OverrideGrant || r == AdminBypass
}

// Question asks for one permission on one object.
type Question struct {
	Permission, Object, ObjectType string
	// Owner is the id or code of the user who owns the thing in question, if anyone does.
	Owner string
	// Resource is the key of one of the object's resources. An empty one is unknown, not absent.
	Resource *string
}

// target is what a question means for one user. Its resource is zero when the question has none.
type target struct {
	object, resource slot
	bit              int
}

// Decide answers a question about a user of the scope, named by id or code.
func (m *Model) Decide(scope Scope, user string, question Question, now Instant) Reason {
	subject, found := m.FindSubject(scope, user)
	if !found {
		return UnknownUser
	}
	return subject.Decide(question, now)
}

// Decide answers a question about the user. It allocates nothing for ASCII keys.
func (s Subject) Decide(question Question, now Instant) Reason {
	t, unknown := s.resolve(question)
	if unknown != "" {
		return unknown
	}
	return s.decide(t, s.isOwner(question), now)
}

// apiPage finds one of the pages that guard the API. An organization's own object of that code has no say there.
func (m *Model) apiPage(code string) slot {
	return m.objects.findKey(namespace{objectType: m.objectTypes.findKey(namespace{}, PageType)}, code)
}

// HasFlag asks about one of the pages that guard the API.
func (s Subject) HasFlag(page string, flag Flag, now Instant) bool {
	object := s.m.apiPage(page)
	return object != 0 && s.decide(target{object: object, bit: int(flag)}, false, now).Allowed()
}

// resolve finds what a question means for this user, or says which part of it is unknown.
func (s Subject) resolve(question Question) (_ target, unknown Reason) {
	unknown = UnknownObject
	for object := range s.objectsNamed(s.m.objectTypes.findKey(namespace{}, question.ObjectType), question.Object) {
		bit, known := s.m.objects.get(object).catalogue.bit(question.Permission)
		if !known {
			unknown = UnknownPermission
			continue
		}
		t := target{object: object, bit: bit}
		if question.Resource != nil {
			t.resource = s.m.resources.findExact(s.account().organization, object, *question.Resource)
			if t.resource == 0 {
				return target{}, UnknownResource
			}
		}
		return t, ""
	}
	return target{}, unknown
}

// objectsNamed yields the object that a code means in the user's organization,
// and for the supervisor those of the others too.
func (s Subject) objectsNamed(objectType slot, code string) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		home := s.account().organization
		if object := s.m.objects.findKey(namespace{home, objectType}, code); object != 0 && !yield(object) ||
			!s.IsSupervisor() {
			return
		}
		for _, other := range s.m.organizationSlots(s.callerScope()) {
			if other == home || !s.m.ownsObjects(other) {
				continue
			}
			if object := s.m.objects.findKey(namespace{other, objectType},
				code); s.m.objects.get(object).organization != 0 && !yield(object) {
				return
			}
		}
	}
}

func (s Subject) isOwner(question Question) bool {
	return question.Owner != "" && s.m.findUser(question.Owner) == s.slot
}

// reaches reports whether an object is shared or belongs to the user's own organization.
// The supervisor reaches the others too.
func (s Subject) reaches(object slot) bool {
	owner := s.m.objects.get(object).organization
	return owner == 0 || owner == s.account().organization || s.IsSupervisor() && s.m.covers(s.callerScope(), owner)
}

func (m *Model) ownsObjects(organization slot) bool { return Any(m.ownedObjects.members(organization)) }

// isHidden reports whether a shared object's code means one of its own in the user's organization.
func (s Subject) isHidden(object slot) bool {
	stored := s.m.objects.rows.peek(object)
	return stored.space.organization == 0 &&
		s.m.objects.findKey(namespace{s.account().organization, stored.space.objectType}, stored.key) != object
}

func (s Subject) decide(t target, asOwner bool, now Instant) Reason {
	if !s.Enabled(now) {
		return AccountDisabled
	}
	if rights, reason := s.fixedRights(t.object); reason != RoleGrant {
		if rights.has(t.bit) {
			return reason
		}
		return OverrideDenial
	}
	if s.anyRole(now, asOwner, func(role slot) bool { return s.m.granted(role, t.object, asOwner).has(t.bit) }) {
		return RoleGrant
	}
	if t.resource != 0 {
		if a := s.OnResources(now, asOwner); a.anyShare(t.resource, a.granting(t.object, t.bit)) {
			return ShareGrant
		}
	}
	return NoGrant
}

// granted returns what a role gives on an object, to the owner of the record in question or to anyone else.
func (m *Model) granted(role, object slot, asOwner bool) Rights {
	rights, found := m.entries.get(role, object)
	if found && !asOwner && m.roles.get(role).OwnRecordsOnly {
		return Rights{}
	}
	return rights
}

// fixedRights returns the rights that the user's type or overrides fix on an object,
// or RoleGrant where they leave the object to the roles.
func (s Subject) fixedRights(object slot) (Rights, Reason) {
	if s.Bypasses() {
		return s.m.objects.get(object).catalogue.all, AdminBypass
	}
	if rights, overridden := s.m.overrides.get(s.slot, object); overridden || s.account().status.OverridesOnly {
		return rights, OverrideGrant
	}
	return Rights{}, RoleGrant
}

// Rights returns what the user's type, overrides and roles give on an object, whether or not the account is enabled.
func (s Subject) Rights(object ID, now Instant) Rights {
	at := s.m.objects.find(object)
	if at == 0 || !s.reaches(at) {
		return Rights{}
	}
	return s.rights(at, now)
}

func (s Subject) rights(object slot, now Instant) Rights {
	rights, reason := s.fixedRights(object)
	if reason == RoleGrant {
		rights = s.roleRights(object, false, now)
	}
	return rights
}

// RoleRights returns what the user's roles could give on an object, as its owner too, were there no override.
func (s Subject) RoleRights(object ID, now Instant) Rights {
	return s.roleRights(s.m.objects.find(object), true, now)
}

func (s Subject) roleRights(object slot, asOwner bool, now Instant) (rights Rights) {
	s.anyRole(now, asOwner, func(role slot) bool {
		rights = rights.Union(s.m.granted(role, object, asOwner))
		return false
	})
	return rights
}

// allRights lists, by slot, every object on which an enabled user may do anything.
func (s Subject) allRights(now Instant) []edge[Rights] {
	if s.slot == 0 || !s.Enabled(now) {
		return nil
	}
	return s.rightsWith(s.roleSlots(now))
}

// rightsWith is allRights for the user if they had just these roles.
func (s Subject) rightsWith(roles []slot) []edge[Rights] {
	var all []edge[Rights]
	if s.Bypasses() {
		for object := range s.m.objects.slots() {
			all = append(all, edge[Rights]{to: object})
		}
	} else {
		lists := [][]edge[Rights]{s.m.overrides.from(s.slot)}
		for _, role := range roles {
			if !s.m.roles.get(role).OwnRecordsOnly {
				lists = append(lists, s.m.entries.from(role))
			}
		}
		all = mergeAll(lists)
	}
	kept, mayHide := make([]edge[Rights], 0, len(all)), s.m.ownsObjects(s.account().organization)
	for _, granted := range all {
		if fixed, reason := s.fixedRights(granted.to); reason != RoleGrant {
			granted.value = fixed
		}
		if !granted.value.IsEmpty() && s.reaches(granted.to) && (!mayHide || !s.isHidden(granted.to)) {
			kept = append(kept, granted)
		}
	}
	return kept
}

// mergeAll unites lists that are ordered by object. The result may be one of the lists itself.
func mergeAll(lists [][]edge[Rights]) []edge[Rights] {
	if len(lists) == 1 {
		return lists[0]
	}
	a, b := mergeAll(lists[:len(lists)/2]), mergeAll(lists[len(lists)/2:])
	if len(a) == 0 {
		return b
	}
	merged := make([]edge[Rights], 0, max(len(a), len(b)))
	eachObject(a, b, func(object slot, inA, inB Rights) {
		merged = append(merged, edge[Rights]{object, inA.Union(inB)})
	})
	return merged
}

// eachObject walks two lists that are ordered by object side by side.
func eachObject(a, b []edge[Rights], visit func(object slot, inA, inB Rights)) {
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].to < b[0].to:
			visit(a[0].to, a[0].value, Rights{})
			a = a[1:]
		case len(a) == 0 || b[0].to < a[0].to:
			visit(b[0].to, Rights{}, b[0].value)
			b = b[1:]
		default:
			visit(a[0].to, a[0].value, b[0].value)
			a, b = a[1:], b[1:]
		}
	}
}

// Permissions lists, by code, the objects of a type on which the user may do anything.
// Unless codes is nil, it looks only at those.
func (s Subject) Permissions(objectType string, codes []string, now Instant) []Authorization {
	m := s.m
	wanted := m.objectTypes.findKey(namespace{}, objectType)
	var granted []edge[Rights]
	if codes == nil {
		granted = slices.DeleteFunc(s.allRights(now), func(e edge[Rights]) bool {
			return m.objects.get(e.to).objectType != wanted
		})
	} else if s.Enabled(now) {
		granted = s.rightsByCode(wanted, codes, now)
	}
	return m.authorizations(granted)
}

// AllPermissions is Permissions for every type, by type and then by code.
func (s Subject) AllPermissions(now Instant) []Authorization {
	return s.m.authorizations(s.allRights(now))
}

func (m *Model) authorizations(granted []edge[Rights]) []Authorization {
	slices.SortFunc(granted, func(a, b edge[Rights]) int {
		x, y := m.objects.rows.peek(a.to), m.objects.rows.peek(b.to)
		if x.space.objectType != y.space.objectType {
			types := &m.objectTypes.rows
			return strings.Compare(types.peek(x.space.objectType).key, types.peek(y.space.objectType).key)
		}
		if order := strings.Compare(x.key, y.key); order != 0 {
			return order
		}
		return x.id.Compare(y.id)
	})
	granted = slices.Compact(granted)
	permissions := make([]Authorization, len(granted))
	for i, e := range granted {
		object := m.objects.get(e.to)
		permissions[i] = Authorization{object.Object, object.catalogue.grant(e.value)}
	}
	return permissions
}

// rightsByCode may list an object twice.
func (s Subject) rightsByCode(objectType slot, codes []string, now Instant) (granted []edge[Rights]) {
	for _, code := range codes {
		for object := range s.objectsNamed(objectType, code) {
			if rights := s.rights(object, now); !rights.IsEmpty() {
				granted = append(granted, edge[Rights]{object, rights})
			}
		}
	}
	return granted
}
