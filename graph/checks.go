package graph

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

func question(permission, object string, objectType, owner, resource *string) access.Question {
	return access.Question{
		Permission: permission, Object: object, ObjectType: typeName(objectType),
		Owner: orZero(owner), Resource: resource,
	}
}

func (query) Can(
	ctx context.Context, user *string, permission, object string, objectType, owner, resource *string,
) (bool, error) {
	asked := question(permission, object, objectType, owner, resource)
	return viewOf(ctx).Can(directory.Check{User: user, Question: asked})
}

func (query) CanAll(ctx context.Context, checks []*directory.Check) ([]bool, error) {
	asked := values(checks)
	for i := range asked {
		asked[i].ObjectType = typeName(&asked[i].ObjectType)
	}
	return viewOf(ctx).CanAll(asked)
}

func (query) Explain(
	ctx context.Context, user *string, permission, object string, objectType, owner, resource *string,
) (*access.Explanation, error) {
	asked := question(permission, object, objectType, owner, resource)
	return viewOf(ctx).Explain(directory.Check{User: user, Question: asked})
}

func (query) WhoCan(
	ctx context.Context, permission, object string, objectType, resource *string, organization *access.Ref,
	search *string, orderBy *access.Order, first *int, after *string,
) (*model.UserConnection, error) {
	users, err := viewOf(ctx).WhoCan(question(permission, object, objectType, nil, resource), orZero(organization))
	if err != nil {
		return nil, err
	}
	return connectUsers(ctx, users, search, orderBy, first, after)
}

func (query) PrivilegedUsers(
	ctx context.Context, search *string, orderBy *access.Order, first *int, after *string,
) (*model.UserConnection, error) {
	users, err := viewOf(ctx).PrivilegedUsers()
	if err != nil {
		return nil, err
	}
	return connectUsers(ctx, users, search, orderBy, first, after)
}

const defaultWays = 10

func (query) WaysToGrant(
	ctx context.Context, user, permission, object string, objectType *string, first *int,
) ([]*directory.WayToGrant, error) {
	request, err := readPageRequest(access.ByKey, new(orElse(first, defaultWays)), nil)
	if err != nil {
		return nil, err
	}
	var ways []directory.WayToGrant
	gqlexec.OperationOf(ctx).RunScan(func() {
		ways, err = viewOf(ctx).WaysToGrant(ctx, user, question(permission, object, objectType, nil, nil))
	})
	return pointers(ways[:min(len(ways), request.size)]), cmp.Or(err, ctx.Err())
}

func (query) Access(ctx context.Context, user string) (*directory.Access, error) {
	return viewOf(ctx).Access(user)
}

func (accessFields) Permissions(
	_ context.Context, of *directory.Access, objectType *string, objects []string,
) ([]*access.Authorization, error) {
	permissions, err := of.Permissions(typeName(objectType), objects)
	return pointers(permissions), err
}

func (query) AuthorizationByClass(
	ctx context.Context, objectType *string, className string, roles []string,
) (*access.Authorization, error) {
	return viewOf(ctx).AuthorizationByClass(typeName(objectType), className, roles)
}
