package exchange

import "github.com/rolegraph/rolegraph/internal/access"

// objectCells remembers how cells refer to each object and its type, since few objects have very many resources.
type objectCells map[access.ID][2]string

func (known objectCells) write(e exporter, id access.ID, out *line, c column) {
	cells, found := known[id]
	if !found {
		objectType := e.model.Object(id).ObjectTypeID
		cells = [2]string{e.keyOf(access.KindObject, id), e.keyOf(access.KindObjectType, objectType)}
		known[id] = cells
	}
	out.set(c, cells[0])
	out.set(typeColumnOf(c), cells[1])
}

func (e exporter) nameResource(resource *access.Resource, objects objectCells, out *line) {
	objects.write(e, resource.ObjectID, out, colObject)
	out.set(colResourceKey, resource.ResourceKey)
	out.set(colOrganization, e.keyOf(access.KindOrganization, resource.OrganizationID))
}

func (e exporter) resourceRows(out *line, emit func()) {
	objects := objectCells{}
	for resource := range access.All[*access.Resource](e.model) {
		if !e.model.Covers(e.scope, resource.OrganizationID) {
			continue
		}
		e.nameResource(resource, objects, out)
		resourceFields.write(resource, out)
		if parent := e.model.Resource(resource.ParentID); parent != nil {
			out.set(colParentKey, parent.ResourceKey)
			objects.write(e, parent.ObjectID, out, colParentObject)
		}
		emit()
	}
}

func (e exporter) shareRows(out *line, emit func()) {
	objects := objectCells{}
	for _, links := range shareLinks {
		for share := range e.model.Links(links.kind) {
			// The holder and the role are shared, or of the resource's organization.
			resource := e.model.Resource(share.To)
			if !e.model.Covers(e.scope, resource.OrganizationID) || share.ExpiresAt.Passed(e.now) {
				continue
			}
			e.nameResource(resource, objects, out)
			out.set(colRole, e.keyOf(access.KindRole, share.RoleID))
			out.set(links.from, e.keyOf(links.kind.Shape().From, share.From))
			out.setInstant(colExpiresAt, share.ExpiresAt)
			emit()
		}
	}
}
