package graph

import (
	"cmp"
	"context"
	"slices"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func (query) ACLObjectTypes(ctx context.Context) ([]*access.ObjectType, error) {
	return loadAll(ctx, noParent, just(directory.ObjectTypes.Of(access.ID{})))
}

func (typeFields) Objects(
	ctx context.Context, objectType *access.ObjectType, search *string,
	status *access.ObjectStatus, builtIn *bool, orderBy *access.Order, first *int, after *string,
) (*model.AclObjectConnection, error) {
	filter := directory.Filter{
		Search: orZero(search), Status: orZero(status),
		OnlyBuiltIn: orZero(builtIn), WithoutBuiltIn: !orElse(builtIn, true),
	}
	return connectBy(ctx, objectType, func(t *access.ObjectType) directory.Source[access.Object] {
		return directory.ObjectsOfType.Of(t.ID).Where(filter)
	}, orderBy, first, after)
}

func (objectFields) ObjectType(ctx context.Context, object *access.Object) (*access.ObjectType, error) {
	return loadOne(ctx, object, directory.ReferredObjectType, func(o *access.Object) access.ID {
		return o.ObjectTypeID
	})
}

func (objectFields) Organization(ctx context.Context, object *access.Object) (*access.Organization, error) {
	return loadOne(ctx, object, directory.OwningOrganization, (*access.Object).Owner)
}

func (objectFields) Parent(ctx context.Context, object *access.Object) (*access.Object, error) {
	return loadOne(ctx, object, directory.ReferredObject, func(o *access.Object) access.ID { return o.ParentID })
}

func (objectFields) CreatorRole(ctx context.Context, object *access.Object) (*access.Role, error) {
	return loadOne(ctx, object, directory.ReferredRole, func(o *access.Object) access.ID { return o.CreatorRoleID })
}

func (objectFields) Children(ctx context.Context, object *access.Object) ([]*access.Object, error) {
	return loadAll(ctx, object, under[access.Object](directory.ChildrenOfObject))
}

// Path climbs the model, since the tables would take a statement for each level.
func (objectFields) Path(ctx context.Context, object *access.Object) (codes []string, err error) {
	// An atomic mutation can hold a cycle between two of its steps.
	for ; object != nil && len(codes) < access.MaxNesting; object = viewOf(ctx).Model().Object(object.ParentID) {
		codes = append(codes, object.Code)
	}
	slices.Reverse(codes)
	return codes, nil
}

func (objectFields) Actions(_ context.Context, object *access.Object) ([]*access.Action, error) {
	return pointers(object.Actions), nil
}

func (actionFields) Label(ctx context.Context, action *access.Action, locale *string) (string, error) {
	own := viewOf(ctx).Self().User().Locale
	return action.LabelIn(orElse(locale, own), own), nil
}

func (m mutation) CreateACLObjectType(
	ctx context.Context, input model.CreateACLObjectTypeInput,
) (*access.ObjectType, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.ObjectType, error) {
		return tx.CreateObjectType(access.ObjectType{
			Name: input.Name, PackageName: access.Optional(given(input.PackageName)),
		})
	})
}

func (m mutation) UpdateACLObjectType(
	ctx context.Context, ref access.Ref, input model.UpdateACLObjectTypeInput, expectedVersion *int,
) (*access.ObjectType, error) {
	return update[*access.ObjectType](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		return tx.UpdateObjectType(id, func(objectType *access.ObjectType) {
			patchText(&objectType.PackageName, input.PackageName)
		})
	})
}

func (m mutation) DeleteACLObjectType(ctx context.Context, ref access.Ref, dryRun *bool) (*model.DeletePayload, error) {
	return m.delete(ctx, access.KindObjectType, ref, dryRun, (*directory.Tx).DeleteObjectType)
}

func (m mutation) CreateACLObject(ctx context.Context, input model.CreateACLObjectInput) (*access.Object, error) {
	return create(ctx, m, func(tx *directory.Tx) (*access.Object, error) {
		objectType, err := tx.ObjectTypeNamed(typeName(input.ObjectType.Value()))
		if err != nil {
			return nil, err
		}
		object := access.Object{
			ObjectTypeID: objectType.ID, Code: input.Code, Description: given(input.Description),
			ClassName: access.Optional(given(input.ClassName)), ObjectKey: access.Optional(given(input.ObjectKey)),
			OrganizationID: tx.Keys().ID(access.KindOrganization, given(input.OrganizationID)),
			Actions:        values(input.Actions.Value()), HasResources: given(input.HasResources),
		}
		object.CreatorRoleID = tx.Keys().ID(access.KindRole, given(input.CreatorRoleID), object.OrganizationID)
		object.ParentID = tx.Keys().ParentObject(&object, given(input.ParentID))
		return tx.CreateObject(object)
	})
}

func (m mutation) UpdateACLObject(
	ctx context.Context, ref access.Ref, input model.UpdateACLObjectInput, expectedVersion *int,
) (*access.Object, error) {
	return update[*access.Object](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		var n nulls
		err := tx.UpdateObject(id, func(object *access.Object) {
			patch(&object.Description, input.Description)
			patchText(&object.ClassName, input.ClassName)
			patchText(&object.ObjectKey, input.ObjectKey)
			if input.ParentID.IsSet() {
				object.ParentID = tx.Keys().ParentObject(object, given(input.ParentID))
			}
			replace(&n, "hasResources", &object.HasResources, input.HasResources)
			if input.CreatorRoleID.IsSet() {
				object.CreatorRoleID = tx.Keys().ID(access.KindRole, given(input.CreatorRoleID), object.OrganizationID)
			}
		})
		return cmp.Or(n.err, err)
	})
}

func (m mutation) SaveACLActions(
	ctx context.Context, ref access.Ref, actions []*access.Action, expectedVersion *int,
) (*access.Object, error) {
	return update[*access.Object](ctx, m, ref, expectedVersion, func(tx *directory.Tx, id access.ID) error {
		return tx.UpdateObject(id, func(object *access.Object) { object.Actions = values(actions) })
	})
}

func (m mutation) DeleteACLObject(ctx context.Context, ref access.Ref, dryRun *bool) (*model.DeletePayload, error) {
	return m.delete(ctx, access.KindObject, ref, dryRun, (*directory.Tx).DeleteObject)
}

func (m mutation) PublishClasses(ctx context.Context, source string, classNames []string) (*int, error) {
	var count int
	_, err := m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		count, err = tx.PublishClasses(source, classNames)
		return err
	})
	return &count, err
}

func (m mutation) ACLImportObjects(ctx context.Context, objectType access.Ref) (*model.ACLObjectsPayload, error) {
	return m.findObjects(ctx, objectType, (*directory.Tx).ImportObjects)
}

func (m mutation) ACLValidateObjects(ctx context.Context, objectType *access.Ref) (*model.ACLObjectsPayload, error) {
	return m.findObjects(ctx, orZero(objectType), (*directory.Tx).ValidateObjects)
}

func (m mutation) findObjects(
	ctx context.Context, objectType access.Ref, find func(*directory.Tx, access.ID) ([]*access.Object, error),
) (*model.ACLObjectsPayload, error) {
	var objects []*access.Object
	_, err := m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		objects, err = find(tx, tx.Keys().ID(access.KindObjectType, objectType))
		return err
	})
	return &model.ACLObjectsPayload{Count: len(objects), Objects: objects}, err
}
