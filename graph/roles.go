package graph

import (
	"cmp"
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func (query) Roles(
	ctx context.Context, search *string, organization *access.Ref, orderBy *access.Order, first *int, after *string,
) (*model.RoleConnection, error) {
	filter := directory.Filter{Search: orZero(search), OrganizationID: organizationID(ctx, organization)}
	return connectBy(ctx, noParent, just(directory.Roles.Of(access.ID{}).Where(filter)), orderBy, first, after)
}

func (roleFields) Organization(ctx context.Context, role *access.Role) (*access.Organization, error) {
	return loadOne(ctx, role, directory.OwningOrganization, (*access.Role).Owner)
}

func (roleFields) WithGroup(ctx context.Context, role *access.Role) (bool, error) {
	return viewOf(ctx).Model().RoleGroup(role.ID) != nil, nil
}

func (roleFields) GrantableRoles(ctx context.Context, role *access.Role) ([]*access.Role, error) {
	return loadAll(ctx, role, under[access.Role](directory.GrantableWithRole))
}

func (roleFields) Groups(ctx context.Context, role *access.Role) ([]*access.Group, error) {
	return loadAll(ctx, role, under[access.Role](directory.GroupsOfRole))
}

func (roleFields) Users(
	ctx context.Context, role *access.Role, directOnly *bool, search *string,
	orderBy *access.Order, first *int, after *string,
) (*model.UserConnection, error) {
	if orZero(directOnly) {
		return connectBy(ctx, role, func(r *access.Role) directory.Source[access.User] {
			return directory.HoldersOfRole.Of(r.ID).Searching(orZero(search))
		}, orderBy, first, after)
	}
	holders, err := viewOf(ctx).Holders(role.ID)
	if err != nil {
		return nil, err
	}
	return connectUsers(ctx, holders, search, orderBy, first, after)
}

func (m mutation) CreateRole(ctx context.Context, input model.CreateRoleInput) (*access.Role, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.Role, error) { return createRole(tx, input) })
}

func (m mutation) CopyRole(ctx context.Context, ref access.Ref, input model.CreateRoleInput) (*access.Role, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.Role, error) {
		// Before the copy exists, which may get the same code in another organization.
		original := tx.Keys().ID(access.KindRole, ref)
		if copied := tx.Model().Role(original); copied != nil && input.OwnRecordsOnly.Value() == nil {
			input.OwnRecordsOnly = graphql.OmittableOf(new(copied.OwnRecordsOnly))
		}
		role, err := createRole(tx, input)
		if err != nil {
			return nil, err
		}
		return role, tx.CopyRole(original, role.ID)
	})
}

func createRole(tx *directory.Tx, input model.CreateRoleInput) (*access.Role, error) {
	owner, err := ownerFor(tx, input.OrganizationID, input.Shared)
	if err != nil {
		return nil, err
	}
	role, err := tx.CreateRole(access.Role{
		Code: input.Code, Description: given(input.Description), OrganizationID: owner,
		OwnRecordsOnly: given(input.OwnRecordsOnly),
	})
	if err != nil {
		return nil, err
	}
	return role, tx.SetRoleGroup(role.ID, given(input.WithGroup))
}

func (m mutation) UpdateRole(
	ctx context.Context, ref access.Ref, input model.UpdateRoleInput, expectedVersion *int,
) (*access.Role, error) {
	return update[*access.Role](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		var n nulls
		withGroup := tx.Model().RoleGroup(id) != nil
		replace(&n, "withGroup", &withGroup, input.WithGroup)
		err := tx.UpdateRole(id, func(role *access.Role) {
			replace(&n, "code", &role.Code, input.Code)
			patch(&role.Description, input.Description)
			replace(&n, "ownRecordsOnly", &role.OwnRecordsOnly, input.OwnRecordsOnly)
			shared := role.OrganizationID.IsZero()
			replace(&n, "shared", &shared, input.Shared)
			if shared {
				role.OrganizationID = access.ID{}
			} else if role.OrganizationID.IsZero() {
				role.OrganizationID = tx.Home()
			}
		})
		if err := cmp.Or(n.err, err); err != nil {
			return err
		}
		return tx.SetRoleGroup(id, withGroup)
	})
}

func (m mutation) DeleteRole(ctx context.Context, ref access.Ref, dryRun *bool) (*model.DeletePayload, error) {
	return m.delete(ctx, access.KindRole, ref, dryRun, (*directory.Tx).DeleteRole)
}
