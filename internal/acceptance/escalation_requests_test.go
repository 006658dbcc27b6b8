package acceptance_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// randomRequest fills in any mutation from its types. Most of its choices are plausible, so that they reach the rules.
type randomRequest struct {
	randomSource
	run   *escalationRun
	actor *access.User
	field string
	// focus is the organization that most ids are taken from.
	focus  access.ID
	chosen []access.Entity
	// start is the state before the first field of an atomic mutation, and else the present one.
	start *plainState
}

func newRandomRequest(run *escalationRun, actor *access.User, field string) *randomRequest {
	r := &randomRequest{randomSource: run.randomSource, run: run, actor: actor, field: field, focus: actor.OrganizationID, start: run.state}
	if r.percent(25) {
		r.focus = r.among(access.KindOrganization, r.inScope).Owner()
	}
	return r
}

func (r *randomRequest) inScope(record access.Entity) bool {
	return r.run.state.isUnder(record.Owner(), r.actor.OrganizationID)
}

func (r *randomRequest) isNew(record access.Entity) bool {
	return r.start.records[record.Head().ID] == nil
}

// among takes any record of the kind when none fits.
func (r *randomRequest) among(kind access.Kind, fits func(access.Entity) bool) access.Entity {
	all := r.run.state.byKind[kind]
	if fitting := slices.Collect(access.Filter(slices.Values(all), fits)); len(fitting) > 0 {
		all = fitting
	}
	return drawOne(r.randomSource, all)
}

func (r *randomRequest) record(kind access.Kind) access.Entity {
	fits := func(e access.Entity) bool { return e.Owner() == r.focus }
	switch {
	case slices.ContainsFunc(r.run.state.byKind[kind], r.isNew) && r.percent(60):
		fits = r.isNew
	case r.percent(7):
		fits = func(access.Entity) bool { return true }
	case r.percent(8), kind == access.KindOrganization && r.percent(50):
		fits = r.inScope
	case kind == access.KindUser && r.percent(12):
		fits = func(e access.Entity) bool { return e.Head().ID == r.actor.ID }
	case len(r.chosen) > 0 && r.percent(r.chanceOfLinked()):
		if first := r.chosen[0].Head().ID; slices.ContainsFunc(r.run.state.byKind[kind], func(e access.Entity) bool { return r.run.state.linked(first, e.Head().ID) }) {
			fits = func(e access.Entity) bool { return r.run.state.linked(first, e.Head().ID) }
		}
	case kind != access.KindUser && kind != access.KindOrganization && r.percent(15+25*min(len(r.chosen), 1)):
		fits = func(e access.Entity) bool { return e.Owner().IsZero() && (!e.Head().BuiltIn || r.percent(25)) }
	}
	r.chosen = append(r.chosen, r.among(kind, fits))
	return r.chosen[len(r.chosen)-1]
}

// ref names a record by its key part of the time. A new one's key reaches further in an atomic mutation than outside it.
func (r *randomRequest) ref(record access.Entity) any {
	if r.percent(25) && !r.isNew(record) {
		return record.Key()
	}
	return record.Head().ID
}

func (r *randomRequest) deletedUser() *access.User {
	all := slices.SortedFunc(maps.Values(r.run.deleted), func(a, b *access.User) int { return a.ID.Compare(b.ID) })
	return drawOne(r.randomSource, all)
}

func (r *randomRequest) chanceOfLinked() int {
	if slices.ContainsFunc([]string{"unassign", "remove", "clear"}, func(verb string) bool { return strings.HasPrefix(r.field, verb) }) {
		return 85
	}
	return 25
}

func mutationCall(name string, values apitest.Vars) fieldCall {
	field := apitest.Schema.Mutation.Fields.ForName(name)
	selection := map[string]string{"NewApiToken": "{ apiToken { id } }", "ImportReport": "{ applied }"}[field.Type.Name()]
	if selection == "" && !apitest.Schema.Types[field.Type.Name()].IsLeafType() {
		selection = "{ __typename }"
	}
	return fieldCall{field, values, selection}
}

func (r *randomRequest) call() fieldCall {
	values := apitest.Vars{}
	for _, argument := range apitest.Schema.Mutation.Fields.ForName(r.field).Arguments {
		chance := 30
		switch argument.Name {
		case "dryRun", "expectedVersion", "columns", "matrix":
			chance = 6
		case "among":
			chance = 70
		}
		if argument.Type.NonNull || r.percent(chance) {
			values[argument.Name] = r.value(argument.Name, argument.Type)
		}
	}
	if r.field == "share" || r.field == "unshare" {
		r.aimAtShare(values)
	}
	if shown, limited := values["among"].([]any); limited {
		for _, box := range r.chosen[1:] {
			shown = append(shown, box.Head().ID)
		}
		values["among"] = shown
	}
	return mutationCall(r.field, values)
}

func (r *randomRequest) value(name string, of *ast.Type) any {
	if of.Name() == "ResourceInput" {
		return r.placements()
	}
	if of.Elem != nil {
		items := []any{}
		for range drawOne(r.randomSource, []int{0, 1, 1, 1, 1, 2}) {
			items = append(items, r.value(name, of.Elem))
		}
		return items
	}
	switch definition := apitest.Schema.Types[of.Name()]; {
	case !of.NonNull && name != "among" && r.percent(8):
		return nil
	case definition.Name == "FileInput" && r.percent(25):
		return apitest.CSVInputs(r.resourceTable())[0]
	case definition.Name == "FileInput" && r.percent(25):
		return apitest.CSVInputs(r.matrix())[0]
	case definition.Name == "FileInput":
		return apitest.CSVInputs(r.table())[0]
	case definition.Name == "ResourceRef":
		return r.refTo(r.resource())
	case definition.Kind == ast.InputObject:
		return r.input(definition)
	case definition.Kind == ast.Enum:
		return drawOne(r.randomSource, definition.EnumValues).Name
	case definition.Name == "ID" && strings.HasSuffix(r.field, "ApiToken") && name == "id" && len(r.run.apiTokens) > 0:
		return drawOne(r.randomSource, r.run.apiTokens)
	case r.field == "eraseUser" && len(r.run.deleted) > 0 && r.percent(60):
		user := r.deletedUser()
		return drawOne(r.randomSource, []any{user.ID, user.Code})
	case definition.Name == "ID":
		return r.ref(r.record(drawOne(r.randomSource, kindsOfID(r.field, name))))
	case definition.Name == "Revision":
		return fmt.Sprint(drawOne(r.randomSource, r.run.revisions[max(0, len(r.run.revisions)-6):]))
	case definition.Name == "Boolean":
		// Lifting a restriction is the direction with more rules.
		return r.percent(70) != slices.Contains([]string{"accountLocked", "archived", "overridesOnly", "shared"}, name)
	case definition.Name == "Int":
		return 1 + r.IntN(2)
	case definition.Name == "DateTime":
		return r.instant()
	}
	return r.text(name)
}

func (r *randomRequest) instant() string {
	return r.run.Now().Add(time.Duration(r.IntN(8)-1) * time.Hour).Format(time.RFC3339)
}

func (r *randomRequest) input(definition *ast.Definition) apitest.Vars {
	// Few fields at a time, or one refusal would hide all other rules.
	input, certain := apitest.Vars{}, r.field == "updateUser"
	one := r.IntN(len(definition.Fields))
	for i, field := range definition.Fields {
		chance := min(35, 150/len(definition.Fields))
		switch {
		case certain:
			chance = 2
		case strings.HasSuffix(field.Name, "Ids"):
			chance = 30
		case field.Name == "parentId" && r.field == "createOrganization", field.Name == "organizationId" && r.field == "createAclObject":
			chance = 85
		case field.Name == "hasResources":
			chance = 50
		case field.Name == "organizationId", field.Name == "userTypeId":
			chance = 25
		}
		if field.Type.NonNull || i == one || r.percent(chance) {
			input[field.Name] = r.value(field.Name, field.Type)
		}
	}
	return input
}

func (r *randomRequest) text(name string) string {
	r.run.names++
	switch name {
	case "email":
		return fmt.Sprint("m", r.run.names, "@example.org")
	case "locale":
		return drawOne(r.randomSource, []string{"en", "nl"})
	case "timeZone":
		return drawOne(r.randomSource, []string{"UTC", "Europe/Amsterdam"})
	case "password", "new":
		return "long enough"
	case "objectType":
		return "Page"
	case "actions", "key":
		return drawOne(r.randomSource, []string{"approve", "export"})
	case "contactDataId":
		return fmt.Sprint("contact", r.IntN(9))
	case "type":
		return "gemeente"
	case "roles":
		return r.record(access.KindRole).Key()
	case "token":
		return r.run.updateToken
	}
	if r.percent(5) {
		return drawOne(r.randomSource, r.run.state.byKind[drawOne(r.randomSource, access.EntityKinds)]).Key()
	}
	return fmt.Sprint("n", r.run.names)
}

// table makes a file with one or two rows.
func (r *randomRequest) table() string {
	header := drawOne(r.randomSource, []string{
		"user,role", "user,role,expires_at", "group,user", "group,role", "group,subgroup", "role,object,read,administer", "user,object,read,write",
		"user,locked", "user,technical", "user,email", "user,external_id", "user,user_type", "user,organization", "user,password_hash", "user,name,roles",
		"role,grantable_roles", "role,with_group", "user,role,removed", "user,object,read,removed",
	})
	kinds := map[string]access.Kind{
		"user": access.KindUser, "role": access.KindRole, "roles": access.KindRole, "grantable_roles": access.KindRole, "group": access.KindGroup,
		"subgroup": access.KindGroup, "object": access.KindObject, "user_type": access.KindUserType, "organization": access.KindOrganization,
	}
	rows := []string{header}
	for range 1 + r.IntN(2) {
		cells := strings.Split(header, ",")
		for i, column := range cells {
			switch kind, isKey := kinds[column]; {
			case isKey && r.percent(90):
				cells[i] = r.record(kind).Key()
			case isKey || column == "name" || column == "email" || column == "external_id":
				cells[i] = r.text(column)
			case column == "expires_at":
				cells[i] = r.instant()
			case column == "password_hash":
				cells[i] = "$2a$04$" + strings.Repeat("a", 53)
			default:
				cells[i] = fmt.Sprint(r.percent(50))
			}
		}
		rows = append(rows, strings.Join(cells, ","))
	}
	return strings.Join(rows, "\n")
}

// matrix makes a grid of two by two, whose empty cells take access away.
func (r *randomRequest) matrix() string {
	levels, marks := []string{"", "R", "RW", "Full control", "None"}, []string{"", "X"}
	shape := drawOne(r.randomSource, []struct {
		corner       string
		down, across access.Kind
		cells        []string
	}{
		{"Object", access.KindObject, access.KindRole, levels},
		{"Role", access.KindRole, access.KindObject, levels},
		{"User", access.KindUser, access.KindObject, levels},
		{"User", access.KindUser, access.KindRole, marks},
		{`User \ Group`, access.KindUser, access.KindGroup, marks},
		{"Group", access.KindGroup, access.KindRole, marks},
	})
	rows := []string{shape.corner + "," + r.record(shape.across).Key() + "," + r.record(shape.across).Key()}
	for range 1 + r.IntN(2) {
		rows = append(rows, r.record(shape.down).Key()+","+drawOne(r.randomSource, shape.cells[1:])+","+drawOne(r.randomSource, shape.cells))
	}
	return strings.Join(rows, "\n")
}
