package acceptance_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

const exportQuery = `{ exportFiles { name content } }`

func revertOf(revision any) string {
	return fmt.Sprintf(`mutation { revert(revision: "%v") %s }`, revision, impactField)
}

// worldState is the directory at one revision.
type worldState struct {
	revision int
	world    *naiveWorld
	files    any
}

func (w *worldRun) revision() int {
	revision, _ := strconv.Atoi(apitest.RevisionOf(w.admin))
	return revision
}

func (w *worldRun) state() worldState {
	return worldState{w.revision(), w.reread(), w.admin.Do(exportQuery).Data}
}

// expectState compares the decisions by id, so what comes back must have its old one.
func (w *worldRun) expectState(what string, want worldState) {
	w.t.Helper()
	got := w.state()
	if !maps.Equal(want.world.grants(), got.world.grants()) {
		gained, lost := naiveDifference(want.world, got.world, "")
		w.t.Errorf("%s gained %q and lost %q", what, gained, lost)
	}
	w.same("the resources after "+what, want.world.sharing(true), got.world.sharing(true))
	w.same("the export after "+what, want.files, got.files)
}

// grow gives the world links, and then what chance seldom does: an organization that can be deleted and owns linked records,
// a second object type, an unused user type, nested groups, and access that ends in an hour.
func (w *worldRun) grow() {
	for range 30 {
		w.try("mutation { " + field(w.generator.change()) + " }")
		w.reread()
	}
	w.admin.Do(operationOf("@atomic",
		`createOrganization(input: {name: "spare"})`,
		`createUserType(input: {code: "spare"})`,
		`createAclObjectType(input: {name: "Report"})`,
		`createAclObject(input: {objectType: "Report", code: "sales", actions: [{key: "BtnAdd", labels: [{locale: "nl", text: "Nieuw"}]}]})`,
		`createAclObject(input: {objectType: "Report", code: "returns", parentId: "sales"})`,
		`createAclObject(input: {code: "stock", organizationId: "spare"})`,
		`createRole(input: {code: "keeper", organizationId: "spare", withGroup: true})`,
		`saveAclMatrix(roleId: "keeper", rows: [{objectId: "stock", read: true}, {objectId: "returns", write: true}])`,
		`createRole(input: {code: "analyst", shared: true})`,
		`saveAclMatrix(roleId: "analyst", rows: [{objectId: "sales", read: true, actions: ["BtnAdd"]}])`,
		`createUserGroup(input: {name: "outer", shared: true})`,
		`createUserGroup(input: {name: "inner", shared: true})`,
		`saveSubgroups(groupId: "outer", subgroupIds: ["inner"])`,
		`saveUserGroupRoles(groupId: "outer", roleIds: ["analyst"])`,
		`createUser(input: {code: "temp", name: "Temp"})`,
		`createAclObject(input: {code: "shelf", organizationId: "spare", hasResources: true, creatorRoleId: "keeper"})`,
		`createAclObject(input: {code: "Memo", hasResources: true, creatorRoleId: "analyst"})`,
		`putResources(resources: [{organizationId: "spare", object: "shelf", key: "a"}, {organizationId: "spare", object: "File", key: "a", parent: {object: "shelf", key: "a"}}])`,
		`share(ref: {organizationId: "spare", object: "shelf", key: "a"}, roleId: "keeper", groupIds: ["spare", "keeper", "inner"])`,
		`share(ref: {object: "Folder", key: "a"}, roleId: "analyst", userIds: ["temp"], groupIds: ["inner"])`,
		`addGroupMembers(groupId: "inner", userIds: ["temp"], expiresAt: "`+w.now.Add(time.Hour).Format(time.RFC3339)+`")`,
	))
	w.reread()
}

func operationOf(directive string, calls ...string) string {
	query := "mutation " + directive + " {"
	for i, call := range calls {
		query += fmt.Sprintf(" f%d: %s", i, field(call))
	}
	return query + impactField + " }"
}

func TestAnAtomicMutationEqualsItsStepsOrStoresNothing(t *testing.T) {
	eachWorld(t, 2, func(w *worldRun) {
		w.grow()
		// The rule against cycles is checked on the result, so the order that is refused singly works too.
		apart, turned := `saveSubgroups(groupId: "outer", subgroupIds: [])`, `saveSubgroups(groupId: "inner", subgroupIds: ["outer"])`
		start := w.state()
		w.admin.Fails(access.BadUserInput, operationOf("", turned))
		w.admin.Do(operationOf("", apart, turned))
		w.compareAtomic(start, []string{turned, apart}, "")

		w.repeat(w.size(16, 24), func(step int) { w.compareAtomic(w.stepSingly(step%4 == 3)) })
		w.expectSeen("atomic with an impact", "atomic of several revisions", "refused after a write", "named what it made")
		apitest.ExpectOneState(w.t, w.server)
	})
}

// stepSingly makes 2 to 5 mutations, and returns them as the fields of one operation. With failing, the last is one that was refused.
func (w *worldRun) stepSingly(failing bool) (start worldState, calls []string, refusal access.Code) {
	g := w.generator
	start = w.state()
	namesNew := func(call string) bool {
		return slices.ContainsFunc(quotedID.FindAllString(call, -1), func(id string) bool {
			_, row := start.world.find(id)
			return row == nil
		})
	}
	for count := 2 + g.IntN(4); len(calls) < count; {
		call := g.mutation()
		if len(calls) == 0 && g.chance(60) {
			call = g.creation(g.IntN(4))
		}
		for tries := 20 * g.IntN(2); tries > 0 && len(calls) > 0 && !namesNew(call); tries-- {
			call = g.mutation()
		}
		if failing && len(calls) == count-1 {
			call = `deleteUser(id: "nobody")`
		}
		// The records that these steps make will have other ids.
		keyed := g.withKeys(call, start.world)
		if namesNew(keyed) {
			continue
		}
		refusal = w.try("mutation { " + field(call) + " }").Code()
		if refusal != "" && failing && len(calls) > 0 {
			return start, append(calls, keyed), refusal
		}
		if refusal == "" {
			calls = append(calls, keyed)
			w.reread()
			if namesNew(call) {
				w.seen["named what it made"]++
			}
		}
	}
	return start, calls, ""
}

// compareAtomic takes back the steps made since start, newest first, and makes them again as one operation.
func (w *worldRun) compareAtomic(start worldState, calls []string, refusal access.Code) {
	singly, query := w.state(), operationOf("@atomic", calls...)
	for revision := singly.revision; revision > start.revision; revision-- {
		if w.revert(revision, query, start.world, w.reread()) == nil {
			return
		}
	}
	w.expectState("reverting each step of "+query, start)
	start.revision = w.revision()
	steps := start.revision - singly.revision

	if refusal != "" {
		w.storesNothing("a refused "+query, func() { w.admin.Fails(refusal, query).Expect("f0", "null") })
		w.seen["refused after a write"] += steps
		return
	}
	var dry *apitest.Reply
	w.storesNothing("a dry "+query, func() { dry = w.admin.Do(operationOf("@dryRun", calls...)) })
	reply := w.admin.Do(query)
	w.same("the dry run of "+query, reply.Data, dry.Data)
	atomic := w.state()
	w.same("the decisions after "+query, singly.world.allowed(), atomic.world.allowed())
	w.same("the resources after "+query, singly.world.sharing(false), atomic.world.sharing(false))
	w.same("the export after "+query, singly.files, atomic.files)
	w.same("the revisions of "+query, min(steps, 1), atomic.revision-start.revision)
	if w.compareImpact(query, reply, "impact", start.world, singly.world, "") {
		w.seen["atomic with an impact"]++
	}
	if steps > 1 {
		w.seen["atomic of several revisions"]++
	}
}

func TestARevertRestoresTheStateOrIsRefusedForAReason(t *testing.T) {
	eachWorld(t, 3, func(w *worldRun) {
		g, follower := w.generator, apitest.Start(w.t, w.server.Database)
		w.grow()
		for _, deletion := range deletions {
			// The newest record of each kind has links, and can be deleted.
			rows := g.world.tables[deletion.table]
			w.tryRevert(deletion.mutation, fmt.Sprintf("%s(id: %q)", deletion.mutation, rows[len(rows)-1]["id"]))
			w.admin.Do(revertOf(w.revision()))
			w.expectSeen(deletion.mutation)
		}
		w.tryRevert("deleteResource", `deleteResource(ref: {organizationId: "twin", object: "Folder", key: "A"})`)
		w.repeat(w.size(16, 30), func(step int) {
			w.wait(time.Duration(g.IntN(3)) * 10 * time.Minute)
			w.tryRevert("single", g.mutation())
			w.tryRevert("atomic", g.mutation(), g.mutation(), g.mutation())
			w.revertAnOlderRevision()
			w.revertAnOlderRevision()
			if step%8 == 7 {
				apitest.ExpectOneState(w.t, w.server, follower)
			}
		})
		apitest.ExpectOneState(w.t, w.server, follower)
		w.expectSeen("deleteResource", "single", "atomic", "revert with an impact", "older revision reverted", "older revision CONFLICT")
	})
}

const nothingToUndo = "holds nothing that can be undone"

// revert undoes a revision that no later one is in the way of. It gives nil after a refusal that the states around it justify.
func (w *worldRun) revert(revision int, what string, before, after *naiveWorld) *apitest.Reply {
	reply := w.try(revertOf(revision))
	switch {
	case reply.Code() == "":
		return reply
	case reply.Code() == access.LastAdmin && len(without(after.administered(), before.administered())) > 0:
		// An organization that has got its first administrator must keep one.
	case strings.Contains(reply.Body, nothingToUndo) && before.expiredLinks() > after.expiredLinks() && maps.Equal(before.grants(), after.grants()) &&
		slices.Equal(before.sharing(true), after.sharing(true)):
	default:
		w.t.Fatalf("%s\ncannot be reverted: %s", what, reply.Body)
	}
	return nil
}

// tryRevert makes a change, reverts it, and reverts that.
func (w *worldRun) tryRevert(kind string, calls ...string) {
	before, query := w.state(), operationOf(map[bool]string{true: "@atomic"}[len(calls) > 1], calls...)
	w.try(query)
	if w.revision() == before.revision {
		return
	}
	after := w.state()
	reply := w.revert(after.revision, query, before.world, after.world)
	if reply == nil {
		return
	}
	w.expectState("reverting "+query, before)
	if w.compareImpact("reverting "+query, reply, "impact", after.world, before.world, "") {
		w.seen["revert with an impact"]++
	}
	if w.revert(after.revision+1, "the revert of "+query, after.world, before.world) == nil {
		return
	}
	w.expectState("reverting the revert of "+query, after)
	w.seen[kind]++
}

var (
	revisionInTheWay = regexp.MustCompile(`cannot be undone: revision (\d+) `)
	// otherRefusals has the rules that the same step would break by hand.
	otherRefusals = regexp.MustCompile(nothingToUndo + `|that are built in|would make a cycle|guest cannot have a type that bypasses`)
)

func (w *worldRun) revertAnOlderRevision() {
	before, head := w.generator.world, w.revision()
	revision := 1 + w.generator.IntN(head)
	reply := w.try(revertOf(revision))
	w.compareImpact(fmt.Sprint("reverting ", revision), reply, "impact", before, w.reread(), "")
	w.same(fmt.Sprint("links across organizations after reverting ", revision), []string{}, w.generator.world.crossings())
	switch reply.Code() {
	case "":
		reply.Expect("revert", fmt.Sprintf(`"%d"`, head+1))
		w.seen["older revision reverted"]++
		return
	case access.Conflict:
		later := 0
		if named := revisionInTheWay.FindStringSubmatch(reply.Errors[0].Message); named != nil {
			later, _ = strconv.Atoi(named[1])
		}
		if later <= revision || later > head {
			w.t.Errorf("the conflict names no later revision: %s", reply.Errors[0].Message)
		}
		w.seen["older revision CONFLICT"]++
	case access.LastAdmin:
	default:
		if reply.Code() != access.BadUserInput || !otherRefusals.MatchString(reply.Errors[0].Message) {
			w.t.Errorf("reverting %d of %d: %s", revision, head, reply.Body)
		}
	}
	w.same("the revision after a refused revert", head, w.revision())
}
