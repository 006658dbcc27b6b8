package exchange

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// choices are what the caller says that headings mean.
type choices struct {
	given []ColumnChoice
	// used has the canonical headings that some sheet has.
	used map[string]bool
}

// sheetChoices has the word of the chosen column for each canonical heading.
type sheetChoices map[string]string

func newChoices(given []ColumnChoice, found *problems) choices {
	c, seen := choices{used: map[string]bool{}}, map[[2]string]string{}
	for _, choice := range given {
		key, word := [2]string{choice.File, access.Canonical(choice.Heading)}, alphanumeric(choice.Column)
		switch earlier, twice := seen[key]; {
		case strings.TrimSpace(choice.Column) != "" && !isKnownHeading(word):
			found.fail(place{},
				"the heading %s cannot be read as %s, which is no column of any table; write one such as user, name, email, role, group, object or actions, or nothing to skip it",
				sheet.Quote(choice.Heading), sheet.Quote(choice.Column))
		case twice && earlier != word:
			found.fail(place{}, "the heading %s is given two meanings; keep one", sheet.Quote(choice.Heading))
		default:
			seen[key], c.given = word, append(c.given, choice)
		}
	}
	return c
}

// forSheet prefers a choice for the sheet to one for its workbook, and that to one for all files.
func (c choices) forSheet(file, name string) sheetChoices {
	words := sheetChoices{}
	for _, scope := range []string{"", file, name} {
		for _, choice := range c.given {
			if choice.File == scope {
				words[access.Canonical(choice.Heading)] = alphanumeric(choice.Column)
			}
		}
	}
	return words
}

func (c sheetChoices) heading(text string) heading {
	if len(c) > 0 && text != "" {
		if word, chosen := c[access.Canonical(text)]; chosen {
			return heading{text, word, true}
		}
	}
	return heading{text: text, word: wordOf(text)}
}

func (c sheetChoices) headingsIn(row sheet.Row) []heading {
	headings := make([]heading, len(row.Cells))
	for i, text := range row.Cells {
		headings[i] = c.heading(text)
	}
	return headings
}

func (c choices) use(h heading) {
	if h.chosen {
		c.used[access.Canonical(h.text)] = true
	}
}

// reportUnused fails on a mistyped heading, whose column would otherwise go unread.
// One that is to be skipped may be absent.
func (c choices) reportUnused(found *problems) {
	for _, choice := range c.given {
		if !c.used[access.Canonical(choice.Heading)] && alphanumeric(choice.Column) != "" {
			found.fail(place{file: choice.File}, "there is no heading %s to read as %s",
				sheet.Quote(choice.Heading), sheet.Quote(choice.Column))
		}
	}
}

// columnFlag spells a choice as the command line takes it.
func columnFlag(heading string, c column) string {
	choice := fmt.Sprintf("%s=%s", access.Shorten(heading, 80), c)
	// A shell would act on these between double quotes.
	if strings.ContainsAny(choice, "$`\\\"!") {
		return "--column '" + strings.ReplaceAll(choice, "'", `'\''`) + "'"
	}
	return `--column "` + choice + `"`
}

// quoteSome lists the first texts.
func quoteSome(texts []string, limit int) string {
	quoted := make([]string, min(len(texts), limit))
	for i := range quoted {
		quoted[i] = sheet.Quote(texts[i])
	}
	if len(texts) > limit {
		quoted = append(quoted, "…")
	}
	return cmp.Or(strings.Join(quoted, ", "), "none")
}
