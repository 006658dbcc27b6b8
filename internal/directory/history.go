package directory

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// The history, as the store gives it.
type (
	HistoryEntry  = db.HistoryEntry
	HistoryFilter = db.HistoryFilter
	HistoryPlace  = db.HistoryPlace
	RevisionEntry = db.RevisionEntry
)

// MayReadHistory guards the history, and checks a filter for it.
func (v *View) MayReadHistory(filter HistoryFilter) error {
	if err := v.Need(access.HistoryPage, access.Read); err != nil {
		return err
	}
	return cmp.Or(access.CheckText("actor", filter.Actor, access.MaxKeyLength), CheckSearch(filter.Search))
}

// History lists up to limit changes of the caller's scope that follow a place.
func (v *View) History(
	ctx context.Context, filter HistoryFilter, after HistoryPlace, limit int,
) ([]HistoryEntry, error) {
	if err := v.MayReadHistory(filter); err != nil {
		return nil, err
	}
	return v.Tables().History(ctx, v.storeScope(v.Scope()), filter, after, limit)
}

// CountHistory counts what History lists from the start.
func (v *View) CountHistory(ctx context.Context, filter HistoryFilter) (int, error) {
	if err := v.MayReadHistory(filter); err != nil {
		return 0, err
	}
	return v.Tables().CountHistory(ctx, v.storeScope(v.Scope()), filter)
}

// Revisions lists up to limit revisions with a matching change in the caller's scope.
// Unless after is zero, they follow it in the list.
func (v *View) Revisions(
	ctx context.Context, filter HistoryFilter, after access.Revision, limit int,
) ([]RevisionEntry, error) {
	if err := v.MayReadHistory(filter); err != nil {
		return nil, err
	}
	return v.Tables().Revisions(ctx, v.storeScope(v.Scope()), filter, after, limit)
}

// CountRevisions counts what Revisions lists from the start.
func (v *View) CountRevisions(ctx context.Context, filter HistoryFilter) (int, error) {
	if err := v.MayReadHistory(filter); err != nil {
		return 0, err
	}
	return v.Tables().CountRevisions(ctx, v.storeScope(v.Scope()), filter)
}
