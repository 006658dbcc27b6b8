package graph

import (
	"context"
	"encoding/base64"
	"strings"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const defaultPageSize = 50

// pageRequest is a checked pair of first and after.
type pageRequest struct {
	size  int
	order access.Order
	after directory.Cursor
	// resumed is set when after was given. Many clients send an empty one for the first page.
	resumed bool
}

func badCursor() error {
	return access.Invalid("after", "after must be a cursor from this same list, such as its pageInfo.endCursor.")
}

// orderMarks begin a cursor's key, so that it is refused in a list of another order.
// No key begins with a control character.
var orderMarks = map[access.Order]string{access.ByName: "\x01", access.NewestFirst: "\x02"}

func readPageRequest(order access.Order, first *int, after *string) (pageRequest, error) {
	request := pageRequest{size: orElse(first, defaultPageSize), order: order, resumed: orZero(after) != ""}
	if request.size < 0 {
		return request, access.Invalid("first", "first cannot be negative.")
	}
	if request.size > access.MaxPageSize {
		return request, access.Errorf(access.LimitExceeded,
			"A page holds at most %d items. Go on from pageInfo.endCursor with after.", access.MaxPageSize).In("first")
	}
	if !request.resumed {
		return request, nil
	}
	raw, err := base64.RawURLEncoding.DecodeString(*after)
	if err != nil || len(raw) <= len(request.after.ID) {
		return request, badCursor()
	}
	key, marked := strings.CutPrefix(string(raw[copy(request.after.ID[:], raw):]), orderMarks[order])
	if !marked || key != "" && key[0] < ' ' || access.CheckText("after", key, len(raw)) != nil {
		return request, badCursor()
	}
	request.after.Key = key
	return request, nil
}

func encodeCursor(order access.Order, cursor directory.Cursor) string {
	return base64.RawURLEncoding.EncodeToString(append(cursor.ID[:], orderMarks[order]+cursor.Key...))
}

// pageOf takes up to one item more than the page holds, which tells whether more follow.
func pageOf[T any](request pageRequest, items []directory.Placed[T]) model.Page[T] {
	page := model.Page[T]{More: len(items) > request.size, Earlier: request.resumed}
	for _, placed := range items[:min(len(items), request.size)] {
		page.Edges = append(page.Edges,
			&model.Edge[T]{Node: placed.Item, Cursor: encodeCursor(request.order, placed.Cursor)})
	}
	return page
}

// connect pages through a stored list, in the order of its keys.
func connect[P, T any](
	ctx context.Context, parent *P, of relation[P, T], first *int, after *string,
) (*model.Connection[T], error) {
	return connectBy(ctx, parent, of, nil, first, after)
}

func connectBy[P, T any](
	ctx context.Context, parent *P, of relation[P, T], order *access.Order, first *int, after *string,
) (*model.Connection[T], error) {
	if err := of(parent).Allowed(viewOf(ctx)); err != nil {
		return nil, err
	}
	request, err := readPageRequest(orZero(order), first, after)
	if err != nil {
		return nil, err
	}
	if request.resumed && request.after.ID.IsZero() {
		return nil, badCursor()
	}
	return model.NewConnection(func() (model.Page[T], error) {
		items, err := loadWindow(ctx, parent, of,
			directory.Window{Order: request.order, After: request.after, Size: request.size + 1})
		return pageOf(request, items), err
	}, func() (int, error) { return loadCount(ctx, parent, of) }), nil
}

// convert turns each edge of a connection into another kind. prepare runs once for the page.
func convert[A, B any](from *model.Connection[A], prepare func() (func(*A) model.Edge[B], error)) *model.Connection[B] {
	return model.NewConnection(func() (model.Page[B], error) {
		source, err := from.Page()
		page := model.Page[B]{More: source.More, Earlier: source.Earlier}
		if err != nil {
			return page, err
		}
		edgeFor, err := prepare()
		if err != nil {
			return page, err
		}
		for _, edge := range source.Edges {
			converted := edgeFor(edge.Node)
			converted.Cursor = edge.Cursor
			page.Edges = append(page.Edges, &converted)
		}
		return page, nil
	}, from.Count)
}
