package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// write runs one mutation field through the gate, under its own name, and has its result read from the outcome.
func (m mutation) write(
	ctx context.Context, dryRun *bool, change func(*directory.Tx) error,
) (*directory.Outcome, error) {
	op := gqlexec.OperationOf(ctx)
	outcome, err := m.service.Write(ctx, op.Caller, graphql.GetFieldContext(ctx).Field.Name, orZero(dryRun), change)
	if err == nil {
		op.SetView(outcome.View)
		op.NoteSaved(ctx, !orZero(dryRun))
	}
	return outcome, err
}

// succeed runs a mutation whose only result is true.
func (m mutation) succeed(ctx context.Context, change func(*directory.Tx) error) (*bool, error) {
	_, err := m.write(ctx, nil, change)
	return new(true), err
}

// create runs a mutation that returns the entity that it made or found.
func create[E access.Entity](
	ctx context.Context, m mutation, change func(*directory.Tx) (E, error),
) (entity E, err error) {
	outcome, err := m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		entity, err = change(tx)
		return err
	})
	if err != nil {
		return entity, err
	}
	return stored[E](outcome, entity.Head().ID), nil
}

// target is the record that a mutation changes, with the arguments that many mutations share.
type target struct {
	ref             access.Ref
	expectedVersion *int
	dryRun          *bool
	// linked are records that it is being linked to, whose organization its key is read in.
	linkedKind access.Kind
	linked     []access.Ref
}

// update runs a mutation that returns its target.
func update[E access.Entity](
	ctx context.Context, m mutation, ref access.Ref, expectedVersion *int, change func(*directory.Tx, access.ID) error,
) (E, error) {
	entity, _, err := updateWithImpact[E](ctx, m, target{ref: ref, expectedVersion: expectedVersion}, change)
	return entity, err
}

func updateWithImpact[E access.Entity](
	ctx context.Context, m mutation, t target, change func(*directory.Tx, access.ID) error,
) (entity E, impact *access.Impact, err error) {
	var id access.ID
	outcome, err := m.write(ctx, t.dryRun, func(tx *directory.Tx) error {
		id = tx.Keys().ID(entity.Kind(), t.ref, tx.Keys().Owners(t.linkedKind, t.linked)...)
		tx.Expect(id, t.expectedVersion)
		return change(tx, id)
	})
	if err != nil {
		return entity, nil, err
	}
	return stored[E](outcome, id), outcome.Impact, nil
}

func stored[E access.Entity](outcome *directory.Outcome, id access.ID) (entity E) {
	entity, _ = outcome.View.Model().Entity(entity.Kind(), id).(E)
	return entity
}

func (m mutation) delete(
	ctx context.Context, kind access.Kind, ref access.Ref, dryRun *bool, remove func(*directory.Tx, access.ID) error,
) (*model.DeletePayload, error) {
	var id access.ID
	outcome, err := m.write(ctx, dryRun, func(tx *directory.Tx) error {
		id = tx.Keys().ID(kind, ref)
		return remove(tx, id)
	})
	if err != nil {
		return nil, err
	}
	return &model.DeletePayload{ID: id, Impact: outcome.Impact}, nil
}

func (m mutation) changeUser(
	ctx context.Context, t target, change func(*directory.Tx, access.ID) error,
) (*model.UserPayload, error) {
	user, impact, err := updateWithImpact[*access.User](ctx, m, t, change)
	return &model.UserPayload{User: user, Impact: impact}, err
}

func (m mutation) changeGroup(
	ctx context.Context, t target, change func(*directory.Tx, access.ID) error,
) (*model.UserGroupPayload, error) {
	group, impact, err := updateWithImpact[*access.Group](ctx, m, t, change)
	return &model.UserGroupPayload{UserGroup: group, Impact: impact}, err
}

func (m mutation) changeRole(
	ctx context.Context, t target, change func(*directory.Tx, access.ID) error,
) (*model.RolePayload, error) {
	role, impact, err := updateWithImpact[*access.Role](ctx, m, t, change)
	return &model.RolePayload{Role: role, Impact: impact}, err
}

func (mutation) Impact(ctx context.Context) (*access.Impact, error) {
	return gqlexec.OperationOf(ctx).Batch.Impact(), nil
}

func (mutation) Revision(ctx context.Context) (*access.Revision, error) {
	return nullIfZero(gqlexec.OperationOf(ctx).Batch.Revision()), nil
}
