package testdb

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

// A Template is a database that is prepared once for each engine, so that tests need only copy it.
type Template struct {
	sqlite   func() (content []byte, err error)
	postgres func() (name string, err error)
}

// NewTemplate calls prepare with an empty database when a test first asks for its engine.
// It must leave no connection open.
func NewTemplate(prepare func(database string) error) *Template {
	return &Template{
		sqlite:   sync.OnceValues(func() ([]byte, error) { return prepareSQLite(prepare) }),
		postgres: sync.OnceValues(func() (string, error) { return preparePostgres(prepare) }),
	}
}

// Each is like the function [Each], with copies of the template.
func (template *Template) Each(t *testing.T, test func(t *testing.T, database string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, template.SQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, template.Postgres(t)) })
}

// SQLite returns the path of a copy that is removed after the test.
func (template *Template) SQLite(t testing.TB) string {
	t.Helper()
	content, err := template.sqlite()
	if err != nil {
		t.Fatalf("prepare the template: %v", err)
	}
	folder, err := os.MkdirTemp(memoryFolder(), "rolegraph-sqlite-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := os.RemoveAll(folder); err != nil {
			t.Error(err)
		}
	})
	path := filepath.Join(folder, sqliteFile)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Postgres returns the URL of a copy that is dropped after the test.
func (template *Template) Postgres(t testing.TB) string {
	t.Helper()
	shared := requireServer(t)
	name, err := template.postgres()
	if err != nil {
		t.Fatalf("prepare the template: %v", err)
	}
	return shared.copyFor(t, name)
}

func prepareSQLite(prepare func(database string) error) (content []byte, err error) {
	folder, err := os.MkdirTemp(memoryFolder(), "rolegraph-sqlite-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	path := filepath.Join(folder, sqliteFile)
	if err := prepare(path); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func preparePostgres(prepare func(database string) error) (name string, err error) {
	shared, err := sharedServer()
	if err != nil {
		return "", err
	}
	name = newDatabaseName()
	database, err := shared.create(name, emptyTemplate)
	if err != nil {
		return "", err
	}
	atExit(func() error { return shared.drop(name) })
	return name, prepare(database)
}
