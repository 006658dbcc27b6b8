package history

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
)

// generation stands for one content of the history. A restore replaces that, and an erasure rewrites it.
type generation struct {
	origin      access.Origin
	lastErasure access.Revision
}

type modelKey struct {
	generation generation
	revision   access.Revision
}

// modelCache counts every past model that a request may still be reading, so its limits bound them all.
type modelCache struct {
	limits Limits

	mu sync.Mutex
	// entries ends with the one that was used last.
	entries []*cachedModel
	idle    *time.Timer
}

type cachedModel struct {
	key      modelKey
	model    *access.Model
	requests []context.Context
}

// idleTime is how long the models stay after the last question.
const idleTime = 10 * time.Minute

func (e *cachedModel) inUse() bool {
	e.requests = slices.DeleteFunc(e.requests, func(request context.Context) bool { return request.Err() != nil })
	return len(e.requests) > 0
}

// get gives nil for a model that is not there.
func (c *modelCache) get(request context.Context, key modelKey) *access.Model {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.entries, func(e *cachedModel) bool { return e.key == key })
	if i < 0 {
		return nil
	}
	entry := c.entries[i]
	c.entries = slices.Delete(c.entries, i, i+1)
	c.use(request, entry)
	return entry.model
}

func (c *modelCache) use(request context.Context, entry *cachedModel) {
	entry.inUse()
	entry.requests, c.entries = append(entry.requests, request), append(c.entries, entry)
	if c.idle == nil {
		c.idle = time.AfterFunc(idleTime, c.dropUnused)
	}
	c.idle.Reset(idleTime)
}

func (c *modelCache) dropUnused() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = slices.DeleteFunc(c.entries, func(e *cachedModel) bool { return !e.inUse() })
}

// add is for one goroutine at a time.
func (c *modelCache) add(request context.Context, key modelKey, model *access.Model) error {
	if err := c.makeRoom(key.generation, model.Size()); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.use(request, &cachedModel{key: key, model: model})
	return nil
}

// makeRoom drops the models that are outdated, and then those used longest ago, until one of that size fits.
func (c *modelCache) makeRoom(current generation, size int) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = slices.DeleteFunc(c.entries, func(e *cachedModel) bool {
		return e.key.generation != current && !e.inUse()
	})
	for {
		records := size
		for _, entry := range c.entries {
			records += entry.model.Size()
		}
		if len(c.entries) < 2 || len(c.entries) < c.limits.Models && records <= c.limits.Records {
			return nil
		}
		oldest := slices.IndexFunc(c.entries, func(e *cachedModel) bool { return !e.inUse() })
		if oldest < 0 {
			return tooMuchPast("The server holds as many past states as it can.")
		}
		c.entries = slices.Delete(c.entries, oldest, oldest+1)
	}
}

// around narrows two models to the nearest that lie before and after a revision.
func (c *modelCache) around(key modelKey, earlier, later *access.Model) (_, _ *access.Model) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, entry := range c.entries {
		switch revision := entry.key.revision; {
		case entry.key.generation != key.generation:
		case earlier.Revision() < revision && revision < key.revision:
			earlier = entry.model
		case key.revision < revision && revision < later.Revision():
			later = entry.model
		}
	}
	return earlier, later
}
