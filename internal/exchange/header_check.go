package exchange

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file decides what happens to the columns of a list whose headings alone do not say what they are.

var (
	// grantingHeadings hold access, which is lost when they are skipped.
	grantingHeadings = regexp.MustCompile(
		`^((permission|privilege|entitlement|capabilit(y|ie))s?(id|code|key|name|level|type)?s?|accesslevel|accessrights?|rights|grants|(role|group)\d+)$`)
	// settingHeadings may keep apart two objects or roles of one name.
	settingHeadings = setOf("application applicationname app system domain database schema environment")
	// holderHeadings may name who has a permission.
	holderHeadings = setOf(
		"group groupname principal subject identity identityreference trustee grantee team profile position jobtitle title who")
	// descriptiveHeadings are about a row, and neither a role nor a permission.
	descriptiveHeadings = setOf(
		"id no nr number order sort sortorder sequence version priority description desc omschrijving beschreibung note notes comment comments " +
			"remark remarks opmerking opmerkingen bemerkung details explanation meaning justification total totals count sum 备注 说明")
	passwordHeadings = setOf("password initialpassword passwordprofile")
)

var (
	attributeWords = regexp.MustCompile(
		`^(is|has)\b|default|required|reviewed|sensitive|critical|mandatory|inherit|^(direct|primary)$|\b(type|category)\b|\bid$`)
	// personalWords name attributes only of a person. To a role, Billing and Send email are things to allow.
	personalWords = regexp.MustCompile(
		`^(on|must|use|uses|show|send|no|does|cannot)\b|verified|confirmed|external|initial|middle|country|\bstate\b|language|gender|\bsex\b|grade|sso|saml|\bopt|` +
			otherSubjects.String())
)

// isAttribute reports whether a column describes a record of the table, though its cells may say yes and no.
func isAttribute(h heading, l *layout) bool {
	phrase := phraseOf(h.text)
	isPersonal := l != rolesLayout && !l.grants() && personalWords.MatchString(phrase)
	return phrase == "" || descriptiveHeadings[h.word] ||
		!isRoleLike(h.text) && (isPersonal || attributeWords.MatchString(phrase))
}

// A headerCheck decides which columns of a list are read, skipped or refused.
type headerCheck struct {
	*reader
	*header
	file    string
	profile profile
	// taken are the columns that a matrix reads.
	taken []int

	unreadColumns []unreadColumn
	// qualifiers are further columns that could name the object or role, and kinds those that say what each row is.
	qualifiers, kinds []int
	usable            bool
}

func (hc *headerCheck) at(position int) place {
	return place{hc.file, hc.row, hc.headings[position].text}
}

func (hc *headerCheck) refuse(at place, format string, args ...any) {
	hc.fail(at, format, args...)
	hc.usable = false
}

// run reports each heading that is not read, and whether the table can be used.
func (hc *headerCheck) run() bool {
	hc.usable = true
	whole := place{file: hc.file, row: hc.row}
	if hc.tiedLayout != nil {
		hc.fail(whole, "the header fits both the table %s and the table %s; split it in two, or skip a column with %s",
			hc.layout.name, hc.tiedLayout.name, columnFlag("HEADING", ""))
		return false
	}
	if hc.layout.grants() {
		hc.placeAnswers()
		if !hc.saysWhatIsAllowed() && len(hc.more) == 0 && !hc.has(colAllowed) && !hc.of(colObject).chosen {
			hc.fail(whole,
				"no column says what is allowed; add read, write, create, delete, administer or actions, or name one with %s",
				columnFlag("HEADING", colActions))
			return false
		}
	}
	if email := hc.of(colEmail); hc.keyedByEmail() && !strings.Contains(strings.ToLower(email.text), "[required]") {
		hc.warn(hc.at(hc.positions[colEmail]),
			"there is no column user, so the email address is the user's code; name another with %s",
			columnFlag("HEADING", colUser))
	}
	hc.dropForeignMeanings()
	hc.kinds = hc.kindColumns()
	for i, h := range hc.headings {
		c := hc.meaningAt(i).column
		switch {
		case slices.Contains(hc.taken, i), h.skipped(), hc.layout == odooLayout && (h.word == "id" || h.word == "name"):
		case hc.has(c) && hc.positions[c] != i && hc.of(c).word == h.word && hc.of(c).chosen == h.chosen &&
			(!h.chosen || hc.more[i] == ""):
			hc.refuse(hc.at(i), "the header has this column twice")
		case hc.columnAt(i) != "":
		case h.chosen:
			hc.refuse(hc.at(i), "the table %s has no column %s", hc.layout.name, h.word)
		default:
			hc.checkUnreadHeading(i)
		}
	}
	if hc.layout == objectsLayout && hc.has(colActions) && !hc.isOwn() {
		hc.checkObjectsHoldNoGrants()
	}
	return hc.usable
}

// placeAnswers reads the further columns of yes and no in a table of permissions.
func (hc *headerCheck) placeAnswers() {
	isAnswer := func(i int) bool { return hc.profile.at(i).filled() > 0 && hc.profile.at(i).onlyAnswers() }
	for i, h := range hc.headings {
		// In "Action, Permission" one names the permission and the other says yes or no.
		if first := hc.positions[colActions]; hc.meaningAt(i).column == colActions && i != first &&
			isAnswer(i) != isAnswer(first) && !h.chosen {
			if isAnswer(first) {
				hc.positions[colActions], i = i, first
			}
			hc.more[i] = colAllowed
		}
	}
	hasFlags := slices.ContainsFunc(flagColumns, hc.has)
	// Windows says Allow or Deny under Type.
	if h, i := hc.of(colObjectType), hc.positions[colObjectType]; h.word == "type" && !h.chosen &&
		slices.ContainsFunc(hc.profile.at(i).samples, isEffect) {
		delete(hc.positions, colObjectType)
		hc.more[i] = colAllowed
	}
	// Beside flags, Access says whether they hold, and Level is no permission.
	if h, i := hc.of(colActions), hc.positions[colActions]; hasFlags && hc.has(colActions) && !h.chosen {
		switch cells := hc.profile.at(i); {
		case h.word == "level" && !cells.holdsLevels():
			delete(hc.positions, colActions)
		case isAnswer(i) && (cells.counts[noCell] < cells.filled() ||
			slices.ContainsFunc(cells.samples, isDenial) || h.word == "access"):
			delete(hc.positions, colActions)
			hc.more[i] = colAllowed
		}
	}
	for i, h := range hc.headings {
		if hc.columnAt(i) != "" || h.chosen || !hc.profile.at(i).onlyAnswers() || hc.limitsToResource(h) {
			continue
		}
		key := verbOf(h.text)
		// Beside flags, "Read only" takes some of them back.
		mayBeAction := hasVerb(h.text) && (!hasFlags || h.word != "readonly") ||
			restrictionOf(h.text, hc.layout) <= unrelated
		if key == "" && isAnswer(i) && (hasFlags || !hc.has(colActions)) && !isAttribute(h, hc.layout) && mayBeAction {
			key = h.text
		}
		if key != "" && flagOfVerb[key] != column(key) {
			hc.more[i] = column(actionColumn + key)
			if _, isLevel := levelIn(key, noVerbs); !isLevel {
				hc.note(hc.file, "the column %s is read as an action", sheet.Quote(h.text))
			}
		}
	}
}

func isEffect(cell string) bool { return alphanumeric(cell) == "allow" || isDenial(cell) }

func isDenial(cell string) bool {
	return alphanumeric(cell) == "deny" || alphanumeric(cell) == "denied"
}

// dropForeignMeanings stops reading the columns that mean something else in another system.
func (hc *headerCheck) dropForeignMeanings() {
	drop := func(c column, message string) {
		hc.warn(hc.at(hc.positions[c]), "%s", message)
		hc.taken = append(hc.taken, hc.positions[c])
		delete(hc.positions, c)
	}
	// The userType of Okta and Entra is free text, where "Admin" must not come to mean our type ADMIN.
	if key, h := hc.of(colUser).word, hc.of(colUserType); hc.layout == usersLayout && !h.chosen &&
		strings.EqualFold(headingPrefix.ReplaceAllString(h.text, ""), "userType") &&
		(key == "login" || key == "userprincipalname") {
		drop(colUserType,
			"this is the other system's user type, and is skipped; name the column user_type to have it read")
	}
	if h := hc.of(colRoles); hc.has(colRoles) && hc.has(colGroups) && !h.chosen && !hc.isOwn() &&
		ranksMembers(hc.profile.at(hc.positions[colRoles])) &&
		(len(hc.kindColumns()) > 0 || hc.keyedByEmail()) {
		drop(colRoles, "these are the members' ranks within their groups and no roles, and are skipped; "+
			columnFlag(h.text, colRoles)+" has them read")
	}
}

// kindColumns are those that may say that a row is no person.
func (h *header) kindColumns() (positions []int) {
	for i, heading := range h.headings {
		c := h.columnAt(i)
		if h.has(colUser) && kindHeading.MatchString(heading.word) &&
			(c == "" || c == colMemberType || c == colUserType && !h.isOwn()) {
			positions = append(positions, i)
		}
	}
	return positions
}

func (hc *headerCheck) checkUnreadHeading(i int) {
	h, cells, c := hc.headings[i], hc.profile.at(i), hc.meaningAt(i).column
	w := newUnreadColumn(i, h, cells, hc.layout)
	if h.word == "scope" && hc.has(colRoles) {
		w.restriction = narrows
	}
	if hc.limitsToResource(h) {
		w.restriction = whenFilled
	}
	if strings.HasSuffix(h.word, "lockouttime") && hc.has(colLocked) {
		w.restriction = unrelated // It stays set after the lockout has ended.
	}
	if w.restriction != unrelated && !passwordHeadings[h.word] {
		hc.unreadColumns = append(hc.unreadColumns, w)
	}
	if c == colObject || settingHeadings[h.word] && (hc.layout.links() || hc.has(colRoles) && h.word != "domain") {
		hc.qualifiers = append(hc.qualifiers, i)
	}
	switch {
	case h.text == "" && cells.filled() == 0:
	case cells.filled() == 0 && c == "" && !hc.layout.links() && hc.knows(access.KindRole, h.text):
		hc.refuse(hc.at(i),
			"the column is empty and named as a role; if this is a matrix that takes the role away, write - in a cell, and otherwise skip it with %s",
			columnFlag(h.text, ""))
	case passwordHeadings[h.word]:
		hc.warn(hc.at(i), "passwords in clear text are skipped; give these users an update token or single sign-on")
	case hc.holdsGrants(i):
		hc.refuse(hc.at(i), "column %d seems to hold access, which the table %s would drop; %s",
			i+1, hc.layout.name, hc.adviceOnGrants(h))
	case h.text == "":
		hc.warn(hc.at(i), "column %d has no heading, and is skipped", i+1)
	case slices.Contains(hc.kinds, i):
	case hc.has(c):
		hc.warn(hc.at(i), "the column %s is skipped, because %s is read as %s",
			sheet.Quote(h.text), sheet.Quote(hc.of(c).text), c)
	case w.restriction > unrelated:
		// It is reported once its rows have been read.
	default:
		hc.warn(hc.at(i), "the column %s is not known in the table %s, and is skipped",
			sheet.Quote(h.text), hc.layout.name)
	}
}

// limitsToResource spots a resource's key in a table that would give the row's access on all resources.
// In another system's permissions, "Resource key" is about the object.
func (h *header) limitsToResource(unread heading) bool {
	if h.layout.grants() {
		return unread.text == string(colResourceKey)
	}
	besideObject := slices.Contains([]string{"key", "resource", "resourceid"}, unread.word) &&
		slices.ContainsFunc(h.headings, func(other heading) bool { return other.word == string(colObject) })
	isKey := besideObject || unread.word == normalizeHeading(string(colResourceKey))
	return isKey && (h.has(colRole) || h.has(colRoles))
}

func (hc *headerCheck) holdsGrants(i int) bool {
	h, cells := hc.headings[i], hc.profile.at(i)
	isCount := fraction(cells.samples, func(cell string) bool { return strings.Trim(cell, "0123456789") == "" }) == 1
	isMarked := cells.counts[markCell] > 0 && cells.onlyAnswers() && restrictionOf(h.text, hc.layout) <= unrelated
	switch meant := vocabularies()[aclLayout][h.word]; {
	case cells.filled() == cells.counts[noCell] || hc.layout == objectsLayout ||
		h.text != "" && isAttribute(h, hc.layout) && !grantingHeadings.MatchString(h.word):
		return false
	case hc.layout.grants():
		return meant.column == colActions && (meant.rank < looseRank || cells.counts[levelCell] > 0) ||
			cells.holdsLevels() || isMarked
	case h.word == "members" || h.word == "users":
		return !isCount && (hc.layout == groupsLayout || hc.layout == rolesLayout)
	case hc.layout == rolesLayout && (meant.column == colActions && h.word != "level" || h.word == "page" ||
		h.word == "screen" || h.word == "feature"):
		return true
	}
	return grantingHeadings.MatchString(h.word) || cells.holdsLevels() ||
		cells.onlyAnswers() && namesPermission(h.text) || isMarked && h.text != ""
}

func (hc *headerCheck) adviceOnGrants(h heading) string {
	advice := "a list of permissions needs a column role or user, a column object and a column permission; name them as in " + columnFlag("HEADING", colObject)
	switch {
	case h.text == "":
		return "give it a heading, or delete it"
	case hc.layout.grants():
		advice = "one column names the permissions, as in " + columnFlag(h.text, colActions)
	case strings.HasPrefix(h.word, "role") || strings.HasPrefix(h.word, "group"):
		advice = "list them in one column roles or groups, as in a|b"
	case h.word == "members" || h.word == "users":
		advice = "write one row for each member, and use " + columnFlag(h.text, colUser)
	}
	return advice + ", or skip it with " + columnFlag(h.text, "")
}

// checkObjectsHoldNoGrants keeps "Team, Resource, Permission" from being read as objects with their actions.
func (hc *headerCheck) checkObjectsHoldNoGrants() {
	holder := slices.IndexFunc(hc.headings, func(h heading) bool { return !h.chosen && holderHeadings[h.word] })
	if holder < 0 && !hc.profile.at(hc.positions[colActions]).holdsLevels() ||
		hc.of(colActions).word == "actions" && holder < 0 {
		return
	}
	example := "HEADING"
	if holder >= 0 {
		example = hc.headings[holder].text
	}
	hc.refuse(hc.at(hc.positions[colActions]),
		"this seems to list permissions, but no column names the role or user that has them; say which does, as in %s",
		columnFlag(example, colRole))
}
