package testdb

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

var errNotInstalled = errors.New("PostgreSQL is not installed")

// Options configure a [Cluster].
type Options struct {
	// Durable keeps PostgreSQL's own crash safety. Otherwise it is traded for speed.
	Durable bool
	// Settings are server parameters, which win over this package's.
	Settings map[string]string
	// Parent is the folder that holds the cluster's own, in place of the system's temporary one or, unless Durable,
	// one in memory.
	Parent string
}

// A Cluster is a private PostgreSQL server on a loopback port. It does not outlive the test
// binary, even one that is killed. Its methods must not be called concurrently.
//
// It sorts by English rules and keeps a local time zone, as a customer's server may, so that code
// which relies on byte order or on UTC fails here first.
type Cluster struct {
	options  Options
	programs string // the folder of initdb, postgres and pg_ctl
	folder   string
	account  account
	password string
	port     int

	postmaster *os.Process
	exited     chan struct{} // closed once postmaster has ended
	frozen     []string      // the ids of the stopped processes

	cleanup      *exec.Cmd
	cleanupStdin io.Closer // closing it runs the cleanup
}

// StartCluster starts a server that the test may stop or crash, and removes it afterwards.
// It needs the installed programs, whatever ROLEGRAPH_TEST_POSTGRES says.
func StartCluster(t testing.TB, options Options) *Cluster {
	t.Helper()
	original, err := initializedCluster()
	if err != nil {
		return removedAfter(t, nil, err)
	}
	cluster, err := newCluster(options, original.password, original.copyDataTo)
	return removedAfter(t, cluster, err)
}

// initializedCluster is never started. Copying its data takes a fraction of the time of initdb.
var initializedCluster = sync.OnceValues(func() (*Cluster, error) {
	c, err := prepareCluster(Options{}, rand.Text())
	if err != nil {
		return nil, err
	}
	atExit(c.Remove)
	return c, c.initialize()
})

func (c *Cluster) copyDataTo(target *Cluster) error {
	if output, err := target.command("cp", "-Rp", c.DataDir(), target.DataDir()).CombinedOutput(); err != nil {
		return fmt.Errorf("copy the data folder: %w\n%s", err, output)
	}
	return nil
}

// StartStandby starts a copy of the server that follows it, with the same password. SELECT pg_promote() ends that.
func (c *Cluster) StartStandby(t testing.TB, options Options) *Cluster {
	t.Helper()
	standby, err := newCluster(options, c.password, func(standby *Cluster) error {
		return standby.run("pg_basebackup", "--dbname", c.URL(), "--pgdata", standby.DataDir(),
			"--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	})
	return removedAfter(t, standby, err)
}

func removedAfter(t testing.TB, cluster *Cluster, err error) *Cluster {
	t.Helper()
	if errors.Is(err, errNotInstalled) {
		unavailable(t, err.Error())
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := cluster.Remove(); err != nil {
			t.Error(err)
		}
	})
	return cluster
}

// URL connects to an empty database as the superuser. It stays the same over a restart.
func (c *Cluster) URL() string { return c.urlAt(c.Address()) }

func (c *Cluster) urlAt(address string) string {
	return fmt.Sprintf("postgres://rolegraph:%s@%s/postgres?sslmode=disable", c.password, address)
}

// CreateDatabase adds an empty database and returns its URL.
func (c *Cluster) CreateDatabase(name string) (string, error) {
	s, err := openServer(c.URL())
	if err != nil {
		return "", err
	}
	database, err := s.create(name, emptyTemplate)
	return database, errors.Join(err, s.pool.Close())
}

// Address is the host and port that the server listens on.
func (c *Cluster) Address() string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(c.port)) }

// DataDir is the server's data folder.
func (c *Cluster) DataDir() string { return filepath.Join(c.folder, "data") }

// majorVersion is zero when it is unknown or below 10.
func (c *Cluster) majorVersion() int {
	text, _ := os.ReadFile(filepath.Join(c.DataDir(), "PG_VERSION"))
	version, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return version
}

// PID is the process id of the postmaster that was started last.
func (c *Cluster) PID() int { return c.postmaster.Pid }

// Stop ends the sessions and shuts the server down cleanly. Stopping a stopped server does nothing.
func (c *Cluster) Stop() error { return c.end(syscall.SIGINT) }

// Crash ends the server without a checkpoint, so that the next start has to recover.
func (c *Cluster) Crash() error { return c.end(syscall.SIGQUIT) }

// Restart stops the server if it runs, starts it, and waits until it answers.
func (c *Cluster) Restart() error {
	if err := c.Stop(); err != nil {
		return err
	}
	// Another process can hold the port for a moment, as can the backends of a killed postmaster the data.
	return retry(c.start)
}

// NewCluster is [StartCluster] for a program that is not a test. The caller calls [Cluster.Remove].
func NewCluster(options Options) (*Cluster, error) {
	return newCluster(options, rand.Text(), (*Cluster).initialize)
}

func newCluster(options Options, password string, fill func(*Cluster) error) (*Cluster, error) {
	c, err := prepareCluster(options, password)
	if err != nil {
		return nil, err
	}
	err = fill(c)
	if err == nil {
		err = retry(c.startOnFreePort)
	}
	if err != nil {
		return nil, errors.Join(err, c.Remove())
	}
	return c, nil
}

// prepareCluster makes the folder, with no data in it yet, and arranges for its removal.
func prepareCluster(options Options, password string) (*Cluster, error) {
	initdb, ok := findProgram("initdb")
	if !ok {
		return nil, errNotInstalled
	}
	initdb, err := filepath.EvalSymlinks(initdb)
	if err != nil {
		return nil, err
	}
	c := &Cluster{options: options, programs: filepath.Dir(initdb), password: password}
	c.account, err = serverAccount()
	if err != nil {
		return nil, err
	}
	if options.Parent == "" && !options.Durable {
		options.Parent = memoryFolder()
	}
	// Not t.TempDir: the server's account could not enter that.
	c.folder, err = os.MkdirTemp(options.Parent, "rolegraph-postgres-")
	if err != nil {
		return nil, err
	}
	if err := errors.Join(c.account.chown(c.folder), c.startCleanup()); err != nil {
		return nil, errors.Join(err, os.RemoveAll(c.folder))
	}
	return c, nil
}

// The cleanup script's input closes however the test binary ends, so cleaning up relies on no deferred call.
// A second removal catches what an interrupted initdb was still writing.
const cleanupScript = `read -r line
kill -s CONT $(cat "$2/frozen")
"$1/pg_ctl" stop --mode=immediate --timeout=10 --pgdata="$2/data"
rm -rf "$2" || { sleep 5; rm -rf "$2"; }`

func (c *Cluster) startCleanup() (err error) {
	c.cleanup = c.command("/bin/sh", "-c", cleanupScript, "cleanup", c.programs, c.folder)
	c.cleanupStdin, err = c.cleanup.StdinPipe()
	if err != nil {
		return err
	}
	return c.cleanup.Start()
}

// Remove ends the server and deletes its data.
func (c *Cluster) Remove() error {
	if err := errors.Join(c.Thaw(), c.Crash(), c.cleanupStdin.Close(), c.cleanup.Wait()); err != nil {
		return fmt.Errorf("remove the cluster in %s: %w", c.folder, err)
	}
	return nil
}

func (c *Cluster) initialize() error {
	// Without a password, any local user could run programs as the server's account.
	passwordFile := filepath.Join(c.folder, "password")
	if err := errors.Join(os.WriteFile(passwordFile, []byte(c.password), 0o600),
		c.account.chown(passwordFile)); err != nil {
		return err
	}
	initdb := func(locale ...string) error {
		args := []string{
			"--pgdata", c.DataDir(), "--username=rolegraph", "--pwfile", passwordFile,
			"--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-sync",
		}
		return c.run("initdb", append(args, locale...)...)
	}
	if initdb("--locale-provider=icu", "--icu-locale=en") == nil {
		return nil
	}
	return initdb() // Older than version 15, or built without ICU.
}

// Program is the path of one of PostgreSQL's programs, in the server's own version.
func (c *Cluster) Program(name string) string { return filepath.Join(c.programs, name) }

func (c *Cluster) run(program string, args ...string) error {
	if output, err := c.command(c.Program(program), args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

func freePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}

func (c *Cluster) startOnFreePort() (err error) {
	c.port, err = freePort()
	if err != nil {
		return err
	}
	return c.start()
}

func (c *Cluster) arguments() []string {
	args := []string{
		"-D", c.DataDir(), "-p", strconv.Itoa(c.port),
		"--listen_addresses=127.0.0.1", "--unix_socket_directories=",
		"--max_connections=300", "--timezone=Asia/Kathmandu",
	}
	if !c.options.Durable {
		args = append(args, "--fsync=off", "--synchronous_commit=off", "--full_page_writes=off")
	}
	for name, value := range c.options.Settings {
		args = append(args, "--"+name+"="+value)
	}
	return args
}

// start runs the postmaster as a child rather than through pg_ctl, so that it is reaped when a
// test kills it. PostgreSQL takes an unreaped one for a running server and refuses to start.
func (c *Cluster) start() error {
	log, err := os.CreateTemp(c.folder, "log-")
	if err != nil {
		return err
	}
	command := c.command(c.Program("postgres"), c.arguments()...)
	command.Stdout, command.Stderr = log, log
	if err := errors.Join(command.Start(), log.Close()); err != nil {
		return err
	}
	exited := make(chan struct{})
	c.postmaster, c.exited = command.Process, exited
	go func() {
		_ = command.Wait() // The log says why it ended.
		close(exited)
	}()

	if err := awaitAnswer(c.URL(), exited); err != nil {
		output, readErr := os.ReadFile(log.Name())
		return errors.Join(fmt.Errorf("start PostgreSQL: %w\n%s", err, output), readErr, c.Crash())
	}
	return nil
}

func awaitAnswer(url string, exited <-chan struct{}) error {
	deadline := time.After(stepTimeout)
	for {
		err := execute(url+"&connect_timeout=5", "SELECT 1")
		if err == nil {
			return nil
		}
		select {
		case <-exited:
			return errors.New("the server ended")
		case <-deadline:
			return err
		case <-time.After(10 * time.Millisecond):
		}
	}
}

func (c *Cluster) end(signal os.Signal) error {
	if c.postmaster == nil {
		return nil
	}
	if err := c.postmaster.Signal(signal); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	select {
	case <-c.exited:
		return nil
	case <-time.After(stepTimeout):
		return errors.Join(fmt.Errorf("PostgreSQL did not stop within %s", stepTimeout), c.postmaster.Kill())
	}
}

func (c *Cluster) command(program string, args ...string) *exec.Cmd {
	command := exec.Command(program, args...)
	command.Dir = c.folder
	c.account.apply(command)
	return command
}

func retry(attempt func() error) error {
	err := attempt()
	for pause := 100 * time.Millisecond; err != nil && pause < 2*time.Second; pause *= 2 {
		time.Sleep(pause)
		err = attempt()
	}
	return err
}
