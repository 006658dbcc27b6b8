package access

import (
	"slices"
	"strings"
)

// ResourceList is the resources of one object for which Decide says yes. The zero list is empty.
// Any number of goroutines may read it.
type ResourceList struct {
	access *ResourceAccess
	object slot
	// all is set when the answer is yes without any share. Otherwise grants tells the shares that make it so.
	all    bool
	grants func(share) bool
	// within, unless it is zero, is the resource that they must lie under.
	within slot
}

// Resources answers a question for each of its object's resources.
func (s Subject) Resources(question Question, now Instant) *ResourceList {
	question.Resource = nil
	t, unknown := s.resolve(question)
	if unknown != "" {
		return new(ResourceList)
	}
	asOwner := s.isOwner(question)
	reason := s.decide(t, asOwner, now)
	if !reason.Allowed() && reason != NoGrant {
		return new(ResourceList)
	}
	a := s.OnResources(now, asOwner)
	return &ResourceList{access: a, object: t.object, all: reason.Allowed(), grants: a.granting(t.object, t.bit)}
}

// Within keeps those that lie under a resource. Under nil there are none.
func (l ResourceList) Within(top *Resource) *ResourceList {
	if l.access == nil || top == nil || top.OrganizationID != l.access.user.OrganizationID() {
		return new(ResourceList)
	}
	l.within = l.table().find(top.ID)
	return &l
}

func (l *ResourceList) table() *resourceTable { return &l.access.user.m.resources }

// All reports whether the answer is yes for every resource, with or without shares.
func (l *ResourceList) All() bool { return l.all }

// eachRoot visits, each once, the topmost resources with a share that grants. It also calls visit, with zero, for each
// share that it passes over, so that visit can bound the work. It reports whether visit let it finish.
func (l *ResourceList) eachRoot(visit func(slot) bool) bool {
	for holder, resource := range l.access.sharedWith() {
		var first slot
		isRoot := l.access.anyShareOn(resource, func(s share) bool {
			first = s.holder
			return l.grants(s)
		}) && first == holder && !l.access.anyShare(l.table().parent(resource), l.grants)
		if !isRoot {
			resource = 0
		}
		if !visit(resource) {
			return false
		}
	}
	return true
}

// Roots lists by key the topmost resources, of any object, under which the answer is yes. There are none if All.
func (l *ResourceList) Roots() []*Resource {
	roots := []*Resource{}
	if l.access != nil && !l.all {
		l.eachRoot(func(root slot) bool {
			if root != 0 {
				roots = append(roots, l.access.user.m.resourceAt(root))
			}
			return true
		})
	}
	slices.SortFunc(roots, func(a, b *Resource) int {
		if a.ResourceKey == b.ResourceKey {
			return a.ID.Compare(b.ID)
		}
		return strings.Compare(a.ResourceKey, b.ResourceKey)
	})
	return roots
}

func (l *ResourceList) contains(resource slot) bool {
	return (l.within == 0 || l.table().isBelow(resource, l.within)) && (l.all || l.access.anyShare(resource, l.grants))
}

// eachTop is eachRoot, narrowed by within. That resource is not included itself.
// It does not serve for a list of all that is not narrowed.
func (l *ResourceList) eachTop(visit func(top slot, included bool) bool) bool {
	if l.within != 0 && (l.all || l.access.anyShare(l.within, l.grants)) {
		return visit(l.within, false)
	}
	return l.eachRoot(func(root slot) bool {
		if root != 0 && l.within != 0 && !l.table().isBelow(root, l.within) {
			root = 0
		}
		return visit(root, true)
	})
}

// Count gives the length of the list.
func (l *ResourceList) Count() (count int) {
	if l.access == nil {
		return 0
	}
	t := l.table()
	add := func(resource slot) bool {
		if t.object(resource) == l.object {
			count++
		}
		return true
	}
	if l.all && l.within == 0 {
		t.from(l.access.user.account().organization, textAfter(l.object, ""))(add)
		return count
	}
	l.eachTop(func(top slot, included bool) bool {
		return top == 0 || (!included || add(top)) && t.eachBelow(top, add)
	})
	return count
}
