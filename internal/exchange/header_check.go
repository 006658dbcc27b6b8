package exchange

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file settles what becomes of the columns of a list that its headings alone do not place.

var (
	// grantingHeadings hold access, which is lost when they are skipped.
	grantingHeadings = regexp.MustCompile(`^((permission|privilege|entitlement|capabilit(y|ie))s?(id|code|key|name|level|type)?s?|accesslevel|accessrights?|rights|grants|(role|group)\d+)$`)
	// settingHeadings may keep apart two objects or roles of one name.
	settingHeadings = setOf("application applicationname app system domain database schema environment")
	// holderHeadings may name who has a permission.
	holderHeadings = setOf("group groupname principal subject identity identityreference trustee grantee team profile position jobtitle title who")
	// asideHeadings are about a row, and neither a role nor a permission.
	asideHeadings = setOf("id no nr number order sort sortorder sequence version priority description desc omschrijving beschreibung note notes comment comments " +
		"remark remarks opmerking opmerkingen bemerkung details explanation meaning justification total totals count sum 备注 说明")
	passwordHeadings = setOf("password initialpassword passwordprofile")
)

var (
	attributeWords = regexp.MustCompile(`^(is|has)\b|default|required|reviewed|sensitive|critical|mandatory|inherit|^(direct|primary)$|\b(type|category)\b|\bid$`)
	// personalWords name attributes only of a person. To a role, Billing and Send email are things to allow.
	personalWords = regexp.MustCompile(`^(on|must|use|uses|show|send|no|does|cannot)\b|verified|confirmed|external|initial|middle|country|\bstate\b|language|gender|\bsex\b|grade|sso|saml|\bopt|` +
		otherSubjects.String())
)

// An attribute is a column that describes a record of the table, though its cells may say yes and no.
func isAttribute(h heading, l *layout) bool {
	phrase := phraseOf(h.text)
	isPersonal := l != rolesLayout && !l.grants() && personalWords.MatchString(phrase)
	return phrase == "" || asideHeadings[h.word] || !isRoleLike(h.text) && (isPersonal || attributeWords.MatchString(phrase))
}

// A review goes through the headings of a list.
type review struct {
	*reader
	*header
	file    string
	profile profile
	// taken are the columns that a matrix reads.
	taken []int

	watched []watchedColumn
	// qualifiers are further columns that could name the object or role, and kinds those that say what each row is.
	qualifiers, kinds []int
	usable            bool
}

func (rv *review) at(position int) place { return place{rv.file, rv.row, rv.headings[position].text} }

func (rv *review) refuse(at place, format string, args ...any) {
	rv.fail(at, format, args...)
	rv.usable = false
}

// run reports each heading that is not read, and whether the table can be used.
func (rv *review) run() bool {
	rv.usable = true
	whole := place{file: rv.file, row: rv.row}
	if rv.rival != nil {
		rv.fail(whole, "the header fits both the table %s and the table %s; split it in two, or skip a column with %s", rv.layout.name, rv.rival.name, columnFlag("HEADING", ""))
		return false
	}
	if rv.layout.grants() {
		rv.placeAnswers()
		if !rv.saysWhatIsAllowed() && len(rv.more) == 0 && !rv.has(colAllowed) && !rv.of(colObject).chosen {
			rv.fail(whole, "no column says what is allowed; add read, write, create, delete, administer or actions, or name one with %s", columnFlag("HEADING", colActions))
			return false
		}
	}
	if email := rv.of(colEmail); rv.keyedByEmail() && !strings.Contains(strings.ToLower(email.text), "[required]") {
		rv.warn(rv.at(rv.positions[colEmail]), "there is no column user, so the email address is the user's code; name another with %s", columnFlag("HEADING", colUser))
	}
	rv.dropForeignMeanings()
	rv.kinds = rv.kindColumns()
	for i, h := range rv.headings {
		c := rv.meaningAt(i).column
		switch {
		case slices.Contains(rv.taken, i), h.skipped(), rv.layout == odooLayout && (h.word == "id" || h.word == "name"):
		case rv.has(c) && rv.positions[c] != i && rv.of(c).word == h.word && rv.of(c).chosen == h.chosen && (!h.chosen || rv.more[i] == ""):
			rv.refuse(rv.at(i), "the header has this column twice")
		case rv.columnAt(i) != "":
		case h.chosen:
			rv.refuse(rv.at(i), "the table %s has no column %s", rv.layout.name, h.word)
		default:
			rv.reviewUnread(i)
		}
	}
	if rv.layout == objectsLayout && rv.has(colActions) && !rv.isOwn() {
		rv.checkObjectsHoldNoGrants()
	}
	return rv.usable
}

// placeAnswers reads the further columns of yes and no in a table of permissions.
func (rv *review) placeAnswers() {
	isAnswer := func(i int) bool { return rv.profile.at(i).filled() > 0 && rv.profile.at(i).onlyAnswers() }
	for i, h := range rv.headings {
		// In "Action, Permission" one names the permission and the other says yes or no.
		if first := rv.positions[colActions]; rv.meaningAt(i).column == colActions && i != first && isAnswer(i) != isAnswer(first) && !h.chosen {
			if isAnswer(first) {
				rv.positions[colActions], i = i, first
			}
			rv.more[i] = colAllowed
		}
	}
	hasFlags := slices.ContainsFunc(flagColumns, rv.has)
	// Windows says Allow or Deny under Type.
	if h, i := rv.of(colObjectType), rv.positions[colObjectType]; h.word == "type" && !h.chosen && slices.ContainsFunc(rv.profile.at(i).samples, isEffect) {
		delete(rv.positions, colObjectType)
		rv.more[i] = colAllowed
	}
	// Beside flags, Access says whether they hold, and Level is no permission.
	if h, i := rv.of(colActions), rv.positions[colActions]; hasFlags && rv.has(colActions) && !h.chosen {
		switch cells := rv.profile.at(i); {
		case h.word == "level" && !cells.holdsLevels():
			delete(rv.positions, colActions)
		case isAnswer(i) && (cells.counts[noCell] < cells.filled() || slices.ContainsFunc(cells.samples, isDenial) || h.word == "access"):
			delete(rv.positions, colActions)
			rv.more[i] = colAllowed
		}
	}
	for i, h := range rv.headings {
		if rv.columnAt(i) != "" || h.chosen || !rv.profile.at(i).onlyAnswers() {
			continue
		}
		key := verbOf(h.text)
		// Beside flags, "Read only" takes some of them back.
		isAllowance := hasVerb(h.text) && (!hasFlags || h.word != "readonly") || restrictionOf(h.text, rv.layout) <= unrelated
		if key == "" && isAnswer(i) && (hasFlags || !rv.has(colActions)) && !isAttribute(h, rv.layout) && isAllowance {
			key = h.text
		}
		if key != "" && flagOfVerb[key] != column(key) {
			rv.more[i] = column(actionColumn + key)
			if _, isLevel := levelIn(key, noVerbs); !isLevel {
				rv.note(rv.file, "the column %s is read as an action", sheet.Quote(h.text))
			}
		}
	}
}

func isEffect(cell string) bool { return bare(cell) == "allow" || isDenial(cell) }

func isDenial(cell string) bool { return bare(cell) == "deny" || bare(cell) == "denied" }

// dropForeignMeanings stops reading the columns that mean something else in another system.
func (rv *review) dropForeignMeanings() {
	drop := func(c column, message string) {
		rv.warn(rv.at(rv.positions[c]), "%s", message)
		rv.taken = append(rv.taken, rv.positions[c])
		delete(rv.positions, c)
	}
	// The userType of Okta and Entra is free text, where "Admin" must not come to mean our type ADMIN.
	if key, h := rv.of(colUser).word, rv.of(colUserType); rv.layout == usersLayout && !h.chosen &&
		strings.EqualFold(wrapper.ReplaceAllString(h.text, ""), "userType") && (key == "login" || key == "userprincipalname") {
		drop(colUserType, "this is the other system's user type, and is skipped; name the column user_type to have it read")
	}
	if h := rv.of(colRoles); rv.has(colRoles) && rv.has(colGroups) && !h.chosen && !rv.isOwn() && ranksMembers(rv.profile.at(rv.positions[colRoles])) &&
		(len(rv.kindColumns()) > 0 || rv.keyedByEmail()) {
		drop(colRoles, "these are the members' ranks within their groups and no roles, and are skipped; "+columnFlag(h.text, colRoles)+" has them read")
	}
}

// kindColumns are those that may say that a row is no person.
func (h *header) kindColumns() (positions []int) {
	for i, heading := range h.headings {
		c := h.columnAt(i)
		if h.has(colUser) && kindHeading.MatchString(heading.word) && (c == "" || c == colMemberType || c == colUserType && !h.isOwn()) {
			positions = append(positions, i)
		}
	}
	return positions
}

func (rv *review) reviewUnread(i int) {
	h, cells, c := rv.headings[i], rv.profile.at(i), rv.meaningAt(i).column
	w := watch(i, h, cells, rv.layout)
	if h.word == "scope" && rv.has(colRoles) {
		w.restriction = narrows
	}
	if strings.HasSuffix(h.word, "lockouttime") && rv.has(colLocked) {
		w.restriction = unrelated // It stays set after the lockout has ended.
	}
	if w.restriction != unrelated && !passwordHeadings[h.word] {
		rv.watched = append(rv.watched, w)
	}
	if c == colObject || settingHeadings[h.word] && (rv.layout.links() || rv.has(colRoles) && h.word != "domain") {
		rv.qualifiers = append(rv.qualifiers, i)
	}
	switch {
	case h.text == "" && cells.filled() == 0:
	case cells.filled() == 0 && c == "" && !rv.layout.links() && rv.knows(access.KindRole, h.text):
		rv.refuse(rv.at(i), "the column is empty and named as a role; if this is a matrix that takes the role away, write - in a cell, and otherwise skip it with %s", columnFlag(h.text, ""))
	case passwordHeadings[h.word]:
		rv.warn(rv.at(i), "passwords in clear text are skipped; give these users an update token or single sign-on")
	case rv.holdsGrants(i):
		rv.refuse(rv.at(i), "column %d seems to hold access, which the table %s would drop; %s", i+1, rv.layout.name, rv.adviceOnGrants(h))
	case h.text == "":
		rv.warn(rv.at(i), "column %d has no heading, and is skipped", i+1)
	case slices.Contains(rv.kinds, i):
	case rv.has(c):
		rv.warn(rv.at(i), "the column %s is skipped, because %s is read as %s", sheet.Quote(h.text), sheet.Quote(rv.of(c).text), c)
	case w.restriction > unrelated:
		// The rows settle what is said about it.
	default:
		rv.warn(rv.at(i), "the column %s is not known in the table %s, and is skipped", sheet.Quote(h.text), rv.layout.name)
	}
}

func (rv *review) holdsGrants(i int) bool {
	h, cells := rv.headings[i], rv.profile.at(i)
	isCount := share(cells.samples, func(cell string) bool { return strings.Trim(cell, "0123456789") == "" }) == 1
	isMarked := cells.counts[markCell] > 0 && cells.onlyAnswers() && restrictionOf(h.text, rv.layout) <= unrelated
	switch meant := vocabularies()[aclLayout][h.word]; {
	case cells.filled() == cells.counts[noCell] || rv.layout == objectsLayout || h.text != "" && isAttribute(h, rv.layout) && !grantingHeadings.MatchString(h.word):
		return false
	case rv.layout.grants():
		return meant.column == colActions && (meant.rank < looseRank || cells.counts[levelCell] > 0) || cells.holdsLevels() || isMarked
	case h.word == "members" || h.word == "users":
		return !isCount && (rv.layout == groupsLayout || rv.layout == rolesLayout)
	case rv.layout == rolesLayout && (meant.column == colActions && h.word != "level" || h.word == "page" || h.word == "screen" || h.word == "feature"):
		return true
	}
	return grantingHeadings.MatchString(h.word) || cells.holdsLevels() || cells.onlyAnswers() && namesPermission(h.text) || isMarked && h.text != ""
}

func (rv *review) adviceOnGrants(h heading) string {
	advice := "a list of permissions needs a column role or user, a column object and a column permission; name them as in " + columnFlag("HEADING", colObject)
	switch {
	case h.text == "":
		return "give it a heading, or delete it"
	case rv.layout.grants():
		advice = "one column names the permissions, as in " + columnFlag(h.text, colActions)
	case strings.HasPrefix(h.word, "role") || strings.HasPrefix(h.word, "group"):
		advice = "list them in one column roles or groups, as in a|b"
	case h.word == "members" || h.word == "users":
		advice = "write one row for each member, and use " + columnFlag(h.text, colUser)
	}
	return advice + ", or skip it with " + columnFlag(h.text, "")
}

// checkObjectsHoldNoGrants keeps "Team, Resource, Permission" from being read as objects with their actions.
func (rv *review) checkObjectsHoldNoGrants() {
	holder := slices.IndexFunc(rv.headings, func(h heading) bool { return !h.chosen && holderHeadings[h.word] })
	if holder < 0 && !rv.profile.at(rv.positions[colActions]).holdsLevels() || rv.of(colActions).word == "actions" && holder < 0 {
		return
	}
	example := "HEADING"
	if holder >= 0 {
		example = rv.headings[holder].text
	}
	rv.refuse(rv.at(rv.positions[colActions]), "this seems to list permissions, but no column names the role or user that has them; say which does, as in %s", columnFlag(example, colRole))
}
