package apitest

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// Dump lists all that a model holds, versions included, as sorted lines.
func Dump(m *access.Model) []string {
	lines := []string{fmt.Sprint("revision ", m.Revision())}
	add := func(record access.Record, version int) {
		text, err := json.Marshal(record)
		lines = append(lines, fmt.Sprint(record.Kind(), " ", string(text), " v", version, " ", err))
	}
	for _, kind := range access.EntityKinds {
		for entity := range m.Entities(kind) {
			add(entity, entity.Head().Version)
		}
	}
	for _, shape := range access.LinkShapes {
		for link := range m.Links(shape.Kind) {
			add(link, 0)
		}
	}
	slices.Sort(lines)
	return lines
}

// ExpectHistoryMatchesTables checks that replaying the history from revision 0 gives the model that the tables hold,
// and returns that model.
func ExpectHistoryMatchesTables(t testing.TB, store *db.Store) *access.Model {
	t.Helper()
	ctx := context.Background()
	var loaded *db.Loaded
	must(t, store.Snapshot(ctx, func(snapshot db.Reader) (err error) {
		loaded, err = snapshot.CatchUp(ctx, nil)
		if err != nil {
			return err
		}
		replayed, err := snapshot.Replay(ctx, access.NewModel())
		if diff := cmp.Diff(Dump(loaded.Model), Dump(replayed)); diff != "" {
			t.Errorf("the history differs from the tables (-tables +history):\n%s", diff)
		}
		return err
	}))
	return loaded.Model
}

// ExpectOneState checks that the tables, the history and the models of servers on one database all agree.
func ExpectOneState(t testing.TB, servers ...*Server) {
	t.Helper()
	tables := Dump(ExpectHistoryMatchesTables(t, servers[0].Store))
	for i, server := range servers {
		if diff := cmp.Diff(tables, Dump(server.Model())); diff != "" {
			t.Errorf("the model of server %d differs from the tables (-tables +model):\n%s", i, diff)
		}
	}
}

// DumpTables lists every row of every table, as sorted lines.
func DumpTables(t *testing.T, conn *sqlx.DB) (lines []string) {
	t.Helper()
	list := `SELECT name FROM sqlite_schema WHERE type = 'table'`
	if conn.DriverName() == string(db.Postgres) {
		list = `SELECT tablename FROM pg_tables WHERE schemaname = current_schema()`
	}
	var tables []string
	must(t, conn.SelectContext(t.Context(), &tables, list))
	for _, table := range tables {
		lines = append(lines, dumpTable(t, conn, table)...)
	}
	slices.Sort(lines)
	return lines
}

func dumpTable(t *testing.T, conn *sqlx.DB, table string) (lines []string) {
	t.Helper()
	rows, err := conn.QueryContext(t.Context(), "SELECT * FROM "+table)
	must(t, err)
	defer rows.Close()
	for rows.Next() {
		cells, err := sqlx.SliceScan(rows)
		must(t, err)
		lines = append(lines, fmt.Sprintf("%s %s", table, cells))
	}
	must(t, rows.Err())
	return lines
}
