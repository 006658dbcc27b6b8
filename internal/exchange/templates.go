package exchange

import (
	"slices"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A Table is one of our own tables, for those who fill in a template or choose columns.
type Table struct {
	Name string
	// RequiredColumns and OptionalColumns are all that import reads.
	RequiredColumns, OptionalColumns []string
	// Template is a CSV file with only the header.
	Template string
}

// Tables lists our own tables.
func Tables() (tables []Table) {
	for _, l := range ownLayouts {
		// The other columns that only import reads are for other systems' files,
		// and under allowed an empty cell would take access away.
		lists := slices.DeleteFunc(slices.Clone(l.importOnly), func(c column) bool {
			return c != colRoles && c != colGroups
		})
		template := new(sheet.Writer).Line(headingsOf(slices.Concat(l.required, lists, l.optional)))
		tables = append(tables,
			Table{l.name, headingsOf(l.required), headingsOf(slices.Concat(l.optional, l.importOnly)), template})
	}
	return tables
}
