package exchange

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file checks each row of a list for what its unread columns would hold back.

// givesNoAccess reports whether the columns that are read leave the row no access anyway.
func (lr *listReader) givesNoAccess() bool {
	for i, c := range lr.table.columns {
		switch yes, given := sheet.YesOrNo(lr.cells[i]); c {
		case colLocked, colArchived, colRemoved:
			if yes {
				return true
			}
		case colActive, colAllowed:
			if given && !yes {
				return true
			}
		case colStatus:
			if status := statusOf(lr.cells[i]); status != "" && status != activeStatus {
				return true
			}
		}
	}
	return false
}

// checkUnread refuses each column once, at the first row where skipping it would give more than the file does.
func (lr *listReader) checkUnread(row sheet.Row) {
	at := func(position int) place { return place{lr.file, row.Number, lr.headings[position].text} }
	lr.unreadColumns = slices.DeleteFunc(lr.unreadColumns, func(w unreadColumn) bool {
		cell := cellAt(row, w.position)
		if !w.restricts(cell, lr.view.Now()) || lr.givesNoAccess() {
			return false
		}
		lr.failRestricted(at(w.position), cell, lr.adviceOn(w))
		return true
	})
	lr.qualifiers = slices.DeleteFunc(lr.qualifiers, func(position int) bool {
		name := cmp.Or(lr.cell(colObject), lr.cell(colRole), lr.cell(colRoles), lr.cell(colGroup))
		heading, cell := lr.headings[position].text, fold(cellAt(row, position))
		other := lr.firstCellFor(heading, lr.cell(colObjectType)+keySeparator+name, cell)
		if other == cell || name == "" {
			return false
		}
		apart := "give them different names"
		if lr.layout.grants() {
			apart = "keep them apart with " + columnFlag(heading, colObjectType)
		}
		lr.fail(at(position),
			"%s comes under both %s and %s, and what is given for one would hold for both; %s, or join them with %s",
			sheet.Quote(name), sheet.Quote(other), sheet.Quote(cell), apart, columnFlag(heading, ""))
		return true
	})
}

// firstCellFor is what a column said in the first row about a record. If this row is the first, that is the given cell.
func (lr *listReader) firstCellFor(heading, record, cell string) string {
	key := [2]string{heading, fold(record)}
	if _, seen := lr.qualified[key]; !seen {
		lr.qualified[key] = strings.Clone(cell)
	}
	return lr.qualified[key]
}

// linkCounterparts say of a link what these columns say of an account.
var linkCounterparts = map[column]column{
	colValidTo: colExpiresAt, colActive: colAllowed, colStatus: colAllowed, colLocked: colRemoved,
}

// agreesOnAccount is false when a list has a row for each of a user's roles or groups,
// and those differ in a status or an end.
func (lr *listReader) agreesOnAccount(at place) bool {
	if lr.table.own || !lr.has(colRoles) && !lr.has(colGroups) {
		return true
	}
	for i, c := range lr.table.columns {
		ofLink, limits := linkCounterparts[c]
		if !limits {
			continue
		}
		at.column = lr.table.headings[i]
		if cell := fold(lr.cells[i]); lr.firstCellFor(at.column, lr.cell(colUser), cell) != cell &&
			fold(lr.cell(colUser)) != "" {
			lr.fail(at,
				"the rows of %s differ here, so this is not about the account; if it is about the row's role or group, use %s",
				sheet.Quote(lr.cell(colUser)), columnFlag(at.column, ofLink))
			return false
		}
	}
	return true
}

// adviceOn names the column of the table that would honour a restriction, if it has one.
func (lr *listReader) adviceOn(w unreadColumn) string {
	h := lr.headings[w.position].text
	if h == "" {
		return adviceToSkip(h)
	}
	if lr.limitsToResource(lr.headings[w.position]) {
		return "a role on one resource goes in a table of shares, with the headings object, resource_key, role, and user or group"
	}
	fitting := map[restriction][]column{
		whenYes: {colLocked, colRemoved}, whenNo: {colActive, colAllowed},
		fromStart: {colValidFrom}, byStatus: {colStatus, colAllowed}, byWords: {colStatus, colAllowed},
	}[w.restriction]
	if _, hasYear := yearIn(cmp.Or(lr.profile.at(w.position).samples...)); hasYear && w.restriction == whenYes {
		fitting = []column{colValidTo, colExpiresAt}
	}
	for _, c := range fitting {
		if slices.Contains(slices.Concat(lr.layout.exported(), lr.layout.importOnly), c) &&
			(c != colRemoved || lr.layout != groupsLayout) && lr.layout != objectsLayout {
			return "have it read with " + columnFlag(h, c) +
				" if that is what it means, or skip it with " + columnFlag(h, "")
		}
	}
	if slices.Contains(fitting, colExpiresAt) {
		return "nothing in the table " + lr.layout.name + " expires, only a user's role, membership or account; " +
			adviceToSkip(h)
	}
	return adviceToSkip(h)
}
