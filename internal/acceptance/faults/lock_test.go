//go:build linux

package faults_test

import (
	"context"
	"syscall"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestAStalledWriterLosesTheLock(t *testing.T) {
	begin(t)
	// Each case stalls an import at a message, after its users are written and before its history is.
	const betweenStatements, inACopy = "INSERT INTO revisions", "COPY changes"
	for name, c := range map[string]struct {
		at              string
		frozen, bouncer bool
	}{
		"frozen between statements":           {at: betweenStatements, frozen: true},
		"frozen in a copy, through pgbouncer": {at: inACopy, frozen: true, bouncer: true},
		"cut off in a copy":                   {at: inACopy},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var database, route string
			if c.bouncer {
				cluster := testdb.StartCluster(t, testdb.Options{})
				database, route = cluster.URL(), cluster.StartPgBouncer(t)
			} else {
				database = apitest.Migrated.Postgres(t)
				route = database
			}
			w, network := newWorld(t, database), startRelay(t, route)
			stalling, other := w.serve(network.url), w.serve(route)

			stalled := network.when(c.at, func(*link) {
				if !c.frozen {
					network.setDown(true)
				} else if err := stalling.freeze(); err != nil {
					t.Error(err)
				}
			})
			importing := send(stalling.admin(), importUsers, upload(usersFile("stalled", importSize)))
			await(t, "the import stalls", stalled)

			other.admin().Do(annMayRead).Expect("can", "false")
			t.Logf("the next write waited %s", await(t, "another server can write", func() bool {
				return other.admin().Try(w.setReader(true)).Code() == ""
			}))

			network.setDown(false)
			stalling.signal(syscall.SIGCONT)
			importing.expectUnavailable(t, notAnswering)
			w.expectReader(true)
			stalling.admin().Do(w.setReader(false))
			if left := w.expectOneState().users["stalled"]; left > 0 {
				t.Errorf("%d users of the stalled import were stored", left)
			}
		})
	}
}

func TestASlowWriterKeepsTheLock(t *testing.T) {
	begin(t)
	const longerThanAStalledOneMay = 13 * time.Second
	w := newWorld(t, apitest.Migrated.Postgres(t))
	other := w.serve(w.database)
	var waiting pending
	_, err := apitest.Start(t, w.database).Directory.Write(context.Background(), directory.CLI, "import", false, func(tx *directory.Tx) error {
		waiting = send(other.admin(), w.setReader(true))
		time.Sleep(longerThanAStalledOneMay)
		user := tx.NewUser()
		user.Code, user.Name = "slow", "Slow"
		_, err := tx.CreateUser(user)
		return err
	})
	must(t, err)
	if reply := <-waiting; reply.Code() != "" || reply.Data == nil {
		t.Errorf("the write that waited gave %s", reply.Body)
	}
	if state := w.expectOneState(); state.users["slow"] != 1 || state.readers["ann"] != 1 {
		t.Errorf("one of the two writes is missing: %v", state.users)
	}
}
