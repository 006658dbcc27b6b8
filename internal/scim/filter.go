package scim

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	filter "github.com/scim2/filter-parser/v2"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// fields are the attributes that a filter may name, by path.
type fields[E any] map[string]field[E]

// field has one of text, flag and refers.
type field[E any] struct {
	// text is empty for an absent value. fold gives the form in which it is compared; without one it is exact.
	text func(E) string
	fold func(string) string
	// shown takes the place of text in comparisons, where a client knows the value otherwise than it is stored.
	shown func(*directory.View, E) string
	// flag also says whether the value is present.
	flag func(E) (value, present bool)
	// refers reports whether a list of references holds an id.
	refers func(*directory.View, E, access.ID) bool
	// index finds at least the entities whose value equals a text.
	index index
}

type index func(context.Context, *directory.View, string) ([]access.ID, error)

func lookUp(by db.Lookup) index {
	return func(ctx context.Context, view *directory.View, value string) ([]access.ID, error) {
		return view.LookUp(ctx, by, value)
	}
}

func idField[E access.Entity]() field[E] {
	return field[E]{
		text: func(entity E) string { return entity.Head().ID.String() },
		index: func(_ context.Context, _ *directory.View, value string) ([]access.ID, error) {
			id, _ := access.ParseID(value)
			return []access.ID{id}, nil
		},
	}
}

// condition is a filter that is ready to run.
type condition[E any] struct {
	holds func(*directory.View, E) bool
	// candidates lists at least the entities for which it holds. It is nil when only a scan can tell.
	candidates func(context.Context, *directory.View) ([]access.ID, error)
}

func (f fields[E]) parse(source, schema string) (condition[E], error) {
	expression, err := parseFilter(source)
	if err != nil {
		return condition[E]{}, err
	}
	return f.compile(expression, schema, "")
}

// compile reads names as parts of the attribute parent, when that is given.
func (f fields[E]) compile(expression filter.Expression, schema, parent string) (condition[E], error) {
	switch expression := expression.(type) {
	case *filter.AttributeExpression:
		named, err := f.named(expression.AttributePath, schema, parent)
		if err != nil {
			return condition[E]{}, err
		}
		return named.compare(expression)
	case *filter.NotExpression:
		inner, err := f.compile(expression.Expression, schema, parent)
		return condition[E]{holds: func(view *directory.View, entity E) bool { return !inner.holds(view, entity) }}, err
	case *filter.LogicalExpression:
		left, err := f.compile(expression.Left, schema, parent)
		if err != nil {
			return left, err
		}
		right, err := f.compile(expression.Right, schema, parent)
		if expression.Operator == filter.AND {
			return both(left, right), err
		}
		return either(left, right), err
	case *filter.ValuePath:
		return f.compileBrackets(expression, schema)
	}
	return condition[E]{}, badFilter("This kind of filter is not supported.")
}

// compileBrackets tests the parts of an attribute one by one,
// which is right only while they cannot come from different values.
func (f fields[E]) compileBrackets(brackets *filter.ValuePath, schema string) (condition[E], error) {
	list, err := f.named(brackets.AttributePath, schema, "")
	if err != nil {
		return condition[E]{}, err
	}
	parent := brackets.AttributePath.AttributeName
	inner, err := f.compile(brackets.ValueFilter, schema, parent)
	switch {
	case err != nil:
		return inner, err
	case list.refers != nil:
		_, err = namedIDs(brackets.ValueFilter, parent)
		return inner, err
	}
	present, err := list.compare(&filter.AttributeExpression{
		AttributePath: brackets.AttributePath, Operator: filter.PR,
	})
	return both(inner, present), err
}

// namedIDs reads the one form that the brackets after a list of references may hold. What is no id comes back as zero.
func namedIDs(expression filter.Expression, attribute string) ([]access.ID, error) {
	switch expression := expression.(type) {
	case *filter.AttributeExpression:
		if expression.Operator == filter.EQ && strings.EqualFold(expression.AttributePath.String(), "value") {
			text, err := comparedText(expression)
			id, _ := access.ParseID(text)
			return []access.ID{id}, err
		}
	case *filter.LogicalExpression:
		if expression.Operator == filter.OR {
			left, err := namedIDs(expression.Left, attribute)
			if err != nil {
				return nil, err
			}
			right, err := namedIDs(expression.Right, attribute)
			return append(left, right...), err
		}
	}
	return nil, badFilter(`Select from %[1]s by id, as in %[1]s[value eq "…"].`, attribute)
}

func (f fields[E]) named(path filter.AttributePath, schema, parent string) (field[E], error) {
	name := path.String()
	if strings.EqualFold(path.URI(), schema) {
		name = name[len(schema)+1:]
	}
	if parent != "" {
		name = parent + "." + name
	}
	for known, found := range f {
		// A list stands for its values.
		if strings.EqualFold(known, name) || strings.EqualFold(known, name+".value") {
			return found, nil
		}
	}
	return field[E]{}, badFilter("A filter cannot use %s. It can use %s.", quote(name),
		strings.Join(slices.Sorted(maps.Keys(f)), ", "))
}

func both[E any](left, right condition[E]) condition[E] {
	joined := condition[E]{
		holds: func(view *directory.View, entity E) bool {
			return left.holds(view, entity) && right.holds(view, entity)
		},
		candidates: left.candidates,
	}
	if joined.candidates == nil {
		joined.candidates = right.candidates
	}
	return joined
}

func either[E any](left, right condition[E]) condition[E] {
	joined := condition[E]{holds: func(view *directory.View, entity E) bool {
		return left.holds(view, entity) || right.holds(view, entity)
	}}
	if left.candidates != nil && right.candidates != nil {
		joined.candidates = func(ctx context.Context, view *directory.View) ([]access.ID, error) {
			first, err := left.candidates(ctx, view)
			if err != nil {
				return nil, err
			}
			second, err := right.candidates(ctx, view)
			return append(first, second...), err
		}
	}
	return joined
}

func (f field[E]) compare(comparison *filter.AttributeExpression) (compared condition[E], err error) {
	operator := comparison.Operator
	switch {
	case operator == filter.NE:
		equal, err := f.compare(&filter.AttributeExpression{
			AttributePath: comparison.AttributePath, Operator: filter.EQ, CompareValue: comparison.CompareValue,
		})
		if f.refers == nil {
			return condition[E]{holds: func(view *directory.View, entity E) bool {
				return !equal.holds(view, entity)
			}}, err
		}
	case f.text != nil && operator == filter.PR:
		return condition[E]{holds: func(_ *directory.View, entity E) bool { return f.text(entity) != "" }}, nil
	case f.flag != nil && (operator == filter.PR || operator == filter.EQ):
		return f.compareFlag(comparison)
	case f.text != nil || f.refers != nil && operator == filter.EQ:
		return f.compareText(comparison)
	}
	return compared, badFilter("%s cannot be compared with %s.", comparison.AttributePath, operator)
}

func (f field[E]) compareFlag(comparison *filter.AttributeExpression) (condition[E], error) {
	// Entra quotes its booleans.
	wanted, err := strconv.ParseBool(fmt.Sprint(comparison.CompareValue))
	anyValue := comparison.Operator == filter.PR
	if err != nil && !anyValue {
		return condition[E]{}, badFilter("%s is compared with true or false.", comparison.AttributePath)
	}
	return condition[E]{holds: func(_ *directory.View, entity E) bool {
		value, present := f.flag(entity)
		return present && (anyValue || value == wanted)
	}}, nil
}

var textOperators = map[filter.CompareOperator]func(value, wanted string) bool{
	filter.CO: strings.Contains, filter.SW: strings.HasPrefix, filter.EW: strings.HasSuffix,
	filter.EQ: func(value, wanted string) bool { return value == wanted },
	filter.GT: func(value, wanted string) bool { return value > wanted },
	filter.GE: func(value, wanted string) bool { return value >= wanted },
	filter.LT: func(value, wanted string) bool { return value < wanted },
	filter.LE: func(value, wanted string) bool { return value <= wanted },
}

func (f field[E]) compareText(comparison *filter.AttributeExpression) (compared condition[E], err error) {
	text, err := comparedText(comparison)
	if err != nil {
		return compared, err
	}
	if comparison.Operator == filter.EQ {
		// Values are stored trimmed, and a client must find again what it has sent.
		text = strings.TrimSpace(text)
		if f.index != nil {
			compared.candidates = func(ctx context.Context, view *directory.View) ([]access.ID, error) {
				return f.index(ctx, view, text)
			}
		}
	}
	if f.refers != nil {
		id, _ := access.ParseID(text)
		compared.holds = func(view *directory.View, entity E) bool { return f.refers(view, entity, id) }
		return compared, nil
	}
	fold := f.fold
	if fold == nil {
		fold = func(text string) string { return text }
	}
	wanted, test := fold(text), textOperators[comparison.Operator]
	compared.holds = func(view *directory.View, entity E) bool {
		value := f.text(entity)
		if f.shown != nil {
			value = f.shown(view, entity)
		}
		return value != "" && test(fold(value), wanted)
	}
	return compared, nil
}
