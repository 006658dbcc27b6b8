package graph

import (
	"cmp"
	"time"

	"github.com/rolegraph/rolegraph/internal/signin"
)

// Tight lowers the limits that a test could not reach quickly. Zero fields keep their defaults.
type Tight struct {
	Request, Stall, Transfer, Queue, Heartbeat, GuestSocket time.Duration
	Room, Each, OperationsPerSocket, CachedBytes            int
}

func NewTightHandler(d *signin.Service, tight Tight) *Handler {
	l := defaultLimits
	l.request, l.stall, l.transfer = cmp.Or(tight.Request, l.request), cmp.Or(tight.Stall, l.stall), cmp.Or(tight.Transfer, l.transfer)
	l.queue, l.heartbeat, l.guestSocket = cmp.Or(tight.Queue, l.queue), cmp.Or(tight.Heartbeat, l.heartbeat), cmp.Or(tight.GuestSocket, l.guestSocket)
	l.room, l.cachedBytes = cmp.Or(int64(tight.Room), l.room), cmp.Or(tight.CachedBytes, l.cachedBytes)
	l.operationsPerSocket = cmp.Or(tight.OperationsPerSocket, l.operationsPerSocket)
	for _, quota := range []*quota{&l.sockets, &l.strangers, &l.feeds} {
		quota.each = cmp.Or(tight.Each, quota.each)
	}
	return newHandler(d, Options{}, l)
}

// OccupyLargeLane stands for other large requests, until the returned function is called.
func (h *Handler) OccupyLargeLane() (free func()) {
	for range cap(h.capacity.large) {
		h.capacity.large <- struct{}{}
	}
	return func() {
		for range cap(h.capacity.large) {
			h.capacity.large.leave()
		}
	}
}

// HasRoom reports whether that many bytes are unclaimed.
func (h *Handler) HasRoom(bytes int) bool {
	return h.capacity.room.Load() >= int64(bytes)
}

// OpenStreams counts the subscriptions and sockets.
func (h *Handler) OpenStreams() int { return h.feeds.count() + h.sockets.count() + h.strangers.count() }

func (c *census[K]) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.total
}
