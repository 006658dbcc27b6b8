package acceptance_test

import (
	"cmp"
	"flag"
	"log/slog"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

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

const mutationsPerWorld = 150

// neverSucceeding are for global supervisors, or need a session or an identity provider.
// Any other mutation of the schema must succeed at least once, so a new one cannot go untried.
var neverSucceeding = strings.Fields(`
	createUserType updateUserType deleteUserType createAclObjectType updateAclObjectType deleteAclObjectType aclImportObjects aclValidateObjects
	login loginWithIdToken refreshSession logout changePassword bindIdentity`)

// mutationWeights sends more requests where there are more rules. The rest weigh four.
var mutationWeights = map[string]int{
	"updateUser": 50, "createUser": 10, "assignRole": 14, "saveAclMatrix": 10, "setUserOverride": 10, "clearUserOverride": 10, "importFiles": 12,
	"updateRole": 8, "addGroupMembers": 8, "saveUserGroupRoles": 6, "createApiToken": 6, "issueUpdateToken": 6,
	"setDesktopDarkTheme": 1, "setDesktopLightTheme": 1, "updatePreferences": 1,
}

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

	succeeded     map[string]int
	sent, changed int
}

func TestDelegatedAdministratorsCannotEscalate(t *testing.T) {
	apitest.SkipWhenShort(t)
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		// Each engine gets worlds of its own.
		stream := uint64(len(t.Name()))
		run := &escalationRun{Site: s, randomSource: randomSource{rand.New(rand.NewPCG(*escalationSeed, stream))}, succeeded: map[string]int{}}
		var fields []*ast.FieldDefinition
		for _, field := range apitest.Schema.Mutation.Fields {
			weight := cmp.Or(mutationWeights[field.Name], 4)
			if slices.Contains(neverSucceeding, field.Name) {
				weight = 1
			}
			fields = append(fields, slices.Repeat([]*ast.FieldDefinition{field}, weight)...)
		}
		s.SetTime(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC))
		for range *escalationWorlds {
			run.inNewWorld(fields)
		}
		t.Logf("%d of %d mutations changed something; successes: %v", run.changed, run.sent, run.succeeded)
		if run.changed < run.sent/7 {
			t.Error("too few mutations changed anything to show much")
		}

		// Whether a rare mutation has succeeded must not depend on the seed. That takes many more worlds.
		for _, field := range apitest.Schema.Mutation.Fields {
			if !longtest.Enabled {
				break
			}
			for tries := 0; run.succeeded[field.Name] == 0 && !slices.Contains(neverSucceeding, field.Name); tries++ {
				if tries == 10 {
					t.Fatalf("%s never succeeds: teach randomRequest its arguments, or list it in neverSucceeding", field.Name)
				}
				run.inNewWorld(slices.Concat(fields, slices.Repeat([]*ast.FieldDefinition{field}, len(fields))))
			}
		}
		apitest.ExpectOneState(t, s.Server)
	}, func(setup *apitest.Setup) { setup.Config.Log = slog.New(slog.DiscardHandler) })
}

func (run *escalationRun) inNewWorld(fields []*ast.FieldDefinition) {
	run.Write(func(tx *directory.Tx) error { return replaceWithRandomTenants(run.randomSource, tx) })
	run.SetTime(run.Now().Add(randomWorldAge))
	run.state, run.apiTokens, run.updateToken = copyState(run.Model()), nil, "none"
	for range mutationsPerWorld {
		run.step(drawOne(run.randomSource, fields))
	}
}

// drawActor prefers those with some right to write, users who were made or promoted on the way included.
func (run *escalationRun) drawActor(now access.Instant) *access.User {
	for {
		user := drawOne(run.randomSource, run.state.byKind[access.KindUser]).(*access.User)
		if user.BuiltIn || user.DisabledReason(now) != "" {
			continue
		}
		if powers := run.state.powers(user, now); !powers["global_supervisor"] && (powers["write on sUserPage"] || run.percent(15)) {
			return user
		}
	}
}

func (run *escalationRun) send(actor *access.User, field *ast.FieldDefinition, values apitest.Vars) *apitest.Reply {
	selection := map[string]string{"NewApiToken": "{ apiToken { id } }", "ImportReport": "{ applied }"}[field.Type.Name()]
	if selection == "" && !apitest.Schema.Types[field.Type.Name()].IsLeafType() {
		selection = "{ __typename }"
	}
	return run.Clients[actor.ID.String()].Try(requestWithVariables(field, values, selection), values)
}

func (run *escalationRun) step(field *ast.FieldDefinition) {
	now := access.At(run.Now())
	actor := run.drawActor(now)
	if run.Clients[actor.ID.String()] == nil {
		run.Clients[actor.ID.String()] = run.As(actor.Code)
	}
	values, revision := newRandomRequest(run, actor, field.Name).arguments(field), run.Model().Revision()
	reply := run.send(actor, field, values)
	fail := func(findings ...string) {
		run.T.Fatalf("seed %d, mutation %d: %s sent %s %v\n%s\n%s", *escalationSeed, run.sent, actor.Code, field.Name, values, reply.Body, strings.Join(findings, "\n"))
	}
	run.sent++
	succeeded := len(reply.Errors) == 0 && reply.Get("it.applied") != false && values["dryRun"] != true
	if succeeded {
		run.succeeded[field.Name]++
	} else if reply.Code() == access.Internal || reply.Status != 200 || reply.Data == nil {
		fail("the request was not understood")
	}
	model := run.Model()
	if model.Revision() == revision {
		return
	}
	if !succeeded || slices.Contains(neverSucceeding, field.Name) {
		fail("this should have written nothing")
	}

	answerable := actor
	switch field.Name {
	case "createApiToken":
		run.apiTokens = append(run.apiTokens, reply.String("it.apiToken.id"))
	case "issueUpdateToken":
		run.updateToken, run.issuer = reply.String("it"), actor.ID
	case "redeemUpdateToken":
		answerable = run.state.user(run.issuer)
	}
	history, err := run.Store.History(run.T.Context(), db.Scope{Everything: true}, db.HistoryFilter{Revision: model.Revision()}, db.HistoryPlace{}, 1000)
	if err != nil {
		run.T.Fatal(err)
	}
	audit := newEscalationAudit(run.state, copyState(model), answerable, now)
	if right := documentedRight.FindStringSubmatch(field.Description); right != nil {
		audit.require(audit.powers[right[1]+" on "+right[2]], "the actor lacks %s on %s", right[1], right[2])
	}
	if findings := audit.run(history); len(findings) > 0 {
		fail(findings...)
	}
	for _, entry := range history {
		if entry.EntityType == string(access.KindToken) {
			delete(run.Clients, entry.EntityID.String()) // its token may have been revoked
		}
	}
	run.state = audit.after
	run.changed++
}
