package graph_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestWhoCanIsSearchedOnlyByWhatTheCallerMayRead(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,name,roles\nnora,Zoë Berg,beheerder\nsam,Aaron Berg,beheerder\nnils,Rita,sales\nrobot,Robot,global_checker\n")
		past := s.Revision()
		whoCan := func(arguments string) string {
			return `{ it: whoCan(permission: "read", object: "orders", ` + arguments + `) { nodes { code } } }`
		}
		s.Ask("admin", whoCan(`search: "berg", orderBy: NAME`)).Expect("it.nodes.code", `["sam", "nora"]`)
		s.Refuses("robot", access.Forbidden, whoCan(`search: "berg"`), "sUserPage")
		s.Refuses("robot", access.Forbidden, `{ privilegedUsers(orderBy: NAME) { totalCount } }`, "sUserPage")

		s.Does("admin", `assignRole(userId: "nora", roleId: "global_checker")`)
		s.Ask("nora", whoCan(`search: "berg"`)).Expect("it.nodes.code", `["nora"]`)
		s.Ask("nora", whoCan(`search: "SAM"`)).Expect("it.nodes.code", `["sam"]`)
		s.Ask("nora", whoCan(`orderBy: NAME`)).Expect("it.nodes.code", `["nils", "sam", "supervisor", "nora"]`)

		s.Does("admin", `updateUser(id: "nils", input: {code: "rita"})`)
		for search, want := range map[string]string{"NIL": `["nils"]`, "rita": `[]`} {
			s.Ask("admin", `{ asOf(revision: "`+past+`") `+whoCan(`search: "`+search+`"`)+` }`).Expect("asOf.it.nodes.code", want)
		}
	})
}

func TestObjectsAndEntriesAreNarrowedAndOrdered(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("object\np10\np9\n", "role,shared\nr10,true\nr9,true\n", "role,object,read\nr10,orders,x\nr9,orders,x\n")
		s.Ask("admin", `{ aclObjectType(name: "Page") { all: objects(builtIn: null) { totalCount } builtIn: objects(builtIn: true) { totalCount }
			own: objects(builtIn: false, orderBy: NAME) { nodes { code } } } aclObject(code: "orders") {
			byName: entries(orderBy: NAME) { nodes { role { code } } } newest: entries(orderBy: NEWEST, first: 1) { nodes { role { code } } }
			found: entries(search: "SAL") { totalCount nodes { role { code } } } } }`).
			Expect("aclObjectType.all.totalCount", "14").Expect("aclObjectType.builtIn.totalCount", "9").
			Expect("aclObjectType.own.nodes.code", `["orders", "p9", "p10", "vault", "wiki"]`).
			Expect("aclObject.byName.nodes.role.code", `["beheerder", "r9", "r10", "sales"]`).Expect("aclObject.newest.nodes.role.code", `["r9"]`).
			Expect("aclObject.found", `{"totalCount": 1, "nodes": [{"role": {"code": "sales"}}]}`)
	})
}

func TestWhatIsGivableIsWhatAMatrixLetsOneEdit(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		for _, actor := range []string{"admin", "nora", "hanna"} {
			reply := s.Ask(actor, `{ role: givableRoles(organizationId: "north") { nodes { id } } group: givableGroups(organizationId: "north") { nodes { id } }
				user(code: "nils") { role: roleMatrix { nodes { editable box: role { id } } } group: groupMatrix { nodes { editable box: group { id } } } } }`)
			for _, kind := range []string{"role", "group"} {
				var editable []string
				for i, id := range apitest.TextsOf(reply.Get("user." + kind + ".nodes.box.id")) {
					if reply.Get("user." + kind + ".nodes.editable").([]any)[i] == true {
						editable = append(editable, id)
					}
				}
				if editable == nil || !slices.Equal(editable, apitest.TextsOf(reply.Get(kind+".nodes.id"))) {
					t.Errorf("%s, for each %s: %s", actor, kind, reply.Body)
				}
			}
		}
		cursor := s.Ask("hanna", `{ it: givableRoles(first: 2) { totalCount pageInfo { endCursor } } }`).Expect("it.totalCount", "3").String("it.pageInfo.endCursor")
		s.Ask("hanna", `{ rest: givableRoles(after: "`+cursor+`") { nodes { code } } found: givableRoles(search: "manages") { nodes { code } }
			hidden: givableRoles(organizationId: "south") { totalCount } }`).
			Expect("rest.nodes.code", `["sales"]`).Expect("found.nodes.code", `["account_management"]`).Expect("hidden.totalCount", "0")
		s.Ask("admin", `{ givableRoles(organizationId: "nowhere") { totalCount } }`).Expect("givableRoles.totalCount", "0")
	})
}

func TestPastedTextsAreMatchedToUsers(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,email,organization\nnils,n@example.org,north\nsam,s@example.org,south\nn@example.org,n@example.org,north\ntess,t@example.org,north\n",
			numberedRows("user,email,organization", "a%d,all@example.org,south", 7), numberedRows("user,email,organization", "b%d,all@example.org,north", 7))
		const match = `query($t: [String!]!) { it: matchUsers(texts: $t) { text users { code organization { code } } } }`
		nora := s.Client("nora")
		nora.Do(match, apitest.Vars{"t": []string{}}).Expect("it", "[]")
		before := s.Directory.Statements()
		nora.Do(match, apitest.Vars{"t": []string{" NILS ", "T@Example.org ", "n@example.org", "sam", "s@example.org", "example.org", "", "a\x00", "all@example.org", "nils"}}).
			Expect("it.0.text", `" NILS "`).
			Expect("it.users.code", `[["nils"], ["tess"], ["n@example.org", "nils"], [], [], [], [], [], ["b0", "b1", "b2", "b3", "b4"], ["nils"]]`)
		if statements := s.Directory.Statements() - before; statements != 2 {
			t.Errorf("%d statements", statements)
		}
		nora.Fails(access.LimitExceeded, match, apitest.Vars{"t": strings.Split(strings.Repeat("x", 1001), "")})
	})
}

func TestTheLocalesIncludeDutchAndSimplifiedChinese(t *testing.T) {
	apitest.Each(t, func(t *testing.T, s *apitest.Server) {
		locales := apitest.TextsOf(s.Admin().Do(`{ locales }`).Get("locales"))
		for _, tag := range []string{"nl", "nl-NL", "zh-Hans"} {
			if !slices.Contains(locales, tag) {
				t.Errorf("%s is missing", tag)
			}
		}
	})
}
