package gqlexec

import (
	"errors"
	"reflect"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/rolegraph/rolegraph/internal/access"
)

// coerceVariables checks the variables against their types,
// and that no reuse multiplies them past what could have been sent.
func (p *plan) coerceVariables(schema *ast.Schema, sent map[string]any) (map[string]any, error) {
	variables, err := sent, error(nil)
	if !needNoCoercion(schema, p.definition.VariableDefinitions, sent) {
		variables, err = validator.VariableValues(schema, p.definition, sent)
	}
	if cause, located := errors.AsType[*gqlerror.Error](err); located {
		reason := "has the wrong type"
		switch cause.Message {
		case "must be defined", "cannot be null":
			reason = cause.Message
		case "unknown field":
			reason = "is not a field of that input"
		}
		return nil, access.Invalid(lastName(cause.Path), "The variable $%s %s.", cause.Path[1:], reason)
	}
	var total inputSize
	for name, uses := range p.reused {
		total.add(variables[name], uses)
	}
	if total.values > MaxInputValues || total.bytes > MaxBody {
		return nil, access.Errorf(access.LimitExceeded,
			"Counted at each use, the variables hold more than %d values or 32 MiB. Split the request.", MaxInputValues)
	}
	return variables, err
}

// needNoCoercion recognises variables that the library would accept and leave as they are. It finds that out
// by reflection, which for a list of checks costs more than deciding them. In any doubt the answer is no.
func needNoCoercion(schema *ast.Schema, definitions ast.VariableDefinitionList, sent map[string]any) bool {
	declared := 0
	for _, definition := range definitions {
		value, given := sent[definition.Variable]
		if !fitsExactly(schema, definition.Type, value) || !given && definition.DefaultValue != nil {
			return false
		}
		if given {
			declared++
		}
	}
	return declared == len(sent)
}

func fitsExactly(schema *ast.Schema, wanted *ast.Type, value any) bool {
	switch value := value.(type) {
	case nil:
		return !wanted.NonNull
	case string:
		return wanted.NamedType == "String" || wanted.NamedType == "ID"
	case bool:
		return wanted.NamedType == "Boolean"
	case int64:
		return wanted.NamedType == "Int"
	case []any:
		return wanted.Elem != nil && !slices.ContainsFunc(value, func(item any) bool {
			return !fitsExactly(schema, wanted.Elem, item)
		})
	case map[string]any:
		input := schema.Types[wanted.NamedType]
		if input == nil || input.Kind != ast.InputObject {
			return false
		}
		declared := 0
		for _, field := range input.Fields {
			item, given := value[field.Name]
			if !fitsExactly(schema, field.Type, item) {
				return false
			}
			if given {
				declared++
			}
		}
		return declared == len(value)
	}
	return false
}

type inputSize struct{ values, bytes int64 }

func (w *inputSize) add(value any, times int) {
	w.values += int64(times)
	switch value := value.(type) {
	case string:
		w.bytes += int64(times) * int64(len(value))
	case map[string]any:
		for _, item := range value {
			w.add(item, times)
		}
	default:
		// A single value where a list is expected has become a slice of its own type.
		if list := reflect.ValueOf(value); list.Kind() == reflect.Slice {
			for i := range list.Len() {
				w.add(list.Index(i).Interface(), times)
			}
		}
	}
}
