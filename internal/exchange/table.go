package exchange

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A table holds the cells of the columns that are read, in one string,
// so that millions of rows cost little more than their text.
type table struct {
	layout *layout
	file   string
	// columns are in the order of each row's cells, and headings are what the file calls them.
	// One of limitingColumns can come twice.
	columns  []column
	headings []string

	// implies lists the columns whose records the format cannot declare, and which are therefore created when missing.
	implies []column
	// combines makes rows about one pair add up, where otherwise they would have to agree.
	combines bool
	// own is set for a table that was written for Rolegraph. Only that can mean the built-in accounts.
	own bool
	// syntax says which words in a cell of permissions are levels, and not the keys of actions.
	syntax permissionSyntax
	// matrix is set when the rows are one side of a matrix.
	matrix *matrix
	dates  map[int]*sheet.Dates

	// MaxBytes keeps offsets and row numbers far below 2³¹.
	text    strings.Builder
	ends    []int32
	numbers []int32
}

func (t *table) add(number int, cells ...string) {
	t.numbers = append(t.numbers, int32(number))
	for _, cell := range cells {
		t.text.WriteString(cell)
		t.ends = append(t.ends, int32(t.text.Len()))
	}
}

func (t *table) has(c column) bool { return slices.Contains(t.columns, c) }

func (t *table) heading(c column) string {
	if i := slices.Index(t.columns, c); i >= 0 {
		return t.headings[i]
	}
	return ""
}

func (t *table) rows(yield func(row) bool) {
	for i := range t.numbers {
		if !yield(row{t, i}) {
			return
		}
	}
}

// datesAt returns the reader for a column of dates, which has seen all of them.
func (t *table) datesAt(i int) *sheet.Dates {
	if t.dates[i] == nil {
		if t.dates == nil {
			t.dates = map[int]*sheet.Dates{}
		}
		t.dates[i] = &sheet.Dates{}
		for r := range t.rows {
			t.dates[i].Observe(r.cellAt(i))
		}
	}
	return t.dates[i]
}

type row struct {
	table *table
	index int
}

func (r row) compare(other row) int {
	return cmp.Or(strings.Compare(r.table.file, other.table.file), r.number()-other.number())
}

func (r row) number() int { return int(r.table.numbers[r.index]) }

// at is where a problem with a cell is reported, or with the whole row when the table has no such column.
func (r row) at(c column) place { return place{r.table.file, r.number(), r.table.heading(c)} }

func (r row) placeAt(i int) place { return place{r.table.file, r.number(), r.table.headings[i]} }

// cell is the cell as the file has it, or empty when the table has no such column.
func (r row) cell(c column) string {
	for _, cell := range r.filled(c) {
		return cell
	}
	return ""
}

// filled gives the cells of a column that are not empty, each with its index.
func (r row) filled(c column) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i, other := range r.table.columns {
			if other == c && r.cellAt(i) != "" && !yield(i, r.cellAt(i)) {
				return
			}
		}
	}
}

func (r row) cellAt(i int) string {
	t := r.table
	i += r.index * len(t.columns)
	var start int32
	if i > 0 {
		start = t.ends[i-1]
	}
	return t.text.String()[start:t.ends[i]]
}

// text is what a cell means: unescaped, and empty for the cell that clears a value.
func (r row) text(c column) string { return textOf(r.cell(c)) }

func textOf(cell string) string {
	if cell == sheet.None {
		return ""
	}
	return sheet.Unescape(cell)
}
