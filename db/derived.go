package db

import (
	"context"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/internal/access"
)

const renewalBatch = 10_000

// renewDerived computes the derived columns of the rows that a migration has marked, which SQL cannot do.
func (s *Store) renewDerived(ctx context.Context) error {
	for _, kind := range access.EntityKinds {
		if tables.Of(kind).derived == nil {
			continue
		}
		err := s.renew(ctx, tables.Of(kind).name, "name_order = ''", func(tx *Tx) error {
			return tx.renewEntities(ctx, kind)
		})
		if err != nil {
			return err
		}
	}
	return s.renew(ctx, "changes", "search IS NULL", func(tx *Tx) error { return tx.renewSummaries(ctx) })
}

// renew works in batches, so other servers can write in between, and an interrupted run goes on at the next start.
func (s *Store) renew(ctx context.Context, table, mark string, batch func(*Tx) error) error {
	for {
		marked, err := selectOne[int](ctx, s.Reader, "SELECT 1 FROM "+table+" WHERE "+mark+" LIMIT 1")
		if err == nil && marked == nil {
			return nil
		}
		if err == nil {
			err = s.Transact(ctx, func(tx *Tx) error {
				if _, err := tx.LockHead(ctx); err != nil {
					return err
				}
				return batch(tx)
			})
		}
		if err != nil {
			return fmt.Errorf("renewing the search texts of %s: %w", table, err)
		}
	}
}

func (t *Tx) renewEntities(ctx context.Context, kind access.Kind) error {
	table := tables.Of(kind)
	var records []access.Record
	err := t.eachRow(ctx, func(rows *sqlx.Rows) error {
		records = append(records, newRecord(kind))
		return rows.StructScan(records[len(records)-1])
	}, "SELECT "+table.selection("t", "")+" FROM "+table.name+" t WHERE name_order = '' LIMIT $1", renewalBatch)
	if err != nil {
		return err
	}
	return t.withCacheFor(ctx, len(records), func() error {
		return t.upsert(ctx, table.name, table.primaryKey, table.written(), rowsOf(records, table.values))
	})
}

func (t *Tx) renewSummaries(ctx context.Context) error {
	entries, err := selectAll[HistoryEntry](ctx, t.Reader,
		"SELECT revision, position, summary FROM changes WHERE search IS NULL LIMIT $1", renewalBatch)
	if err != nil {
		return err
	}
	return t.forEach(ctx, "UPDATE changes SET search = $1 WHERE revision = $2 AND position = $3",
		rowsOf(entries, func(e HistoryEntry) []any {
			return []any{access.SummarySearchText(e.Summary), int64(e.Revision), e.Position}
		}), false)
}
