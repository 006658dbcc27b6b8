package graph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/history"
)

const placeFormat = "%d.%d"

func historyFilter(ctx context.Context, input *model.ChangeFilter) (directory.HistoryFilter, error) {
	wanted, keys := orZero(input), viewOf(ctx).Keys()
	filter := directory.HistoryFilter{
		EntityID: keys.AnyID(given(wanted.EntityID), access.EntityKinds), Revision: given(wanted.Revision),
		Actor: given(wanted.Actor), Search: given(wanted.Search), From: given(wanted.From), To: given(wanted.To),
	}
	return filter, cmp.Or(viewOf(ctx).MayReadHistory(filter), keys.Err())
}

func (query) History(
	ctx context.Context, input *model.ChangeFilter, oldestFirst *bool, first *int, after *string,
) (*model.ChangeConnection, error) {
	filter, err := historyFilter(ctx, input)
	if err != nil {
		return nil, err
	}
	filter.OldestFirst = orZero(oldestFirst)
	return connectHistory(ctx, filter, first, after)
}

func (query) Revisions(
	ctx context.Context, input *model.ChangeFilter, oldestFirst *bool, first *int, after *string,
) (*model.ChangeSetConnection, error) {
	filter, err := historyFilter(ctx, input)
	if err != nil {
		return nil, err
	}
	filter.OldestFirst = orZero(oldestFirst)
	request, err := readPageRequest(access.ByKey, first, after)
	if err != nil {
		return nil, err
	}
	start, err := strconv.ParseInt(request.after.Key, 10, 64)
	if request.resumed && err != nil {
		return nil, badCursor()
	}
	view := viewOf(ctx)
	return model.NewConnection(func() (model.Page[model.ChangeSet], error) {
		entries, err := view.Revisions(ctx, filter, access.Revision(start), request.size+1)
		items := make([]directory.Placed[model.ChangeSet], len(entries))
		for i, entry := range entries {
			items[i].Cursor.Key = fmt.Sprint(entry.Revision)
			items[i].Item = &model.ChangeSet{
				Revision: entry.Revision, Entry: func() (directory.RevisionEntry, error) { return entry, nil },
			}
		}
		return pageOf(request, items), err
	}, func() (int, error) { return view.CountRevisions(ctx, filter) }), nil
}

// changeSetOf is for a revision that is known to hold a change in the caller's scope.
func changeSetOf(ctx context.Context, revision access.Revision) *model.ChangeSet {
	return &model.ChangeSet{Revision: revision, Entry: sync.OnceValues(func() (none directory.RevisionEntry, _ error) {
		entries, err := viewOf(ctx).Revisions(ctx, directory.HistoryFilter{Revision: revision}, 0, 1)
		if len(entries) == 0 {
			return none, cmp.Or(err, db.Unavailable(errors.New("a revision has gone, as during a restore")))
		}
		return entries[0], nil
	})}
}

func (changeSetFields) At(_ context.Context, set *model.ChangeSet) (access.Instant, error) {
	entry, err := set.Entry()
	return entry.At, err
}

func (changeSetFields) Actor(_ context.Context, set *model.ChangeSet) (string, error) {
	entry, err := set.Entry()
	return entry.Actor, err
}

func (changeSetFields) Operation(_ context.Context, set *model.ChangeSet) (string, error) {
	entry, err := set.Entry()
	return entry.Operation, err
}

func (changeSetFields) ChangeCount(_ context.Context, set *model.ChangeSet) (int, error) {
	entry, err := set.Entry()
	return entry.ChangeCount, err
}

func (changeSetFields) Summary(_ context.Context, set *model.ChangeSet) (string, error) {
	entry, err := set.Entry()
	return entry.Summary, err
}

func (changeSetFields) MainChange(_ context.Context, set *model.ChangeSet) (*directory.HistoryEntry, error) {
	entry, err := set.Entry()
	return &entry.HistoryEntry, err
}

func (changeSetFields) Reverts(_ context.Context, set *model.ChangeSet) ([]access.Revision, error) {
	entry, err := set.Entry()
	return entry.Reverts, err
}

func (changeSetFields) Changes(
	ctx context.Context, set *model.ChangeSet, first *int, after *string,
) (*model.ChangeConnection, error) {
	return connectHistory(ctx, directory.HistoryFilter{Revision: set.Revision, OldestFirst: true}, first, after)
}

func readSummary(ctx context.Context, entry *directory.HistoryEntry) (access.Reading, error) {
	change, err := entry.Change()
	if err != nil {
		return access.Reading{}, err
	}
	return viewOf(ctx).Model().ReadSummary(change, entry.Summary), nil
}

func (changeFields) Phrase(ctx context.Context, entry *directory.HistoryEntry) (*access.Phrase, error) {
	reading, err := readSummary(ctx, entry)
	return nullIfZero(reading.Phrase), err
}

func (changeFields) Names(ctx context.Context, entry *directory.HistoryEntry) ([]string, error) {
	reading, err := readSummary(ctx, entry)
	return reading.Names, err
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

func (m mutation) Revert(ctx context.Context, revision access.Revision) (*access.Revision, error) {
	var made access.Revision
	_, err := m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		made, err = history.Revert(tx, revision)
		return err
	})
	return &made, err
}
