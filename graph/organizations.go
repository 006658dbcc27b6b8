package graph

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func (query) Organizations(
	ctx context.Context, search *string, orderBy *access.Order, first *int, after *string,
) (*model.OrganizationConnection, error) {
	return connectBy(ctx, noParent, just(directory.Organizations.Of(access.ID{}).Searching(orZero(search))),
		orderBy, first, after)
}

func (orgFields) Parent(ctx context.Context, organization *access.Organization) (*access.Organization, error) {
	return loadOne(ctx, organization, directory.ParentOrganization, func(o *access.Organization) access.ID {
		return o.ParentID
	})
}

func (orgFields) Subsidiaries(ctx context.Context, organization *access.Organization) ([]*access.Organization, error) {
	return loadAll(ctx, organization, under[access.Organization](directory.Subsidiaries))
}

func (orgFields) Group(ctx context.Context, organization *access.Organization) (*access.Group, error) {
	return viewOf(ctx).OrganizationGroup(organization.ID)
}

func (orgFields) Administrators(ctx context.Context, organization *access.Organization) ([]*access.User, error) {
	return viewOf(ctx).Administrators(organization.ID)
}

func (orgFields) Users(
	ctx context.Context, organization *access.Organization, orderBy *access.Order, first *int, after *string,
) (*model.UserConnection, error) {
	return connectBy(ctx, organization, under[access.Organization](directory.UsersOfOrganization),
		orderBy, first, after)
}

func (m mutation) CreateOrganization(
	ctx context.Context, input model.CreateOrganizationInput,
) (*access.Organization, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.Organization, error) {
		return tx.CreateOrganization(access.Organization{
			Name: input.Name, Code: given(input.Code), Type: access.Optional(given(input.Type)),
			ParentID: tx.Keys().ID(access.KindOrganization, given(input.ParentID)),
		}, "")
	})
}

func (m mutation) UpdateOrganization(
	ctx context.Context, ref access.Ref, input model.UpdateOrganizationInput, expectedVersion *int,
) (*access.Organization, error) {
	return update[*access.Organization](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		var n nulls
		err := tx.UpdateOrganization(id, func(organization *access.Organization) {
			replace(&n, "name", &organization.Name, input.Name)
			patchText(&organization.Type, input.Type)
			patch(&organization.ParentID, resolved(tx.Keys(), access.KindOrganization, input.ParentID))
		})
		return cmp.Or(n.err, err)
	})
}

func (m mutation) DeleteOrganization(ctx context.Context, ref access.Ref, dryRun *bool) (*model.DeletePayload, error) {
	return m.delete(ctx, access.KindOrganization, ref, dryRun, (*directory.Tx).DeleteOrganization)
}
