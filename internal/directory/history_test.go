package directory_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestHistory(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		admin := s.Admin()
		user, role := apitest.MakeUser(admin, "ada", apitest.Vars{"password": apitest.Password}), apitest.MakeRole(admin, "clerk")
		day := time.Date(2999, 1, 1, 0, 0, 0, 0, time.UTC)
		for _, step := range []string{
			`assignRole(userId: %[1]q, roleId: %[2]q, expiresAt: "3000-01-01T00:00:00Z") { user { id } }`,
			`updateUser(id: %[1]q, input: {code: "lovelace", email: "al@example.org"}) { id } # %[2]s`,
			`unassignRole(userId: %[1]q, roleId: %[2]q) { user { id } }`,
			`deleteUser(id: %[1]q) { id } # %[2]s`,
		} {
			day = day.AddDate(0, 0, 1)
			s.SetTime(day)
			admin.Do("mutation { " + fmt.Sprintf(step, user, role) + "\n}")
		}

		const list = `query($f: ChangeFilter, $after: String) { history(filter: $f, first: 4, after: $after) {
			totalCount pageInfo { hasNextPage endCursor } nodes { revision at actor operation entityType entityId summary before after } } }`
		page := admin.Do(list, apitest.Vars{"f": apitest.Vars{"entityId": user}}).
			Expect("history.nodes.summary", `["Deleted user lovelace", "Took role clerk from user lovelace", "Changed code, email of user lovelace",
				"Gave role clerk to user ada until 3000-01-01T00:00:00Z"]`).
			Expect("history.nodes.operation", `["deleteUser", "unassignRole", "updateUser", "assignRole"]`).
			Expect("history.nodes.1.actor", `"admin"`).Expect("history.nodes.1.at", `"2999-01-04T00:00:00Z"`).
			Expect("history.nodes.1.before", fmt.Sprintf(`{"userId": %q, "roleId": %q, "expiresAt": "3000-01-01T00:00:00Z"}`, user, role)).
			Expect("history.nodes.1.after", `null`).
			Expect("history.nodes.2.before.code", `"ada"`).Expect("history.nodes.2.after.email", `"al@example.org"`).
			Expect("history.totalCount", `7`)
		rest := admin.Do(list, apitest.Vars{"f": apitest.Vars{"entityId": user}, "after": page.Get("history.pageInfo.endCursor")}).
			Expect("history.nodes.entityType", `["Password", "User", "User"]`).Expect("history.pageInfo.hasNextPage", `false`)
		if strings.Contains(rest.Body, apitest.Password) || strings.Contains(rest.Body, "argon2") {
			t.Errorf("a secret is in the history: %s", rest.Body)
		}

		for want, filter := range map[string]apitest.Vars{
			`["unassignRole", "assignRole", "createRole"]`: {"entityId": role},
			`["unassignRole", "updateUser"]`:               {"from": "2999-01-03T00:00:00Z", "to": "2999-01-05T00:00:00Z"},
			`["updateUser"]`:                               {"revision": page.Get("history.nodes.2.revision")},
			`["setup"]`:                                    {"actor": "CLI"},
			`[]`:                                           {"actor": "nobody"},
		} {
			admin.Do(list, apitest.Vars{"f": filter}).Expect("history.nodes.operation", want)
		}
	})
}
