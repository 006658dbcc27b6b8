package db

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/pressly/goose/v3"

	"github.com/rolegraph/rolegraph/internal/testdb"
	"github.com/rolegraph/rolegraph/migrations"
)

func gooseAt(version int) string {
	return fmt.Sprintf(`CREATE TABLE goose_db_version (id INTEGER, version_id BIGINT, is_applied BOOLEAN, tstamp TIMESTAMP);
		INSERT INTO goose_db_version (id, version_id, is_applied) VALUES (1, 0, TRUE), (2, %d, TRUE);`, version)
}

// contents changes when anything is written to a SQLite file, or a table is made in PostgreSQL.
func contents(t *testing.T, conn *sql.DB, database string) (text string) {
	if EngineOf(database) == Postgres {
		must(t, conn.QueryRowContext(t.Context(), `SELECT string_agg(tablename, ' ' ORDER BY tablename) FROM pg_tables`).Scan(&text))
		return text
	}
	file, err := os.ReadFile(database)
	must(t, err)
	return string(file)
}

func expectUntouched(t *testing.T, conn *sql.DB, database string, want error, words string) {
	t.Helper()
	before := contents(t, conn, database)
	_, err := Open(t.Context(), database)
	if !errors.Is(err, want) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %v and %q", err, want, words)
	}
	if contents(t, conn, database) != before {
		t.Error("the database was written to")
	}
}

// migrateTo leaves a database as an earlier release would.
func migrateTo(t *testing.T, conn *sql.DB, engine Engine, version int64) {
	files, err := fs.Sub(migrations.Files, string(engine))
	must(t, err)
	provider, err := goose.NewProvider(dialects[engine], conn, files)
	must(t, err)
	_, err = provider.UpTo(t.Context(), version)
	must(t, err)
}

func TestAnotherApplicationsDatabaseIsNamed(t *testing.T) {
	t.Parallel()
	const orders = `CREATE TABLE orders (id INTEGER);`
	for name, c := range map[string]struct{ statements, words string }{
		"goose at 0":           {gooseAt(0) + orders, "goose_db_version"},
		"goose at 1":           {gooseAt(1) + orders, "goose_db_version"},
		"goose at 2, alone":    {gooseAt(2), "goose_db_version"},
		"goose at 57":          {gooseAt(57) + orders, "goose_db_version"},
		"goose at a date":      {gooseAt(20240131120000) + orders, "goose_db_version"},
		"goose and a head":     {gooseAt(2) + `CREATE TABLE head (revision INTEGER, token TEXT)`, "goose_db_version"},
		"tables with our name": {`CREATE TABLE Users (id INTEGER); CREATE TABLE identities (id INTEGER)`, "(users, identities)"},
		"a view with our name": {`CREATE VIEW roles AS SELECT 1 AS id`, "(roles)"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testdb.Each(t, func(t *testing.T, database string) {
				conn := connect(t, database)
				run(t, conn, c.statements)
				expectUntouched(t, conn, database, ErrForeignSchema, c.words)
			})
		})
	}
}

func TestAnotherApplicationThatCameLaterIsNamed(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, database string) {
		conn := connect(t, database)
		migrateTo(t, conn, EngineOf(database), 1)
		run(t, conn, `CREATE TABLE identities (id INTEGER)`)
		expectUntouched(t, conn, database, ErrForeignSchema, "(identities)")
		run(t, conn, `DROP TABLE identities; INSERT INTO goose_db_version (version_id, is_applied) VALUES (20240131120000, TRUE)`)
		expectUntouched(t, conn, database, ErrForeignSchema, "goose_db_version")
	})
}

func TestTablesThatAreNotInTheWayAreLeftAlone(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, database string) {
		run(t, connect(t, database), `CREATE TABLE orders (id INTEGER)`)
		for range 2 {
			if warnings := mustOpen(t, database).Warnings(); len(warnings) > 0 {
				t.Errorf("got the warnings %q", warnings)
			}
		}
	})
	t.Run("in another schema", func(t *testing.T) {
		database := testdb.Postgres(t)
		run(t, connect(t, database), gooseAt(57)+`CREATE TABLE users (id INTEGER); CREATE SCHEMA own`)
		for _, setting := range []string{"&search_path=own,public", "&currentSchema=own", "&schema=own"} {
			_, err := mustOpen(t, database+setting).ReadHead(t.Context())
			must(t, err)
		}
	})
}

func TestADatabaseThatIsNotUTF8IsNamed(t *testing.T) {
	t.Parallel()
	cluster := testdb.StartCluster(t, testdb.Options{})
	for _, encoding := range []string{"LATIN1", "SQL_ASCII", "UTF-16le"} {
		database := testdb.SQLite(t)
		if encoding == "UTF-16le" {
			run(t, connect(t, database), `PRAGMA encoding = 'UTF-16le'; CREATE TABLE orders (id INTEGER)`)
		} else {
			options := " ENCODING '" + encoding + "' TEMPLATE template0 LOCALE 'C'"
			_, err := connect(t, cluster.URL()).ExecContext(t.Context(), "CREATE DATABASE "+encoding+options+" LOCALE_PROVIDER libc")
			if err != nil { // before version 15
				run(t, connect(t, cluster.URL()), "CREATE DATABASE "+encoding+options)
			}
			database = cluster.URL() + "&dbname=" + strings.ToLower(encoding)
			database = strings.Replace(database, "/postgres?", "/?", 1)
		}
		conn := connect(t, database)
		expectUntouched(t, conn, database, ErrEncoding, encoding)

		migrateTo(t, conn, EngineOf(database), 1)
		if warnings := mustOpen(t, database).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], encoding) {
			t.Errorf("a database that an earlier release made in %s opens with the warnings %q", encoding, warnings)
		}
	}
}
