package testdb

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The pool is smaller than what the servers of a test may open, so that they do share connections.
const bouncerSettings = `[databases]
* = host=127.0.0.1 port=%d
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = scram-sha-256
auth_file = pgbouncer-users
pool_mode = transaction
default_pool_size = 20
server_login_retry = 1
`

// Like the cleanup script, PgBouncer ends when its input closes, however the test binary ends.
const bouncerScript = `"$0" pgbouncer.ini & read -r line; kill -s KILL $!; wait`

// StartPgBouncer puts PgBouncer in transaction mode before the server until the test ends,
// and returns URL's counterpart.
func (c *Cluster) StartPgBouncer(t testing.TB) string {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	command := c.command("/bin/sh", "-c", bouncerScript, Require(t, "pgbouncer"))
	port, err := freePort()
	must(err)
	for name, content := range map[string]string{
		"pgbouncer.ini":   fmt.Sprintf(bouncerSettings, c.port, port),
		"pgbouncer-users": fmt.Sprintf("%q %q\n", "rolegraph", c.password),
	} {
		path := filepath.Join(c.folder, name)
		must(errors.Join(os.WriteFile(path, []byte(content), 0o600), c.account.chown(path)))
	}
	var log strings.Builder
	command.Stderr = &log
	stdin, err := command.StdinPipe()
	must(err)
	must(command.Start())
	t.Cleanup(func() {
		if err := errors.Join(stdin.Close(), command.Wait()); err != nil || t.Failed() {
			t.Logf("PgBouncer ended (%v) with:\n%s", err, log.String()[max(0, log.Len()-2000):])
		}
	})
	url := c.urlAt(fmt.Sprint("127.0.0.1:", port))
	must(awaitAnswer(url, nil))
	return url
}
