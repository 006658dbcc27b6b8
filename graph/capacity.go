package graph

import (
	"context"
	"hash/maphash"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
)

// capacity is the memory and the cores that large requests share. A small request touches none of it,
// which is why checks go on being served whatever else is asked.
type capacity struct {
	// freeBytes is the bytes left for large bodies and replies.
	freeBytes atomic.Int64
	// A medium operation needs a place in its user's lane and in the medium one; a large one in the large lane too.
	users         [64]slots
	medium, large slots
	// cores is for single long computations.
	cores        slots
	seed         maphash.Seed
	queueTimeout time.Duration
}

func newCapacity(limits limits) *capacity {
	cores := runtime.GOMAXPROCS(0)
	c := &capacity{
		seed: maphash.MakeSeed(), queueTimeout: limits.queue,
		medium: make(slots, 8*max(2, cores)), large: make(slots, max(1, cores/2)), cores: make(slots, max(1, cores/2)),
	}
	c.freeBytes.Store(limits.room)
	for i := range c.users {
		c.users[i] = make(slots, cap(c.medium)/4)
	}
	return c
}

func busy() *access.Error {
	return access.Errorf(access.RateLimited, "The server is busy with other large requests. Try again in a few seconds, or ask for less at a time.")
}

// slots admits as many as its capacity, in order of arrival.
type slots chan struct{}

func (l slots) acquire(ctx context.Context, timeout time.Duration) bool {
	select {
	case l <- struct{}{}:
		return true
	default:
	}
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	select {
	case l <- struct{}{}:
		return true
	case <-timer.C:
	case <-ctx.Done():
	}
	return false
}

func (l slots) release() { <-l }

// sizeClass is how many of the lanes an operation must be in.
type sizeClass int32

const (
	Small  sizeClass = 0
	Medium sizeClass = 2
	Large  sizeClass = 3
)

// Lease is one request's part of the capacity.
type Lease struct {
	capacity *capacity
	bytes    int64

	mu        sync.Mutex
	held      []slots
	heldCount atomic.Int32
}

// Reserve does not wait, since requests that each hold a part of the room could wait for one another.
func (c *Lease) Reserve(bytes int) error {
	if c.capacity.freeBytes.Add(-int64(bytes)) < 0 {
		c.capacity.freeBytes.Add(int64(bytes))
		return busy()
	}
	c.bytes += int64(bytes)
	return nil
}

func (c *Lease) class() sizeClass { return sizeClass(c.heldCount.Load()) }

// Upgrade waits for the lanes of a size, and reports whether it got them in time.
func (c *Lease) Upgrade(ctx context.Context, to sizeClass, user access.ID) bool {
	if c.class() >= to {
		return true
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	shared := c.capacity
	own := shared.users[maphash.Comparable(shared.seed, user)%uint64(len(shared.users))]
	for _, next := range []slots{own, shared.medium, shared.large}[len(c.held):max(int(to), len(c.held))] {
		if ctx.Err() != nil || !next.acquire(ctx, shared.queueTimeout) {
			return false
		}
		c.held = append(c.held, next)
		c.heldCount.Add(1)
	}
	return true
}

// HoldForReply trades the lanes for room for a finished reply, so that a slow reader holds nobody up.
// With no room left it keeps the lanes, which then bound the replies that wait to be read.
func (c *Lease) HoldForReply(reply int) {
	if reply <= SmallBody || c.Reserve(reply) == nil {
		c.releaseSlots()
	}
}

func (c *Lease) releaseSlots() {
	for _, entered := range c.held {
		entered.release()
	}
	c.held = nil
	c.heldCount.Store(0)
}

func (c *Lease) Release() {
	c.releaseSlots()
	if c.bytes > 0 {
		c.capacity.freeBytes.Add(c.bytes)
		c.bytes = 0
	}
}

// counter counts what stays open, such as sockets, by whose it is.
type counter[K comparable] struct {
	quota quota
	// what completes "There are too many …".
	what string

	mu    sync.Mutex
	open  map[K]int
	total int
}

func newCounter[K comparable](quota quota, what string) *counter[K] {
	return &counter[K]{quota: quota, what: what, open: map[K]int{}}
}

// add returns the function that gives the place back, which may be called more than once.
func (c *counter[K]) add(owner K) (remove func(), err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open[owner] >= c.quota.each || c.total >= c.quota.total {
		return nil, access.Errorf(access.RateLimited, "There are too many %s. Close some, or try again later.", c.what)
	}
	c.open[owner]++
	c.total++
	return sync.OnceFunc(func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.total--
		if c.open[owner]--; c.open[owner] == 0 {
			delete(c.open, owner)
		}
	}), nil
}
