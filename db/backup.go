package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Backup copies a SQLite database, which may be in use, to a new file, and returns the copy's revision.
// It does not migrate, so a later binary can make the backup that precedes an upgrade.
func Backup(ctx context.Context, database, target string) (revision access.Revision, err error) {
	if _, err := os.Lstat(target); !errors.Is(err, fs.ErrNotExist) {
		return 0, fmt.Errorf("%s exists already; a backup never replaces a file", target)
	}
	// The copy gets its name only when it is whole. CreateTemp makes it private.
	partial, err := os.CreateTemp(filepath.Dir(target), filepath.Base(target)+".partial-*")
	if err != nil {
		return 0, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, os.Remove(partial.Name()))
		}
	}()
	err = withFile(database, func(source *sql.DB) error {
		_, err := source.ExecContext(ctx, `VACUUM INTO $1`, partial.Name())
		return err
	})
	if err := errors.Join(err, partial.Sync(), partial.Close()); err != nil {
		return 0, fmt.Errorf("copying %s: %w", database, err)
	}
	err = withFile(partial.Name(), func(copied *sql.DB) error {
		return copied.QueryRowContext(ctx, `SELECT revision FROM head`).Scan(&revision)
	})
	if err != nil {
		return 0, fmt.Errorf("%s is not a Rolegraph database: %w", database, err)
	}
	return revision, os.Rename(partial.Name(), target)
}

// withFile opens an existing SQLite file for reading, as it is.
func withFile(path string, use func(*sql.DB) error) error {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if _, err := os.Stat(absolute); err != nil {
		return err
	}
	conn, err := sql.Open(string(SQLite), sqliteSource(absolute)+"&mode=ro")
	if err != nil {
		return err
	}
	return errors.Join(use(conn), conn.Close())
}

// ErrNotEmpty is the refusal to restore over a database that holds a directory.
var ErrNotEmpty = errors.New("the database is not empty")

// Restore makes the store hold exactly what a SQLite file holds, passwords, sessions and history included, and returns
// that revision. It is one transaction, so servers may be running. The file is only read.
func (s *Store) Restore(ctx context.Context, file string, replace bool) (revision access.Revision, err error) {
	scratch, err := os.MkdirTemp("", "rolegraph-restore-")
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	// A copy is migrated, so that both sides have the same tables.
	migrated := filepath.Join(scratch, "source.db")
	revision, err = Backup(ctx, file, migrated)
	if err != nil {
		return 0, err
	}
	source, err := Open(ctx, migrated)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, source.Close()) }()

	return revision, s.Transact(ctx, func(tx *Tx) error {
		head, err := tx.LockHead(ctx)
		if err != nil {
			return err
		}
		if head.Revision != 0 && !replace {
			return ErrNotEmpty
		}
		return tx.copyAll(ctx, source)
	})
}

func (t *Tx) copyAll(ctx context.Context, source *Store) error {
	// Asking the source means that no table of a later migration can be forgotten. Its names are only
	// trusted as far as they are plain, since a backup file could come from anywhere.
	names, err := selectAll[string](ctx, source.Reader, `SELECT name FROM sqlite_schema
		WHERE type = 'table' AND name NOT IN ('head', 'goose_db_version') AND name NOT GLOB 'sqlite_*' ORDER BY name`)
	if err != nil {
		return err
	}
	if err := checkPlain(names); err != nil {
		return err
	}
	// All are emptied first, or deleting the users would cascade into rows that were just copied.
	for _, name := range names {
		if err := t.run(ctx, "DELETE FROM "+name); err != nil {
			return err
		}
	}
	for _, name := range names {
		if err := t.copyTable(ctx, source.Reader, name); err != nil {
			return fmt.Errorf("copying %s: %w", name, err)
		}
	}
	head, err := source.ReadHead(ctx)
	if err != nil {
		return err
	}
	return t.run(ctx, `UPDATE head SET revision = $1, token = $2`, head.Revision, head.Token)
}

var plainName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

func checkPlain(names []string) error {
	for _, name := range names {
		if !plainName.MatchString(name) {
			return fmt.Errorf("the file has a table or column %q, which is not Rolegraph's", name)
		}
	}
	return nil
}

func (t *Tx) copyTable(ctx context.Context, source Reader, table string) error {
	const rowsAtATime = 10_000
	columns, err := selectAll[string](ctx, source, `SELECT name FROM pragma_table_info($1) ORDER BY cid`, table)
	if err := errors.Join(err, checkPlain(columns)); err != nil {
		return err
	}
	var batch [][]any
	flush := func() error {
		defer func() { batch = batch[:0] }()
		return t.insert(ctx, table, columns, rowsOf(batch, func(row []any) []any { return row }))
	}
	err = source.eachRow(ctx, func(rows *sqlx.Rows) error {
		row, err := rows.SliceScan()
		batch = append(batch, row)
		if err != nil || len(batch) < rowsAtATime {
			return err
		}
		return flush()
	}, "SELECT * FROM "+table)
	if err != nil {
		return err
	}
	return flush()
}
