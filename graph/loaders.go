package graph

import (
	"context"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vikstrous/dataloadgen"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// A loader that waits for keys to trickle in is slow when idle and splits its batches under load. So the rows of one
// statement are siblings, and the first of them to need a relation queues the keys of all: the batch is full at once.
// Only parents that come from the model, inside a list, fall back on waiting.
const (
	batchWait = time.Millisecond
	// siblingsWait is only a fallback, since a batch of siblings is full at once.
	siblingsWait = 100 * time.Millisecond
	maxBatch     = 10_000
)

// loaders holds the loaders of one view.
type loaders struct {
	view *directory.View

	mu         sync.Mutex
	byKey      map[batchKey]any
	siblingsOf map[any]*siblingSet
}

func loadersOf(ctx context.Context) *loaders {
	return gqlexec.OperationOf(ctx).ViewState(func(view *directory.View) any { return &loaders{view: view} }).(*loaders)
}

// siblingSet is the rows of one statement.
type siblingSet struct{ members []any }

// batchKey holds all that loads must have in common to share a statement.
type batchKey struct {
	siblings *siblingSet
	field    string
	list     any
	filter   directory.Filter
	window   directory.Window
	counting bool
}

// relation names, for a parent, a stored list of Ts.
type relation[P, T any] func(parent *P) directory.Source[T]

// batched runs fetch for the parent's source together with its siblings' sources.
func batched[P, T, V any](
	ctx context.Context, parent *P, of relation[P, T], key batchKey,
	fetch func(*loaders, []access.ID) (map[access.ID]V, error),
) (none V, err error) {
	r, source := loadersOf(ctx), of(parent)
	if err := source.Allowed(r.view); err != nil {
		return none, err
	}
	load := func(_ context.Context, parents []access.ID) ([]V, []error) {
		found, err := fetch(r, parents)
		if err != nil {
			return nil, []error{err}
		}
		values := make([]V, len(parents))
		for i, id := range parents {
			values[i] = found[id]
		}
		return values, nil
	}

	r.mu.Lock()
	key.siblings = r.siblingsOf[parent]
	key.field = graphql.GetFieldContext(ctx).Field.Name
	key.list = source.List
	key.filter = source.Filter
	loader, exists := r.byKey[key].(*dataloadgen.Loader[access.ID, V])
	if !exists {
		siblings := siblingKeys(r.view, key.siblings, source, of)
		wait, capacity := siblingsWait, len(siblings)
		if key.siblings == nil && gqlexec.InsideList(ctx) {
			wait, capacity = batchWait, maxBatch
		} else if capacity == 1 {
			wait = 0
		}
		loader = dataloadgen.NewLoader(load, dataloadgen.WithWait(wait), dataloadgen.WithBatchCapacity(capacity))
		loader.LoadAllThunk(ctx, siblings)
		if r.byKey == nil {
			r.byKey = map[batchKey]any{}
		}
		r.byKey[key] = loader
	}
	r.mu.Unlock()
	return loader.Load(ctx, source.Parent)
}

// siblingKeys lists the distinct parents among the siblings whose lists can be read together with source.
func siblingKeys[P, T any](
	view *directory.View, siblings *siblingSet, source directory.Source[T], of relation[P, T],
) []access.ID {
	keys := []access.ID{source.Parent}
	if siblings == nil {
		return keys
	}
	seen := map[access.ID]bool{source.Parent: true}
	for _, member := range siblings.members {
		other := of(member.(*P))
		if !seen[other.Parent] && other.List == source.List && other.Filter == source.Filter &&
			other.Allowed(view) == nil {
			seen[other.Parent], keys = true, append(keys, other.Parent)
		}
	}
	return keys
}

// addSiblings makes records siblings of one another.
func addSiblings[T any](r *loaders, records []*T) {
	siblings := &siblingSet{make([]any, len(records))}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.siblingsOf == nil {
		r.siblingsOf = make(map[any]*siblingSet, len(records))
	}
	for i, record := range records {
		siblings.members[i], r.siblingsOf[record] = record, siblings
	}
}

func loadWindow[P, T any](
	ctx context.Context, parent *P, of relation[P, T], window directory.Window,
) ([]directory.Placed[T], error) {
	op, source := gqlexec.OperationOf(ctx), of(parent)
	list, err := batched(ctx, parent, of, batchKey{window: window},
		func(r *loaders, parents []access.ID) (map[access.ID][]directory.Placed[T], error) {
			lists, err := source.List.Read(ctx, r.view, parents, source.Filter, window, op.RowsLeft())
			var records []*T
			for _, list := range lists {
				for _, placed := range list {
					records = append(records, placed.Item)
				}
			}
			op.AddRows(len(records))
			addSiblings(r, records)
			return lists, err
		})
	// A batch wakes all its parents at once, and each then works through its list.
	op.Yield(len(list))
	if reason := op.Aborted(); reason != nil {
		return nil, reason
	}
	return list, err
}

func loadCount[P, T any](ctx context.Context, parent *P, of relation[P, T]) (int, error) {
	source := of(parent)
	return batched(ctx, parent, of, batchKey{counting: true},
		func(r *loaders, parents []access.ID) (map[access.ID]int, error) {
			return source.List.Count(ctx, r.view, parents, source.Filter)
		})
}

// loadAll gives an empty list, never nil, since null on a guarded field means a refusal.
func loadAll[P, T any](ctx context.Context, parent *P, of relation[P, T]) ([]*T, error) {
	placed, err := loadWindow(ctx, parent, of, directory.Window{})
	records := make([]*T, len(placed))
	for i := range placed {
		records[i] = placed[i].Item
	}
	return records, err
}

// loadOne follows a reference, which may be none.
func loadOne[P, T any](ctx context.Context, parent *P, list *directory.List[T], id func(*P) access.ID) (*T, error) {
	if id(parent).IsZero() {
		return nil, nil
	}
	return first(loadAll(ctx, parent, func(p *P) directory.Source[T] {
		if id(p).IsZero() {
			return directory.Source[T]{}
		}
		return list.Of(id(p))
	}))
}

func first[T any](records []*T, err error) (*T, error) {
	if len(records) == 0 {
		return nil, err
	}
	return records[0], err
}

// under is the relation from an entity to its own part of a list.
func under[P any, E access.EntityOf[P], T any](list *directory.List[T]) relation[P, T] {
	return func(parent *P) directory.Source[T] { return list.Of(E(parent).Head().ID) }
}

// noParent is the parent of root fields.
var noParent *struct{}

func just[T any](source directory.Source[T]) relation[struct{}, T] {
	return func(*struct{}) directory.Source[T] { return source }
}
