package directory

import (
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// nesting is one of the three hierarchies: groups, organizations or objects.
type nesting struct {
	model             *access.Model
	kind              access.Kind
	parents, children func(access.ID) []access.ID
}

func groupNesting(m *access.Model) nesting {
	return nesting{
		m, access.KindGroup,
		func(id access.ID) (ids []access.ID) {
			for _, link := range m.LinksFrom(access.KindSubgroup, id) {
				ids = append(ids, link.To)
			}
			return ids
		},
		func(id access.ID) (ids []access.ID) {
			for link := range m.LinksTo(access.KindSubgroup, id) {
				ids = append(ids, link.From)
			}
			return ids
		},
	}
}

func organizationNesting(m *access.Model) nesting {
	return nesting{
		m, access.KindOrganization,
		func(id access.ID) []access.ID { return noneOrOne(m.Organization(id).ParentID) },
		func(id access.ID) []access.ID { return idsOf(slices.Collect(m.Subsidiaries(id))) },
	}
}

func objectNesting(m *access.Model) nesting {
	return nesting{
		m, access.KindObject,
		func(id access.ID) []access.ID { return noneOrOne(m.Object(id).ParentID) },
		func(id access.ID) []access.ID { return idsOf(slices.Collect(m.Children(id))) },
	}
}

func noneOrOne(id access.ID) []access.ID {
	if id.IsZero() {
		return nil
	}
	return []access.ID{id}
}

func idsOf[E access.Entity](entities []E) []access.ID {
	ids := make([]access.ID, len(entities))
	for i, entity := range entities {
		ids[i] = entity.Head().ID
	}
	return ids
}

// checkNesting leaves a failure to checkAllNesting when a later step may mend it.
func (tx *Tx) checkNesting(n nesting, field string, child, parent access.ID) error {
	err := n.check(field, child, parent)
	if err != nil && (tx.mendable || tx.undoing != nil) {
		tx.doubtsNesting = true
		return nil
	}
	return err
}

// checkAllNesting checks each place in a hierarchy that the changes have given to a record and that it still has.
func checkAllNesting(m *access.Model, changes []access.Change) error {
	for _, change := range changes {
		n, field := groupNesting(m), "subgroupIds"
		switch change.Record().Kind() {
		case access.KindSubgroup:
		case access.KindOrganization:
			n, field = organizationNesting(m), "parentId"
		case access.KindObject:
			n, field = objectNesting(m), "parentId"
		default:
			continue
		}
		child, _ := change.Record().Ends()
		if !m.Has(n.kind, child) {
			continue
		}
		for _, parent := range n.parents(child) {
			if err := n.check(field, child, parent); err != nil {
				return err
			}
		}
	}
	return nil
}

// check refuses to put child, which is zero for a new record, under parent when that makes a cycle or too many levels.
func (n nesting) check(field string, child, parent access.ID) error {
	if path := n.pathUp(parent, child, map[access.ID]bool{}); path != nil {
		var names []string
		for _, id := range append([]access.ID{child}, path...) {
			name, _ := n.model.KeyAndOwner(n.kind, id)
			names = append(names, name)
		}
		return access.Invalid(field, "That would make a cycle, each %s inside the next: %s.",
			n.kind.Noun(), strings.Join(names, " → "))
	}
	if levels(parent, n.parents, map[access.ID]int{})+
		levels(child, n.children, map[access.ID]int{}) > access.MaxNesting {
		return access.Errorf(access.LimitExceeded, "No %s can be nested more than %d levels deep.",
			n.kind.Noun(), access.MaxNesting).In(field)
	}
	return nil
}

func (n nesting) pathUp(from, to access.ID, seen map[access.ID]bool) []access.ID {
	if from == to {
		return []access.ID{to}
	}
	seen[from] = true
	for _, parent := range n.parents(from) {
		if !seen[parent] {
			if path := n.pathUp(parent, to, seen); path != nil {
				return append([]access.ID{from}, path...)
			}
		}
	}
	return nil
}

// levels counts the records on the longest way from one, itself included.
func levels(from access.ID, next func(access.ID) []access.ID, known map[access.ID]int) int {
	if known[from] == 0 {
		longest := 0
		known[from] = 1 // ends the walk round a cycle
		for _, id := range next(from) {
			longest = max(longest, levels(id, next, known))
		}
		known[from] = longest + 1
	}
	return known[from]
}
