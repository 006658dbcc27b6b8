package db

import (
	"context"
	"database/sql"
	"sync"

	"github.com/jmoiron/sqlx"
)

// Tx is a writing transaction. Several goroutines may read through it, while none writes.
type Tx struct {
	Reader
	tx    *sqlx.Tx
	store *Store
	// stopKeepAlive is nil on SQLite.
	stopKeepAlive func()
	// erased is set when no trace of what was overwritten should stay in the files.
	erased bool
}

// Begin starts a transaction, which must be closed.
func (s *Store) Begin(ctx context.Context) (*Tx, error) {
	var options sql.TxOptions
	if s.engine == Postgres {
		// Whatever the server's default: a writer that waited for the lock must see what its predecessor wrote.
		options.Isolation = sql.LevelReadCommitted
	}
	tx, err := s.pools.write.BeginTxx(ctx, &options)
	if err != nil {
		return nil, classify(err)
	}
	writer := &Tx{Reader: Reader{s.engine, tx, s.statements, new(sync.Mutex)}, tx: tx, store: s}
	if s.engine == Postgres {
		if err := writer.run(ctx, writerSettings); err != nil {
			writer.Close()
			return nil, err
		}
		writer.stopKeepAlive = keepAlive(tx)
	}
	return writer, nil
}

// Close rolls back what was not committed.
func (t *Tx) Close() {
	if t.stopKeepAlive != nil {
		t.stopKeepAlive()
	}
	rollback(t.tx)
}

// Transact commits what write does, unless it fails.
func (s *Store) Transact(ctx context.Context, write func(*Tx) error) error {
	tx, err := s.Begin(ctx)
	if err != nil {
		return err
	}
	defer tx.Close()
	if err := write(tx); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

// Savepoint marks the present state. The result returns to it.
func (t *Tx) Savepoint(ctx context.Context) (restore func() error, err error) {
	return func() error { return t.run(ctx, "ROLLBACK TO SAVEPOINT trial") }, t.run(ctx, "SAVEPOINT trial")
}

// Commit stores what was written. After an error nothing is stored, unless that is ErrUnconfirmed.
func (t *Tx) Commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return classify(err)
	}
	err := t.tx.Commit()
	if err == nil && t.erased && t.engine == SQLite {
		t.store.emptyLog(context.WithoutCancel(ctx))
	}
	if err == nil && t.engine == Postgres {
		// A commit that is cancelled while it waits for a synchronous standby reports success,
		// and a failover could lose it.
		err = ctx.Err()
	}
	if err != nil && !isRollback(err) {
		return unconfirmed(err)
	}
	return classify(err)
}

// rollback has nothing to report: after a commit it does nothing, and a broken connection rolls back by itself.
func rollback(tx *sqlx.Tx) { _ = tx.Rollback() }

// exec returns the number of rows affected.
func (t *Tx) exec(ctx context.Context, statement string, args ...any) (int64, error) {
	result, err := t.tx.ExecContext(ctx, statement, args...)
	if err != nil {
		return 0, classify(err)
	}
	return result.RowsAffected()
}

func (t *Tx) run(ctx context.Context, statement string, args ...any) error {
	_, err := t.exec(ctx, statement, args...)
	return err
}
