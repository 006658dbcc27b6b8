//go:build linux

package faults_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestAChangeOnOneServerHoldsAtOnceOnAnother(t *testing.T) {
	begin(t)
	eachRoute(t, func(t *testing.T, cluster *testdb.Cluster, route string) {
		w := newWorld(t, cluster.URL())
		w.serveTwice(route)
		stop := w.keepAsking()
		rounds := times(60, 10_000)
		w.playRounds("grant or revoke", rounds, func(round int, here, there *server) {
			granted := round%2 == 0
			here.admin().Do(w.setReader(granted))
			there.admin().Do(annMayRead).Expect("can", fmt.Sprint(granted))
		})

		// Sessions start without a password, whose hash would be nearly all of a round.
		issuer := apitest.Start(t, route).SignIn
		var ann access.ID
		must(t, ann.UnmarshalText([]byte(w.ann)))
		w.playRounds("ended session", rounds, func(round int, here, there *server) {
			session, err := issuer.StartSession(context.Background(), ann, "login", func(*directory.Tx) error { return nil })
			must(t, err)
			there.as(session.AccessToken).Do(`{ me { code } }`).Expect("me.code", `"ann"`)
			if round%2 == 0 {
				here.as(session.AccessToken).Do(`mutation { logout }`)
			} else {
				here.admin().Do(fmt.Sprintf(`mutation { revokeSessions(userId: %q) }`, w.ann))
			}
			there.as(session.AccessToken).Fails(access.Unauthenticated, `{ me { code } }`)
			there.as("").Fails(access.Unauthenticated, `mutation($t: String!) { refreshSession(refreshToken: $t) { accessToken } }`, apitest.Vars{"t": session.RefreshToken})
		})
		stop()
		w.expectOneState()
	})
}

// playRounds swaps the two servers after every second round, so that each does both halves of a pair.
func (w *world) playRounds(name string, rounds int, play func(round int, here, there *server)) {
	w.t.Helper()
	start := time.Now()
	for round := range rounds {
		play(round, w.servers[round/2%2], w.servers[1-round/2%2])
		if w.t.Failed() {
			w.t.Fatalf("%s: round %d had a stale answer", name, round)
		}
	}
	w.t.Logf("%s: %d rounds in %s", name, rounds, time.Since(start).Round(time.Millisecond))
}

// keepAsking has reads of the head under way on every server, which a check must not join once they have begun.
func (w *world) keepAsking() (stop func()) {
	var stopped atomic.Bool
	var running sync.WaitGroup
	for _, s := range w.servers {
		running.Go(func() {
			for !stopped.Load() {
				s.isReady()
				time.Sleep(time.Millisecond)
			}
		})
	}
	stop = func() {
		stopped.Store(true)
		running.Wait()
	}
	w.t.Cleanup(stop)
	return stop
}
