package history_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/history"
)

// questioner asks an archive of its own about the revisions of north's history.
type questioner struct {
	*apitest.Site
	archive *history.Archive
}

func newQuestioner(s *apitest.Site, change func(*history.Limits)) questioner {
	s.LoadNorth()
	for i := range 4 {
		s.Does("admin", fmt.Sprintf(`createRole(input: {code: "r%d"})`, i))
	}
	limits := history.DefaultLimits
	change(&limits)
	return questioner{s, history.NewArchive(limits)}
}

// ask holds the model until ctx ends.
func (q questioner) ask(ctx context.Context, user string, revisionsAgo access.Revision, want access.Code) {
	q.T.Helper()
	view, err := q.Directory.View(ctx, directory.As(q.Model().UserByCode(user).ID))
	if err == nil {
		_, err = q.archive.AsOf(ctx, view, 0, new(view.Head().Revision-revisionsAgo))
	}
	if (err != nil || want != "") && !access.HasCode(err, want) {
		q.T.Errorf("%s, %d revisions ago: got %v, want %q", user, revisionsAgo, err, want)
	}
}

func TestPastModelsAreBoundedInNumberAndSize(t *testing.T) {
	for name, bound := range map[string]func(*history.Limits){
		"number": func(l *history.Limits) { l.Models = 2 }, "size": func(l *history.Limits) { l.Records = 10 },
	} {
		t.Run(name, func(t *testing.T) {
			apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
				q := newQuestioner(s, bound)
				request, end := context.WithCancel(t.Context())
				q.ask(request, "nora", 1, "")
				q.ask(t.Context(), "nora", 2, "")
				q.ask(t.Context(), "sam", 3, access.RateLimited)
				q.ask(t.Context(), "sam", 2, "")
				q.ask(t.Context(), "sam", 0, "")
				end()
				q.ask(t.Context(), "sam", 3, "")
				q.ask(t.Context(), "sam", 1, access.RateLimited)
			})
		})
	}
}

func TestFurtherQuestionsAboutAnInstantReadNothing(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		q := newQuestioner(s, func(*history.Limits) {})
		q.ask(t.Context(), "nora", 2, "")
		before := s.Store.Statements()
		q.ask(t.Context(), "sam", 2, "")
		if statements := s.Store.Statements() - before; statements != 0 {
			t.Errorf("%d statements", statements)
		}
	})
}

func TestOneRequestCannotHoldMoreThanTheServerKeeps(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		var writes, questions string
		for i := range history.DefaultLimits.Models + 1 {
			writes += fmt.Sprintf(`r%d: createRole(input: {code: "r%[1]d"}) { id } `, i)
			questions += fmt.Sprintf(`q%d: asOf(revision: %[1]d) { time } `, i+1)
		}
		s.Ask("admin", "mutation { "+writes+" }")
		s.Refuses("admin", access.RateLimited, "{ "+questions+" }", "fewer instants")
		s.Ask("admin", `{ asOf(revision: 66) { time } }`)
	})
}
