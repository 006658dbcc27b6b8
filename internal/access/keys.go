package access

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// CleanKey gives a key its stored form, and checks it.
func CleanKey(field, key string) (string, error) {
	// Before Visible, which would replace the bytes that are not UTF-8.
	if !utf8.ValidString(key) {
		return "", CheckText(field, key, MaxKeyLength)
	}
	key = Visible(key)
	return key, CheckKey(field, key)
}

// CheckKey refuses a key that is empty, too long, or not one line of text.
func CheckKey(field, key string) error {
	if Normalize(key) == "" {
		return Invalid(field, "%s cannot be empty.", field)
	}
	if err := CheckText(field, key, MaxKeyLength); err != nil {
		return err
	}
	if strings.ContainsFunc(key, unicode.IsControl) {
		return Invalid(field, "%s cannot hold a control character, such as a tab or a line break.", field)
	}
	return nil
}

// CheckResourceKey refuses what CleanKey would mend: another system's id must be stored exactly as it is looked up.
func CheckResourceKey(field, key string) error {
	if err := CheckKey(field, key); err != nil {
		return err
	}
	if key != strings.TrimSpace(key) {
		return Invalid(field, "%s cannot begin or end with a space.", field)
	}
	return nil
}

// CheckText refuses what a database cannot store, and more than limit characters.
func CheckText(field, text string, limit int) error {
	if !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0 {
		return Invalid(field, "%s must be valid UTF-8 without NUL characters.", field)
	}
	if len(text) > limit && utf8.RuneCountInString(text) > limit {
		return Invalid(field, "%s has %d characters; the most is %d.", field, utf8.RuneCountInString(text), limit)
	}
	return nil
}

// Slug turns a name into lower case without accents, with each run of other signs
// as one separator and none at the ends. Letters of other scripts stay.
func Slug(name, separator string) string {
	var slug strings.Builder
	var inWord, accentable bool
	for _, r := range norm.NFD.String(strings.ToLower(name)) {
		switch {
		case unicode.IsMark(r):
			// In scripts such as Devanagari or kana a mark is part of the letter, not an accent.
			if inWord && !accentable {
				slug.WriteRune(r)
			}
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			if !inWord && slug.Len() > 0 {
				slug.WriteString(separator)
			}
			slug.WriteRune(r)
			inWord, accentable = true, unicode.In(r, unicode.Latin, unicode.Greek)
		default:
			inWord = false
		}
	}
	return norm.NFC.String(slug.String())
}

// Shorten cuts text to at most limit characters.
func Shorten(text string, limit int) string {
	for offset := range text {
		if limit == 0 {
			return text[:offset]
		}
		limit--
	}
	return text
}
