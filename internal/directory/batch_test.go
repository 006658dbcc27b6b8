package directory_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func atomically(fields ...string) string {
	var named []string
	for i, field := range fields {
		if !strings.HasSuffix(field, "}") {
			field += " { __typename }"
		}
		named = append(named, fmt.Sprintf("f%d: %s", i, field))
	}
	return "mutation @atomic { " + strings.Join(named, " ") + " }"
}

func expectFailureAt(t *testing.T, reply *apitest.Reply, path string) {
	t.Helper()
	if reply.Data != nil || fmt.Sprint(reply.Errors[0].Path) != path {
		t.Errorf("should have no data and fail at %s: %s", path, reply.Body)
	}
}

const (
	resign  = `unassignRole(userId: "nora", roleId: "beheerder")`
	appoint = `assignRole(userId: "nils", roleId: "beheerder")`
)

func TestTheLastAdministratorHandsOverInEitherOrder(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		expectFailureAt(t, s.Refuses("nora", access.LastAdmin, atomically(`createRole(input: {code: "r"})`, resign, `createUser(input: {code: "new", name: "New"})`)), "[f1]")
		s.Refuses("nora", access.LastAdmin, strings.Replace(atomically(resign), "atomic", "dryRun", 1))

		s.Ask("nora", atomically(resign, `createUser(input: {code: "new", name: "New"})`, appoint))
		s.Ask("nils", atomically(`assignRole(userId: "nora", roleId: "beheerder")`, `unassignRole(userId: "nils", roleId: "beheerder")`))
		s.Ask("admin", `{ organization(code: "north") { administrators { code } } }`).Expect("organization.administrators.code", `["nora"]`)

		s.Ask("admin", atomically(`updateUser(id: "admin", input: {accountLocked: true})`, `createUser(input: {code: "next", name: "Next", roleIds: ["global_supervisor"]})`))
		s.Ask("next", `{ revisions(filter: {search: "account lock"}) { nodes { actor operation } } }`).Expect("revisions.nodes", `[{"actor": "admin", "operation": "updateUser, createUser"}]`)
	})
}

func TestARightThatOneFieldGivesUpIsGoneForTheNext(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		const create = `createRole(input: {code: "r"})`
		expectFailureAt(t, s.Refuses("nora", access.Forbidden, atomically(appoint, resign, create)), "[f2]")
		expectFailureAt(t, s.Refuses("nora", access.Forbidden, atomically(resign, appoint, create)), "[f2]")
		expectFailureAt(t, s.Refuses("nora", access.Unauthenticated, atomically(appoint, `deleteUser(id: "nora")`, create)), "[f2]")
	})
}

func TestAFailedBatchLeavesNoMarkOnTheCallersToken(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		admin := s.Client("admin")
		token := s.Ask("nora", `{ me { apiTokens { id } } }`).String("me.apiTokens.0.id")
		// The second field confirms the token in a draft, whose number then goes to the revision that revokes it.
		s.Ask("nora", `mutation @dryRun { createApiToken(userId: "nora", name: "x") { token } setDesktopDarkTheme { apiTokens { name } } }`).
			Expect("setDesktopDarkTheme.apiTokens.name", `["test", "x"]`)
		admin.Do(`mutation { revokeApiToken(id: "` + token + `") }`)
		s.Client("nora").Fails(access.Unauthenticated, apitest.WhoAmI)
	})
}

func TestCyclesAreCheckedOnTheResult(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", `saveSubgroups(groupId: <group shop>, subgroupIds: ["finance"])`, `updateAclObject(id: "vault", input: {parentId: "orders"})`)
		for _, turn := range [][2]string{
			{`saveSubgroups(groupId: <group finance>, subgroupIds: ["shop"]) { impact { gained } }`, `saveSubgroups(groupId: <group shop>, subgroupIds: [])`},
			{`updateAclObject(id: "orders", input: {parentId: "vault"}) { path }`, `updateAclObject(id: "vault", input: {parentId: null})`},
			{`updateOrganization(id: "north", input: {parentId: "branch"}) { users { totalCount } }`, `updateOrganization(id: "branch", input: {parentId: null})`},
		} {
			expectFailureAt(t, s.Refuses("admin", access.BadUserInput, atomically(`setDesktopDarkTheme`, turn[0], `setDesktopLightTheme`), "cycle"), "[f1]")
			s.Ask("admin", atomically(turn[0], turn[1]))
		}
		// Deleting one object of a cycle makes the other its own parent.
		s.Refuses("admin", access.BadUserInput, atomically(`updateAclObject(id: "vault", input: {parentId: "orders"})`, `deleteAclObject(id: "orders")`), "cycle")
		s.Ask("admin", atomically(`updateAclObject(id: "vault", input: {parentId: "vault"})`, `deleteAclObject(id: "vault")`))
		// north is now a subsidiary, which its own people could cut loose.
		s.Does("admin", `createOrganization(input: {name: "kiosk", parentId: "north"})`, `assignRole(userId: "nora", roleId: "sys_ope")`)
		s.Refuses("nora", access.BadUserInput, atomically(`updateOrganization(id: "north", input: {parentId: "kiosk"}) { subsidiaries { code } }`, `createRole(input: {code: "r"})`), "cycle")
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestVersionsRiseOnceInABatch(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		rename := func(user, code string, version int) string {
			return fmt.Sprintf(`updateUser(id: %q, input: {code: %q}, expectedVersion: %d) { version }`, user, code, version)
		}
		s.Ask("admin", atomically(rename("nils", "spare", 1), rename("tess", "nils", 1), rename("spare", "tess", 1), rename("tess", "last", 2))).Expect("f3.version", `2`)
		s.Refuses("admin", access.Conflict, atomically(rename("last", "a", 2), rename("a", "b", 1)))
		apitest.ExpectOneState(t, s.Server)
	})
}

func TestAnyErrorUndoesABatch(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		const create = `createUser(input: {code: "new", name: "New"})`
		expectFailureAt(t, s.Refuses("hanna", access.Forbidden, atomically(create+` { overrides { read } }`)), "[f0 overrides]")
		expectFailureAt(t, s.Refuses("hanna", access.BadUserInput, atomically(create, `assignRole(userId: "new", roleId: "sales", expiresAt: "soon")`)), "[f1 expiresAt]")
		broken := apitest.FileInput("u.csv", "user,role\nnils,nothing\n")["contentBase64"]
		expectFailureAt(t, s.Refuses("nora", access.BadUserInput, atomically(create, fmt.Sprintf(`importFiles(files: [{name: "u.csv", contentBase64: %q}])`, broken)), "u.csv", "nothing"), "[f1]")

		many := strings.Repeat("organization { users { nodes { ", 4) + "id" + strings.Repeat(" } } }", 4)
		s.Load("user,organization\na,north\nb,north\nc,north\n")
		expectFailureAt(t, s.Refuses("nora", access.LimitExceeded, atomically(create+" { "+many+" }"), "at most 5000 objects", "Nothing was saved"), "[f0]")
		s.Does("nora", create+" { "+many+" }")
	})
}

func TestAFieldsOwnDryRunIsNoPartOfABatch(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		tess := s.Client("tess")
		lock := apitest.FileInput("u.csv", "user,locked\ntess,true\n")["contentBase64"]
		s.Ask("admin", atomically(`assignRole(userId: "nils", roleId: "sales")`,
			fmt.Sprintf(`importFiles(files: [{name: "u.csv", contentBase64: %q}], dryRun: true) { impact { lost } }`, lock),
			`unassignRole(userId: "nils", roleId: "sales", dryRun: true) { user { directRoles { code } } impact { lost } }`, `impact { gained lost }`)).
			Expect("f1.impact.lost", `2`).Expect("f2", `{"user": {"directRoles": [{"code": "sales"}]}, "impact": {"lost": 1}}`).Expect("f3", `{"gained": 1, "lost": 0}`)
		s.Decides("nils can read orders", "tess can read vault")
		apitest.NewClient(t, apitest.Start(t, s.Database).URL, tess.Token).Do(apitest.WhoAmI)
	})
}

func TestImpactIsNetAndLeavesOutOtherWriters(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Ask("nora", `mutation { none: impact { usersAffected } assignRole(userId: "nils", roleId: "sales") { __typename } some: impact { gained }
			unassignRole(userId: "nils", roleId: "sales") { __typename } net: impact { gained lost } }`).
			Expect("none.usersAffected", `0`).Expect("some.gained", `1`).Expect("net", `{"gained": 0, "lost": 0}`)

		m := s.Model()
		nils, north := m.UserByCode("nils").ID, m.OrganizationByCode("north").ID
		ctx, batch := s.Directory.NewBatch(t.Context(), directory.CLI, directory.Separately)
		defer batch.Close()
		saveRoles := func(codes ...string) {
			_, err := s.Directory.Write(ctx, directory.CLI, "test", false, func(tx *directory.Tx) error {
				var ticked []access.ID
				for _, code := range codes {
					ticked = append(ticked, m.RoleByCode(north, code).ID)
				}
				return tx.SaveMatrix(directory.UserRoles, nils, ticked, nil)
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		saveRoles("sales", "treasury")
		s.Does("admin", `setUserOverride(userId: "nils", row: {objectId: "wiki", read: true})`)
		saveRoles("treasury")
		changes := slices.Collect(batch.Impact().ChangesAfter(""))
		if len(changes) != 1 || changes[0].Object != "vault" || batch.Impact().Gained() != 2 || batch.Impact().Lost() != 0 {
			t.Errorf("got %d changes, %d gained, %d lost", len(changes), batch.Impact().Gained(), batch.Impact().Lost())
		}
	})
}

func TestBatchesAndImportsDoNotBlockOneAnother(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		var requests []string
		for i := range 12 {
			load := fmt.Sprintf(`importFiles(files: [{name: "u.csv", contentBase64: %q}])`, apitest.FileInput("", fmt.Sprintf("user,name\nu%d,U\n", i))["contentBase64"])
			requests = append(requests, []string{s.Mutation(load), atomically(fmt.Sprintf(`createRole(input: {code: "r%d"})`, i), load)}[i%2])
		}
		if codes := apitest.RaceRequests(t, []*apitest.Client{s.Client("nora")}, requests...); codes[""] != len(requests) {
			t.Error(codes)
		}
	})
}

func TestRightsKeptDuringAHandOverAreNoGreater(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		s.LoadNorth()
		s.Does("admin", `assignRole(userId: "nora", roleId: "treasury")`, `setUserOverride(userId: "nora", row: {objectId: "vault"})`)
		const leave = `deleteUser(id: "nora")`
		s.Refuses("nora", access.Forbidden, atomically(leave, `createUser(input: {code: "next", name: "N", roleIds: ["beheerder", "treasury"]})`), "treasury")
		s.Refuses("nora", access.Unauthenticated, atomically(leave, `setDesktopDarkTheme`, appoint))
		s.Refuses("nora", access.Unauthenticated, atomically(leave, `createApiToken(userId: <user nora>, name: "x")`, appoint))
		s.Ask("nora", atomically(leave, appoint+` { user { directRoles { code } } }`)).Expect("f1.user.directRoles.code", `["beheerder"]`)
	})
}

func TestPasswordsOfABatchAreHashedAhead(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		// A password that was not hashed ahead is refused under the lock.
		s.Client("admin").Do(`mutation($b: CreateUserInput!, $c: String) @atomic { setDesktopDarkTheme { id }
			a: createUser(input: {code: "a", name: "A", password: "password a"}) { id } ... { b: createUser(input: $b) { id } }
			c: updateUser(id: "a", input: {password: $c}) { id } }`, apitest.Vars{"b": apitest.Vars{"code": "b", "name": "B", "password": "password b"}, "c": "password c"})
		s.Guest().Login("a", "password c")
		s.Guest().Login("b", "password b")
		expectFailureAt(t, s.Refuses("admin", access.BadUserInput, atomically(`setDesktopLightTheme`, `updateUser(id: "a", input: {password: "short"})`), "8 to 256"), "[f1]")
	})
}
