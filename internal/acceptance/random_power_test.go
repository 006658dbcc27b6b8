package acceptance_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// overAPI holds a user's flags on the built-in pages as "page flag", their global roles, and "bypassAcl".
func (w *naiveWorld) overAPI(user naiveRow) map[string]bool {
	held := map[string]bool{}
	if user["code"] == "guest" || w.disabled(user) {
		return held
	}
	for _, object := range w.tables["objects"] {
		for _, flag := range naiveFlags {
			if reason, _ := w.decide(user, object, flag, false); object.is("built_in") && naiveAllows(reason) {
				held[object["code"]+" "+flag] = true
			}
		}
	}
	for id := range w.roles(user, false) {
		if role := w.byID("roles", id); role.is("built_in") && strings.HasPrefix(role["code"], "global_") {
			held[role["code"]] = true
		}
	}
	if w.byID("user_types", user["user_type_id"]).is("bypass_acl") {
		held["bypassAcl"] = true
	}
	return held
}

// powerLines lists "user page", "user role" and "user bypassAcl" for the items of overAPI that count.
func (w *naiveWorld) powerLines(user naiveRow, counts func(item string) bool) (lines []string) {
	for item := range w.overAPI(user) {
		if counts(item) {
			lines = append(lines, user["code"]+" "+strings.Fields(item)[0])
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// answeredPowerLines is powerLines for a Power or a PowerGain.
func answeredPowerLines(user any, power map[string]any) (lines []string) {
	items := slices.Concat(apitest.TextsOf(power["pages"]), apitest.TextsOf(power["globalRoles"]))
	if power["bypassAcl"] == true {
		items = append(items, "bypassAcl")
	}
	for _, item := range items {
		lines = append(lines, fmt.Sprint(user, " ", item))
	}
	return lines
}

func (w *worldRun) comparePower() {
	world := w.generator.world
	reply := w.admin.Do(`{ users(first: 1000) { nodes { id code power { pages globalRoles bypassAcl } } } privilegedUsers(first: 1000) { nodes { code } } }`)
	var want, got, privileged []string
	for _, user := range itemsOf(reply.Get("users.nodes")) {
		row := world.byID("users", user["id"].(string))
		lines := world.powerLines(row, func(item string) bool { return !strings.HasSuffix(item, " read") })
		if lines != nil {
			want, privileged = append(want, lines...), append(privileged, row["code"])
		}
		if power, has := user["power"].(map[string]any); has {
			got = append(got, answeredPowerLines(user["code"], power)...)
		}
		w.same("whether "+row["code"]+" has power", lines != nil, user["power"] != nil)
	}
	w.same("power", want, got)
	w.same("privilegedUsers", privileged, apitest.TextsOf(reply.Get("privilegedUsers.nodes.code")))
}

// atStartOf is the world on an account's first day, if that is still to come. What it will have then is a gain in power too.
func (w *naiveWorld) atStartOf(user naiveRow) *naiveWorld {
	return &naiveWorld{now: max(w.now, user.instant("valid_from", 0)), tables: w.tables, held: map[[2]any]map[string]int{}}
}

func (w *worldRun) comparePowerGains(what string, reply *apitest.Reply, path string, before, after *naiveWorld, only string) {
	w.t.Helper()
	var want, got []string
	for _, user := range after.tables["users"] {
		if only != "" && only != user["id"] {
			continue
		}
		earlier := before.row("users", user["id"])
		gainsBetween := func(before, after *naiveWorld) []string {
			var had map[string]bool
			if earlier != nil {
				had = before.overAPI(earlier)
			}
			return after.powerLines(user, func(item string) bool { return !had[item] })
		}
		lines := gainsBetween(before, after)
		if user["valid_from"]+earlier["valid_from"] != "" {
			lines = append(lines, gainsBetween(before.atStartOf(earlier), after.atStartOf(user))...)
			slices.Sort(lines)
		}
		want = append(want, slices.Compact(lines)...)
	}
	gains := itemsOf(reply.Get(path + ".powerGains.nodes"))
	for _, gain := range gains {
		got = append(got, answeredPowerLines(gain["user"], gain)...)
	}
	w.same("powerGains of "+what, want, got)
	reply.Expect(path+".powerGains.totalCount", fmt.Sprint(len(gains)))
	w.seen["a gain in power"] += len(want)
}

// withLink is a world of one user, who has one link more.
func (w *naiveWorld) withLink(user naiveRow, table string, link naiveRow) *naiveWorld {
	next := &naiveWorld{now: w.now, tables: maps.Clone(w.tables), held: map[[2]any]map[string]int{}}
	next.tables["users"], next.tables[table] = []naiveRow{user}, append(slices.Clip(w.tables[table]), link)
	return next
}

// compareWays gives a user every role and group in turn, and asks for the ways to each permission that one of them brings.
func (w *worldRun) compareWays(user naiveRow) {
	world, ways := w.generator.world, map[naiveGrant][]string{}
	try := func(table, column string, box naiveRow) {
		if owner := box["organization_id"]; owner != "" && owner != user["organization_id"] {
			return
		}
		next := world.withLink(user, table, naiveRow{"user_id": user["id"], column: box["id"]})
		gained := slices.DeleteFunc(slices.Collect(maps.Keys(next.grants())), func(g naiveGrant) bool { return world.grants()[g] })
		administrative := len(next.overAPI(user)) > len(world.overAPI(user))
		for _, grant := range gained {
			ways[grant] = append(ways[grant], fmt.Sprint(box["id"], " ", len(gained)-1, " ", administrative))
		}
	}
	for _, role := range world.tables["roles"] {
		try("user_roles", "role_id", role)
	}
	for _, group := range world.where("user_groups", "group_kind", "MANUAL") {
		try("group_members", "group_id", group)
	}
	for _, object := range world.tables["objects"] {
		named := world.objectsNamed(user, object["code"])
		if object.is("built_in") && object["code"] != "sRolePage" || len(named) == 0 || named[0]["id"] != object["id"] {
			continue
		}
		query := ""
		for i, permission := range naivePermissions(object) {
			query += fmt.Sprintf(" p%d: waysToGrant(user: %q, object: %q, permission: %q, first: 1000) { role { id } group { id } extra administrative }",
				i, user["id"], object["code"], permission)
		}
		reply := w.admin.Do("{" + query + " }")
		for i, permission := range naivePermissions(object) {
			var got []string
			for _, way := range itemsOf(reply.Get(fmt.Sprint("p", i))) {
				box, isRole := way["role"].(map[string]any)
				if !isRole {
					box = way["group"].(map[string]any)
				}
				w.seen[map[bool]string{true: "a role as a way", false: "a group as a way"}[isRole]]++
				got = append(got, fmt.Sprint(box["id"], " ", way["extra"], " ", way["administrative"]))
			}
			w.same(fmt.Sprint("ways to ", permission, " on ", object["code"], " for ", user["code"]), ways[naiveGrant{user["id"], object["id"], permission}], got)
		}
	}
}
