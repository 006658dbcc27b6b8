package access

import (
	"encoding/base32"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"
)

// The tables store SearchText, SummarySearchText and NameOrder.
// A change to any of them needs a migration that has them renewed.

// SearchText is what a search looks through.
func SearchText(entity Entity) string {
	texts := append(entity.searched(), entity.Key())
	for i, text := range texts {
		texts[i] = searchForm(text)
	}
	// The separator keeps a word from matching across two texts.
	return strings.Join(texts, "\x1f")
}

func (o *Organization) searched() []string { return []string{o.Name} }
func (t *UserType) searched() []string     { return []string{t.Description} }
func (r *Role) searched() []string         { return []string{r.Description} }
func (g *Group) searched() []string        { return []string{g.Description} }
func (*ObjectType) searched() []string     { return nil }
func (o *Object) searched() []string       { return []string{o.Description} }
func (r *Resource) searched() []string     { return []string{string(r.Name)} }
func (u *User) searched() []string {
	return []string{u.Name, string(u.FirstName), string(u.LastName), string(u.Email)}
}

// SummarySearchText is what a search of the history looks through.
// It is empty for ASCII, which SQL can put in lower case by itself.
func SummarySearchText(summary string) string {
	if isASCII(summary) {
		return ""
	}
	return searchForm(summary)
}

// maxSearchWords bounds a statement, which has a condition for each.
const maxSearchWords = 64

// SearchWords lists what a SearchText must hold, each anywhere, to match a search.
func SearchWords(search string) []string {
	words := strings.FieldsFunc(searchForm(search), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	})
	for i, word := range words {
		// As in "Orrel, Tamsin".
		if bare := strings.TrimRight(word, ",;"); bare != "" {
			words[i] = bare
		}
	}
	if len(words) > maxSearchWords {
		words = append(words[:maxSearchWords], strings.Join(words[maxSearchWords:], " "))
	}
	return words
}

// Matches is a search of one entity, as the tables would answer it.
func Matches(entity Entity, words []string) bool {
	text := SearchText(entity)
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

func searchForm(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	bare := strings.Map(func(r rune) rune {
		if isAccent(r) {
			return -1
		}
		return r
	}, norm.NFD.String(Fold(Normalize(text))))
	return norm.NFC.String(plainLetters.Replace(bare))
}

// isAccent leaves out the marks that make another letter or syllable, as in kana and Devanagari.
func isAccent(r rune) bool {
	const voiced, semiVoiced, arabicFiller = '\u3099', '\u309a', '\u0640'
	return r == arabicFiller || unicode.Is(unicode.Mn, r) && r != voiced && r != semiVoiced &&
		unicode.In(r, unicode.Inherited, unicode.Cyrillic, unicode.Hebrew, unicode.Arabic, unicode.Syriac)
}

// plainLetters spells the letters that Unicode does not take apart as people type them without those keys.
var plainLetters = strings.NewReplacer(
	"æ", "ae", "œ", "oe", "þ", "th", "ð", "d", "đ", "d", "ɖ", "d", "ɗ", "d", "ħ", "h", "ı", "i",
	"ɨ", "i", "ł", "l", "ø", "o", "ŧ", "t", "ƶ", "z",
	"ǥ", "g", "ƀ", "b", "ɓ", "b", "ƙ", "k", "ƴ", "y", "ƒ", "f", "ʉ", "u", "ŋ", "n",
	"ə", "e", "ɛ", "e", "ɔ", "o", "ґ", "г",
)

// collation is for one goroutine at a time.
type collation struct {
	*collate.Collator
	buffer collate.Buffer
}

var collations = sync.Pool{New: func() any { return &collation{Collator: collate.New(language.Und, collate.Loose)} }}

var numbers = regexp.MustCompile(`\p{Nd}+`)

// withLength makes numbers sort by value. The option collate.Numeric would put "0 a" after "1 a".
func withLength(number string) string {
	number = strings.TrimLeft(number, "0")
	return fmt.Sprintf("%02d%s", utf8.RuneCountInString(number), number)
}

// sortableText keeps the order of the bytes that it encodes.
var sortableText = base32.HexEncoding.WithPadding(base32.NoPadding)

// NameOrder gives a text, never empty, whose bytes order entities as people expect of their names: by the Unicode
// collation algorithm, without regard to case and accents, and with numbers by their value. An entity without a name
// goes by its key.
func NameOrder(entity Entity) string {
	// An index takes entries of a limited size.
	const comparedCharacters, longest = 99, 1000
	name := entity.Key()
	switch named := entity.(type) {
	case *User:
		name = named.Name
	case *Organization:
		name = named.Name
	}
	name = numbers.ReplaceAllStringFunc(Shorten(Normalize(name), comparedCharacters), withLength)
	c := collations.Get().(*collation)
	defer collations.Put(c)
	c.buffer.Reset()
	// Some signs expand to many letters.
	return "0" + Shorten(sortableText.EncodeToString(c.KeyFromString(&c.buffer, name)), longest)
}

// Order is how a list is sorted. Entities that it does not tell apart go by id. The zero Order is ByKey.
type Order string

// The orders.
const (
	ByKey       Order = "KEY"
	ByName      Order = "NAME"
	NewestFirst Order = "NEWEST"
)
