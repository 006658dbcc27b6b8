package db

import (
	"context"
	"slices"
	"strings"

	"github.com/lib/pq"

	"github.com/rolegraph/rolegraph/internal/access"
)

// netEffect is what a list of changes does to one table, however often it touches a row.
type netEffect struct {
	inserted, updated, deleted []access.Record
	// renamed are the updated entities that get another key or owner.
	renamed []access.ID
}

func netEffects(changes []access.Change) map[access.Kind]*netEffect {
	byKind := map[access.Kind][]access.Change{}
	positions := map[access.RecordKey]int{}
	for _, change := range changes {
		key := access.KeyOf(change.Record())
		if key.Kind.IsEvent() {
			continue
		}
		// A record that comes back after its deletion is a new row.
		if i, seen := positions[key]; seen && byKind[key.Kind][i].After != nil {
			byKind[key.Kind][i].After = change.After
		} else {
			positions[key] = len(byKind[key.Kind])
			byKind[key.Kind] = append(byKind[key.Kind], change)
		}
	}
	effects := map[access.Kind]*netEffect{}
	for kind, net := range byKind {
		effect := new(netEffect)
		for _, change := range net {
			switch {
			case change.Before == nil && change.After != nil:
				effect.inserted = append(effect.inserted, change.After)
			case change.After != nil:
				effect.updated = append(effect.updated, change.After)
				if isRenaming(change) {
					effect.renamed = append(effect.renamed, change.After.(access.Entity).Head().ID)
				}
			case change.Before != nil:
				effect.deleted = append(effect.deleted, change.Before)
			}
		}
		effects[kind] = effect
	}
	return effects
}

func isRenaming(update access.Change) bool {
	before, isEntity := update.Before.(access.Entity)
	after, _ := update.After.(access.Entity)
	return isEntity && (before.Key() != after.Key() || before.Owner() != after.Owner())
}

// freeKeys lets entities take one another's keys, which the unique index would refuse row by row.
func (t *Tx) freeKeys(ctx context.Context, table *table, renamed []access.ID) error {
	if len(renamed) < 2 {
		return nil
	}
	// No key begins with a space.
	q := t.query()
	statement := "UPDATE " + table.name + " SET key = ' ' || CAST(id AS TEXT) WHERE id" + q.oneOf(renamed)
	return t.run(ctx, statement, q.args...)
}

// SaveRecords makes the tables hold what the draft holds, given the changes that were applied to it.
func (t *Tx) SaveRecords(ctx context.Context, changes []access.Change, draft *access.Draft) error {
	return t.withCacheFor(ctx, len(changes), func() error { return t.saveRecords(ctx, changes, draft) })
}

func (t *Tx) saveRecords(ctx context.Context, changes []access.Change, draft *access.Draft) error {
	effects, kinds := netEffects(changes), access.StoredKinds
	// Deleting first frees the keys that the new rows may take.
	for _, kind := range slices.Backward(kinds) {
		if effect := effects[kind]; effect != nil && len(effect.deleted) > 0 {
			if err := t.deleteRecords(ctx, tables.Of(kind), effect.deleted); err != nil {
				return err
			}
		}
	}
	for _, kind := range kinds {
		table := tables.Of(kind)
		if effect := effects[kind]; effect != nil {
			if err := t.freeKeys(ctx, table, effect.renamed); err != nil {
				return err
			}
			if err := t.upsert(ctx, table.name, table.primaryKey, table.written(),
				rowsOf(effect.updated, table.values)); err != nil {
				return err
			}
			if err := t.insert(ctx, table.name, table.written(), rowsOf(effect.inserted, table.values)); err != nil {
				return err
			}
		}
		if raised := draft.Bumped(kind); len(raised) > 0 {
			q := t.query()
			statement := "UPDATE " + table.name + " SET version = version + 1 WHERE id" + q.oneOf(raised)
			if err := t.run(ctx, statement, q.args...); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *Tx) deleteRecords(ctx context.Context, table *table, records []access.Record) error {
	key := table.primaryKey
	columns := make([][]access.ID, len(key))
	for _, record := range records {
		k := access.KeyOf(record)
		for i, id := range []access.ID{k.First, k.Second, k.Role}[:len(key)] {
			columns[i] = append(columns[i], id)
		}
	}
	prefix := "DELETE FROM " + table.name + " WHERE "
	switch q := t.query(); {
	case len(key) == 1:
		statement := prefix + key[0] + q.oneOf(columns[0])
		return t.run(ctx, statement, q.args...)
	case t.engine == Postgres:
		arrays := make([]string, len(key))
		for i, ids := range columns {
			arrays[i] = q.arg(pq.Array(idTexts(ids))) + "::uuid[]"
		}
		return t.run(ctx, prefix+"("+strings.Join(key, ", ")+") IN (SELECT * FROM unnest("+strings.Join(arrays, ", ")+"))",
			q.args...)
	}
	statement := prefix + strings.Join(key, " = ? AND ") + " = ?"
	return t.forEach(ctx, statement, rowSource{len(records), func(i int) (row []any) {
		for _, ids := range columns {
			row = append(row, ids[i])
		}
		return row
	}}, false)
}
