package access

import (
	"math"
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

// walk visits the list in no order, by going down from the shares. It gives up after so many steps.
func (l *ResourceList) walk(steps int, visit func(slot)) (finished bool) {
	t := l.table()
	step := func(s slot) bool {
		if s != 0 && t.object(s) == l.object {
			visit(s)
		}
		steps--
		return steps > 0
	}
	switch {
	case l.within != 0 && (l.all || l.access.anyShare(l.within, l.grants)):
		return t.eachBelow(l.within, step)
	case l.all:
		for s := range t.following(l.access.user.account().organization, l.object, "") {
			if !step(s) {
				return false
			}
		}
		return true
	}
	return l.eachRoot(func(root slot) bool {
		if root == 0 || l.within != 0 && !t.isBelow(root, l.within) {
			return step(0)
		}
		return step(root) && t.eachBelow(root, step)
	})
}

// Count gives the length of the list.
func (l *ResourceList) Count() (count int) {
	if l.access != nil {
		l.walk(math.MaxInt, func(slot) { count++ })
	}
	return count
}

// Page lists by key up to limit resources that follow a key.
//
// Going through the keys in order is quick for a user who has many of the resources, and going down from the shares for
// one who has few. They take turns, with ever more steps, so a page costs a few times what the better way does.
func (l *ResourceList) Page(after string, limit int) []*Resource {
	page := []*Resource{}
	if l.access == nil || limit <= 0 {
		return page
	}
	var found []slot
	for steps, finished := 4*limit, false; !finished; steps *= 4 {
		found, after, finished = l.scan(found, after, limit, steps)
		if !finished {
			var rest []slot
			// A step of the walk is much the cheaper.
			rest, finished = l.lowest(after, limit-len(found), 4*steps)
			found = append(found, rest...)
		}
	}
	for _, s := range found {
		page = append(page, l.access.user.m.resourceAt(s))
	}
	return page
}

// scan tests so many of the keys that follow one, until found has limit items. It returns the last key that it tested.
// When an eighth of the steps find nothing, the rest are unlikely to fill the page, and it stops there.
func (l *ResourceList) scan(found []slot, after string, limit, steps int) (_ []slot, last string, finished bool) {
	t, earlier, afterEighth := l.table(), len(found), steps-steps/8
	for s := range t.following(l.access.user.account().organization, l.object, after) {
		if (l.within == 0 || t.isBelow(s, l.within)) && (l.all || l.access.anyShare(s, l.grants)) {
			found = append(found, s)
		}
		steps--
		if len(found) == limit || steps == 0 || steps == afterEighth && len(found) == earlier {
			return found, t.key(s), len(found) == limit
		}
	}
	return found, "", true
}

// lowest finds by a walk the first resources that follow a key, or none if the steps do not suffice.
func (l *ResourceList) lowest(after string, limit, steps int) (found []slot, finished bool) {
	t := l.table()
	// The texts of one object's resources are ordered as their keys are.
	floor, ceiling := slotText(l.object)+after+"\x01", ""
	var texts []string
	trim := func() {
		slices.Sort(texts)
		texts = texts[:min(len(texts), limit)]
	}
	finished = l.walk(steps, func(s slot) {
		if text := t.rows.peek(s).key; text >= floor && (ceiling == "" || text < ceiling) {
			texts = append(texts, text)
			if len(texts) > 2*limit {
				trim()
				ceiling = texts[limit-1]
			}
		}
	})
	if !finished {
		return nil, false
	}
	trim()
	for _, text := range texts {
		_, s, _ := resourceText(text).parts()
		found = append(found, s)
	}
	return found, true
}
