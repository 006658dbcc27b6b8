package directory

import (
	"cmp"
	"context"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Mode says how the writes of a Batch are stored.
type Mode int

// The modes.
const (
	// Separately makes each write a transaction of its own.
	Separately Mode = iota
	// Atomically makes them one transaction and one revision.
	Atomically
	// DryRun does the same, and stores nothing.
	DryRun
)

// Batch is the writes of one request, made one after another. It travels in the context, so that every use case which
// passes the gate takes part without knowing of it.
type Batch struct {
	directory *Directory
	ctx       context.Context
	caller    Caller
	mode      Mode

	// set begins at the first write, so that nobody holds the lock before a guard has let them in.
	set    *changeSet
	failed error

	impact   *access.Impact
	revision access.Revision
	// made holds the owner of each role, group and object that the writes have created.
	made map[access.ID]access.ID
}

type batchKey struct{}

// NewBatch starts a caller's batch, which must be closed. The writes made with the returned context belong to it.
func (d *Directory) NewBatch(ctx context.Context, caller Caller, mode Mode) (context.Context, *Batch) {
	b := &Batch{directory: d, caller: caller, mode: mode, impact: access.NoImpact, made: map[access.ID]access.ID{}}
	b.ctx = context.WithValue(ctx, batchKey{}, b)
	return b.ctx, b
}

// noBatch is that of a write by itself.
var noBatch = new(Batch)

func batchOf(ctx context.Context) *Batch {
	if batch, found := ctx.Value(batchKey{}).(*Batch); found {
		return batch
	}
	return noBatch
}

// HoldsWriteLock reports whether a context is that of a batch which has begun its transaction.
// It must not wait for anything that another writer may hold.
func HoldsWriteLock(ctx context.Context) bool { return batchOf(ctx).set != nil }

// MaxImpactTimeLocked is how long the work on a preview's impact may keep other writers waiting.
const MaxImpactTimeLocked = 5 * time.Second

func (b *Batch) write(ctx context.Context, caller Caller, next step) (outcome *Outcome, err error) {
	if caller != b.caller {
		return nil, access.Invalid("query", "%s acts as another user, so it needs a request of its own.",
			next.operation)
	}
	if b.set == nil {
		b.set, err = b.directory.begin(b.ctx, caller)
		if err != nil {
			return nil, err
		}
		b.set.hasSteps = true
	}
	outcome, err = b.set.run(ctx, next)
	if err == nil {
		outcome.DryRun = outcome.DryRun || b.mode == DryRun
	} else if !next.dryRun {
		// The step may have written to the tables before it failed.
		b.failed = cmp.Or(b.failed, err)
	}
	return outcome, err
}

// note passes over what a sign-in writes under other rights than the caller's.
func (b *Batch) note(caller Caller, outcome *Outcome) {
	if b == noBatch || caller != b.caller {
		return
	}
	b.impact = b.impact.Then(outcome.Impact)
	if len(outcome.Changes) > 0 && !outcome.DryRun {
		b.revision = outcome.View.Model().Revision()
	}
	for _, change := range outcome.Changes {
		if entity, is := change.After.(access.Entity); is && change.Before == nil && entity.Kind().HasScopedKeys() {
			b.made[entity.Head().ID] = entity.Owner()
		}
	}
}

// Impact is the net effect of the writes so far.
func (b *Batch) Impact() *access.Impact { return b.impact }

// Revision holds the last write so far that changed anything. It is zero when there is none, and in a dry run.
func (b *Batch) Revision() access.Revision { return b.revision }

// IsBroken reports whether Commit would refuse the writes so far, for an invariant that a further one could mend.
func (b *Batch) IsBroken() bool { return b.set != nil && b.set.broken != nil }

// Commit checks the invariants on the result, and stores it unless the batch is a dry run.
func (b *Batch) Commit() error {
	if b.set == nil {
		return nil
	}
	err := cmp.Or(b.failed, b.set.broken)
	if err == nil && b.mode == Atomically {
		_, err = b.set.commit(b.ctx)
	}
	return err
}

// Close drops what was not committed, and gives up the write lock.
func (b *Batch) Close() {
	if b.set != nil {
		b.set.close()
		b.set = nil
	}
}
