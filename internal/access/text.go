package access

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Keys are compared at three levels, each of which includes the one before:
//
//   - Fold ignores letter case. The tables are unique and ordered by it.
//   - Canonical also ignores how the same text was typed or pasted. A look-up falls back on it.
//   - Skeleton also ignores the alphabet of letters that look alike. It only refuses new keys, as such
//     words can be different people's.

// Fold is Unicode case folding after NFC. Both engines store this form, so it must not change.
func Fold(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	return norm.NFC.String(strings.Map(foldCherokee, cases.Fold().String(norm.NFC.String(text))))
}

// foldCherokee mends x/text, which swaps the two cases of this script where Unicode folds both to upper case.
func foldCherokee(r rune) rune {
	if unicode.Is(unicode.Cherokee, r) {
		return unicode.ToUpper(r)
	}
	return r
}

// LowerASCII ignores no more than an identity provider does, to which straße and strasse are two people.
func LowerASCII(text string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, text)
}

func sameFolded(a, b string) bool {
	if isASCII(a) && isASCII(b) {
		return strings.EqualFold(a, b)
	}
	return a == b || Fold(a) == Fold(b)
}

// Normalize undoes what keyboards and word processors do to text, and keeps its letter case: it drops invisible
// characters and outer spaces, applies NFKC, and makes spaces, dashes and quotes plain. Passwords are hashed in this
// form, so it must not change.
func Normalize(text string) string {
	// Nothing longer is stored, and NFKC can make a text 18 times as long.
	if len(text) <= utf8.UTFMax*MaxTextLength && !isASCII(text) {
		visible := strings.Map(func(r rune) rune {
			if isInvisible(r) {
				return -1
			}
			return plainSign(r)
		}, text)
		text = strings.Map(plainSign, norm.NFKC.String(visible))
	}
	return strings.TrimSpace(text)
}

func isInvisible(r rune) bool {
	return r >= utf8.RuneSelf &&
		unicode.In(r, unicode.Cf, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector) &&
		!unicode.Is(unicode.Prepended_Concatenation_Mark, r)
}

func isOddSpace(r rune) bool {
	const blankBraille = '\u2800'
	return r >= utf8.RuneSelf && (unicode.Is(unicode.Z, r) || r == blankBraille)
}

func plainSign(r rune) rune {
	switch r {
	case '‐', '‒', '–', '—', '―', '⁃', '−', '˗':
		return '-'
	case '‘', '’', '‛', 'ʼ', 'ʹ', '′', '´':
		return '\''
	case '“', '”', '„', '‟', '″':
		return '"'
	}
	if isOddSpace(r) {
		return ' '
	}
	return r
}

// Canonical is the same for all spellings of one key.
func Canonical(key string) string {
	folded := Fold(key)
	if isPlain(folded) {
		return folded
	}
	if normal := Normalize(folded); normal != folded {
		folded = Fold(normal)
	}
	return strings.Join(strings.Fields(folded), " ")
}

// SameKey reports whether two spellings are one key.
func SameKey(a, b string) bool { return a == b || Canonical(a) == Canonical(b) }

// LookAlike reports whether two keys could be taken for each other.
func LookAlike(a, b string) bool { return Skeleton(a) == Skeleton(b) }

// Skeleton is the same for all keys that look alike.
func Skeleton(key string) string {
	key = Canonical(key)
	if isASCII(key) {
		return key
	}
	alike := likeLetters.Replace(key)
	// Words such as мама and mama are alike only in capitals, which counts only in a key that mixes the alphabets.
	if latin := likeCapitals.Replace(alike); isASCII(latin) && strings.ContainsAny(key, "abcdefghijklmnopqrstuvwxyz") {
		return latin
	}
	return alike
}

// The Cyrillic, Greek and Armenian letters that pass for Latin ones: in lower case, and only as capitals.
var (
	likeLetters  = pairing("аеёорсухіїјѕһԁԛԝӏѵ"+"αινορυχ"+"օսո"+"ɑɡ", "aeëopcyxiïjshdqwlv"+"aivopux"+"oun"+"ag")
	likeCapitals = pairing("вкмнт"+"βεζηκμτ", "bkmht"+"bezhkmt")
)

func pairing(letters, latin string) *strings.Replacer {
	var pairs []string
	for i, letter := range []rune(letters) {
		pairs = append(pairs, string(letter), string([]rune(latin)[i]))
	}
	return strings.NewReplacer(pairs...)
}

// Visible is a key as it is stored: spelled as given, without outer spaces and without what cannot be seen.
func Visible(text string) string {
	if !isASCII(text) {
		var previous rune
		text = strings.Map(func(r rune) rune {
			// Joiners and their kin shape the letters of some scripts, and emoji.
			shapes := previous >= utf8.RuneSelf && !unicode.Is(unicode.Latin, previous) &&
				unicode.In(r, unicode.Join_Control, unicode.Variation_Selector)
			switch {
			case isOddSpace(r):
				r = ' '
			case isInvisible(r) && !shapes:
				return -1
			}
			previous = r
			return r
		}, text)
	}
	return strings.TrimSpace(text)
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// isPlain reports whether only letter case can set a text apart from its canonical form:
// it is printable ASCII, with single spaces between words.
func isPlain(text string) bool {
	for i := range len(text) {
		if b := text[i]; b < ' ' || b >= utf8.RuneSelf || b == ' ' && (i == 0 || i == len(text)-1 || text[i-1] == ' ') {
			return false
		}
	}
	return true
}

// ContainsKey reports whether one of the keys looks like key.
func ContainsKey(keys []string, key string) bool {
	return slices.ContainsFunc(keys, func(other string) bool { return LookAlike(other, key) })
}
