package directory

import (
	"context"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Outcome is what a Write did, or on a dry run would do.
type Outcome struct {
	// View shows the result. After a Write with dryRun, it shows the directory as it stood before.
	View    *View
	Impact  *access.Impact
	Changes []access.Change
	// DryRun is set when the change is not meant to be stored, by the Write's own wish or by its Batch's.
	DryRun bool
}

// Write is the one gate for changes. It takes the lock that makes writers serial, brings the model up to date, checks
// the caller again, lets change work on a draft, checks the invariants, and stores the rows with their history. When
// change fails, or on a dry run, nothing is stored. Only after db.ErrUnconfirmed is it open whether the change was.
// Slow work, such as hashing a password, belongs before the call.
//
// In the context of a Batch that is atomic or a dry run, it is one step of that batch's transaction instead.
func (d *Directory) Write(
	ctx context.Context, caller Caller, operation string, dryRun bool, change func(*Tx) error,
) (outcome *Outcome, err error) {
	batch, next := batchOf(ctx), step{operation, dryRun, change}
	if batch.mode == Separately {
		outcome, err = d.writeAlone(ctx, caller, next)
	} else {
		outcome, err = batch.write(ctx, caller, next)
	}
	if err == nil && !dryRun {
		batch.note(caller, outcome)
	}
	return outcome, err
}

// step is one call of Write.
type step struct {
	operation string
	dryRun    bool
	change    func(*Tx) error
}

func (d *Directory) writeAlone(ctx context.Context, caller Caller, only step) (*Outcome, error) {
	set, err := d.begin(ctx, caller)
	if err != nil {
		return nil, err
	}
	defer set.close()
	outcome, err := set.run(ctx, only)
	if err == nil && !only.dryRun {
		outcome.View, err = set.commit(ctx)
	}
	if err != nil {
		return nil, err
	}
	return outcome, nil
}

// begin takes the write lock. The change set must be closed.
func (d *Directory) begin(ctx context.Context, caller Caller) (_ *changeSet, err error) {
	select {
	case d.writing <- struct{}{}:
	case <-ctx.Done():
		return nil, &access.Error{
			Code:    access.Unavailable,
			Message: "Another change, perhaps an import, is taking long. Try again shortly.", Cause: ctx.Err(),
		}
	}
	set := &changeSet{directory: d}
	defer func() {
		if set.base == nil {
			set.close()
		}
	}()
	set.sql, err = d.store.Begin(ctx)
	if err != nil {
		return nil, err
	}
	head, err := set.sql.LockHead(ctx)
	if err != nil {
		return nil, err
	}
	loaded, err := d.replica.catchUpTo(ctx, set.sql, head)
	if err != nil {
		return nil, err
	}
	view, err := d.checkedView(ctx, set.sql.Reader, loaded, caller)
	if err != nil {
		return nil, err
	}
	set.base, set.current, set.valid, set.draft = view, view, view, loaded.Model.Draft(loaded.Revision+1)
	return set, nil
}

func (s *changeSet) close() {
	if s.sql != nil {
		s.sql.Close()
	}
	s.directory.replica.committing.Store(nil)
	<-s.directory.writing
}
