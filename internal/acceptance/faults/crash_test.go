//go:build linux

package faults_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestServersAreKilledWhileTheyWrite(t *testing.T) {
	begin(t)
	apitest.Migrated.Each(t, func(t *testing.T, database string) {
		t.Parallel()
		w := newWorld(t, database)
		w.serveTwice(database)
		load, random := w.startLoad(), rand.New(rand.NewPCG(1, 2))
		for _, mutation := range []string{saveMatrix, importUsers, createTeam} {
			// A kill that comes too late for its write does not count.
			kind := load.kinds[mutation]
			for goal := kind.interrupted.Load() + int64(times(2, 25)); kind.interrupted.Load() < goal; {
				targets := []*server{load.awaitWrite(mutation)}
				if random.IntN(2) == 0 {
					// Killing both leaves SQLite's log to be recovered by the next process.
					targets = w.servers
				}
				time.Sleep(time.Duration(random.Int64N(1 + kind.took.Load())))
				load.during(func() {
					for _, target := range targets {
						target.kill()
					}
				})
				for _, target := range targets {
					target.start()
				}
				load.awaitProgress()
			}
		}
		load.finish()
	})
}

func TestPostgreSQLRestartsAndCrashes(t *testing.T) {
	begin(t)
	eachRoute(t, func(t *testing.T, cluster *testdb.Cluster, route string) {
		w := newWorld(t, cluster.URL())
		w.serveTwice(route)
		load := w.startLoad()
		for round := range times(2, 20) {
			end := []func() error{cluster.Crash, cluster.Stop}[round%2]
			load.during(func() { must(t, end()) })
			w.expectAllUnavailable()
			must(t, cluster.Restart())
			load.awaitProgress()
		}
		load.finish()
	})
}
