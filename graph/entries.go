package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// entriesOfType lists a role's entries on the objects of a type, or on all for nil.
func entriesOfType(ctx context.Context, objectType *string) (relation[access.Role, access.Link], access.ID, error) {
	var filter directory.Filter
	if objectType != nil {
		found, err := viewOf(ctx).ObjectTypeNamed(*objectType)
		if err != nil {
			return nil, access.ID{}, err
		}
		filter.ObjectTypeID = found.ID
	}
	return func(role *access.Role) directory.Source[access.Link] {
		return directory.EntriesOfRole.Of(role.ID).Where(filter)
	}, filter.ObjectTypeID, nil
}

func (roleFields) ACLEntries(
	ctx context.Context, role *access.Role, objectType *string, first *int, after *string,
) (*model.AclEntryConnection, error) {
	entries, _, err := entriesOfType(ctx, objectType)
	if err != nil {
		return nil, err
	}
	return connect(ctx, role, entries, first, after)
}

func (objectFields) Entries(
	ctx context.Context, object *access.Object, search *string, orderBy *access.Order, first *int, after *string,
) (*model.AclEntryConnection, error) {
	return connectBy(ctx, object, func(o *access.Object) directory.Source[access.Link] {
		return directory.EntriesOfObject.Of(o.ID).Searching(orZero(search))
	}, orderBy, first, after)
}

func (entryFields) Role(ctx context.Context, entry *access.Link) (*access.Role, error) {
	return loadOne(ctx, entry, directory.ReferredRole, func(l *access.Link) access.ID { return l.From })
}

func (entryFields) Object(ctx context.Context, entry *access.Link) (*access.Object, error) {
	return loadOne(ctx, entry, directory.ReferredObject, func(l *access.Link) access.ID { return l.To })
}

func (entryFields) Actions(ctx context.Context, entry *access.Link) ([]string, error) {
	if object := viewOf(ctx).Model().Object(entry.To); object != nil {
		return entry.InOrderOf(object).Actions, nil
	}
	return entry.Actions, nil
}

func (userFields) Overrides(ctx context.Context, user *access.User) ([]*model.UserOverride, error) {
	links, err := loadAll(ctx, user, under[access.User](directory.OverridesOfUser))
	overrides := make([]*model.UserOverride, len(links))
	for i, link := range links {
		overrides[i] = (*model.UserOverride)(link)
	}
	return overrides, err
}

func (overrideFields) Object(ctx context.Context, override *model.UserOverride) (*access.Object, error) {
	return entryFields{}.Object(ctx, (*access.Link)(override))
}

func (overrideFields) Actions(ctx context.Context, override *model.UserOverride) ([]string, error) {
	return entryFields{}.Actions(ctx, (*access.Link)(override))
}

// rowOf reads a row for a role or a user, in whose organization the object's key is read.
func rowOf(tx *directory.Tx, holderKind access.Kind, holder access.ID, input *model.ACLRowInput) directory.Row {
	return directory.Row{ObjectID: objectFor(tx, holderKind, holder, input.ObjectID), Grant: access.Grant{
		Read: given(input.Read), Write: given(input.Write), Create: given(input.Create), Delete: given(input.Delete),
		Administer: given(input.Administer), Actions: input.Actions.Value(),
	}}
}

func objectFor(tx *directory.Tx, holderKind access.Kind, holder access.ID, object access.Ref) access.ID {
	_, owner := tx.Model().KeyAndOwner(holderKind, holder)
	return tx.Keys().ID(access.KindObject, object, owner)
}

func (m mutation) SaveACLMatrix(
	ctx context.Context, role access.Ref, inputs []*model.ACLRowInput, expectedVersion *int, dryRun *bool,
) (*model.RolePayload, error) {
	t := target{ref: role, expectedVersion: expectedVersion, dryRun: dryRun, linkedKind: access.KindObject}
	for _, input := range inputs {
		t.linked = append(t.linked, input.ObjectID)
	}
	return m.changeRole(ctx, t, func(tx *directory.Tx, id access.ID) error {
		rows := make([]directory.Row, len(inputs))
		for i, input := range inputs {
			rows[i] = rowOf(tx, access.KindRole, id, input)
		}
		return tx.SaveEntries(id, rows...)
	})
}

func (m mutation) SetUserOverride(
	ctx context.Context, user access.Ref, row model.ACLRowInput, dryRun *bool,
) (*model.UserPayload, error) {
	return m.changeUser(ctx, target{ref: user, dryRun: dryRun}, func(tx *directory.Tx, id access.ID) error {
		return tx.SetOverride(id, rowOf(tx, access.KindUser, id, &row))
	})
}

func (m mutation) ClearUserOverride(
	ctx context.Context, user, object access.Ref, dryRun *bool,
) (*model.UserPayload, error) {
	return m.changeUser(ctx, target{ref: user, dryRun: dryRun}, func(tx *directory.Tx, id access.ID) error {
		return tx.ClearOverride(id, objectFor(tx, access.KindUser, id, object))
	})
}
