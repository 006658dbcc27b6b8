package exchange

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file finds the cells that deny, block or end something in a column that is not read. Skipping those would leave open what the file closes.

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
	otherSubjects = regexp.MustCompile(`passw|pwd|wachtwoord|kennwort|mfa|2sv|2 sv|2fa|\btfa|otp|factor|strong auth|sync|mail|sms|phone|voice|notif|newsletter|marketing|` +
		`security ?enabled|smart ?card|encrypt|delegat|licen[cs]|marital|province|litigation|calendar|active directory|accidental|billing|` +
		`(portal|forecast) enabled|\blast (\w+ )?activ|\bcount$|attempt|start ?page`)
	remarks = regexp.MustCompile(`\bby$|\breason|\bdays\b`)

	closingHeadings = regexp.MustCompile(`block|\block|locked|lockout|disabl|suspen|deactiv|inactiv|\bdeny|denied|revo[kc]|\bban(ned)?\b|terminat|deleted|deletion|removed|archived|` +
		`expired|frozen|forbid|prohibit|disallow|exclude|deprovision|retired|resigned|\bleft\b|leaver|offboard|\bclosed|cancell?ed|restricted|` +
		`sperr|deaktiv|inaktiv|verweiger|blokk|uitgeschakeld|inactie|geweigerd|uit ?dienst|bloqu|d[ée]sactiv|inactif|refusé|denegad|禁用|停用|锁定|無効`)
	openingHeadings = regexp.MustCompile(`allow|granted|^grant$|permit|enabl|active|activated|\bvalid\b|approved|authori[sz]ed|\beffect\b|^eft$|employed|^assigned$|` +
		`can (log|sign)|^(has )?access( control)?( type)?$|actief|toegestaan|in ?dienst|aktiv|erlaubt|actif|activ[oé]|autoris|permitid|habilit|启用|有效|有効`)
	endingHeadings = regexp.MustCompile(`expir|until|\bend(s|ed|ing)?\b|enddate|(valid|active|effective|allowed) ?(to\b|thr|till)|^to$|\bto date|date to$|not after|\bleav(e|ing) date|\bexit\b|departure|` +
		`eind|geldig tot|verval|verloop|ablauf|gültig bis|enddatum|austritt|\bfin\b|caducidad|到期|过期`)
	startingHeadings = regexp.MustCompile(`\bstart|(valid|active) ?from|^from$|effective (from|date)|\bfrom date|not before|\bbegin|geldig van|gültig (ab|von)`)
	statusHeadings   = regexp.MustCompile(`status|(account|user|login|lifecycle) ?state|statut|zustand|状态`)
	negations        = regexp.MustCompile(`\b(not?|non|never|niet|nicht)\b|\bun(lock|block|ban|restrict|expir|autho|approv|assign)`)
	// narrowingHeadings say that a grant holds only in part.
	narrowingHeadings = regexp.MustCompile(`condition|constraint|restriction|\bfilter|except|exclusion|\bown\b|if owner|\bonly\b|\blimit|scope|\bwhere\b|` +
		`^(project|workspace|namespace|repository|resource)( name| id)?$`)

	closingCells = setOf("deny denied disabled blocked locked lockedout suspended inactive deactivated deprovisioned terminated revoked expired deleted banned forbidden " +
		"notallowed noaccess ldapblocked gesperrt deaktiviert inaktiv verweigern geblokkeerd inactief uitgeschakeld weigeren bloqué désactivé inactif bloqueado inactivo 禁用 停用")
	openCells = setOf("ok current employed fulltime parttime permanent contractor approved accepted confirmed verified valid")
	// unsetCells are how programs write that a column does not apply.
	unsetCells = setOf("never null none na nil unlimited indefinite permanent")
	wholeCells = setOf("all any global")
)

func restrictionOf(heading string, l *layout) restriction {
	phrase := phraseOf(heading)
	closes := closingHeadings.MatchString(phrase)
	opens := openingHeadings.MatchString(closingHeadings.ReplaceAllString(phrase, " "))
	switch {
	case (l.grants() || l == userRolesLayout || l == groupRolesLayout) && narrowingHeadings.MatchString(phrase):
		return narrows
	case otherSubjects.MatchString(phrase):
		return unrelated
	case endingHeadings.MatchString(phrase) && negations.MatchString(phrase) && phrase != "not after":
		return whenFilled
	case endingHeadings.MatchString(phrase):
		return whenYes
	case startingHeadings.MatchString(phrase):
		return fromStart
	case closes && opens, (closes || opens) && negations.MatchString(phrase):
		return whenFilled
	case closes:
		return whenYes
	case remarks.MatchString(phrase):
	case opens:
		return whenNo
	case statusHeadings.MatchString(phrase):
		return byStatus
	}
	return byWords
}

// A watchedColumn is one that is not read.
type watchedColumn struct {
	position int
	restriction
	// blankIsNo is set where the other cells are marks.
	blankIsNo bool
}

// restricts errs towards yes.
func (w watchedColumn) restricts(cell string, now access.Instant) bool {
	if cell == "" {
		return w.restriction == whenNo && w.blankIsNo
	}
	if w.restriction == byWords {
		return len(cell) < 20 && closingCells[bare(cell)]
	}
	word := bare(cell)
	yes, isAnswer := sheet.YesOrNo(cell)
	open := allowingWords[word] || openCells[word] || statusOf(cell) == activeStatus
	switch w.restriction {
	case whenYes:
		return (yes || !isAnswer) && !open && !unsetCells[word]
	case whenNo:
		return !yes && !open && !hasPassed(cell, now)
	case byStatus:
		return !open
	case fromStart:
		return !hasPassed(cell, now)
	case narrows:
		return (yes || !isAnswer) && cell != "*" && cell != "/" && !wholeCells[word] && !unsetCells[word]
	}
	return true
}

func (p *problems) failRestricted(at place, cell, advice string) {
	p.fail(at, "%s may deny, block, limit or end access, and this column would not be honoured; %s", sheet.Quote(cell), advice)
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

// hasPassed goes by the year when the order of day and month is not known.
func hasPassed(cell string, now access.Instant) bool {
	if instant, err := new(sheet.Dates).Parse(cell); err == nil {
		return access.At(instant).Passed(now)
	}
	year, found := yearIn(cell)
	return found && year < now.Time().Year()
}

// The functions below put the way in which other systems close an account into our own words.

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
	switch names := bare(cell); {
	case strings.Contains(names, "disable") || strings.Contains(names, "lockout"):
		return "false"
	case strings.Contains(names, "normalaccount"):
		return "true"
	}
	return answerByStatus(cell, true)
}

// dateByFileTime reads accountExpires, which counts tenths of a microsecond from 1601. Zero and the largest number mean never.
func dateByFileTime(cell string) string {
	const perSecond, secondsBefore1970, year9999 = 10_000_000, 11_644_473_600, 2.65e18
	// A spreadsheet rounds the largest number, but it stays large.
	if rough, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err == nil && (rough == 0 || rough == -1 || rough > year9999) {
		return "never"
	}
	if count, err := strconv.ParseInt(cell, 10, 64); err == nil && count > secondsBefore1970*perSecond {
		return time.Unix(count/perSecond-secondsBefore1970, 0).UTC().Format(time.RFC3339)
	}
	return cell
}

// answerByStatus reads Enabled, Blocked and the like in a column of yes and no. whenOpen is the answer that leaves access open.
func answerByStatus(cell string, whenOpen bool) string {
	status := statusOf(cell)
	if status == "" && !allowingWords[bare(cell)] {
		return cell
	}
	return strconv.FormatBool((status == "" || status == activeStatus) == whenOpen)
}

// translator is nil for a column whose cells are read as they are.
func translator(c column, heading string) func(string) string {
	switch word := plain(heading); {
	case c == colActive && strings.Contains(word, "useraccountcontrol"):
		return activeByAccountControl
	case c == colValidTo && word == "accountexpires":
		return dateByFileTime
	case c == colActive, c == colAllowed, c == colLocked:
		return func(cell string) string { return answerByStatus(cell, c != colLocked) }
	}
	return nil
}
