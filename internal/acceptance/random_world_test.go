package acceptance_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

var worldCount = flag.Int("worlds", longtest.Size(1, 2), "how many random worlds to try on each engine")

// worldRun drives one random world through the API and holds every answer against the naive evaluator.
type worldRun struct {
	t         *testing.T
	server    *apitest.Server
	tables    *sqlx.DB
	now       time.Time
	admin     *apitest.Client
	generator *mutationGenerator
	// seen counts what came up, to show that the worlds are not trivial.
	seen map[string]int
}

// eachWorld runs a test for each seed and engine, on a world that has some records of each kind, and few links but shares.
func eachWorld(t *testing.T, stream uint64, test func(w *worldRun)) {
	apitest.SkipWhenShort(t)
	t.Parallel()
	for seed := range uint64(*worldCount) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			apitest.Migrated.Each(t, func(t *testing.T, database string) {
				s := apitest.Start(t, database)
				w := &worldRun{
					t: t, server: s, tables: apitest.OpenTables(t, database), now: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC),
					admin: s.Admin(), generator: &mutationGenerator{Rand: rand.New(rand.NewPCG(seed, stream))}, seen: map[string]int{},
				}
				w.wait(0)
				for i := range 22 {
					w.admin.Do("mutation { " + field(w.generator.creation(map[bool]int{true: 4, false: i % 4}[i < 2])) + " }")
					w.reread()
				}
				w.plant()
				test(w)
			})
		})
	}
}

func field(call string) string {
	if strings.HasPrefix(call, "deleteResource(") {
		return call
	}
	return call + " { __typename }"
}

func (w *worldRun) reread() *naiveWorld {
	w.generator.world = readNaiveWorld(w.t, w.tables, w.now.UnixMicro())
	return w.generator.world
}

// wait moves the server's clock.
func (w *worldRun) wait(duration time.Duration) {
	w.now = w.now.Add(duration)
	w.server.SetTime(w.now)
	w.reread()
}

// try sends a mutation that may be refused, but not as an internal error.
func (w *worldRun) try(query string) *apitest.Reply {
	w.t.Helper()
	reply := w.admin.Try(query)
	if strings.Contains(reply.Body, "INTERNAL") || reply.Code() != "" && reply.Status != http.StatusOK {
		w.t.Fatalf("%s\ngave %s", query, reply.Body)
	}
	return reply
}

// size is a number of steps. PostgreSQL takes half, since each costs three times as much there and most rules lie above the engine.
func (w *worldRun) size(quick, full int) int {
	if db.EngineOf(w.server.Database) == db.Postgres {
		return longtest.Size(quick, full) / 2
	}
	return longtest.Size(quick, full)
}

// repeat stops at the first step that fails, since all later ones would.
func (w *worldRun) repeat(steps int, step func(i int)) {
	for i := range steps {
		step(i)
		if w.t.Failed() {
			w.t.Fatalf("at step %d", i)
		}
	}
}

func (w *worldRun) expectSeen(cases ...string) {
	w.t.Helper()
	for _, expected := range cases {
		if w.seen[expected] == 0 {
			w.t.Errorf("the world never showed %s: %v", expected, w.seen)
		}
	}
}

func (w *worldRun) housekeep() {
	if err := w.server.SignIn.Housekeep(w.t.Context()); err != nil {
		w.t.Fatal(err)
	}
}

func TestRandomWorldsAgreeWithTheNaiveEvaluator(t *testing.T) {
	eachWorld(t, 1, func(w *worldRun) {
		follower := apitest.Start(w.t, w.server.Database)
		for _, call := range openingSteps {
			w.tryMutation(call, "opening step")
		}
		w.same("refused opening steps", 0, w.seen["refused"])
		w.compareResources()
		w.repeat(w.size(120, 300), func(step int) {
			switch {
			case w.generator.chance(35):
				w.tryMutation(w.generator.resourceStep(), "resource step")
			case w.generator.chance(25):
				w.tryMutation(w.generator.edit(), "edit")
			default:
				w.tryMutation(w.generator.change(), "change")
			}
			if step%30 == 29 {
				w.compareAnswers()
				w.wait(time.Hour)
				w.compareAnswers()
				apitest.ExpectOneState(w.t, w.server, follower)
			}
		})
		w.expectSeen("gained", "lost", "refused", "edit with an impact", "change with an impact", "keys",
			"ROLE_GRANT", "NO_GRANT", "OVERRIDE_GRANT", "OVERRIDE_DENIAL", "through a group", "a gain in power", "a role as a way",
			"resource step with an impact", "gained from a resource down", "lost from a resource down", "a difference where a resource has moved",
			"SHARE_GRANT on a resource", "ROLE_GRANT on a resource", "UNKNOWN_RESOURCE on a resource", "a share through no group", "a share through nested groups",
			"a share for the owner alone", "a later page", "a part within a resource", "a root of a filter", "a user's own view")
		w.housekeep()
		w.compareAnswers()
		apitest.ExpectOneState(w.t, w.server, follower)
	})
}

func (w *worldRun) same(what string, want, got any) {
	w.t.Helper()
	if reflect.DeepEqual(want, got) {
		return
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.SortSlices(strings.Compare)); diff != "" {
		w.t.Errorf("%s (-naive +API):\n%s", what, diff)
	}
}

func itemsOf(value any) (items []map[string]any) {
	for _, item := range value.([]any) {
		items = append(items, item.(map[string]any))
	}
	return items
}

// permissionNames lists the flags and actions of an Authorization.
func permissionNames(granted map[string]any) []string {
	flags := slices.DeleteFunc(slices.Clone(naiveFlags), func(flag string) bool { return granted[flag] == false })
	return append(flags, apitest.TextsOf(granted["actions"])...)
}

func without(all, removed []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(item string) bool {
		_, found := slices.BinarySearch(removed, item)
		return found
	})
}

// storesNothing runs steps that must leave every table as it is.
func (w *worldRun) storesNothing(what string, steps func()) {
	before := apitest.DumpTables(w.t, w.tables)
	steps()
	if after := apitest.DumpTables(w.t, w.tables); !slices.Equal(before, after) {
		w.t.Errorf("%s changed the tables (-before +after):\n%s", what, cmp.Diff(before, after))
	}
}

const (
	impactFields = `{ usersAffected gained lost changes(first: 1000) { totalCount nodes { user object resource resourceObject gained lost } }
		powerGains(first: 1000) { totalCount nodes { user pages globalRoles bypassAcl } } }`
	impactField = ` impact ` + impactFields
)

// tryMutation runs a mutation dry with ids, and then for real with some keys in their place.
func (w *worldRun) tryMutation(call, kind string) {
	before := w.generator.world
	keyed, selection := w.generator.withKeys(call, before), strings.TrimPrefix(field(call), call)
	previews := map[string]*apitest.Reply{}
	w.storesNothing("a dry "+call, func() {
		previews["impact"] = w.try("mutation @dryRun { done: " + field(call) + impactField + " }")
		if kind == "change" {
			selection = "{" + impactField + " }"
			previews["done.impact"] = w.try("mutation { done: " + strings.TrimSuffix(call, ")") + ", dryRun: true) " + selection + " }")
		}
	})
	actual := w.try("mutation { done: " + keyed + selection + impactField + " }")
	for path, dry := range previews {
		if dry.Code() != actual.Code() || dry.Code() == "" && !reflect.DeepEqual(dry.Get(path), actual.Get(path)) {
			w.t.Errorf("dry:  %s\n%s\nreal: %s\n%s", call, dry.Body, keyed, actual.Body)
		}
		if actual.Code() == "" && !reflect.DeepEqual(actual.Get(path), actual.Get("impact")) {
			w.t.Errorf("the two impacts of %s differ: %s", keyed, actual.Body)
		}
	}
	if w.compareImpact(keyed, actual, "impact", before, w.reread(), "") {
		w.seen[kind+" with an impact"]++
	}
	if actual.Code() != "" {
		w.seen["refused"]++
	} else if keyed != call {
		w.seen["keys"]++
	}
}

// compareImpact holds the Impact at a path against the naive difference, and reports whether there is any.
func (w *worldRun) compareImpact(what string, reply *apitest.Reply, path string, before, after *naiveWorld, user string) bool {
	w.t.Helper()
	gained, lost := naiveDifference(before, after, user)
	trees := map[string]treeChange{"gained": {before, after, after}, "lost": {after, before, after}}
	gainedBelow, lostBelow := trees["gained"].rows(user)
	gained, lost = slices.Concat(gained, gainedBelow), slices.Concat(lost, lostBelow)
	w.seen["gained from a resource down"] += len(gainedBelow)
	w.seen["lost from a resource down"] += len(lostBelow)
	changes, users := itemsOf(reply.Get(path+".changes.nodes")), map[any]bool{}
	for direction, want := range map[string][]string{"gained": gained, "lost": lost} {
		var got []string
		for _, change := range changes {
			users[change["user"]] = true
			for _, permission := range apitest.TextsOf(change[direction]) {
				got = append(got, changeLine(change, permission))
			}
		}
		slices.Sort(got)
		slices.Sort(want)
		w.same(direction+" by "+what, want, got)
		w.compareSpread(direction+" by "+what, trees[direction], user, got)
		reply.Expect(path+"."+direction, fmt.Sprint(len(want)))
		w.seen[direction] += len(want)
	}
	reply.Expect(path+".usersAffected", fmt.Sprint(len(users))).Expect(path+".changes.totalCount", fmt.Sprint(len(changes)))
	w.comparePowerGains(what, reply, path, before, after, user)
	return len(gained)+len(lost) > 0
}

func (w *worldRun) compareAnswers() {
	world := w.generator.world
	var listed []string
	reply := w.admin.Do(`{ users(first: 1000) { nodes { id code groups { id } effectiveRoles { id } permissions { object { code } read write create delete administer actions } } }
		roles(first: 1000) { nodes { id users(first: 1000) { nodes { code } } } } }`)
	holders := map[string][]string{}
	for i, user := range itemsOf(reply.Get("users.nodes")) {
		row := world.byID("users", user["id"].(string))
		roles := slices.Collect(maps.Keys(world.roles(row, false)))
		w.same("roles of "+row["code"], roles, apitest.TextsOf(reply.Get(fmt.Sprintf("users.nodes.%d.effectiveRoles.id", i))))
		w.same("groups of "+row["code"], world.ownGroups(row, false), apitest.TextsOf(reply.Get(fmt.Sprintf("users.nodes.%d.groups.id", i))))
		for _, role := range roles {
			holders[role] = append(holders[role], row["code"])
		}
		for _, granted := range itemsOf(user["permissions"]) {
			for _, permission := range permissionNames(granted) {
				listed = append(listed, fmt.Sprint(row["code"], " ", granted["object"].(map[string]any)["code"], " ", permission))
			}
		}
	}
	allowed := world.allowed()
	w.same("permissions", allowed, listed)
	for i, role := range apitest.TextsOf(reply.Get("roles.nodes.id")) {
		supervisor := []string{"supervisor"}
		w.same("holders", without(holders[role], supervisor), without(apitest.TextsOf(reply.Get(fmt.Sprintf("roles.nodes.%d.users.nodes.code", i))), supervisor))
	}
	w.compareChecks(allowed)
	w.compareResources()
	w.compareFilters(holders)
	w.comparePower()
	for range 2 {
		w.compareWays(w.generator.pick("users"))
	}
}

func (w *worldRun) compareFilters(holders map[string][]string) {
	world := w.generator.world
	filtered := func(field, id string) []string {
		return apitest.TextsOf(w.admin.Do(fmt.Sprintf(`{ users(filter: {%s: %q}, first: 1000) { nodes { code } } }`, field, id)).Get("users.nodes.code"))
	}
	role, group := w.generator.pick("roles")["id"], w.generator.pick("user_groups")["id"]
	supervisor := []string{"supervisor"}
	w.same("users by role", without(holders[role], supervisor), without(filtered("roleId", role), supervisor))
	var members []string
	for _, user := range world.tables["users"] {
		if slices.Contains(world.ownGroups(user, false), group) {
			members = append(members, user["code"])
		}
	}
	w.same("users by group", members, filtered("groupId", group))
}

func (w *worldRun) compareChecks(allowed []string) {
	world := w.generator.world
	var checks []apitest.Vars
	var want []any
	asked := map[string]int{}
	for _, user := range world.tables["users"] {
		for _, object := range world.tables["objects"] {
			for _, permission := range slices.Concat(naiveFlags, randomActions) {
				owner := w.generator.oneOf(user["code"], user["id"], "admin", "")
				check := apitest.Vars{"user": w.generator.oneOf(user["id"], strings.ToUpper(user["code"])), "object": object["code"], "permission": permission, "owner": owner}
				reason, paths := world.check(user, object["code"], permission, owner == user["code"] || owner == user["id"])
				checks, want = append(checks, check), append(want, naiveAllows(reason))
				// Explanations are asked for a few of each kind of answer.
				kind := fmt.Sprint(reason, slices.Sorted(maps.Values(paths)))
				asked[kind]++
				if asked[kind] == 1 || asked[kind] == 12 {
					w.compareExplanation(check, reason, paths, allowed)
				}
			}
		}
	}
	w.same("canAll", want, w.admin.Do(`query($c: [CheckInput!]!) { canAll(checks: $c) }`, apitest.Vars{"c": checks}).Get("canAll"))
}

func (w *worldRun) compareExplanation(check apitest.Vars, reason string, paths map[string]int, allowed []string) {
	reply := w.admin.Do(`query($user: String, $permission: String!, $object: String!, $owner: String) {
		can(user: $user, permission: $permission, object: $object, owner: $owner)
		explain(user: $user, permission: $permission, object: $object, owner: $owner) { allowed reason paths { role { id } groups { id } } }
		whoCan(permission: $permission, object: $object, first: 1000) { totalCount nodes { code } } }`, check).
		Expect("can", fmt.Sprint(naiveAllows(reason))).Expect("explain.allowed", fmt.Sprint(naiveAllows(reason))).Expect("explain.reason", `"`+reason+`"`)
	w.seen[reason]++

	lengths := map[string]int{}
	for i, role := range apitest.TextsOf(reply.Get("explain.paths.role.id")) {
		groups := apitest.TextsOf(reply.Get(fmt.Sprintf("explain.paths.%d.groups.id", i)))
		lengths[role] = len(groups)
		for j, group := range groups {
			w.seen["through a group"]++
			next, onward := role, columnOf(w.generator.world.where("group_roles", "group_id", group), "role_id")
			if j+1 < len(groups) {
				next, onward = groups[j+1], columnOf(w.generator.world.where("subgroups", "subgroup_id", group), "group_id")
			}
			if !slices.Contains(onward, next) {
				w.t.Errorf("a path uses a link that is not there: %s", reply.Body)
			}
		}
	}
	w.same(fmt.Sprint("shortest paths for ", check), paths, lengths)

	var able []string
	for _, triple := range allowed {
		if user, found := strings.CutSuffix(triple, fmt.Sprint(" ", check["object"], " ", check["permission"])); found {
			able = append(able, user)
		}
	}
	able = slices.Compact(able)
	w.same(fmt.Sprint("whoCan ", check), able, apitest.TextsOf(reply.Expect("whoCan.totalCount", fmt.Sprint(len(able))).Get("whoCan.nodes.code")))
}
