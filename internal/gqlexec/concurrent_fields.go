package gqlexec

import (
	"reflect"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/graph/generated"
)

// taskFields holds, by type and name, the fields that gqlgen runs on a goroutine each: those with a resolver, and those
// of connections. gqlgen does not publish this, so a test compares it with the generated code.
var taskFields = func() map[[2]string]bool {
	fields := map[[2]string]bool{}
	for name, definition := range servedSchema().Types {
		accessor, hasResolvers := reflect.TypeFor[generated.ResolverRoot]().MethodByName(name)
		for _, field := range definition.Fields {
			key := [2]string{name, field.Name}
			fields[key] = strings.HasSuffix(name, "Connection")
			for i := 0; hasResolvers && i < accessor.Type.Out(0).NumMethod(); i++ {
				fields[key] = fields[key] || strings.EqualFold(accessor.Type.Out(0).Method(i).Name, field.Name)
			}
		}
	}
	return fields
}()

func isTask(field *ast.Field) bool {
	return taskFields[[2]string{field.ObjectDefinition.Name, field.Name}]
}
