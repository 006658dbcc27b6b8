package db

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
)

type anyListing interface {
	rowsStatement(*query, Request) string
	countsStatement(*query, Request) string
}

// tableLoop matches a step of SQLite's plan that reads a stored table, with the first column that it looks up.
var tableLoop = regexp.MustCompile(`^(?:SEARCH|SCAN) ([a-z]) USING [^(]*(?:\((\w+))?|^SCAN ([a-km-z])$`)

func loopsOf(t *testing.T, store *Store, statement string, q *query) (loops []string) {
	t.Helper()
	steps, err := selectAll[struct {
		ID, Parent, Notused int
		Detail              string
	}](t.Context(), store.Reader, "EXPLAIN QUERY PLAN "+statement, q.args...)
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range steps {
		if match := tableLoop.FindStringSubmatch(step.Detail); match != nil {
			loops = append(loops, match[1]+match[3]+"."+match[2])
		}
	}
	return loops
}

func TestSQLiteReadsRelationsFromTheirParents(t *testing.T) {
	store, err := Open(t.Context(), filepath.Join(t.TempDir(), "rolegraph.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	ids := []access.ID{{1}, {2}}
	for _, c := range []struct {
		listing anyListing
		filter  Filter
		lookups string
	}{
		{listing: By[access.User]("ID"), lookups: "o.id"},
		{listing: By[access.Organization]("ParentID"), lookups: "o.parent_id"},
		{listing: By[access.User]("OrganizationID"), lookups: "o.organization_id"},
		{listing: By[access.Object]("ObjectTypeID"), lookups: "o.object_type_id"},
		{listing: By[access.Object]("ParentID"), lookups: "o.parent_id"},
		{listing: Targets[access.Role](access.KindUserRole), lookups: "l.user_id o.id"},
		{listing: Sources[access.User](access.KindUserRole), lookups: "l.role_id o.id"},
		{listing: Sources[access.User](access.KindMembership), lookups: "l.group_id o.id"},
		{listing: Targets[access.Role](access.KindGroupRole), lookups: "l.group_id o.id"},
		{listing: Sources[access.Group](access.KindGroupRole), lookups: "l.role_id o.id"},
		{listing: Targets[access.Group](access.KindSubgroup), lookups: "l.subgroup_id o.id"},
		{listing: Sources[access.Group](access.KindSubgroup), lookups: "l.group_id o.id"},
		{listing: Targets[access.Role](access.KindGrantableRole), lookups: "l.role_id o.id"},
		{listing: LinksFrom(access.KindEntry), filter: Filter{ObjectTypeID: access.ID{3}}, lookups: "l.role_id o.id"},
		{listing: LinksTo(access.KindEntry), lookups: "l.object_id o.id"},
		{listing: LinksFrom(access.KindOverride), lookups: "l.user_id o.id"},
		{listing: UsableIn[access.Role](), lookups: "p.id o.organization_id"},
		{listing: UsableIn[access.Group](), lookups: "p.id o.organization_id"},
		{listing: Memberships(), lookups: "m.user_id r.user_id u.id g.role_id g.group_kind o.id"},
	} {
		allowed := strings.Fields(c.lookups)
		for _, scope := range []Scope{{Everything: true}, {Organizations: ids[:1]}, {Organizations: ids}} {
			for _, request := range []Request{{Parents: ids}, {Parents: ids, PerParent: 50}, {Parents: ids[:1]}, {Parents: ids[:1], PerParent: 50}} {
				request.Scope, request.Filter, request.Total = scope, c.filter, 1000
				for _, build := range []func(*query, Request) string{c.listing.rowsStatement, c.listing.countsStatement} {
					q := store.query()
					statement := build(q, request)
					loops := loopsOf(t, store, statement, q)
					if len(loops) == 0 || loops[0] != allowed[0] || slices.ContainsFunc(loops, func(loop string) bool { return !slices.Contains(allowed, loop) }) {
						t.Errorf("looks up %v, want %v:%s", loops, allowed, statement[strings.Index(statement, " FROM "):])
					}
				}
			}
		}
	}
}
