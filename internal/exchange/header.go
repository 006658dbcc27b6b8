package exchange

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A meaning is the column that a heading names. Of two headings for one column, the lower rank is read.
type meaning struct {
	column column
	rank   int
}

const (
	chosenRank  = -1
	renamedRank = 1000
	looseRank   = 2000
)

// vocabularies holds the meaning of each plain heading in each layout.
var vocabularies = sync.OnceValue(func() map[*layout]map[string]meaning {
	all := map[*layout]map[string]meaning{}
	for _, l := range layouts {
		words := map[string]meaning{}
		for _, c := range slices.Concat(l.exported(), l.importOnly) {
			for rank, heading := range strings.Fields(normalizeHeading(string(c)) + " " + synonyms[c]) {
				words[heading] = meaning{c, rank}
			}
			for rank, heading := range strings.Fields(looseHeadings[c]) {
				if l.grants() {
					words[heading] = meaning{c, looseRank + rank}
				}
			}
		}
		for rank, heading := range slices.Sorted(maps.Keys(l.renamed)) {
			words[heading] = meaning{l.renamed[heading], renamedRank + rank}
		}
		all[l] = words
	}
	return all
})

func isKnownHeading(word string) bool {
	return slices.ContainsFunc(layouts, func(l *layout) bool { return vocabularies()[l][word].column != "" })
}

// headingPrefix is the start of a dotted heading that says nothing. That of manager.email does.
var headingPrefix = regexp.MustCompile(`(?i)^((user|profile|name|attributes|properties|fields|data)\.)+`)

// wordOf is the form of a heading in which it is looked up.
func wordOf(heading string) string {
	word := normalizeHeading(heading)
	if strings.Contains(heading, ".") && !isKnownHeading(word) {
		word = normalizeHeading(headingPrefix.ReplaceAllString(heading, ""))
	}
	// "Delete (own only)" is less than delete, and "Enabled (MFA)" is about something else.
	if _, note, _ := strings.Cut(heading, "("); flagOfVerb[word] != "" &&
		narrowingHeadings.MatchString(phraseOf(heading)) ||
		note != "" && restrictionOf(word, usersLayout) > unrelated && changesMeaning(note) {
		return alphanumeric(heading)
	}
	return word
}

var zeroIsYes = regexp.MustCompile(`(?i)0 *[=:] *(yes|true)`)

func changesMeaning(note string) bool {
	phrase := strings.ReplaceAll(phraseOf(note), "read only", "")
	return narrowingHeadings.MatchString(phrase) || otherSubjects.MatchString(phrase) || zeroIsYes.MatchString(note)
}

// A heading is a cell of a header.
type heading struct {
	text, word string
	// chosen is set when the word is the caller's, which is empty to skip the column.
	chosen bool
}

func (h heading) skipped() bool { return h.chosen && h.word == "" }

// A header is a row read as the headings of one layout.
type header struct {
	layout   *layout
	row      int
	headings []heading
	// positions says which cell holds each column, and more which others are read too.
	positions map[column]int
	more      map[int]column
	// tiedLayout is a layout that fits just as well.
	tiedLayout *layout
}

func (h *header) has(c column) bool {
	_, found := h.positions[c]
	return found
}

// of is the heading of a column, or an empty one.
func (h *header) of(c column) heading {
	if !h.has(c) {
		return heading{}
	}
	return h.headings[h.positions[c]]
}

func (h *header) meaningAt(position int) meaning {
	m := vocabularies()[h.layout][h.headings[position].word]
	if h.headings[position].chosen {
		m.rank = chosenRank
	}
	return m
}

// columnAt is empty for a cell that is not read.
func (h *header) columnAt(position int) column {
	if c := h.meaningAt(position).column; h.has(c) && h.positions[c] == position {
		return c
	}
	return h.more[position]
}

func (h *header) keyedByEmail() bool {
	return h.layout == usersLayout && h.has(colEmail) && h.positions[colUser] == h.positions[colEmail]
}

// countRead counts the headings that are read and pass a test.
func (h *header) countRead(test func(position int) bool) (count int) {
	for c, position := range h.positions {
		if test(position) && (c != colUser || !h.keyedByEmail()) {
			count++
		}
	}
	for position := range h.more {
		if test(position) {
			count++
		}
	}
	return count
}

func (h *header) understood() int { return h.countRead(func(int) bool { return true }) }

func (h *header) compare(other *header) int {
	chosen := func(h *header) int { return h.countRead(func(i int) bool { return h.headings[i].chosen }) }
	return cmp.Or(chosen(h)-chosen(other), h.understood()-other.understood(), h.layout.weight()-other.layout.weight())
}

// weight decides between layouts that explain as many headings. Those of resources must explain more,
// or they would take over files that have always been read as another table.
func (l *layout) weight() int {
	if l.namesResources() {
		return len(l.required) - len(sharesLayout.required)
	}
	return len(l.required)
}

// isOwn reports whether the table was written for Rolegraph:
// with our names for the columns as export spells them, or with all that it writes.
func (h *header) isOwn() bool {
	spelled, named := 0, 0
	always := slices.DeleteFunc(h.layout.exported(), func(c column) bool { return slices.Contains(laterColumns, c) })
	for i, heading := range h.headings {
		if c := h.columnAt(i); !heading.chosen && c != "" {
			if heading.text == string(c) ||
				c == colActions && (heading.text == "action" || heading.text == "permission") {
				spelled++
			}
			if heading.word == normalizeHeading(string(c)) && slices.Contains(always, c) {
				named++
			}
		}
	}
	return !h.keyedByEmail() && (spelled == len(h.headings) || named == len(always))
}

// saysWhatIsAllowed is about a table of entries or overrides.
func (h *header) saysWhatIsAllowed() bool {
	return h.has(colActions) || h.has(colRemoved) || slices.ContainsFunc(flagColumns, h.has) ||
		slices.ContainsFunc(h.headings, func(heading heading) bool {
			return !heading.chosen && namesPermission(heading.text)
		})
}

// fit reads headings as those of a layout. It is nil when they lack what the layout needs.
func fit(l *layout, row int, headings []heading) *header {
	h := &header{layout: l, row: row, headings: headings, positions: map[column]int{}, more: map[int]column{}}
	for i := range headings {
		m := h.meaningAt(i)
		if m.column == "" {
			continue
		}
		other, taken := h.positions[m.column]
		if !taken || m.rank < h.meaningAt(other).rank {
			h.positions[m.column], i = i, other
		}
		if taken && slices.Contains(limitingColumns, m.column) && l != objectsLayout {
			h.more[i] = m.column
		}
	}
	if l == usersLayout && !h.has(colUser) && h.has(colEmail) {
		h.positions[colUser] = h.positions[colEmail]
	}
	if slices.ContainsFunc(l.required, func(c column) bool { return !h.has(c) }) {
		return nil
	}
	// In "Resource, Resource key" both are about an object.
	if l.namesResources() && h.of(colObject).word == "resource" ||
		l == sharesLayout && !h.has(colUser) && !h.has(colGroup) {
		return nil
	}
	// "User, Name, Application" is a list of users, with or without a Level.
	if l.grants() && h.meaningAt(h.positions[colObject]).rank >= looseRank &&
		(!h.saysWhatIsAllowed() || l == overridesLayout && h.of(colActions).word == "level") {
		return nil
	}
	return h
}

// recognise returns the layout that explains most of a row's cells, or nil.
func recognise(row int, headings []heading) (best *header) {
	for _, l := range layouts {
		switch h := fit(l, row, headings); {
		case h == nil:
		case best == nil || h.compare(best) > 0:
			best = h
		case h.compare(best) == 0:
			best.tiedLayout = l
		}
	}
	return best
}

// maxTitleRows is how far down a header is looked for.
const maxTitleRows = 20

// findHeader picks the reading and the row that explain most.
func findHeader(readings []sheet.Rows, choices sheetChoices) (best *header, bestRows sheet.Rows) {
	for _, rows := range readings {
		if h := headerIn(rows, choices); h != nil && (best == nil || h.compare(best) > 0) {
			best, bestRows = h, rows
		}
		if best != nil && best.certain() {
			break
		}
	}
	return best, bestRows
}

func (h *header) complete() bool {
	left := len(h.headings) - h.understood()
	for _, heading := range h.headings {
		if heading.skipped() {
			left--
		}
	}
	return left == 0
}

func (h *header) certain() bool { return h.complete() && len(h.headings) > 1 }

// isRemark spots a row such as "Organization:, North" above a header.
func isRemark(row sheet.Row) bool { return len(row.Cells) <= 2 && strings.HasSuffix(row.Cells[0], ":") }

// headerIn must take neither the title "User" for the header,
// nor a row of data that holds words such as GROUP and MEMBER.
func headerIn(rows sheet.Rows, choices sheetChoices) (best *header) {
	seen, bestSeen := 0, 0
	for row, err := range rows {
		seen++
		if seen > maxTitleRows || best != nil && best.certain() {
			break
		}
		if err != nil || isRemark(row) {
			continue
		}
		h := recognise(row.Number, choices.headingsIn(row))
		if h == nil {
			continue
		}
		fitsBetter := best != nil && h.compare(best) > 0 && (h.complete() || len(h.headings) > len(best.headings))
		followsTitle := best != nil && len(best.headings) == 1 && seen == bestSeen+1 && h.row > best.row+1
		if best == nil || fitsBetter || followsTitle {
			best, bestSeen = h, seen
		}
	}
	return best
}
