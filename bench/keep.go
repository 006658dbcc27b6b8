package main

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/rolegraph/rolegraph/internal/testdb"
)

// The names in the folder of -keep.
const (
	keptCluster  = "postgres"
	keptPassword = "accounts-password"
)

// newOrKeptCluster works on a copy of the kept one, so that every run starts from the same state.
func (b *benchmark) newOrKeptCluster(options testdb.Options) (*testdb.Cluster, error) {
	password, err := os.ReadFile(filepath.Join(b.keep, keptPassword))
	if b.keep == "" || errors.Is(err, fs.ErrNotExist) {
		return testdb.NewCluster(options)
	}
	if err != nil {
		return nil, err
	}
	b.password = string(password)
	return testdb.RestoreCluster(filepath.Join(b.keep, keptCluster), options)
}

// keptDatabase returns the database of that name. Unless an earlier run kept one, load has to make it.
func (b *benchmark) keptDatabase(ctx context.Context, name string, load func() (string, error)) (string, error) {
	var exists bool
	if err := withDatabase(b.cluster.URL(), func(db *sql.DB) error {
		return db.QueryRowContext(ctx, "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)", name).Scan(&exists)
	}); err != nil || exists {
		return b.databaseURL(name), err
	}
	log.Println("  loading", name)
	database, err := load()
	if err != nil {
		return "", err
	}
	address, err := url.Parse(database)
	if err := errors.Join(err, vacuumAndCheckpoint(ctx, database)); err != nil {
		return "", err
	}
	b.loadedMore = true
	// Named only now, a database that is half loaded is never kept.
	return b.databaseURL(name), execute(ctx, b.cluster.URL(),
		"ALTER DATABASE "+strings.TrimPrefix(address.Path, "/")+" RENAME TO "+name)
}

// keepDatabases ends the use of the cluster.
func (b *benchmark) keepDatabases(ctx context.Context) error {
	if b.keep == "" || !b.loadedMore {
		return nil
	}
	for n := range b.databases {
		drop := "DROP DATABASE IF EXISTS " + scratchName(n+1) + " WITH (FORCE)"
		if err := execute(ctx, b.cluster.URL(), drop); err != nil {
			return err
		}
	}
	cluster, password := filepath.Join(b.keep, keptCluster), filepath.Join(b.keep, keptPassword)
	// Without the password file, whatever has the cluster's name is not ours to remove.
	if os.Remove(password) == nil {
		if err := os.RemoveAll(cluster); err != nil {
			return err
		}
	}
	if err := errors.Join(os.MkdirAll(b.keep, 0o700), b.cluster.Save(cluster)); err != nil {
		return err
	}
	return os.WriteFile(password, []byte(b.password), 0o600)
}

// keptImport is a keptDatabase that Rolegraph imports.
func (b *benchmark) keptImport(ctx context.Context, name string, w tables) (string, error) {
	return b.keptDatabase(ctx, name, func() (string, error) {
		database, elapsed, err := b.importWorld(ctx, w, postgres)
		log.Println("  the import took", elapsed)
		return database, err
	})
}
