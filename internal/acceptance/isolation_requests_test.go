package acceptance_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// selector builds selections, and notes which fields they hold.
type selector struct {
	// given holds the values for the arguments of these names.
	given    map[string]string
	selected map[string]bool
}

// about asks the fields that take arguments about a user, an object and an organization.
func (s selector) about(user, object, organization string) selector {
	s.given = map[string]string{
		"user": user, "owner": user, "permission": "read", "object": object, "organizationId": organization, "search": "secre",
		"resource": sharedKey,
	}
	return s
}

// all selects every field of a type, with each switch and given argument tried too. A record that is reached from another
// record shows its plain fields only: its own relations are walked where a root list yields it.
func (s selector) all(definition *ast.Definition, insideRecord bool) string {
	if definition.IsLeafType() {
		return ""
	}
	var parts []string
	if definition.IsAbstractType() {
		for _, possible := range apitest.Schema.GetPossibleTypes(definition) {
			parts = append(parts, "... on "+possible.Name+" "+s.all(possible, insideRecord))
		}
		return "{ " + strings.Join(parts, " ") + " }"
	}
	isRecord := slices.Contains(definition.Interfaces, "Node") && definition.Name != "AclEntry"
	for _, field := range definition.Fields {
		result := apitest.Schema.Types[field.Type.Name()]
		if isRecord && insideRecord && !result.IsLeafType() {
			continue
		}
		s.selected[definition.Name+"."+field.Name] = true
		inner := s.all(result, insideRecord || isRecord)
		var required []string
		variants := [][]string{nil}
		for _, argument := range field.Arguments {
			value, isGiven := s.given[argument.Name]
			switch passed := fmt.Sprintf("%s: %q", argument.Name, value); {
			case argument.Type.NonNull:
				required = append(required, passed)
			case argument.Type.Name() == "Boolean":
				variants = append(variants, []string{argument.Name + ": true"})
			case isGiven:
				variants = append(variants, []string{passed})
			}
		}
		for i, variant := range variants {
			arguments := inParentheses(slices.Concat(required, variant))
			parts = append(parts, fmt.Sprintf("%s_%s%d: %s%s %s", definition.Name, field.Name, i, field.Name, arguments, inner))
		}
	}
	return "{ " + strings.Join(parts, " ") + " }"
}

// inputSlot is one place for a scalar among a root field's arguments, at any depth.
type inputSlot struct {
	field  *ast.FieldDefinition
	path   []string
	scalar string
}

func (s inputSlot) name() string { return s.path[len(s.path)-1] }

func inputSlotsOf(field *ast.FieldDefinition) (slots []inputSlot) {
	var walk func(path []string, of *ast.Type)
	walk = func(path []string, of *ast.Type) {
		definition := apitest.Schema.Types[of.Name()]
		if definition.IsLeafType() {
			slots = append(slots, inputSlot{field, path, definition.Name})
		}
		for _, inner := range definition.Fields {
			walk(append(slices.Clip(path), inner.Name), inner.Type)
		}
	}
	for _, argument := range field.Arguments {
		walk([]string{argument.Name}, argument.Type)
	}
	return slots
}

// fill puts a value in the slot, and an ordinary one wherever else one is needed. A slot without a path takes none.
func (s inputSlot) fill(value any, ordinary func(inputSlot) any) apitest.Vars {
	var build func(path []string, of *ast.Type) any
	members := func(path []string, types map[string]*ast.Type) apitest.Vars {
		values := apitest.Vars{}
		for _, name := range slices.Sorted(maps.Keys(types)) {
			inner := append(slices.Clip(path), name)
			leadsToSlot := len(inner) <= len(s.path) && slices.Equal(inner, s.path[:len(inner)])
			// A look-up needs its key unless it is given an id.
			isKey := len(inner) == 1 && (name == "code" || name == "name") && !slices.Equal(s.path, []string{"id"})
			isOwner := name == "organizationId" && strings.HasPrefix(s.field.Name, "create")
			isContactName := name == "lastName" && s.field.Name == "upsertContact"
			isSharee := name == "userIds" && strings.HasSuffix(s.field.Name, "share")
			allowsCreator := name == "hasResources" && slices.Contains(s.path, "creatorRoleId")
			if types[name].NonNull || leadsToSlot || isKey || isOwner || isContactName || isSharee || allowsCreator {
				values[name] = build(inner, types[name])
			}
		}
		return values
	}
	build = func(path []string, of *ast.Type) any {
		definition := apitest.Schema.Types[of.Name()]
		switch {
		case of.Elem != nil:
			return []any{build(path, of.Elem)}
		case slices.Equal(path, s.path):
			return value
		case definition.IsLeafType():
			return ordinary(inputSlot{s.field, path, definition.Name})
		}
		types := map[string]*ast.Type{}
		for _, inner := range definition.Fields {
			types[inner.Name] = inner.Type
		}
		return members(path, types)
	}
	types := map[string]*ast.Type{}
	for _, argument := range s.field.Arguments {
		types[argument.Name] = argument.Type
	}
	return members(nil, types)
}
