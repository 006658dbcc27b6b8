package gqlexec

import (
	"maps"
	"slices"
)

// CompiledFieldNames is taken from the tables, so that a field added there is tested at once.
var CompiledFieldNames = map[string][]string{
	"Query": slices.Sorted(maps.Keys(compiledRoots)), "User": slices.Sorted(maps.Keys(compiledUser)),
	"Access": slices.Sorted(maps.Keys(compiledAccess)), "Role": slices.Sorted(maps.Keys(compiledRole)),
	"Authorization": slices.Sorted(maps.Keys(compiledAuthorization)), "AclObject": slices.Sorted(maps.Keys(compiledObject)),
	"ResourceConnection": slices.Sorted(maps.Keys(compiledResourcePage)), "Resource": slices.Sorted(maps.Keys(compiledResource)),
	"PageInfo": slices.Sorted(maps.Keys(compiledPageInfo)),
}

// RunCompiled gives nil when the compiled path declines.
func (op *Operation) RunCompiled() []byte {
	if op.plan.compiled == nil {
		return nil
	}
	return op.plan.compiled.run(op)
}

// RunGenerated leaves the compiled path out.
func (op *Operation) RunGenerated() Reply {
	op.plan = new(*op.plan)
	op.plan.compiled = nil
	return op.executor.Execute(op)
}

// RunCompiledAfter runs as if that many objects had been written, and reports whether it reached the end.
func (op *Operation) RunCompiledAfter(objects int) bool {
	run := &compiledRun{op: op, objects: objects}
	run.field.Parent = &run.parent
	return op.plan.compiled.write(run, run.resolvers().Query())
}
