// Package testdb gives tests a real database of each engine: an empty one, or a copy of a [Template].
//
// PostgreSQL comes from the URL in ROLEGRAPH_TEST_POSTGRES, whose user must be allowed to create
// databases. Without that, the first test to ask starts a throwaway cluster from the installed
// programs. With neither, those tests are skipped, or fail when CI=true.
//
// Everything here is safe to call from parallel tests.
package testdb

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"
)

const (
	serverVariable = "ROLEGRAPH_TEST_POSTGRES"
	stepTimeout    = time.Minute // for one step of PostgreSQL on a busy machine
	sqliteFile     = "rolegraph.db"
	// Unlike template1, template0 is always empty and nobody can be connected to it.
	emptyTemplate = "template0"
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
	return filepath.Join(t.TempDir(), sqliteFile)
}

// Postgres returns the URL of an empty database that is dropped after the test.
func Postgres(t testing.TB) string {
	t.Helper()
	return requireServer(t).copyFor(t, emptyTemplate)
}

// exitCleanups remove what the tests of a binary share.
var exitCleanups struct {
	sync.Mutex
	list []func() error
}

func atExit(cleanup func() error) {
	exitCleanups.Lock()
	defer exitCleanups.Unlock()
	exitCleanups.list = append(exitCleanups.list, cleanup)
}

// Runner is the part of [testing.M] that runs the tests.
type Runner interface{ Run() int }

// Main is a TestMain that removes the templates and the shared cluster before the test binary exits.
// Without it the cluster goes a moment after, and a server named in the environment keeps the templates.
func Main(m Runner) { os.Exit(Wrap(m).Run()) }

// Wrap is [Main] for a TestMain that leaves exiting to another package:
//
//	testscript.Main(testdb.Wrap(m), commands)
func Wrap(m Runner) Runner { return cleanupRunner{m} }

type cleanupRunner struct{ tests Runner }

func (r cleanupRunner) Run() int {
	code := r.tests.Run()
	exitCleanups.Lock()
	defer exitCleanups.Unlock()
	for _, cleanup := range slices.Backward(exitCleanups.list) {
		if err := cleanup(); err != nil {
			fmt.Fprintln(os.Stderr, "testdb:", err)
			code = max(code, 1)
		}
	}
	return code
}

// execute runs one statement in a session of its own.
func execute(url, statement string) error {
	s, err := openServer(url)
	if err != nil {
		return err
	}
	return errors.Join(s.execute(statement), s.pool.Close())
}
