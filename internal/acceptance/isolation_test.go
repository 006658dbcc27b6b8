package acceptance_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/xuri/excelize/v2"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/longtest"
)

// Every name outside north carries the marker.
const isolationMarker = "secret"

// In north, nora has every right that is not global, and nils has none.
var isolatedActors = []string{"nora", "nils"}

// The story of north has three instants: it is set up, others move into it, and it is asked about.
var (
	setUpAt = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	movedAt = setUpAt.Add(time.Hour)
	askedAt = movedAt.Add(time.Hour)

	isolationTimes = []time.Time{setUpAt.Add(-time.Hour), setUpAt, movedAt, askedAt}
)

// A shared group's version counts the operator's saves of its subgroups, whoever owns them.
// The revisions and their times are those of all tenants; see docs/model.md.
var commonToTenants = regexp.MustCompile(`"UserGroup_version0":\d+|"Past_(revision|time)0":"[^"]*"`)

// A dry run makes up ids, which cursors hold too, and secrets. A plain text as its result is a secret or a revision.
var (
	anyID  = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)
	madeUp = regexp.MustCompile(`([cC]ursor0|NewApiToken_token0|"it0)":"[^"]*"`)
)

// A workbook is compared by its cells. It names the revision, which counts the changes of all tenants.
var (
	workbookContent = regexp.MustCompile(`"Workbook_contentBase640":"([^"]+)"`)
	stampedRevision = regexp.MustCompile(`at revision \d+`)
)

var impactFile = regexp.MustCompile(`Impact_csv0: csv \{[^}]*\}`)

type isolationProbe struct {
	*apitest.Site
	selections map[string]string
	selector   selector
	own        map[access.Kind]string
	token      string
	// moved is the revision that brought mover, renamed the one that changed nils, and last the one before south came.
	moved, renamed, last access.Revision
}

// newIsolationProbe sets up north as the subsidiary of a hidden holding, with a past that involves it.
func newIsolationProbe(s *apitest.Site) *isolationProbe {
	s.SetTime(setUpAt)
	s.Load(
		"organization,parent\nsecret_holding,\nnorth,secret_holding\nbranch,north\nvacant,north\n",
		"role,organization,shared,with_group\nsales,north,,true\nreader,,true,true\nsecret_board,secret_holding,,\n",
		"group,organization,shared\nstaff,north,\nteam,north,\nall,,true\n",
		"object,organization,actions,class_name,parent\nledger,,approve,app.Ledger,\nown_page,north,,,ledger\nsecret_minutes,secret_holding,,,\n",
		"user,organization,roles,groups,user_type\nnora,north,beheerder|sys_ope,,ADMIN\nnils,north,sales,team,\n"+
			"secret_boss,secret_holding,beheerder,,\nmover,secret_holding,secret_board|reader,all,\n",
		"group,subgroup\nstaff,team\n", "group,role\nall,reader\nstaff,sales\n",
		"role,object,read\nreader,ledger,x\nsales,own_page,x\nsecret_board,ledger,x\nsecret_board,secret_minutes,x\n",
		"user,object,read,write\nmover,ledger,x,x\n", "user,role,expires_at\nnils,inkoper,2031-01-01\n",
	)
	p := &isolationProbe{Site: s, selections: map[string]string{}}
	p.selector = selector{selected: map[string]bool{}}.about("nils", "ledger", "north")
	p.addNorthsResources()
	s.SetTime(movedAt)
	s.Does("admin", `updateUser(id: <user mover>, input: {organizationId: <org branch>})`)
	p.moved = s.Model().Revision()
	s.Does("secret_boss", `updateUser(id: <user nils>, input: {name: "Nils"})`)
	p.renamed = s.Model().Revision()
	s.Does("nora", `createUser(input: {code: "leaver", name: "Leaver", roleIds: ["sales"]})`, `deleteUser(id: "leaver")`)
	p.token = s.Does("nils", `createApiToken(userId: "nils", name: "spare") { apiToken { id } }`).String("it.apiToken.id")
	s.SetTime(askedAt)
	p.last = s.Model().Revision()
	p.own = map[access.Kind]string{
		access.KindOrganization: s.ID("org", "vacant"), access.KindUserType: s.ID("type", "001"), access.KindUser: s.ID("user", "nils"),
		access.KindRole: s.ID("role", "sales"), access.KindGroup: s.ID("group", "staff"), access.KindObject: s.ID("object", "own_page"),
		access.KindObjectType: s.Model().ObjectTypeByName("Page").ID.String(), access.KindResource: p.resourceID("north", sharedKey),
	}
	return p
}

// namesakes are keys that both north and south use. Both have deleted their leaver.
var namesakes = map[access.Kind]string{access.KindUser: "leaver", access.KindRole: "sales", access.KindGroup: "staff", access.KindObject: "own_page"}

// addSouth adds a tenant that uses every shared record in every way, and returns an id of each kind.
func (p *isolationProbe) addSouth() []string {
	p.Load(
		"organization,parent,type\nsecret_south,,gemeente\nsecret_branch,secret_south,\nsecret_sister,secret_holding,\n",
		"role,organization,with_group,grantable_roles\nsecret_role,secret_south,true,reader\n",
		"group,organization\nsecret_group,secret_south\n",
		"object,organization,actions,class_name,parent\nsecret_page,secret_south,secret_action,secret.Page,ledger\n",
		"user,email,organization,roles,groups\nsecret_sam,secret@example.org,secret_south,beheerder|secret_role|reader|sys_ope,secret_group|all\n"+
			"secret_sue,,secret_sister,inkoper,all\n",
		"group,role\nsecret_group,secret_role\nsecret_group,reader\n", "group,subgroup\nall,secret_group\n",
		"role,object,read\nsecret_role,ledger,x\nsecret_role,secret_page,x\nsecret_role,sUserPage,x\n",
		"user,object,read\nsecret_sue,ledger,x\n", "user,role,expires_at\nsecret_sue,reader,2031-01-01\n",
	)
	gone := p.Does("secret_sam", `createUser(input: {code: "secret_gone", name: "secret"}) { id }`).String("it.id")
	p.Does("secret_sam", `deleteUser(id: "secret_gone")`, `createUser(input: {code: "leaver", name: "secret"})`, `deleteUser(id: "leaver")`,
		`createRole(input: {code: "sales"})`, `createUserGroup(input: {name: "staff"})`,
		`createAclObject(input: {code: "own_page", organizationId: "secret_south"})`)
	return []string{
		gone, p.addSouthsResources(),
		p.ID("org", "secret_south"), p.ID("user", "secret_sam"), p.ID("role", "secret_role"), p.ID("group", "secret_group"), p.ID("object", "secret_page"),
		p.Does("secret_sam", `createApiToken(userId: <user secret_sam>, name: "secret") { apiToken { id } }`).String("it.apiToken.id"),
		p.Ask("admin", `{ role(code: "secret_role") { aclEntries { nodes { id } } } }`).String("role.aclEntries.nodes.0.id"),
	}
}

func (p *isolationProbe) ordinary(slot inputSlot) any {
	switch {
	case slot.field.Name == "createApiToken" && slot.scalar == "ID":
		return "nora"
	case slot.name() == "fromUserId":
		return "nora"
	case slot.name() == "hasResources":
		return true
	case slot.name() == "key" && slices.Contains(slot.path, "parent"), slot.name() == "key" && slot.path[0] == "within":
		return parentKey
	case slot.name() == "key" && (slot.path[0] == "ref" || slot.path[0] == "resources"):
		return sharedKey
	case slot.name() == "subgroupIds":
		return "team"
	case slot.name() == "contentBase64":
		return base64.StdEncoding.EncodeToString([]byte("user,role\nnora,sales\n"))
	case slot.field.Name == "upsertContact" && slot.name() == "roles":
		return "inkoper"
	case slot.field.Name == "revokeApiToken":
		return p.token
	case slot.scalar == "ID":
		return p.own[kindsOfID(slot.field.Name, slot.name())[0]]
	case slot.scalar == "Revision":
		return fmt.Sprint(p.renamed)
	case slot.scalar == "DateTime":
		return isolationTimes[0]
	case slot.field.Name == "role" || slot.field.Name == "userGroup":
		return "reader"
	}
	known := map[string]string{"permission": "read", "object": "ledger", "user": "nils", "className": "app.Ledger", "roles": "reader"}
	if text, found := known[slot.name()]; found {
		return text
	}
	return "fresh"
}

func (p *isolationProbe) call(slot inputSlot, value any, ordinary func(inputSlot) any) fieldCall {
	result := slot.field.Type.Name()
	if _, known := p.selections[result]; !known {
		p.selections[result] = p.selector.all(apitest.Schema.Types[result], false)
	}
	return fieldCall{slot.field, slot.fill(value, ordinary), p.selections[result]}
}

// ask sends a mutation as a dry run, with its impact.
func (p *isolationProbe) ask(actor string, q isolationQuestion) (string, *apitest.Reply) {
	p.T.Helper()
	call := p.call(q.inputSlot, q.value, p.ordinary)
	maps.Copy(call.values, q.more)
	if !isMutation(q.field) {
		return p.answer(actor, "", call)
	}
	impact := p.call(inputSlot{field: apitest.Schema.Mutation.Fields.ForName("impact")}, nil, nil)
	// A request holds one such file.
	if file := impactFile.FindString(call.selection); file != "" {
		impact.selection = strings.Replace(impact.selection, file, "", 1)
	}
	text, reply := p.answer(actor, "@dryRun", call, impact)
	model := p.Model()
	return anyID.ReplaceAllStringFunc(madeUp.ReplaceAllString(text, ""), func(found string) string {
		id, _ := access.ParseID(found)
		if slices.ContainsFunc(access.EntityKinds, func(kind access.Kind) bool { return model.Has(kind, id) }) {
			return found
		}
		return "new"
	}), reply
}

// answer is a reply as text, with its errors, which come in any order, sorted. The request must write nothing.
func (p *isolationProbe) answer(actor, directive string, calls ...fieldCall) (string, *apitest.Reply) {
	p.T.Helper()
	client := p.Client(actor)
	revision := p.Model().Revision()
	reply := client.Try(requestOf(directive, calls...))
	if p.Model().Revision() != revision {
		p.T.Fatalf("%s: %s changed something", actor, calls[0])
	}
	data, err := json.Marshal(reply.Data)
	var lines []string
	for _, problem := range reply.Errors {
		if err != nil || reply.Status != 200 || problem.Path == nil || problem.Extensions.Code == access.Internal {
			p.T.Fatalf("%s was not understood: %s", calls[0], reply.Body)
		}
		lines = append(lines, fmt.Sprint(problem))
	}
	slices.Sort(lines)
	text := commonToTenants.ReplaceAllString(string(data), "")
	if encoded := workbookContent.FindStringSubmatch(text); encoded != nil {
		text = stampedRevision.ReplaceAllString(cellsOf(p.T, encoded[1]), "")
	}
	return text + strings.Join(lines, "\n"), reply
}

func TestAnotherTenantLeavesNoTrace(t *testing.T) {
	apitest.SkipWhenShort(t)
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		if s.Store.Engine() == db.Postgres {
			longtest.Require(t, "asks thousands of questions, which SQLite has answered already")
		}
		p := newIsolationProbe(s)
		questions, earlier := p.questions(), map[string]string{}
		askAll := func(check func(label, answer string)) {
			for _, actor := range isolatedActors {
				for _, q := range questions {
					answer, _ := p.ask(actor, q)
					check(fmt.Sprint(actor, " ", q.field.Name, q.path, " ", q.value, q.more), answer)
				}
			}
		}
		askAll(func(label, answer string) {
			earlier[label] = answer
			if strings.Contains(answer, isolationMarker) && !strings.Contains(label, isolationMarker) {
				t.Errorf("%s shows %s", label, excerptAround(answer, strings.Index(answer, isolationMarker)))
			}
		})
		hidden := p.addSouth()
		askAll(func(label, answer string) {
			if at := firstDifference(earlier[label], answer); at >= 0 {
				t.Errorf("%s changed with the second tenant:\n%s\n%s", label, excerptAround(earlier[label], at), excerptAround(answer, at))
			}
		})
		p.checkHiddenIDs(hidden)
		p.checkHiddenKeys()
		p.checkHiddenRevisions()
		p.checkThePast(hidden)
		p.checkHiddenNamesInMatrices()
		p.checkThatItCouldFail(questions)
		p.Ask("nora", `{ history(filter: {entityId: <user nils>}, first: 3) { nodes { actor } } }`).Expect("history.nodes.2.actor", `"(operator)"`)
		p.checkEachTenantsOwnResources()
	}, func(setup *apitest.Setup) { setup.Config.Log = slog.New(slog.DiscardHandler) })
}

func firstDifference(a, b string) int {
	if a == b {
		return -1
	}
	at := 0
	for at < min(len(a), len(b)) && a[at] == b[at] {
		at++
	}
	return at
}

func excerptAround(text string, at int) string {
	return text[max(0, min(at, len(text))-150):min(len(text), at+150)]
}

// checkThatItCouldFail requires that the requests cover the schema, and that they show the marker to the operator.
func (p *isolationProbe) checkThatItCouldFail(questions []isolationQuestion) {
	for _, definition := range apitest.Schema.Types {
		// Sessions come from signing in, and lead only to types that are covered.
		exempt := definition.BuiltIn || slices.Contains(strings.Fields("Query Mutation Subscription Session"), definition.Name)
		for _, field := range definition.Fields {
			if definition.Kind == ast.Object && !exempt && !p.selector.selected[definition.Name+"."+field.Name] {
				p.T.Errorf("no request selects %s.%s", definition.Name, field.Name)
			}
		}
	}
	telling, succeeding := map[string]bool{}, map[string]bool{}
	revealing := strings.Fields("users roles userGroups organizations aclObjectTypes whoCan privilegedUsers expiries history revisions asOf accessChanges exportFiles exportWorkbook")
	for _, q := range questions {
		name := q.field.Name
		if slices.Contains(revealing, name) && !telling[name] && !strings.Contains(fmt.Sprint(q.value), isolationMarker) {
			answer, _ := p.ask("admin", q)
			telling[name] = strings.Contains(answer, isolationMarker)
		}
		if isMutation(q.field) && !succeeding[name] {
			_, reply := p.ask("nora", q)
			succeeding[name] = len(reply.Errors) == 0
		}
	}
	for _, name := range revealing {
		if !telling[name] {
			p.T.Errorf("%s does not show the marker even to the operator", name)
		}
	}
	for name, succeeds := range succeeding {
		// A dry run cannot spend a token, and a tenant cannot publish.
		if !succeeds && !slices.Contains(neverSucceeding, name) && name != "redeemUpdateToken" && name != "publishClasses" {
			p.T.Errorf("no dry run of %s succeeds, so none shows a result", name)
		}
	}
}

func TestATenantsWorkbookImportsAsNoChange(t *testing.T) {
	apitest.EachSite(t, func(t *testing.T, s *apitest.Site) {
		newIsolationProbe(s).addSouth()
		for _, user := range []string{"admin", "nora"} {
			workbook := s.Client(user).Do(`{ exportWorkbook { name contentBase64 } }`).Get("exportWorkbook")
			s.Client(user).Do(apitest.ImportWithChoices, apitest.Vars{"files": []any{workbook}}).
				Expect("it.errors", `[]`).Expect("it.created", `0`).Expect("it.updated", `0`).Expect("it.sheets.0.isMatrix", `true`)
		}
	})
}

// cellsOf gives all the text of a workbook.
func cellsOf(t *testing.T, contentBase64 string) string {
	t.Helper()
	book, err := excelize.OpenReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(contentBase64)))
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for _, name := range book.GetSheetList() {
		rows, err := book.GetRows(name)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintln(&text, name, rows)
	}
	return text.String()
}
