package gqlexec

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"
)

// nearlyOfType makes a value that mostly fits a type, and now and then is wrong in some small way.
func nearlyOfType(random *rand.Rand, schema *ast.Schema, of *ast.Type) any {
	odd := []any{nil, "text", true, int64(7), 1.5, []any{}, []any{nil}, map[string]any{}, map[string]any{"unknown": nil}}
	input := schema.Types[of.NamedType]
	switch {
	case random.IntN(12) == 0:
		return odd[random.IntN(len(odd))]
	case of.Elem != nil:
		return []any{nearlyOfType(random, schema, of.Elem), nearlyOfType(random, schema, of.Elem)}[:random.IntN(3)]
	case input.Kind == ast.InputObject:
		object := map[string]any{}
		for _, field := range input.Fields {
			if random.IntN(4) == 0 || field.Type.NonNull && random.IntN(12) > 0 {
				object[field.Name] = nearlyOfType(random, schema, field.Type)
			}
		}
		return object
	}
	if value, known := map[string]any{"Boolean": false, "Int": int64(3)}[of.NamedType]; known {
		return value
	}
	return "text"
}

func TestVariablesThatSkipCoercionAreThoseThatItLeavesAlone(t *testing.T) {
	t.Parallel()
	schema, random := servedSchema(), rand.New(rand.NewPCG(3, 4))
	skipped, coerced := 0, 0
	for _, field := range append(append(ast.FieldList{}, schema.Query.Fields...), schema.Mutation.Fields...) {
		for range 100 {
			operation, sent := new(ast.OperationDefinition), map[string]any{}
			for _, argument := range field.Arguments {
				operation.VariableDefinitions = append(operation.VariableDefinitions, &ast.VariableDefinition{
					Variable: argument.Name, Type: argument.Type, DefaultValue: argument.DefaultValue, Definition: schema.Types[argument.Type.Name()],
				})
				if random.IntN(8) > 0 {
					sent[argument.Name] = nearlyOfType(random, schema, argument.Type)
				}
			}
			if random.IntN(20) == 0 {
				sent["undeclared"] = "text"
			}
			if !needNoCoercion(schema, operation.VariableDefinitions, sent) {
				coerced++
				continue
			}
			skipped++
			// The library writes into what it is given, so it gets a copy.
			text, _ := json.Marshal(sent)
			if got, err := validator.VariableValues(schema, operation, decodeVariables(text)); err != nil || !reflect.DeepEqual(got, sent) {
				t.Fatalf("%s: the library makes %v of %s, with error %v", field.Name, got, text, err)
			}
		}
	}
	if skipped < 1000 || coerced < 1000 {
		t.Errorf("%d skipped coercion and %d did not: too few of one kind to show anything", skipped, coerced)
	}
}
