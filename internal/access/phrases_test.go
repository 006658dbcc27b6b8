package access

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTheSchemaListsEveryPhrase(t *testing.T) {
	schema, err := os.ReadFile("../../schema.graphqls")
	if err != nil {
		t.Fatal(err)
	}
	enum := regexp.MustCompile(`(?s)enum Phrase \{.*?\n\}`).Find(schema)
	var listed []Phrase
	for _, value := range regexp.MustCompile(`(?m)^  [A-Z_]+$`).FindAll(enum, -1) {
		listed = append(listed, Phrase(value[2:]))
	}
	known := []Phrase{Created, Deleted, Changed}
	for _, kind := range slices.Concat(LinkKinds, eventKinds) {
		for _, s := range sentences.Of(kind) {
			known = append(known, s.phrase)
		}
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(known)), slices.Sorted(slices.Values(listed))); diff != "" {
		t.Errorf("(-table +schema):\n%s", diff)
	}
}

func TestEveryEventReadsBackAlsoAfterAnErasure(t *testing.T) {
	m := NewModel()
	for _, kind := range eventKinds {
		for _, s := range sentences.Of(kind) {
			names := []string{"ann 100% é", `a "b" of c\`, "https://id.example"}[:strings.Count(s.text, "%")-strings.Count(s.text, "]d")]
			var values []any
			for _, name := range names {
				values = append(values, name)
			}
			for range strings.Count(s.text, "]d") {
				values = append(values, 12)
			}
			change := Change{After: NewEvent(s.phrase, NewID(), ID{}, values...)}
			summary := m.Summary(change)
			if diff := cmp.Diff(Reading{s.phrase, names}, m.ReadSummary(change, summary)); diff != "" {
				t.Errorf("%s:\n%s", summary, diff)
			}
			if strings.Contains(strings.ToLower(s.text), "user") {
				erased := ErasedSummary(kind, summary, names[0], "erased-1")
				if diff := cmp.Diff(Reading{s.phrase, []string{"erased-1"}}, m.ReadSummary(change, erased)); diff != "" {
					t.Errorf("%s:\n%s", erased, diff)
				}
			}
		}
	}
}

func TestAnEventNeedsAPhraseOfTheTable(t *testing.T) {
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "MADE_UP") {
			t.Errorf("the panic is %s", message)
		}
	}()
	NewEvent("MADE_UP", NewID(), ID{})
}
