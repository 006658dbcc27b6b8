package acceptance_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// resourceQuestion is a check that names a resource.
type resourceQuestion struct {
	user, object    naiveRow
	key, permission string
	asOwner         bool
}

func (q resourceQuestion) answerIn(w *naiveWorld) naiveAnswer {
	return w.checkResource(q.user, q.object["code"], q.key, q.permission, q.asOwner)
}

// fields asks can, explain and whoCan, of the present or the past. paths selects a path's role and groups.
func (q resourceQuestion) fields(w *naiveWorld, paths string) string {
	about := fmt.Sprintf(`%s, permission: %q, resource: "%s"`, w.about(q.object), q.permission, q.key)
	who := fmt.Sprintf("user: %q, owner: %q", q.user["id"], map[bool]string{true: q.user["id"], false: "nobody"}[q.asOwner])
	return fmt.Sprintf(`canOn: can(%[1]s, %[2]s) explainOn: explain(%[1]s, %[2]s) { allowed reason paths { %[3]s expiresAt sharedOn { object key } } }
		anywhere: whoCan(%[2]s, first: 1000) { nodes { id } } there: whoCan(%[2]s, organizationId: %[4]q, first: 1000) { nodes { id } }`,
		who, about, paths, q.user["organization_id"])
}

const livePaths = "role { code } groups { id }"

// compareResourceAnswer holds the answers to fields, which lie under a prefix, against a world.
func (w *worldRun) compareResourceAnswer(world *naiveWorld, q resourceQuestion, reply *apitest.Reply, prefix string) {
	answer, what := q.answerIn(world), fmt.Sprint(prefix, q.fields(world, ""))
	allowed := naiveAllows(answer.reason)
	w.same(what, []any{allowed, allowed, answer.reason}, []any{reply.Get(prefix + "canOn"), reply.Get(prefix + "explainOn.allowed"), reply.Get(prefix + "explainOn.reason")})
	w.seen[prefix+answer.reason+" on a resource"]++

	var want, got []string
	for role, distance := range answer.roles {
		want = append(want, fmt.Sprint(world.byID("roles", role)["code"], " ", distance))
	}
	for share, way := range answer.shares {
		var until any
		if way.until != naiveForever {
			until = time.UnixMicro(way.until).UTC().Format(time.RFC3339)
		}
		want = append(want, fmt.Sprint(world.byID("roles", share.role)["code"], " ", way.groups, " ", world.label(share.resource), " ", until))
		w.seen[prefix+"a share through "+[]string{"no group", "a group", "nested groups"}[min(way.groups, 2)]]++
	}
	order, places := []string{""}, []int{}
	for _, id := range world.lineage(answer.resource["id"]) {
		order = append(order, world.label(id))
	}
	for _, path := range itemsOf(reply.Get(prefix + "explainOn.paths")) {
		role, label := path["role"], ""
		if record, isLive := role.(map[string]any); isLive {
			role = record["code"]
		}
		line := fmt.Sprint(role, " ", len(path["groups"].([]any)))
		if path["sharedOn"] != nil {
			label = labelOf(path["sharedOn"].(map[string]any))
			line += fmt.Sprint(" ", label, " ", path["expiresAt"])
		}
		got, places = append(got, line), append(places, slices.Index(order, label))
	}
	w.same("paths of "+what, want, got)
	w.same("whether the nearest path is first in "+what, true, slices.IsSorted(places))

	able := map[string][]string{}
	for _, user := range world.tables["users"] {
		if naiveAllows(world.checkResource(user, q.object["code"], q.key, q.permission, false).reason) {
			able["anywhere"] = append(able["anywhere"], user["id"])
			if user["organization_id"] == q.user["organization_id"] {
				able["there"] = append(able["there"], user["id"])
			}
		}
	}
	for _, field := range []string{"anywhere", "there"} {
		w.same(field+" of "+what, able[field], apitest.TextsOf(reply.Get(prefix+field+".nodes.id")))
	}
}

func labelOf(resource map[string]any) string {
	return fmt.Sprint(resource["object"], "/", resource["key"])
}

// resourceQuestion draws a question, and tries for a while to find one that a share answers.
func (g *mutationGenerator) resourceQuestion() (q resourceQuestion) {
	for range 1 + 30*g.IntN(3) {
		user := g.pick("users")
		resource := g.newResource(user["organization_id"])
		if len(g.world.tables["acl_resources"]) > 0 {
			resource = g.resourceIn(user["organization_id"])
		}
		object := g.world.byID("objects", resource["object_id"])
		q = resourceQuestion{user, object, resource["key"], g.oneOf(naivePermissions(object)...), g.chance(30)}
		if len(q.answerIn(g.world).shares) > 0 {
			break
		}
	}
	return q
}

func (w *worldRun) compareResources() {
	g, world := w.generator, w.generator.world
	w.same("links across organizations", []string{}, world.crossings())
	w.compareResourceChecks()
	w.compareAllowed()
	var objects []naiveRow
	for _, object := range world.tables["objects"] {
		if world.where("acl_resources", "object_id", object["id"]) != nil {
			objects = append(objects, object)
		}
	}
	var sharees []naiveRow
	for _, user := range world.tables["users"] {
		for _, object := range objects {
			if g.chance(10 + 30*min(len(world.shares(user, false)), 2)) {
				w.compareList(user, object, g.oneOf("read", g.oneOf(naivePermissions(object)...)))
			}
		}
		if len(world.shares(user, false)) > 0 && !world.disabled(user) && !user.is("built_in") {
			sharees = append(sharees, user)
		}
	}
	if sharees != nil {
		w.compareOwnView(sharees[g.IntN(len(sharees))])
	}
}

// compareResourceChecks asks every user about their organization's resources, and about some keys that only others have.
func (w *worldRun) compareResourceChecks() {
	g, world := w.generator, w.generator.world
	var checks []apitest.Vars
	var want []any
	asked := map[string]bool{}
	for _, user := range world.tables["users"] {
		for _, resource := range world.tables["acl_resources"] {
			if resource["organization_id"] != user["organization_id"] && !g.chance(15) {
				continue
			}
			object := world.byID("objects", resource["object_id"])
			for _, permission := range append(naivePermissions(object), "fly") {
				q := resourceQuestion{user, object, resource["key"], permission, g.chance(30)}
				if g.chance(5) {
					q.key = g.oneOf("", strings.ToUpper(q.key), q.key+" ", resource["id"])
				}
				answer := q.answerIn(world)
				checks, want = append(checks, apitest.Vars{
					"user": user["id"], "object": object["code"], "resource": q.key, "permission": permission, "owner": map[bool]string{true: user["code"]}[q.asOwner],
				}), append(want, naiveAllows(answer.reason))
				kind := fmt.Sprint(answer.reason, len(answer.roles) > 0, slices.SortedFunc(maps.Values(answer.shares), func(a, b naiveWay) int {
					return strings.Compare(fmt.Sprint(a), fmt.Sprint(b))
				}))
				if !asked[kind] {
					asked[kind] = true
					w.compareResourceAnswer(world, q, w.admin.Do("{"+q.fields(world, livePaths)+"}"), "")
				}
				if q.asOwner && answer.reason == "SHARE_GRANT" && !slices.Contains(world.allowedOn(user, answer.resource), permission) {
					w.seen["a share for the owner alone"]++
				}
			}
		}
	}
	if checks != nil {
		w.same("canAll on resources", want, w.admin.Do(`query($c: [CheckInput!]!) { canAll(checks: $c) }`, apitest.Vars{"c": checks}).Get("canAll"))
	}
}

func (w *worldRun) compareAllowed() {
	world, fields := w.generator.world, ""
	for i, user := range world.tables["users"] {
		fields += fmt.Sprintf(" u%d: allowed(user: %q)", i, user["id"])
	}
	for _, resource := range world.tables["acl_resources"] {
		reply := w.admin.Do("{ resource(ref: {"+world.ref(resource)+"}) { id "+fields+" } }").Expect("resource.id", `"`+resource["id"]+`"`)
		for i, user := range world.tables["users"] {
			w.same("allowed for "+user["code"]+" on "+world.label(resource["id"]), world.allowedOn(user, resource), apitest.TextsOf(reply.Get(fmt.Sprint("resource.u", i))))
		}
	}
}

// compareList holds resources and resourceFilter against the check of each resource.
func (w *worldRun) compareList(user, object naiveRow, permission string) {
	g, world := w.generator, w.generator.world
	arguments := fmt.Sprintf("user: %q, %s, permission: %q", user["id"], world.about(object), permission)
	var allowed []naiveRow
	for _, resource := range world.where("acl_resources", "organization_id", user["organization_id"]) {
		if answer := world.checkResource(user, object["code"], resource["key"], permission, false); naiveAllows(answer.reason) && answer.resource["id"] == resource["id"] {
			allowed = append(allowed, resource)
		}
	}
	slices.SortFunc(allowed, func(a, b naiveRow) int { return strings.Compare(a["key"], b["key"]) })
	w.comparePages(arguments, columnOf(allowed, "id"))

	top := g.resourceIn(user["organization_id"])
	if len(allowed) > 0 && g.chance(70) {
		top = world.byID("acl_resources", g.oneOf(world.lineage(allowed[g.IntN(len(allowed))]["id"])...))
	}
	below := slices.DeleteFunc(columnOf(allowed, "id"), func(id string) bool { return !slices.Contains(world.lineage(id)[1:], top["id"]) })
	w.comparePages(arguments+", within: {"+world.ref(top)+"}", below)
	if len(below) > 0 && len(below) < len(allowed) {
		w.seen["a part within a resource"]++
	}

	meant, _ := world.objectWith(user, object["code"], permission)
	allowedAt := func(place string) bool {
		return slices.Contains(world.allowedAt(user["id"], meant["id"], place), permission)
	}
	var roots []string
	for _, resource := range world.where("acl_resources", "organization_id", user["organization_id"]) {
		if allowedAt(resource["id"]) && !allowedAt(resource["parent_id"]) {
			roots = append(roots, resource["id"])
			w.seen["a root of a filter"]++
		}
	}
	reply := w.admin.Do("{ resourceFilter(" + arguments + ") { all roots { id } } }")
	w.same("resourceFilter.all for "+arguments, allowedAt(""), reply.Get("resourceFilter.all"))
	w.same("resourceFilter.roots for "+arguments, roots, apitest.TextsOf(reply.Get("resourceFilter.roots.id")))
}

func (w *worldRun) comparePages(arguments string, want []string) {
	for size, after, rest := 1+w.generator.IntN(2), "null", want; ; {
		reply := w.admin.Do(fmt.Sprintf("{ resources(%s, first: %d, after: %s) { totalCount nodes { id } pageInfo { hasNextPage endCursor } } }", arguments, size, after))
		page := rest[:min(size, len(rest))]
		rest = rest[len(page):]
		w.same("a page of "+arguments, fmt.Sprint(len(want), page, len(rest) > 0),
			fmt.Sprint(reply.Get("resources.totalCount"), reply.Get("resources.nodes.id"), reply.Get("resources.pageInfo.hasNextPage")))
		if len(rest) == 0 || w.t.Failed() {
			return
		}
		after = `"` + reply.String("resources.pageInfo.endCursor") + `"`
		w.seen["a later page"]++
	}
}

// compareOwnView asks as a user which resources exist.
func (w *worldRun) compareOwnView(user naiveRow) {
	world := w.generator.world
	if power := world.overAPI(user); power["global_supervisor"] || power["global_resource_manager"] {
		return
	}
	sees := func(id string) bool {
		return id != "" && len(without(world.allowedOn(user, world.byID("acl_resources", id)), []string{"create"})) > 0
	}
	query := "browseResources(first: 1000) { nodes { id } }"
	for i, resource := range world.tables["acl_resources"] {
		query += fmt.Sprintf(" r%d: resource(ref: {%s}) { allowed children(first: 1000) { nodes { id } } } n%[1]d: node(id: %[3]q) { id }", i, world.ref(resource), resource["id"])
	}
	reply := w.server.As(user["code"]).Do("{" + query + "}")
	var topmost []string
	for i, resource := range world.tables["acl_resources"] {
		id, path, what := resource["id"], fmt.Sprint("r", i), world.label(resource["id"])+" for "+user["code"]
		w.same("whether there is "+what, []bool{sees(id), sees(id)}, []bool{reply.Get(path) != nil, reply.Get(fmt.Sprint("n", i)) != nil})
		if reply.Get(path) == nil {
			continue
		}
		children := slices.DeleteFunc(columnOf(world.where("acl_resources", "parent_id", id), "id"), func(id string) bool { return !sees(id) })
		w.same("children of "+what, children, apitest.TextsOf(reply.Get(path+".children.nodes.id")))
		w.same("allowed on "+what, world.allowedOn(user, resource), apitest.TextsOf(reply.Get(path+".allowed")))
		if !sees(resource["parent_id"]) {
			topmost = append(topmost, id)
			w.seen["a user's own view"]++
		}
	}
	w.same("browseResources for "+user["code"], topmost, apitest.TextsOf(reply.Get("browseResources.nodes.id")))
}
