package history_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func day(days int) string {
	return strconv.Quote(time.Date(2030, 1, 1+days, 0, 0, 0, 0, time.UTC).Format(time.RFC3339))
}

func goToDay(s *apitest.Site, days int) { s.SetTime(time.Date(2030, 1, 1+days, 0, 0, 0, 0, time.UTC)) }

func TestThePastHasItsOwnExpiriesNamesAndScope(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", `addGroupMembers(groupId: "finance", userIds: ["nils"], expiresAt: `+day(2)+`)`)
		goToDay(s, 4)
		s.Does("admin", `updateUser(id: "nils", input: {code: "niels"})`, `updateUser(id: "tess", input: {organizationId: "south"})`, `deleteRole(id: <role treasury>)`)

		const who = `whoCan(permission: "write", object: "vault") { nodes { code explanation { paths { groups role expiresAt } } } }`
		s.Ask("nora", `{ asOf(time: `+day(1)+`) { time `+who+` access(user: "nils") { enabled roles permissions { objectType object allowed } } } }`).
			Expect("asOf.time", day(1)).Expect("asOf.whoCan.nodes.code", `["nils", "tess"]`).
			Expect("asOf.whoCan.nodes.0.explanation.paths", `[{"groups": ["finance"], "role": "treasury", "expiresAt": `+day(2)+`}]`).
			Expect("asOf.access", `{"enabled": true, "roles": ["treasury"], "permissions": [{"objectType": "Page", "object": "vault", "allowed": ["read", "write"]}]}`)
		s.Ask("nora", `{ asOf(time: `+day(2)+`) { `+who+` } }`).Expect("asOf.whoCan.nodes.code", `["tess"]`)
		s.Ask("sam", `{ asOf(time: `+day(1)+`) { `+who+` access(user: "tess") { roles } } }`).Expect("asOf.whoCan.nodes", `[]`).Expect("asOf.access", `null`)
		s.Ask("admin", `{ asOf(time: `+day(1)+`) { whoCan(permission: "read", object: "orders", organizationId: "south") { nodes { code } } } }`).Expect("asOf.whoCan.nodes.code", `["sam"]`)
		s.Ask("admin", `{ asOf(time: "2001-01-01T00:00:00Z") { revision `+who+` can(user: "admin", permission: "read", object: "sUserPage") } }`).
			Expect("asOf", `{"revision": "0", "whoCan": {"nodes": []}, "can": false}`)

		changes := func(arguments string) *apitest.Reply {
			return s.Ask("nora", `{ it: accessChanges(`+arguments+`) { changes { nodes { user lost } } } }`)
		}
		changes(`from: `+day(1)+`, to: `+day(3)).Expect("it.changes.nodes", `[{"user": "nils", "lost": ["read", "write"]}]`)
		changes(`from: `+day(1)).Expect("it.changes.nodes.user", `["niels", "tess"]`)
		changes(`from: `+day(1)+`, user: "nils", object: "VAULT", objectType: "Page"`).Expect("it.changes.nodes.user", `["niels"]`)
		changes(`from: `+day(1)+`, object: "orders"`).Expect("it.changes.nodes", `[]`)
		changes(`from: "2001-01-01T00:00:00Z", user: "sam"`).Expect("it.changes.nodes", `[]`)
	})
}

func TestARestoredRecordIsNoDifferenceAndANamesakeIs(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", `setUserOverride(userId: "tess", row: {objectId: "orders", actions: ["approve"]})`)
		goToDay(s, 1)
		for _, field := range []string{`deleteUser(id: "tess")`, `deleteAclObject(id: "orders")`} {
			s.Does("admin", revert(change(s, "admin", field)))
		}
		s.Ask("nora", `{ accessChanges(from: `+day(0)+`) { usersAffected } }`).Expect("accessChanges.usersAffected", `0`)

		s.Does("admin", `deleteUser(id: "tess")`, `createUser(input: {code: "tess", name: "Another", organizationId: "north", roleIds: ["sales", "treasury"]})`)
		var seen []string
		for after := ""; len(seen) < 9; {
			page := s.Ask("nora", `{ accessChanges(from: `+day(0)+`) { changes(first: 1, after: "`+after+`") { nodes { object gained } pageInfo { endCursor } } } }`)
			if page.Get("accessChanges.changes.pageInfo.endCursor") == nil {
				break
			}
			after, seen = page.String("accessChanges.changes.pageInfo.endCursor"), append(seen, fmt.Sprint(page.Get("accessChanges.changes.nodes.0")))
		}
		if got := strings.Join(seen, " "); got != "map[gained:[] object:orders] map[gained:[] object:vault] map[gained:[read] object:orders] map[gained:[read write] object:vault]" {
			t.Error(got)
		}
	})
}

func TestBadQuestionsAboutThePastSayWhy(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		for field, reason := range map[string]string{
			`asOf(time: ` + day(1) + `)`: "in the future", `asOf`: "exactly one", `asOf(time: ` + day(0) + `, revision: 1)`: "exactly one",
			`accessChanges(from: ` + day(1) + `)`: "in the future", `accessChanges(from: ` + day(0) + `, to: ` + day(1) + `)`: "in the future",
			`accessChanges(from: ` + day(0) + `, to: ` + day(-1) + `)`: "before from", `accessChanges(from: ` + day(0) + `, user: "")`: "cannot be empty",
		} {
			s.Refuses("nora", access.BadUserInput, "{ "+field+" { __typename } }", reason)
		}
		s.Refuses("nora", access.NotFound, `{ asOf(revision: 99) { time } }`, "no revision 99")
		s.Refuses("nora", access.NotFound, `{ asOf(revision: 0) { time } }`, "no revision 0")
		s.Does("admin", `setUserOverride(userId: "nora", row: {objectId: "sHistoryPage"})`)
		s.Refuses("nora", access.Forbidden, `{ asOf(time: `+day(-1)+`) { time } }`, "read on sHistoryPage")
		s.Refuses("nora", access.Forbidden, `{ accessChanges(from: `+day(-1)+`) { lost } }`, "read on sHistoryPage")
	})
}

func TestTimeNeverRunsBackwards(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.Client("admin")
		for i, days := range []int{5, 2, 6} {
			goToDay(s, days)
			s.Does("admin", fmt.Sprintf(`createRole(input: {code: "r%d"})`, i))
		}
		s.Ask("admin", `{ revisions(first: 3) { nodes { at } } }`).Expect("revisions.nodes.at", "["+day(6)+","+day(5)+","+day(5)+"]")

		// An answer about the present instant must not outlive the next change.
		for i := range 2 {
			revision := change(s, "admin", fmt.Sprintf(`deleteRole(id: "r%d")`, i))
			s.Ask("admin", `{ asOf(time: `+day(6)+`) { revision } }`).Expect("asOf.revision", strconv.Quote(revision))
		}
	})
}

func TestTheHistoryIsListedByRevisionAndSearched(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,organization,roles\nRenée_100%,north,sales\nrenee_1000,south,\n")
		s.Ask("nora", `{ revisions(filter: {search: "RENEE"}) { totalCount nodes { changeCount summary changes { totalCount } } } }`).Expect("revisions.totalCount", `1`).
			Expect("revisions.nodes", `[{"changeCount": 2, "summary": "Created user Renée_100%, who joins group north", "changes": {"totalCount": 2}}]`)
		for search, count := range map[string]string{"renée created": "2", "100%": "2", "e_1": "3", "r_n": "0"} {
			s.Ask("admin", `{ history(filter: {search: "`+search+`"}) { totalCount } }`).Expect("history.totalCount", count)
		}
		s.Refuses("admin", access.BadUserInput, `{ revisions(filter: {search: "\u0000"}) { totalCount } }`)
		s.Refuses("admin", access.BadUserInput, `{ revisions(after: "x") { totalCount } }`)

		var paged []string
		for after, more := "", true; more; {
			page := s.Ask("admin", `{ revisions(first: 2, after: "`+after+`") { nodes { revision } pageInfo { endCursor hasNextPage } } }`)
			paged = append(paged, apitest.TextsOf(page.Get("revisions.nodes.revision"))...)
			after, more = page.String("revisions.pageInfo.endCursor"), page.Get("revisions.pageInfo.hasNextPage").(bool)
		}
		if fmt.Sprint(len(paged)) != s.Revision() || paged[0] != s.Revision() || paged[len(paged)-1] != "1" {
			t.Error(paged)
		}
	})
}
