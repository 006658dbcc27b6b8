package db

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/pressly/goose/v3"
)

// The refusals of a database.
var (
	ErrNewerSchema   = errors.New("the database is newer than this binary")
	ErrForeignSchema = errors.New("the database is another application's")
	ErrEncoding      = errors.New("the database is not UTF-8")
)

// schema is what a database holds, as far as it can be told without writing to it.
type schema struct {
	encoding string
	// columns holds the columns of each table and view.
	columns map[string][]string
	// version is the latest in goose's table: 0 without that table, and -1 when it has no rows or was not read.
	version int64
}

var catalogQueries = map[Engine]struct{ encoding, columns string }{
	// Asking for the columns of a view or a virtual table can fail for lack of another application's functions.
	SQLite: {`SELECT encoding FROM pragma_encoding`, `SELECT lower(t.name) AS relation, COALESCE(c.name, '') AS name FROM sqlite_schema t
		LEFT JOIN pragma_table_info(CASE WHEN t.rootpage > 0 THEN t.name END) c WHERE t.type IN ('table', 'view') AND t.name NOT GLOB 'sqlite_*'`},
	// Hosted databases start with the tables of some extensions.
	Postgres: {`SELECT current_setting('server_encoding')`, `SELECT t.relname AS relation, COALESCE(c.attname, '') AS name FROM pg_class t
		JOIN pg_namespace n ON n.oid = t.relnamespace LEFT JOIN pg_attribute c ON c.attrelid = t.oid AND c.attnum > 0
		WHERE n.nspname = current_schema() AND t.relkind IN ('r', 'p', 'v', 'm', 'f')
			AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = t.oid AND deptype = 'e')`},
}

func (s *Store) readSchema(ctx context.Context) (found schema, err error) {
	found.columns = map[string][]string{}
	err = s.Snapshot(ctx, func(r Reader) error {
		queries := catalogQueries[r.engine]
		columns, err := selectAll[struct{ Relation, Name string }](ctx, r, queries.columns)
		if err != nil {
			return err
		}
		for _, column := range columns {
			found.columns[column.Relation] = append(found.columns[column.Relation], column.Name)
		}
		if found.has(goose.DefaultTablename) {
			found.version = -1
		}
		// Another application's table may be closed to this user.
		if found.has(goose.DefaultTablename, "version_id") && (found.isOurs() || len(found.columns) == 1) {
			latest, err := selectOne[int64](ctx, r, `SELECT COALESCE(MAX(version_id), -1) FROM `+goose.DefaultTablename)
			if err != nil {
				return err
			}
			found.version = *latest
		}
		return classify(r.conn.QueryRowxContext(ctx, queries.encoding).Scan(&found.encoding))
	})
	return found, err
}

func (s schema) has(table string, columns ...string) bool {
	present, exists := s.columns[table]
	return exists && !slices.ContainsFunc(columns, func(column string) bool {
		return !slices.Contains(present, column)
	})
}

// isOurs goes by two tables of the first migration, which every later one has to keep.
func (s schema) isOurs() bool {
	return s.has("head", "revision", "token") && s.has("revisions", "revision", "token", "actor_key", "change_count")
}

func (s schema) isUTF8() bool { return strings.ReplaceAll(s.encoding, "-", "") == "UTF8" }

// Other applications often number their migrations by date.
const firstDatedVersion = 19700101

// check says why the migrations cannot be applied.
func (s schema) check(files fs.FS, sources []*goose.Source) error {
	const advice = "give Rolegraph an empty database, or on PostgreSQL a schema of its own with search_path"
	switch known := sources[len(sources)-1].Version; {
	case s.isOurs() && s.version <= 0:
		return errors.New("the database has Rolegraph's tables but not their schema version, as during a restore")
	case !s.isOurs() && s.version != 0, s.version >= firstDatedVersion:
		return fmt.Errorf("%w: its table %s records migrations that are not Rolegraph's; %s",
			ErrForeignSchema, goose.DefaultTablename, advice)
	case s.version > known:
		return fmt.Errorf("%w: it has schema version %d and this binary knows up to %d; run a later Rolegraph",
			ErrNewerSchema, s.version, known)
	case !s.isOurs() && !s.isUTF8():
		return fmt.Errorf(
			"%w but %s; use a new one, on PostgreSQL from CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0",
			ErrEncoding, s.encoding)
	}
	taken, err := s.takenNames(files, sources)
	if len(taken) > 0 {
		return fmt.Errorf("%w: it has tables with names that Rolegraph needs (%s); %s",
			ErrForeignSchema, strings.Join(taken, ", "), advice)
	}
	return err
}

var createTable = regexp.MustCompile(`(?m)^CREATE TABLE (\w+)`)

// takenNames lists the tables that exist although only a migration that is still to come would create them.
func (s schema) takenNames(files fs.FS, sources []*goose.Source) (taken []string, err error) {
	seen := map[string]bool{}
	for _, source := range sources {
		text, err := fs.ReadFile(files, source.Path)
		if err != nil {
			return nil, err
		}
		for _, match := range createTable.FindAllStringSubmatch(string(text), -1) {
			name := match[1]
			if source.Version > s.version && !seen[name] && s.has(name) {
				taken = append(taken, name)
			}
			seen[name] = true
		}
	}
	return taken, nil
}
