package history_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// expectLines compares the changes of a revision with lines such as "ROLE_GIVEN nils|sales".
func expectLines(s *apitest.Site, revision string, want ...string) {
	s.T.Helper()
	reply := s.Ask("admin", `{ it: history(filter: {revision: "`+revision+`"}) { nodes { phrase names summary } } }`)
	var got []string
	for i, phrase := range reply.Get("it.nodes.phrase").([]any) {
		got = append(got, fmt.Sprint(phrase, " ", strings.Join(apitest.TextsOf(reply.Get(fmt.Sprintf("it.nodes.%d.names", i))), "|")))
	}
	slices.Reverse(got)
	if diff := cmp.Diff(want, got); diff != "" {
		s.T.Errorf("%s\n%s", reply.Body, diff)
	}
}

func TestChangesTellTheirPhraseAndNames(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		steps := [][]string{
			{`createUser(input: {code: "type", name: "T", organizationId: "north", password: "long enough"})`, "CREATED type", "CHANGED type", "PASSWORD_SET type"},
			{`assignRole(userId: "type", roleId: "inkoper", expiresAt: "2031-01-01T00:00:00Z")`, "ROLE_GIVEN type|inkoper"},
			{`assignRole(userId: "type", roleId: "inkoper")`, "ROLE_GIVEN type|inkoper"},
			{`unassignRole(userId: "type", roleId: "inkoper")`, "ROLE_TAKEN type|inkoper"},
			{`addGroupMembers(groupId: "shop", userIds: ["type"], expiresAt: "2031-01-01T00:00:00Z")`, "MEMBER_ADDED type|shop"},
			{`removeGroupMembers(groupId: "shop", userIds: ["type"])`, "MEMBER_REMOVED type|shop"},
			{`saveUserGroupRoles(groupId: <group shop>, roleIds: ["hr"])`, "GROUP_ROLE_TAKEN shop|sales", "GROUP_ROLE_GIVEN shop|hr"},
			{`saveSubgroups(groupId: <group shop>, subgroupIds: ["finance"])`, "SUBGROUP_ADDED finance|shop"},
			{`saveSubgroups(groupId: <group shop>, subgroupIds: [])`, "SUBGROUP_REMOVED finance|shop"},
			{`saveGrantableRoles(roleId: <role hr>, roleIds: ["treasury"])`, "GRANTABLE_REMOVED hr|sales", "GRANTABLE_ADDED hr|treasury"},
			{`saveAclMatrix(roleId: <role hr>, rows: [{objectId: "orders", read: true, actions: ["approve"]}])`, "ENTRY_SET hr|orders"},
			{`saveAclMatrix(roleId: <role hr>, rows: [{objectId: "orders"}])`, "ENTRY_REMOVED hr|orders"},
			{`setUserOverride(userId: "type", row: {objectId: "wiki"})`, "OVERRIDE_SET type|wiki"},
			{`clearUserOverride(userId: "type", objectId: "wiki")`, "OVERRIDE_CLEARED type|wiki"},
			{`createApiToken(userId: "type", name: "laptop")`, "API_TOKEN_MADE type|laptop"},
			{`publishClasses(source: "shop, which had 3", classNames: ["a.B"])`, "CLASSES_PUBLISHED shop, which had 3"},
			{`updateUser(id: "type", input: {userTypeId: "ADMIN", defaultDataArea: "x"})`, "CHANGED type"},
		}
		var revisions []string
		for _, step := range steps {
			s.Does("admin", step[0])
			revisions = append(revisions, s.Revision())
			expectLines(s, s.Revision(), step[1:]...)
		}

		s.Does("admin", `updateRole(id: <role hr>, input: {code: "people"})`, `eraseUser(id: "type")`)
		label := s.Ask("admin", `{ history(first: 1) { nodes { phrase names } } }`).Expect("history.nodes.0.phrase", `"USER_ERASED"`).String("history.nodes.0.names.0")
		erased := strings.NewReplacer(" type|laptop", " "+label, " type", " "+label)
		for i, step := range steps {
			expectLines(s, revisions[i], strings.Split(erased.Replace(strings.Join(step[1:], "\n")), "\n")...)
		}
		s.Ask("admin", `{ history(filter: {search: "data area"}) { nodes { summary } } }`).
			Expect("history.nodes.summary", `["Changed default data area, user type of user `+label+`"]`)
	})
}

func TestAKeyWithThePhrasesOwnWordsIsNeverMisread(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		for user, afterDeletion := range map[string]string{
			"a to user b":              "<nil> ",
			"a until 2031: read":       "ROLE_GIVEN a until 2031: read|sales",
			"a, who joins group sales": "<nil> ",
		} {
			apitest.MakeUser(s.Client("admin"), user, apitest.Vars{"organizationId": "north"})
			s.Does("admin", fmt.Sprintf(`assignRole(userId: %q, roleId: "sales")`, user))
			revision := s.Revision()
			expectLines(s, revision, "ROLE_GIVEN "+user+"|sales")
			s.Does("admin", fmt.Sprintf(`deleteUser(id: %q)`, user))
			expectLines(s, revision, afterDeletion)
		}
	})
}

func TestRevisionsHaveAMainChangeAndRunEitherWay(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		const event, link = `revokeSessions(userId: "tess")`, `assignRole(userId: "tess", roleId: "sales") { __typename }`
		s.Ask("admin", "mutation @atomic { "+event+link+" }")
		s.Ask("admin", "mutation @atomic { "+event+"un"+link+` updateUser(id: "tess", input: {name: "T"}) { id } }`)
		s.Does("admin", event)

		const list = `{ it: revisions(filter: {entityId: "tess"}, %s) { pageInfo { endCursor } nodes { summary mainChange { phrase summary actor } } } }`
		before := s.Directory.Statements()
		newest := s.Ask("admin", fmt.Sprintf(list, "first: 3")).Expect("it.nodes.mainChange.phrase", `["SESSIONS_ENDED", "CHANGED", "ROLE_GIVEN"]`).
			Expect("it.nodes.1", `{"summary": "Changed name of user tess", "mainChange": {"phrase": "CHANGED", "summary": "Changed name of user tess", "actor": "admin"}}`)
		if statements := s.Directory.Statements() - before; statements != 1 {
			t.Errorf("%d statements for %s", statements, newest.Body)
		}
		cursor := s.Ask("admin", fmt.Sprintf(list, "oldestFirst: true, first: 2")).Expect("it.nodes.mainChange.phrase", `["CREATED", "ROLE_GIVEN"]`).String("it.pageInfo.endCursor")
		s.Ask("admin", fmt.Sprintf(list, `oldestFirst: true, after: "`+cursor+`"`)).Expect("it.nodes.mainChange.phrase", `["CHANGED", "SESSIONS_ENDED"]`)
		s.Ask("admin", `{ history(filter: {entityId: "tess"}, oldestFirst: true, first: 1) { nodes { phrase } } }`).
			Expect("history.nodes.phrase", `["CREATED"]`)
	})
}

func TestAMutationTellsTheRevisionToUndo(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		const fields = `{ none: revision a: assignRole(userId: "nils", roleId: "%s") { __typename } first: revision
			b: assignRole(userId: "robot", roleId: "%[1]s") { __typename } same: assignRole(userId: "nils", roleId: "%[1]s") { __typename } last: revision }`
		next := func(steps int) string { return fmt.Sprintf(`"%d"`, int(s.Model().Revision())+steps) }
		s.Ask("admin", "mutation @dryRun "+fmt.Sprintf(fields, "sales")).Expect("last", "null")
		s.Ask("admin", `mutation { assignRole(userId: "nils", roleId: "sales", dryRun: true) { __typename } revision }`).Expect("revision", "null")
		s.Ask("admin", "mutation "+fmt.Sprintf(fields, "hr")).Expect("none", "null").Expect("first", next(-1)).Expect("last", next(0))
		s.Ask("admin", "mutation @atomic "+fmt.Sprintf(fields, "hr")).Expect("last", "null")
		made := s.Ask("admin", "mutation @atomic "+fmt.Sprintf(fields, "sales")).Expect("first", next(0)).Expect("last", next(0))
		s.Does("admin", `revert(revision: "`+made.String("last")+`")`)
		s.Decides("nils cannot read orders", "robot cannot read orders")
	})
}
