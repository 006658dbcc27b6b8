package gqlexec_test

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/graph"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
	"github.com/rolegraph/rolegraph/internal/demo"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// compiledWorld is the demo company, with a token for each of its users, for the guest, and one that is not valid.
type compiledWorld struct {
	executor *gqlexec.Executor
	tokens   map[string]string
	// texts holds, by the name of an argument, values that exist and some that do not.
	texts map[string][]string
}

func newCompiledWorld(t *testing.T) *compiledWorld {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	store, err := db.Open(t.Context(), filepath.Join(t.TempDir(), "direct.db"))
	check(err)
	t.Cleanup(func() { check(store.Close()) })
	config := directory.DefaultConfig()
	config.Log = slog.New(slog.DiscardHandler)
	d, err := signin.Open(t.Context(), store, signin.Config{Config: config})
	check(err)
	_, err = demo.Fill(t.Context(), d.Directory)
	check(err)

	w := &compiledWorld{
		executor: gqlexec.NewExecutor(d, graph.NewSchema(d, graph.Options{}), gqlexec.DefaultLimits),
		tokens:   map[string]string{"guest": "", "bad token": "nonsense"},
	}
	users := []string{"", "nobody"}
	_, err = d.Write(t.Context(), directory.CLI, "test", false, func(tx *directory.Tx) error {
		odd := tx.NewUser()
		odd.Code, odd.Name, odd.FirstName, odd.LastName, odd.Email = `"odd\`, "<Zoë>\t\u2028\x01 😀", "Zoë", "Last", "zoe@example.org"
		odd.Locale, odd.TimeZone, odd.DesktopDarkTheme, odd.DesktopMenuBar = "nl", "Europe/Oslo", true, false
		odd.ValidTo = access.At(time.Now().Add(time.Hour))
		created, err := tx.CreateUser(odd)
		if err != nil {
			return err
		}
		err = tx.Link(directory.UserRoles, created.ID, 0, tx.Model().RoleByCode(access.ID{}, access.GlobalCheckerRole).ID)
		for _, user := range slices.Collect(access.All[*access.User](tx.Model())) {
			users = append(users, user.Code, user.ID.String())
			if user.Code != access.GuestUser {
				token, tokenErr := signin.CreateAPIToken(tx, user.ID, "test", 0)
				err = errors.Join(err, tokenErr)
				if tokenErr == nil {
					w.tokens[user.Code] = token.Token
				}
			}
		}
		return err
	})
	check(err)
	_, err = d.Write(t.Context(), directory.CLI, "test", false, addResources)
	check(err)
	w.texts = map[string][]string{
		"user": users, "owner": users, "objectType": {"Page", "page", "Report", "", "Nothing"},
		"permission": {"read", "read", " READ ", "write", "approve", "fly"},
		"object":     {"people", "expenses", "orders", "invoices", "revenue", access.UserPage, "nothing"},
		"resource":   append([]string{"", "nothing"}, resourceKeys...), "key": resourceKeys,
		"organizationId": {"default", "nothing", ""},
		// The second is the cursor after the key "1".
		"after": {"", "AAAAAAAAAAAAAAAAAAAAADE", "nonsense"},
	}
	return w
}

var resourceKeys = []string{"1", "2", `"<é>\`}

// addResources gives each organization an invoice for each key, under an order with that key, and shares one order.
func addResources(tx *directory.Tx) (err error) {
	var inputs []directory.ResourceInput
	for _, code := range []string{"orders", "invoices"} {
		object := tx.Model().ObjectByCode(access.PageType, code)
		err = errors.Join(err, tx.UpdateObject(object.ID, func(o *access.Object) { o.HasResources = true }))
	}
	organizations := slices.Collect(access.All[*access.Organization](tx.Model()))
	for _, organization := range organizations {
		for _, key := range resourceKeys {
			order := directory.ResourceRef{Object: "orders", Key: key, OrganizationID: access.Ref(organization.ID.String())}
			invoice := order
			invoice.Object = "invoices"
			inputs = append(inputs, directory.ResourceInput{ResourceRef: order},
				directory.ResourceInput{ResourceRef: invoice, Name: new("Invoice " + key), Parent: &order, SetsParent: true})
		}
	}
	_, putErr := tx.PutResources(inputs)
	for _, organization := range organizations {
		order := directory.ResourceRef{Object: "orders", Key: "2", OrganizationID: access.Ref(organization.ID.String())}
		_, shareErr := tx.Share(order, "accountant", directory.Sharees{Groups: []access.Ref{access.EveryoneGroup}}, 0)
		err = errors.Join(err, shareErr)
	}
	return errors.Join(err, putErr)
}

// with prepares an operation for the length of a function.
func (w *compiledWorld) with(t *testing.T, caller, query string, variables map[string]any, use func(*gqlexec.Operation)) {
	t.Helper()
	doc, err := w.executor.Parse(t.Context(), query)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	lease := w.executor.NewLease()
	defer lease.Release()
	op, err := w.executor.Prepare(t.Context(), w.tokens[caller], doc, gqlexec.Params{Variables: variables}, lease)
	if err != nil {
		t.Fatalf("%s %v: %v", query, variables, err)
	}
	defer op.Cancel()
	use(op)
}

// both runs one request on each path. compiled is nil when that path declined.
func (w *compiledWorld) both(t *testing.T, caller, query string, variables map[string]any) (compiled []byte, generated gqlexec.Reply) {
	t.Helper()
	w.with(t, caller, query, variables, func(op *gqlexec.Operation) { compiled = op.RunCompiled() })
	w.with(t, caller, query, variables, func(op *gqlexec.Operation) { generated = op.RunGenerated() })
	return compiled, generated
}

// queryMaker writes one random, valid query.
type queryMaker struct {
	*compiledWorld
	random                  *rand.Rand
	declarations, fragments []string
	variables               map[string]any
	names                   int
}

func (m *queryMaker) name() string {
	m.names++
	return fmt.Sprint("n", m.names)
}

func (m *queryMaker) pick(from []string) string { return from[m.random.IntN(len(from))] }

func (m *queryMaker) selections(of *ast.Definition) string {
	var parts []string
	for range 1 + m.random.IntN(4) {
		field := of.Fields.ForName(m.pick(gqlexec.CompiledFieldNames[of.Name]))
		text, arguments := field.Name, []string{}
		for _, argument := range field.Arguments {
			if argument.Type.NonNull || m.random.IntN(2) == 0 {
				arguments = append(arguments, argument.Name+": "+m.value(argument.Name, argument.Type))
			}
		}
		if len(arguments) > 0 {
			text = m.name() + ": " + text + "(" + strings.Join(arguments, " ") + ")"
		}
		if inner := apitest.Schema.Types[field.Type.Name()]; inner.Kind == ast.Object {
			text += m.selections(inner)
		}
		switch m.random.IntN(8) {
		case 0:
			text += " __typename"
		case 1:
			text = "... on " + of.Name + " {" + text + "}"
		case 2:
			name := m.name()
			m.fragments, text = append(m.fragments, "fragment "+name+" on "+of.Name+" {"+text+"}"), "..."+name
		case 3:
			if slices.Contains(of.Interfaces, "Node") {
				text += " ... on Node { id ... on UserType { other: code } }"
			}
		}
		parts = append(parts, text)
	}
	return "{" + strings.Join(parts, " ") + "}"
}

// value writes a literal, a null, or a variable that is sent, left out, null or has a default.
func (m *queryMaker) value(name string, of *ast.Type) string {
	if name == "checks" {
		return m.checks()
	}
	if name == "first" {
		return m.pick([]string{"null", "-1", "0", "1", "2", "50"})
	}
	if name == "within" {
		var fields []string
		for _, field := range apitest.Schema.Types["ResourceRef"].Fields {
			if field.Type.NonNull || m.random.IntN(4) == 0 {
				fields = append(fields, field.Name+": "+m.value(field.Name, field.Type))
			}
		}
		return "{" + strings.Join(fields, " ") + "}"
	}
	if name == "objects" {
		return m.pick([]string{"null", "[]", fmt.Sprintf("[%q, %q]", m.pick(m.texts["object"]), m.pick(m.texts["object"]))})
	}
	text, choices := m.pick(m.texts[name]), 6
	if of.NonNull {
		choices = 3
	}
	variable := m.name()
	declaration := "$" + variable + ": " + of.String()
	switch m.random.IntN(choices) {
	case 0:
		return fmt.Sprintf("%q", text)
	case 1:
		m.variables[variable] = text
	case 2:
		declaration += fmt.Sprintf(" = %q", text)
	case 3:
		return "null"
	case 4:
		m.variables[variable] = nil
	}
	m.declarations = append(m.declarations, declaration)
	return "$" + variable
}

func (m *queryMaker) checks() string {
	inVariable, sent, written := m.random.IntN(2) == 0, []any{}, ""
	for range m.random.IntN(4) {
		check := map[string]any{}
		written += "{"
		for _, field := range apitest.Schema.Types["CheckInput"].Fields {
			switch {
			case !field.Type.NonNull && m.random.IntN(2) == 0:
			case !inVariable:
				written += field.Name + ": " + m.value(field.Name, field.Type) + " "
			case !field.Type.NonNull && m.random.IntN(4) == 0:
				check[field.Name] = nil
			default:
				check[field.Name] = m.pick(m.texts[field.Name])
			}
		}
		sent, written = append(sent, check), written+"}"
	}
	if !inVariable {
		return "[" + written + "]"
	}
	variable := m.name()
	m.declarations, m.variables[variable] = append(m.declarations, "$"+variable+": [CheckInput!]!"), sent
	return "$" + variable
}

func TestCompiledQueriesAnswerAsTheGeneratedCodeDoes(t *testing.T) {
	t.Parallel()
	w, random := newCompiledWorld(t), rand.New(rand.NewPCG(1, 2))
	callers := slices.Sorted(maps.Keys(w.tokens))
	answered, refused := 0, 0
	for range 2500 {
		m := &queryMaker{compiledWorld: w, random: random, variables: map[string]any{}}
		query := m.selections(apitest.Schema.Query) + strings.Join(m.fragments, " ")
		if len(m.declarations) > 0 {
			query = "query(" + strings.Join(m.declarations, " ") + ")" + query
		}
		caller := m.pick(callers)
		compiled, generated := w.both(t, caller, query, m.variables)
		want := string(generated.Data)
		if len(generated.Errors) > 0 {
			want, refused = "", refused+1
		} else {
			answered++
		}
		if string(compiled) != want {
			t.Fatalf("as %s: %s %v\n compiled: %s\ngenerated: %s", caller, query, m.variables, compiled, generated.Encode("", ""))
		}
	}
	if answered < 500 || refused < 500 {
		t.Errorf("%d queries were answered and %d refused: too few of one kind to show anything", answered, refused)
	}
}

// Few of the random queries name a page that has anything on it.
func TestCompiledPagesOfResourcesAreThoseOfTheGeneratedCode(t *testing.T) {
	t.Parallel()
	w := newCompiledWorld(t)
	const query = `query($first: Int, $after: String, $within: ResourceRef) {
		resources(object: "invoices", first: $first, after: $after, within: $within) {
			nodes { id key name object } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`
	for _, variables := range []map[string]any{
		nil,
		{"first": int64(1)},
		{"after": w.texts["after"][1]},
		{"within": map[string]any{"object": "orders", "key": "2"}},
	} {
		filled := 0
		for caller := range w.tokens {
			compiled, generated := w.both(t, caller, query, variables)
			if len(generated.Errors) > 0 && compiled == nil {
				continue
			}
			if string(compiled) != string(generated.Data) {
				t.Fatalf("as %s: %v\n compiled: %s\ngenerated: %s", caller, variables, compiled, generated.Encode("", ""))
			}
			filled += strings.Count(string(compiled), `"name":"Invoice 2"`)
		}
		if filled == 0 {
			t.Errorf("%v: nobody got the shared invoice", variables)
		}
	}
}

func TestCompiledQueriesLeaveTheRestToTheGeneratedCode(t *testing.T) {
	t.Parallel()
	w := newCompiledWorld(t)
	wide := func(inner string) (fields string) {
		for i := range 20 {
			fields += fmt.Sprintf("a%d: %s ", i, inner)
		}
		return fields
	}
	for _, query := range []string{
		`{ me { code organization { code } } }`,
		`{ me { code name @skip(if: true) } }`,
		`{ me { code ...F } } fragment F on User { ... @include(if: false) { name } }`,
		`{ canAll(checks: {permission: "read", object: "people"}) }`,
		`{ resources(object: "orders") { totalCount } }`,
		`mutation { __typename }`,
		`{ ` + wide("me { ...U }") + `} fragment U on User { ` + wide("effectiveRoles { ...R }") + `} fragment R on Role { ` + wide("code") + `}`,
	} {
		if compiled, generated := w.both(t, access.AdminUser, query, nil); compiled != nil || len(generated.Errors) > 0 {
			t.Errorf("%s\n compiled: %s\ngenerated: %s", query, compiled, generated.Encode("", ""))
		}
	}
}

func TestCompiledQueriesKeepTheBudget(t *testing.T) {
	t.Parallel()
	newCompiledWorld(t).with(t, access.AdminUser, `{ me { effectiveRoles { code } } }`, nil, func(op *gqlexec.Operation) {
		// The user fits in what is left, and their roles do not.
		if op.RunCompiledAfter(directory.MaxObjects-1) || !access.HasCode(op.Aborted(), access.LimitExceeded) {
			t.Error("the query ran on past the limit")
		}
	})
}
