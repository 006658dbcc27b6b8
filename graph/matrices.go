package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// matrix pages through the boxes of a record. The ticks are read after the record was,
// so its version is never newer than they are, and a save with it cannot undo an unseen change.
func matrix[H, B, C any, Holder access.EntityOf[H], Box access.EntityOf[B]](
	ctx context.Context, kind directory.Matrix, holder Holder,
	boxes func(owner access.ID, search string) directory.Source[B], ticked *directory.List[B],
	choice func(Box, model.Box) *C, search *string, first *int, after *string,
) (*model.Connection[C], error) {
	page, err := connect(ctx, (*H)(holder), func(h *H) directory.Source[B] {
		return boxes(Holder(h).Owner(), orZero(search))
	}, first, after)
	if err != nil {
		return nil, err
	}
	return convert(page, func() (func(*B) model.Edge[C], error) {
		current, err := loadAll(ctx, (*H)(holder), under[H, Holder](ticked))
		checked := make(map[access.ID]bool, len(current))
		for _, box := range current {
			checked[Box(box).Head().ID] = true
		}
		authority := viewOf(ctx).Authority()
		return func(box *B) model.Edge[C] {
			state := model.Box{Checked: checked[Box(box).Head().ID]}
			state.Editable = authority.Editable(kind, holder, Box(box))
			return model.Edge[C]{Node: choice(box, state)}
		}, err
	}), nil
}

func roleChoice(role *access.Role, box model.Box) *model.RoleChoice {
	return &model.RoleChoice{Role: role, Box: box}
}

func groupChoice(group *access.Group, box model.Box) *model.GroupChoice {
	return &model.GroupChoice{Group: group, Box: box}
}

func (userFields) RoleMatrix(
	ctx context.Context, user *access.User, search *string, first *int, after *string,
) (*model.RoleChoiceConnection, error) {
	return matrix(ctx, directory.UserRoles, user, directory.RoleBoxes, directory.RolesOfUser,
		roleChoice, search, first, after)
}

func (userFields) GroupMatrix(
	ctx context.Context, user *access.User, search *string, first *int, after *string,
) (*model.GroupChoiceConnection, error) {
	return matrix(ctx, directory.UserGroups, user, directory.GroupBoxes, directory.GroupsOfUser,
		groupChoice, search, first, after)
}

func (groupFields) RoleMatrix(
	ctx context.Context, group *access.Group, search *string, first *int, after *string,
) (*model.RoleChoiceConnection, error) {
	if err := viewOf(ctx).Need(access.GroupPage, access.Read); err != nil {
		return nil, err
	}
	return matrix(ctx, directory.GroupRoles, group, directory.RoleBoxes, directory.RolesOfGroup,
		roleChoice, search, first, after)
}

func (roleFields) ACLMatrix(
	ctx context.Context, role *access.Role, objectType, search *string, first *int, after *string,
) (*model.AclRowConnection, error) {
	entries, typeID, err := entriesOfType(ctx, new(typeName(objectType)))
	if err != nil {
		return nil, err
	}
	page, err := connect(ctx, role, func(r *access.Role) directory.Source[access.Object] {
		return directory.ObjectBoxes(r.OrganizationID, typeID, orZero(search))
	}, first, after)
	if err != nil {
		return nil, err
	}
	return convert(page, func() (func(*access.Object) model.AclRowEdge, error) {
		links, err := loadAll(ctx, role, entries)
		grants := make(map[access.ID]access.Grant, len(links))
		for _, link := range links {
			grants[link.To] = link.Grant
		}
		authority := viewOf(ctx).Authority()
		return func(object *access.Object) model.AclRowEdge {
			return model.AclRowEdge{
				Node:     &access.Authorization{Object: object, Grant: grants[object.ID].InOrderOf(object)},
				Editable: authority.EditablePermissions(role, object),
			}
		}, err
	}), nil
}

func (query) GivableRoles(
	ctx context.Context, organization *access.Ref, search *string, first *int, after *string,
) (*model.RoleConnection, error) {
	roles, err := viewOf(ctx).GivableRoles(ctx, organizationOrOwn(ctx, organization), orZero(search))
	if err != nil {
		return nil, err
	}
	return connectEntities(ctx, roles, first, after)
}

func (query) GivableGroups(
	ctx context.Context, organization *access.Ref, search *string, first *int, after *string,
) (*model.UserGroupConnection, error) {
	groups, err := viewOf(ctx).GivableGroups(ctx, organizationOrOwn(ctx, organization), orZero(search))
	if err != nil {
		return nil, err
	}
	return connectEntities(ctx, groups, first, after)
}

func saving(kind directory.Matrix, ticked, among []access.Ref) func(*directory.Tx, access.ID) error {
	return func(tx *directory.Tx, holder access.ID) error {
		return tx.SaveMatrix(kind, holder, tx.Boxes(kind, holder, ticked...), tx.Boxes(kind, holder, among...))
	}
}

func linking(
	kind directory.Matrix, expiresAt *access.Instant, boxes ...access.Ref,
) func(*directory.Tx, access.ID) error {
	return func(tx *directory.Tx, holder access.ID) error {
		return tx.Link(kind, holder, orZero(expiresAt), tx.Boxes(kind, holder, boxes...)...)
	}
}

func unlinking(kind directory.Matrix, boxes ...access.Ref) func(*directory.Tx, access.ID) error {
	return func(tx *directory.Tx, holder access.ID) error {
		return tx.Unlink(kind, holder, tx.Boxes(kind, holder, boxes...)...)
	}
}

func (m mutation) SaveUserGroups(
	ctx context.Context, user access.Ref, groups, among []access.Ref, expectedVersion *int, dryRun *bool,
) (*model.UserPayload, error) {
	t := target{ref: user, expectedVersion: expectedVersion, dryRun: dryRun}
	return m.changeUser(ctx, t, saving(directory.UserGroups, groups, among))
}

func (m mutation) SaveUserRoles(
	ctx context.Context, user access.Ref, roles, among []access.Ref, expectedVersion *int, dryRun *bool,
) (*model.UserPayload, error) {
	t := target{ref: user, expectedVersion: expectedVersion, dryRun: dryRun}
	return m.changeUser(ctx, t, saving(directory.UserRoles, roles, among))
}

func (m mutation) SaveUserGroupRoles(
	ctx context.Context, group access.Ref, roles, among []access.Ref, expectedVersion *int, dryRun *bool,
) (*model.UserGroupPayload, error) {
	t := target{group, expectedVersion, dryRun, access.KindRole, roles}
	return m.changeGroup(ctx, t, saving(directory.GroupRoles, roles, among))
}

func (m mutation) SaveSubgroups(
	ctx context.Context, group access.Ref, subgroups, among []access.Ref, expectedVersion *int, dryRun *bool,
) (*model.UserGroupPayload, error) {
	t := target{group, expectedVersion, dryRun, access.KindGroup, subgroups}
	return m.changeGroup(ctx, t, saving(directory.Subgroups, subgroups, among))
}

func (m mutation) SaveGrantableRoles(
	ctx context.Context, role access.Ref, roles, among []access.Ref, expectedVersion *int,
) (*access.Role, error) {
	t := target{role, expectedVersion, nil, access.KindRole, roles}
	saved, _, err := updateWithImpact[*access.Role](ctx, m, t, saving(directory.GrantableRoles, roles, among))
	return saved, err
}

func (m mutation) AssignRole(
	ctx context.Context, user, role access.Ref, expiresAt *access.Instant, dryRun *bool,
) (*model.UserPayload, error) {
	return m.changeUser(ctx, target{ref: user, dryRun: dryRun}, linking(directory.UserRole, expiresAt, role))
}

func (m mutation) UnassignRole(ctx context.Context, user, role access.Ref, dryRun *bool) (*model.UserPayload, error) {
	return m.changeUser(ctx, target{ref: user, dryRun: dryRun}, unlinking(directory.UserRole, role))
}

func (m mutation) AddRoleHolders(
	ctx context.Context, role access.Ref, users []access.Ref, expiresAt *access.Instant,
) (*model.RolePayload, error) {
	return m.changeRole(ctx, target{role, nil, nil, access.KindUser, users},
		func(tx *directory.Tx, id access.ID) error {
			return tx.AddRoleHolders(id, orZero(expiresAt), tx.Keys().IDs(access.KindUser, users))
		})
}

func (m mutation) RemoveRoleHolders(
	ctx context.Context, role access.Ref, users []access.Ref,
) (*model.RolePayload, error) {
	return m.changeRole(ctx, target{role, nil, nil, access.KindUser, users},
		func(tx *directory.Tx, id access.ID) error {
			return tx.RemoveRoleHolders(id, tx.Keys().IDs(access.KindUser, users))
		})
}

func (m mutation) AddGroupMembers(
	ctx context.Context, group access.Ref, users []access.Ref, expiresAt *access.Instant, dryRun *bool,
) (*model.UserGroupPayload, error) {
	t := target{group, nil, dryRun, access.KindUser, users}
	return m.changeGroup(ctx, t, linking(directory.GroupMembers, expiresAt, users...))
}

func (m mutation) RemoveGroupMembers(
	ctx context.Context, group access.Ref, users []access.Ref, dryRun *bool,
) (*model.UserGroupPayload, error) {
	t := target{group, nil, dryRun, access.KindUser, users}
	return m.changeGroup(ctx, t, unlinking(directory.GroupMembers, users...))
}
