package acceptance_test

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

// requestWithVariables asks for one root field, as "it", and declares a variable for each argument that has a value.
func requestWithVariables(field *ast.FieldDefinition, values apitest.Vars, selection string) string {
	operation := "query"
	if apitest.Schema.Mutation.Fields.ForName(field.Name) == field {
		operation = "mutation"
	}
	var declared, passed []string
	for _, argument := range field.Arguments {
		if _, given := values[argument.Name]; given {
			declared = append(declared, "$"+argument.Name+": "+argument.Type.String())
			passed = append(passed, argument.Name+": $"+argument.Name)
		}
	}
	return operation + inParentheses(declared) + " { it: " + field.Name + inParentheses(passed) + " " + selection + " }"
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
