package acceptance_test

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func contentOf(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func releaseFolders(t *testing.T) []string {
	t.Helper()
	folders, _ := filepath.Glob("../../testdata/releases/[0-9]*")
	if len(folders) == 0 {
		t.Fatal("no release is recorded")
	}
	return folders
}

func TestReleasedMigrationsAreNeverEdited(t *testing.T) {
	for _, release := range releaseFolders(t) {
		for line := range strings.Lines(string(contentOf(t, release, "migrations.sha256"))) {
			want, path, _ := strings.Cut(strings.TrimSpace(line), "  ")
			if got := fmt.Sprintf("%x", sha256.Sum256(contentOf(t, "../..", path))); got != want {
				t.Errorf("%s has changed since %s; add a migration instead", path, release)
			}
		}
	}
}

func loadRelease(t *testing.T, release, database string) (err error) {
	if db.EngineOf(database) == db.Postgres {
		_, err = apitest.OpenTables(t, database).ExecContext(t.Context(), string(contentOf(t, release, "postgres.sql")))
		return err
	}
	unpacking, err := gzip.NewReader(bytes.NewReader(contentOf(t, release, "sqlite.db.gz")))
	if err != nil {
		return err
	}
	file, err := io.ReadAll(unpacking)
	return errors.Join(err, os.WriteFile(database, file, 0o600))
}

func TestTheDatabasesOfEveryReleaseOpenWhole(t *testing.T) {
	t.Parallel()
	for _, release := range releaseFolders(t) {
		testdb.Each(t, func(t *testing.T, database string) {
			var recorded struct {
				At       time.Time
				APIToken string
				Reply    struct {
					Data struct {
						Login struct{ AccessToken, RefreshToken string }
					}
				}
			}
			var answer struct{ Data map[string]json.RawMessage }
			if err := errors.Join(loadRelease(t, release, database),
				json.Unmarshal(contentOf(t, release, "session.json"), &recorded), json.Unmarshal(contentOf(t, release, "answer.json"), &answer)); err != nil {
				t.Fatal(err)
			}
			s := apitest.Start(t, database)
			s.SetTime(recorded.At)
			admin := apitest.NewClient(t, s.URL, recorded.APIToken)
			reply := admin.Do(string(contentOf(t, release, "query.graphql")))
			for field := range reply.Data.(map[string]any) {
				reply.Expect(field, string(answer.Data[field]))
			}

			session := recorded.Reply.Data.Login
			apitest.NewClient(t, s.URL, session.AccessToken).Do(apitest.WhoAmI)
			s.Guest().Do(apitest.RefreshWith(session.RefreshToken))
			s.Guest().Login("admin", apitest.AdminPassword)
			admin.Do(`mutation($t: ID!) { aclImportObjects(objectTypeId: $t) { objects { code } } }`, apitest.Vars{"t": s.Model().ObjectTypeByName("Page").ID}).
				Expect("aclImportObjects.objects.code", `["RecordedPage"]`)
			apitest.ExpectOneState(t, s)
		})
	}
}

func TestADatabaseFromALaterReleaseIsRefused(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		if _, err := apitest.OpenTables(t, s.Database).ExecContext(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, TRUE)`); err != nil {
			t.Fatal(err)
		}
		if _, err := db.Open(t.Context(), s.Database); !errors.Is(err, db.ErrNewerSchema) || !strings.Contains(err.Error(), "version 9999") {
			t.Errorf("got %v", err)
		}
	})
}
