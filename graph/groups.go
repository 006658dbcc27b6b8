package graph

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func (query) UserGroups(
	ctx context.Context, search *string, organization *access.Ref, orderBy *access.Order, first *int, after *string,
) (*model.UserGroupConnection, error) {
	filter := directory.Filter{Search: orZero(search), OrganizationID: organizationID(ctx, organization)}
	return connectBy(ctx, noParent, just(directory.Groups.Of(access.ID{}).Where(filter)), orderBy, first, after)
}

func (groupFields) Organization(ctx context.Context, group *access.Group) (*access.Organization, error) {
	return loadOne(ctx, group, directory.OwningOrganization, (*access.Group).Owner)
}

func (groupFields) Roles(ctx context.Context, group *access.Group) ([]*access.Role, error) {
	return loadAll(ctx, group, under[access.Group](directory.RolesOfGroup))
}

func (groupFields) Members(
	ctx context.Context, group *access.Group, includeSubgroups *bool, search *string,
	orderBy *access.Order, first *int, after *string,
) (*model.UserConnection, error) {
	if !orZero(includeSubgroups) {
		if err := viewOf(ctx).MaySearchUsers(orZero(search), orZero(orderBy)); err != nil {
			return nil, err
		}
		return connectBy(ctx, group, func(g *access.Group) directory.Source[access.User] {
			return directory.MembersOf(g).Searching(orZero(search))
		}, orderBy, first, after)
	}
	members, err := viewOf(ctx).Members(group.ID)
	if err != nil {
		return nil, err
	}
	return connectUsers(ctx, members, search, orderBy, first, after)
}

func (groupFields) Parents(ctx context.Context, group *access.Group) ([]*access.Group, error) {
	return loadAll(ctx, group, under[access.Group](directory.ParentsOfGroup))
}

func (groupFields) Subgroups(ctx context.Context, group *access.Group) ([]*access.Group, error) {
	return loadAll(ctx, group, under[access.Group](directory.SubgroupsOfGroup))
}

func (m mutation) CreateUserGroup(ctx context.Context, input model.CreateUserGroupInput) (*access.Group, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.Group, error) {
		owner, err := ownerFor(tx, input.OrganizationID, input.Shared)
		if err != nil {
			return nil, err
		}
		return tx.CreateGroup(access.Group{
			Name: input.Name, Description: given(input.Description), OrganizationID: owner,
		})
	})
}

func (m mutation) UpdateUserGroup(
	ctx context.Context, ref access.Ref, input model.UpdateUserGroupInput, expectedVersion *int,
) (*access.Group, error) {
	return update[*access.Group](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		var n nulls
		err := tx.UpdateGroup(id, func(group *access.Group) {
			replace(&n, "name", &group.Name, input.Name)
			patch(&group.Description, input.Description)
		})
		return cmp.Or(n.err, err)
	})
}

func (m mutation) DeleteUserGroup(ctx context.Context, ref access.Ref, dryRun *bool) (*model.DeletePayload, error) {
	return m.delete(ctx, access.KindGroup, ref, dryRun, (*directory.Tx).DeleteGroup)
}
