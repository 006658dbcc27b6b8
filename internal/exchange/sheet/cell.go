package sheet

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// None is the cell that clears a value, where an empty cell would leave it as it is.
const None = "(none)"

// Trim removes padding, the invisible kinds that come with pasted text included.
func Trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// A spreadsheet that splits at semicolons, as in much of Europe,
// ignores our quotes and starts a cell in the middle of ours.
const (
	innerBreaks  = ";\t\r\n"
	formulaAhead = `([ "']*[-=+@＝＋－＠])`
)

var (
	innerFormula   = regexp.MustCompile(`([` + innerBreaks + `])` + formulaAhead)
	escapedFormula = regexp.MustCompile(`([` + innerBreaks + `])'` + formulaAhead)
)

// Escape puts an apostrophe before text that a spreadsheet would run as a formula,
// or that would not read back as itself.
func Escape(text string) string {
	if strings.ContainsAny(text, innerBreaks) {
		text = innerFormula.ReplaceAllString(text, "$1'$2")
	}
	if Trim(text) != text {
		return `'"` + text + `"'`
	}
	if needsEscape(text) {
		return "'" + text
	}
	return text
}

// Unescape undoes Escape. It also reads ="001", with which some programs keep Excel from dropping zeros.
func Unescape(cell string) string {
	if strings.IndexByte(cell, '\'') >= 0 {
		cell = escapedFormula.ReplaceAllString(cell, "$1$2")
	}
	switch {
	case cell == "" || cell[0] != '\'' && cell[0] != '=':
		return cell
	case isWrapped(cell):
		return cell[2 : len(cell)-2]
	case cell[0] == '\'' && needsEscape(cell):
		return cell[1:]
	case len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.IndexByte(cell[2:], '"') == len(cell)-3:
		return cell[2 : len(cell)-1]
	}
	return cell
}

// isWrapped recognises how Escape protects padding.
func isWrapped(cell string) bool {
	if len(cell) < 5 || !strings.HasPrefix(cell, `'"`) || !strings.HasSuffix(cell, `"'`) {
		return false
	}
	inner := cell[2 : len(cell)-2]
	return Trim(inner) != inner
}

// needsEscape looks past apostrophes, so that escaping can be undone and a name like 't Hart is left alone.
func needsEscape(text string) bool {
	bare := strings.TrimLeft(text, "'")
	first, _ := utf8.DecodeRuneInString(bare)
	switch first {
	case '=', '+', '-', '@', '＝', '＋', '－', '＠':
		return true
	case '"':
		return len(bare) < len(text) && isWrapped("'"+bare)
	}
	return bare == None || Damage(bare) != nil
}

var roundedNumber = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)

// Damage reports a cell whose real value a spreadsheet has lost.
func Damage(cell string) error {
	switch cell {
	case "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!":
		return fmt.Errorf("%s is a spreadsheet's error value; mend the formula, or write '%[1]s if this text is meant",
			cell)
	}
	if len(cell) > 6 && cell[len(cell)-3] == '+' && roundedNumber.MatchString(cell) {
		return fmt.Errorf(
			"%s is a long number that a spreadsheet has rounded; format the column as text and enter it again", cell)
	}
	return nil
}

// Bool reads yes or no, also as spreadsheets in other languages write them.
func Bool(cell string) (bool, error) {
	if value, ok := YesOrNo(cell); ok {
		return value, nil
	}
	return false, fmt.Errorf("%s is neither yes nor no; write true or false", Quote(cell))
}

// oneOrZero is how a number format may show them.
var oneOrZero = regexp.MustCompile(`^[01]([.,]0{1,2})?([eE]\+00)?$`)

// YesOrNo is Bool for a cell that may well be something else.
func YesOrNo(cell string) (value, ok bool) {
	if IsCheckMark(cell) || IsCross(cell) {
		return IsCheckMark(cell), true
	}
	switch strings.ToLower(cell) {
	case "true", "yes", "y", "t", "1", "x", "on", "ja", "j", "waar", "wahr", "oui", "vrai", "si", "sí",
		"sì", "verdadero", "sim", "tak", "да", "是", "はい":
		return true, true
	case "false", "no", "n", "f", "0", "-", "–", "—", "☐", "off", "nee", "nein", "onwaar", "falsch", "non",
		"faux", "falso", "não", "nej", "nie", "нет", "否", "いいえ":
		return false, true
	}
	if oneOrZero.MatchString(cell) {
		return cell[0] == '1', true
	}
	return false, false
}

// IsCheckMark reports a sign that can only mean yes.
func IsCheckMark(cell string) bool { return isOneOf(cell, "✓✔✅☑√●•") }

// IsCross reports a sign that means no, where the letter X means yes.
func IsCross(cell string) bool { return isOneOf(cell, "✗✘✕✖❌×") }

// isOneOf looks past the selector that makes an emoji of a sign.
func isOneOf(cell, signs string) bool {
	sign, size := utf8.DecodeRuneInString(cell)
	return size > 1 && (size == len(cell) || cell[size:] == "\ufe0f") && strings.ContainsRune(signs, sign)
}

// Quote shows a cell in a message: cut short, and with nothing that a terminal would act on.
func Quote(cell string) string {
	if utf8.RuneCountInString(cell) > 80 {
		return fmt.Sprintf("%.80q…", cell)
	}
	return fmt.Sprintf("%q", cell)
}
