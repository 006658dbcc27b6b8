package testdb

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/lib/pq"
)

// A server is a PostgreSQL on which tests create databases.
type server struct {
	url url.URL
	// pool stays open, since a new session costs PostgreSQL about as much as a new database.
	pool *sql.DB
	// createOptions end each CREATE DATABASE.
	createOptions string
}

func openServer(address string) (*server, error) {
	parsed, err := url.Parse(address)
	if err != nil || (parsed.Scheme != "postgres" && parsed.Scheme != "postgresql") {
		return nil, errors.New(serverVariable + " must be a postgres:// URL")
	}
	connector, err := pq.NewConnector(address)
	if err != nil {
		return nil, err
	}
	return &server{url: *parsed, pool: sql.OpenDB(connector)}, nil
}

func (s *server) execute(statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), stepTimeout)
	defer cancel()
	_, err := s.pool.ExecContext(ctx, statement)
	return err
}

func requireServer(t testing.TB) *server {
	t.Helper()
	shared, err := sharedServer()
	if errors.Is(err, errNotInstalled) {
		unavailable(t, "PostgreSQL is not installed and "+serverVariable+" is not set")
	}
	if err != nil {
		t.Fatal(err)
	}
	return shared
}

// sharedServer holds the databases of all tests in this binary that start no cluster of their own.
var sharedServer = sync.OnceValues(func() (*server, error) {
	if named := os.Getenv(serverVariable); named != "" {
		return openServer(named)
	}
	// Creating and dropping a database each scan all buffers.
	cluster, err := NewCluster(Options{Settings: map[string]string{"shared_buffers": "32MB"}})
	if err != nil {
		return nil, err
	}
	atExit(cluster.Remove)
	shared, err := openServer(cluster.URL())
	if err != nil {
		return nil, err
	}
	// Without fsync, copying the files is the faster way. Before version 15 it is the only one, and has no name.
	if cluster.majorVersion() >= 15 {
		shared.createOptions = " STRATEGY FILE_COPY"
	}
	return shared, nil
})

// copyFor returns the URL of a copy of the template that is dropped after the test.
func (s *server) copyFor(t testing.TB, template string) string {
	t.Helper()
	name := newDatabaseName()
	database, err := s.create(name, template)
	if err != nil {
		t.Fatalf("create a test database: %v", err)
	}
	t.Cleanup(func() {
		if err := s.drop(name); err != nil {
			t.Errorf("drop the test database: %v", err)
		}
	})
	return database
}

func newDatabaseName() string { return "rolegraph_test_" + strings.ToLower(rand.Text()) }

func (s *server) create(name, template string) (string, error) {
	if err := s.execute("CREATE DATABASE " + pq.QuoteIdentifier(name) + " TEMPLATE " +
		pq.QuoteIdentifier(template) + s.createOptions); err != nil {
		return "", err
	}
	address := s.url
	query := address.Query()
	query.Del("dbname") // It would win over the path.
	address.Path, address.RawQuery = "/"+name, query.Encode()
	return address.String(), nil
}

func (s *server) drop(name string) error {
	return s.execute("DROP DATABASE " + pq.QuoteIdentifier(name) + " WITH (FORCE)")
}
