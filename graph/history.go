package graph

import (
	"context"
	"fmt"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const placeFormat = "%d.%d"

func (query) History(
	ctx context.Context, filter *directory.HistoryFilter, first *int, after *string,
) (*model.ChangeConnection, error) {
	return connectHistory(ctx, orZero(filter), first, after)
}

func (changeSetFields) Changes(
	ctx context.Context, set *model.ChangeSet, first *int, after *string,
) (*model.ChangeConnection, error) {
	return connectHistory(ctx, directory.HistoryFilter{Revision: set.Revision, OldestFirst: true}, first, after)
}

func connectHistory(
	ctx context.Context, filter directory.HistoryFilter, first *int, after *string,
) (*model.ChangeConnection, error) {
	view := viewOf(ctx)
	if err := view.MayReadHistory(filter); err != nil {
		return nil, err
	}
	request, err := readPageRequest(access.ByKey, first, after)
	if err != nil {
		return nil, err
	}
	var start directory.HistoryPlace
	if _, err := fmt.Sscanf(request.after.Key, placeFormat, &start.Revision, &start.Position); request.resumed &&
		err != nil {
		return nil, badCursor()
	}
	return model.NewConnection(func() (model.Page[directory.HistoryEntry], error) {
		entries, err := view.History(ctx, filter, start, request.size+1)
		items := make([]directory.Placed[directory.HistoryEntry], len(entries))
		for i, entry := range entries {
			items[i].Item, items[i].Cursor.Key = &entries[i], fmt.Sprintf(placeFormat, entry.Revision, entry.Position)
		}
		return pageOf(request, items), err
	}, func() (int, error) { return view.CountHistory(ctx, filter) }), nil
}
