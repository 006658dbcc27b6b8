package acceptance_test

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/lib/pq"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/testdb"
)

const resourcesPage = "../../docs/resources.md"

func TestTheResourcesPageRuns(t *testing.T) {
	apitest.Each(t, func(_ *testing.T, s *apitest.Server) { s.RunPage(resourcesPage) })
}

func TestTheResourcesPageFiltersAnApplicationsSQL(t *testing.T) {
	t.Parallel()
	application := apitest.OpenTables(t, testdb.Postgres(t))
	application.MustExec(`CREATE TABLE documents (tenant TEXT, id TEXT, project_id TEXT, title TEXT);
		INSERT INTO documents VALUES ('acme', 'd1', 'p1', 'Plan'), ('acme', 'd2', 'p2', 'Scales'), ('acme', 'd3', 'p2', 'Bonuses'),
			('other', 'd2', 'p1', 'Of another tenant')`)
	page, err := os.ReadFile(resourcesPage)
	noError(t, err)
	statement := string(regexp.MustCompile("(?s)```sql\n(.*?)```").FindSubmatch(page)[1])

	s := apitest.NewSite(t, apitest.Start(t, testdb.SQLite(t)))
	s.RunPage(resourcesPage)
	expect := func(user, permission string, want ...string) {
		t.Helper()
		filter := s.Ask(user, `{ it: resourceFilter(object: "Document", permission: "`+permission+`") { all roots { object key } } }`)
		roots, keys := map[string][]string{}, apitest.TextsOf(filter.Get("it.roots.key"))
		for i, object := range apitest.TextsOf(filter.Get("it.roots.object")) {
			roots[object] = append(roots[object], keys[i])
		}
		var got []string
		noError(t, application.Select(&got, statement, "acme", filter.Get("it.all"), pq.Array(roots["Project"]), pq.Array(roots["Document"])))
		if !slices.Equal(got, want) {
			t.Errorf("%s may %s %v, want %v", user, permission, got, want)
		}
	}
	expect("ben", "write", "d3", "d1", "d2")
	expect("cleo", "read", "d1", "d2")
	expect("cleo", "write")
	expect("ada", "read", "d2")
	s.Does("admin", `assignRole(userId: "ada", roleId: "viewer")`)
	expect("ada", "read", "d3", "d1", "d2")
}
