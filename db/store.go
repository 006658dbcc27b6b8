// Package db holds all of Rolegraph's SQL: one store for SQLite and PostgreSQL. It knows no rule of access.
package db

import (
	"context"
	"database/sql"
	"errors"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/jmoiron/sqlx"
	"github.com/jmoiron/sqlx/reflectx"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Engine is a kind of database.
type Engine string

// The engines, named as their drivers and migration folders are.
const (
	SQLite   Engine = "sqlite"
	Postgres Engine = "postgres"
)

// Store is an open, migrated database.
type Store struct {
	Reader
	pools    pools
	warnings []string
}

// pools keeps the revision read apart, so that slow lists cannot make checks wait for a connection.
type pools struct {
	read, write, head *sqlx.DB
	// stopWatching is nil on SQLite.
	stopWatching func() error
}

// Reader runs reads, on the pool or inside a transaction.
type Reader struct {
	engine     Engine
	conn       sqlx.ExtContext
	statements *atomic.Int64
}

// Open connects to a file path or a PostgreSQL connection string, and brings its schema up to date.
func Open(ctx context.Context, database string) (*Store, error) {
	engine, open := EngineOf(database), openSQLite
	if engine == Postgres {
		open = openPostgres
	}
	opened, err := open(database)
	if err != nil {
		return nil, err
	}
	store := &Store{Reader: Reader{engine, opened.read, new(atomic.Int64)}, pools: opened}
	if engine == SQLite && isKeywordString(trimPasted(database)) {
		store.warnings = append(store.warnings,
			"the database is a SQLite file whose name reads like PostgreSQL settings; move it away to connect to PostgreSQL")
	}
	err = store.migrate(ctx)
	if err == nil {
		err = store.renewDerived(ctx)
	}
	if err != nil {
		// Whoever starts the program needs the cause, and not the advice that is meant for clients.
		if coded, ok := errors.AsType[*access.Error](err); ok && coded.Cause != nil {
			err = coded.Cause
		}
		return nil, errors.Join(err, store.Close())
	}
	return store, nil
}

// Warnings tells the operator what is amiss with a database that was opened all the same.
func (s *Store) Warnings() []string { return s.warnings }

// Close ends all connections.
func (s *Store) Close() error {
	err := errors.Join(s.pools.head.Close(), s.pools.read.Close(), s.pools.write.Close())
	if s.pools.stopWatching != nil {
		err = errors.Join(err, s.pools.stopWatching())
	}
	return err
}

// Engine tells which engine the store runs on.
func (r Reader) Engine() Engine { return r.engine }

// Statements counts the reading statements run so far, apart from the shared revision read.
func (r Reader) Statements() int64 { return r.statements.Load() }

var (
	wordStart = regexp.MustCompile(`([a-z])([A-Z])`)
	mapper    = reflectx.NewMapperFunc("db", columnOf)
)

// columnOf writes the name of a field in snake case.
func columnOf(field string) string {
	return strings.ToLower(wordStart.ReplaceAllString(field, "${1}_${2}"))
}

func newPool(pool *sql.DB, engine Engine, size int) *sqlx.DB {
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	wrapped := sqlx.NewDb(pool, string(engine))
	wrapped.Mapper = mapper
	return wrapped
}

func selectAll[T any](ctx context.Context, r Reader, query string, args ...any) ([]T, error) {
	r.statements.Add(1)
	var rows []T
	err := sqlx.SelectContext(ctx, r.conn, &rows, query, args...)
	return rows, classify(err)
}

// selectOne returns nil when there is no row.
func selectOne[T any](ctx context.Context, r Reader, query string, args ...any) (*T, error) {
	rows, err := selectAll[T](ctx, r, query, args...)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	return &rows[0], nil
}

// eachRow streams a result that may be too large to hold.
func (r Reader) eachRow(ctx context.Context, visit func(*sqlx.Rows) error, query string, args ...any) (err error) {
	r.statements.Add(1)
	rows, err := r.conn.QueryxContext(ctx, query, args...)
	if err != nil {
		return classify(err)
	}
	defer func() { err = classify(errors.Join(err, rows.Close())) }()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// Snapshot runs reads that all see the database at one moment.
func (s *Store) Snapshot(ctx context.Context, read func(Reader) error) error {
	options := &sql.TxOptions{ReadOnly: true}
	if s.engine == Postgres {
		options.Isolation = sql.LevelRepeatableRead
	}
	tx, err := s.pools.read.BeginTxx(ctx, options)
	if err != nil {
		return classify(err)
	}
	defer rollback(tx)
	return read(Reader{s.engine, tx, s.statements})
}

// Tx is a writing transaction.
type Tx struct {
	Reader
	tx *sqlx.Tx
}

// Transact commits what write does, unless it fails. After an error nothing is stored, unless that is ErrUnconfirmed.
func (s *Store) Transact(ctx context.Context, write func(*Tx) error) error {
	var options sql.TxOptions
	if s.engine == Postgres {
		// Whatever the server's default: a writer that waited for the lock must see what its predecessor wrote.
		options.Isolation = sql.LevelReadCommitted
	}
	tx, err := s.pools.write.BeginTxx(ctx, &options)
	if err != nil {
		return classify(err)
	}
	defer rollback(tx)
	writer := &Tx{Reader{s.engine, tx, s.statements}, tx}
	if s.engine == Postgres {
		if err := writer.run(ctx, writerSettings); err != nil {
			return err
		}
		defer keepAlive(tx)()
	}
	if err := write(writer); err != nil {
		return err
	}
	return writer.commit(ctx)
}

func (t *Tx) commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return classify(err)
	}
	err := t.tx.Commit()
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
