package gqlexec

import (
	"context"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/rolegraph/rolegraph/internal/directory"

	"github.com/99designs/gqlgen/graphql"
)

// mutations lists an operation's mutation fields by their names in the reply. They run one after another.
type mutations struct {
	succeeded []string
	// unsaved are those that succeeded without saving: dry runs, and imports whose report has errors.
	unsaved []string

	// Batch holds the writes of a mutation.
	Batch *directory.Batch
	// running is the field of an atomic operation that was started last,
	// and breaking the one since which an invariant has not held.
	running, breaking ast.Path
}

func modeOf(operation *ast.OperationDefinition) directory.Mode {
	switch {
	case operation.Directives.ForName("dryRun") != nil:
		return directory.DryRun
	case operation.Directives.ForName("atomic") != nil:
		return directory.Atomically
	}
	return directory.Separately
}

// IsAtomic reports whether the operation is one transaction, under @atomic or @dryRun.
func (op *Operation) IsAtomic() bool { return op.plan.mode != directory.Separately }

func (op *Operation) holdsWriteLock() bool { return op.IsAtomic() && directory.HoldsWriteLock(op.ctx) }

// mutate commits an atomic operation only when its whole reply is there, so any error means that nothing was saved.
func (e *Executor) mutate(op *Operation) Reply {
	op.ctx, op.Batch = e.service.NewBatch(op.ctx, op.Caller, op.plan.mode)
	defer op.Batch.Close()
	reply := e.runGenerated(op)
	if !op.IsAtomic() {
		return reply
	}
	if len(reply.Errors) == 0 {
		if err := op.Batch.Commit(); err != nil {
			reply.Errors = e.Reject(op.ctx, gqlerror.List{{Err: err, Path: op.breaking}}).Errors
		}
	}
	if len(reply.Errors) > 0 {
		reply.Data = nullData
	}
	return reply
}

// aroundRootField ends an atomic operation at the first field that fails.
func (op *Operation) aroundRootField(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	if !op.IsAtomic() {
		return next(ctx)
	}
	if len(graphql.GetErrors(ctx)) > 0 || op.stopped() {
		return graphql.Null
	}
	op.running = ast.Path{ast.PathName(graphql.GetRootFieldContext(ctx).Field.Alias)}
	result := next(ctx)
	if !op.Batch.IsBroken() {
		op.breaking = nil
	} else if op.breaking == nil {
		op.breaking = op.running
	}
	return result
}

func (m *mutations) NoteSaved(ctx context.Context, saved bool) {
	if !saved {
		m.unsaved = append(m.unsaved, graphql.GetFieldContext(ctx).Field.Alias)
	}
}

func (m *mutations) carriedOut() []string {
	return slices.DeleteFunc(slices.Clone(m.succeeded), func(name string) bool {
		return slices.Contains(m.unsaved, name)
	})
}

// describeMutations tells a caller whose operation was stopped what the reply can no longer show.
func (m *mutations) describeMutations() string {
	if len(m.unsaved) == 0 {
		return "The reply is incomplete, but the mutations that ran before that point were carried out."
	}
	unsaved := "Nothing was saved by " + strings.Join(m.unsaved, ", ") + " (a dry run, or an import with errors)."
	if saved := m.carriedOut(); len(saved) > 0 {
		return "The reply is incomplete, but these mutations were carried out: " +
			strings.Join(saved, ", ") + ". " + unsaved
	}
	return unsaved
}
