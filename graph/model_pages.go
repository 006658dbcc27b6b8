package graph

import (
	"context"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// modelList is a list that the model gives in no order.
type modelList[S, T any] struct {
	items iter.Seq[S]
	order access.Order
	// place gives an item its cursor, or leaves it out. node is called only for the items of the page.
	place func(S) (_ directory.Cursor, listed bool)
	node  func(S) *T
}

type placedItem[S any] struct {
	item   S
	cursor directory.Cursor
}

// compareCursors orders items as the tables do.
func compareCursors(order access.Order, a, b directory.Cursor) int {
	if order == access.NewestFirst {
		return b.ID.Compare(a.ID)
	}
	if byKey := strings.Compare(a.Key, b.Key); byKey != 0 {
		return byKey
	}
	return a.ID.Compare(b.ID)
}

// firstItems finds a page, and one item more. It keeps few of them at a time.
func (l modelList[S, T]) firstItems(ctx context.Context, request pageRequest) (lowest []placedItem[S], total int) {
	wanted, seen := request.size+1, 0
	var ceiling *directory.Cursor
	trim := func() {
		slices.SortFunc(lowest, func(a, b placedItem[S]) int { return compareCursors(l.order, a.cursor, b.cursor) })
		lowest = lowest[:min(len(lowest), wanted)]
	}
	for item := range l.items {
		seen++
		if seen%4096 == 0 && ctx.Err() != nil {
			break
		}
		cursor, listed := l.place(item)
		if !listed {
			continue
		}
		total++
		if request.resumed && compareCursors(l.order, cursor, request.after) <= 0 ||
			ceiling != nil && compareCursors(l.order, cursor, *ceiling) > 0 {
			continue
		}
		lowest = append(lowest, placedItem[S]{item, cursor})
		if len(lowest) > 2*wanted {
			trim()
			ceiling = new(lowest[wanted-1].cursor)
		}
	}
	trim()
	return lowest, total
}

func (l modelList[S, T]) connect(ctx context.Context, first *int, after *string) (*model.Connection[T], error) {
	request, err := readPageRequest(l.order, first, after)
	if err != nil {
		return nil, err
	}
	scan := sync.OnceValues(func() (lowest []placedItem[S], total int) {
		gqlexec.OperationOf(ctx).RunScan(func() { lowest, total = l.firstItems(ctx, request) })
		return lowest, total
	})
	return model.NewConnection(func() (model.Page[T], error) {
		lowest, _ := scan()
		items, records := make([]directory.Placed[T], len(lowest)), make([]*T, len(lowest))
		for i, placed := range lowest {
			records[i] = l.node(placed.item)
			items[i] = directory.Placed[T]{Item: records[i], Cursor: placed.cursor}
		}
		if !gqlexec.InsideList(ctx) {
			addSiblings(loadersOf(ctx), records)
		}
		return pageOf(request, items), ctx.Err()
	}, func() (int, error) {
		_, total := scan()
		return total, ctx.Err()
	}), nil
}

// connectUsers pages through users that the model lists.
func connectUsers(
	ctx context.Context, users iter.Seq[access.Subject], search *string, order *access.Order, first *int, after *string,
) (*model.UserConnection, error) {
	view := viewOf(ctx)
	if err := view.MaySearchUsers(orZero(search), orZero(order)); err != nil {
		return nil, err
	}
	return modelList[access.Subject, access.User]{
		items: users, order: orZero(order), node: access.Subject.User,
		place: placeUsers(orZero(search), orZero(order), view.Searchable),
	}.connect(ctx, first, after)
}

// placeUsers searches and orders users by as much of them as searchable gives.
func placeUsers(
	search string, order access.Order, searchable func(access.Subject) *access.User,
) func(access.Subject) (directory.Cursor, bool) {
	words := access.SearchWords(search)
	return func(user access.Subject) (directory.Cursor, bool) {
		cursor := directory.Cursor{ID: user.ID()}
		if len(words) > 0 && !access.Matches(searchable(user), words) {
			return cursor, false
		}
		switch order {
		case access.NewestFirst:
		case access.ByName:
			cursor.Key = access.NameOrder(searchable(user))
		default:
			cursor.Key = user.SortKey()
		}
		return cursor, true
	}
}

// connectEntities pages through other entities that the model lists, by key.
func connectEntities[T any, E access.EntityOf[T]](
	ctx context.Context, entities iter.Seq[E], first *int, after *string,
) (*model.Connection[T], error) {
	return modelList[E, T]{
		items: entities,
		place: func(entity E) (directory.Cursor, bool) {
			return directory.Cursor{Key: access.Fold(entity.Key()), ID: entity.Head().ID}, true
		},
		// The model's own record may turn up elsewhere in the request, where it has other siblings.
		node: func(entity E) *T { return new(*entity) },
	}.connect(ctx, first, after)
}
