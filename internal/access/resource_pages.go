package access

import (
	"container/heap"
	"slices"
)

// Page lists by key up to limit resources that follow a key.
//
// A scan of the keys in order is quick for a user who has many of the resources, and a walk down from the shares for
// one who has few. The two take turns and the first to finish has the answer, so a page costs little more than the
// better way does.
func (l *ResourceList) Page(after string, limit int) []*Resource {
	page := []*Resource{}
	if l.access == nil || limit <= 0 {
		return page
	}
	start := textAfter(l.object, after)
	s := &pageSearch{list: l, table: l.table(), limit: limit, scanFrom: start, floor: start}
	// The scan gets a head start, for as long as it finds things. That finishes a list of all.
	for found := -1; found < len(s.scanned) && !s.scanIsDone; {
		found = len(s.scanned)
		s.scan(scanTurn)
	}
	texts := s.walk()
	if s.scanIsDone {
		texts = s.scanned
	}
	for _, text := range texts {
		_, resource, _ := resourceText(text).parts()
		page = append(page, l.access.user.m.resourceAt(resource))
	}
	return page
}

// The steps in a turn. One of the walk is much the cheaper.
const scanTurn, walkTurn = 16, 128

// pageSearch works on resourceTexts, which are ordered as the keys of one object are.
type pageSearch struct {
	list  *ResourceList
	table *resourceTable
	limit int

	scanFrom   string
	scanned    []string
	scanIsDone bool

	// walked holds the lowest so far from floor on. Unless ceiling is empty, there are enough up to that.
	walked         []string
	floor, ceiling string
	pending        containerHeap
	steps          int
}

func (s *pageSearch) scan(steps int) {
	l := s.list
	s.scanIsDone = true
	for resource := range s.table.from(l.access.user.account().organization, s.scanFrom) {
		if l.contains(resource) {
			s.scanned = append(s.scanned, s.table.rows.peek(resource).key)
		}
		steps--
		if len(s.scanned) == s.limit {
			return
		}
		if steps == 0 {
			s.scanFrom, s.scanIsDone = textAfter(l.object, s.table.key(resource)), false
			return
		}
	}
}

// walk opens the containers in the order of their lowest keys. It gives up when the scan is done.
func (s *pageSearch) walk() []string {
	if s.scanIsDone || !s.list.eachTop(s.visit) {
		return nil
	}
	s.trim()
	// Nothing lies before the lowest key of the tops, so the scan can skip to that.
	if len(s.pending) > 0 && (len(s.walked) == 0 || s.pending[0].low < s.walked[0]) {
		s.scanFrom = max(s.scanFrom, s.pending[0].low)
	}
	for len(s.pending) > 0 && (s.ceiling == "" || s.pending[0].low < s.ceiling) {
		for child := range s.table.children.members(heap.Pop(&s.pending).(container).resource) {
			if !s.visit(child, true) {
				return nil
			}
		}
	}
	s.trim()
	return s.walked
}

// visit notes a resource, unless it is zero, and reports whether the walk goes on.
func (s *pageSearch) visit(resource slot, included bool) bool {
	if resource != 0 {
		stored := s.table.rows.peek(resource)
		if included && stored.space.objectType == s.list.object && stored.key >= s.floor &&
			(s.ceiling == "" || stored.key < s.ceiling) {
			s.walked = append(s.walked, stored.key)
			if len(s.walked) >= 2*s.limit {
				s.trim()
			}
		}
		if stored.value.childCount > 0 {
			if below, found := s.table.spans.get(resource, s.list.object); found && below.high >= s.floor {
				heap.Push(&s.pending, container{resource, below.low})
			}
		}
	}
	s.steps++
	if s.steps%walkTurn == 0 {
		s.scan(scanTurn)
	}
	return !s.scanIsDone
}

func (s *pageSearch) trim() {
	slices.Sort(s.walked)
	if len(s.walked) >= s.limit {
		s.walked, s.ceiling = s.walked[:s.limit], s.walked[s.limit-1]
	}
}

type container struct {
	resource slot
	low      string
}

// containerHeap implements heap.Interface.
type containerHeap []container

func (h *containerHeap) Len() int           { return len(*h) }
func (h *containerHeap) Less(i, j int) bool { return (*h)[i].low < (*h)[j].low }
func (h *containerHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *containerHeap) Push(item any)      { *h = append(*h, item.(container)) }

func (h *containerHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
