package gqlserver

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// TestLimits lowers the limits that a test could not reach quickly. Zero fields keep their defaults.
type TestLimits struct {
	Request, SmallTransfer, LargeTransfer, Queue, Heartbeat, GuestSocket time.Duration
	Memory, Each, OperationsPerSocket, CachedBytes                       int
}

func NewTestHandler(service *signin.Service, schema gqlexec.Schema, lower TestLimits) *Handler {
	l := defaultLimits
	l.execution = gqlexec.Limits{
		Request: cmp.Or(lower.Request, l.execution.Request), FilesRequest: l.execution.FilesRequest,
		Queue: cmp.Or(lower.Queue, l.execution.Queue), Memory: cmp.Or(int64(lower.Memory), l.execution.Memory),
		CachedBytes: cmp.Or(lower.CachedBytes, l.execution.CachedBytes),
	}
	l.smallTransfer, l.largeTransfer = cmp.Or(lower.SmallTransfer, l.smallTransfer), cmp.Or(lower.LargeTransfer, l.largeTransfer)
	l.heartbeat, l.guestSocket = cmp.Or(lower.Heartbeat, l.heartbeat), cmp.Or(lower.GuestSocket, l.guestSocket)
	l.operationsPerSocket = cmp.Or(lower.OperationsPerSocket, l.operationsPerSocket)
	for _, quota := range []*quota{&l.sockets, &l.anonymousSockets, &l.subscriptions} {
		quota.each = cmp.Or(lower.Each, quota.each)
	}
	return newHandler(service, schema, l)
}

// OccupyLargeSlots stands for other large requests, until the returned function is called.
func (h *Handler) OccupyLargeSlots() (free func()) {
	leases := make([]*gqlexec.Lease, max(1, runtime.GOMAXPROCS(0)/2))
	for i := range leases {
		leases[i] = h.executor.NewLease()
		if !leases[i].Upgrade(context.Background(), gqlexec.Large, access.NewID()) {
			panic("a large slot is in use")
		}
	}
	return func() {
		for _, lease := range leases {
			lease.Release()
		}
	}
}

// HasFreeBytes reports whether that many bytes can still be reserved.
func (h *Handler) HasFreeBytes(bytes int) bool { return h.executor.FreeBytes() >= int64(bytes) }

// OpenStreams counts the subscriptions and sockets.
func (h *Handler) OpenStreams() int {
	return h.subscriptions.count() + h.sockets.count() + h.anonymousSockets.count()
}

func (c *counter[K]) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.total
}
