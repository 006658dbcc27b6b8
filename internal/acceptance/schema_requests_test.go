package acceptance_test

import (
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// fieldCall is a root field with its arguments.
type fieldCall struct {
	field     *ast.FieldDefinition
	values    apitest.Vars
	selection string
}

func (c fieldCall) String() string { return fmt.Sprint(c.field.Name, " ", c.values) }

func isMutation(field *ast.FieldDefinition) bool {
	return apitest.Schema.Mutation.Fields.ForName(field.Name) == field
}

// requestOf asks for root fields as "it0", "it1" and so on, with a variable for each argument that has a value.
func requestOf(directive string, calls ...fieldCall) (string, apitest.Vars) {
	operation := "query"
	if isMutation(calls[0].field) {
		operation = "mutation"
	}
	var declared, fields []string
	variables := apitest.Vars{}
	for i, call := range calls {
		var passed []string
		for _, argument := range call.field.Arguments {
			if value, given := call.values[argument.Name]; given {
				name := fmt.Sprint(argument.Name, i)
				variables[name] = value
				declared = append(declared, "$"+name+": "+argument.Type.String())
				passed = append(passed, argument.Name+": $"+name)
			}
		}
		fields = append(fields, fmt.Sprintf("it%d: %s%s %s", i, call.field.Name, inParentheses(passed), call.selection))
	}
	return fmt.Sprintf("%s%s %s { %s }", operation, inParentheses(declared), directive, strings.Join(fields, " ")), variables
}

func inParentheses(items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "(" + strings.Join(items, ", ") + ")"
}

// kindsOfID guesses from the names of a field and its argument what an id is for. An id that it cannot place may be of any kind.
func kindsOfID(field, argument string) []access.Kind {
	switch argument {
	case "id", "parentId":
		argument = field
	case "among":
		argument = field + "s"
	}
	for _, hint := range []struct {
		ending string
		kind   access.Kind
	}{
		{"objecttype", access.KindObjectType},
		{"usertype", access.KindUserType},
		{"organization", access.KindOrganization},
		{"object", access.KindObject},
		{"role", access.KindRole},
		{"group", access.KindGroup},
		{"user", access.KindUser},
	} {
		if strings.HasSuffix(strings.TrimSuffix(strings.TrimRight(strings.ToLower(argument), "s"), "id"), hint.ending) {
			return []access.Kind{hint.kind}
		}
	}
	return access.EntityKinds
}
