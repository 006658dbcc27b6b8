package exchange

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file finds the cells that deny, block or end something in a column that is not read.
// Skipping those would give access that the file denies.

// A restriction is the way in which a column could hold access back, going by its heading.
type restriction uint8

const (
	// byWords is any other column, which restricts only by a word such as Denied.
	byWords restriction = iota
	unrelated
	whenYes
	whenNo
	byStatus
	fromStart
	// narrows is a condition on a grant, and whenFilled a column whose sense is unclear.
	narrows
	whenFilled
)

var (
	// otherSubjects are what else can be enabled or expire in an account.
	otherSubjects = regexp.MustCompile(
		`passw|pwd|wachtwoord|kennwort|mfa|2sv|2 sv|2fa|\btfa|otp|factor|strong auth|sync|mail|sms|phone|voice|notif|newsletter|marketing|` +
			`security ?enabled|smart ?card|encrypt|delegat|licen[cs]|marital|province|litigation|calendar|accidental|billing|(access|api|ssh) key|\bcert\b|` +
			`(portal|forecast|lockout) enabled|days inactive|inactive days|\blast (\w+ )?activ|\bcount$|attempt|start ?page`)
	remarkHeadings = regexp.MustCompile(`\bby$|\breason|\bdays\b`)

	blockingHeadings = regexp.MustCompile(
		`block|\block|locked|lockout|disabl|suspen|deactiv|inactiv|\bdeny|denied|revo[kc]|\bban(ned)?\b|terminat|deleted|deletion|removed|archived|` +
			`expired|frozen|forbid|prohibit|disallow|exclude|deprovision|retired|resigned|\bleft\b|leaver|offboard|\bclosed|cancell?ed|restricted|` +
			`\bdel\b|^remove$|hidden|no access|ausgeschieden|离职|` +
			`sperr|deaktiv|inaktiv|verweiger|blokk|uitgeschakeld|inactie|geweigerd|uit ?dienst|bloqu|d[ée]sactiv|inactif|refusé|denegad|禁用|停用|锁定|無効`)
	enablingHeadings = regexp.MustCompile(
		`allow|granted|^grant$|permit|enabl|active|activated|\bvalid\b|approved|authori[sz]ed|\beffect\b|^eft$|employed|^assigned$|` +
			`can (log|sign)|^(has )?access( control)?( type)?$|actief|toegestaan|in ?dienst|aktiv|erlaubt|actif|activ[oé]|\bat?tivo|autoris|permitid|habilit|启用|有效|有効`)
	endingHeadings = regexp.MustCompile(
		`expir|until|\bend(s|ed|ing)?\b|enddate|(valid|active|effective|allowed) ?(to\b|thr|till)|^to$|\bto date|date to$|not after|\bleav(e|ing) date|\bexit\b|departure|` +
			`last (working )?day|\bterm date|separation|sortie|\bbaja\b|` +
			`eind|geldig tot|verval|verloop|ablauf|gültig bis|enddatum|austritt|\bfin\b|caducidad|到期|过期`)
	startingHeadings = regexp.MustCompile(
		`\bstart|(valid|active) ?from|^from$|effective (from|date)|\bfrom date|not before|\bbegin|geldig van|gültig (ab|von)`)
	statusHeadings = regexp.MustCompile(
		`status|(account|user|login|lifecycle) ?state|statut|\bétat|estado|zustand|状态`)
	negations = regexp.MustCompile(
		`\b(not?|non|never|niet|nicht)\b|\bun(lock|block|ban|restrict|expir|autho|approv|assign)`)
	// narrowingHeadings say that a grant holds only in part.
	narrowingHeadings = regexp.MustCompile(
		`condition|constraint|restriction|\bfilter|except|exclusion|\bown\b|if owner|\bonly\b|\blimit|scope|\bwhere\b|` +
			`^(project|workspace|namespace|repository|resource)( name| id)?$`)
	// switchHeadings say whether the row holds, when their cells are yes and no.
	// In a table of links, so do linkSwitchHeadings.
	switchHeadings     = regexp.MustCompile(`^(state|(log|sign) ?(in|on))$`)
	linkSwitchHeadings = regexp.MustCompile(`^(is |has )?(a )?(member|permission|right|role|selected|checked)$`)
	// verdictHeadings hold the outcome of a review or a request, in a table of links.
	verdictHeadings = regexp.MustCompile(`\bstate\b|decision|outcome|verdict|approval`)

	blockingCells = setOf(
		"deny denied disabled blocked locked lockedout suspended inactive deactivated deprovisioned terminated revoked expired deleted banned forbidden " +
			"notallowed noaccess ldapblocked gesperrt deaktiviert inaktiv verweigern geblokkeerd inactief uitgeschakeld weigeren bloqué désactivé inactif bloqueado inactivo 禁用 停用 " +
			"remove removed delete revoke reject rejected disable suspend deactivate terminate unassign left leaver resigned baja sorti 离职")
	// blockingWords block at either end of a short text too, as in "Account disabled".
	blockingWords = setOf("disabled blocked locked suspended deactivated deprovisioned terminated revoked")
	// partialCells say that a link does not hold yet, or only in part.
	partialCells = setOf("eligible pending requested own")
	activeCells  = setOf(
		"ok current employed fulltime parttime permanent contractor approved accepted confirmed verified valid " +
			"keep retain approve certify certified alta présent")
	// unsetCells are how programs write that a column does not apply.
	unsetCells = setOf("never null none na nil unlimited indefinite permanent")
	wholeCells = setOf("all any global")
)

func restrictionOf(heading string, l *layout) restriction {
	phrase := strings.ReplaceAll(phraseOf(heading), "active directory", "directory")
	blocks := blockingHeadings.MatchString(phrase)
	enables := enablingHeadings.MatchString(blockingHeadings.ReplaceAllString(phrase, " "))
	switch {
	case (l.grants() || l == userRolesLayout || l == groupRolesLayout) && narrowingHeadings.MatchString(phrase),
		l == sharesLayout && narrowingHeadings.MatchString(phrase) && phrase != "resource name",
		l.grants() && (phrase == "level" || alphanumeric(phrase) == "permlevel"):
		return narrows
	case otherSubjects.MatchString(phrase) && !strings.Contains(phrase, "account status"):
		return unrelated
	case blocks && strings.Contains(phrase, "lock") && endingHeadings.MatchString(phrase):
		return fromStart // "Locked until"
	case endingHeadings.MatchString(phrase) && negations.MatchString(phrase) && phrase != "not after":
		return whenFilled
	case endingHeadings.MatchString(phrase):
		return whenYes
	case startingHeadings.MatchString(phrase):
		return fromStart
	case blocks && enables, (blocks || enables) && negations.MatchString(phrase):
		return whenFilled
	case blocks:
		return whenYes
	case remarkHeadings.MatchString(phrase):
	case enables:
		return whenNo
	case statusHeadings.MatchString(phrase), l.links() && verdictHeadings.MatchString(phrase):
		return byStatus
	}
	return byWords
}

// An unreadColumn is a column that is not imported, but whose cells are checked for restrictions.
type unreadColumn struct {
	position int
	restriction
	// blankIsNo is set where the other cells are marks, or all say yes.
	blankIsNo bool
	// ofLink is set in a table of links.
	ofLink bool
}

// newUnreadColumn classifies by a column's heading, and by whether its cells are yes and no.
func newUnreadColumn(position int, h heading, cells *columnProfile, l *layout) unreadColumn {
	w := unreadColumn{position: position, restriction: restrictionOf(h.text, l), ofLink: l.links()}
	w.blankIsNo = cells.counts[markCell] > 0 || cells.only(yesCell)
	if phrase := phraseOf(h.text); w.restriction == byWords && cells.filled() > 0 && cells.onlyAnswers() &&
		(switchHeadings.MatchString(phrase) ||
			l.links() && (linkSwitchHeadings.MatchString(phrase) || !isAttribute(h, l))) {
		w.restriction = whenNo
	}
	return w
}

func saysBlocked(cell string) bool {
	if blockingCells[alphanumeric(cell)] {
		return true
	}
	words := wordsOf(cell)
	return len(words) > 1 && (blockingWords[words[0]] || blockingWords[words[len(words)-1]]) &&
		!slices.ContainsFunc(words, func(word string) bool {
			return negations.MatchString(word) || otherSubjects.MatchString(word)
		})
}

// restricts reports whether a cell may limit access. In doubt it says yes.
func (w unreadColumn) restricts(cell string, now access.Instant) bool {
	if cell == "" {
		return w.restriction == whenNo && w.blankIsNo
	}
	if w.restriction == byWords {
		return len(cell) <= 30 && (saysBlocked(cell) || w.ofLink && partialCells[alphanumeric(cell)])
	}
	word := alphanumeric(cell)
	yes, isAnswer := sheet.YesOrNo(cell)
	active := allowingWords[word] || activeCells[word] || statusOf(cell) == activeStatus
	switch w.restriction {
	case whenYes:
		return (yes || !isAnswer) && !active && !unsetCells[word]
	case whenNo:
		return !yes && !active && !hasPassed(cell, now)
	case byStatus:
		return !active && !isDate(cell)
	case fromStart:
		return !hasPassed(cell, now) && cell != "0" && !isUnset(cell)
	case narrows:
		return (yes || !isAnswer) && cell != "*" && cell != "/" && !wholeCells[word] && !unsetCells[word]
	}
	return true
}

func (p *problems) failRestricted(at place, cell, advice string) {
	p.fail(at, "%s may deny, block, limit or end access, and this column would not be honoured; %s",
		sheet.Quote(cell), advice)
}

func adviceToSkip(heading string) string {
	if heading == "" {
		return "give the column a heading, or delete it"
	}
	return "correct or delete such rows, and then skip the column with " + columnFlag(heading, "")
}

var fourDigitYear = regexp.MustCompile(`(^|\D)((19|2\d)\d\d)(\D|$)`)

func yearIn(cell string) (year int, found bool) {
	if parts := fourDigitYear.FindStringSubmatch(cell); parts != nil {
		year, _ = strconv.Atoi(parts[2])
	}
	return year, year > 0
}

// isDate is false for a text such as "Left in 2024".
func isDate(cell string) bool {
	_, hasYear := yearIn(cell)
	return hasYear && cell[0] >= '0' && cell[0] <= '9'
}

// hasPassed goes by the year when the order of day and month is not known.
func hasPassed(cell string, now access.Instant) bool {
	if instant, err := new(sheet.Dates).Parse(cell); err == nil {
		return access.At(instant).Passed(now)
	}
	year, found := yearIn(cell)
	return found && year < now.Time().Year()
}
