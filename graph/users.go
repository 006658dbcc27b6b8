package graph

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func (query) Me(ctx context.Context) (*access.User, error) { return viewOf(ctx).Self().User(), nil }

func (query) Users(
	ctx context.Context, filter *model.UserFilter, orderBy *access.Order, first *int, after *string,
) (*model.UserConnection, error) {
	wanted := orZero(filter)
	// A program that has lost the address must not be given everybody.
	if email := wanted.Email.Value(); email != nil && access.Normalize(*email) == "" {
		return nil, access.Invalid("email", "email cannot be empty. Leave it out to list users with any address.")
	}
	keys, organization := viewOf(ctx).Keys(), organizationID(ctx, wanted.OrganizationID.Value())
	within := cmp.Or(organization, viewOf(ctx).Self().OrganizationID())
	return connectBy(ctx, noParent, just(directory.Users.Of(access.ID{}).Where(directory.Filter{
		Search: given(wanted.Search), Email: given(wanted.Email), OrganizationID: organization,
		UserTypeID:  keys.ID(access.KindUserType, given(wanted.UserTypeID)),
		RoleID:      keys.ID(access.KindRole, given(wanted.RoleID), within),
		GroupID:     keys.ID(access.KindGroup, given(wanted.GroupID), within),
		OnlyEnabled: given(wanted.Enabled), OnlyDisabled: !orElse(wanted.Enabled.Value(), true),
	})), orderBy, first, after)
}

func (query) MatchUsers(ctx context.Context, texts []string) ([]*model.UserMatch, error) {
	users, err := viewOf(ctx).MatchUsers(ctx, texts)
	addSiblings(loadersOf(ctx), slices.Concat(users...))
	matches := make([]*model.UserMatch, len(users))
	for i := range users {
		matches[i] = &model.UserMatch{Text: texts[i], Users: users[i]}
	}
	return matches, err
}

func (query) Expiries(
	ctx context.Context, before *access.Instant, search *string, first *int, after *string,
) (*model.ExpiryConnection, error) {
	expiries, err := viewOf(ctx).Expiries(orZero(before), orZero(search))
	if err != nil {
		return nil, err
	}
	return modelList[access.Expiry, model.Expiry]{
		items: expiries, place: placeExpiry,
		node: func(e access.Expiry) *model.Expiry {
			return &model.Expiry{User: e.User.User(), Role: e.Role, Group: e.Group, ExpiresAt: e.At}
		},
	}.connect(ctx, first, after)
}

// placeExpiry orders by time, then by user, and then by the id of what ends.
func placeExpiry(e access.Expiry) (directory.Cursor, bool) {
	cursor := directory.Cursor{Key: fmt.Sprintf("%016x%s", int64(e.At), e.User.SortKey()), ID: e.User.ID()}
	if e.Role != nil {
		cursor.ID = e.Role.ID
	} else if e.Group != nil {
		cursor.ID = e.Group.ID
	}
	return cursor, true
}

func (userFields) UserType(ctx context.Context, user *access.User) (*access.UserType, error) {
	return loadOne(ctx, user, directory.ReferredUserType, func(u *access.User) access.ID { return u.UserTypeID })
}

func (f userFields) DefaultPage(ctx context.Context, user *access.User) (*string, error) {
	userType, err := f.UserType(ctx, user)
	if userType == nil || userType.DefaultPage == "" {
		return nil, err
	}
	return new(string(userType.DefaultPage)), nil
}

func (userFields) Organization(ctx context.Context, user *access.User) (*access.Organization, error) {
	return loadOne(ctx, user, directory.OwningOrganization, (*access.User).Owner)
}

func (userFields) Manager(ctx context.Context, user *access.User) (*access.User, error) {
	return viewOf(ctx).Manager(user)
}

func (userFields) GlobalSupervisor(ctx context.Context, user *access.User) (bool, error) {
	return viewOf(ctx).IsGlobalSupervisor(user.ID), nil
}

func (userFields) Enabled(ctx context.Context, user *access.User) (bool, error) {
	return user.DisabledReason(viewOf(ctx).Now()) == "", nil
}

func (userFields) DirectRoles(ctx context.Context, user *access.User) ([]*access.Role, error) {
	return loadAll(ctx, user, under[access.User](directory.RolesOfUser))
}

func (userFields) Groups(ctx context.Context, user *access.User) ([]*access.Group, error) {
	return loadAll(ctx, user, under[access.User](directory.GroupsOfUser))
}

func (userFields) EffectiveRoles(ctx context.Context, user *access.User) ([]*access.Role, error) {
	return viewOf(ctx).Roles(user), nil
}

func (userFields) Permissions(
	ctx context.Context, user *access.User, objectType *string, objects []string,
) ([]*access.Authorization, error) {
	permissions, err := viewOf(ctx).Permissions(user.ID, typeName(objectType), objects)
	return pointers(permissions), err
}

func (userFields) Power(ctx context.Context, user *access.User) (*access.Power, error) {
	return viewOf(ctx).Power(user.ID)
}

func (userFields) TemporaryAccess(ctx context.Context, user *access.User) ([]*access.Link, error) {
	return viewOf(ctx).TemporaryAccess(user)
}

func (temporaryFields) Role(ctx context.Context, link *access.Link) (*access.Role, error) {
	return viewOf(ctx).Model().Role(link.To), nil
}

func (temporaryFields) Group(ctx context.Context, link *access.Link) (*access.Group, error) {
	return viewOf(ctx).Model().Group(link.To), nil
}
