package sheet

import (
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A merge is one cell that spans several rows or columns. Only its top left stores the value.
// GetMergeCells is not used, as it builds the whole grid of the sheet in memory.
type merge struct {
	column, lastColumn, top, bottom int
	value                           string
}

// mergeOf reads a range such as B2:B5.
func mergeOf(cells string) (span merge, ok bool) {
	first, last, _ := strings.Cut(cells, ":")
	left, top, topErr := excelize.CellNameToCoordinates(first)
	right, bottom, bottomErr := excelize.CellNameToCoordinates(last)
	return merge{column: left - 1, lastColumn: right - 1, top: top, bottom: bottom}, topErr == nil &&
		bottomErr == nil && bottom >= top
}

// mergeTracker tracks the merged cells through one walk of the rows.
type mergeTracker struct {
	waiting []merge
	open    map[int]merge
	// spans are those of the row that was filled last.
	spans []Span
}

func newMergeTracker(spans []merge) *mergeTracker {
	slices.SortFunc(spans, func(a, b merge) int { return a.top - b.top })
	return &mergeTracker{waiting: spans, open: map[int]merge{}}
}

// fill repeats a merged cell in each row that it spans and that is not blank.
func (m *mergeTracker) fill(row int, cells []string) []string {
	for ; len(m.waiting) > 0 && m.waiting[0].top <= row; m.waiting = m.waiting[1:] {
		if next := m.waiting[0]; next.column < len(cells) && cells[next.column] != "" {
			next.value = cells[next.column]
			m.open[next.column] = next
		}
	}
	if len(cells) == 0 {
		return nil
	}
	m.spans = nil
	for column, span := range m.open {
		if span.bottom < row {
			delete(m.open, column)
			continue
		}
		for len(cells) <= column {
			cells = append(cells, "")
		}
		cells[column] = span.value
		if span.lastColumn > column {
			m.spans = append(m.spans, Span{column, span.lastColumn})
		}
	}
	slices.SortFunc(m.spans, func(a, b Span) int { return a.First - b.First })
	return cells
}
