package exchange

import (
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

func (im *importer) importObjectTypes() {
	im.each(objectTypesLayout, firstKey, func(rec *record) {
		save(im, rec, im.model.ObjectTypeByName(rec.key()), access.ObjectType{Name: rec.key()},
			store[*access.ObjectType]{
				fill:   func(t *access.ObjectType) { objectTypeFields.fill(im.problems, rec, t) },
				create: func(t *access.ObjectType) (*access.ObjectType, error) { return im.tx.CreateObjectType(*t) },
				update: im.tx.UpdateObjectType,
			})
	})
	for _, t := range im.tables[aclLayout] {
		if slices.Contains(t.implies, colObjectType) && len(t.numbers) > 0 {
			im.objectType(row{t, 0}.ref(colObject))
		}
	}
}

// An ownedName is an object's name with its owner, which is zero for a shared one.
type ownedName struct {
	access.Name
	owner access.ID
}

func (im *importer) objectKey(p ownedName) string {
	if p.Key == "" {
		return ""
	}
	objectType, _ := im.model.KeyAndOwner(access.KindObjectType, p.ObjectType)
	owner, _ := im.model.KeyAndOwner(access.KindOrganization, p.owner)
	return fold(objectType) + keySeparator + fold(owner) + keySeparator + fold(p.Key)
}

// locateObject says which object a row of their table defines. With no organization that is the caller's own or the
// shared one, else the one that another row defines, else a new shared one.
func (im *importer) locateObject(r row) (ownedName, bool) {
	n, typed := im.nameIn(r.ref(colObject), access.KindObject)
	owner, named := im.organization(r, colOrganization)
	if !typed || !named && r.cell(colOrganization) != "" {
		im.names.markFailed(access.KindObject, n.Key)
		return ownedName{}, false
	}
	if named {
		return ownedName{n, owner}, true
	}
	if own := im.model.Named(n, im.tx.Home()); own != nil {
		owner = own.Owner()
	} else if others := im.definingOwners(n); len(others) == 1 {
		owner = others[0]
	}
	return ownedName{n, owner}, true
}

func (im *importer) importObjects() {
	// Sorted, so that the spelling of a type that is created here does not depend on the order of the rows.
	for _, rec := range im.records(objectsLayout, func(r row) string {
		return keySeparator + r.ref(colObject).objectType().key
	}) {
		im.objectType(rec.rows[0].ref(colObject))
	}
	for _, r := range im.rowsByOrganization(objectsLayout) {
		if p, ok := im.locateObject(r.row); ok && r.cell(colOrganization) != "" {
			im.define(p.Name, p.owner)
		}
	}
	ownedNames := map[string]ownedName{}
	records := im.records(objectsLayout, func(r row) string {
		p, _ := im.locateObject(r)
		key := im.objectKey(p)
		ownedNames[key] = p
		return key
	})
	for i := range records {
		p := ownedNames[records[i].rows[0].key]
		im.define(p.Name, p.owner)
	}
	parent := func(key string, rec *record) string {
		above := im.parentOf(ownedNames[key], rec)
		key = im.objectKey(above)
		ownedNames[key] = above
		return key
	}
	im.parentsFirst(records, parent, func(rec *record) { im.importObject(rec, ownedNames[rec.rows[0].key]) })
	delete(im.names.owners, access.KindObject)
}

// parentOf gives the object that will be above one: as its rows say, if it has any, or else as it is stored.
func (im *importer) parentOf(p ownedName, rec *record) ownedName {
	if rec != nil && rec.mentions(colParent) {
		r, _ := rec.sourceRow(colParent)
		p.Key = r.text(colParent)
		if !im.defines(p.Name, p.owner) && im.owned(p.Name, p.owner) == nil {
			p.Key, p.owner = withoutSharedMark(p.Key), access.ID{}
		}
		return p
	}
	if stored, found := im.owned(p.Name, p.owner).(*access.Object); found && !stored.ParentID.IsZero() {
		above := im.model.Object(stored.ParentID)
		return ownedName{access.NameOf(above), above.OrganizationID}
	}
	return ownedName{}
}

func (im *importer) importObject(rec *record, p ownedName) {
	existing, _ := im.owned(p.Name, p.owner).(*access.Object)
	if existing == nil && p.owner.IsZero() && !rec.mentions(colOrganization) {
		im.warnOfSameKey(rec.at(colObject), p.Name, im.ownersOf(p.Name))
	}
	parent := func(r row, c column) (access.ID, bool) {
		if r.text(c) == "" {
			return access.ID{}, r.cell(c) != ""
		}
		id, _ := im.resolveIn(p.owner, access.KindObject, r.ref(c))
		return nonZero(id)
	}
	changes := im.tx.ChangeCount()
	object := save(im, rec, existing,
		access.Object{Code: rec.key(), ObjectTypeID: p.ObjectType, OrganizationID: p.owner},
		store[*access.Object]{
			fill: func(o *access.Object) {
				objectFields.fill(im.problems, rec, o)
				o.Status = access.ObjectStatus(strings.ToUpper(string(o.Status)))
				setFromRows(im.problems, rec, colParent, parent, &o.ParentID)
				im.fillActions(rec, o)
			},
			create: func(o *access.Object) (*access.Object, error) { return im.tx.CreateObject(*o) },
			update: im.tx.UpdateObject,
		})
	if object != nil && rec.mentions(colCreatorRole) {
		unchanged := existing != nil && im.tx.ChangeCount() == changes
		im.afterEntries = append(im.afterEntries, func() { im.setCreatorRole(rec, object.ID, unchanged) })
	}
}

// setCreatorRole waits for the roles and their entries, when the object has long been counted.
func (im *importer) setCreatorRole(rec *record, id access.ID, countedUnchanged bool) {
	object := im.model.Object(id)
	role := object.CreatorRoleID
	setFromRows(im.problems, rec, colCreatorRole, func(r row, c column) (access.ID, bool) {
		if r.text(c) == "" {
			return access.ID{}, r.cell(c) != ""
		}
		found, _ := im.resolveIn(object.OrganizationID, access.KindRole, r.ref(c))
		return nonZero(found)
	}, &role)
	if role == object.CreatorRoleID {
		return
	}
	if err := im.tx.UpdateObject(id, func(o *access.Object) { o.CreatorRoleID = role }); err != nil {
		im.refused(rec.at(colCreatorRole), err)
	} else if countedUnchanged {
		im.counts[objectsLayout].Unchanged--
		im.counts[objectsLayout].Updated++
	}
}
