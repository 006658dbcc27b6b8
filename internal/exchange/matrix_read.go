package exchange

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// An item is a row or a column of a matrix.
type item struct {
	// parts are its labels, from coarse to fine.
	parts                    []string
	objectType, organization string
	at                       place
	// filled counts its cells, and merged is set for a row that is one cell.
	filled int
	merged bool
}

func (it *item) last() string { return it.parts[len(it.parts)-1] }

// A rawCell is one that gives something. In overrides, so does one that says no.
type rawCell struct{ down, across, text int32 }

// A matrixReader gathers the rows of a matrix.
type matrixReader struct {
	*reader
	*matrixShape
	orientation
	// parts are the labels that make an item's parts.
	parts        []label
	down, across []item
	cells        []rawCell
	// texts are the distinct cells. A negative index marks one that has been reported.
	texts   []string
	kinds   []cellKind
	indexes map[string]int32
	// acrossAt has the index of each column in across, or -1.
	acrossAt              []int32
	counted, firstSection int
	legend                legend
	hasGaps               bool
	failed                bool
}

func (rd *reader) readMatrix(sh *matrixShape) error {
	r, doubt := rd.orientationOf(sh)
	mr := &matrixReader{reader: rd, matrixShape: sh, orientation: r, indexes: map[string]int32{}}
	if doubt != "" {
		mr.describeLabels("")
		rd.fail(place{file: sh.file, row: sh.row}, "this is a matrix, but %s", doubt)
		return nil
	}
	mr.chooseParts()
	mr.readHeadings()
	for _, i := range sh.attributes {
		rd.warn(place{sh.file, sh.row, sh.headings[i].text}, "the column describes the rows, and is skipped")
	}
	mr.describeLabels(r.links.layout.name)
	for _, title := range sh.titles {
		if sh.own {
			mr.checkStamp(title)
		} else {
			mr.legend.add(place{file: sh.file, row: title.Number}, title.Cells)
		}
	}
	body := bodyOf(sh.rows, sh.row, func(row sheet.Row) {
		mr.legend.add(place{file: sh.file, row: row.Number}, row.Cells)
		rd.warn(place{file: sh.file, row: row.Number}, "the row is a total, a note or a legend, and is skipped")
	})
	if sh.own {
		body = below(sh.rows, sh.row)
	}
	if err := cmp.Or(rd.count(sh.file, len(mr.across)/1000, sh.topHeadings()), mr.readBody(body)); err != nil {
		return err
	}
	if !sh.own {
		mr.resolveAmbiguousX()
		mr.checkLegend()
	}
	if mr.failed {
		return nil
	}
	return mr.build()
}

func below(rows sheet.Rows, headerRow int) sheet.Rows {
	return func(yield func(sheet.Row, error) bool) {
		for row, err := range rows {
			if (err != nil || row.Number > headerRow) && !yield(row, err) {
				return
			}
		}
	}
}

func (mr *matrixReader) readBody(rows sheet.Rows) error {
	if mr.userHeader != nil {
		hc := &headerCheck{
			reader: mr.reader, header: mr.userHeader, file: mr.file, profile: mr.profile, taken: mr.values,
		}
		mr.failed = !hc.run()
		if mr.failed {
			return nil
		}
		lr := newListReader(hc)
		lr.matrix = mr
		return lr.read(rows)
	}
	for row, err := range rows {
		if err != nil {
			mr.unreadable(mr.file, err)
			continue
		}
		mr.readRow(row)
		if err := mr.count(mr.file, max(costOf(row), mr.newCells()), nil); err != nil {
			return err
		}
	}
	return nil
}

func (mr *matrixReader) firstValue() int {
	if len(mr.values) == 0 {
		return len(mr.headings)
	}
	return mr.values[0]
}

// newCells counts the cells that were kept since it was last asked. Each is charged as a row.
func (mr *matrixReader) newCells() int {
	if mr == nil {
		return 0
	}
	count := len(mr.cells) - mr.counted
	mr.counted = len(mr.cells)
	return count
}

func (mr *matrixReader) refuse(at place, format string, args ...any) {
	mr.fail(at, format, args...)
	mr.failed = true
}

var labelOrder = map[column]int{colObject: 1}

// chooseParts picks the labels that name the rows, with the action last. The others only group or describe them.
func (mr *matrixReader) chooseParts() {
	wanted := []column{colCategory, colGroup, colObject, colAction}
	switch shape := mr.links.kind.Shape(); {
	case mr.holdersDown && shape.Grants:
		wanted = []column{mr.links.from, colAction}
	case mr.holdersDown:
		wanted = []column{mr.links.from}
	case !shape.Grants:
		wanted = []column{mr.links.to}
	}
	isSingle, isNamed := len(wanted) <= 2, mr.hasLabel(wanted[0])
	if !isSingle {
		isNamed = mr.hasLabel(colObject, colAction)
	}
	var actions []label
	for _, l := range mr.labels {
		isVerbs := l.column == "" && len(mr.parts) > 0 && fraction(mr.profile.at(l.position).samples, hasVerb) >= 0.5 &&
			!mr.hasLabel(colAction)
		switch {
		case l.column == colOrganization || l.column == colObjectType:
		case (l.column == colAction || isVerbs) && slices.Contains(wanted, colAction) && len(mr.labels) > 1:
			actions = append(actions, label{l.position, colAction})
		case isSingle && (l.column == wanted[0] || !isNamed):
			mr.parts = []label{l}
		case !isSingle && (slices.Contains(wanted, l.column) || !isNamed || !mr.hasLabel(colObject) ||
			mr.headings[l.position].text == ""):
			mr.parts = append(mr.parts, l)
		default:
			mr.unreadColumns = append(mr.unreadColumns, unreadColumn{position: l.position})
			mr.warn(place{mr.file, mr.row, mr.headings[l.position].text},
				"the column is skipped, since another names the rows")
		}
	}
	slices.SortStableFunc(mr.parts, func(a, b label) int {
		return cmp.Compare(labelOrder[a.column], labelOrder[b.column])
	})
	mr.parts = append(mr.parts, actions...)
}

func (mr *matrixReader) describeLabels(table string) {
	read := map[int]column{}
	for _, l := range mr.labels {
		read[l.position] = l.column
		if l.column != colOrganization && l.column != colObjectType {
			read[l.position] = ""
		}
	}
	for i, l := range mr.parts {
		switch {
		case l.column == colAction && i > 0:
			read[l.position] = colAction
		case mr.holdersDown:
			read[l.position] = mr.links.from
		default:
			read[l.position] = mr.links.to
		}
	}
	headings := slices.Clone(mr.headings)
	for _, position := range mr.values {
		// One with text may have to be skipped.
		if mr.profile.at(position).counts[textCell] == 0 {
			headings[position] = heading{}
		}
	}
	if mr.own {
		headings = nil
	}
	mr.describe(mr.file, table, true, headings, func(position int) column {
		if mr.userHeader != nil {
			return mr.userHeader.columnAt(position)
		}
		return read[position]
	})
}

var lineBreak = regexp.MustCompile(` *[\t\r\n]\s*`)

// shortLabel bounds a label that may be repeated for many rows or columns. One that it cuts stays too long for a key.
func shortLabel(label string) string { return access.Shorten(label, access.MaxKeyLength+10) }

// unwrapped joins the lines of a label that was broken to fit its cell.
func unwrapped(label string) string {
	if !strings.ContainsAny(label, "\t\r\n") {
		return label
	}
	return lineBreak.ReplaceAllString(label, " ")
}

func (mr *matrixReader) readHeadings() {
	mr.acrossAt = slices.Repeat([]int32{-1}, len(mr.headings))
	for _, position := range mr.values {
		text := mr.headings[position].text
		it := item{parts: []string{unwrapped(mr.upper[position]), unwrapped(text)}, at: place{mr.file, mr.row, text}}
		if mr.own {
			it.parts, it.organization = it.parts[1:], mr.upper[position]
		}
		if err := sheet.Damage(text); err != nil {
			mr.refuse(it.at, "%s", err)
		} else if text == "" {
			mr.refuse(it.at, "column %d has cells, but no heading", position+1)
		}
		mr.acrossAt[position], mr.across = int32(len(mr.across)), append(mr.across, it)
	}
}

var ownCaption = regexp.MustCompile(`^X: the .* Exported .*, at revision (\d+)\.$`)

// checkStamp warns that an old workbook would bring back what was revoked since.
func (mr *matrixReader) checkStamp(banner sheet.Row) {
	stamp, now := ownCaption.FindStringSubmatch(cmp.Or(banner.Cells...)), fmt.Sprintf("%d", mr.view.Model().Revision())
	if stamp != nil && stamp[1] != now {
		mr.warn(place{file: mr.file},
			"this was exported at revision %.20s and the directory is at %s, so cells that were not edited may undo later changes",
			stamp[1], now)
	}
}

func (mr *matrixReader) readRow(row sheet.Row) {
	at := func(position int) place {
		if position >= len(mr.headings) {
			return place{file: mr.file, row: row.Number}
		}
		return place{mr.file, row.Number, mr.headings[position].text}
	}
	if !mr.own && len(mr.values) > 1 &&
		!slices.ContainsFunc(mr.values, func(i int) bool { return cellAt(row, i) != mr.headings[i].text }) {
		mr.warn(place{file: mr.file, row: row.Number}, "the row repeats the header, and is skipped")
		return
	}
	it := mr.itemOf(row)
	spans := row.Spans
	if len(row.Cells) > len(mr.headings) {
		mr.legend.add(it.at, row.Cells[len(mr.headings):])
	}
	for position := mr.firstValue(); position < len(row.Cells) ||
		len(spans) > 0 && position < len(mr.headings); position++ {
		for len(spans) > 0 && spans[0].Last < position {
			spans = spans[1:]
		}
		cell := cellAt(row, position)
		if len(spans) > 0 && spans[0].First < position && spans[0].First >= mr.firstValue() {
			cell = cellAt(row, spans[0].First)
		}
		switch isValue := position < len(mr.acrossAt) && mr.acrossAt[position] >= 0; {
		case cell == "":
		case isValue:
			it.filled++
			mr.readCell(cell, mr.acrossAt[position], at(position))
		case at(position).column == "" && mr.userHeader == nil:
			mr.checkUnheaded(cell, position, at(position))
		}
	}
	mr.hasGaps = mr.hasGaps || it.filled > 0 && it.filled < len(mr.across)
	mr.unreadColumns = slices.DeleteFunc(mr.unreadColumns, func(w unreadColumn) bool {
		restricts := it.filled > 0 && w.restricts(cellAt(row, w.position), mr.view.Now())
		if restricts {
			mr.failRestricted(at(w.position), cellAt(row, w.position), adviceToSkip(at(w.position).column))
		}
		return restricts
	})
	mr.down = append(mr.down, it)
}

func (mr *matrixReader) itemOf(row sheet.Row) item {
	it := item{at: place{file: mr.file, row: row.Number}}
	for _, l := range mr.labels {
		switch cell := strings.Clone(cellAt(row, l.position)); l.column {
		case colObjectType:
			it.objectType = cell
		case colOrganization:
			it.organization = cell
		}
	}
	for _, l := range mr.parts {
		cell := strings.Clone(cellAt(row, l.position))
		if err := sheet.Damage(cell); err != nil {
			mr.refuse(place{mr.file, row.Number, mr.headings[l.position].text}, "%s", err)
		}
		it.parts = append(it.parts, unwrapped(shortLabel(cell)))
	}
	mr.textBytes += sheet.Size(it.parts) + len(it.objectType) + len(it.organization)
	it.merged = slices.ContainsFunc(row.Spans, func(s sheet.Span) bool {
		return s.First < mr.firstValue() && s.Last >= mr.firstValue()
	})
	return it
}

// checkUnheaded allows for a legend beside the matrix.
func (mr *matrixReader) checkUnheaded(cell string, position int, at place) {
	if kind, _ := cellKindOf(cell); kind != textCell && kind != noCell &&
		(mr.own || position <= slices.Max(append(mr.values, 0))+1) {
		mr.refuse(at, "column %d has no heading, so nothing says whose %s this is", position+1, sheet.Quote(cell))
	}
}

func (mr *matrixReader) readCell(cell string, across int32, at place) {
	index, seen := mr.indexes[cell]
	if !seen {
		cell, index = strings.Clone(cell), int32(len(mr.texts))
		kind, _ := cellKindOf(cell)
		// Our own matrix of users has the time at which a role ends.
		if _, isDate := yearIn(cell); kind == textCell && (!isDate || !mr.own || mr.links != userRoleLinks) ||
			kind == levelCell && !mr.links.kind.Shape().Grants {
			mr.refuse(at, "%s is not understood; write %s, or skip the column with %s",
				sheet.Quote(cell), mr.cellsWanted(), columnFlag(at.column, ""))
			index = -1
		} else {
			mr.texts, mr.kinds = append(mr.texts, cell), append(mr.kinds, kind)
			mr.textBytes += len(cell)
		}
		if index >= 0 || !mr.errors.full() {
			mr.indexes[cell] = index
		}
	}
	if index >= 0 && (mr.kinds[index] != noCell || mr.links == overrideLinks) {
		mr.cells = append(mr.cells, rawCell{int32(len(mr.down)), across, index})
	}
}

func (mr *matrixReader) cellsWanted() string {
	if mr.own || !mr.links.kind.Shape().Grants {
		return "X or leave it empty"
	}
	return levelsWanted
}

const levelsWanted = "a mark such as X, letters such as RW or CRUD, a level such as Read only or Full control, or None"
