package graph

import (
	"cmp"
	"time"

	"github.com/rolegraph/rolegraph/internal/signin"
)

// TestLimits lowers the limits that a test could not reach quickly. Zero fields keep their defaults.
type TestLimits struct {
	Request, SmallTransfer, LargeTransfer, Queue, Heartbeat, GuestSocket time.Duration
	Memory, Each, OperationsPerSocket, CachedBytes                       int
}

func NewTestHandler(d *signin.Service, limits TestLimits) *Handler {
	l := defaultLimits
	l.request, l.smallTransfer, l.largeTransfer = cmp.Or(limits.Request, l.request), cmp.Or(limits.SmallTransfer, l.smallTransfer), cmp.Or(limits.LargeTransfer, l.largeTransfer)
	l.queue, l.heartbeat, l.guestSocket = cmp.Or(limits.Queue, l.queue), cmp.Or(limits.Heartbeat, l.heartbeat), cmp.Or(limits.GuestSocket, l.guestSocket)
	l.room, l.cachedBytes = cmp.Or(int64(limits.Memory), l.room), cmp.Or(limits.CachedBytes, l.cachedBytes)
	l.operationsPerSocket = cmp.Or(limits.OperationsPerSocket, l.operationsPerSocket)
	for _, quota := range []*quota{&l.sockets, &l.anonymousSockets, &l.subscriptions} {
		quota.each = cmp.Or(limits.Each, quota.each)
	}
	return newHandler(d, Options{}, l)
}

// OccupyLargeSlots stands for other large requests, until the returned function is called.
func (h *Handler) OccupyLargeSlots() (free func()) {
	for range cap(h.capacity.large) {
		h.capacity.large <- struct{}{}
	}
	return func() {
		for range cap(h.capacity.large) {
			h.capacity.large.release()
		}
	}
}

// HasFreeBytes reports whether that many bytes are unclaimed.
func (h *Handler) HasFreeBytes(bytes int) bool {
	return h.capacity.freeBytes.Load() >= int64(bytes)
}

// OpenStreams counts the subscriptions and sockets.
func (h *Handler) OpenStreams() int {
	return h.subscriptions.count() + h.sockets.count() + h.anonymousSockets.count()
}

func (c *counter[K]) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.total
}
