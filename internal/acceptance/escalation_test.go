package acceptance_test

import (
	"cmp"
	"flag"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

var (
	escalationSeed   = flag.Uint64("escalation.seed", 1, "seed of the random delegated administrators")
	escalationWorlds = flag.Int("escalation.worlds", longtest.Size(2, 20), "how many random directories they work on")
)

const stepsPerWorld = 180

// neverSucceeding are for global supervisors, or need a session or an identity provider.
// Any other mutation of the schema must succeed at least once, so a new one cannot go untried.
var neverSucceeding = strings.Fields(`
	createUserType updateUserType deleteUserType createAclObjectType updateAclObjectType deleteAclObjectType aclImportObjects aclValidateObjects
	login loginWithIdToken refreshSession logout changePassword bindIdentity`)

// mutationWeights sends more requests where there are more rules. The rest weigh four.
var mutationWeights = map[string]int{
	"updateUser": 50, "createUser": 10, "assignRole": 14, "saveAclMatrix": 10, "setUserOverride": 10, "clearUserOverride": 10, "importFiles": 12,
	"updateRole": 8, "addGroupMembers": 8, "saveUserGroupRoles": 6, "createApiToken": 6, "issueUpdateToken": 6,
	"setDesktopDarkTheme": 1, "setDesktopLightTheme": 1, "updatePreferences": 1, "revert": 16, "eraseUser": 12, "impact": 1, "revision": 1,
	"offboardUser": 10, "copyAccess": 14, "copyRole": 8, "addRoleHolders": 6,
}

// leastSeen says how often a run must get to each case that few requests reach.
var leastSeen = keysOfBoth(leastSeenOfResources, map[string]int{
	"revert": 10, "revert that restores": 3, "erasure of a present user": 1, "erasure of a deleted user": 1,
	"atomic": 5, "atomic that is refused": 5, "hand-over": 1,
})

// documentedRight finds the right that the schema names for a mutation, where it names one without exceptions.
var documentedRight = regexp.MustCompile("Needs\\s+(\\w+)\\s+on\\s+`(\\w+)`(\\.|, and)")

type escalationRun struct {
	*apitest.Site
	randomSource
	state *plainState

	names       int
	apiTokens   []string
	updateToken string
	issuer      access.ID
	// revisions are those of this world that changed a record or a link.
	revisions  []access.Revision
	deleted    map[access.ID]*access.User
	takenAlong map[plainShareKey]*access.Link

	seen          map[string]int
	sent, changed int
}

func TestDelegatedAdministratorsCannotEscalate(t *testing.T) {
	apitest.SkipWhenShort(t)
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		// Each engine gets worlds of its own.
		stream := uint64(len(t.Name()))
		run := &escalationRun{
			Site: s, randomSource: randomSource{rand.New(rand.NewPCG(*escalationSeed, stream))},
			seen: map[string]int{}, deleted: map[access.ID]*access.User{},
		}
		var fields []string
		for _, field := range apitest.Schema.Mutation.Fields {
			weight := cmp.Or(mutationWeights[field.Name], 4)
			if slices.Contains(neverSucceeding, field.Name) {
				weight = 1
			}
			fields = append(fields, slices.Repeat([]string{field.Name}, weight)...)
		}
		s.SetTime(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC))
		for range *escalationWorlds {
			run.inNewWorld(fields, "")
		}
		for _, what := range slices.Sorted(maps.Keys(leastSeen)) {
			for tries := 0; run.seen[what] < leastSeen[what]; tries++ {
				if tries == 30 {
					t.Fatalf("too rare to show much: %s, in %v", what, run.seen)
				}
				run.inNewWorld(fields, what)
			}
		}
		t.Logf("%d of %d mutations changed something; seen: %v", run.changed, run.sent, run.seen)
		if run.changed < run.sent/7 {
			t.Error("too few mutations changed anything to show much")
		}

		// Whether a rare mutation has succeeded must not depend on the seed. That takes many more worlds.
		for _, field := range apitest.Schema.Mutation.Fields {
			if !longtest.Enabled {
				break
			}
			for tries := 0; run.seen[field.Name] == 0 && !slices.Contains(neverSucceeding, field.Name); tries++ {
				if tries == 50 {
					t.Fatalf("%s never succeeds: teach randomRequest its arguments, or list it in neverSucceeding", field.Name)
				}
				run.inNewWorld(slices.Concat(fields, slices.Repeat([]string{field.Name}, len(fields))), "")
			}
		}
		apitest.ExpectOneState(t, s.Server)
	}, func(setup *apitest.Setup) { setup.Config.Log = slog.New(slog.DiscardHandler) })
}

// inNewWorld works towards a case of leastSeen if one is wanted, and stops once it has seen enough of that.
func (run *escalationRun) inNewWorld(fields []string, wanted string) {
	// The users of earlier worlds can still be erased, under codes that come again.
	for user := range run.Model().Entities(access.KindUser) {
		run.deleted[user.Head().ID] = user.(*access.User)
	}
	run.Write(func(tx *directory.Tx) error { return replaceWithRandomTenants(run.randomSource, tx) })
	run.SetTime(run.Now().Add(randomWorldAge))
	run.state, run.apiTokens, run.updateToken = copyState(run.Model()), nil, "none"
	run.revisions, run.takenAlong = []access.Revision{run.Model().Revision()}, map[plainShareKey]*access.Link{}
	if wanted == "" {
		run.checkReading()
	}
	for range stepsPerWorld {
		switch actor := run.drawActor(access.At(run.Now())); {
		case wanted != "" && run.seen[wanted] >= leastSeen[wanted]:
			return
		case wanted == "hand-over":
			if run.state.linked(actor.ID, run.state.shared(access.KindRole, "beheerder")) {
				run.compareAtomic(actor, fields)
			}
		case strings.HasPrefix(wanted, "erasure"):
			run.previewAndSend(actor, newRandomRequest(run, actor, drawOne(run.randomSource, []string{"deleteUser", "eraseUser"})).call())
		case leastSeenOfResources[wanted] > 0, wanted == "" && run.percent(35):
			run.workOnResources(fields)
		case run.percent(7):
			run.changeResourceSettings(actor)
		case run.percent(20):
			run.revertTheOperator(actor)
		case run.percent(12):
			run.compareAtomic(actor, fields)
		default:
			run.previewAndSend(actor, newRandomRequest(run, actor, drawOne(run.randomSource, fields)).call())
		}
	}
}

func (run *escalationRun) isDelegated(user *access.User, now access.Instant) bool {
	return !user.BuiltIn && user.DisabledReason(now) == "" && !run.state.powers(user, now)["global_supervisor"]
}

// drawActor prefers those with some right to write, users who were made or promoted on the way included.
func (run *escalationRun) drawActor(now access.Instant) *access.User {
	for {
		user := drawOne(run.randomSource, run.state.byKind[access.KindUser]).(*access.User)
		if run.isDelegated(user, now) && (run.state.powers(user, now)["write on sUserPage"] || run.percent(15)) {
			return user
		}
	}
}

func (run *escalationRun) clientOf(actor *access.User) *apitest.Client {
	if run.Clients[actor.ID.String()] == nil {
		run.Clients[actor.ID.String()] = run.As(actor.Code)
	}
	return run.Clients[actor.ID.String()]
}

// exchange is a request with its outcome.
type exchange struct {
	*apitest.Reply
	request          string
	succeeded, wrote bool
}

func (run *escalationRun) fail(sent exchange, findings ...string) {
	run.T.Fatalf("seed %d, mutation %d: %s\n%s\n%s", *escalationSeed, run.sent, sent.request, sent.Body, strings.Join(findings, "\n"))
}

// send requires that a request writes one revision at most, and none when it fails or is a preview.
func (run *escalationRun) send(client *apitest.Client, actor *access.User, directive string, calls ...fieldCall) exchange {
	before := run.Model().Revision()
	reply := client.Try(requestOf(directive, calls...))
	written := run.Model().Revision() - before
	stores := slices.ContainsFunc(calls, func(call fieldCall) bool { return call.values["dryRun"] != true })
	sent := exchange{
		Reply: reply, request: fmt.Sprint(actor.Code, " sent ", directive, calls), wrote: written > 0,
		succeeded: len(reply.Errors) == 0 && stores && (directive != "" || reply.Get("it0.applied") != false),
	}
	switch {
	case reply.Code() == access.Internal || reply.Status != 200 || reply.Data == nil && directive == "":
		run.fail(sent, "the request was not understood")
	case written > 1, sent.wrote && (!sent.succeeded || directive == "@dryRun"):
		run.fail(sent, "this wrote more than it should")
	}
	return sent
}

func (run *escalationRun) previewAndSend(actor *access.User, call fieldCall) {
	client := run.clientOf(actor)
	previewed := run.percent(15) && run.send(client, actor, "@dryRun", call).succeeded
	if sent := run.sendAndAudit(client, actor, call); previewed && !sent.succeeded {
		run.fail(sent, "a dry run of this succeeded")
	}
}

func (run *escalationRun) sendAndAudit(client *apitest.Client, actor *access.User, call fieldCall) exchange {
	name, sent := call.field.Name, run.send(client, actor, "", call)
	run.sent++
	run.noteResourceOutcome(actor, call, sent)
	if sent.succeeded {
		run.seen[name]++
	}
	if !sent.wrote {
		return sent
	}
	if slices.Contains(neverSucceeding, name) {
		run.fail(sent, "this should have written nothing")
	}

	answerable := run.state.user(actor.ID)
	switch name {
	case "createApiToken":
		run.apiTokens = append(run.apiTokens, sent.String("it0.apiToken.id"))
	case "issueUpdateToken":
		run.updateToken, run.issuer = sent.String("it0"), actor.ID
	case "redeemUpdateToken":
		answerable = run.state.user(run.issuer)
	}
	before := run.state
	history := run.catchUp()
	audit := newEscalationAudit(before, run.state, answerable, access.At(run.Now()))
	audit.deleted, audit.takenAlong = run.deleted, run.takenAlong
	if right := documentedRight.FindStringSubmatch(call.field.Description); right != nil {
		audit.require(audit.powers[right[1]+" on "+right[2]], "the actor lacks %s on %s", right[1], right[2])
	}
	switch {
	case name == "revert":
		audit.checkRightsByHand()
		if len(keysOfBoth(before.records, run.state.records)) > len(before.records) {
			run.seen["revert that restores"]++
		}
	case name == "eraseUser" && len(run.state.records) < len(before.records):
		run.seen["erasure of a present user"]++
	case name == "eraseUser":
		run.seen["erasure of a deleted user"]++
	}
	if findings := audit.run(history); len(findings) > 0 {
		for _, entry := range history {
			findings = append(findings, "history: "+entry.Summary)
		}
		run.fail(sent, findings...)
	}
	run.changed++
	return sent
}

// catchUp takes in the latest revision, and returns its history.
func (run *escalationRun) catchUp() []db.HistoryEntry {
	model := run.Model()
	history, err := run.Store.History(run.T.Context(), db.Scope{Everything: true}, db.HistoryFilter{Revision: model.Revision()}, db.HistoryPlace{}, 1000)
	if err != nil {
		run.T.Fatal(err)
	}
	for _, entry := range history {
		if user := run.state.user(entry.EntityID); user != nil && model.User(user.ID) == nil {
			run.deleted[user.ID] = user
		}
		if kind := access.Kind(entry.EntityType); kind.IsEvent() || kind == access.KindUser {
			delete(run.Clients, entry.EntityID.String()) // its token may have ended
		}
	}
	if slices.ContainsFunc(history, func(entry db.HistoryEntry) bool { return !access.Kind(entry.EntityType).IsEvent() }) {
		run.revisions = append(run.revisions, model.Revision())
	}
	before := run.state
	run.state = copyState(model)
	for key, share := range before.shares {
		if run.state.shares[key] == nil {
			delete(run.takenAlong, key)
			if losesAnEnd(key, before, run.state) {
				run.takenAlong[key] = share
			}
		}
	}
	return history
}
