// Package testdb gives tests a real, empty database of each engine.
//
// PostgreSQL comes from the URL in ROLEGRAPH_TEST_POSTGRES, whose user must be allowed to create
// databases. Without that, the first test to ask starts a throwaway cluster from the installed
// programs. With neither, those tests are skipped, or fail when CI=true.
//
// Everything here is safe to call from parallel tests.
package testdb

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lib/pq"
)

const (
	serverVariable = "ROLEGRAPH_TEST_POSTGRES"
	stepTimeout    = time.Minute // for one step of PostgreSQL on a busy machine
)

// Each runs test as the subtests "sqlite" and "postgres". Its database is a value for --database.
func Each(t *testing.T, test func(t *testing.T, database string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
}

// SQLite returns the path of a file that does not exist yet and is removed after the test.
func SQLite(t testing.TB) string {
	t.Helper()
	return filepath.Join(t.TempDir(), "rolegraph.db")
}

// Postgres returns the URL of an empty database that is dropped after the test.
func Postgres(t testing.TB) string {
	t.Helper()
	server := os.Getenv(serverVariable)
	if server == "" {
		cluster, err := sharedCluster()
		if errors.Is(err, errNotInstalled) {
			unavailable(t, "PostgreSQL is not installed and "+serverVariable+" is not set")
		}
		if err != nil {
			t.Fatal(err)
		}
		server = cluster.URL()
	}

	name := "rolegraph_test_" + strings.ToLower(rand.Text())
	database, err := createDatabase(server, name)
	if err != nil {
		t.Fatalf("create a test database: %v", err)
	}
	t.Cleanup(func() {
		if err := execute(server, "DROP DATABASE "+pq.QuoteIdentifier(name)+" WITH (FORCE)"); err != nil {
			t.Errorf("drop the test database: %v", err)
		}
	})
	return database
}

func createDatabase(server, name string) (string, error) {
	address, err := url.Parse(server)
	if err != nil || (address.Scheme != "postgres" && address.Scheme != "postgresql") {
		return "", errors.New(serverVariable + " must be a postgres:// URL")
	}
	// Unlike template1, template0 is always empty and nobody can be connected to it.
	if err := execute(server, "CREATE DATABASE "+pq.QuoteIdentifier(name)+" TEMPLATE template0"); err != nil {
		return "", err
	}
	query := address.Query()
	query.Del("dbname") // It would win over the path.
	address.Path, address.RawQuery = "/"+name, query.Encode()
	return address.String(), nil
}

var (
	started       atomic.Pointer[Cluster]
	sharedCluster = sync.OnceValues(func() (*Cluster, error) {
		cluster, err := NewCluster(Options{})
		started.Store(cluster)
		return cluster, err
	})
)

// Runner is the part of [testing.M] that runs the tests.
type Runner interface{ Run() int }

// Main is a TestMain that removes the shared cluster before the test binary exits.
// Without it the cluster goes a moment after.
func Main(m Runner) { os.Exit(Wrap(m).Run()) }

// Wrap is [Main] for a TestMain that leaves exiting to another package:
//
//	testscript.Main(testdb.Wrap(m), commands)
func Wrap(m Runner) Runner { return cleanupRunner{m} }

type cleanupRunner struct{ tests Runner }

func (r cleanupRunner) Run() int {
	code := r.tests.Run()
	if cluster := started.Load(); cluster != nil {
		if err := cluster.Remove(); err != nil {
			fmt.Fprintln(os.Stderr, "testdb:", err)
			return max(code, 1)
		}
	}
	return code
}

func execute(server, statement string) error {
	connector, err := pq.NewConnector(server)
	if err != nil {
		return err
	}
	db := sql.OpenDB(connector)
	ctx, cancel := context.WithTimeout(context.Background(), stepTimeout)
	defer cancel()
	_, err = db.ExecContext(ctx, statement)
	return errors.Join(err, db.Close())
}
