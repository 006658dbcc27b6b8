package exchange

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file tells a matrix from a list, and its labels from its cells.

// A matrixShape is the columns of a sheet that is a matrix.
type matrixShape struct {
	file string
	rows sheet.Rows
	// titles are the rows above the headings.
	titles   []sheet.Row
	row      int
	headings []heading
	// upper has the group heading above each column. In our own matrices that is the role's organization.
	upper   []string
	profile profile
	// own is set for what ExportWorkbook wrote, and damaged when that has lost a label.
	own, damaged bool

	labels        []label
	values        []int
	unreadColumns []unreadColumn
	// attributes have marks, but are no role or object.
	attributes []int
	// userHeader is set when the labels are a list of users, which is read as any other.
	userHeader *header
}

// A label is a column that says what each row is about. Its column is empty when the heading does not tell.
type label struct {
	position int
	column   column
}

// colCategory is a label that groups objects, and is the object itself when there is nothing finer.
const colCategory column = "category"

var (
	labelHeadings = map[column]wordSet{
		colRole: setOf(
			"role roles rolename rolecode userrole userroles jobrole jobtitle position profile usertype rol rollen rolle rôle profiel 角色"),
		colUser: setOf(
			"user users employee employees employeename employeeid person people staff staffmember account email medewerker gebruiker mitarbeiter benutzer utilisateur 用户"),
		colGroup: setOf("group groups groupname usergroup"),
		colAction: setOf(
			"action actions permission permissions permissionname operation operations privilege privileges right rights accessright accessrights activity task capability actie recht rechten berechtigung 操作 权限"),
		colCategory: setOf(
			"module modules modulename category section area functionalarea application applications app system service menu component modul módulo 模块"),
		colObject: setOf(
			"objects resources pages screens reports features functions functionality item document documents process data onderdeel scherm funktion 機能 功能"),
	}
	roleNouns = regexp.MustCompile(
		`^(super|sys|org)?(admins?|administrators?|administrateur|managers?|users?|guest|owner|viewer|editor|reader|writer|author|member|clerk|auditor|analyst|operator|supervisor|` +
			`officer|director|lead|leader|head|chief|executive|assistant|agent|specialist|engineer|developer|maintainer|contributor|reporter|moderator|reviewer|approver|accountant|controller|` +
			`coordinator|consultant|technician|nurse|doctor|physician|teacher|student|teller|cashier|receptionist|intern|staff|anonymous|rep|representative|ceo|cfo|cto|beheerder|medewerker|inkoper|leiter)$`)
)

// isRoleLike goes by the noun: "Sales manager" is, and "User management" and "Create user" are not.
func isRoleLike(text string) bool {
	words := wordsOf(headingNotes.ReplaceAllString(text, ""))
	if len(words) == 0 || hasVerb(text) || words[0] == "is" {
		return false
	}
	last := words[len(words)-1]
	return last != "users" && roleNouns.MatchString(last) || words[0] == "head" || words[0] == "chief" ||
		len(words) > 1 && (words[0] == "role" || last == "role")
}

func labelColumn(word string) column {
	for _, c := range []column{colRole, colUser, colGroup, colAction, colCategory, colObject} {
		if labelHeadings[c][word] {
			return c
		}
	}
	switch c := cmp.Or(vocabularies()[aclLayout][word].column, vocabularies()[membersLayout][word].column); {
	case c == colObjectType && word == "type":
		return colCategory
	case c == colRole, c == colUser, c == colGroup, c == colObject, c == colObjectType, c == colOrganization:
		return c
	}
	return ""
}

// findMatrix is nil for a sheet that is none. list is the header that the sheet would have as a list, if any.
func (rd *reader) findMatrix(file string, s sheet.Sheet, list *header, choices sheetChoices) *matrixShape {
	var best *matrixShape
	for _, rows := range s.Readings {
		sample, _ := sampleOf(rows, sampledRows)
		if own := ownMatrixShape(sample); own != nil {
			own.file, own.rows = file, rows
			return own
		}
		top, upper, found := matrixHeader(sample)
		if !found || best != nil && len(top.Cells) <= len(best.headings) || list != nil && list.outweighs(top, upper) {
			continue
		}
		best = &matrixShape{file: file, rows: rows, row: top.Number}
		best.titles = slices.DeleteFunc(sample, func(row sheet.Row) bool { return row.Number >= top.Number })
		for i := range max(len(top.Cells), len(upper.Cells)) {
			text, above := cellAt(top, i), shortLabel(cellAt(upper, i))
			// A heading that is merged down, or stands only in the upper row, has no group.
			if text == "" || text == above {
				text, above = above, ""
			} else if above == "" && i > 0 {
				above = best.upper[i-1]
			}
			best.headings, best.upper = append(best.headings, choices.heading(text)), append(best.upper, above)
		}
	}
	if best == nil {
		return nil
	}
	best.profile = rd.profileOf(best.rows, best.row, len(best.headings))
	if !rd.classifyColumns(best) {
		return nil
	}
	return best
}

// outweighs reports whether a list's header makes the rows that looked like a matrix's headings its data.
func (h *header) outweighs(top, upper sheet.Row) bool {
	if h.row == upper.Number {
		key := h.positions[h.layout.required[0]]
		return cellAt(top, key) != "" && labelColumn(normalizeHeading(cellAt(top, key))) == ""
	}
	return h.row < top.Number && len(h.headings) >= len(top.Cells)
}

// ownMatrixShape recognises what ExportWorkbook writes, by the caption or the last label of its banner.
func ownMatrixShape(sample []sheet.Row) *matrixShape {
	for i := 1; i < min(len(sample), maxTitleRows); i++ {
		banner, top := sample[i-1], sample[i]
		if !slices.Contains(banner.Cells, ownersLabel) && !ownCaption.MatchString(cmp.Or(banner.Cells...)) {
			continue
		}
		sh := &matrixShape{
			titles: sample[i-1 : i], row: top.Number, own: true, headings: sheetChoices{}.headingsIn(top),
		}
		first := max(slices.IndexFunc(top.Cells, func(cell string) bool {
			return cell == permissionLabels[0] || cell == userLabels[0]
		}), 0)
		end := min(first+len(permissionLabels), len(top.Cells))
		switch {
		case slices.Equal(top.Cells[first:end], permissionLabels):
			sh.labels = []label{
				{first, colObjectType}, {first + 1, colObject}, {first + 2, colOrganization}, {first + 3, colAction},
			}
		case top.Cells[first] == userLabels[0] && (first == 0 || end > first+1 && top.Cells[first+1] == userLabels[1]):
			sh.labels, end = []label{{first, colUser}}, first+1
			for end < len(top.Cells) && slices.Contains(userLabels[1:], top.Cells[end]) {
				end++
			}
		default:
			sh.damaged = true
		}
		for position := range top.Cells {
			sh.upper = append(sh.upper, cellAt(banner, position))
			if position >= end && top.Cells[position] != "" {
				sh.values = append(sh.values, position)
			}
		}
		sh.damaged = sh.damaged || slices.Index(banner.Cells, ownersLabel) >= end
		return sh
	}
	return nil
}

// classifyColumns finds the labels and the columns of cells. It is false when the sheet is a list after all.
func (rd *reader) classifyColumns(sh *matrixShape) bool {
	list := recognise(sh.row, sh.headings)
	rd.splitLabels(sh)
	// In "Page, Admin, User, Guest" the user is a role. But a list may well have the role admin, or the role 1.
	isCells := func(c column) bool {
		cells := sh.profile.at(list.positions[c])
		return slices.Contains(sh.values, list.positions[c]) && cells.values() >= 3*cells.counts[textCell] &&
			(cells.filled() == 0 || len(sh.values) > 2 || slices.ContainsFunc(cells.samples, func(cell string) bool {
				return cell != "1" && alphanumeric(cell) != "admin"
			}))
	}
	namesPermissions := list != nil && list.has(colActions) && slices.Contains(sh.values, list.positions[colActions])
	if list != nil && len(sh.values) > 1 && !namesPermissions && slices.ContainsFunc(list.layout.required, isCells) {
		list = nil
	}
	if list != nil && (len(list.layout.required) > 1 || list.complete()) {
		return false
	}
	if list == nil || list.layout != usersLayout || rd.direction == RolesDown || rd.direction == UsersAcross {
		sh.userHeader = rd.userHeaderIn(sh)
	} else {
		sh.userHeader = list
	}
	if sh.userHeader != nil {
		list = sh.userHeader
		rd.takeUserColumns(sh)
	}
	unread := slices.DeleteFunc(slices.Clone(sh.values), func(i int) bool {
		return sh.profile.at(i).filled() == 0 || list != nil && list.columnAt(i) != ""
	})
	return len(sh.labels) > 0 && len(unread) > 0 && (rd.direction != "" || rd.holdsAccess(sh, unread, list))
}

// splitLabels ends the labels at the first column of cells.
func (rd *reader) splitLabels(sh *matrixShape) {
	for i, h := range sh.headings {
		cells, c := sh.profile.at(i), labelColumn(h.word)
		if rows, _, isCorner := strings.Cut(h.text, `\`); isCorner && !h.chosen {
			c = labelColumn(normalizeHeading(rows))
		}
		w := newUnreadColumn(i, h, cells, usersLayout)
		// "Blocked" is about the row, but "Blocked users" may be a page.
		restricts := w.restriction > unrelated && c == "" && !namesPermission(h.text) &&
			(isKnownHeading(h.word) || len(wordsOf(h.text)) == 1) && !rd.knows(access.KindRole, h.text)
		isDescriptive := descriptiveHeadings[h.word] && cells.counts[markCell] == 0 ||
			h.text != "" && h.word == "" && !h.chosen && cells.counts[markCell] == 0
		switch {
		case h.skipped(), h.text == "" && (cells.filled() == 0 || sh.values != nil):
		case !h.chosen && (restricts || isDescriptive), h.text == "" && isNumbering(cells):
			if !restricts {
				w.restriction = byWords
			}
			sh.unreadColumns = append(sh.unreadColumns, w)
		case !h.chosen && rd.describesRow(h):
			sh.unreadColumns = append(sh.unreadColumns, unreadColumn{position: i})
			sh.attributes = append(sh.attributes, i)
		case h.chosen, (sh.values == nil || c != "" && cells.answers() == 0 && cells.filled() > 0) && sh.isLabel(i, c):
			sh.labels = append(sh.labels, label{i, c})
		default:
			sh.values = append(sh.values, i)
		}
	}
}

var rowAttributes = regexp.MustCompile(
	`^is |\b(required|sensitive|critical|mandatory|audited|reviewed)$|^(admins? only|mfa|2fa)$`)

// describesRow spots a column such as "MFA required" among those of a matrix.
func (rd *reader) describesRow(h heading) bool {
	return rowAttributes.MatchString(phraseOf(h.text)) && !rd.knows(access.KindRole, h.text)
}

func isLetter(cell string) bool { return len(cell) == 1 && cell >= "A" }

func isNumbering(cells *columnProfile) bool {
	return fraction(cells.samples, func(cell string) bool { return strings.Trim(cell, "0123456789.") == "" }) == 1
}

func (sh *matrixShape) isLabel(position int, c column) bool {
	cells, text := sh.profile.at(position), sh.headings[position].text
	switch {
	case sh.labels == nil && sh.values == nil:
		// Labels that come last have to say what they are.
		return c != "" || cells.counts[textCell] > 0 || labelColumn(sh.headings[len(sh.headings)-1].word) == ""
	case c == colAction || text == "":
		// Actions such as read and write look like levels.
		return cells.answers() <= cells.counts[textCell]+cells.counts[levelCell]
	case c == colOrganization || c == colObjectType:
		return cells.counts[textCell] >= cells.values()
	case c != "":
		return cells.counts[textCell] > cells.values()
	case isRoleLike(text), slices.ContainsFunc(cells.samples, isPartial):
		return false
	}
	return cells.counts[textCell] > cells.values()
}

// userHeaderIn reads the labels as a list of users when one of them names users under a heading that lists do not know.
func (rd *reader) userHeaderIn(sh *matrixShape) *header {
	if len(sh.labels) == 0 || rd.direction == RolesDown || rd.direction == UsersAcross {
		return nil
	}
	key := slices.IndexFunc(sh.labels, func(l label) bool {
		return l.column == colUser || l.column == "" && fraction(sh.profile.at(l.position).samples, rd.isUserLike) > 0.5
	})
	if key < 0 &&
		(rd.direction == UsersDown || sh.cornerNames(colUser) && fraction(sh.acrossNames(), rd.isRole) >= 0.5) {
		key = 0
	}
	if key < 0 {
		return nil
	}
	headings := slices.Clone(sh.headings)
	headings[sh.labels[key].position].word = string(colUser)
	return fit(usersLayout, sh.row, headings)
}

// takeUserColumns gives the list of users every column that it reads, any text,
// and anything that could disable an account.
func (rd *reader) takeUserColumns(sh *matrixShape) {
	sh.labels = []label{{sh.userHeader.positions[colUser], colUser}}
	sh.values = nil
	sh.unreadColumns = nil
	sh.attributes = nil
	for i, h := range sh.headings {
		cells := sh.profile.at(i)
		isRole := isRoleLike(h.text) || rd.knows(access.KindRole, h.text)
		switch {
		case h.text == "" || h.chosen || sh.userHeader.meaningAt(i).column != "" || descriptiveHeadings[h.word] ||
			grantingHeadings.MatchString(h.word):
		case !isRole && restrictionOf(h.text, usersLayout) > unrelated, rd.describesRow(h):
		// An unknown letter among the marks is to be reported.
		case (isRole || sh.values != nil && !isAttribute(h, usersLayout)) && fraction(cells.samples, isLetter) == 1:
			sh.values = append(sh.values, i)
		case cells.holdsValues(), cells.counts[markCell] > 0, isRole && cells.counts[yesCell] > 0,
			cells.filled() == 0 && (isRole || sh.values != nil && !isAttribute(h, usersLayout)):
			sh.values = append(sh.values, i)
		}
	}
}

// holdsAccess tells the cells of a matrix from a list's further columns of yes and no, such as "Newsletter".
func (rd *reader) holdsAccess(sh *matrixShape, positions []int, list *header) bool {
	var names, cells []string
	attributes, texts, typed, rows := 0, 0, false, rolesLayout
	if list != nil {
		rows = list.layout
	}
	for _, i := range positions {
		c := sh.profile.at(i)
		if !c.holdsValues() {
			texts++
			continue
		}
		names, cells = append(names, sh.headings[i].text), append(cells, c.samples...)
		if isAttribute(sh.headings[i], rows) && !rd.knows(access.KindRole, sh.headings[i].text) {
			attributes++
		}
		typed = typed || c.counts[markCell] > 0 || c.holdsLevels()
	}
	isKnown := func(name string) bool { return rd.knows(access.KindRole, name) || rd.knows(access.KindObject, name) }
	isBoolean := func(cell string) bool { return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false") }
	// others counts the columns that are neither cells nor understood.
	others := len(sh.headings) - len(sh.values) - len(sh.labels)
	if sh.userHeader != nil {
		others = len(sh.headings) - len(sh.values) - sh.userHeader.understood()
	}
	switch {
	case len(names) == attributes:
		return false
	case list == nil:
		return len(names) > 1 || len(sh.values) > 1+texts || typed || isRoleLike(names[0]) || isKnown(names[0])
	case 2*attributes >= len(names) && !typed:
		return false
	case slices.ContainsFunc(names, isKnown) && sh.userHeader != nil && others == 0:
		return true
	case len(names) == 1:
		hasUnknownLabel := slices.ContainsFunc(sh.labels, func(l label) bool { return l.column == "" })
		return (typed || len(sh.values) > 1 && isRoleLike(names[0]) || isKnown(names[0]) && sh.userHeader == nil) &&
			!hasUnknownLabel &&
			(others == 0 || !sh.profile.at(positions[0]).holdsLevels()) &&
			vocabularies()[aclLayout][normalizeHeading(names[0])].column != colActions
	}
	// A list may well have two further columns of yes and no.
	if !typed && len(names) == 2 && list.understood() > 1 &&
		!slices.ContainsFunc(names, func(name string) bool { return isKnown(name) || isRoleLike(name) }) {
		return false
	}
	// Programs write true and false for a person's many settings.
	return typed || others == 0 || fraction(cells, isBoolean) < 0.5 || fraction(names, rd.isRole) >= 0.5
}
