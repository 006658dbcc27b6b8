package acceptance_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// moment is what held at one instant.
type moment struct {
	revision int
	time     string
	// committed is set when the revision was made at this instant.
	committed bool
	world     *naiveWorld
	// user, object and permission are a sample question, and live is the server's answer of that time.
	user, object naiveRow
	permission   string
	live         *apitest.Reply
	onResource   resourceQuestion
}

func TestThePastOfRandomWorldsIsWhatWasAnsweredThen(t *testing.T) {
	eachWorld(t, 4, func(w *worldRun) {
		g := w.generator
		w.grow()
		moments, temp := []*moment{w.remember(true)}, g.world.where("users", "code", "temp")[0]["id"]
		// Expiries lie whole hours after a step, so some instants fall exactly on one.
		step := func(write func()) {
			w.wait(10 * time.Minute)
			write()
			w.reread()
			moments = append(moments, w.remember(w.revision() > moments[len(moments)-1].revision))
		}
		step(func() {
			w.admin.Do(operationOf("", `share(ref: {object: "File", key: "b"}, roleId: "editor", groupIds: ["everyone"])`))
		})
		w.compareAccessChanges(w.admin, moments[0], moments[1], "")
		for range 5 {
			step(func() {})
		}
		w.repeat(w.size(50, 90), func(i int) {
			step(func() {
				switch {
				case i%25 == 24:
					w.housekeep()
				case g.chance(15):
					w.try(revertOf(w.revision() - g.IntN(10)))
				case g.chance(20):
					w.try(operationOf("@atomic", g.mutation(), g.mutation()))
				default:
					w.try(operationOf("", g.mutation()))
				}
			})
		})
		for _, code := range []string{"deleted", "present"} {
			step(func() {
				w.admin.Do(operationOf("", `createUser(input: {name: "x", code: "`+code+`", roleIds: ["sys_ope"]})`))
			})
		}
		erased := []string{g.world.where("users", "code", "deleted")[0]["id"], g.world.where("users", "code", "present")[0]["id"], temp}
		step(func() { w.admin.Do(operationOf("", `deleteUser(id: "deleted")`)) })
		w.comparePast(w.admin, moments, len(moments))

		// The server now holds models that name these users.
		for _, id := range erased {
			step(func() { w.erase(id, moments) })
		}
		w.comparePast(w.admin, moments, len(moments)/3)

		fresh := apitest.Start(w.t, w.server.Database)
		fresh.SetTime(w.now)
		w.comparePast(apitest.NewClient(w.t, fresh.URL, w.admin.Token), moments, len(moments)/3)
		w.expectSeen("by revision", "by time", "a deleted user", "an erased user", "ROLE_GRANT", "NO_GRANT", "through a group",
			"gained", "lost", "changed by time alone", "asOf.SHARE_GRANT on a resource", "asOf.a share through a group",
			"gained from a resource down", "lost from a resource down")
	})
}

var erasedLabel = regexp.MustCompile(`erased-\w+`)

// erase also gives the user their label in the moments so far.
func (w *worldRun) erase(id string, moments []*moment) {
	w.admin.Do(fmt.Sprintf(`mutation { eraseUser(id: %q) }`, id))
	label := erasedLabel.FindString(w.admin.Do(fmt.Sprintf(`{ history(filter: {entityId: %q}, first: 1) { nodes { summary } } }`, id)).Body)
	for _, m := range moments {
		for _, user := range m.world.where("users", "id", id) {
			user["code"] = label
		}
	}
}

func (w *worldRun) remember(committed bool) *moment {
	g := w.generator
	m := &moment{revision: w.revision(), time: w.now.Format(time.RFC3339), committed: committed, world: g.world, user: g.pick("users"), object: g.pick("objects")}
	m.permission = g.oneOf(naivePermissions(m.object)...)
	// Few questions that are drawn blindly have a role as their answer, and fewer one that comes through a group.
	for range 100 * g.IntN(3) {
		user, object := g.pick("users"), g.pick("objects")
		_, distances := m.world.check(user, object["code"], "read", false)
		if len(distances) > 0 && (slices.Max(slices.Collect(maps.Values(distances))) > 0 || g.chance(20)) {
			m.user, m.object, m.permission = user, object, "read"
			break
		}
	}
	m.onResource = g.resourceQuestion()
	m.live = w.admin.Do("{" + m.question(m.user["id"], "") + m.onResource.fields(m.world, livePaths) + "}")
	w.compareResourceAnswer(m.world, m.onResource, m.live, "")
	return m
}

func (m *moment) question(user, paths string) string {
	about := fmt.Sprintf("permission: %q, object: %q, objectType: %q", m.permission, m.object["code"], m.world.byID("object_types", m.object["object_type_id"])["name"])
	return fmt.Sprintf(`can(user: %[1]q, %[2]s) explain(user: %[1]q, %[2]s) { reason %[3]s } whoCan(%[2]s, first: 1000) { nodes { id } }`, user, about, paths)
}

// comparePast asks about some moments in random order, so that models are derived both forwards and backwards.
func (w *worldRun) comparePast(client *apitest.Client, moments []*moment, count int) {
	g := w.generator
	order := g.Perm(len(moments))
	w.repeat(count, func(step int) {
		i := order[step]
		w.compareMoment(client, moments[i])
		if i > 0 && moments[i-1].revision == moments[i].revision && w.compareAccessChanges(client, moments[i-1], moments[i], "") {
			w.seen["changed by time alone"]++
		}
		if other := g.IntN(len(moments)); step%2 == 0 {
			w.compareAccessChanges(client, moments[min(i, other)], moments[max(i, other)], g.oneOf("", "", moments[i].user["id"]))
		}
	})
}

func (w *worldRun) compareAccessChanges(client *apitest.Client, from, to *moment, user string) bool {
	arguments := fmt.Sprintf("from: %q, to: %q", from.time, to.time)
	if user != "" {
		arguments += fmt.Sprintf(", user: %q", user)
	}
	reply := client.Do("{ accessChanges(" + arguments + ") " + impactFields + " }")
	return w.compareImpact(arguments, reply, "accessChanges", from.world, to.world, user)
}

func (w *worldRun) compareMoment(client *apitest.Client, m *moment) {
	world, how, when := m.world, "by time", fmt.Sprintf("time: %q", m.time)
	if m.committed && w.generator.chance(70) {
		how, when = "by revision", fmt.Sprintf(`revision: "%d"`, m.revision)
	}
	w.seen[how]++
	query := m.question(w.generator.oneOf(m.user["id"], m.user["code"]), "paths { role groups }") + m.onResource.fields(world, "role groups")
	for i, user := range world.tables["users"] {
		query += fmt.Sprintf(" u%d: access(user: %q) { enabled roles permissions { object allowed } }", i, user["id"])
	}
	// Those who came later, or had gone, must be missing.
	for i, user := range w.generator.world.tables["users"] {
		if world.where("users", "id", user["id"]) == nil {
			query += fmt.Sprintf(" missing%d: access(user: %q) { enabled }", i, user["id"])
		}
	}
	reply := client.Do("{ asOf("+when+") { revision time "+query+" } }").
		Expect("asOf.revision", fmt.Sprintf(`"%d"`, m.revision)).Expect("asOf.time", `"`+m.time+`"`)
	w.compareResourceAnswer(world, m.onResource, reply, "asOf.")
	roleCode := func(id string) string { return world.byID("roles", id)["code"] }

	var listed, able []string
	for i, user := range world.tables["users"] {
		path := fmt.Sprint("asOf.u", i)
		if reply.Get(path) == nil {
			w.t.Fatalf("%s is missing at %s", user["code"], when)
		}
		var roles []string
		for role := range world.roles(user, false) {
			roles = append(roles, roleCode(role))
		}
		w.same("roles of "+user["code"]+" at "+when, roles, apitest.TextsOf(reply.Expect(path+".enabled", fmt.Sprint(!world.disabled(user))).Get(path+".roles")))
		for _, granted := range itemsOf(reply.Get(path + ".permissions")) {
			for _, permission := range apitest.TextsOf(granted["allowed"]) {
				listed = append(listed, fmt.Sprint(user["code"], " ", granted["object"], " ", permission))
			}
		}
		if reason, _ := world.check(user, m.object["code"], m.permission, false); naiveAllows(reason) {
			able = append(able, user["id"])
		}
		if w.generator.world.where("users", "id", user["id"]) == nil {
			w.seen[map[bool]string{true: "an erased user", false: "a deleted user"}[erasedLabel.MatchString(user["code"])]]++
		}
	}
	slices.Sort(listed)
	w.same("permissions at "+when, world.allowed(), listed)
	for i := range w.generator.world.tables["users"] {
		reply.Expect(fmt.Sprint("asOf.missing", i), "null")
	}

	reason, distances := world.check(m.user, m.object["code"], m.permission, false)
	w.seen[reason]++
	for prefix, answer := range map[string]*apitest.Reply{"": m.live, "asOf.": reply} {
		answer.Expect(prefix+"can", fmt.Sprint(naiveAllows(reason))).Expect(prefix+"explain.reason", `"`+reason+`"`)
		w.same(prefix+"whoCan at "+when, able, apitest.TextsOf(answer.Get(prefix+"whoCan.nodes.id")))
	}
	var want, got []string
	for role, distance := range distances {
		want = append(want, fmt.Sprint(roleCode(role), " ", distance))
		w.seen["through a group"] += distance
	}
	for _, path := range itemsOf(reply.Get("asOf.explain.paths")) {
		got = append(got, fmt.Sprint(path["role"], " ", len(path["groups"].([]any))))
	}
	w.same("paths at "+when, want, got)
}
