package directory_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func TestSharingTakesAllThatTheRoleGives(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		roles := `{ resource(ref: ` + ref("Project p") + `) { shareableRoles { code } } }`
		s.Ask("nils", roles).Expect("resource.shareableRoles.code", `["editor", "member", "owner", "viewer"]`)
		s.MayNot("nils", share("Project p", "publisher", "nils"), "publish on Document")
		s.MayNot("nils", share("Project p", "sys_ope", "nils"), "nothing on resources")
		s.Does("nils", share("Project p", "editor", "tess"))
		s.Ask("tess", roles).Expect("resource.shareableRoles", `[]`)
		s.MayNot("tess", share("Project p", "viewer", "hanna"), "administer")
		s.MayNot("tess", `unshare(ref: `+ref("Project p")+`, userIds: ["tess", "nils"])`, "administer")

		s.Does("admin", share("Project p north", "publisher", "tess"))
		s.MayNot("nils", `unshare(ref: `+ref("Project p")+`, userIds: ["tess"])`, "publish")
		s.Does("admin", `saveGrantableRoles(roleId: "owner", roleIds: ["publisher"])`)
		s.Does("nils", share("Document d", "publisher", "hanna"), `unshare(ref: `+ref("Project p")+`, userIds: ["nils", "tess"])`)
		s.DecidesOn("hanna can publish Document d", "tess cannot read Project p", "nils cannot read Project p")
		s.MayNot("nils", `assignRole(userId: "nils", roleId: "publisher")`)

		s.Does("admin", `setUserOverride(userId: "nils", row: {objectId: "Document", read: true, administer: true})`)
		s.MayNot("nils", share("Document d", "editor", "tess"), "write, create on Document")
	})
}

func TestOnlyReadingAndWritingWhatNeverLiesBelowIsOverlooked(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Load("role,organization\ndocuments,north\nprojects,north\n",
			"role,object,read,write,create,administer\ndocuments,Document,x,x,x,x\nprojects,Project,x,x,,x\n")
		s.Does("admin", put("Project empty north"), share("Document d north", "documents", "tess"), share("Project empty north", "projects", "tess"))
		s.Does("tess", share("Document d", "editor", "hanna"))
		s.Does("admin", `saveAclMatrix(roleId: "viewer", rows: [{objectId: "Project", read: true, delete: true}])`)
		s.MayNot("tess", share("Document d", "viewer", "hanna"), "delete on Project")
		s.Does("admin", `saveAclMatrix(roleId: "viewer", rows: [{objectId: "Project", read: true}])`)
		s.MayNot("tess", share("Project empty", "viewer", "tess"), "read on Document")

		// Someone else ends the exception, and the share can still be taken.
		s.Does("nils", put("Project inside in Document d"))
		s.MayNot("tess", share("Document d", "editor", "robot"), "on Project")
		s.Does("tess", `unshare(ref: `+ref("Document d")+`, userIds: ["hanna"])`)
		s.Does("nils", put("Project inside in nothing"))
		s.Does("tess", share("Document d", "editor", "robot"))
	})
}

func TestATemporaryShareCannotBeMadeToLast(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		const end = `expiresAt: "2031-01-01T00:00:00Z"`
		s.Does("nils", share("Project p", "owner", "tess", end))
		s.MayNot("tess", share("Project p", "owner", "tess"), "ends sooner")
		s.MayNot("tess", share("Document d", "viewer", "hanna", `expiresAt: "2031-01-01T00:00:00.000001Z"`), "ends sooner")
		s.Does("tess", share("Document d", "viewer", "hanna", end))
		s.DecidesOn("hanna can read Document d")
		s.SetTime(time.Date(2031, 1, 1, 0, 0, 0, 0, time.UTC))
		clear(s.Clients)
		s.DecidesOn("hanna cannot read Document d", "tess cannot read Project p")
		s.Ask("nils", `{ resource(ref: `+ref("Document d")+`) { shares { nodes { with { code } } } } }`).Expect("resource.shares.nodes.with.code", `["nils", "nils"]`)
	})
}

func TestSharesArePagedNearestFirst(t *testing.T) {
	eachProjectSite(t, func(t *testing.T, s *apitest.Site) {
		s.Does("nils", share("Project p", "viewer", "hanna"), share("Document d", "viewer", "tess", `groupIds: ["shop", "everyone"]`))
		var got []string
		for after, more := "", true; more; {
			page := s.Ask("nils", `{ it: resource(ref: `+ref("Document d")+`) { own: shares(inherited: false) { totalCount }
				shares(first: 1, after: "`+after+`") { totalCount pageInfo { hasNextPage endCursor } nodes { resource { key } role { code } with { code isGroup } } } } }`).
				Expect("it.own.totalCount", `4`).Expect("it.shares.totalCount", `6`)
			got = append(got, fmt.Sprint(page.Get("it.shares.nodes.0.resource.key"), " ", page.Get("it.shares.nodes.0.with.code"), " ", page.Get("it.shares.nodes.0.with.isGroup")))
			after, more = page.String("it.shares.pageInfo.endCursor"), page.Get("it.shares.pageInfo.hasNextPage") == true
		}
		if want := "[d everyone true d nils false d shop true d tess false p hanna false p nils false]"; fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
		s.Refuses("tess", access.Forbidden, `{ resource(ref: `+ref("Document d")+`) { shares { totalCount } } }`, "administer")
		s.DecidesOn("robot can read Document d", "robot cannot read Project p", "sam cannot read Document d")
	})
}

func TestCandidatesAreOfTheResourcesOrganization(t *testing.T) {
	eachProjectSite(t, func(t *testing.T, s *apitest.Site) {
		table := "user,organization,name,email\nzed,north,Zoë Brand,hidden@example.org\n"
		for i := range 25 {
			table += fmt.Sprintf("zed%d,north,Another,\n", i)
		}
		s.Load(table)
		find := func(actor, search string) *apitest.Reply {
			return s.Client(actor).Try(`{ it: resource(ref: ` + ref("Project p") + `) { candidates(search: "` + search + `") { code } } }`)
		}
		for search, want := range map[string]string{
			"brand zoe": `["zed"]`, "HIDDEN@example.org": `["zed"]`, "hidden@": `[]`, "sam": `[]`, "south": `[]`, "sho": `["shop"]`, "owner": `[]`,
		} {
			find("nils", search).Expect("it.candidates.code", want)
		}
		if found := find("nils", "zed").Expect("it.candidates.0.code", `"zed"`).Get("it.candidates").([]any); len(found) != 20 {
			t.Errorf("%d candidates, want 20", len(found))
		}
		s.Does("nils", share("Project p", "editor", "tess"))
		if reply := find("tess", "zed"); reply.Code() != access.Forbidden {
			t.Errorf("an editor got %s", reply.Body)
		}
	})
}

func TestSharesGoWithWhatTheyNameAndComeBackWithARevert(t *testing.T) {
	eachProjectSite(t, func(t *testing.T, s *apitest.Site) {
		s.Does("admin", `createRole(input: {code: "reader", organizationId: "north"})`, `saveAclMatrix(roleId: <role reader>, rows: [{objectId: "Document", read: true}])`,
			`addGroupMembers(groupId: <group shop>, userIds: ["robot"])`, `createOrganization(input: {name: "west"})`, put("Project w west", "Document w west in Project w"),
			`share(ref: `+ref("Project w west")+`, roleId: "viewer", groupIds: ["everyone", "west"])`)
		s.Does("nils", share("Project p", "reader", "tess", `groupIds: ["shop"]`))
		shares := func() (count int) {
			for _, kind := range []access.Kind{access.KindUserShare, access.KindGroupShare} {
				for range s.Model().Links(kind) {
					count++
				}
			}
			return count
		}
		for field, going := range map[string]int{
			`deleteUser(id: "tess")`: 1, `offboardUser(id: "tess")`: 1, `updateUser(id: "tess", input: {organizationId: "south"})`: 1,
			`deleteUserGroup(id: <group shop>)`: 1, `deleteRole(id: <role reader>)`: 2, `deleteRole(id: "owner")`: 2, `deleteOrganization(id: "west")`: 2,
			`deleteResource(ref: ` + ref("Project p north") + `)`: 4, put("Document d north in nothing"): 0,
		} {
			s.Does("admin", field)
			if left := shares(); left != 6-going {
				t.Errorf("%s left %d shares, want %d", field, left, 6-going)
			}
			s.Does("admin", `revert(revision: `+s.Revision()+`)`)
			if left := shares(); left != 6 {
				t.Fatalf("reverting %s left %d shares, want 6", field, left)
			}
			s.DecidesOn("tess can read Document d", "robot can read Document d")
		}
		s.Ask("admin", `{ aclObject(code: "Project") { creatorRole { code } } }`).Expect("aclObject.creatorRole.code", `"owner"`)
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestSharesFreezeNoGroupRoleOrAccount(t *testing.T) {
	eachProjectSite(t, func(t *testing.T, s *apitest.Site) {
		version := s.Model().UserByCode("robot").Version
		s.Does("nils", share("Project p", "owner", "robot", `groupIds: ["shop"]`))
		if now := s.Model().UserByCode("robot").Version; now != version {
			t.Errorf("a share raised the user's version from %d to %d", version, now)
		}
		s.Does("hanna", `addGroupMembers(groupId: "shop", userIds: ["robot"])`, `updateUser(id: "robot", input: {email: "r@example.org"})`, `offboardUser(id: "robot")`)
	})
}

func TestARoleIsSharedWithAllThatItsHoldersCanGive(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Does("admin", `saveGrantableRoles(roleId: "viewer", roleIds: ["editor"])`, `saveGrantableRoles(roleId: "editor", roleIds: ["viewer", "inkoper"])`)
		s.Does("nils", share("Project p", "viewer", "tess"))
		s.Does("admin", `saveGrantableRoles(roleId: "editor", roleIds: ["viewer", "publisher"])`)
		s.MayNot("nils", share("Project p", "viewer", "nils"), "lets its holders give publish")
	})
}

func TestAnAdministratorOfPeopleCanUndoWhatTookSharesAlong(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Does("nils", share("Project p", "viewer", "robot", `groupIds: ["shop"]`))
		for _, field := range []string{
			`offboardUser(id: "robot")`, `updateUser(id: "robot", input: {organizationId: "branch"})`, `deleteUser(id: "robot")`, `deleteUserGroup(id: <group shop>)`,
		} {
			s.Does("admin", field)
			s.Does("nora", `revert(revision: `+s.Revision()+`)`)
			s.Ask("nils", `{ resource(ref: `+ref("Project p")+`) { shares { totalCount } } }`).Expect("resource.shares.totalCount", `3`)
		}
		s.Does("nils", `unshare(ref: `+ref("Project p")+`, userIds: ["robot"])`)
		s.Cannot("nora", access.NotFound, `revert(revision: `+s.Revision()+`)`)
	})
}

func TestAShareThatWasTakenByHandDoesNotComeBackWithItsHolder(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Does("nils", put("Project q"), share("Project q", "viewer", "robot"), `unshare(ref: `+ref("Project q")+`, userIds: ["robot"])`)
		unshared := s.Revision()
		s.Does("admin", `offboardUser(id: "robot")`)
		revert := `revert(revision: ` + s.Revision() + `)`
		s.Refuses("nora", access.NotFound, `mutation @atomic { a: `+revert+` b: revert(revision: `+unshared+`) }`)
		s.Does("nora", revert)
		s.DecidesOn("robot cannot read Project q")
	})
}

func TestOnlyAGlobalSupervisorBringsBackAShareWithGuest(t *testing.T) {
	eachProjectSite(t, func(_ *testing.T, s *apitest.Site) {
		s.Load("object,organization\nBoard,default\n", "role,organization\nwatcher,default\n", "role,object,read\nwatcher,Board,x\n",
			"user,organization,roles\ndora,default,beheerder\n")
		s.Does("admin", `updateAclObject(id: <object Board>, input: {hasResources: true})`, put("Board b"),
			share("Board b", "watcher", "dora"), `deleteRole(id: <role watcher>)`)
		s.Does("dora", `revert(revision: `+s.Revision()+`)`)
		s.Does("admin", share("Board b", "watcher", "guest"), `deleteRole(id: <role watcher>)`)
		revert := `revert(revision: ` + s.Revision() + `)`
		s.Cannot("dora", access.NotFound, revert)
		s.Does("admin", revert)
		s.DecidesOn("guest can read Board b")
	})
}

func TestTooManySharesAtOnceAreRefused(t *testing.T) {
	t.Parallel()
	s := apitest.NewSite(t, apitest.Start(t, apitest.Migrated.SQLite(t)))
	s.LoadNorth()
	s.LoadProjects()
	users, documents := make([]string, 300), []string{"Project p"}
	for i := range users {
		users[i] = fmt.Sprint("u", i)
	}
	for i := range 900 {
		documents = append(documents, fmt.Sprint("Document ", i, " in Project p"))
	}
	s.Load("user,organization\n" + strings.Join(users, ",north\n") + ",north\n")
	s.Does("nils", put(documents[:450]...), put(documents[450:]...))
	request := `mutation($users: [ID!]) { share(ref: ` + ref("Project p") + `, roleId: "viewer", userIds: $users) { id } }`
	s.Client("nils").Fails(access.LimitExceeded, request, apitest.Vars{"users": slices.Repeat(users[:1], access.MaxSharees+1)})
	s.Client("nils").Do(request, apitest.Vars{"users": users})
	s.Refuses("nils", access.LimitExceeded, `{ resources(object: "Document", first: 1000) { nodes { shares(first: 1) { totalCount } } } }`)
	s.Ask("nils", `{ resources(object: "Document", first: 2) { nodes { shares { totalCount } } } }`).Expect("resources.nodes.shares.totalCount", `[302, 302]`)
}
