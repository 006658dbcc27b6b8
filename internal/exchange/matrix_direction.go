package exchange

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// This file decides what the two sides of a matrix are.

// An orientation is the kind of link that a matrix holds, and whether the link's first end runs down.
type orientation struct {
	links       *linkTable
	holdersDown bool
}

// knows reports whether the caller has a record with that key, and may know it. An object is a page.
func (rd *reader) knows(kind access.Kind, key string) bool {
	m, n := rd.view.Model(), access.Name{Kind: kind, Key: key}
	switch {
	case rd.view.Need(layoutOf(kind).page, access.Read) != nil:
		return false
	case kind == access.KindUser:
		user, found := m.FindSubject(rd.view.Scope(), key)
		return found && !user.BuiltIn()
	case kind == access.KindObject:
		n.ObjectType = m.ObjectTypeByName(access.PageType).ID
	}
	return m.Named(n, rd.view.Self().OrganizationID()) != nil
}

func (rd *reader) isRole(text string) bool {
	return isRoleLike(text) || rd.knows(access.KindRole, text)
}

func (rd *reader) isUserLike(text string) bool {
	return strings.Contains(text, "@") || rd.knows(access.KindUser, text)
}

func (rd *reader) isPermission(text string) bool {
	return hasVerb(text) || rd.knows(access.KindObject, text)
}

// cornerNames reports whether a heading such as "User \ Role" has a word for a column.
func (sh *matrixShape) cornerNames(c column) bool {
	return slices.ContainsFunc(sh.labels, func(l label) bool {
		parts := strings.FieldsFunc(sh.headings[l.position].text, func(r rune) bool {
			return r == '\\' || r == '/' || r == '|'
		})
		return len(parts) == 2 &&
			(labelColumn(normalizeHeading(parts[0])) == c || labelColumn(normalizeHeading(parts[1])) == c)
	})
}

// headsAny reports whether a group heading is a word for the column.
func (sh *matrixShape) headsAny(c column) bool {
	return slices.ContainsFunc(sh.values, func(i int) bool { return labelColumn(normalizeHeading(sh.upper[i])) == c })
}

func (sh *matrixShape) hasLabel(columns ...column) bool {
	return slices.ContainsFunc(sh.labels, func(l label) bool { return slices.Contains(columns, l.column) })
}

func (sh *matrixShape) topHeadings() (names []string) {
	for _, i := range sh.values {
		names = append(names, sh.headings[i].text)
	}
	return names
}

// hasActionsAcross reports whether the headings are actions, each below the role or object that it belongs to.
func (sh *matrixShape) hasActionsAcross() bool {
	if sh.own || slices.ContainsFunc(sh.values, func(i int) bool { return sh.upper[i] == "" }) {
		return false
	}
	names := sh.topHeadings()
	return fraction(names, hasVerb) >= 0.5 || repeats(names) && fraction(names, isRoleLike) < 0.5
}

func repeats(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		seen[access.Canonical(name)] = true
	}
	return len(seen) < len(names)
}

func (sh *matrixShape) acrossNames() []string {
	names := sh.topHeadings()
	if sh.hasActionsAcross() {
		for i, position := range sh.values {
			names[i] = sh.upper[position]
		}
	}
	return names
}

func (sh *matrixShape) holdsLevels() bool {
	return slices.ContainsFunc(sh.values, func(i int) bool { return sh.profile.at(i).counts[levelCell] > 0 })
}

// orientationOf sets doubt to the reason when it cannot tell.
func (rd *reader) orientationOf(sh *matrixShape) (r orientation, doubt string) {
	across := sh.acrossNames()
	switch {
	case sh.damaged:
		return r, fmt.Sprintf("its first columns are no longer those that export wrote; put back %s, or %s",
			strings.Join(permissionLabels, ", "), userLabels[0])
	case sh.own && sh.hasLabel(colUser):
		return orientation{userRoleLinks, true}, ""
	case sh.own:
		return orientation{entryLinks, false}, ""
	case !sh.hasLabel("", colRole, colUser, colGroup, colObject, colCategory, colAction):
		return r, "no column names a role, user or object for its rows; say which does, as in " +
			columnFlag(sh.headings[sh.labels[0].position].text, colObject)
	case !sh.hasActionsAcross() && fraction(across, namesPermission) >= 0.5 && rd.direction == "":
		return r, fmt.Sprintf(
			"its headings %s are permissions, so it needs both a column for the role or user and one for the object; add what is missing, or name it as in %s",
			quoteSome(across, 3), columnFlag("HEADING", colObject))
	case sh.hasLabel(colRole) && sh.hasLabel(colObject, colCategory) && rd.direction == "":
		return r, fmt.Sprintf(
			"it has labels for both roles and objects; if its other headings are actions, name the object's column as in %s, and otherwise use --matrix %s or --matrix %s",
			columnFlag("HEADING", colObject), RolesDown, RolesAcross)
	case sh.userHeader != nil && rd.direction == "" && sh.userHeader.understood() == 1 &&
		!sh.headings[sh.labels[0].position].chosen &&
		fraction(sh.profile.at(sh.labels[0].position).samples, isRoleLike) > 0.5 && fraction(across, rd.isRole) == 0:
		return r, fmt.Sprintf(
			"its rows are headed as users and look like roles; settle it with --matrix %s or --matrix %s",
			UsersDown, RolesDown)
	case sh.userHeader != nil && sh.headsAny(colGroup) && sh.headsAny(colRole):
		return r, "it has both roles and groups across; put them on two sheets"
	case sh.userHeader != nil && (sh.holdsLevels() && fraction(across, rd.isRole) <= 0.5 || sh.hasActionsAcross() ||
		fraction(across, rd.isPermission) > 0.5 && fraction(across, rd.isRole) == 0):
		return orientation{overrideLinks, true}, ""
	case sh.userHeader != nil && (sh.cornerNames(colGroup) || sh.headsAny(colGroup)):
		return orientation{memberLinks, true}, ""
	case sh.userHeader != nil:
		return orientation{userRoleLinks, true}, ""
	}

	down := sh.profile.at(sh.labels[len(sh.labels)-1].position).samples
	if i := slices.IndexFunc(sh.labels, func(l label) bool { return l.column == colRole }); i >= 0 {
		down = sh.profile.at(sh.labels[i].position).samples
	}
	direction, hasUsersAcross := rd.direction, fraction(across, rd.isUserLike) > 0.5 || sh.cornerNames(colUser)
	if direction == "" {
		direction = rd.guessDirection(sh, across, down)
	}
	onlyGroups := len(sh.labels) == 1 && sh.hasLabel(colGroup) && !sh.holdsLevels()
	switch {
	case direction == RolesDown && hasUsersAcross,
		direction == UsersAcross && !sh.hasLabel(colObject, colCategory, colAction) && !sh.holdsLevels():
		return orientation{userRoleLinks, false}, ""
	case direction == UsersAcross, direction == RolesAcross && hasUsersAcross && rd.direction == "":
		return orientation{overrideLinks, false}, ""
	case direction == RolesAcross && onlyGroups:
		return orientation{groupRoleLinks, true}, ""
	case direction != "":
		return orientation{entryLinks, direction == RolesDown}, ""
	}
	return r, fmt.Sprintf(
		"its direction cannot be told; say whether the roles are its headings (%s) with --matrix %s, or its rows (%s) with --matrix %s; "+
			"for users by roles it is --matrix %s or --matrix %s; if it is a list, name its users with %s",
		quoteSome(across, 3), RolesAcross, quoteSome(down, 3), RolesDown, UsersDown, UsersAcross,
		columnFlag(cmp.Or(sh.headings[sh.labels[0].position].text, "HEADING"), colUser))
}

// guessDirection goes by the labels' headings and by the names on both sides. It is empty when these say nothing, or
// disagree: "Role" in the corner is as often about the headings as about the rows.
func (rd *reader) guessDirection(sh *matrixShape, across, down []string) Direction {
	rolesAcross, rolesDown := fraction(across, rd.isRole), fraction(down, rd.isRole)
	acrossScore := rolesAcross - rolesDown + fraction(down, rd.isPermission) - fraction(across, rd.isPermission)
	isName := func(text string) bool {
		words := strings.Fields(text)
		return len(words) == 2 && !hasVerb(text) && !strings.HasSuffix(text, "s") &&
			words[1] != strings.ToLower(words[1])
	}
	switch {
	case len(across) > 1 && fraction(down, func(name string) bool { return slices.Contains(across, name) }) > 0.5:
		return "" // Roles against roles, as in a table of conflicting duties.
	case len(across) > 1 && fraction(across, isName) > 0.75 && rolesAcross == 0 &&
		fraction(across, rd.isPermission) == 0 && !sh.cornerNames(colUser) && fraction(across, rd.isUserLike) == 0:
		return "" // The headings may be people.
	case sh.hasLabel(colRole):
		return when(acrossScore < 0.5, RolesDown)
	case sh.hasLabel(colObject, colCategory, colAction) && !sh.hasLabel(colGroup), sh.hasLabel(colObject, colAction):
		return when(acrossScore > -0.5, RolesAcross)
	case len(sh.labels) > 1 && fraction(down, namesPermission) >= 0.5:
		return when(rolesDown < 0.5 && fraction(sh.profile.at(sh.labels[0].position).samples, rd.isRole) < 0.5,
			RolesAcross)
	case acrossScore >= 0.5 && !sh.holdsLevels() && fraction(down, rd.isPermission) < 0.5 &&
		(fraction(down, isName) > 0.5 || sh.headings[sh.labels[0].position].word == "name"):
		return "" // The rows may be people.
	}
	return cmp.Or(when(acrossScore >= 0.5, RolesAcross),
		when(acrossScore <= -0.5 && (sh.holdsLevels() || fraction(across, isName) <= 0.5), RolesDown))
}

func when(condition bool, direction Direction) Direction {
	if condition {
		return direction
	}
	return ""
}
