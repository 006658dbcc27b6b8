package exchange

import (
	"regexp"
	"strings"
	"unicode"
)

// This file turns headings and cells into the forms in which they are compared.

var (
	headingNotes  = regexp.MustCompile(`\[[^\]]*\]|\([^)]*\)| (required|optional)$`)
	entraBrackets = regexp.MustCompile(
		`\[(displayname|userprincipalname|passwordprofile|accountenabled|givenname|surname)\]`)
)

func entraProperty(heading string) string {
	return strings.Trim(entraBrackets.FindString(strings.ToLower(strings.ReplaceAll(heading, " ", ""))), "[]")
}

// normalizeHeading drops a heading's case, spacing and notes.
// Entra translates its headings, but not the property in brackets.
func normalizeHeading(heading string) string {
	heading = strings.ToLower(heading)
	if property := entraProperty(heading); property == "accountenabled" {
		return "blocksignin" // The question above this column is "Block sign in".
	} else if property != "" {
		return property
	}
	return alphanumeric(headingNotes.ReplaceAllString(heading, ""))
}

// alphanumeric keeps the letters and digits, in lower case.
func alphanumeric(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// wordsOf splits at signs and spaces, and where camelCase starts a word. The words are in lower case.
func wordsOf(text string) []string {
	var spaced strings.Builder
	var previous rune
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		previous = r
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		}
		spaced.WriteRune(unicode.ToLower(r))
	}
	return strings.Fields(spaced.String())
}

func phraseOf(text string) string { return strings.Join(wordsOf(text), " ") }

type wordSet map[string]bool

func setOf(words string) wordSet {
	set := wordSet{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}
