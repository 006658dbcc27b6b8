package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestPowerIsMoreThanReading(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("role,organization,object,read\nsales,north,sUserPage,x\n", "user,role\nnils,sales\nrobot,global_checker\n")
		s.Ask("nils", `{ me { power { pages } } }`).Expect("me.power", "null")
		s.Ask("hanna", `{ me { power { pages globalRoles bypassAcl } } }`).Expect("me.power", `{"pages": ["sUserPage", "sUserGroupPage"], "globalRoles": [], "bypassAcl": false}`)
		s.Refuses("hanna", access.Forbidden, `{ user(code: "nora") { power { pages } } }`, "sAccessCheckPage")
		s.Ask("nora", `{ privilegedUsers { nodes { code power { globalRoles } } } found: privilegedUsers(search: "ann") { totalCount } }`).
			Expect("privilegedUsers.nodes.code", `["hanna", "nora", "robot"]`).Expect("privilegedUsers.nodes.2.power.globalRoles", `["global_checker"]`).Expect("found.totalCount", "1")
		s.Does("admin", `updateUser(id: "hanna", input: {accountLocked: true}) { power { pages } }`).Expect("it.power", "null")
		s.Ask("nora", `{ privilegedUsers { totalCount } }`).Expect("privilegedUsers.totalCount", "2")
	})
}

func TestAnImpactTellsWhoGainsPower(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,role\nnils,sys_ope\n")
		preview := func(field, page string) *apitest.Reply {
			return s.Ask("admin", "mutation @dryRun { "+field+" { __typename } impact { usersAffected powerGains"+page+
				" { totalCount pageInfo { endCursor } nodes { user pages globalRoles bypassAcl } } } }")
		}
		preview(`assignRole(userId: "nils", roleId: "global_supervisor")`, "").Expect("impact.usersAffected", "0").
			Expect("impact.powerGains.nodes", `[{"user": "nils", "pages": [], "globalRoles": ["global_supervisor"], "bypassAcl": false}]`)
		preview(`updateUser(id: "nils", input: {userTypeId: "ADMIN"})`, "").Expect("impact.powerGains.nodes.bypassAcl", `[true]`)
		preview(`assignRole(userId: "nils", roleId: "sales")`, "").Expect("impact.usersAffected", "1").Expect("impact.powerGains.totalCount", "0")

		joiner := `createUser(input: {code: "joiner", name: "J", validFrom: "2099-01-01T00:00:00Z", roleIds: ["global_checker"]})`
		preview(joiner, "").Expect("impact.usersAffected", "0").Expect("impact.powerGains.nodes.user", `["joiner"]`)

		const toAll = `saveUserGroupRoles(groupId: <group north>, roleIds: ["global_checker"])`
		cursor := preview(toAll, "(first: 2)").Expect("impact.powerGains.totalCount", "5").
			Expect("impact.powerGains.nodes.pages", `[["sAccessCheckPage"], []]`).String("impact.powerGains.pageInfo.endCursor")
		preview(toAll, `(after: "`+cursor+`")`).Expect("impact.powerGains.nodes.user", `["nora", "robot", "tess"]`)
	})
}

func TestAnImpactIsAFileWithoutFormulas(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Ask("admin", `mutation @dryRun {
			createUser(input: {code: "=1+1", name: "Sum", organizationId: "north", roleIds: ["treasury"]}) { id }
			offboardUser(id: "tess") { __typename } impact { csv { name content } } }`).Expect("impact.csv",
			`{"name": "access_changes.csv", "content": "user,object_type,object,gained,lost,resource,resource_object\n'=1+1,Page,vault,read|write,,,\ntess,Page,vault,,read|write,,\n"}`)
		s.Refuses("admin", access.LimitExceeded, `mutation { offboardUser(id: "tess") { impact { csv { name } } } impact { csv { name } } }`, "1 of csv")
	})
}

func numberedRows(header, format string, count int) string {
	rows := []string{header}
	for i := range count {
		rows = append(rows, fmt.Sprintf(format, i))
	}
	return strings.Join(rows, "\n")
}

func TestTheFileOfAnImpactIsBounded(t *testing.T) {
	t.Parallel()
	s := apitest.NewSite(t, apitest.Start(t, apitest.Migrated.SQLite(t)))
	long := strings.Repeat("x", 250)
	s.Load(numberedRows("user", "u%d", 400), numberedRows("object", "o%d"+long, 260), "role,shared\nmany,true\nlong,true\n",
		numberedRows("role,object,read", "many,o%d"+long+",x", 260), numberedRows("role,object,read", "long,o%d"+long+",x", 200))
	const preview = `mutation { saveUserGroupRoles(groupId: "everyone", roleIds: [%q], dryRun: true) { impact { csv { name } } } }`
	s.Refuses("admin", access.LimitExceeded, fmt.Sprintf(preview, "many"), "the most is 100000")
	s.Refuses("admin", access.LimitExceeded, fmt.Sprintf(preview, "long"), "16 MiB")
}

func TestExpiriesComeSoonestFirst(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("user,role,expires_at\nnils,sales,2030-03-01\nnils,hr,2030-03-01\ntess,sales,2030-01-02\nsam,inkoper,2030-02-01\n",
			"group,user,expires_at\nshop,tess,2030-02-01\n")
		s.Does("admin", `updateUser(id: "robot", input: {validTo: "2030-04-01T00:00:00Z"})`)
		s.SetTime(s.Now().Add(48 * time.Hour))
		var seen []string
		for cursor := ""; len(seen) < 4; {
			page := s.Ask("hanna", `{ it: expiries(first: 1, after: "`+cursor+`") { totalCount pageInfo { endCursor } nodes { user { code } role { code } group { name } } } }`)
			seen = append(seen, fmt.Sprint([]any{page.Get("it.nodes.0.user.code"), page.Get("it.nodes.0.role.code"), page.Get("it.nodes.0.group.name")}))
			cursor = page.Expect("it.totalCount", "4").String("it.pageInfo.endCursor")
		}
		if got := fmt.Sprint(seen); got != "[[tess <nil> shop] [nils hr <nil>] [nils sales <nil>] [robot <nil> <nil>]]" {
			t.Error(got)
		}
		s.Ask("admin", `{ expiries(before: "2030-03-01T00:00:00Z") { nodes { user { code } expiresAt } } }`).
			Expect("expiries.nodes.user.code", `["sam", "tess"]`).Expect("expiries.nodes.0.expiresAt", `"2030-02-01T00:00:00Z"`)
		s.Ask("admin", `{ expiries(before: "2030-03-01T00:00:00Z", search: "TES") { totalCount nodes { user { code } } } }`).
			Expect("expiries", `{"totalCount": 1, "nodes": [{"user": {"code": "tess"}}]}`)
	})
}

func TestWaysToGrantComeLeastFirst(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("role,organization,with_group\nclerk,north,true\nbuyer,north,\nspy,north,\nviewer,north,\nforeign,south,\n", "group,organization\ndesk,north\n",
			"group,organization,subgroup\nshop,north,desk\n", "group,organization,role\nclerk,north,sales\n", "user,role\nhanna,viewer\nsam,global_checker\n",
			"role,organization,object,read\nbuyer,north,orders,x\nbuyer,north,vault,x\nspy,north,orders,x\nspy,north,sHistoryPage,x\nforeign,south,orders,x\nviewer,north,sAccessCheckPage,x\n")
		ways := func(actor, user, more string) (lines []string) {
			reply := s.Ask(actor, `{ it: waysToGrant(user: "`+user+`", permission: "read", object: "orders"`+more+`) { role { code } group { name } extra administrative givable } }`)
			for i := range reply.Get("it").([]any) {
				at := func(field string) any { return reply.Get(fmt.Sprint("it.", i, ".", field)) }
				lines = append(lines, fmt.Sprintf("%v %v %v %v %v", at("role.code"), at("group.name"), at("extra"), at("administrative"), at("givable")))
			}
			return lines
		}
		want := []string{
			"sales <nil> 0 false true", "<nil> desk 0 false true", "<nil> shop 0 false true", "clerk <nil> 0 false false",
			"buyer <nil> 1 false false", "spy <nil> 1 true false", "beheerder <nil> 26 true false",
		}
		if got := ways("hanna", "nils", ""); !slices.Equal(got, want) {
			t.Errorf("%q", got)
		}
		s.Does("admin", `setUserOverride(userId: "hanna", row: {objectId: "sUserGroupPage"})`, `setUserOverride(userId: "tess", row: {objectId: "orders"})`,
			`updateUser(id: "robot", input: {active: false})`)
		if got := ways("hanna", "nils", ", first: 2"); !slices.Equal(got, []string{want[0], want[3]}) {
			t.Errorf("without read on groups: %q", got)
		}
		for _, none := range [][2]string{{"admin", "nora"}, {"admin", "tess"}, {"admin", "robot"}, {"admin", "nobody"}, {"sam", "nils"}} {
			if got := ways(none[0], none[1], ""); got != nil {
				t.Errorf("%v: %q", none, got)
			}
		}
		s.Does("admin", `setUserOverride(userId: "hanna", row: {objectId: "sRolePage"})`)
		s.Refuses("hanna", access.Forbidden, `{ waysToGrant(user: "hanna", permission: "read", object: "orders") { extra } }`, "sRolePage")
	})
}

func TestAnExplanationNamesTheRestriction(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		const explain = `explain(user: "tess", permission: "read", object: "vault") { restriction }`
		for _, step := range [][2]string{
			{`name: "T"`, `null`},
			{`overridesOnly: true`, `"OVERRIDES_ONLY"`},
			{`validTo: "2029-01-01T00:00:00Z"`, `"NO_LONGER_VALID"`},
			{`validTo: null, validFrom: "2031-01-01T00:00:00Z"`, `"NOT_YET_VALID"`},
			{`archived: true`, `"ARCHIVED"`},
			{`validated: false`, `"NOT_VALIDATED"`},
			{`active: false`, `"INACTIVE"`},
			{`accountLocked: true`, `"LOCKED"`},
		} {
			s.Does("admin", `updateUser(id: "tess", input: {`+step[0]+`})`)
			s.Ask("admin", `{ `+explain+` asOf(revision: "`+s.Revision()+`") { `+explain+` } }`).Expect("explain.restriction", step[1]).Expect("asOf.explain.restriction", step[1])
		}
		s.Does("admin", `setUserOverride(userId: "nils", row: {objectId: "vault"})`)
		s.Ask("nils", `{ explain(permission: "read", object: "vault") { reason restriction } }`).Expect("explain", `{"reason": "OVERRIDE_DENIAL", "restriction": null}`)
	})
}

func TestAnyoneCanListAllTheirPermissions(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Load("object_type\napp\n", "object,object_type\nzoo,app\n", "user,object,object_type,read,actions\ntess,zoo,app,x,\ntess,orders,Page,,approve\n")
		s.Ask("tess", `{ access(user: "tess") { it: allPermissions { read actions object { id code description builtIn objectType { name } actions { key label } } } } }`).
			Expect("access.it.object.code", `["zoo", "orders", "vault"]`).Expect("access.it.object.objectType.name", `["app", "Page", "Page"]`).
			Expect("access.it.1.object.actions", `[{"key": "approve", "label": "approve"}]`).Expect("access.it.read", `[true, false, true]`)
	})
}
