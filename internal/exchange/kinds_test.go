package exchange

import (
	"slices"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// A kind without a table would be missing from every export.
func TestEveryKindHasOneTable(t *testing.T) {
	for _, kind := range access.EntityKinds {
		tables := slices.DeleteFunc(slices.Clone(ownLayouts), func(l *layout) bool { return l.kind != kind })
		if len(tables) != 1 {
			t.Errorf("the kind %s has %d layouts in ownLayouts, want 1", kind, len(tables))
			continue
		}
		if slices.Contains(directory.PagedKinds, kind) {
			same(t, "the page that guards "+string(kind), directory.PageOf(kind), tables[0].page)
		}
	}
	for _, shape := range access.LinkShapes {
		tables := slices.DeleteFunc(append(slices.Concat(linkTables, shareLinks), grantableLinks), func(links *linkTable) bool { return links.kind != shape.Kind })
		if len(tables) != 1 {
			t.Errorf("the kind %s has %d entries in linkTables, want 1", shape.Kind, len(tables))
			continue
		}
		l := tables[0].layout
		if !slices.Contains(countedLayouts, l) {
			t.Errorf("the table %s is not in ownLayouts", l.name)
		}
		same(t, "whether "+l.name+" holds grants", shape.Grants, l.grants())
		same(t, "whether "+l.name+" has an expiry", shape.Expires, slices.Contains(l.exported(), colExpiresAt))
	}
}
