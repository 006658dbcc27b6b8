package exchange

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
)

// facts lists the accounts that are not built in, and all links, in a few words each.
func (s site) facts() (lines []string) {
	m := s.model()
	for u := range access.All[*access.User](m) {
		if !u.BuiltIn {
			lines = append(lines, strings.TrimSpace("user "+u.Code+" "+u.DisabledReason(access.At(today))))
		}
	}
	for _, shape := range access.LinkShapes {
		for link := range m.Links(shape.Kind) {
			from, _ := m.KeyAndOwner(shape.From, link.From)
			to, _ := m.KeyAndOwner(shape.To, link.To)
			switch {
			case shape.Grants:
				lines = append(lines, fmt.Sprintf("%s on %s: %s", from, to, strings.Join(link.Names(), " ")))
			case shape.To == access.KindGroup:
				lines = append(lines, from+" in "+to)
			case link.ExpiresAt.IsZero():
				lines = append(lines, from+" has "+to)
			default:
				lines = append(lines, from+" has "+to+" until "+link.ExpiresAt.String())
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// changes lists the facts that an import adds, and with a minus those that it ends.
func (s site) changes(files []File) (*Report, []string) {
	s.t.Helper()
	before := s.facts()
	report := s.try(files)
	after := s.facts()
	var lines []string
	for _, fact := range before {
		if !slices.Contains(after, fact) {
			lines = append(lines, "-"+fact)
		}
	}
	return report, append(lines, slices.DeleteFunc(after, func(fact string) bool { return slices.Contains(before, fact) })...)
}

// choosing takes options as the command line has them: "Heading=column", or a direction.
func (s site) choosing(options ...string) site {
	for _, option := range options {
		if heading, c, isColumn := strings.Cut(option, "="); isColumn {
			s.options.Columns = append(slices.Clip(s.options.Columns), ColumnChoice{Heading: heading, Column: c})
		} else {
			s.options.Matrix = Direction(option)
		}
	}
	return s
}

// A readingCase is a file that is imported with missing records created. In file, " / " ends a line; in gives, "; " parts the facts.
type readingCase struct {
	name, before, file string
	options            []string
	gives              string
	// refused is the one error, and says a warning or the note, as matches takes them.
	refused, says string
}

func lines(text string) string { return strings.ReplaceAll(text, " / ", "\n") + "\n" }

func runReadings(t *testing.T, cases []readingCase) {
	t.Parallel()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s := newSite(t).creating()
			if c.before != "" {
				s.load(lines(c.before))
			}
			s = s.choosing(c.options...)
			report, got := s.changes(filesOf(lines(c.file)))
			same(t, "changes", c.gives, strings.Join(got, "; "))
			if c.refused != "" {
				matches(t, report.Errors, c.refused)
				return
			}
			matches(t, report.Errors)
			if t.Failed() {
				return
			}
			if c.says != "" {
				matches(t, []Problem{{Message: strings.Join(linesOf(report.Warnings), "\n") + report.Sheets[0].Note}}, c.says)
			}
			if again := s.load(lines(c.file)); again.Created+again.Updated > 0 {
				t.Errorf("the repeat changes %+v", again.Tables)
			}
		})
	}
}
