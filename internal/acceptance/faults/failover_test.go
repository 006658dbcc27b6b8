//go:build linux

package faults_test

import (
	"fmt"
	"net"
	"net/url"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

// severalHosts is a URL that names each cluster.
func severalHosts(t *testing.T, clusters ...*testdb.Cluster) string {
	t.Helper()
	address, err := url.Parse(clusters[0].URL())
	must(t, err)
	var hosts, ports []string
	for _, cluster := range clusters {
		host, port, err := net.SplitHostPort(cluster.Address())
		must(t, err)
		hosts, ports = append(hosts, host), append(ports, port)
	}
	address.Host = ""
	return address.String() + "&host=" + strings.Join(hosts, ",") + "&port=" + strings.Join(ports, ",")
}

func promote(t *testing.T, standby *testdb.Cluster) {
	t.Helper()
	if connect(t, standby.URL()).ask(`SELECT pg_promote()`) != "true" {
		t.Fatal("the standby was not promoted")
	}
}

func TestASynchronousStandbyIsPromoted(t *testing.T) {
	begin(t)
	primary := durableCluster(t)
	w := newWorld(t, primary.URL())
	standby := primary.StartStandby(t, testdb.Options{Durable: true})
	operator := connect(t, primary.URL())
	operator.run(`ALTER SYSTEM SET synchronous_standby_names = '*'`)
	operator.run(`SELECT pg_reload_conf()`)
	await(t, "the standby is synchronous", func() bool {
		return operator.ask(`SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync'`) == "1"
	})

	// One server knows both hosts, the standby first. The other has one address, which moves and leaves its connections dead.
	network := startRelay(t, primary.URL())
	w.serve(severalHosts(t, standby, primary))
	w.serve(network.url)
	load := w.startLoad()
	load.during(func() {
		network.target.Store(standby.Address())
		network.each((*link).die)
		must(t, primary.Crash())
	})
	w.expectAllUnavailable()
	promote(t, standby)
	w.database = standby.URL()
	t.Logf("writes went on %s after the promotion", load.awaitProgress())
	load.finish()
}

func TestALaggingStandbyGivesNoAnswerUntilItIsPromoted(t *testing.T) {
	begin(t)
	primary := testdb.StartCluster(t, testdb.Options{})
	w := newWorld(t, primary.URL())
	network := startRelay(t, primary.URL())
	// This server does not ask what it connects to, just like one whose pooler was pointed elsewhere.
	unchecked := w.serve(network.url + "&target_session_attrs=any")
	checked := w.serve(network.url)
	checked.admin().Do(w.setReader(true))

	standby := primary.StartStandby(t, testdb.Options{Settings: map[string]string{"primary_conninfo": ""}})
	checked.admin().Do(w.setReader(false))
	w.expectReader(false)

	network.target.Store(standby.Address())
	network.each((*link).close)
	for _, s := range w.servers {
		send(s.admin(), annMayRead).expectUnavailable(t, notAnswering)
		send(s.admin(), w.setReader(true)).expectUnavailable(t, notAnswering)
		if s.isReady() {
			t.Error("a server on a standby says that it is ready")
		}
	}
	if late := launch(t, standby.URL(), "serve", "--listen=127.0.0.1:0"); late.succeeds() || !strings.Contains(late.output.String(), "standby") {
		t.Errorf("a server that starts on a standby should say so and end, and said: %s", &late.output)
	}

	// Asynchronous replication has lost the revoke. The next change reuses its revision number, and must not be taken for it.
	must(t, primary.Crash())
	promote(t, standby)
	w.database = standby.URL()
	checked.awaitReady()
	checked.admin().Create("Role", map[string]any{"code": "later"})
	unchecked.awaitReady()
	w.expectReader(true)
	w.expectOneState()
}

// Signing in raises no revision, so a failover or a restore can lose a session that a server remembers without the head showing it.
func TestASessionThatTheDatabaseHasLostCanStillBeEnded(t *testing.T) {
	begin(t)
	w := newWorld(t, apitest.Migrated.Postgres(t))
	s, operator := w.serve(w.database), connect(t, w.database)
	for _, end := range []func(token string){
		func(token string) { s.as(token).Do(`mutation { logout }`) },
		func(string) { s.admin().Do(fmt.Sprintf(`mutation { revokeSessions(userId: %q) }`, w.ann)) },
	} {
		ann, _ := s.as("").Login("ann", annsPassword)
		ann.Do(`{ me { code } }`)
		operator.run(`DELETE FROM sessions`)
		end(ann.Token)
		ann.Fails(access.Unauthenticated, `{ me { code } }`)
	}
}
