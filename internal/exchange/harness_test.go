package exchange

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// migrated is apitest.Migrated, whose package imports this one.
var migrated = testdb.NewTemplate(func(database string) error {
	store, err := db.Open(context.Background(), database)
	if err != nil {
		return err
	}
	return store.Close()
})

var today = time.Date(2027, 1, 15, 12, 0, 0, 0, time.UTC)

// A site is a directory on a real database, as one caller uses it.
type site struct {
	t       testing.TB
	d       *directory.Directory
	signIn  *signin.Service
	caller  directory.Caller
	options Options
}

func openSite(t testing.TB, database string) site {
	t.Helper()
	store, err := db.Open(t.Context(), database)
	must(t, err)
	t.Cleanup(func() { must(t, store.Close()) })
	config := directory.DefaultConfig()
	config.Clock, config.Log = func() time.Time { return today }, slog.New(slog.DiscardHandler)
	d, err := signin.Open(t.Context(), store, signin.Config{Config: config})
	must(t, err)
	return site{t: t, d: d.Directory, signIn: d, caller: directory.CLI, options: Options{Operation: "import"}}
}

func newSite(t testing.TB) site { return openSite(t, migrated.SQLite(t)) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T any](t testing.TB, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func (s site) as(user string) site {
	s.caller = directory.As(s.model().UserByCode(user).ID)
	return s
}

func (s site) creating() site {
	s.options.CreateMissing = true
	return s
}

func (s site) dry() site {
	s.options.DryRun = true
	return s
}

func (s site) model() *access.Model {
	view, err := s.d.View(s.t.Context(), directory.CLI)
	must(s.t, err)
	return view.Model()
}

// filesOf names the texts 1.csv, 2.csv and so on.
func filesOf(texts ...string) (files []File) {
	for i, text := range texts {
		files = append(files, File{fmt.Sprintf("%d.csv", i+1), []byte(text)})
	}
	return files
}

func (s site) try(files []File) *Report {
	s.t.Helper()
	report, err := Import(s.t.Context(), s.d, s.caller, files, s.options)
	must(s.t, err)
	return report
}

func (s site) loadFiles(files []File) *Report {
	s.t.Helper()
	report := s.try(files)
	if len(report.Errors) > 0 {
		s.t.Fatalf("refused:\n%s", strings.Join(linesOf(report.Errors), "\n"))
	}
	return report
}

func (s site) load(texts ...string) *Report {
	s.t.Helper()
	return s.loadFiles(filesOf(texts...))
}

// refuses checks the errors, and that nothing was written.
func (s site) refuses(texts []string, want ...string) {
	s.t.Helper()
	before := s.model().Revision()
	report := s.try(filesOf(texts...))
	matches(s.t, report.Errors, want...)
	if report.Applied || report.Count != (Count{}) || report.Impact.UsersAffected() > 0 || s.model().Revision() != before {
		s.t.Errorf("a refused import had an effect: %+v", report)
	}
}

func linesOf(problems []Problem) (lines []string) {
	for _, p := range problems {
		lines = append(lines, p.String())
	}
	return lines
}

// matches wants one problem for each text, holding its parts between the ellipses.
func matches(t testing.TB, problems []Problem, want ...string) {
	t.Helper()
	holds := func(line, parts string) bool {
		return !slices.ContainsFunc(strings.Split(parts, "…"), func(part string) bool { return !strings.Contains(line, part) })
	}
	if got := linesOf(problems); !slices.EqualFunc(got, want, holds) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func (s site) exportFiles() []File {
	s.t.Helper()
	files, err := Export(s.t.Context(), s.d, s.caller)
	must(s.t, err)
	return files
}

func (s site) export() map[string]string {
	s.t.Helper()
	texts := map[string]string{}
	for _, file := range s.exportFiles() {
		texts[file.Name] = string(file.Content)
	}
	return texts
}

func (s site) allows(user, permission, objectType, object string) bool {
	question := access.Question{Permission: permission, Object: object, ObjectType: objectType}
	return s.model().Decide(access.Everywhere, user, question, access.At(today)).Allowed()
}

// decides checks lines of the form "ada can read orders" and "ada cannot write Model:orders".
func (s site) decides(expectations ...string) {
	s.t.Helper()
	for _, expectation := range expectations {
		words := strings.Fields(expectation)
		objectType, object, typed := strings.Cut(words[3], ":")
		if !typed {
			objectType, object = access.PageType, words[3]
		}
		if s.allows(words[0], words[2], objectType, object) != (words[1] == "can") {
			s.t.Errorf("it is not so that %s", expectation)
		}
	}
}
