//go:build linux

// Package faults_test runs real server processes through crashes, freezes, failovers, full disks and restores.
// It holds them to one promise: no acknowledged change is lost, no change is half made, and no answer is stale.
package faults_test

import (
	"flag"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/cli"
	"github.com/rolegraph/rolegraph/internal/longtest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

var soak = flag.Bool("soak", false, "run 10,000 rounds between servers, and repeat each fault many times")

const (
	// asProgram makes the test binary the rolegraph command, which saves building one.
	asProgram = "FAULTS_AS_PROGRAM"
	// testTimeout is far more than anything should take, even on a busy machine.
	testTimeout = 2 * time.Minute
)

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		os.Exit(cli.Main())
	}
	http.DefaultClient.Timeout = testTimeout
	http.DefaultTransport.(*http.Transport).MaxIdleConnsPerHost = 16
	// Much of these tests is waiting, so more can run at once than there are cores. The command line still wins.
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	testdb.Main(m)
}

// begin is called by every test before it does any work.
func begin(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped because it starts servers and waits for time limits")
	}
	longtest.Require(t, "starts servers and waits for time limits")
	t.Parallel()
}

func times(usual, soaking int) int {
	if *soak {
		return soaking
	}
	return usual
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// await returns how long the condition took to come true.
func await(t *testing.T, what string, condition func() bool) time.Duration {
	t.Helper()
	start := time.Now()
	for pause := time.Millisecond; !condition(); pause = min(2*pause, 50*time.Millisecond) {
		if time.Since(start) > testTimeout {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(pause)
	}
	return time.Since(start).Round(time.Millisecond)
}
