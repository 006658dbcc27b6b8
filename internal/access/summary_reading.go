package access

import (
	"slices"
	"strconv"
	"strings"
)

// Reading is a summary taken apart. The zero Reading is that of one which can be read in several ways, or in none.
type Reading struct {
	Phrase Phrase
	Names  []string
}

// ReadSummary finds the phrase and the names in the summary that a change was stored with.
// A key can hold a sentence's own words. The keys that the records have in this model then decide, if they still fit.
func (m *Model) ReadSummary(change Change, summary string) Reading {
	var readings []Reading
	var present []string
	switch record := change.Record().(type) {
	case Entity:
		return Reading{entityPhrase(change), []string{record.Key()}}
	case *Link:
		readings, present = m.readLink(change, summary), m.namesIn(record)
	case *Event:
		user, _ := m.KeyAndOwner(KindUser, record.SubjectID)
		readings, present = readEvent(record.EventKind, summary), []string{user}
	}
	if len(readings) > 1 {
		readings = slices.DeleteFunc(readings, func(r Reading) bool {
			return !slices.Equal(r.Names[:len(present)], present)
		})
	}
	if len(readings) != 1 {
		return Reading{}
	}
	return readings[0]
}

func readEvent(kind Kind, summary string) (readings []Reading) {
	for _, s := range sentences.Of(kind) {
		for _, names := range slices.Concat(readNames(s.text, summary), readNames(s.erased, summary)) {
			readings = append(readings, Reading{s.phrase, names})
		}
	}
	return readings
}

func (m *Model) readLink(change Change, summary string) (readings []Reading) {
	s, details := linkSentence(change), linkDetails(change)
	var found [][]string
	clause := roleGroupClause(change)
	if clause != "" {
		// A role's group has the role's code as its name. These details are a time, which holds no verb.
		found = readNames(s.text+details+clause+"%[2]s", summary)
	}
	// The clause could always be read as the end of the user's code. That counts only where the present suggests it.
	link := change.Record().(*Link)
	user := m.namesIn(link)[0]
	mayBeBare := found == nil || strings.Contains(user, clause) ||
		m.Has(KindRole, link.To) && m.RoleGroup(link.To) == nil
	if bare, fits := strings.CutSuffix(summary, details); fits && mayBeBare {
		found = append(found, readNames(s.text, bare)...)
	}
	for _, names := range found {
		readings = append(readings, Reading{s.phrase, names})
	}
	return readings
}

// readNames lists every list of names with which a sentence's text gives the summary.
func readNames(text, summary string) (found [][]string) {
	const verbLength = len("[1]s")
	var read func(text, rest string, names []string)
	read = func(text, rest string, names []string) {
		words, text, hasVerb := strings.Cut(text, "%")
		rest, fits := strings.CutPrefix(rest, words)
		if !fits || !hasVerb {
			if fits && rest == "" {
				found = append(found, names)
			}
			return
		}
		index, verb, text := int(text[1]-'1'), text[verbLength-1], text[verbLength:]
		following, _, _ := strings.Cut(text, "%")
		for end := 1; end <= len(rest); end++ {
			if !strings.HasPrefix(rest[end:], following) || text == "" && end < len(rest) {
				continue
			}
			if next, valid := withName(names, index, verb, rest[:end]); valid {
				read(text, rest[end:], next)
			}
		}
	}
	read(text, summary, []string{})
	return found
}

// withName adds what a verb has written to a copy of the names. A name that occurs twice must be the same both times.
func withName(names []string, index int, verb byte, written string) (_ []string, valid bool) {
	var err error
	switch verb {
	case 'd':
		_, err = strconv.Atoi(written)
		return names, err == nil
	case 'q':
		written, err = strconv.Unquote(written)
	}
	next := make([]string, max(len(names), index+1))
	copy(next, names)
	valid = err == nil && (next[index] == "" || next[index] == written)
	next[index] = written
	return next, valid
}
