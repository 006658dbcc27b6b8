package history_test

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func TestErasingLeavesNoPersonalData(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		other := apitest.NewSite(t, apitest.Start(t, s.Database))
		other.SetTime(s.Now())
		s.Load("user,name,first_name,last_name,email,description,contact_data_id,external_id,organization,roles,groups\n" +
			"zorvé,Zorv N,Zorv F,Zorv L,zorv@example.org,Zorv D,zorv-c,zorv-x,north,beheerder,shop\n")
		id := s.ID("user", "zorvé")
		s.Does("zorvé", `createApiToken(userId: "zorvé", name: "Zorv's laptop for user x")`, `updateUser(id: "zorvé", input: {code: "zorv (2)"})`, `createRole(input: {code: "made"})`)
		s.Does("admin", `bindIdentity(userId: "zorv (2)", subject: "zorv@example.org")`, `unbindIdentity(userId: "zorv (2)")`, `issueUpdateToken(userId: "zorv (2)")`,
			`setUserOverride(userId: "zorv (2)", row: {objectId: "wiki", read: true})`, `updateUser(id: "zorv (2)", input: {organizationId: "south", password: "long enough"})`)
		then := fmt.Sprintf(`{ asOf(revision: %s) { explain(user: %q, permission: "read", object: "orders") { allowed message } } }`, s.Revision(), id)
		s.Does("admin", `setDesktopDarkTheme { id }`)
		other.Ask("admin", then).Expect("asOf.explain.message", `"zorv (2) has read on orders through the role beheerder."`)

		s.Ask("sam", `mutation @atomic { updateUser(id: "zorv (2)", input: {name: "Zorv last"}) { id } eraseUser(id: "zorv (2)") }`)
		erasure := s.Revision()

		traces := apitest.DumpTables(t, apitest.OpenTables(t, s.Database))
		if s.Store.Engine() == db.SQLite {
			for _, path := range []string{s.Database, s.Database + "-wal"} {
				// Another process reads it, since closing the file here would drop this one's locks.
				content, err := exec.CommandContext(t.Context(), "cat", path).Output()
				if err != nil {
					t.Fatal(err)
				}
				traces = append(traces, string(content))
			}
		}
		for _, trace := range append(traces, other.Ask("admin", then).Expect("asOf.explain.allowed", `true`).Body) {
			if at := strings.Index(strings.ToLower(strings.ToValidUTF8(trace, "?")), "zorv"); at >= 0 {
				t.Errorf("a trace is left: %.200q", strings.ToValidUTF8(trace, "?")[max(0, at-80):])
			}
		}
		label := s.Ask("nora", `{ history(filter: {entityId: "made"}) { nodes { actor } } }`).String("history.nodes.0.actor")
		s.Ask("nora", `{ history(filter: {search: "added `+label+`"}) { nodes { summary } } }`).Expect("history.nodes.summary", `["Added user `+label+` to group shop"]`)
		s.Ask("nora", `{ history(filter: {search: "Erased personal"}) { totalCount } }`).Expect("history.totalCount", `0`)
		s.Cannot("admin", access.BadUserInput, revert(erasure), "erased a user")
		apitest.ExpectOneState(t, s.Server, other.Server)
	}, func(setup *apitest.Setup) {
		setup.Web.SingleSignOn = &signin.SingleSignOn{Provider: auth.NewProvider(auth.ProviderConfig{Issuer: "https://id.invalid"}, time.Now)}
	})
}

func TestErasingSparesWhoeverElseHadTheCode(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		var ids, deletions []string
		for i := range 3 {
			ids = append(ids, s.Does("admin", `createUser(input: {code: "role", name: "R", organizationId: "north", roleIds: ["beheerder"]}) { id }`).String("it.id"))
			s.As("role").Create("Role", apitest.Vars{"code": fmt.Sprint("r", i)})
			deletions = append(deletions, change(s, "admin", `deleteUser(id: "role")`))
		}
		s.Cannot("nora", access.BadUserInput, `eraseUser(id: "role")`, "ambiguous: 3 users")
		s.Cannot("sam", access.NotFound, `eraseUser(id: "role")`)
		s.Cannot("sam", access.NotFound, `eraseUser(id: "`+ids[1]+`")`)

		erasure := change(s, "nora", `eraseUser(id: "`+ids[1]+`")`)
		reply := s.Ask("nora", `{ made: history(filter: {search: "created role r"}, first: 6) { nodes { actor } }
			given: history(filter: {entityId: "`+ids[1]+`", search: "gave"}) { nodes { summary } } }`)
		label := regexp.MustCompile(`erased-\w+`).FindString(reply.Body)
		reply.Expect("made.nodes.actor", `["role", "admin", "`+label+`", "role", "admin", "admin"]`).
			Expect("given.nodes.summary", `["Gave role beheerder to user `+label+`, who joins group beheerder"]`)
		if again := change(s, "nora", `eraseUser(id: "`+ids[1]+`")`); again != erasure {
			t.Error("erasing again made a revision")
		}
		s.Cannot("admin", access.Conflict, revert(deletions[1]), "revision "+erasure)

		deleted := change(s, "nora", `deleteUser(id: "nils")`)
		s.Refuses("nora", access.Conflict, `mutation @atomic { eraseUser(id: "nils") `+revert(deleted)+` }`)
		s.Does("nora", `eraseUser(id: "nils")`)
		s.Ask("nora", `{ history(filter: {search: "nils"}) { totalCount } }`).Expect("history.totalCount", `0`)
	})
}

func TestErasingNeedsTheRightToDeleteAndMore(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.MayNot("hanna", `eraseUser(id: "nora")`, "while you do not")
		s.Cannot("admin", access.LastAdmin, `eraseUser(id: "nora")`)
		s.Cannot("admin", access.BadUserInput, `eraseUser(id: "guest")`, "built in")
		s.Does("admin", `setUserOverride(userId: "hanna", row: {objectId: "sUserPage", read: true, delete: true})`)
		s.MayNot("hanna", `eraseUser(id: "nils")`, "administer on sUserPage")

		s.Does("nora", `assignRole(userId: "nils", roleId: "beheerder")`, `eraseUser(id: "nora")`)
		s.Ask("nils", `{ history(filter: {actor: "nora"}) { totalCount } }`).Expect("history.totalCount", `0`)
	})
}
