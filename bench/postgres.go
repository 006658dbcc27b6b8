package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"strings"

	_ "github.com/lib/pq"

	"github.com/rolegraph/rolegraph/internal/testdb"
)

// startPostgres starts the one server that all contenders use, with PostgreSQL's default memory and durability.
func (b *benchmark) startPostgres(ctx context.Context) (err error) {
	// SpiceDB's manual asks for commit timestamps.
	b.cluster, err = b.newOrKeptCluster(testdb.Options{
		Durable: true, Settings: map[string]string{"track_commit_timestamp": "on"},
	})
	if err != nil {
		return err
	}
	b.cleanups = append(b.cleanups, func() {
		if err := b.cluster.Remove(); err != nil {
			log.Println(err)
		}
	})
	return withDatabase(b.cluster.URL(), func(db *sql.DB) error {
		err := db.QueryRowContext(ctx, "SHOW server_version").Scan(&b.postgresVersion)
		b.postgresVersion, _, _ = strings.Cut(b.postgresVersion, " ")
		return err
	})
}

// newPostgres creates a database and returns its URL. It sorts by bytes, which is the fastest for every contender.
func (b *benchmark) newPostgres(ctx context.Context) (string, error) {
	b.databases++
	name := scratchName(b.databases)
	return b.databaseURL(name), execute(ctx, b.cluster.URL(),
		"CREATE DATABASE "+name+" TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'")
}

func scratchName(n int) string { return fmt.Sprintf("bench%d", n) }

func (b *benchmark) databaseURL(name string) string {
	return strings.Replace(b.cluster.URL(), "/postgres?", "/"+name+"?", 1)
}

// vacuumAndCheckpoint runs now, or PostgreSQL would do the same after an import in the middle of a round.
func vacuumAndCheckpoint(ctx context.Context, database string) error {
	return execute(ctx, database, "VACUUM ANALYZE", "CHECKPOINT")
}

func execute(ctx context.Context, database string, statements ...string) error {
	return withDatabase(database, func(db *sql.DB) error {
		for _, statement := range statements {
			if _, err := db.ExecContext(ctx, statement); err != nil {
				return fmt.Errorf("%s: %w", statement, err)
			}
		}
		return nil
	})
}

func withDatabase(database string, use func(*sql.DB) error) error {
	db, err := sql.Open("postgres", database)
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}
