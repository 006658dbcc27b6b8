package db

import (
	"context"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/internal/access"
)

// renewDerived computes the derived columns of the rows that a migration has marked with an empty name_order,
// which SQL cannot do. It works in batches, so other servers can write in between,
// and an interrupted run goes on at the next start.
func (s *Store) renewDerived(ctx context.Context) error {
	for _, kind := range access.EntityKinds {
		for {
			marked, err := selectOne[int](ctx, s.Reader,
				"SELECT 1 FROM "+tables.Of(kind).name+" WHERE name_order = '' LIMIT 1")
			if err == nil && marked == nil {
				break
			}
			if err == nil {
				err = s.Transact(ctx, func(tx *Tx) error { return tx.renewBatch(ctx, kind) })
			}
			if err != nil {
				return fmt.Errorf("renewing the search texts of %s: %w", tables.Of(kind).name, err)
			}
		}
	}
	return nil
}

func (t *Tx) renewBatch(ctx context.Context, kind access.Kind) error {
	const batch = 10_000
	if _, err := t.LockHead(ctx); err != nil {
		return err
	}
	table := tables.Of(kind)
	var records []access.Record
	err := t.eachRow(ctx, func(rows *sqlx.Rows) error {
		records = append(records, newRecord(kind))
		return rows.StructScan(records[len(records)-1])
	}, "SELECT "+table.selection("t", "")+" FROM "+table.name+" t WHERE name_order = '' LIMIT $1", batch)
	if err != nil {
		return err
	}
	return t.withCacheFor(ctx, len(records), func() error {
		return t.upsert(ctx, table.name, table.primaryKey, table.written(), rowsOf(records, table.values))
	})
}
