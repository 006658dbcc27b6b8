// Package apitest runs the real server on a real database, for tests that use it as a client would.
package apitest

import (
	"bytes"
	"context"
	"log/slog"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
	"github.com/rolegraph/rolegraph/internal/testdb"
	"github.com/rolegraph/rolegraph/internal/web"
)

// AdminPassword is admin's password on every test server.
const AdminPassword = "correct horse battery"

// Setup is what a test may change before its server starts.
type Setup struct {
	Config signin.Config
	Web    web.Options
}

// Server is a running Rolegraph on loopback.
type Server struct {
	URL       string
	Database  string
	Store     *db.Store
	Directory *directory.Directory
	SignIn    *signin.Service

	t      testing.TB
	frozen atomic.Pointer[time.Time]
	log    LogBuffer
	stop   func()
}

// Migrated gives databases that have the tables and no records.
// A test of migrating or of a first start takes an empty one from testdb.
var Migrated = testdb.NewTemplate(func(database string) error {
	store, err := db.Open(context.Background(), database)
	if err != nil {
		return err
	}
	return store.Close()
})

// Each runs a test in parallel on a new server for each engine.
func Each(t *testing.T, test func(t *testing.T, s *Server), changes ...func(*Setup)) {
	t.Helper()
	t.Parallel()
	Migrated.Each(t, func(t *testing.T, database string) { test(t, Start(t, database, changes...)) })
}

// Start serves a database until the test ends. Several servers may share one.
func Start(t testing.TB, database string, changes ...func(*Setup)) *Server {
	t.Helper()
	s := &Server{t: t, Database: database}
	setup := Setup{Config: signin.Config{Config: directory.DefaultConfig()}, Web: web.Options{Version: "test"}}
	setup.Config.Clock, setup.Config.Log = s.Now, slog.New(slog.NewTextHandler(&s.log, nil))
	for _, change := range changes {
		change(&setup)
	}
	var err error
	s.Store, err = db.Open(context.Background(), database)
	must(t, err)
	s.stop = func() { must(t, s.Store.Close()) }
	t.Cleanup(func() {
		s.Stop()
		if t.Failed() {
			t.Log("server log:\n" + s.Log())
		}
	})
	s.SignIn, err = signin.Open(context.Background(), s.Store, setup.Config)
	must(t, err)
	s.Directory = s.SignIn.Directory
	s.ensureAdminPassword()
	must(t, s.SignIn.EnsureBatchUser(context.Background()))

	running, closeStore := httptest.NewServer(web.NewHandler(s.SignIn, setup.Web)), s.stop
	s.URL, s.stop = running.URL, func() {
		running.CloseClientConnections()
		running.Close()
		closeStore()
	}
	return s
}

var adminHash = sync.OnceValue(func() auth.PasswordHash { return auth.HashPassword(AdminPassword) })

// ensureAdminPassword writes what [signin.Service.EnsureAdminPassword] would,
// without computing the hash for each server.
func (s *Server) ensureAdminPassword() {
	s.t.Helper()
	if s.Model().UserByCode(access.AdminUser).HasPassword {
		return
	}
	hash := adminHash()
	_, err := s.Directory.Write(context.Background(), directory.System, directory.BootstrapOperation,
		false, func(tx *directory.Tx) error {
			return tx.SetPassword(tx.Model().UserByCode(access.AdminUser).ID, hash)
		})
	must(s.t, err)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Stop ends the server early, as before a restart.
func (s *Server) Stop() {
	s.stop()
	s.stop = func() {}
}

// Now is the server's clock: the real one until SetTime is called.
func (s *Server) Now() time.Time {
	if frozen := s.frozen.Load(); frozen != nil {
		return *frozen
	}
	return time.Now()
}

// SetTime stops the server's clock at a time.
func (s *Server) SetTime(now time.Time) { s.frozen.Store(&now) }

// Log returns all that the server has logged.
func (s *Server) Log() string { return s.log.String() }

// Model returns the current state.
func (s *Server) Model() *access.Model {
	s.t.Helper()
	view, err := s.Directory.View(context.Background(), directory.CLI)
	must(s.t, err)
	return view.Model()
}

// Write changes the directory with full rights, which sets up a large world faster than requests do.
func (s *Server) Write(change func(*directory.Tx) error) {
	s.t.Helper()
	_, err := s.Directory.Write(context.Background(), directory.CLI, "setup", false, change)
	must(s.t, err)
}

// Guest is a client without a token.
func (s *Server) Guest() *Client { return NewClient(s.t, s.URL, "") }

// Admin is As("admin").
func (s *Server) Admin() *Client { return s.As(access.AdminUser) }

// As is a client with a new API token of a user,
// which costs no password hash and does not expire when the clock is moved.
func (s *Server) As(code string) *Client {
	s.t.Helper()
	var token *signin.NewAPIToken
	s.Write(func(tx *directory.Tx) (err error) {
		user := tx.Model().UserByCode(code)
		if user == nil {
			return access.Errorf(access.NotFound, "there is no user %s", code)
		}
		token, err = signin.CreateAPIToken(tx, user.ID, "test", 0)
		return err
	})
	return NewClient(s.t, s.URL, token.Token)
}

// LogBuffer collects a server's output, and may be read while that is being written.
type LogBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *LogBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}

func (b *LogBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
