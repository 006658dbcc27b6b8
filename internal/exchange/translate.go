package exchange

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file converts other systems' values to Rolegraph's.

func (lr *listReader) translate(at place) {
	for i, c := range lr.table.columns {
		at.column = lr.table.headings[i]
		switch cell, cells := lr.cells[i], lr.profile.at(lr.positions[i]); {
		case cell == "":
			// Among marks, an empty cell is the no.
			if c == colAllowed || c == colActive && cells.only(markCell) {
				lr.cells[i] = "false"
			} else if c == colActive && !lr.table.own && cells.only(yesCell) && !lr.givesNoAccess() {
				lr.fail(at, "the cell is empty and the others all say yes, so it may mean no; write yes or no")
			}
		case c == colAllowed && isDenial(cell):
			lr.cells[i] = "false"
			if lr.layout == aclLayout {
				lr.fail(at, "%s cannot be honoured, because a role does not take away what another gives; "+
					"write no if the role just lacks this, or deny it to a user with an override", sheet.Quote(cell))
			}
		case lr.translators[i] != nil:
			lr.cells[i] = lr.translators[i](cell)
		case lr.table.own:
		case slices.Contains(optionalValues, c) && isUnset(cell):
			lr.cells[i] = ""
		case c == colGroups || c == colMemberOf:
			lr.cells[i] = lr.groupsIn(cell, at)
		}
	}
}

// In optionalValues, other systems write NULL, N/A or a dash for nothing.
var optionalValues = []column{colValidFrom, colValidTo, colExpiresAt, colRoles, colGroups, colMemberOf}

func isUnset(cell string) bool {
	return cell == "-" || cell == "None" || strings.EqualFold(cell, "null") || strings.EqualFold(cell, "n/a")
}

// groupsIn turns distinguished names into a list of the groups' names.
func (lr *listReader) groupsIn(cell string, at place) string {
	if unjoinedList.MatchString(cell) {
		lr.warn(place{file: at.file, column: at.column},
			"the export wrote the list's type in place of the groups, so there are none to read; in PowerShell, select @{n='MemberOf';e={$_.MemberOf -join ';'}}")
		return ""
	}
	names := distinguishedNames(cell)
	if names == nil {
		return cell
	}
	for i, full := range names {
		names[i] = commonNameOf(full)
		key := access.Canonical(names[i])
		if other, seen := lr.distinguished[key]; !seen {
			lr.distinguished[key] = strings.Clone(full)
		} else if alphanumeric(other) != alphanumeric(full) {
			lr.fail(at, "%s and %s would be one group here; rename one", sheet.Quote(full), sheet.Quote(other))
		}
	}
	return sheet.Escape(sheet.JoinList(names) + "|")
}

const (
	accountDisabled = 0x2
	accountLockout  = 0x10
	// machineAccount is set for workstations, servers and trusts.
	machineAccount = 0x3800
)

// accountControl reads Active Directory's userAccountControl, in decimal or hexadecimal.
func accountControl(cell string) (bits int64, ok bool) {
	if digits, isHex := strings.CutPrefix(strings.ToLower(cell), "0x"); isHex {
		bits, err := strconv.ParseInt(digits, 16, 64)
		return bits, err == nil
	}
	bits, err := strconv.ParseInt(cell, 10, 64)
	return bits, err == nil
}

func activeByAccountControl(cell string) string {
	if bits, ok := accountControl(cell); ok {
		return strconv.FormatBool(bits&(accountDisabled|accountLockout) == 0)
	}
	switch names := alphanumeric(cell); {
	case strings.Contains(names, "disable") || strings.Contains(names, "lockout"):
		return "false"
	case strings.Contains(names, "normalaccount"):
		return "true"
	}
	return answerByStatus(cell, true)
}

// dateByFileTime reads accountExpires, which counts tenths of a microsecond from 1601.
// Zero and the largest number mean never.
func dateByFileTime(cell string) string {
	const perSecond, secondsBefore1970, year9999 = 10_000_000, 11_644_473_600, 2.65e18
	// A spreadsheet rounds the largest number, but it stays large.
	rough, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err == nil && (rough == 0 || rough == -1 || rough > year9999) || alphanumeric(cell) == "never" {
		return "never"
	}
	if count, err := strconv.ParseInt(cell, 10, 64); err == nil && count > secondsBefore1970*perSecond {
		return time.Unix(count/perSecond-secondsBefore1970, 0).UTC().Format(time.RFC3339)
	}
	return cell
}

// answerByStatus reads Enabled, Blocked and the like in a column of yes and no.
// whenActive is the answer for an active account.
func answerByStatus(cell string, whenActive bool) string {
	status := statusOf(cell)
	if status == "" && !allowingWords[alphanumeric(cell)] {
		return cell
	}
	return strconv.FormatBool((status == "" || status == activeStatus) == whenActive)
}

// translator is nil for a column whose cells are read as they are.
func translator(c column, heading string) func(string) string {
	switch word := normalizeHeading(heading); {
	case c == colActive && strings.Contains(word, "useraccountcontrol"):
		return activeByAccountControl
	case c == colValidTo && word == "accountexpires":
		return dateByFileTime
	case c == colActive, c == colAllowed, c == colLocked:
		return func(cell string) string { return answerByStatus(cell, c != colLocked) }
	case slices.Contains(flagColumns, c), strings.HasPrefix(string(c), actionColumn):
		return func(cell string) string {
			if allowingWords[alphanumeric(cell)] {
				return "true"
			}
			return cell
		}
	}
	return nil
}
