package graph

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// impactLimit gives the test that ends the work on an impact. Anyone who shares can cause a vast one.
func impactLimit(ctx context.Context) func() error {
	started, limited := time.Now(), directory.HoldsWriteLock(ctx) && !viewOf(ctx).IsGlobal()
	return func() error {
		if limited && time.Since(started) > directory.MaxImpactTimeLocked {
			return access.Errorf(access.LimitExceeded,
				"The impact would keep other changes waiting for more than %s. Change less at a time, or leave the impact out.",
				directory.MaxImpactTimeLocked)
		}
		return ctx.Err()
	}
}

func counted(ctx context.Context, impact *access.Impact, count func() int) (int, error) {
	if err := impact.Count(impactLimit(ctx)); err != nil {
		return 0, err
	}
	return count(), nil
}

func (impactFields) UsersAffected(ctx context.Context, impact *access.Impact) (int, error) {
	return counted(ctx, impact, impact.UsersAffected)
}

func (impactFields) Gained(ctx context.Context, impact *access.Impact) (int, error) {
	return counted(ctx, impact, impact.Gained)
}

func (impactFields) Lost(ctx context.Context, impact *access.Impact) (int, error) {
	return counted(ctx, impact, impact.Lost)
}

func (impactFields) Changes(
	ctx context.Context, impact *access.Impact, first *int, after *string,
) (*model.AccessChangeConnection, error) {
	request, err := readPageRequest(access.ByKey, first, after)
	limit := impactLimit(ctx)
	if err == nil {
		err = impact.Count(limit)
	}
	if err != nil {
		return nil, err
	}
	return model.NewConnection(func() (model.Page[access.AccessChange], error) {
		var items []directory.Placed[access.AccessChange]
		for change := range impact.ChangesAfter(request.after.Key) {
			if err := limit(); err != nil {
				return model.Page[access.AccessChange]{}, err
			}
			items = append(items,
				directory.Placed[access.AccessChange]{Item: change, Cursor: directory.Cursor{Key: change.SortKey}})
			if len(items) > request.size {
				break
			}
		}
		return pageOf(request, items), nil
	}, func() (int, error) { return impact.ChangeCount(), nil }), nil
}

func (impactFields) PowerGains(
	ctx context.Context, impact *access.Impact, first *int, after *string,
) (*model.PowerGainConnection, error) {
	return modelList[access.PowerGain, model.PowerGain]{
		items: func(yield func(access.PowerGain) bool) { slices.Values(impact.PowerGains())(yield) },
		place: func(gain access.PowerGain) (directory.Cursor, bool) {
			return directory.Cursor{Key: gain.User.SortKey(), ID: gain.User.ID()}, true
		},
		node: func(gain access.PowerGain) *model.PowerGain {
			return &model.PowerGain{User: gain.User.Code(), Power: gain.Gained.Named()}
		},
	}.connect(ctx, first, after)
}

func (impactFields) CSV(ctx context.Context, impact *access.Impact) (_ *model.File, err error) {
	if err := impact.Count(impactLimit(ctx)); err != nil {
		return nil, err
	}
	var file exchange.File
	gqlexec.OperationOf(ctx).RunScan(func() { file, err = exchange.ExportImpact(ctx, impact) })
	return &model.File{Name: file.Name, Content: string(file.Content)}, cmp.Or(err, ctx.Err())
}
