//go:build linux

package faults_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

// expectRestored lets the directory move on from a backup that was made just now, restores that, and checks that no server
// keeps anything of the time in between.
func (w *world) expectRestored(restore func()) {
	t := w.t
	t.Helper()
	first, second := w.servers[0], w.servers[1]
	backedUp := first.admin().Do(wholeState).Body
	first.admin().Do(w.setReader(true))
	ann, _ := second.as("").Login("ann", annsPassword)
	ann.Do(`{ me { code } }`)
	w.expectReader(true)

	restore()
	first.awaitReady()
	if restored := first.admin().Do(wholeState).Body; restored != backedUp {
		t.Errorf("the backup held %s\nand the server has %s", backedUp, restored)
	}
	// This takes the revision number that the grant had, which is where the second server may still be.
	first.admin().Do(createUser, apitest.Vars{"code": "later", "role": w.reader})
	w.expectReader(false)
	ann.Fails(access.Unauthenticated, `{ me { code } }`)
	w.startLoad().finish()
}

func TestRolegraphRestoresABackupUnderRunningServers(t *testing.T) {
	begin(t)
	testdb.Each(t, func(t *testing.T, database string) {
		t.Parallel()
		original, backup := testdb.SQLite(t), filepath.Join(t.TempDir(), "backup.db")
		w := newWorld(t, original)
		run(t, original, "backup", backup)
		run(t, database, "restore", backup)
		w.database = database
		w.serveTwice(database)
		restore := func() { run(t, database, "restore", backup, "--replace") }
		w.expectRestored(restore)
		for range times(1, 20) {
			restore()
			load := w.startLoad()
			w.servers[0].admin().Do(w.setReader(true))
			load.across(restore)
			w.expectReader(false)
			load.finish()
		}
	})
}

func TestPgRestoreRunsUnderRunningServers(t *testing.T) {
	begin(t)
	cluster := testdb.StartCluster(t, testdb.Options{})
	tool := func(t *testing.T, name string, args ...string) string {
		t.Helper()
		text, err := exec.Command(cluster.Program(name), args...).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", name, err, text)
		}
		return string(text)
	}
	backUp := func(t *testing.T, name string) (w *world, dump string) {
		t.Helper()
		database, err := cluster.CreateDatabase(name)
		must(t, err)
		w, dump = newWorld(t, database), filepath.Join(t.TempDir(), "dump")
		w.serveTwice(database)
		tool(t, "pg_dump", "--format=custom", "--file", dump, database)
		return w, dump
	}

	t.Run("in one transaction", func(t *testing.T) {
		w, dump := backUp(t, "whole")
		w.expectRestored(func() { tool(t, "pg_restore", "--clean", "--single-transaction", "--dbname", w.database, dump) })
	})

	t.Run("step by step, into a new database", func(t *testing.T) {
		w, dump := backUp(t, "steps")
		items := strings.Split(tool(t, "pg_restore", "--list", dump), "\n")
		// restoreNext restores the items that are left and have one of the texts.
		restoreNext := func(texts ...string) {
			var chosen []string
			for i, item := range items {
				for _, text := range texts {
					if strings.Contains(item, text) {
						chosen, items[i] = append(chosen, item), ""
						break
					}
				}
			}
			list := filepath.Join(t.TempDir(), "list")
			must(t, os.WriteFile(list, []byte(strings.Join(chosen, "\n")+"\n"), 0o600))
			tool(t, "pg_restore", "--exit-on-error", "--use-list", list, "--dbname", w.database, dump)
		}
		expectNoAnswer := func() {
			for _, s := range w.servers {
				send(s.admin(), annMayRead).expectUnavailable(t, notAnswering)
				send(s.admin(), w.setReader(true)).expectUnavailable(t, notAnswering)
			}
		}
		w.expectRestored(func() {
			operator := connect(t, cluster.URL())
			operator.run(`DROP DATABASE steps WITH (FORCE)`)
			expectNoAnswer()
			operator.run(`CREATE DATABASE steps`)
			expectNoAnswer()
			// With several jobs, the head and its key can both come before the users.
			restoreNext(" TABLE public ", " SEQUENCE public ", " TABLE DATA public head ", " TABLE DATA public api_tokens ")
			expectNoAnswer()
			restoreNext(" head_pkey ")
			expectNoAnswer()
			restoreNext(" public ")
		})
	})
}
