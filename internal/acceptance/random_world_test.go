package acceptance_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

var worldCount = flag.Int("worlds", longtest.Size(1, 2), "how many random worlds to try on each engine")

// worldRun drives one random world through the API and holds every answer against the naive evaluator.
type worldRun struct {
	t         *testing.T
	admin     *apitest.Client
	generator *mutationGenerator
	// seen counts what came up, to show that the worlds are not trivial.
	seen map[string]int
}

func TestRandomWorldsAgreeWithTheNaiveEvaluator(t *testing.T) {
	apitest.SkipWhenShort(t)
	t.Parallel()
	for seed := range uint64(*worldCount) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			apitest.Migrated.Each(t, func(t *testing.T, database string) { tryWorld(t, database, seed) })
		})
	}
}

func tryWorld(t *testing.T, database string, seed uint64) {
	s, follower, tables := apitest.Start(t, database), apitest.Start(t, database), apitest.OpenTables(t, database)
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	w := &worldRun{t: t, admin: s.Admin(), generator: &mutationGenerator{Rand: rand.New(rand.NewPCG(seed, 1))}, seen: map[string]int{}}
	reread := func() *naiveWorld {
		s.SetTime(now)
		w.generator.world = readNaiveWorld(t, tables, now.UnixMicro())
		// The tables come in any order, and the seed must decide alone.
		for _, rows := range w.generator.world.tables {
			slices.SortFunc(rows, func(a, b naiveRow) int { return strings.Compare(a["id"], b["id"]) })
		}
		return w.generator.world
	}
	reread()
	for i := range 22 {
		w.admin.Do("mutation { " + w.generator.creation(map[bool]int{true: 4, false: i % 4}[i < 2]) + " { id } }")
		reread()
	}
	for step := range longtest.Size(120, 240) {
		if w.generator.chance(20) {
			w.seen["edit "+string(w.admin.Try("mutation { "+w.generator.edit()+" { id } }").Code())]++
			reread()
		} else {
			w.tryChange(reread)
		}
		if step%30 == 29 {
			w.compareAnswers()
			now = now.Add(time.Hour)
			reread()
			w.compareAnswers()
			apitest.ExpectOneState(t, s, follower)
		}
		if t.Failed() {
			t.Fatalf("at step %d", step)
		}
	}
	for _, expected := range []string{"gained", "lost", "refused", "ROLE_GRANT", "NO_GRANT", "OVERRIDE_GRANT", "OVERRIDE_DENIAL", "through a group"} {
		if w.seen[expected] == 0 {
			t.Errorf("the world never showed %s: %v", expected, w.seen)
		}
	}
	if w.seen["edit INTERNAL"] > 0 {
		t.Error("an edit failed with an internal error")
	}
	if err := s.SignIn.Housekeep(context.Background()); err != nil {
		t.Fatal(err)
	}
	w.compareAnswers()
	apitest.ExpectOneState(t, s, follower)
}

func (w *worldRun) same(what string, want, got any) {
	w.t.Helper()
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

func without(all, removed []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(item string) bool {
		_, found := slices.BinarySearch(removed, item)
		return found
	})
}

// tryChange runs a change dry and then for real.
func (w *worldRun) tryChange(reread func() *naiveWorld) {
	call, had := w.generator.change(), w.generator.world.allowed()
	query := `mutation($dry: Boolean) { done: ` + call + `, dryRun: $dry) {
		impact { usersAffected gained lost changes(first: 1000) { totalCount nodes { user object gained lost } } } } }`
	var dry *apitest.Reply
	apitest.WritesNothing(w.t, w.admin, func() { dry = w.admin.Try(query, apitest.Vars{"dry": true}) })
	actual := w.admin.Try(query, apitest.Vars{"dry": false})
	if dry.Body != actual.Body || strings.Contains(actual.Body, "INTERNAL") {
		w.t.Errorf("%s\ndry:  %s\nreal: %s", call, dry.Body, actual.Body)
	}
	has := reread().allowed()
	if actual.Code() != "" {
		w.seen["refused"]++
		w.same("a refused "+call, had, has)
		return
	}
	changes, users := itemsOf(actual.Get("done.impact.changes.nodes")), map[any]bool{}
	for direction, want := range map[string][]string{"gained": without(has, had), "lost": without(had, has)} {
		var got []string
		for _, change := range changes {
			users[change["user"]] = true
			for _, permission := range apitest.TextsOf(change[direction]) {
				got = append(got, fmt.Sprint(change["user"], " ", change["object"], " ", permission))
			}
		}
		w.same(direction+" by "+call, withoutIDs(want), got)
		actual.Expect("done.impact."+direction, fmt.Sprint(len(want)))
		w.seen[direction] += len(want)
	}
	actual.Expect("done.impact.usersAffected", fmt.Sprint(len(users))).Expect("done.impact.changes.totalCount", fmt.Sprint(len(changes)))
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
			names := slices.DeleteFunc(slices.Clone(naiveFlags), func(flag string) bool { return granted[flag] == false })
			for _, permission := range append(names, apitest.TextsOf(granted["actions"])...) {
				listed = append(listed, fmt.Sprint(row["code"], " ", granted["object"].(map[string]any)["code"], " ", permission))
			}
		}
	}
	allowed := withoutIDs(world.allowed())
	w.same("permissions", allowed, listed)
	for i, role := range apitest.TextsOf(reply.Get("roles.nodes.id")) {
		supervisor := []string{"supervisor"}
		w.same("holders", without(holders[role], supervisor), without(apitest.TextsOf(reply.Get(fmt.Sprintf("roles.nodes.%d.users.nodes.code", i))), supervisor))
	}
	w.compareChecks(allowed)
	w.compareFilters(holders)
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
