package graph

import (
	"cmp"
	"context"
	"slices"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

func (impactFields) Changes(
	_ context.Context, impact *access.Impact, first *int, after *string,
) (*model.AccessChangeConnection, error) {
	request, err := readPageRequest(access.ByKey, first, after)
	if err != nil {
		return nil, err
	}
	return model.NewConnection(func() (model.Page[access.AccessChange], error) {
		var items []directory.Placed[access.AccessChange]
		for change := range impact.ChangesAfter(request.after.Key) {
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
	var file exchange.File
	gqlexec.OperationOf(ctx).RunScan(func() { file, err = exchange.ExportImpact(ctx, impact) })
	return &model.File{Name: file.Name, Content: string(file.Content)}, cmp.Or(err, ctx.Err())
}
