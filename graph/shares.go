package graph

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

func (resourceFields) Shares(
	ctx context.Context, resource *access.Resource, inherited *bool, first *int, after *string,
) (*model.ShareConnection, error) {
	list := directory.OwnShares
	if orElse(inherited, true) {
		list = directory.InheritedShares
	}
	return connect(ctx, resource, under[access.Resource](list), first, after)
}

func (resourceFields) ShareableRoles(ctx context.Context, resource *access.Resource) (roles []*access.Role, _ error) {
	gqlexec.OperationOf(ctx).RunScan(func() { roles = viewOf(ctx).ShareableRoles(resource) })
	return roles, ctx.Err()
}

func (resourceFields) Candidates(
	ctx context.Context, resource *access.Resource, search string,
) (found []*directory.Sharee, err error) {
	gqlexec.OperationOf(ctx).RunScan(func() { found, err = viewOf(ctx).Candidates(resource, search) })
	return found, cmp.Or(err, ctx.Err())
}

func (shareFields) Resource(ctx context.Context, share *directory.Share) (*access.Resource, error) {
	resource, err := loadOne(ctx, share, directory.ReferredResource, func(s *directory.Share) access.ID {
		return s.ResourceID
	})
	return viewOf(ctx).Shown(resource)[0], err
}

func (shareFields) Role(ctx context.Context, share *directory.Share) (*access.Role, error) {
	return loadOne(ctx, share, directory.ReferredRole, func(s *directory.Share) access.ID { return s.RoleID })
}

func (m mutation) Share(
	ctx context.Context, ref directory.ResourceRef, role access.Ref, users, groups []access.Ref,
	expiresAt *access.Instant,
) (*access.Resource, error) {
	return m.changeShares(ctx, func(tx *directory.Tx) (*access.Resource, error) {
		return tx.Share(ref, role, directory.Sharees{Users: users, Groups: groups}, orZero(expiresAt))
	})
}

func (m mutation) Unshare(
	ctx context.Context, ref directory.ResourceRef, role *access.Ref, users, groups []access.Ref,
) (*access.Resource, error) {
	return m.changeShares(ctx, func(tx *directory.Tx) (*access.Resource, error) {
		return tx.Unshare(ref, orZero(role), directory.Sharees{Users: users, Groups: groups})
	})
}

func (m mutation) changeShares(
	ctx context.Context, change func(*directory.Tx) (*access.Resource, error),
) (*access.Resource, error) {
	resource, err := create(ctx, m, change)
	return viewOf(ctx).Shown(resource)[0], err
}
