package access_test

import (
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
)

func TestAnUnknownKindFailsLoudly(t *testing.T) {
	const unknown access.Kind = "Gadget"
	if record, err := access.DecodeRecord(unknown, []byte(`{}`)); err == nil {
		t.Errorf("it was read from the history as %#v", record)
	}
	s := newSketch()
	user := s.user("ann")
	if s.Apply(access.Change{After: &access.Event{EventKind: unknown, SubjectID: user}}) == nil {
		t.Error("it was applied as an event")
	}
	for use, try := range map[string]func(){
		"applying a link": func() { s.link(unknown, user, user, access.Grant{}) },
		"listing links":   func() { s.Model().LinksFrom(unknown, user) },
		"asking a grant":  func() { s.Model().Granted(unknown, user, user) },
		"finding one":     func() { s.Model().Entity(unknown, user) },
		"naming it":       func() { unknown.Noun() },
		"a layer without": func() { access.NewPerKind("table", []access.Kind{unknown}, map[access.Kind]int{}) },
	} {
		if message, _ := panicOf(try).(string); !strings.Contains(message, string(unknown)) {
			t.Errorf("%s: the panic is %q, and should name the kind", use, message)
		}
	}
}

func panicOf(try func()) (cause any) {
	defer func() { cause = recover() }()
	try()
	return nil
}
