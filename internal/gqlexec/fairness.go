package gqlexec

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// fairness keeps one operation from crowding out the rest of the process. gqlgen starts a goroutine for each item of a
// list, and Go shares the cores among goroutines, so a check or a writer with the lock would wait behind every one of
// those items.
type fairness struct {
	collecting sync.Mutex
	steps      atomic.Int64
	yields     yieldQueue
}

// stepsPerYield is few enough to stop a goroutine within microseconds, and enough to make the stops cheap.
const stepsPerYield = 16

// Yield precedes the work on so many fields or items. Now and then it lets other goroutines run first.
func (op *Operation) Yield(count int) {
	if op.Lease.class() == Small {
		return
	}
	total := op.steps.Add(int64(count))
	if total%stepsPerYield < int64(count) {
		op.yields.yield()
	}
}

// selectedFields lists what is selected of a field's objects, and leaves that in gqlgen's cache, under the key that the
// generated code will use. The work is quadratic, and items that all miss the cache at once would each repeat it.
func (op *Operation) selectedFields(ctx context.Context, field graphql.CollectedField) []graphql.CollectedField {
	op.collecting.Lock()
	defer op.collecting.Unlock()
	return graphql.CollectFields(graphql.GetOperationContext(ctx), field.Selections,
		implementors[field.Definition.Type.Name()])
}

// implementors holds the names that each object type answers to. An interface has none, which selects every fragment.
var implementors = func() map[string][]string {
	names := map[string][]string{}
	for name, definition := range servedSchema().Types {
		if definition.Kind == ast.Object {
			names[name] = append([]string{name}, definition.Interfaces...)
		}
	}
	return names
}()

// yieldQueue lets goroutines through one at a time, each after whatever else is ready to run. Nobody holds it
// while waiting for anything else. The latest goes first, so that a list is finished before the next is begun.
type yieldQueue struct {
	mu       sync.Mutex
	occupied bool
	waiting  []chan struct{}
}

func (t *yieldQueue) yield() {
	t.enter()
	runtime.Gosched()
	t.leave()
}

func (t *yieldQueue) enter() {
	t.mu.Lock()
	if !t.occupied {
		t.occupied = true
		t.mu.Unlock()
		return
	}
	released := make(chan struct{})
	t.waiting = append(t.waiting, released)
	t.mu.Unlock()
	<-released
}

func (t *yieldQueue) leave() {
	t.mu.Lock()
	defer t.mu.Unlock()
	last := len(t.waiting) - 1
	t.occupied = last >= 0
	if t.occupied {
		close(t.waiting[last])
		t.waiting = t.waiting[:last]
	}
}
