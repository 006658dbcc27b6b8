package access

import (
	"encoding/binary"
	"iter"
	"maps"
	"slices"
	"strings"
)

// Moment is a model at an instant, which together decide every check.
type Moment struct {
	Model *Model
	Now   Instant
}

// ImpactFilter narrows a comparison. Empty fields do not.
type ImpactFilter struct {
	// User is an id, or a code at either moment.
	User               string
	Object, ObjectType string
}

// period compares two moments. Their models need not derive from one another: records are matched by id.
type period struct {
	before, after Moment
	scope         Scope
	// changes are all that happened in between. Without them anyone's permissions could differ.
	changes [][]Change
	filter  ImpactFilter
	trees   func() *treeChanges
}

// candidatesIn lists the users of one of the two models whose permissions could differ, some more than once.
func (p period) candidatesIn(m *Model) iter.Seq[Subject] {
	if p.filter.User != "" {
		return func(yield func(Subject) bool) {
			if user, found := m.FindSubject(p.scope, p.filter.User); found {
				yield(user)
			}
		}
	}
	if p.changes == nil {
		return m.SubjectsIn(p.scope)
	}
	users, roles := []slot{m.supervisor}, map[slot]bool{}
	var groups []slot
	shared := sharees{m: m, organizations: map[slot]bool{}}
	for _, changes := range p.changes {
		for _, change := range changes {
			switch first, second := change.Record().Ends(); affectedBy(change.Record()) {
			case affectsUser:
				users = append(users, m.users.find(first))
			case affectsGroupMembers:
				groups = append(groups, m.groups.find(first))
			case affectsRoleHolders:
				roles[m.roles.find(first)] = true
			case affectsSharee:
				shape := change.Record().Kind().Shape()
				shared.add(m.resources.find(second), shape.holder(m.tableOf(shape.From).find(first)))
			case affectsEveryone:
				return m.SubjectsIn(p.scope)
			}
		}
	}
	aboveMoved := map[slot]bool{}
	for _, moved := range p.trees().moved {
		for _, resource := range moved {
			for above := range m.resources.upFrom(m.resources.find(resource)) {
				aboveMoved[above] = true
			}
		}
	}
	shared.addAll(maps.Keys(aboveMoved), 0)
	for role := range roles {
		shared.addAll(m.resources.byRole.members(role), role)
		users = slices.AppendSeq(users, m.userRoles.reverse.members(role))
		groups = slices.AppendSeq(groups, m.groupRoles.reverse.members(role))
	}
	users, groups = append(users, shared.users...), append(groups, shared.groups...)
	users = slices.AppendSeq(users, m.membersUnder(groups, p.after.Now))
	return m.subjectsAt(Filter(slices.Values(users), func(user slot) bool { return user != 0 }))
}

// subjects returns a user as the two models have them. The slot is zero where they do not exist or are out of scope.
func (p period) subjects(user Subject) (before, after Subject) {
	in := func(m *Model) Subject {
		at := m.users.counterpart(user.slot, user.ID())
		if at != 0 && !m.covers(p.scope, m.users.rows.peek(at).value.organization) {
			at = 0
		}
		return m.subjectIn(p.scope, at)
	}
	return in(p.before.Model), in(p.after.Model)
}

// appendRightsKey writes all that the user's permissions depend on.
// Users of one model with equal keys have equal permissions.
func (s Subject) appendRightsKey(key []byte, now Instant) []byte {
	var parts []slot
	switch {
	case s.slot == 0 || !s.Enabled(now):
	case s.IsSupervisor() || s.hasOverrides():
		parts = []slot{0, s.slot}
	default:
		parts = append([]slot{s.account().organization, s.account().userType}, s.roleSlots(now)...)
		parts = append(append(parts, 0), s.activeHolders(now)...)
	}
	key = binary.AppendUvarint(key, uint64(len(parts)))
	for _, part := range parts {
		key = binary.AppendUvarint(key, uint64(part))
	}
	return key
}

// difference is what a user gains and loses on one object.
type difference struct {
	// The object's slot in each model is zero where it does not exist.
	before, after slot
	// gained has the bits of the later model, and lost those of the earlier.
	gained, lost Rights
	// resource is set when this holds only from there down.
	resource ID
}

func (p period) difference(before, after slot, had, has Rights) difference {
	d := difference{before: before, after: after, gained: has, lost: had}
	if !had.IsEmpty() && !has.IsEmpty() {
		from, to := p.before.Model.objects.get(before).catalogue, p.after.Model.objects.get(after).catalogue
		d.gained, d.lost = has.Without(from.translate(had, to)), had.Without(to.translate(has, from))
	}
	return d
}

func (p period) eachDifference(user Subject, visit func(difference)) {
	earlier, later := &p.before.Model.objects, &p.after.Model.objects
	before, after := p.subjects(user)
	had, has := before.allRights(p.before.Now), after.allRights(p.after.Now)
	report := func(d difference) {
		if (!d.gained.IsEmpty() || !d.lost.IsEmpty()) && p.shows(d) {
			visit(d)
		}
	}
	kept := make([]bool, len(has))
	for _, old := range had {
		var still Rights
		object := later.counterpart(old.to, earlier.id(old.to))
		if i, found := search(has, object); found {
			kept[i], still = true, has[i].value
		}
		report(p.difference(old.to, object, old.value, still))
	}
	for i, granted := range has {
		if !kept[i] {
			report(difference{after: granted.to, gained: granted.value})
		}
	}
	p.eachShareDifference(before, after, report)
}

// object returns the object as it last was, with its model.
func (p period) object(d difference) (objectRow, *Model) {
	if d.after != 0 {
		return p.after.Model.objects.get(d.after), p.after.Model
	}
	return p.before.Model.objects.get(d.before), p.before.Model
}

func (p period) shows(d difference) bool {
	if p.filter.Object == "" && p.filter.ObjectType == "" {
		return true
	}
	object, m := p.object(d)
	return (p.filter.Object == "" || SameKey(p.filter.Object, object.Code)) &&
		(p.filter.ObjectType == "" || SameKey(p.filter.ObjectType, m.objectTypes.get(object.objectType).Name))
}

func (p period) describe(user Subject, d difference) (ID, *AccessChange) {
	names := func(m *Model, object slot, rights Rights) []string {
		if rights.IsEmpty() {
			return []string{}
		}
		return m.objects.get(object).catalogue.grant(rights).Names()
	}
	object, m := p.object(d)
	objectType := m.objectTypes.get(object.objectType).Name
	owner, _ := m.KeyAndOwner(KindOrganization, object.OrganizationID)
	// The ids tell apart records that had one key at different times.
	order := []string{
		user.SortKey(), user.ID().String(), Fold(objectType), Fold(object.Code), Fold(owner), object.ID.String(),
	}
	change := &AccessChange{
		User: user.Code(), ObjectType: objectType, Object: object.Code,
		Gained: names(p.after.Model, d.after, d.gained), Lost: names(p.before.Model, d.before, d.lost),
	}
	for _, m := range []*Model{p.after.Model, p.before.Model} {
		if resource := m.Resource(d.resource); resource != nil {
			change.Resource = Optional(resource.ResourceKey)
			change.ResourceObject = Optional(m.Object(resource.ObjectID).Code)
			order = append(order, resource.ResourceKey, resource.ID.String())
			break
		}
	}
	change.SortKey = strings.Join(order, separator)
	return object.ID, change
}
