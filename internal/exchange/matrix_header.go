package exchange

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file finds the rows of a matrix: its headings, the groups above them, and its body without totals and legend.

// sampledRows is how many rows are examined to recognise a matrix.
const sampledRows = maxTitleRows + 100

// matrixHeader finds the row of headings by the cells below it, since the headings can be any words. upper is the row
// of group headings above it, if there is one.
func matrixHeader(sample []sheet.Row) (top, upper sheet.Row, found bool) {
	kinds := cellKinds{}
	columns := valueColumns(sample, kinds)
	for i, row := range sample {
		var counts columnProfile
		var filled []int
		for _, position := range columns {
			if cell := cellAt(row, position); cell != "" {
				counts.counts[kinds.of(cell)]++
				filled = append(filled, position)
			}
		}
		// A row of permissions such as "Read, Write" is a heading when the row above it only groups them.
		headed := func(positions []int) int { return len(uniqueHeadings(top, positions)) }
		isBody := counts.answers() > 0 && 2*headed(columns) > len(columns) || headed(filled) == len(filled) ||
			upper.Cells != nil && len(top.Cells) > slices.Max(append(filled, 0))
		switch {
		case filled == nil || isRemark(row):
		case top.Cells != nil && (counts.holdsValues() ||
			slices.ContainsFunc(filled, func(i int) bool { return isPartial(cellAt(row, i)) })) && isBody:
			return top, upper, true
		case i >= maxTitleRows:
			return top, upper, false
		case top.Number == row.Number-1:
			top, upper = row, top
		default:
			top, upper = row, sheet.Row{}
		}
	}
	return top, upper, false
}

func uniqueHeadings(row sheet.Row, positions []int) map[string]bool {
	headings := map[string]bool{}
	for _, position := range positions {
		if cell := cellAt(row, position); cell != "" {
			headings[cell] = true
		}
	}
	return headings
}

// valueColumns are those that hold mostly marks or levels, from the first such cell on.
func valueColumns(sample []sheet.Row, kinds cellKinds) (positions []int) {
	var p profile
	used := map[int]bool{}
	for row, err := range bodyOf(rowsOf(sample), 0, func(sheet.Row) {}) {
		if err != nil {
			continue
		}
		p = append(p, make(profile, max(len(row.Cells)-len(p), 0))...)
		for i, cell := range row.Cells {
			used[i] = used[i] || cell != ""
			if kind := kinds.of(cell); kind != textCell || p[i].values() > 0 {
				p[i].counts[kind]++
			}
		}
	}
	// What follows an empty column may be a legend.
	for i := 1; i < len(p) && (positions == nil || used[i]); i++ {
		if p[i].holdsValues() {
			positions = append(positions, i)
		}
	}
	return positions
}

func rowsOf(sample []sheet.Row) sheet.Rows {
	return func(yield func(sheet.Row, error) bool) {
		for _, row := range sample {
			if !yield(row, nil) {
				return
			}
		}
	}
}

var (
	legendTitle = regexp.MustCompile(`(?i)^(legend[ae]?|légende|leyenda|key|图例)\s*(:|$)`)
	// footnote is a row such as "X = has access" or "* own records only".
	footnote = regexp.MustCompile(
		`(?i)^(\S{1,5} *= *\S|\* *\pL|(notes?|legend[ae]?|key) *:|(approved|prepared|reviewed|signed) by\b)`)
	totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|count|sum|totaal|summe|合计)\b`)
)

// bodyOf gives the rows below a header. It hands totals, footnotes and a legend to skip.
func bodyOf(rows sheet.Rows, headerRow int, skip func(sheet.Row)) sheet.Rows {
	return func(yield func(sheet.Row, error) bool) {
		last, inLegend, hasMarks := headerRow, false, false
		for row, err := range rows {
			if err == nil && row.Number <= headerRow {
				continue
			}
			if err == nil {
				first := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
				label, rest := row.Cells[first], row.Cells[first+1:]
				inLegend = inLegend ||
					last > headerRow && row.Number > last+1 && len(rest) == 0 && legendTitle.MatchString(label)
				last = row.Number
				if inLegend || len(rest) == 0 && footnote.MatchString(label) ||
					len(label) < 20 && totalLabel.MatchString(label) && areTotals(rest, hasMarks) {
					skip(row)
					continue
				}
				hasMarks = hasMarks || slices.ContainsFunc(rest, isMark)
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

// areTotals wants marks above or a number above 1,
// since among ones and zeros the row may well be a report called Totals.
func areTotals(cells []string, belowMarks bool) bool {
	digits := strings.Join(cells, " ")
	return strings.Trim(digits, "0123456789 ") == "" && slices.ContainsFunc(cells, func(cell string) bool {
		return len(cell) > 1 || cell > "1" || belowMarks && cell != ""
	})
}
