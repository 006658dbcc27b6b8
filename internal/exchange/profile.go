package exchange

import (
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A profile sums up the cells of each column below a header. Headings alone cannot tell a matrix from a list.
type profile []columnProfile

type columnProfile struct {
	counts [textCell + 1]int
	// samples are the first distinct cells.
	samples []string
}

const maxSamples = 50

func (p profile) at(position int) *columnProfile {
	if position < len(p) {
		return &p[position]
	}
	return &columnProfile{}
}

func (c *columnProfile) answers() int {
	return c.counts[noCell] + c.counts[markCell] + c.counts[yesCell]
}
func (c *columnProfile) values() int { return c.answers() + c.counts[levelCell] }
func (c *columnProfile) filled() int { return c.values() + c.counts[textCell] }

// only reports whether the column has cells, and all are of one kind.
func (c *columnProfile) only(kind cellKind) bool {
	return c.counts[kind] > 0 && c.counts[kind] == c.filled()
}

// onlyAnswers is true for an empty column too.
func (c *columnProfile) onlyAnswers() bool { return c.answers() == c.filled() }

// holdsValues allows for cells that will be reported as unreadable.
func (c *columnProfile) holdsValues() bool { return c.values() > 0 && c.values() >= c.counts[textCell] }

// holdsLevels is not misled by a column that says Full, All or Admin.
func (c *columnProfile) holdsLevels() bool {
	return c.holdsValues() && slices.ContainsFunc(c.samples, func(cell string) bool {
		_, permissions := cellKindOf(cell)
		return (slices.Contains(permissions, "read") || slices.Contains(permissions, "write")) &&
			alphanumeric(cell) != "full" && alphanumeric(cell) != "all"
	})
}

// cellKinds remembers the kinds of the first cells that it is asked about. A matrix has few distinct ones.
type cellKinds map[string]cellKind

func (known cellKinds) of(cell string) cellKind {
	if cell == "" {
		return blankCell
	}
	kind, found := known[cell]
	if !found {
		kind, _ = cellKindOf(cell)
		if len(known) < 10_000 && len(cell) <= maxLevelLength {
			known[strings.Clone(cell)] = kind
		}
	}
	return kind
}

// profileOf leaves errors and limits for the reading proper to report.
func (rd *reader) profileOf(rows sheet.Rows, headerRow, width int) profile {
	p, known := rd.profiles[[2]int{headerRow, width}]
	if known {
		return p
	}
	kinds, cost := cellKinds{}, 0
	for row, err := range bodyOf(rows, headerRow, func(sheet.Row) {}) {
		cost += costOf(row)
		if cost > rd.limits.rows || rd.ctx.Err() != nil {
			break
		}
		if err != nil {
			continue
		}
		p = append(p, make(profile, max(len(row.Cells)-len(p), 0))...)
		for i, cell := range row.Cells {
			if cell == "" {
				continue
			}
			c := &p[i]
			// Telling text from a level is the costly part, and by now the column is text whatever follows.
			if c.counts[textCell] > 1000 && c.values() < 10 {
				c.counts[textCell]++
				continue
			}
			c.counts[kinds.of(cell)]++
			if len(c.samples) < maxSamples && len(cell) <= 4*maxLevelLength && !slices.Contains(c.samples, cell) {
				c.samples = append(c.samples, strings.Clone(cell))
			}
		}
	}
	rd.profiles[[2]int{headerRow, width}] = p
	return p
}

// fraction is the proportion of the texts that pass a test.
func fraction(texts []string, test func(string) bool) float64 {
	passed := 0
	for _, text := range texts {
		if test(text) {
			passed++
		}
	}
	return float64(passed) / float64(max(len(texts), 1))
}
