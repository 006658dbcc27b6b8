package directory

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rolegraph/rolegraph/db"
)

// replica keeps this process's copy of the model. Nothing is ever answered from it unconfirmed:
// a request waits for a read of the head that started after the request arrived.
type replica struct {
	store *db.Store
	// current may be stale. committing is the model that a local write is about to commit.
	current, committing atomic.Pointer[db.Loaded]
	catchingUp          chan struct{}

	mu      sync.Mutex
	waiting *round
	running bool
}

// round is one read of the head, shared by all who arrived before it started.
type round struct {
	done chan struct{}
	confirmation
}

type confirmation struct {
	loaded *db.Loaded
	err    error
}

const (
	headTimeout    = 3 * time.Second
	catchUpTimeout = 25 * time.Second
)

func newReplica(store *db.Store) *replica {
	return &replica{store: store, catchingUp: make(chan struct{}, 1)}
}

// fresh returns a model that holds every change committed before the call.
func (r *replica) fresh(ctx context.Context) (*db.Loaded, error) {
	r.mu.Lock()
	if r.waiting == nil {
		r.waiting = &round{done: make(chan struct{})}
	}
	joined := r.waiting
	if !r.running {
		r.running = true
		go r.runRounds()
	}
	r.mu.Unlock()

	select {
	case <-joined.done:
		return joined.loaded, joined.err
	case <-ctx.Done():
		return nil, db.Unavailable(ctx.Err())
	}
}

func (r *replica) runRounds() {
	for {
		r.mu.Lock()
		next := r.waiting
		r.waiting, r.running = nil, next != nil
		r.mu.Unlock()
		if next == nil {
			return
		}
		next.confirmation = withTimeout(headTimeout, r.matchHead)
		if next.loaded == nil && next.err == nil {
			// A load that outlasts its round goes on, for the benefit of a later one.
			next.confirmation = withTimeout(catchUpTimeout, func() (*db.Loaded, error) {
				return r.catchUp(context.Background())
			})
		}
		close(next.done)
	}
}

// withTimeout stops waiting after a time, since a driver cannot be relied on to notice a frozen server.
func withTimeout(timeout time.Duration, work func() (*db.Loaded, error)) confirmation {
	result := make(chan confirmation, 1)
	go func() {
		loaded, err := work()
		result <- confirmation{loaded, err}
	}()
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	select {
	case confirmed := <-result:
		return confirmed
	case <-timer.C:
		return confirmation{err: db.Unavailable(errors.New("the revision was not confirmed in " + timeout.String()))}
	}
}

// matchHead returns nil when this process does not have the model of the head.
func (r *replica) matchHead() (*db.Loaded, error) {
	before := r.current.Load()
	head, err := r.store.ReadHead(context.Background())
	if err != nil {
		return nil, db.Unavailable(err)
	}
	for _, candidate := range [...]*db.Loaded{before, r.committing.Load(), r.current.Load()} {
		if candidate != nil && candidate.Head == head {
			return candidate, nil
		}
	}
	return nil, nil
}

func (r *replica) catchUp(ctx context.Context) (loaded *db.Loaded, err error) {
	err = r.exclusively(ctx, func() error {
		return r.store.Snapshot(ctx, func(snapshot db.Reader) error {
			loaded, err = r.advance(ctx, snapshot)
			return err
		})
	})
	return loaded, err
}

// catchUpTo is for a writer that holds the lock on that head.
func (r *replica) catchUpTo(ctx context.Context, tx *db.Tx, head db.Head) (loaded *db.Loaded, err error) {
	if known := r.current.Load(); known.Head == head {
		return known, nil
	}
	err = r.exclusively(ctx, func() error {
		loaded, err = r.advance(ctx, tx.Reader)
		return err
	})
	return loaded, err
}

// exclusively keeps two goroutines from loading the same large model at once.
func (r *replica) exclusively(ctx context.Context, work func() error) error {
	select {
	case r.catchingUp <- struct{}{}:
		defer func() { <-r.catchingUp }()
		return work()
	case <-ctx.Done():
		return db.Unavailable(ctx.Err())
	}
}

func (r *replica) advance(ctx context.Context, reader db.Reader) (*db.Loaded, error) {
	known := r.current.Load()
	loaded, err := reader.CatchUp(ctx, known)
	if err != nil {
		return nil, db.Unavailable(err)
	}
	r.current.CompareAndSwap(known, loaded)
	return loaded, nil
}

// publish offers a model that a local writer has committed.
func (r *replica) publish(committed *db.Loaded) {
	for {
		known := r.current.Load()
		if known.Revision >= committed.Revision || r.current.CompareAndSwap(known, committed) {
			return
		}
	}
}
