package history_test

import (
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestSharesAreInTheHistoryAndThePast(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.LoadProjects()
		s.Does("nils", apitest.PutResources("Project p", "Document d in Project p"))
		s.Does("nils", apitest.Share("Project p", "viewer", "tess", `groupIds: ["shop"], expiresAt: "2031-01-01T00:00:00Z"`))
		shared := s.Revision()
		s.Ask("nora", `{ history(filter: {revision: `+shared+`}, oldestFirst: true) { nodes { entityType phrase names summary } } }`).
			Expect("history.nodes.0", `{"entityType": "UserShare", "phrase": "SHARED_WITH_USER", "names": ["tess", "Project p", "viewer"],
				"summary": "Gave user tess the role viewer on Project p until 2031-01-01T00:00:00Z"}`).
			Expect("history.nodes.1.phrase", `"SHARED_WITH_GROUP"`)
		s.Ask("sam", `{ history(filter: {revision: `+shared+`}) { totalCount } }`).Expect("history.totalCount", `0`)
		// The history's page gives no right on a resource.
		s.Cannot("nora", access.NotFound, `revert(revision: `+shared+`)`)

		s.Does("nils", `deleteResource(ref: `+apitest.ResourceRef("Project p")+`)`)
		s.Ask("nora", `{ asOf(revision: `+shared+`) { explain(user: "tess", permission: "read", object: "Document", resource: "d") { reason paths { sharedOn { object key } } }
			whoCan(permission: "read", object: "Document", resource: "d") { nodes { code } } } }`).
			Expect("asOf.explain", `{"reason": "SHARE_GRANT", "paths": [{"sharedOn": {"object": "Project", "key": "p"}}]}`).
			Expect("asOf.whoCan.nodes.code", `["nils", "tess"]`)

		s.Does("admin", `eraseUser(id: "tess")`)
		if rest := strings.Join(apitest.DumpTables(t, apitest.OpenTables(t, s.Database)), "\n"); strings.Contains(rest, "user tess") {
			t.Error("a share's summary still names the erased user")
		}
	})
}

func TestRevertingAResourceNamesTheChangeInTheWay(t *testing.T) {
	apitest.EachSite(t, func(_ *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.LoadProjects()
		put := func(resources ...string) string { return apitest.PutResources(resources...) }
		remove := func(name string) string { return `deleteResource(ref: ` + apitest.ResourceRef(name) + `)` }
		s.Does("admin", put("Project a", "Project b in Project a", "Project c", "Project gone", "Project x in Project gone", "Project y"))
		for _, c := range [][2]string{
			{put("Project new"), put("Document child in Project new")},
			{put("Project shared"), apitest.Share("Project shared", "viewer", "supervisor")},
			{remove("Project c"), put("Project c")},
			{put("Project x in Project a"), remove("Project gone")},
			{put("Project b in nothing"), put("Project a in Project b")},
			{apitest.Share("Project y", "viewer", "supervisor"), apitest.Share("Project y", "viewer", "supervisor", `expiresAt: "2031-01-01T00:00:00Z"`)},
			{`updateAclObject(id: "vault", input: {hasResources: true})`, put("vault 1")},
		} {
			s.Does("admin", c[0])
			first := s.Revision()
			s.Does("admin", c[1])
			second := s.Revision()
			s.Cannot("admin", access.Conflict, `revert(revision: `+first+`)`, "revision "+second)
			s.Does("admin", `revert(revision: `+second+`)`, `revert(revision: `+first+`)`)
		}
	})
}
