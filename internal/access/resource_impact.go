package access

import (
	"iter"
	"slices"
	"sync"
)

// treeChanges is what a period did to resources.
type treeChanges struct {
	// moved lists, by organization, the resources that have another parent.
	moved map[ID][]ID
	// only is nil unless nothing changed but these resources and the shares on them.
	only map[ID]bool

	mu      sync.Mutex
	objects map[ID][]ID
}

func (p period) findTreeChanges() *treeChanges {
	c := &treeChanges{moved: map[ID][]ID{}, only: map[ID]bool{}, objects: map[ID][]ID{}}
	earlier, later := &p.before.Model.resources, &p.after.Model.resources
	note := func(after slot) {
		id := later.id(after)
		if before := earlier.counterpart(after, id); after != 0 && before != 0 &&
			earlier.id(earlier.parent(before)) != later.id(later.parent(after)) {
			organization := p.after.Model.organizations.id(later.organization(after))
			c.moved[organization] = append(c.moved[organization], id)
		}
	}
	narrow := p.changes != nil
	for _, changes := range p.changes {
		for _, change := range changes {
			switch first, second := change.Record().Ends(); affectedBy(change.Record()) {
			case affectsSharees:
				c.only[first] = true
				note(later.find(first))
			case affectsSharee:
				c.only[second] = true
			default:
				narrow = false
			}
		}
	}
	if !narrow {
		c.only = nil
	}
	if p.changes == nil {
		for after := range later.slots() {
			note(after)
		}
	}
	return c
}

// sharees collects the users whom some shares can reach, and some whom they cannot.
type sharees struct {
	m             *Model
	users, groups []slot
	organizations map[slot]bool
}

func (s *sharees) add(resource, holder slot) {
	switch group := holder &^ groupBit; {
	case resource == 0:
	case group == holder:
		s.users = append(s.users, holder)
	case s.m.groups.get(group).organization != 0:
		s.groups = append(s.groups, group)
	default:
		// A shared group has members in every organization.
		organization := s.m.resources.organization(resource)
		if !s.organizations[organization] {
			s.organizations[organization] = true
			s.users = slices.AppendSeq(s.users, s.m.organizationUsers.members(organization))
		}
	}
}

// addAll adds the holders of a role, or of any if that is zero, on some resources.
func (s *sharees) addAll(resources iter.Seq[slot], role slot) {
	for resource := range resources {
		for _, held := range s.m.resources.shares(resource) {
			if role == 0 || held.role == role {
				s.add(resource, held.holder)
			}
		}
	}
}

// activeHolders lists those of the user's holders that have any share in their organization.
func (s Subject) activeHolders(now Instant) []slot {
	return slices.DeleteFunc(s.shareHolders(now, false), func(holder slot) bool {
		return !Any(s.m.resources.tenant(s.account().organization).byHolder.members(holder))
	})
}

// shareComparison compares what one user's shares give before and after a period.
type shareComparison struct {
	period
	// sides holds the user before and after. A side is nil where they have no permissions at all.
	sides  [2]*ResourceAccess
	models [2]*Model
}

// eachShareDifference reports each difference at the topmost resource where it holds. That can only be one on which the
// user has a share, or one that has moved, so the resources below are not looked at.
func (p period) eachShareDifference(before, after Subject, report func(difference)) {
	c := shareComparison{period: p, models: [2]*Model{p.before.Model, p.after.Model}}
	if c.models[0].resources.shareCount+c.models[1].resources.shareCount == 0 {
		return
	}
	trees := p.trees()
	var places []ID
	for side, now := range []Instant{p.before.Now, p.after.Now} {
		user := [...]Subject{before, after}[side]
		if user.slot == 0 || !user.Enabled(now) {
			continue
		}
		c.sides[side] = user.OnResources(now, false)
		places = append(places, trees.moved[user.OrganizationID()]...)
		for _, resource := range c.sides[side].sharedWith() {
			if id := user.m.resources.id(resource); trees.only == nil || trees.only[id] {
				places = append(places, id)
			}
		}
	}
	slices.SortFunc(places, ID.Compare)
	for _, place := range slices.Compact(places) {
		c.compareAt(place, report)
	}
}

func (c *shareComparison) compareAt(resource ID, report func(difference)) {
	here, parents := c.locate(resource), c.parentsOf(resource)
	wasAbove, isAbove := c.locate(parents[0]), c.locate(parents[1])
	for _, object := range c.objectsSharedAt(here) {
		d := c.differenceAt(object, here)
		if d.gained.IsEmpty() && d.lost.IsEmpty() {
			continue
		}
		d.gained = d.gained.Without(c.differenceAt(object, isAbove).gained)
		d.lost = d.lost.Without(c.differenceAt(object, wasAbove).lost)
		d.resource = resource
		if d.gained.Has(Create) || d.lost.Has(Create) || slices.Contains(c.objectsFrom(resource), object) {
			report(d)
		}
	}
}

// parentsOf gives a resource's parent before and after. Where it does not exist, it takes the other side's.
func (c *shareComparison) parentsOf(resource ID) (parents [2]ID) {
	for side := range parents {
		t := &c.models[side].resources
		if t.find(resource) == 0 {
			t = &c.models[1-side].resources
		}
		parents[side] = t.id(t.parent(t.find(resource)))
	}
	return parents
}

// locate finds a resource on each side. Where the user's organization does not have it, the nearest one above
// stands in, so that a new or deleted resource shows only what its own shares give.
func (c *shareComparison) locate(resource ID) (at [2]slot) {
	for side, a := range c.sides {
		if a == nil {
			continue
		}
		own, other := &c.models[side].resources, &c.models[1-side].resources
		found := own.find(resource)
		if found == 0 {
			for above := range other.upFrom(other.find(resource)) {
				found = own.find(other.id(above))
				if found != 0 {
					break
				}
			}
		}
		if found != 0 && own.organization(found) == a.user.account().organization {
			at[side] = found
		}
	}
	return at
}

func (c *shareComparison) objectsSharedAt(at [2]slot) (objects []ID) {
	for side, a := range c.sides {
		if a == nil {
			continue
		}
		m := c.models[side]
		a.anyShare(at[side], func(s share) bool {
			for _, entry := range m.entries.from(s.role) {
				if object := m.objects.get(entry.to); object.HasResources && !slices.Contains(objects, object.ID) {
					objects = append(objects, object.ID)
				}
			}
			return false
		})
	}
	return objects
}

func (c *shareComparison) differenceAt(object ID, at [2]slot) difference {
	var objects [2]slot
	var rights [2]Rights
	for side, a := range c.sides {
		objects[side] = c.models[side].objects.find(object)
		if a != nil && objects[side] != 0 && a.user.reaches(objects[side]) && !a.user.isHidden(objects[side]) {
			rights[side] = a.rights(objects[side], at[side])
		}
	}
	return c.difference(objects[0], objects[1], rights[0], rights[1])
}

// objectsFrom lists the objects of a resource and of those that lie, or lay, under it.
func (c *shareComparison) objectsFrom(resource ID) []ID {
	trees := c.trees()
	trees.mu.Lock()
	defer trees.mu.Unlock()
	objects, known := trees.objects[resource]
	if known {
		return objects
	}
	hasChildren := false
	for _, m := range c.models {
		if at := m.resources.find(resource); at != 0 {
			hasChildren = hasChildren || m.resources.get(at).childCount > 0
			objects = append(objects, m.ObjectsFrom(resource)...)
		}
	}
	if hasChildren {
		trees.objects[resource] = objects
	}
	return objects
}
