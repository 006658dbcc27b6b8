package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

func (s subscription) Changes(ctx context.Context, after *access.Revision) (<-chan *model.ChangeSet, error) {
	revision, err := gqlexec.CurrentEvent(ctx, func() (*directory.Feed, error) {
		return s.watcher.Changes(viewOf(ctx), after)
	})
	return only(changeSetOf(ctx, revision)), err
}

func (s subscription) MyAccessChanged(ctx context.Context) (<-chan *access.User, error) {
	_, err := gqlexec.CurrentEvent(ctx, func() (*directory.Feed, error) {
		return s.watcher.OwnAccess(ctx, viewOf(ctx))
	})
	return only(viewOf(ctx).Self().User()), err
}

func only[T any](event T) <-chan T {
	events := make(chan T, 1)
	events <- event
	return events
}
