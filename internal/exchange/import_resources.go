package exchange

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// rowsToResolve lists a table's rows. Where missing records are created, it sorts them by the columns that name those,
// so that the order of the rows has no say in a spelling. Rows that name an organization go first.
func (im *importer) rowsToResolve(l *layout, naming ...column) []keyedRow {
	if !im.options.CreateMissing {
		return im.keyed(l, func(row) string { return keySeparator })
	}
	rows := im.keyed(l, func(r row) string {
		cells := []string{cmp.Or(r.cell(colOrganization), "\xff")}
		for _, c := range naming {
			cells = append(cells, r.cell(c))
		}
		return strings.Join(cells, keySeparator)
	})
	slices.SortFunc(rows, func(a, b keyedRow) int { return strings.Compare(a.key, b.key) })
	return rows
}

// resourceIn reads the cells that name a resource. It does not look for the resource, which may be hidden.
func (im *importer) resourceIn(organization access.ID, object, key reference) (directory.ResourceName, bool) {
	id, _ := im.resolveIn(organization, access.KindObject, object)
	return directory.ResourceName{OrganizationID: organization, ObjectID: id, Key: key.key}, !id.IsZero()
}

func findResource(m *access.Model, n directory.ResourceName) *access.Resource {
	return m.ResourceByKey(n.OrganizationID, n.ObjectID, n.Key)
}

// A resource's record has its organization, its object and its exact key as its key.
func recordKeyOf(n directory.ResourceName) string {
	return string(n.OrganizationID[:]) + string(n.ObjectID[:]) + n.Key
}

func (rec *record) resourceName() (n directory.ResourceName) {
	key := rec.rows[0].key
	key = key[copy(n.OrganizationID[:], key):]
	n.Key = key[copy(n.ObjectID[:], key):]
	return n
}

func (im *importer) resourceRecords() []record {
	rows := im.rowsToResolve(resourcesLayout, colObjectType, colObject)
	named := rows[:0]
	for i, r := range rows {
		if i%checkEvery == 0 && !im.advance(0) {
			return nil
		}
		organization, ok := im.organization(r.row, colOrganization)
		if !ok && r.cell(colOrganization) != "" {
			continue
		}
		if n, ok := im.resourceIn(cmp.Or(organization, im.tx.Home()), r.ref(colObject), r.ref(colResourceKey)); ok {
			named = append(named, keyedRow{r.row, recordKeyOf(n)})
		}
	}
	return gather(resourcesLayout, named)
}

// importResources leaves the order to the directory, which places parents first.
func (im *importer) importResources() {
	records := im.resourceRecords()
	placements, sources := make([]directory.Placement, 0, len(records)), make([]*record, 0, len(records))
	for i := range records {
		if !im.advance(len(records[i].rows)) {
			return
		}
		if placement, unchanged := im.readPlacement(&records[i]); unchanged {
			im.count(resourcesLayout, true, false)
		} else {
			placements, sources = append(placements, placement), append(sources, &records[i])
		}
	}
	if len(placements) == 0 {
		return
	}
	refused := false
	im.tx.PlaceEachResource(placements, func(i int, err error) {
		refused = true
		im.refused(sources[i].at(cmp.Or(placementColumns[access.AsError(err).Field], colResourceKey)), err)
	})
	if refused {
		im.unplaced = map[directory.ResourceName]bool{}
	}
	for _, placement := range placements {
		if refused {
			im.unplaced[placement.ResourceName] = true
			continue
		}
		before := findResource(im.before, placement.ResourceName)
		im.count(resourcesLayout, before != nil, before != nil && *before != *im.model.Resource(before.ID))
	}
}

// placementColumns are those behind the fields that an error names.
var placementColumns = map[string]column{"object": colObject, "name": colName, "parent": colParentKey}

// readPlacement calls a record unchanged only for a caller who may know that. The guards answer anyone else.
func (im *importer) readPlacement(rec *record) (placement directory.Placement, unchanged bool) {
	placement.ResourceName = rec.resourceName()
	stored, wanted := findResource(im.model, placement.ResourceName), access.Resource{}
	if stored != nil && im.exports {
		wanted, unchanged = *stored, true
	}
	if rec.mentions(colName) {
		resourceFields.fill(im.problems, rec, &wanted)
		placement.Name = new(string(wanted.Name))
	}
	var parent directory.ResourceName
	placement.SetsParent = setFromRows(im.problems, rec, colParentKey,
		func(r row, _ column) (directory.ResourceName, bool) { return im.parentIn(r, placement.OrganizationID) },
		&parent)
	if parent.Key != "" {
		placement.Parent = &parent
	}
	if !unchanged || wanted != *stored {
		return placement, false
	}
	if !placement.SetsParent || placement.Parent == nil {
		return placement, !placement.SetsParent || stored.ParentID.IsZero()
	}
	above := findResource(im.model, parent)
	return placement, above != nil && above.ID == stored.ParentID
}

// parentIn gives an empty name for the top. Without parent_object, the parent is of the row's own object.
func (im *importer) parentIn(r row, organization access.ID) (directory.ResourceName, bool) {
	if r.text(colParentKey) == "" {
		return directory.ResourceName{}, r.cell(colParentKey) != ""
	}
	object := reference{r, colParentObject, cmp.Or(r.text(colParentObject), r.text(colObject))}
	return im.resourceIn(organization, object, r.ref(colParentKey))
}
