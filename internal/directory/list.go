package directory

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// List is a stored list with its guard.
// It is read from the tables, for many parents at once, within the caller's scope.
type List[T any] struct {
	stored db.Listing[T]
	guard  guard
	// referred lists show what any reader of the parent may see,
	// so they reach as far as a global checker's decisions do.
	referred bool
	// cost, if set, counts the rows that the statement goes through for a parent. Parents can have them in common.
	cost func(m *access.Model, parent access.ID) int
}

// Filter narrows a list, and Cursor is a place in one.
type (
	Filter = db.Filter
	Cursor = db.Cursor
)

// Source is one parent's list, narrowed.
type Source[T any] struct {
	List   *List[T]
	Parent access.ID
	Filter Filter
}

// Of is the whole list of a parent, which is zero for a list that has none.
func (l *List[T]) Of(parent access.ID) Source[T] { return Source[T]{List: l, Parent: parent} }

// Where narrows the list.
func (s Source[T]) Where(filter Filter) Source[T] {
	s.Filter = filter
	return s
}

// Searching narrows the list further.
func (s Source[T]) Searching(search string) Source[T] {
	s.Filter.Search = search
	return s
}

// Allowed applies the guard and checks the filter.
func (s Source[T]) Allowed(v *View) error {
	if err := s.List.guard(v, s.Parent); err != nil {
		return err
	}
	return cmp.Or(CheckSearch(s.Filter.Search), access.CheckText("email", s.Filter.Email, access.MaxTextLength))
}

// CheckSearch refuses a search that is too long, or no text.
func CheckSearch(search string) error {
	return access.CheckText("search", search, access.MaxTextLength)
}

func (l *List[T]) request(v *View, parents []access.ID, filter Filter) (db.Request, error) {
	cost := 0
	for _, parent := range parents {
		if err := l.Of(parent).Where(filter).Allowed(v); err != nil {
			return db.Request{}, err
		}
		if l.cost != nil {
			cost += l.cost(v.Model(), parent)
		}
	}
	if cost > MaxObjects && len(parents) > 1 {
		return db.Request{}, TooManyObjects()
	}
	scope := v.Scope()
	if l.referred {
		scope = v.DecisionScope()
	}
	request := db.Request{Parents: parents, Scope: v.storeScope(scope), Now: v.now, Filter: filter}
	if !filter.RoleID.IsZero() {
		request.Within = append(request.Within, v.Model().HoldersOf(filter.RoleID))
	}
	if !filter.GroupID.IsZero() {
		request.Within = append(request.Within, v.Model().DirectMembersOf(filter.GroupID))
	}
	return request, nil
}

// Placed is a record with its place in a list.
type Placed[T any] struct {
	Item   *T
	Cursor Cursor
}

// Window is the part of each parent's list to read. A Size of zero is all of it.
type Window struct {
	Order access.Order
	After Cursor
	Size  int
}

// Read fetches the lists of many parents in one statement.
// More than budget rows in all is an error, never a shorter list.
func (l *List[T]) Read(
	ctx context.Context, v *View, parents []access.ID, filter Filter, window Window, budget int,
) (map[access.ID][]Placed[T], error) {
	request, err := l.request(v, parents, filter)
	if err != nil {
		return nil, err
	}
	request.Order = window.Order
	request.After = window.After
	request.PerParent = window.Size
	request.Total = max(budget, 0) + 1
	rows, err := l.stored.Rows(ctx, v.Tables(), request)
	if err != nil {
		return nil, err
	}
	if len(rows) > budget {
		return nil, TooManyObjects()
	}
	lists := make(map[access.ID][]Placed[T], len(parents))
	for i := range rows {
		lists[rows[i].Parent] = append(lists[rows[i].Parent], Placed[T]{&rows[i].Item, rows[i].Cursor})
	}
	return lists, nil
}

// Count gives the lengths of many parents' lists in one statement.
func (l *List[T]) Count(ctx context.Context, v *View, parents []access.ID, filter Filter) (map[access.ID]int, error) {
	request, err := l.request(v, parents, filter)
	if err != nil {
		return nil, err
	}
	return l.stored.Counts(ctx, v.Tables(), request)
}

// MaxObjects is how many objects one request may resolve.
const MaxObjects = 250_000

// TooManyObjects is the refusal of a request beyond MaxObjects.
func TooManyObjects() error {
	return access.Errorf(access.LimitExceeded,
		"The request resolves more than %d objects. Ask for smaller pages or fewer nested lists.", MaxObjects)
}
