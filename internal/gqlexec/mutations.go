package gqlexec

import (
	"context"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
)

// mutations lists an operation's mutation fields by their names in the reply. They run one after another.
type mutations struct {
	succeeded []string
	// unsaved are those that succeeded without saving: dry runs, and imports whose report has errors.
	unsaved []string
}

func (m *mutations) NoteSaved(ctx context.Context, saved bool) {
	if !saved {
		m.unsaved = append(m.unsaved, graphql.GetFieldContext(ctx).Field.Alias)
	}
}

func (m *mutations) carriedOut() []string {
	return slices.DeleteFunc(slices.Clone(m.succeeded), func(name string) bool {
		return slices.Contains(m.unsaved, name)
	})
}

// describeMutations tells a caller whose operation was stopped what the reply can no longer show.
func (m *mutations) describeMutations() string {
	if len(m.unsaved) == 0 {
		return "The reply is incomplete, but the mutations that ran before that point were carried out."
	}
	unsaved := "Nothing was saved by " + strings.Join(m.unsaved, ", ") + " (a dry run, or an import with errors)."
	if saved := m.carriedOut(); len(saved) > 0 {
		return "The reply is incomplete, but these mutations were carried out: " +
			strings.Join(saved, ", ") + ". " + unsaved
	}
	return unsaved
}
