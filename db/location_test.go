package db

import (
	"os"
	"testing"
)

func TestWhatIsNoPathMakesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for words, values := range map[string][]string{
		"a file path or a postgres:// URL": {"", " \n", ":memory:"},
		"by its path alone":                {"sqlite:app.db", "sqlite:///app.db", "SQLite3:app.db", "file:app.db?mode=rwc", "jdbc:sqlite:app.db", "app.db?_pragma=x"},
		"on one line":                      {"$DATABASE_URL", "${DB}", "%DB%", "{{ db }}", `"app.db"`, `'postgres://u:hunter2@db/x'`, "a.db\nb.db", "--demo"},
		"postgres://USER": {
			"jdbc:postgresql://db/x?password=hunter2", "jdbc:postgresql:x", "postgresql+asyncpg://u:hunter2@db/x", "postgres:/db/x", "postgres:x.db",
			"mysql://u:hunter2@db/x", "DATABASE_URL=postgres://u:hunter2@db/x", "psql postgres://db/x", "pgsql:host=db;dbname=x",
			"Host=db;Database=x;Password=hunter2", "Data Source=app.db", "HOST=db DBNAME=x", "db.example.org:5432", "u:hunter2@db/x", "[::1]:5432/x",
		},
	} {
		for _, value := range values {
			if EngineOf(value) != SQLite {
				t.Fatalf("%q would connect", value)
			}
			_, err := Open(t.Context(), value)
			expectRefusal(t, value, err, words)
		}
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("these files were made: %v", left)
	}
}

func TestFilesWithOddNamesOpen(t *testing.T) {
	t.Chdir(t.TempDir())
	for value, file := range map[string]string{
		" pasted.db\r\n": "pasted.db", "\ufeffmarked.db": "marked.db", "env=prod.db": "env=prod.db", "at 10:30.db": "at 10:30.db", "./file:new": "file:new",
	} {
		mustOpen(t, value)
		if !isFile(file) {
			t.Errorf("%q did not make %q", value, file)
		}
	}
	for name, warnings := range map[string]int{"host=db dbname=x": 1, "sqlite:old.db": 0, "old.db\n": 0, "$DATABASE_URL": 0} {
		must(t, os.WriteFile(name, nil, 0o600))
		if EngineOf(name) != SQLite {
			t.Fatalf("%q would connect", name)
		}
		store := mustOpen(t, name)
		info, err := os.Stat(name)
		must(t, err)
		if info.Size() == 0 || len(store.Warnings()) != warnings {
			t.Errorf("%q has %d bytes, and the warnings %q", name, info.Size(), store.Warnings())
		}
	}
}
