package auth

import (
	"context"
	"runtime"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
)

// HashLimiter caps concurrent password hashing, so that a flood of sign-ins leaves cores and memory for checks.
type HashLimiter struct{ running, admitted chan struct{} }

const (
	waitingPerSlot = 64
	maxWait        = 10 * time.Second
)

// NewHashLimiter allows hashing on half of the cores.
func NewHashLimiter() *HashLimiter {
	slots := max(1, runtime.GOMAXPROCS(0)/2)
	return &HashLimiter{make(chan struct{}, slots), make(chan struct{}, slots*waitingPerSlot)}
}

// Do runs hash when a slot is free, or refuses when too many wait for one.
func (l *HashLimiter) Do(ctx context.Context, hash func() error) error {
	busy := access.Errorf(access.RateLimited, "The server is busy with sign-ins. Try again in a few seconds.")
	select {
	case l.admitted <- struct{}{}:
		defer func() { <-l.admitted }()
	default:
		return busy
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	select {
	case l.running <- struct{}{}:
		defer func() { <-l.running }()
		return hash()
	case <-ctx.Done():
		return busy
	}
}
