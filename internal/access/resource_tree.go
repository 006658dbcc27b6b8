package access

import (
	"iter"
	"slices"
)

// upFrom yields a resource and then those above it. From no resource it yields none.
func (t *resourceTable) upFrom(s slot) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		// No change makes a cycle. The steps are counted for tables that were edited by hand.
		for at, steps := s, t.last; at != 0 && steps > 0 && yield(at); steps-- {
			at = t.parent(at)
		}
	}
}

// isBelow reports whether a resource lies under another, at any depth.
func (t *resourceTable) isBelow(s, top slot) bool {
	for above := range t.upFrom(t.parent(s)) {
		if above == top {
			return true
		}
	}
	return false
}

// eachBelow visits all under a resource, each before its children, and reports whether visit let it finish.
func (t *resourceTable) eachBelow(top slot, visit func(slot) bool) bool {
	if t.rows.peek(top).value.childCount == 0 {
		return true
	}
	for child := range t.children.members(top) {
		if !visit(child) || !t.eachBelow(child, visit) {
			return false
		}
	}
	return true
}

// objectsFrom lists the objects of a resource and of all under it.
func (t *resourceTable) objectsFrom(top slot) []slot {
	objects := []slot{t.object(top)}
	t.eachBelow(top, func(s slot) bool {
		if !slices.Contains(objects, t.object(s)) {
			objects = append(objects, t.object(s))
		}
		return true
	})
	return objects
}

// ResourcesAbove lists a resource and then those above it.
func (m *Model) ResourcesAbove(resource ID) iter.Seq[*Resource] {
	return mapped(m.resources.upFrom(m.resources.find(resource)), m.resourceAt)
}

// ChildResources lists the resources directly under one.
func (m *Model) ChildResources(resource ID) iter.Seq[*Resource] {
	return mapped(m.resources.children.members(m.resources.find(resource)), m.resourceAt)
}

// Subtree lists a resource and all under it, each before its children.
func (m *Model) Subtree(resource ID) []*Resource {
	top := m.resources.find(resource)
	all := []*Resource{m.resourceAt(top)}
	m.resources.eachBelow(top, func(s slot) bool {
		all = append(all, m.resourceAt(s))
		return true
	})
	return all
}

// ResourceLevels counts the resources on the longest way from the top, through a resource, to a leaf.
func (m *Model) ResourceLevels(resource ID) (levels int) {
	t := &m.resources
	for range t.upFrom(t.find(resource)) {
		levels++
	}
	return levels + t.height(t.find(resource))
}

func (t *resourceTable) height(top slot) (levels int) {
	if t.rows.peek(top).value.childCount > 0 {
		for child := range t.children.members(top) {
			levels = max(levels, 1+t.height(child))
		}
	}
	return levels
}

// ObjectsFrom lists the objects of a resource and of all under it.
func (m *Model) ObjectsFrom(resource ID) []ID {
	return slices.Collect(mapped(slices.Values(m.resources.objectsFrom(m.resources.find(resource))), m.objects.id))
}

// Nests reports whether an organization puts resources of the inner object in those of the outer, directly or not.
func (m *Model) Nests(organization, outer, inner ID) bool {
	nestings, inside := m.resources.tenant(m.organizations.find(organization)).nestings, []slot{m.objects.find(outer)}
	for i := 0; i < len(inside); i++ {
		for objects := range nestings {
			if objects[0] == inside[i] && !slices.Contains(inside, objects[1]) {
				inside = append(inside, objects[1])
			}
		}
	}
	return slices.Contains(inside, m.objects.find(inner))
}

// CountShares counts the stored shares on so many levels from a resource up.
func (m *Model) CountShares(resource ID, levels int) (count int) {
	for above := range m.resources.upFrom(m.resources.find(resource)) {
		if levels == 0 {
			break
		}
		count, levels = count+len(m.resources.shares(above)), levels-1
	}
	return count
}
