//go:build linux

package faults_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestACommitWhoseAnswerIsLostIsNotCalledAFailure(t *testing.T) {
	begin(t)
	w := newWorld(t, apitest.Migrated.Postgres(t))
	network := startRelay(t, w.database)
	s := w.serve(network.url)
	// Once the start's housekeeping is over, the next commit is the test's.
	s.admin().Do(w.setReader(true))

	network.when("UPDATE head", func(*link) {
		network.when("COMMIT\x00", func(l *link) {
			l.die()
			_ = l.server.Close()
		})
	})
	send(s.admin(), w.setReader(false)).expectUnavailable(t, unconfirmed)
	await(t, "the commit has landed", func() bool { return !s.admin().Can("ann", "read", "report") })
	w.expectOneState()
}

// createIn writes in this process, where a test can end the context at a chosen moment.
func createIn(ctx context.Context, s *apitest.Server, code string) error {
	_, err := s.Directory.Write(ctx, directory.CLI, "test", false, func(tx *directory.Tx) error {
		user := tx.NewUser()
		user.Code, user.Name = code, code
		_, err := tx.CreateUser(user)
		return err
	})
	return err
}

func TestACommitThatNoSynchronousStandbyHasIsNotAcknowledged(t *testing.T) {
	begin(t)
	cluster := testdb.StartCluster(t, testdb.Options{})
	s, operator := apitest.Start(t, cluster.URL()), connect(t, cluster.URL())
	operator.run(`ALTER SYSTEM SET synchronous_standby_names = 'absent'`)
	must(t, cluster.Restart())
	operator = connect(t, cluster.URL())

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	result := make(chan error, 1)
	go func() { result <- createIn(ctx, s, "unreplicated") }()
	operator.awaitBackends(1, `wait_event = 'SyncRep'`)
	cancel()
	if err := <-result; !errors.Is(err, db.ErrUnconfirmed) {
		t.Errorf("got %v, want an unconfirmed commit", err)
	}
}

func TestOneDeadConnectionHoldsAWriteOnlyUntilItsDeadline(t *testing.T) {
	begin(t)
	database := apitest.Migrated.Postgres(t)
	network := startRelay(t, database)
	s := apitest.Start(t, network.url)

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	network.when("BEGIN", func(*link) {
		network.when("set_config", func(l *link) {
			l.die()
			cancel()
		})
	})
	result := make(chan error, 1)
	go func() { result <- createIn(ctx, s, "lost") }()
	select {
	case err := <-result:
		if !access.HasCode(err, access.Unavailable) || errors.Is(err, db.ErrUnconfirmed) {
			t.Errorf("got %v, want a plain UNAVAILABLE", err)
		}
	case <-time.After(testTimeout):
		t.Fatal("the write is still waiting")
	}
	must(t, createIn(context.Background(), s, "next"))
}
