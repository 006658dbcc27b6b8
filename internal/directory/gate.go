package directory

import (
	"context"
	"crypto/rand"
	"errors"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// Outcome is what a Write did, or on a dry run would do.
type Outcome struct {
	// View shows the result; after a dry run, the directory as it stands.
	View    *View
	Impact  *access.Impact
	Changes []access.Change
}

var errDryRun = errors.New("dry run")

// Write is the one gate for changes. It takes the lock that makes writers serial, brings the model up to date, checks
// the caller again, lets change work on a draft, checks the invariants, and stores the rows with their history. When
// change fails, or on a dry run, nothing is stored. Only after db.ErrUnconfirmed is it open whether the change was.
// Slow work, such as hashing a password, belongs before the call.
func (d *Directory) Write(
	ctx context.Context, caller Caller, operation string, dryRun bool, change func(*Tx) error,
) (*Outcome, error) {
	select {
	case d.writing <- struct{}{}:
		defer func() { <-d.writing }()
	case <-ctx.Done():
		return nil, &access.Error{
			Code:    access.Unavailable,
			Message: "Another change, perhaps an import, is taking long. Try again shortly.", Cause: ctx.Err(),
		}
	}
	defer d.replica.committing.Store(nil)

	var tx *Tx
	var result *db.Loaded
	err := d.store.Transact(ctx, func(sql *db.Tx) (err error) {
		tx, err = d.begin(ctx, sql, caller)
		if err != nil {
			return err
		}
		if err := change(tx); err != nil {
			return err
		}
		if err := tx.checkAdministrators(); err != nil {
			return err
		}
		if err := tx.saveCredentials(); err != nil {
			return err
		}
		result = tx.view.loaded
		if dryRun {
			return errDryRun
		}
		if len(tx.changes) > 0 {
			result, err = tx.save(operation)
			d.replica.committing.Store(result)
		}
		return err
	})
	if err != nil && !errors.Is(err, errDryRun) {
		return nil, err
	}
	d.replica.publish(result)
	return &Outcome{
		View:    d.newView(result, caller, tx.view.now),
		Impact:  access.NewImpact(tx.view.Model(), tx.Model(), tx.changes, tx.view.Scope(), tx.view.now),
		Changes: tx.changes,
	}, nil
}

func (d *Directory) begin(ctx context.Context, sql *db.Tx, caller Caller) (*Tx, error) {
	head, err := sql.LockHead(ctx)
	if err != nil {
		return nil, err
	}
	loaded, err := d.replica.catchUpTo(ctx, sql, head)
	if err != nil {
		return nil, err
	}
	view, err := d.checkedView(ctx, sql.Reader, loaded, caller)
	if err != nil {
		return nil, err
	}
	return newTx(ctx, view, sql), nil
}

func (tx *Tx) save(operation string) (*db.Loaded, error) {
	commit := db.Commit{
		Head: db.Head{Revision: tx.Model().Revision(), Token: rand.Text()},
		At:   tx.view.now, Actor: tx.view.caller.name, Operation: operation,
	}
	if actor := tx.view.subject; commit.Actor == "" {
		commit.Actor = actor.Code()
		if !actor.BuiltIn() {
			commit.ActorOrganizationID = actor.OrganizationID()
		}
	}
	if err := tx.sql.SaveRecords(tx.ctx, tx.changes, tx.draft); err != nil {
		return nil, err
	}
	if err := tx.sql.AppendHistory(tx.ctx, commit, tx.changes, tx.captions); err != nil {
		return nil, err
	}
	return &db.Loaded{Head: commit.Head, Model: tx.Model()}, nil
}
