package gqlexec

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
	// A medium operation takes one of its user's slots and a medium one. A large operation takes a large slot as well.
	users         [64]slots
	medium, large slots
	// cores is for single long computations.
	cores        slots
	seed         maphash.Seed
	queueTimeout time.Duration
}

func newCapacity(limits Limits) *capacity {
	cores := runtime.GOMAXPROCS(0)
	c := &capacity{
		seed: maphash.MakeSeed(), queueTimeout: limits.Queue,
		medium: make(slots, 8*max(2, cores)), large: make(slots, max(1, cores/2)), cores: make(slots, max(1, cores/2)),
	}
	c.freeBytes.Store(limits.Memory)
	for i := range c.users {
		c.users[i] = make(slots, cap(c.medium)/4)
	}
	return c
}

func busy() *access.Error {
	return access.Errorf(access.RateLimited,
		"The server is busy with other large requests. Try again in a few seconds, or ask for less at a time.")
}

// slots is a semaphore that admits in order of arrival.
type slots chan struct{}

func (s slots) acquire(ctx context.Context, timeout time.Duration) bool {
	select {
	case s <- struct{}{}:
		return true
	default:
	}
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	select {
	case s <- struct{}{}:
		return true
	case <-timer.C:
	case <-ctx.Done():
	}
	return false
}

func (s slots) release() { <-s }

// sizeClass is how many slots an operation must hold.
type sizeClass int32

// The size classes.
const (
	Small  sizeClass = 0
	Medium sizeClass = 2
	Large  sizeClass = 3
)

// Lease is the memory and the slots that one request holds.
type Lease struct {
	capacity *capacity
	bytes    int64

	mu        sync.Mutex
	held      []slots
	heldCount atomic.Int32
}

// NewLease holds nothing yet. Release it when the reply has been sent.
func (e *Executor) NewLease() *Lease { return &Lease{capacity: e.capacity} }

// FreeBytes is the part of Limits.Memory that no lease holds.
func (e *Executor) FreeBytes() int64 { return e.capacity.freeBytes.Load() }

// Reserve takes memory. It does not wait, since requests that each hold a part of it could wait for one another.
func (l *Lease) Reserve(bytes int) error {
	if l.capacity.freeBytes.Add(-int64(bytes)) < 0 {
		l.capacity.freeBytes.Add(int64(bytes))
		return busy()
	}
	l.bytes += int64(bytes)
	return nil
}

func (l *Lease) class() sizeClass { return sizeClass(l.heldCount.Load()) }

// Upgrade waits for the slots of a size class, and reports whether it got them in time.
func (l *Lease) Upgrade(ctx context.Context, to sizeClass, user access.ID) bool {
	if l.class() >= to {
		return true
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	shared := l.capacity
	own := shared.users[maphash.Comparable(shared.seed, user)%uint64(len(shared.users))]
	for _, next := range []slots{own, shared.medium, shared.large}[len(l.held):max(int(to), len(l.held))] {
		if ctx.Err() != nil || !next.acquire(ctx, shared.queueTimeout) {
			return false
		}
		l.held = append(l.held, next)
		l.heldCount.Add(1)
	}
	return true
}

// HoldForReply trades the slots for the memory of a finished reply, so that a slow reader holds nobody up.
// With no memory left it keeps the slots, which then bound the replies that wait to be read.
func (l *Lease) HoldForReply(reply int) {
	if reply <= SmallBody || l.Reserve(reply) == nil {
		l.releaseSlots()
	}
}

func (l *Lease) releaseSlots() {
	for _, held := range l.held {
		held.release()
	}
	l.held = nil
	l.heldCount.Store(0)
}

// Release gives everything back. The lease can be used again.
func (l *Lease) Release() {
	l.releaseSlots()
	if l.bytes > 0 {
		l.capacity.freeBytes.Add(l.bytes)
		l.bytes = 0
	}
}
