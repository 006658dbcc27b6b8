package exchange

import (
	"maps"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A listReader turns the rows below a header into a table.
type listReader struct {
	*headerCheck
	table *table
	// These are by the table's columns.
	positions   []int
	translators []func(string) string
	cells       []string

	// matrix, if set, reads the other columns of each person's row.
	matrix *matrixReader
	// ofGroups holds the rows that are about a group where the table has users.
	ofGroups map[*layout]*table
	// distinguished has the full name behind each group's, and qualified what a column first said of each object,
	// role or user.
	distinguished map[string]string
	qualified     map[[2]string]string
	// seen counts the rows of data, and nonPersons those of them that are no person.
	seen, nonPersons int
}

func (rd *reader) readList(file string, h *header, rows sheet.Rows) error {
	h, ok := rd.groupsInstead(file, h)
	hc := &headerCheck{reader: rd, header: h, file: file}
	if !h.complete() || !h.isOwn() {
		hc.profile = rd.profileOf(rows, h.row, len(h.headings))
	}
	ok = ok && hc.run()
	rd.describe(file, h.layout.name, false, h.headings, h.shownAt)
	if !ok {
		return nil
	}
	return newListReader(hc).read(rows)
}

func (lr *listReader) read(rows sheet.Rows) error {
	for row, err := range rows {
		if err != nil {
			lr.unreadable(lr.file, err)
			continue
		}
		for i, position := range lr.positions {
			lr.cells[i] = cellAt(row, position)
		}
		lr.readRow(row)
		if err := lr.count(lr.file, max(costOf(row), lr.matrix.newCells()), lr.cells); err != nil {
			return err
		}
	}
	lr.finish()
	return nil
}

func (h *header) shownAt(position int) column {
	if c := h.columnAt(position); !strings.HasPrefix(string(c), actionColumn) {
		return c
	}
	return colActions
}

// groupsInstead reads a directory's list of groups as that, though its headings fit users.
// It is false when that is in doubt.
func (rd *reader) groupsInstead(file string, h *header) (*header, bool) {
	sign := slices.IndexFunc(h.headings, func(h heading) bool { return !h.chosen && groupHeadings[h.word] })
	// Beside a group's name, a lone address may be the group's own.
	if sign < 0 && h.keyedByEmail() && h.of(colGroups).word == "groupname" && !h.of(colGroups).chosen &&
		!slices.ContainsFunc([]column{colName, colFirstName, colLastName}, h.has) {
		sign = h.positions[colEmail]
	}
	if h.layout != usersLayout || sign < 0 || len(h.kindColumns()) > 0 || h.of(colUser).chosen ||
		!h.keyedByEmail() && h.of(colUser).word != "samaccountname" {
		return h, true
	}
	key := h.positions[colUser]
	switch group := h.of(colGroups); {
	case group.chosen:
		key = h.positions[colGroups]
	case group.word != "" && group.word != "memberof":
		rd.fail(place{file, h.row, h.headings[sign].text},
			"this may list groups or their members; for groups add %s, and for members %s",
			columnFlag(group.text, colGroup), columnFlag(h.headings[key].text, colUser))
		return h, false
	case h.keyedByEmail() && h.has(colName):
		key = h.positions[colName]
	}
	headings := slices.Clone(h.headings)
	headings[key].word = string(colGroup)
	rd.note(file, "read as groups and not as users, because of the column %s", sheet.Quote(headings[sign].text))
	return fit(groupsLayout, h.row, headings), true
}

func cellAt(row sheet.Row, position int) string {
	if position < len(row.Cells) {
		return row.Cells[position]
	}
	return ""
}

func newListReader(hc *headerCheck) *listReader {
	t := &table{layout: hc.layout, file: hc.file, columns: slices.Sorted(maps.Keys(hc.positions)), own: hc.isOwn()}
	lr := &listReader{
		headerCheck: hc, table: t,
		ofGroups: map[*layout]*table{}, distinguished: map[string]string{}, qualified: map[[2]string]string{},
	}
	for _, c := range t.columns {
		lr.positions = append(lr.positions, hc.positions[c])
	}
	for _, position := range slices.Sorted(maps.Keys(hc.more)) {
		t.columns, lr.positions = append(t.columns, hc.more[position]), append(lr.positions, position)
	}
	for i, c := range t.columns {
		t.headings = append(t.headings, hc.headings[lr.positions[i]].text)
		lr.translators = append(lr.translators, translator(c, t.headings[i]))
		// Such a file cannot declare its groups.
		if word := normalizeHeading(t.headings[i]); !t.own && word == "memberof" || c == colMemberType {
			t.implies = []column{colGroups, colMemberOf, colGroup, colSubgroup}
		}
	}
	lr.cells = make([]string, len(t.columns))

	// With one permission to a row, a pair needs several rows.
	word := hc.of(colActions).word
	t.combines = t.has(colAllowed) || word != "" && !strings.HasSuffix(normalizeHeading(hc.of(colActions).text), "s") &&
		!slices.ContainsFunc(flagColumns, t.has) || word == "access"
	if t.own || !hc.of(colActions).chosen && (word == "action" || word == "actions") {
		t.syntax = noVerbs
	}
	if word := hc.of(colRoles).word + hc.of(colGroups).word; (word == "role" || word == "group") &&
		!t.own && hc.has(colStatus) {
		hc.note(t.file, "%s is read as the status of the whole account", sheet.Quote(t.heading(colStatus)))
	}
	if hc.layout.grants() && hc.meaningAt(hc.positions[colObject]).rank >= looseRank {
		hc.note(t.file, "read as the table %s, with %s as the object", t.layout.name, sheet.Quote(t.heading(colObject)))
	}
	return lr
}

func (lr *listReader) cell(c column) string {
	if i := slices.Index(lr.table.columns, c); i >= 0 {
		return lr.cells[i]
	}
	return ""
}

func (lr *listReader) readRow(row sheet.Row) {
	found, at, width := lr.problems, place{file: lr.file, row: row.Number}, len(lr.headings)
	switch {
	case row.Number < lr.row && len(row.Cells) >= max(width, 3):
		found.warn(at, "the row is skipped, because the header is below it, in row %d", lr.row)
		return
	case row.Number <= lr.row:
		return
	case width > 1 && slices.EqualFunc(row.Cells, lr.headings, func(cell string, h heading) bool {
		return cell == h.text
	}):
		found.warn(at, "the row repeats the header, and is skipped")
		return
	case lr.isFiller(row):
		found.warn(at, "the row is a ruler or a total, and is skipped")
		return
	case len(row.Cells) > width:
		found.fail(at,
			"the row has %d cells and the header %d; put quotes around a cell that holds the separator, or name the column",
			len(row.Cells), width)
		return
	}
	lr.seen++
	if lr.isExample(row) {
		found.warn(at, "the row is the template's example, and is skipped")
		return
	}
	kind, sign := lr.subjectOf(row)
	atSign := place{lr.file, row.Number, lr.headings[sign].text}
	switch kind {
	case allUsers:
		found.fail(atSign,
			"the member type %s is neither USER nor GROUP; what all users should have goes to the group everyone",
			sheet.Quote(cellAt(row, sign)))
		return
	case noPerson:
		lr.nonPersons++
		found.warn(atSign, "%s says that this is no person, so the row is skipped", sheet.Quote(cellAt(row, sign)))
		return
	}
	lr.translate(at)
	lr.checkUnread(row)
	if !lr.checkRequiredCells(at) || !lr.agreesOnAccount(at) {
		return
	}
	if kind == aGroup {
		lr.addGroup(atSign)
		return
	}
	lr.table.add(row.Number, lr.cells...)
	if lr.matrix != nil {
		lr.matrix.readRow(row)
	}
}

// isFiller is false for a row that names a user, whatever stands before that.
func (lr *listReader) isFiller(row sheet.Row) bool {
	if lr.table.own || !lr.has(colUser) || !fillerCell.MatchString(row.Cells[0]) {
		return false
	}
	user := lr.cell(colUser)
	isCount := !slices.ContainsFunc(row.Cells[1:], func(cell string) bool {
		return strings.Trim(cell, "0123456789") != ""
	})
	return user == "" || isCount || fillerCell.MatchString(user)
}

// isExample knows the word in many languages. In Entra's template any word will do, since the example is the first row.
func (lr *listReader) isExample(row sheet.Row) bool {
	if lr.table.own || !lr.has(colUser) {
		return false
	}
	isFirstOfEntra := lr.seen == 1 && entraProperty(lr.of(colUser).text) != ""
	return slices.ContainsFunc([]string{lr.cell(colUser), lr.cell(colName), row.Cells[0]}, func(cell string) bool {
		return strings.ContainsAny(cell, ":：") &&
			(exampleLabel.MatchString(cell) || isFirstOfEntra && anyLabel.MatchString(cell))
	})
}

// subjectOf also gives the position of the cell that tells.
func (lr *listReader) subjectOf(row sheet.Row) (subjectKind, int) {
	if lr.table.own && len(lr.kinds) == 0 || !lr.has(colUser) {
		return aPerson, 0
	}
	for _, i := range lr.kinds {
		if kind := subjectIn(lr.headings[i].word, cellAt(row, i)); kind != aPerson {
			return kind, i
		}
	}
	for _, i := range lr.positions {
		if isMachine(lr.headings[i].word, cellAt(row, i)) {
			return noPerson, i
		}
	}
	return aPerson, 0
}

// checkRequiredCells reports whether a row has its required cells. It empties those that a spreadsheet has damaged.
func (lr *listReader) checkRequiredCells(at place) bool {
	complete, t := true, lr.table
	for i, cell := range lr.cells {
		at.column = t.headings[i]
		if err := sheet.Damage(cell); err != nil {
			lr.fail(at, "%s", err)
			lr.cells[i] = ""
		}
		// Odoo leaves the group empty for all users.
		if textOf(lr.cells[i]) == "" && slices.Contains(t.layout.required, t.columns[i]) &&
			t.columns[i] != colOdooGroup {
			if lr.cells[i] == cell {
				lr.fail(at, "every row needs this cell")
			}
			complete = false
		}
	}
	return complete
}

// addGroup moves a row whose user is really a group to the matching table of groups.
func (lr *listReader) addGroup(at place) {
	add := func(l *layout, columns []column, cells ...string) {
		if lr.ofGroups[l] == nil {
			lr.ofGroups[l] = derivedTable(l, lr.table, append(columns, colOrganization, colRemoved)...)
			lr.ofGroups[l].implies = lr.table.implies
		}
		removed := ""
		if l != groupsLayout && lr.givesNoAccess() {
			removed = "true"
		}
		lr.ofGroups[l].add(at.row, append(cells, lr.cell(colOrganization), removed)...)
	}
	switch group := lr.cell(colUser); {
	case lr.layout == sharesLayout:
		lr.fail(at, "%s is a group; write it in a column group", sheet.Quote(group))
		return
	case lr.layout == overridesLayout, lr.matrix != nil, lr.cell(colRoles) != "", lr.cell(colExpiresAt) != "",
		lr.layout == usersLayout && lr.givesNoAccess():
		lr.fail(at,
			"%s is a group, and this row gives it what only a user can have here; put groups and their roles in a table with the headings group and role",
			sheet.Quote(group))
		return
	case lr.layout == membersLayout:
		add(subgroupsLayout, []column{colGroup, colSubgroup}, lr.cell(colGroup), group)
	case lr.layout == userRolesLayout:
		add(groupRolesLayout, []column{colGroup, colRole}, group, lr.cell(colRole))
	default:
		add(groupsLayout, []column{colGroup, colMemberOf}, group, lr.cell(colGroups))
	}
	lr.note(lr.file, "rows that the column %s calls a group are read as groups", sheet.Quote(at.column))
}

func (lr *listReader) finish() {
	found, t := lr.problems, lr.table
	for _, w := range lr.unreadColumns {
		if h := lr.headings[w.position]; w.restriction > unrelated && !lr.has(lr.meaningAt(w.position).column) {
			found.warn(lr.at(w.position), "the column %s is skipped, since it holds back nothing that would be given",
				sheet.Quote(h.text))
		}
	}
	if lr.nonPersons > 0 && lr.nonPersons == lr.seen {
		found.fail(place{file: t.file}, "no row is a person or a group, so there is nothing to import")
	}
	if t.layout.convert != nil {
		lr.tables = append(lr.tables, t.layout.convert(t, found)...)
		return
	}
	// A matrix with nothing but the users' codes only refers to them.
	if lr.matrix == nil || len(t.columns) > 1 {
		lr.tables = append(lr.tables, t)
	}
	for _, l := range ownLayouts {
		if lr.ofGroups[l] != nil {
			lr.tables = append(lr.tables, lr.ofGroups[l])
		}
	}
}
