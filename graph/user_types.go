package graph

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func (query) UserTypes(ctx context.Context) ([]*access.UserType, error) {
	return loadAll(ctx, noParent, just(directory.UserTypes.Of(access.ID{})))
}

func (m mutation) CreateUserType(ctx context.Context, input model.CreateUserTypeInput) (*access.UserType, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.UserType, error) {
		return tx.CreateUserType(access.UserType{
			Code: input.Code, Description: given(input.Description),
			DefaultPage: access.Optional(given(input.DefaultPage)), BypassACL: given(input.BypassACL),
		})
	})
}

func (m mutation) UpdateUserType(
	ctx context.Context, ref access.Ref, input model.UpdateUserTypeInput, expectedVersion *int,
) (*access.UserType, error) {
	return update[*access.UserType](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		var n nulls
		err := tx.UpdateUserType(id, func(userType *access.UserType) {
			patch(&userType.Description, input.Description)
			patchText(&userType.DefaultPage, input.DefaultPage)
			replace(&n, "bypassAcl", &userType.BypassACL, input.BypassACL)
		})
		return cmp.Or(n.err, err)
	})
}

func (m mutation) DeleteUserType(ctx context.Context, ref access.Ref, dryRun *bool) (*model.DeletePayload, error) {
	return m.delete(ctx, access.KindUserType, ref, dryRun, (*directory.Tx).DeleteUserType)
}
