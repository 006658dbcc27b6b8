package db

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/rolegraph/rolegraph/migrations"
)

var dialects = map[Engine]goose.Dialect{SQLite: goose.DialectSQLite3, Postgres: goose.DialectPostgres}

// migrate takes no lock on a database that is up to date, and writes nothing to one that it refuses.
func (s *Store) migrate(ctx context.Context) error {
	files, err := fs.Sub(migrations.Files, string(s.engine))
	if err != nil {
		return err
	}
	// The provider is not closed, since that would close the pool.
	provider, err := goose.NewProvider(dialects[s.engine], s.pools.write.DB, files)
	if err != nil {
		return err
	}
	sources := provider.ListSources()
	apply := func() error {
		found, err := s.readSchema(ctx)
		if err != nil {
			return err
		}
		if err := found.check(files, sources); err != nil {
			return err
		}
		if _, err := provider.Up(ctx); err != nil {
			return fmt.Errorf("migrating the database: %w", err)
		}
		// Releases that did not check the encoding have left such databases, which must keep opening.
		if !found.isUTF8() {
			s.warnings = append(s.warnings,
				fmt.Sprintf("%s but %s, so some text may be refused or sorted wrongly; move its data to one that is",
					ErrEncoding, found.encoding))
		}
		return nil
	}

	if s.engine == Postgres {
		found, err := s.readSchema(ctx)
		if err != nil {
			return err
		}
		if found.version >= sources[len(sources)-1].Version {
			return apply()
		}
		// A transaction's lock, unlike a session's, also holds through PgBouncer.
		return s.Transact(ctx, func(tx *Tx) error {
			if err := tx.run(ctx, `SELECT pg_advisory_xact_lock(hashtext('rolegraph migrations'))`); err != nil {
				return err
			}
			return apply()
		})
	}
	// SQLite has no lock that outlasts a transaction. Of two processes that migrate at once,
	// one fails without harm, and finds the work done when it tries again.
	const attempts = 10
	for attempt := 1; ; attempt++ {
		err := apply()
		if err == nil || attempt == attempts || errors.Is(err, ErrNewerSchema) {
			return err
		}
		time.Sleep(time.Duration(attempt) * 10 * time.Millisecond)
	}
}
