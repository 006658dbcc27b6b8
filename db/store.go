// Package db holds all of Rolegraph's SQL: one store for SQLite and PostgreSQL. It knows no rule of access.
package db

import (
	"context"
	"database/sql"
	"errors"
	"regexp"
	"strings"
	"sync"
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
	// connection is set in a writing transaction, whose one connection takes a statement at a time.
	connection *sync.Mutex
}

func (r Reader) startStatement() (end func()) {
	r.statements.Add(1)
	if r.connection == nil {
		return func() {}
	}
	r.connection.Lock()
	return r.connection.Unlock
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
	store := &Store{Reader: Reader{engine: engine, conn: opened.read, statements: new(atomic.Int64)}, pools: opened}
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
	defer r.startStatement()()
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

// selectCount is for an aggregate, which always gives a row.
func selectCount(ctx context.Context, r Reader, query string, args ...any) (int, error) {
	count, err := selectOne[int](ctx, r, query, args...)
	if err != nil {
		return 0, err
	}
	return *count, nil
}

// eachRow streams a result that may be too large to hold.
func (r Reader) eachRow(ctx context.Context, visit func(*sqlx.Rows) error, query string, args ...any) (err error) {
	defer r.startStatement()()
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
	return read(Reader{engine: s.engine, conn: tx, statements: s.statements})
}
