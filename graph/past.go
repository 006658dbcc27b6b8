package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/history"
)

func (q query) AsOf(ctx context.Context, time *access.Instant, revision *access.Revision) (*history.Past, error) {
	return q.archive.AsOf(ctx, viewOf(ctx), orZero(time), revision)
}

func (q query) AccessChanges(
	ctx context.Context, from access.Instant, to *access.Instant, user, object, objectType *string,
) (*access.Impact, error) {
	// A program that has lost a name must not be given everything.
	for i, name := range []*string{user, object, objectType} {
		if field := []string{"user", "object", "objectType"}[i]; name != nil && access.Normalize(*name) == "" {
			return nil, access.Invalid(field, "%s cannot be empty. Leave it out to compare all.", field)
		}
	}
	filter := access.ImpactFilter{User: orZero(user), Object: orZero(object), ObjectType: orZero(objectType)}
	impact, err := q.archive.AccessChanges(ctx, viewOf(ctx), from, orZero(to), filter)
	if err != nil {
		return nil, err
	}
	// The first count makes the comparison, which goes through every user.
	gqlexec.OperationOf(ctx).RunScan(func() { err = impact.Count(ctx.Err) })
	return impact, err
}

func (pastFields) Can(
	_ context.Context, past *history.Past, user, permission, object string, objectType, owner, resource *string,
) (bool, error) {
	return past.Can(user, question(permission, object, objectType, owner, resource)), nil
}

func (pastFields) Explain(
	_ context.Context, past *history.Past, user, permission, object string, objectType, owner, resource *string,
) (*model.PastExplanation, error) {
	return pastExplanation(past, past.Explain(user, question(permission, object, objectType, owner, resource))), nil
}

func pastExplanation(past *history.Past, explanation access.Explanation) *model.PastExplanation {
	plain := &model.PastExplanation{
		Allowed: explanation.Allowed, Reason: explanation.Reason, Message: explanation.Message,
		Restriction: explanation.Restriction,
	}
	for _, path := range explanation.Paths {
		groups := make([]string, len(path.Groups))
		for i, group := range path.Groups {
			groups[i] = group.Name
		}
		plain.Paths = append(plain.Paths, &model.PastPath{
			Groups: groups, Role: path.Role.Code, ExpiresAt: nullIfZero(path.ExpiresAt),
			SharedOn: past.Resource(path.SharedOn),
		})
	}
	return plain
}

func (pastFields) WhoCan(
	ctx context.Context, past *history.Past, permission, object string, objectType, resource *string,
	organization *access.Ref, search *string, first *int, after *string,
) (*model.PastUserConnection, error) {
	if err := directory.CheckSearch(orZero(search)); err != nil {
		return nil, err
	}
	asked := question(permission, object, objectType, nil, resource)
	return modelList[access.Subject, model.PastUser]{
		items: past.WhoCan(asked, orZero(organization)),
		place: placeUsers(orZero(search), access.ByKey, access.Subject.CodeOnly),
		node: func(user access.Subject) *model.PastUser {
			explanation := past.Explain(user.ID().String(), asked)
			return &model.PastUser{ID: user.ID(), Code: user.Code(), Explanation: pastExplanation(past, explanation)}
		},
	}.connect(ctx, first, after)
}
