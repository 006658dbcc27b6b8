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

type placedSubject struct {
	access.Subject
	cursor directory.Cursor
}

// cursorOf and compareCursors order users as the tables do.
func cursorOf(order access.Order, user access.Subject) directory.Cursor {
	cursor := directory.Cursor{ID: user.ID()}
	switch order {
	case access.NewestFirst:
	case access.ByName:
		cursor.Key = access.NameOrder(user.User())
	default:
		cursor.Key = user.SortKey()
	}
	return cursor
}

func compareCursors(order access.Order, a, b directory.Cursor) int {
	if order == access.NewestFirst {
		return b.ID.Compare(a.ID)
	}
	if byKey := strings.Compare(a.Key, b.Key); byKey != 0 {
		return byKey
	}
	return a.ID.Compare(b.ID)
}

// firstUsers finds a page, and one user more, among users in no order. It keeps few of them at a time.
func firstUsers(
	ctx context.Context, users iter.Seq[access.Subject], search []string, request pageRequest,
) (lowest []placedSubject, total int) {
	wanted, order, seen := request.size+1, request.order, 0
	var ceiling *directory.Cursor
	trim := func() {
		slices.SortFunc(lowest, func(a, b placedSubject) int { return compareCursors(order, a.cursor, b.cursor) })
		lowest = lowest[:min(len(lowest), wanted)]
	}
	for user := range users {
		seen++
		if seen%4096 == 0 && ctx.Err() != nil {
			break
		}
		if len(search) > 0 && !access.Matches(user.User(), search) {
			continue
		}
		total++
		cursor := cursorOf(order, user)
		if request.resumed && compareCursors(order, cursor, request.after) <= 0 ||
			ceiling != nil && compareCursors(order, cursor, *ceiling) > 0 {
			continue
		}
		lowest = append(lowest, placedSubject{user, cursor})
		if len(lowest) > 2*wanted {
			trim()
			ceiling = new(lowest[wanted-1].cursor)
		}
	}
	trim()
	return lowest, total
}

// connectUsers pages through users that the model lists.
func connectUsers(
	ctx context.Context, users iter.Seq[access.Subject], search *string, order *access.Order, first *int, after *string,
) (*model.Connection[access.User], error) {
	if err := viewOf(ctx).MaySearchUsers(orZero(search), orZero(order)); err != nil {
		return nil, err
	}
	return connectSubjects(ctx, users, search, order, first, after, access.Subject.User)
}

func connectSubjects[T any](
	ctx context.Context, users iter.Seq[access.Subject], search *string, order *access.Order, first *int, after *string,
	node func(access.Subject) *T,
) (*model.Connection[T], error) {
	request, err := readPageRequest(orZero(order), first, after)
	if err != nil {
		return nil, err
	}
	scan := sync.OnceValues(func() (lowest []placedSubject, total int) {
		gqlexec.OperationOf(ctx).RunScan(func() {
			lowest, total = firstUsers(ctx, users, access.SearchWords(orZero(search)), request)
		})
		return lowest, total
	})
	return model.NewConnection(func() (model.Page[T], error) {
		lowest, _ := scan()
		items, records := make([]directory.Placed[T], len(lowest)), make([]*T, len(lowest))
		for i, placed := range lowest {
			records[i] = node(placed.Subject)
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
