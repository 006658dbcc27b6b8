package history_test

import (
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// change makes mutations one by one, and returns the last revision.
func change(s *apitest.Site, actor string, fields ...string) string {
	s.T.Helper()
	s.Does(actor, fields...)
	return s.Revision()
}

func revert(revision string) string { return `revert(revision: "` + revision + `")` }
