package gqlserver

import (
	"sync"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// limits holds the times and quotas of connections, which docs/limits.md lists.
// It is a value so that tests can reach each one quickly.
type limits struct {
	execution gqlexec.Limits
	// smallTransfer is how long a small body, a small reply or an event may take to pass,
	// and largeTransfer the same for large ones.
	smallTransfer, largeTransfer time.Duration
	heartbeat, guestSocket       time.Duration

	sockets, anonymousSockets, subscriptions quota
	operationsPerSocket                      int
}

var defaultLimits = limits{
	execution:     gqlexec.DefaultLimits,
	smallTransfer: 10 * time.Second, largeTransfer: 2 * time.Minute,
	heartbeat: 15 * time.Second, guestSocket: time.Minute,
	sockets: quota{100, 10_000}, anonymousSockets: quota{100, 1000}, subscriptions: quota{200, 10_000},
	operationsPerSocket: 50,
}

// quota caps something for each user or address, and in all.
type quota struct{ each, total int }

// counter counts what stays open, such as sockets, for each owner.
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

// add returns the function that takes it off the count, which may be called more than once.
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
		c.open[owner]--
		if c.open[owner] == 0 {
			delete(c.open, owner)
		}
	}), nil
}
