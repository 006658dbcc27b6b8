package directory_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

var put, ref, share = apitest.PutResources, apitest.ResourceRef, apitest.Share

// eachProjectSite starts with nils owning the project p, which holds the document d.
func eachProjectSite(t *testing.T, test func(t *testing.T, s *apitest.Site)) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.LoadProjects()
		s.Does("nils", put("Document d in Project p", "Project p"))
		test(t, s)
	})
}

func chain(prefix, top string, length int) (resources []string) {
	for i := range length {
		name := fmt.Sprint("Document ", prefix, i)
		resources, top = append(resources, name+" in "+top), name
	}
	return resources
}

func TestPutResourcesTakesAnyOrderAndIsSafeToRepeat(t *testing.T) {
	eachProjectSite(t, func(t *testing.T, s *apitest.Site) {
		s.Does("nils", put("Document D in Document d", "Document e in Document D"))
		// d and e change places, which the move of d alone would make a cycle.
		swap := put("Document d in Document e", "Document D in Project p") + ` { key parent { key } }`
		s.Does("nils", swap).Expect("it", `[{"key": "d", "parent": {"key": "e"}}, {"key": "D", "parent": {"key": "p"}}]`)
		s.Does("nils", `putResources(resources: [{object: "Document", key: "d", name: " Plan "}])`)
		apitest.WritesNothing(t, s.Admin(), func() {
			s.Does("nils", swap, put("Document d")+` { name parent { key } }`).Expect("it", `[{"name": "Plan", "parent": {"key": "e"}}]`)
		})
		s.Does("nils", `putResources(resources: [{object: "Document", key: "d", name: null}]) { name }`).Expect("it.name", `[null]`)
		s.Does("nils", `deleteResource(ref: `+ref("Document D")+`)`).Expect("it", `3`)
		s.DecidesOn("nils cannot read Document d", "nils can read Project p")
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestBadResourcesStoreNothing(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Does("admin", put("Project far south"))
		s.Does("nils", put(chain("a", "Project p", 20)...), put(chain("b", "Project p", 20)...))
		key := func(key string) string { return `putResources(resources: [{object: "Project", key: "` + key + `"}])` }
		for _, c := range []struct {
			actor  string
			code   access.Code
			field  string
			reason string
		}{
			{"nils", access.BadUserInput, put("Project new", "Document d in Document d"), "cycle"},
			{"nils", access.BadUserInput, put("Document a0 in Document a5"), "cycle"},
			{"nils", access.BadUserInput, put("Document x in Document y", "Document y in Document x"), "cycle"},
			{"nils", access.LimitExceeded, put(chain("c", "Project p", 32)...), "32 levels"},
			{"nils", access.LimitExceeded, put("Document b0 in Document a11"), "32 levels"},
			{"nils", access.BadUserInput, put("Project q", "Project q"), "twice"},
			{"nils", access.NotFound, put("Document x in Project missing"), "Project missing"},
			{"nils", access.NotFound, put("Document x in Project far south"), "organization"},
			{"admin", access.BadUserInput, put("Document x north in Project far south"), "same organization"},
			{"nora", access.Forbidden, put("Project x branch"), access.GlobalResourceManagerRole},
			{"nils", access.BadUserInput, put("orders 1"), "hasResources"},
			{"nils", access.NotFound, put("Folder 1"), "Folder"},
			{"nils", access.BadUserInput, key(""), "empty"},
			{"nils", access.BadUserInput, key("p "), "space"},
			{"nils", access.BadUserInput, key(`a\u0000b`), "NUL"},
			{"nils", access.BadUserInput, key(strings.Repeat("k", 256)), "255"},
			{"nils", access.NotFound, share("Project p", "nobody", "tess"), "role"},
			{"nils", access.NotFound, share("Project p", "viewer", "sam"), "user"},
			{"admin", access.BadUserInput, share("Project p north", "viewer", "sam"), "another organization"},
			{"nils", access.BadUserInput, share("Project p", "viewer", "tess", `expiresAt: "2020-01-01T00:00:00Z"`), "passed"},
			{"nils", access.BadUserInput, `share(ref: ` + ref("Project p") + `, roleId: "viewer")`, "at least one"},
			{"admin", access.BadUserInput, `deleteAclObject(id: "Project")`, "still has resources"},
			{"admin", access.BadUserInput, `updateAclObject(id: "Project", input: {hasResources: false})`, "still has resources"},
			{"admin", access.BadUserInput, `updateAclObject(id: "sUserPage", input: {hasResources: true})`, "guards"},
			{"admin", access.BadUserInput, `updateAclObject(id: "orders", input: {creatorRoleId: "owner"})`, "hasResources"},
			{"admin", access.BadUserInput, `updateAclObject(id: "Project", input: {creatorRoleId: <role sales>})`, "shared"},
		} {
			s.Cannot(c.actor, c.code, c.field, c.reason)
		}
		s.Does("nils", put("Document b0 in Document a10"))

		many := make([]apitest.Vars, access.MaxResourcesPerPut+1)
		for i := range many {
			many[i] = apitest.Vars{"object": "Project", "key": fmt.Sprint(i)}
		}
		s.Client("nils").Fails(access.LimitExceeded, `mutation($r: [ResourceInput!]!) { putResources(resources: $r) { id } }`, apitest.Vars{"r": many})
	})
}

func TestEachChangeToAResourceNeedsItsOwnFlag(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		rename, remove := `putResources(resources: [{object: "Document", key: "d", name: "New"}])`, `deleteResource(ref: `+ref("Document d")+`)`
		s.Does("tess", put("Project own"))
		s.Does("nils", share("Project p", "viewer", "tess"))
		s.MayNot("tess", rename, "write")
		s.MayNot("tess", put("Document new in Project p"), "create")
		s.Does("nils", share("Project p", "editor", "tess"))
		s.Does("tess", rename, put("Document new in Project p"))
		s.MayNot("tess", put("Document top"), "by a role")
		s.MayNot("tess", remove, "delete")
		s.MayNot("tess", put("Document d in Project own"), "administer")

		// A move would make a temporary owner a lasting one.
		s.Does("nils", share("Document d", "owner", "tess", `expiresAt: "2031-01-01T00:00:00Z"`))
		s.MayNot("tess", put("Document d in Project own"), "without expiry")
		s.Cannot("nils", access.NotFound, put("Document d in Project own"))
		s.MayNot("nils", put("Document d in nothing"), "by a role")
		s.Does("tess", put("Document new in Project own"))
		s.DecidesOn("nils cannot read Document new", "tess can delete Document new")
	})
}

func TestAResourceWithoutPermissionReadsAsMissing(t *testing.T) {
	eachProjectSite(t, func(t *testing.T, s *apitest.Site) {
		id := s.Does("nils", `putResources(resources: [{object: "Project", key: "p", name: "Secret"}]) { id }`).String("it.0.id")
		for _, request := range []string{
			`{ resource(ref: ` + ref("Project KEY") + `) { id } }`,
			`{ explain(permission: "read", object: "Project", resource: "KEY") { reason message } }`,
			s.Mutation(`deleteResource(ref: ` + ref("Project KEY") + `)`), s.Mutation(share("Project KEY", "viewer", "tess")),
			s.Mutation(`unshare(ref: ` + ref("Project KEY") + `, userIds: ["tess"])`), s.Mutation(put("Document x in Project KEY")),
			s.Mutation(put("Project x in Project KEY")),
		} {
			hidden, missing := s.Client("tess").Try(strings.ReplaceAll(request, "KEY", "p")), s.Client("tess").Try(strings.ReplaceAll(request, "KEY", "q"))
			if want := strings.NewReplacer("Project q", "Project p", `\"q\"`, `\"p\"`).Replace(missing.Body); hidden.Body != want {
				t.Errorf("%s\nhidden: %s\nmissing: %s", request, hidden.Body, want)
			}
		}
		s.Ask("tess", `{ node(id: "`+id+`") { id } }`).Expect("node", `null`)
		s.Ask("nils", `{ node(id: "`+id+`") { ... on Resource { name } } }`).Expect("node.name", `"Secret"`)
		s.Cannot("tess", access.AlreadyExists, put("Project p"))

		// This role opens the project's documents, and not the project.
		s.Does("admin", share("Project p north", "publisher", "tess"))
		s.Ask("tess", `{ browseResources { nodes { key parent { key } } } resourceFilter(object: "Document", permission: "publish") { roots { key name } }
			explain(permission: "publish", object: "Document", resource: "d") { paths { sharedOn { key name } } }
			resources(object: "Project", permission: "create") { nodes { name } } }`).
			Expect("browseResources.nodes", `[{"key": "d", "parent": null}]`).Expect("resourceFilter.roots", `[{"key": "p", "name": null}]`).
			Expect("explain.paths.sharedOn", `[{"key": "p", "name": null}]`).Expect("resources.nodes.name", `[null]`)
		s.Ask("nora", `{ resource(ref: `+ref("Project p")+`) { id } resources(user: "nils", object: "Project") { nodes { name } } }`).
			Expect("resource", `null`).Expect("resources.nodes.name", `["Secret"]`)
		s.Does("tess", `unshare(ref: `+ref("Project p")+`, userIds: ["tess"]) { name }`).Expect("it.name", `null`)
		s.DecidesOn("tess cannot publish Document d")
	})
}

func TestAResourceManagerManagesResourcesEverywhereAndNothingElse(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Does("admin", `assignRole(userId: "robot", roleId: "global_resource_manager")`)
		s.Does("robot", put("Project mine")+` { shares { totalCount } }`).Expect("it.shares.totalCount", `[0]`)
		s.Does("robot", put("Project p south"))
		s.Ask("robot", `mutation { it: `+share("Project p south", "owner", "sam")+` { shares { nodes { role { code } with { code } } } } impact { usersAffected } }`).
			Expect("it.shares.nodes", `[{"role": {"code": "owner"}, "with": {"code": "sam"}}]`).Expect("impact.usersAffected", `1`)
		s.Ask("robot", `{ all: whoCan(permission: "delete", object: "Project", resource: "p") { nodes { code } }
			south: whoCan(permission: "delete", object: "Project", resource: "p", organizationId: "south") { nodes { code } } }`).
			Expect("all.nodes.code", `["nils", "sam"]`).Expect("south.nodes.code", `["sam"]`)
		s.Refuses("robot", access.Forbidden, `{ users { totalCount } }`)
		s.MayNot("nora", `updateUser(id: "robot", input: {accountLocked: true})`, access.GlobalResourceManagerRole)
	})
}

func TestOwnRecordsOnlyCountsForTheOwnerAlone(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Does("admin", `createRole(input: {code: "author", organizationId: "north", ownRecordsOnly: true})`,
			`saveAclMatrix(roleId: <role author>, rows: [{objectId: "vault", write: true}, {objectId: "sUserPage", write: true}])`,
			`assignRole(userId: "nils", roleId: "author")`)
		s.Ask("nils", `{ own: can(permission: "write", object: "vault", owner: "nils") others: can(permission: "write", object: "vault", owner: "tess")
			any: can(permission: "write", object: "vault") me { effectiveRoles { code } permissions { object { code } } power { pages } } }`).
			Expect("own", `true`).Expect("others", `false`).Expect("any", `false`).Expect("me.power", `null`).
			Expect("me.effectiveRoles.code", `["author", "member"]`).Expect("me.permissions.object.code", `["Project"]`)
		s.MayNot("nils", `updateUser(id: "nils", input: {name: "Me"})`)
		s.MayNot("nora", `updateRole(id: "author", input: {ownRecordsOnly: false})`, "vault")
		s.Cannot("admin", access.BadUserInput, `updateRole(id: "sys_ope", input: {ownRecordsOnly: true})`, "built in")
		s.Does("admin", `copyRole(id: <role author>, input: {code: "copy"}) { ownRecordsOnly }`).Expect("it.ownRecordsOnly", `true`)
		s.Ask("admin", `mutation { updateRole(id: <role author>, input: {ownRecordsOnly: false}) { id } impact { gained powerGains { nodes { user } } } }`).
			Expect("impact", `{"gained": 2, "powerGains": {"nodes": [{"user": "nils"}]}}`)
	})
}

func TestAMoveGivesNothingMoreOnWhatTheMoverDoesNotAdminister(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Load("role,organization\nkeeper,north\n", "role,object,administer\nkeeper,Project,x\n")
		s.Does("admin", put("Project bare north"), share("Project p north", "keeper", "tess"), share("Project bare north", "keeper", "tess"))
		s.Does("tess", put("Project own"))
		s.MayNot("tess", put("Project p in Project own"), "Document")
		s.Does("tess", put("Project p in Project bare"))
		s.DecidesOn("tess cannot read Document d")
	})
}
