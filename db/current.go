package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/rolegraph/rolegraph/internal/access"
)

// A PostgreSQL database can answer and still not hold the current state. A standby lags. A dump that is being restored
// has its head before its other rows, and gets each table's primary key only after that table's rows.

var errNotCurrent = errors.New("the database is a standby, or is being restored")

// headQuery gives no row from a database that is not current.
func (r Reader) headQuery() string {
	const head = `SELECT revision, token FROM head`
	if r.engine == Postgres {
		return head + ` WHERE NOT pg_is_in_recovery() AND to_regclass('head_pkey') IS NOT NULL`
	}
	return head
}

func scanHead(row *sql.Row) (head Head, err error) {
	err = row.Scan(&head.Revision, &head.Token)
	if errors.Is(err, sql.ErrNoRows) {
		return head, Unavailable(errNotCurrent)
	}
	return head, classify(err)
}

// checkRestoreFinished precedes loading the tables, as a parallel restore can finish head before the others.
func (r Reader) checkRestoreFinished(ctx context.Context) error {
	if r.engine != Postgres {
		return nil
	}
	var names []string
	for _, kind := range access.StoredKinds {
		names = append(names, tables.Of(kind).name)
	}
	unfinished, err := selectAll[string](ctx, r, `SELECT name FROM unnest($1::text[]) AS name
		WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = to_regclass(name) AND contype = 'p')`, names)
	if len(unfinished) > 0 {
		return Unavailable(fmt.Errorf("the table %s has no primary key, as during a restore", unfinished[0]))
	}
	return err
}
