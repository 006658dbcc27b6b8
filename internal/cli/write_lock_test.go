package cli_test

import (
	"context"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func TestWhatOnlyReadsWaitsForNoWriter(t *testing.T) {
	t.Parallel()
	apitest.Migrated.Each(t, func(t *testing.T, database string) {
		writer := apitest.Start(t, database, func(setup *apitest.Setup) {
			setup.Config.BatchUser, setup.Config.BatchPassword = "jobs", "the password of jobs"
		})
		token := writer.Admin().Token
		locked, done := make(chan struct{}), make(chan error)
		release, cancel := context.WithCancel(context.Background())
		go func() {
			_, err := writer.Directory.Write(context.Background(), directory.CLI, "import", false, func(*directory.Tx) error {
				close(locked)
				<-release.Done()
				return nil
			})
			done <- err
		}()
		// Unlike a deferred call, this waits for the script, which runs as a parallel subtest.
		t.Cleanup(func() {
			cancel()
			if err := <-done; err != nil {
				t.Errorf("the lock was not held to the end: %v", err)
			}
		})
		<-locked

		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		defer stop()
		if err := writer.SignIn.Housekeep(ctx); err != nil {
			t.Errorf("housekeeping with nothing to remove: %v", err)
		}
		testscript.Run(t, testscript.Params{
			Files: []string{"testdata/write_lock.txtar"}, Cmds: scriptCommands(t), Deadline: time.Now().Add(5 * time.Minute),
			Setup: func(env *testscript.Env) error {
				env.Setenv("ROLEGRAPH_DATABASE", database)
				env.Setenv("TOKEN", token)
				return nil
			},
		})
	})
}
