//go:build linux

package faults_test

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

// requestLimit is when the server gives up on any request. An answer that takes this long was not given by noticing the fault.
const requestLimit = 30 * time.Second

// sendOfEachKind starts requests that all need tables beyond the head.
func (w *world) sendOfEachKind(to *server) []pending {
	return []pending{
		send(to.admin(), `{ users { nodes { code } } }`),
		send(to.admin(), `{ history { nodes { summary } } }`),
		send(to.admin(), createUser, apitest.Vars{"code": "never", "role": w.reader}),
		send(to.as(""), annSignsIn),
		send(to.as(""), `mutation { refreshSession(refreshToken: "unknown") { accessToken } }`),
	}
}

// expectAllUnavailable tries every way into every server.
func (w *world) expectAllUnavailable() {
	w.t.Helper()
	var requests []pending
	var routes sync.WaitGroup
	for _, s := range w.servers {
		requests = append(append(requests, w.sendOfEachKind(s)...), send(s.admin(), annMayRead), send(s.admin(), wholeState))
		for path, want := range map[string]int{
			"/healthz": http.StatusOK, "/readyz": http.StatusServiceUnavailable, "/.well-known/jwks.json": http.StatusServiceUnavailable,
			"/scim/v2/Users": http.StatusServiceUnavailable, "/forward-auth/Page/report/read": http.StatusServiceUnavailable,
		} {
			routes.Go(func() {
				if status, body := s.get(path); status != want {
					w.t.Errorf("%s gave %d %s, want %d", path, status, body, want)
				}
			})
		}
	}
	for _, request := range requests {
		request.expectUnavailable(w.t, notAnswering)
	}
	routes.Wait()
}

func TestPostgreSQLFreezes(t *testing.T) {
	begin(t)
	eachRoute(t, func(t *testing.T, cluster *testdb.Cluster, route string) {
		w := newWorld(t, cluster.URL())
		busy := w.serve(route)
		load := w.startLoad()
		// The load has no part in this server, so its requests are the only ones there.
		quiet := &server{world: w, database: route}
		quiet.start()
		for range times(1, 5) {
			// The lock holds requests in the middle of their statements until the freeze.
			blocker := connect(t, cluster.URL())
			blocker.run(`BEGIN; SELECT FROM head FOR UPDATE`)
			quiet.admin().Do(annMayRead)
			blocker.run(`LOCK users, changes, passwords, sessions`)
			inFlight := w.sendOfEachKind(quiet)
			blocker.awaitBackends(len(inFlight)+1, `wait_event_type = 'Lock'`)
			for range 20 {
				inFlight = append(inFlight, send(quiet.admin(), w.setReader(true)), send(quiet.admin(), `{ users { totalCount } }`))
			}

			start := time.Now()
			must(t, cluster.Freeze())
			w.expectAllUnavailable()
			for _, request := range inFlight {
				request.expectUnavailable(t, notAnswering)
			}
			took := time.Since(start).Round(time.Millisecond)
			if took > requestLimit-5*time.Second {
				t.Errorf("the last answer took %s", took)
			}

			must(t, cluster.Thaw())
			blocker.run(`ROLLBACK`)
			t.Logf("all had answered after %s, and were ready %s after the thaw", took, busy.awaitReady()+quiet.awaitReady())
			load.awaitProgress()
		}
		load.finish()
		quiet.admin().Do(annMayRead).Expect("can", "false")
	})
}

func TestACatchUpOutlivesItsDeadConnection(t *testing.T) {
	begin(t)
	if !*soak {
		t.Skip("skipped without -soak, because it waits half a minute")
	}
	w := newWorld(t, apitest.Migrated.Postgres(t))
	network := startRelay(t, w.database)
	behind, other := w.serve(network.url), w.serve(w.database)
	died := network.when("READ ONLY", (*link).die)
	other.admin().Do(w.setReader(true))
	send(behind.admin(), annMayRead).expectUnavailable(t, notAnswering)
	if !died() {
		t.Fatal("no connection died")
	}
	w.expectReader(true)
}
