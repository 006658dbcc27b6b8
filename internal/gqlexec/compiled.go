package gqlexec

import (
	"bytes"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/graph/generated"
)

// A compiledQuery answers a query whose fields all come from the model, without the context, goroutine and buffers that
// the generated code spends on each field. It runs in that code's place: after authentication, behind the same guards,
// with the same resolvers and limits. It words no errors. At the first one it gives up, and the generated code runs the
// query from the start.
type compiledQuery struct {
	write valueWriter[generated.QueryResolver]
}

// A valueWriter writes one value of a reply, and reports whether it could.
type valueWriter[T any] func(*compiledRun, T) bool

// A typeCompiler compiles the fields of a GraphQL type, by name.
// Compiling gives nil where a field needs the generated code.
type typeCompiler[T any] map[string]fieldCompiler[T]

type fieldCompiler[T any] func(*compiler, graphql.CollectedField) valueWriter[T]

type compiler struct {
	schema    *ast.Schema
	operation *graphql.OperationContext
	// fieldsLeft keeps what is cached in proportion to the query's text, however its fragments multiply.
	fieldsLeft int
}

// compileQuery gives nil for an operation that needs the generated code.
func compileQuery(schema *ast.Schema, p *plan) *compiledQuery {
	syntax := p.document.syntax
	if p.definition.Operation != ast.Query || hasDirectives(p.definition.SelectionSet) ||
		slices.ContainsFunc(syntax.Fragments,
			func(f *ast.FragmentDefinition) bool { return hasDirectives(f.SelectionSet) }) {
		return nil
	}
	c := &compiler{schema, &graphql.OperationContext{Doc: syntax}, len(p.document.text) / 2 / len(p.document.plans)}
	if write := compiledRoots.compile(c, schema.Query, p.definition.SelectionSet); write != nil {
		return &compiledQuery{write}
	}
	return nil
}

// hasDirectives looks for @skip and @include, with which the fields of a query can depend on its variables.
func hasDirectives(set ast.SelectionSet) bool {
	return slices.ContainsFunc(set, func(selection ast.Selection) bool {
		switch s := selection.(type) {
		case *ast.Field:
			return len(s.Directives) > 0 || hasDirectives(s.SelectionSet)
		case *ast.InlineFragment:
			return len(s.Directives) > 0 || hasDirectives(s.SelectionSet)
		}
		return len(selection.(*ast.FragmentSpread).Directives) > 0
	})
}

func (t typeCompiler[T]) compile(c *compiler, definition *ast.Definition, set ast.SelectionSet) valueWriter[T] {
	type member struct {
		// key has the punctuation on both sides. field is nil for __typename, which has no guard.
		key   string
		field *ast.Field
		write valueWriter[T]
	}
	var members []member
	for _, field := range graphql.CollectFields(c.operation, set, implementors[definition.Name]) {
		m := member{key: `"` + field.Alias + `":`}
		if len(members) > 0 {
			m.key = "," + m.key
		}
		if field.Name == "__typename" {
			m.write = func(r *compiledRun, _ T) bool { return r.text(definition.Name) }
		} else if compile := t[field.Name]; compile != nil {
			m.field, m.write = field.Field, compile(c, field)
		}
		c.fieldsLeft--
		if m.write == nil || c.fieldsLeft < 0 {
			return nil
		}
		members = append(members, m)
	}
	return func(r *compiledRun, parent T) bool {
		r.out.WriteByte('{')
		for i := range members {
			m := &members[i]
			r.out.WriteString(m.key)
			if m.field != nil && !r.authorized(definition.Name, m.field, parent) || !m.write(r, parent) {
				return false
			}
		}
		r.out.WriteByte('}')
		return r.charge(0, len(members))
	}
}

// compiledRun is one execution of a compiledQuery.
type compiledRun struct {
	op  *Operation
	out bytes.Buffer
	// The totals are kept apart from the operation's, which must still be zero if the generated code takes over.
	objects, values int
	// field and its parent are filled anew for each guard.
	field, parent graphql.FieldContext
}

// run gives the data of the reply, or nil when the generated code has to answer.
func (q *compiledQuery) run(op *Operation) []byte {
	r := &compiledRun{op: op}
	r.field.Parent = &r.parent
	if !q.write(r, op.executor.schema.Resolvers.Query()) {
		return nil
	}
	return r.out.Bytes()
}

func (r *compiledRun) resolvers() generated.ResolverRoot { return r.op.executor.schema.Resolvers }

func (r *compiledRun) authorized(typeName string, field *ast.Field, parent any) bool {
	r.field.Object, r.field.Field.Field, r.parent.Result = typeName, field, parent
	return r.op.executor.schema.Guard(r.op, &r.field) == nil
}

func (r *compiledRun) charge(objects, values int) bool {
	r.objects, r.values = r.objects+objects, r.values+values
	const tasks = 0 // no field gets a goroutine here
	r.op.checkTotals(int64(r.objects), int64(r.values), int64(r.out.Len()), tasks)
	return !r.op.stopped()
}

func (r *compiledRun) marshal(value graphql.Marshaler) bool {
	value.MarshalGQL(&r.out)
	return true
}

func (r *compiledRun) boolean(value bool) bool {
	if value {
		r.out.WriteString("true")
	} else {
		r.out.WriteString("false")
	}
	return true
}

func (r *compiledRun) text(value string) bool {
	for i := range len(value) {
		if c := value[i]; c < ' ' || c == '"' || c == '\\' {
			return r.marshal(graphql.MarshalString(value))
		}
	}
	r.out.WriteByte('"')
	r.out.WriteString(value)
	r.out.WriteByte('"')
	return true
}

func writeList[T any](r *compiledRun, items []T, write valueWriter[T]) bool {
	r.out.WriteByte('[')
	for i, item := range items {
		if i > 0 {
			r.out.WriteByte(',')
		}
		if !write(r, item) {
			return false
		}
	}
	r.out.WriteByte(']')
	return true
}

// writeScalars counts a list as the budget does: one of a single item costs no more than its field.
func writeScalars[T any](r *compiledRun, items []T, write valueWriter[T]) bool {
	return writeList(r, items, write) && (len(items) < 2 || r.charge(0, len(items)))
}

// A fieldResolver fetches the value of a field, and reports whether it could.
type fieldResolver[P, V any] func(r *compiledRun, field *ast.Field, parent P) (V, bool)

// leaf is a field without selections.
func leaf[P any](write func(r *compiledRun, field *ast.Field, parent P) bool) fieldCompiler[P] {
	return func(_ *compiler, field graphql.CollectedField) valueWriter[P] {
		return func(r *compiledRun, parent P) bool { return write(r, field.Field, parent) }
	}
}

// scalar is a field that is read off its parent.
func scalar[P, V any](write valueWriter[V], read func(P) V) fieldCompiler[P] {
	return func(*compiler, graphql.CollectedField) valueWriter[P] {
		return func(r *compiledRun, parent P) bool { return write(r, read(parent)) }
	}
}

// marshalled writes a scalar with the function that the generated code uses for it.
func marshalled[V any](marshal func(V) graphql.Marshaler) valueWriter[V] {
	return func(r *compiledRun, value V) bool { return r.marshal(marshal(value)) }
}

// nested is a field with selections, which the writer of its type serves.
func nested[P, T, V any](
	of typeCompiler[T], resolve fieldResolver[P, V], write func(*compiledRun, V, valueWriter[T]) bool,
) fieldCompiler[P] {
	return func(c *compiler, field graphql.CollectedField) valueWriter[P] {
		each := of.compile(c, c.schema.Types[field.Definition.Type.Name()], field.Selections)
		if each == nil {
			return nil
		}
		return func(r *compiledRun, parent P) bool {
			value, ok := resolve(r, field.Field, parent)
			return ok && write(r, value, each)
		}
	}
}

func oneObject[P, T any](of typeCompiler[*T], resolve fieldResolver[P, *T]) fieldCompiler[P] {
	return nested(of, resolve, func(r *compiledRun, item *T, write valueWriter[*T]) bool {
		if item == nil {
			return r.marshal(graphql.Null)
		}
		r.objects++
		return write(r, item)
	})
}

func manyObjects[P, T any](of typeCompiler[*T], resolve fieldResolver[P, []*T]) fieldCompiler[P] {
	return nested(of, resolve, func(r *compiledRun, items []*T, write valueWriter[*T]) bool {
		return r.charge(len(items), 0) && writeList(r, items, write)
	})
}
