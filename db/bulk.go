package db

import (
	"context"
	"errors"
	"slices"
	"strings"
)

// rowSource yields the values of count rows one at a time, so that a large write never holds them all.
type rowSource struct {
	count int
	row   func(i int) []any
}

func rowsOf[T any](items []T, values func(T) []any) rowSource {
	return rowSource{len(items), func(i int) []any { return values(items[i]) }}
}

const (
	// From this many rows on, COPY repays its extra round trips.
	copyThreshold = 200
	rowsPerInsert = 500
)

// withCacheFor runs the statements that store so many changes. For very many, SQLite gets a large page cache meanwhile:
// with its usual one it would write and read back the same index pages over and over.
func (t *Tx) withCacheFor(ctx context.Context, changes int, write func() error) error {
	const manyChanges, largeCache, usualCache = 5000, "-262144", "-2000" // negative sizes are in KiB
	if t.engine != SQLite || changes < manyChanges {
		return write()
	}
	if err := t.run(ctx, "PRAGMA cache_size = "+largeCache); err != nil {
		return err
	}
	if err := write(); err != nil {
		// If this fails too, the connection merely keeps more pages than it needs.
		_ = t.run(context.WithoutCancel(ctx), "PRAGMA cache_size = "+usualCache)
		return err
	}
	return t.run(ctx, "PRAGMA cache_size = "+usualCache)
}

// insert adds rows that are not there yet.
func (t *Tx) insert(ctx context.Context, table string, columns []string, rows rowSource) error {
	if t.engine == Postgres && rows.count >= copyThreshold {
		return t.forEach(ctx, "COPY "+table+" ("+strings.Join(columns, ", ")+") FROM STDIN", rows, true)
	}
	return t.insertValues(ctx, table, columns, rows, "")
}

// upsert adds rows, or replaces those with the same primary key.
func (t *Tx) upsert(ctx context.Context, table string, primaryKey, columns []string, rows rowSource) error {
	var assignments []string
	for _, column := range columns {
		if !slices.Contains(primaryKey, column) {
			assignments = append(assignments, column+" = excluded."+column)
		}
	}
	action := "NOTHING"
	if len(assignments) > 0 {
		action = "UPDATE SET " + strings.Join(assignments, ", ")
	}
	return t.insertValues(ctx, table, columns, rows, " ON CONFLICT ("+strings.Join(primaryKey, ", ")+") DO "+action)
}

func (t *Tx) insertValues(ctx context.Context, table string, columns []string, rows rowSource, suffix string) error {
	prefix := "INSERT INTO " + table + " (" + strings.Join(columns, ", ") + ") VALUES "
	if t.engine == SQLite {
		return t.forEach(ctx, prefix+"(?"+strings.Repeat(", ?", len(columns)-1)+")"+suffix, rows, false)
	}
	for start := 0; start < rows.count; start += rowsPerInsert {
		q := t.query()
		var tuples []string
		for i := start; i < min(rows.count, start+rowsPerInsert); i++ {
			placeholders := make([]string, len(columns))
			for j, value := range rows.row(i) {
				placeholders[j] = q.arg(value)
			}
			tuples = append(tuples, "("+strings.Join(placeholders, ", ")+")")
		}
		if err := t.run(ctx, prefix+strings.Join(tuples, ", ")+suffix, q.args...); err != nil {
			return err
		}
	}
	return nil
}

// forEach runs one prepared statement for every row. A COPY must be flushed at the end.
func (t *Tx) forEach(ctx context.Context, statement string, rows rowSource, flush bool) (err error) {
	if rows.count == 0 {
		return nil
	}
	prepared, err := t.tx.PrepareContext(ctx, statement)
	if err != nil {
		return classify(err)
	}
	defer func() { err = classify(errors.Join(err, prepared.Close())) }()
	// The drivers start a goroutine for each call that can be cancelled. The transaction still ends with ctx.
	quiet := context.WithoutCancel(ctx)
	for i := range rows.count {
		if _, err := prepared.ExecContext(quiet, rows.row(i)...); err != nil {
			return err
		}
	}
	if flush {
		_, err = prepared.ExecContext(quiet)
	}
	return err
}
