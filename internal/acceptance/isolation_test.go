package acceptance_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log/slog"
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

// A shared group's version counts the operator's saves of its subgroups, whoever owns them.
var groupVersion = regexp.MustCompile(`"UserGroup_version0":\d+`)

// A workbook is compared by its cells. It names the revision, which counts the changes of all tenants.
var (
	workbookContent = regexp.MustCompile(`"Workbook_contentBase640":"([^"]+)"`)
	stampedRevision = regexp.MustCompile(`at revision \d+`)
)

type isolationProbe struct {
	*apitest.Site
	selections map[string]string
	selected   map[string]bool
	own        map[access.Kind]string
}

// newIsolationProbe sets up north as the subsidiary of a hidden holding, with a past that involves it.
func newIsolationProbe(s *apitest.Site) *isolationProbe {
	s.SetTime(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC))
	s.Load(
		"organization,parent\nsecret_holding,\nnorth,secret_holding\nbranch,north\nvacant,north\n",
		"role,organization,shared,with_group\nsales,north,,true\nreader,,true,true\nsecret_board,secret_holding,,\n",
		"group,organization,shared\nstaff,north,\nteam,north,\nall,,true\n",
		"object,organization,actions,class_name,parent\nledger,,approve,app.Ledger,\nown_page,north,,,ledger\n",
		"user,organization,roles,groups,user_type\nnora,north,beheerder|sys_ope,,ADMIN\nnils,north,sales,team,\n"+
			"secret_boss,secret_holding,beheerder,,\nmover,secret_holding,secret_board|reader,all,\n",
		"group,subgroup\nstaff,team\n", "group,role\nall,reader\nstaff,sales\n",
		"role,object,read\nreader,ledger,x\nsales,own_page,x\nsecret_board,ledger,x\n",
		"user,object,write\nmover,ledger,x\n", "user,role,expires_at\nnils,inkoper,2031-01-01\n",
	)
	s.Does("admin", `updateUser(id: <user mover>, input: {organizationId: <org branch>})`)
	s.Does("secret_boss", `updateUser(id: <user nils>, input: {name: "Nils"})`)
	for _, actor := range isolatedActors {
		s.Client(actor)
	}
	return &isolationProbe{s, map[string]string{}, map[string]bool{}, map[access.Kind]string{
		access.KindOrganization: s.ID("org", "vacant"), access.KindUserType: s.ID("type", "001"), access.KindUser: s.ID("user", "nils"),
		access.KindRole: s.ID("role", "sales"), access.KindGroup: s.ID("group", "staff"), access.KindObject: s.ID("object", "own_page"),
		access.KindObjectType: s.Model().ObjectTypeByName("Page").ID.String(),
	}}
}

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
		"user,object,read\nsecret_sue,ledger,x\n",
	)
	p.Does("secret_sam", `createUser(input: {code: "secret_gone", name: "secret"})`, `deleteUser(id: <user secret_gone>)`)
	return []string{
		p.ID("org", "secret_south"), p.ID("user", "secret_sam"), p.ID("role", "secret_role"), p.ID("group", "secret_group"), p.ID("object", "secret_page"),
		p.Does("secret_sam", `createApiToken(userId: <user secret_sam>, name: "secret") { apiToken { id } }`).String("it.apiToken.id"),
		p.Ask("admin", `{ role(code: "secret_role") { aclEntries { nodes { id } } } }`).String("role.aclEntries.nodes.0.id"),
	}
}

func (p *isolationProbe) ordinary(slot inputSlot) any {
	if slot.scalar == "ID" {
		return p.own[kindsOfID(slot.field.Name, slot.name())[0]]
	}
	if slot.field.Name == "role" || slot.field.Name == "userGroup" {
		return "reader"
	}
	known := map[string]string{"permission": "read", "object": "ledger", "user": "nils", "className": "app.Ledger", "roles": "reader"}
	if text, found := known[slot.name()]; found {
		return text
	}
	return "fresh"
}

// answer is a reply as text, with its errors, which come in any order, sorted.
func (p *isolationProbe) answer(actor string, slot inputSlot, value any) (string, *apitest.Reply) {
	p.T.Helper()
	result := slot.field.Type.Name()
	if _, known := p.selections[result]; !known {
		p.selections[result] = fullSelection(apitest.Schema.Types[result], false, p.selected)
	}
	values := slot.fill(value, p.ordinary)
	reply := p.Client(actor).Try(requestWithVariables(slot.field, values, p.selections[result]), values)
	data, err := json.Marshal(reply.Data)
	var lines []string
	for _, problem := range reply.Errors {
		if err != nil || reply.Status != 200 || problem.Path == nil || problem.Extensions.Code == access.Internal {
			p.T.Fatalf("%s %v was not understood: %s", slot.field.Name, values, reply.Body)
		}
		lines = append(lines, fmt.Sprint(problem))
	}
	slices.Sort(lines)
	text := groupVersion.ReplaceAllString(string(data), "")
	if encoded := workbookContent.FindStringSubmatch(text); encoded != nil {
		text = stampedRevision.ReplaceAllString(cellsOf(p.T, encoded[1]), "")
	}
	return text + strings.Join(lines, "\n"), reply
}

func rootFieldsOf(root *ast.Definition) []*ast.FieldDefinition {
	return slices.DeleteFunc(slices.Clone(root.Fields), func(field *ast.FieldDefinition) bool { return strings.HasPrefix(field.Name, "__") })
}

type isolationQuestion struct {
	inputSlot
	value any
}

// questions are every query, plain and with each argument varied, and every dry run.
func (p *isolationProbe) questions() (questions []isolationQuestion) {
	for _, field := range rootFieldsOf(apitest.Schema.Query) {
		// The revision counts the changes of all tenants; see docs/model.md.
		if field.Name != "revision" {
			questions = append(questions, isolationQuestion{inputSlot{field: field}, nil})
		}
		for _, slot := range inputSlotsOf(field) {
			var values []any
			switch {
			case slot.scalar == "ID":
				for _, kind := range kindsOfID(field.Name, slot.name()) {
					values = append(values, p.own[kind])
				}
			case slot.scalar == "Boolean":
				values = []any{true}
			case slot.name() == "first":
				values = []any{1000}
			case slot.name() == "search":
				values = []any{isolationMarker}
			case slot.scalar == "String" && !slices.Contains([]string{"after", "objectType", "permission"}, slot.name()):
				values = []any{"north", "secret_south", "secret_sam", "secret_role", "secret_group", "secret_page", "secret.Page"}
			}
			for _, value := range values {
				questions = append(questions, isolationQuestion{slot, value})
			}
		}
	}
	for _, field := range apitest.Schema.Mutation.Fields {
		if field.Arguments.ForName("dryRun") != nil {
			questions = append(questions, isolationQuestion{inputSlot{field, []string{"dryRun"}, "Boolean"}, true})
		}
	}
	return questions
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
					answer, _ := p.answer(actor, q.inputSlot, q.value)
					check(fmt.Sprint(actor, " ", q.field.Name, q.path, " ", q.value), answer)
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
		p.checkHiddenNamesInMatrices()
		p.checkThatItCouldFail(questions)
		p.Ask("nora", `{ history(filter: {entityId: <user nils>}, first: 2) { nodes { actor } } }`).Expect("history.nodes.1.actor", `"(operator)"`)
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

// checkHiddenIDs puts each id of the other tenant into every place that takes one.
func (p *isolationProbe) checkHiddenIDs(hidden []string) {
	unknown, revision := access.NewID().String(), p.Model().Revision()
	for _, field := range slices.Concat(rootFieldsOf(apitest.Schema.Query), rootFieldsOf(apitest.Schema.Mutation)) {
		for _, slot := range inputSlotsOf(field) {
			if slot.scalar != "ID" {
				continue
			}
			for _, actor := range isolatedActors {
				want, reply := p.answer(actor, slot, unknown)
				// Any other outcome would mean that the request failed before it came to the id.
				reachesID := reply.Code() == access.NotFound || reply.Code() == "" || actor != "nora" || strings.HasPrefix(field.Name, "acl")
				if !reachesID {
					p.T.Errorf("%s%v with an unknown id: %s", field.Name, slot.path, reply.Body)
				}
				for _, id := range hidden {
					if got, _ := p.answer(actor, slot, id); got != want {
						p.T.Errorf("%s: %s%v tells a hidden id from an unknown one:\n%.300s\n%.300s", actor, field.Name, slot.path, got, want)
					}
				}
			}
			if p.Model().Revision() != revision {
				p.T.Fatalf("%s%v changed something", field.Name, slot.path)
			}
		}
	}
}

// checkHiddenNamesInMatrices requires that the other tenant's keys do not help to tell which way a matrix runs.
func (p *isolationProbe) checkHiddenNamesInMatrices() {
	const request = `mutation($files: [FileInput!]!) { importFiles(files: $files, dryRun: true) { errors { message } warnings { message } sheets { table note } } }`
	for _, grid := range []string{",secret_role,secret_board\na,R,\nb,,RW\n", ",a,b\nsecret_page,R,\n", ",a,b\nsecret_sam,X,\nsecret_sue,,X\n", "user,secret_role,sales\nnils,X,X\n"} {
		hidden := p.Client("nora").Do(request, apitest.Vars{"files": apitest.CSVInputs(grid)}).Data
		unknown := p.Client("nora").Do(request, apitest.Vars{"files": apitest.CSVInputs(strings.ReplaceAll(grid, isolationMarker, "nobody"))}).Data
		if got, want := strings.ReplaceAll(fmt.Sprint(hidden), isolationMarker, "nobody"), fmt.Sprint(unknown); got != want {
			p.T.Errorf("%q tells a hidden key from an unknown one:\n%s\n%s", grid, got, want)
		}
	}
}

// checkThatItCouldFail requires that the requests cover the schema, and that they show the marker to the operator.
func (p *isolationProbe) checkThatItCouldFail(questions []isolationQuestion) {
	for _, definition := range apitest.Schema.Types {
		// Sessions come from signing in and change sets from the feed; both lead only to types that are covered.
		exempt := definition.BuiltIn || slices.Contains(strings.Fields("Query Mutation Subscription Session ChangeSet"), definition.Name)
		for _, field := range definition.Fields {
			if definition.Kind == ast.Object && !exempt && !p.selected[definition.Name+"."+field.Name] {
				p.T.Errorf("no request selects %s.%s", definition.Name, field.Name)
			}
		}
	}
	for _, name := range strings.Fields("users roles userGroups organizations aclObjectTypes whoCan history exportFiles exportWorkbook") {
		plain := questions[slices.IndexFunc(questions, func(q isolationQuestion) bool { return q.field.Name == name })]
		if answer, _ := p.answer("admin", plain.inputSlot, nil); !strings.Contains(answer, isolationMarker) {
			p.T.Errorf("%s does not show the marker even to the operator", name)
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
