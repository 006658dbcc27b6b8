package directory

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// CreateObjectType adds an object type.
func (tx *Tx) CreateObjectType(objectType access.ObjectType) (*access.ObjectType, error) {
	objectType.Header = access.Header{}
	if err := cmp.Or(tx.mayCreate(&objectType), cleanObjectType(&objectType, new(access.ObjectType))); err != nil {
		return nil, err
	}
	if err := tx.checkKey("name", &objectType); err != nil {
		return nil, err
	}
	return add(tx, &objectType), nil
}

func cleanObjectType(objectType, stored *access.ObjectType) error {
	var c cleaner
	c.key("name", &objectType.Name, stored.Name)
	c.optionalKey("packageName", &objectType.PackageName, stored.PackageName)
	return c.err
}

// UpdateObjectType changes the package.
func (tx *Tx) UpdateObjectType(id access.ID, edit func(*access.ObjectType)) error {
	before, err := open[*access.ObjectType](tx, access.Write, "id", id)
	if err != nil {
		return err
	}
	after := edited(before, edit)
	after.Name = before.Name
	if err := cleanObjectType(after, before); err != nil || unchanged(before, after) {
		return err
	}
	if err := tx.view.mayChange(before); err != nil {
		return err
	}
	tx.replace(before, after)
	return nil
}

// DeleteObjectType removes a type with all its objects.
func (tx *Tx) DeleteObjectType(id access.ID) error {
	objectType, err := open[*access.ObjectType](tx, access.Delete, "id", id)
	if err != nil {
		return err
	}
	if err := tx.mayDelete(objectType); err != nil {
		return err
	}
	for _, object := range objectsOf(tx.Model(), id) {
		if err := tx.checkHasNoResources("id", object); err != nil {
			return err
		}
		tx.removeObject(object.ID)
	}
	tx.remove(objectType)
	return nil
}

// mayPublish keeps tenants from the published classes, which all of them share.
// A build's token need not be a global supervisor's.
func (tx *Tx) mayPublish() error {
	if err := tx.view.Need(access.ObjectTypePage, access.Administer); err != nil ||
		tx.Model().Organization(tx.Home()).BuiltIn {
		return err
	}
	return tx.view.NeedGlobal("publish classes from outside the organization " + access.DefaultOrganization)
}

// objectsOf lists by code the objects of a type, or all objects for the zero type.
func objectsOf(m *access.Model, objectType access.ID) []*access.Object {
	return slices.SortedFunc(
		access.Filter(access.All[*access.Object](m), func(o *access.Object) bool {
			return objectType.IsZero() || o.ObjectTypeID == objectType
		}),
		func(a, b *access.Object) int {
			return cmp.Or(cmp.Compare(access.Fold(a.Code), access.Fold(b.Code)), a.ID.Compare(b.ID))
		})
}

// ObjectTypeNamed finds the type that an input names.
func (tx *Tx) ObjectTypeNamed(name string) (*access.ObjectType, error) {
	if err := tx.view.Need(access.ObjectTypePage, access.Create); err != nil {
		return nil, err
	}
	return objectTypeNamed(tx.Model(), name)
}

func objectTypeNamed(m *access.Model, name string) (*access.ObjectType, error) {
	if objectType := m.ObjectTypeByName(name); objectType != nil {
		return objectType, nil
	}
	return nil, access.Errorf(access.NotFound, "There is no object type %q.",
		access.Shorten(name, access.MaxKeyLength)).In("objectType")
}

// CreateObject adds an object, which is shared when it has no organization, and a draft unless it has a status.
func (tx *Tx) CreateObject(object access.Object) (*access.Object, error) {
	object.Header, object.Status = access.Header{}, cmp.Or(object.Status, access.StatusDraft)
	if err := tx.mayCreate(&object); err != nil {
		return nil, err
	}
	_, err := find[*access.ObjectType](tx, "objectType", object.ObjectTypeID)
	if err := cmp.Or(err, cleanObject(&object, new(access.Object))); err != nil {
		return nil, err
	}
	if err := tx.checkKey("code", &object); err != nil {
		return nil, err
	}
	if err := cmp.Or(tx.checkObjectParent(&object), tx.checkResourceSettings(new(access.Object), &object)); err != nil {
		return nil, err
	}
	return add(tx, &object), nil
}

func cleanObject(object, stored *access.Object) error {
	var c cleaner
	c.key("code", &object.Code, stored.Code)
	c.limited("description", &object.Description, access.MaxObjectDescriptionLength)
	c.optionalKey("className", &object.ClassName, stored.ClassName)
	c.optionalKey("objectKey", &object.ObjectKey, stored.ObjectKey)
	if c.err != nil {
		return c.err
	}
	if !slices.Contains([]access.ObjectStatus{
		access.StatusDraft, access.StatusValid, access.StatusActive, access.StatusInvalid,
	}, object.Status) {
		return access.Invalid("status", "A status is DRAFT, VALID, ACTIVE or INVALID.")
	}
	var err error
	object.Actions, err = cleanActions(object.Actions, stored.Actions)
	return err
}

func (tx *Tx) checkObjectParent(object *access.Object) error {
	if object.ParentID.IsZero() {
		return nil
	}
	parent, err := find[*access.Object](tx, "parentId", object.ParentID)
	if err != nil {
		return err
	}
	if parent.ObjectTypeID != object.ObjectTypeID {
		return access.Invalid("parentId", "The parent %s is of another object type.", parent.Code)
	}
	if err := checkLinkable(access.KindObject, "parentId", object, parent); err != nil {
		return err
	}
	return tx.checkNesting(objectNesting(tx.Model()), "parentId", object.ID, parent.ID)
}

// UpdateObject changes all but the code, type and organization. An action that is left out loses its grants.
func (tx *Tx) UpdateObject(id access.ID, edit func(*access.Object)) error {
	before, err := open[*access.Object](tx, access.Write, "id", id)
	if err != nil {
		return err
	}
	after := edited(before, edit)
	after.Code, after.ObjectTypeID, after.OrganizationID = before.Code, before.ObjectTypeID, before.OrganizationID
	if !after.HasResources && after.CreatorRoleID == before.CreatorRoleID {
		after.CreatorRoleID = access.ID{}
	}
	if err := cleanObject(after, before); err != nil || unchanged(before, after) {
		return err
	}
	if err := tx.view.mayChange(before); err != nil {
		return err
	}
	if after.ParentID != before.ParentID {
		if err := tx.checkObjectParent(after); err != nil {
			return err
		}
	}
	if err := tx.checkResourceSettings(before, after); err != nil {
		return err
	}
	tx.revokeRemovedActions(before, after)
	tx.replace(before, after)
	return nil
}

func (tx *Tx) checkResourceSettings(before, after *access.Object) error {
	switch {
	case after.HasResources && after.BuiltIn:
		return access.Invalid("hasResources", "The object %s guards this API, and cannot have resources.", after.Code)
	case !after.HasResources && !after.CreatorRoleID.IsZero():
		return access.Invalid("creatorRoleId", "Only an object with hasResources can have a creator's role.")
	case !after.HasResources:
		if err := tx.checkHasNoResources("hasResources", before); err != nil {
			return err
		}
	}
	if after.CreatorRoleID == before.CreatorRoleID {
		return nil
	}
	// Naming a role gives it to future creators, and replacing one takes it from them.
	for _, id := range slices.Concat(noneOrOne(after.CreatorRoleID), noneOrOne(before.CreatorRoleID)) {
		role, err := find[*access.Role](tx, "creatorRoleId", id)
		if err != nil {
			return err
		}
		err = cmp.Or(checkLinkable(access.KindObject, "creatorRoleId", after, role), tx.authority.mayGiveRole(role))
		if err != nil {
			return err
		}
	}
	return nil
}

// checkHasNoResources stands where a cascade would delete other objects' resources, which no guard has looked at.
func (tx *Tx) checkHasNoResources(field string, object *access.Object) error {
	if object.HasResources && access.Any(tx.Model().ResourcesOfObject(object.ID)) {
		return access.Invalid(field, "The object %s still has resources. Delete them first.", object.Code)
	}
	return nil
}

func (tx *Tx) revokeRemovedActions(before, after *access.Object) {
	m, staying := tx.Model(), access.AllFlags
	for _, action := range after.Actions {
		staying.Actions = append(staying.Actions, action.Key)
	}
	kept, _ := m.RightsOf(before.ID, staying)
	removed := m.AllRights(before.ID).Without(kept)
	if removed.IsEmpty() {
		return
	}
	for _, link := range m.LinksOf(before) {
		if had, _ := m.Granted(link.LinkKind, link.From, link.To); had.Without(removed) != had {
			tx.putRights(link.LinkKind, link.From, link.To, had.Without(removed))
		}
	}
}

// DeleteObject removes an object with its entries and overrides. Its children move up to its parent.
func (tx *Tx) DeleteObject(id access.ID) error {
	object, err := open[*access.Object](tx, access.Delete, "id", id)
	if err != nil {
		return err
	}
	if err := cmp.Or(tx.mayDelete(object), tx.checkHasNoResources("id", object)); err != nil {
		return err
	}
	tx.removeObject(id)
	return nil
}

func (tx *Tx) removeObject(id access.ID) {
	object := tx.Model().Object(id)
	if object.ParentID == id {
		// It can be its own parent between two steps of one revision.
		tx.replace(object, edited(object, func(o *access.Object) { o.ParentID = access.ID{} }))
		object = tx.Model().Object(id)
	}
	for _, child := range slices.Collect(tx.Model().Children(id)) {
		tx.replace(child, edited(child, func(c *access.Object) { c.ParentID = object.ParentID }))
	}
	tx.remove(object)
}
