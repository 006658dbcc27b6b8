package directory

import (
	"cmp"

	"github.com/rolegraph/rolegraph/internal/access"
)

// ResourceRef names a resource as an application does.
type ResourceRef struct {
	Object, ObjectType, Key string
	OrganizationID          access.Ref
}

// ResourceName is a resource's key with the ids of what it is unique in. The resource need not exist.
type ResourceName struct {
	OrganizationID, ObjectID access.ID
	Key                      string
}

func nameOfResource(resource *access.Resource) ResourceName {
	return ResourceName{resource.OrganizationID, resource.ObjectID, resource.ResourceKey}
}

func (n ResourceName) find(m *access.Model) *access.Resource {
	return m.ResourceByKey(n.OrganizationID, n.ObjectID, n.Key)
}

func (n ResourceName) label(m *access.Model) string {
	key := access.Shorten(n.Key, access.MaxKeyLength)
	return m.ResourceLabel(&access.Resource{ObjectID: n.ObjectID, ResourceKey: key})
}

func (n ResourceName) notFound(m *access.Model, field string) error {
	return access.Errorf(access.NotFound, "There is no %s here, or you have no permission on it.", n.label(m)).In(field)
}

// resolve reads a reference that means the organization home unless it names another of the scope.
func (r ResourceRef) resolve(keys *Keys, home access.ID) (name ResourceName, _ error) {
	m := keys.model
	name = ResourceName{OrganizationID: cmp.Or(keys.ID(access.KindOrganization, r.OrganizationID), home), Key: r.Key}
	if !m.Has(access.KindOrganization, name.OrganizationID) || !m.Covers(keys.scope, name.OrganizationID) {
		return name, keys.notFound(access.KindOrganization, "organizationId", name.OrganizationID)
	}
	objectType, err := objectTypeNamed(m, cmp.Or(r.ObjectType, access.PageType))
	if err != nil {
		return name, err
	}
	objectName := access.Name{Kind: access.KindObject, ObjectType: objectType.ID, Key: r.Object}
	object := m.Named(objectName, name.OrganizationID)
	if object == nil {
		return name, access.Errorf(access.NotFound, "There is no %s object %q here.",
			objectType.Name, access.Shorten(r.Object, access.MaxKeyLength)).In("object")
	}
	name.ObjectID = object.Head().ID
	return name, nil
}

// keys reads references as far as the caller's rights on resources reach.
func (a *resourceAuthority) keys() *Keys {
	return &Keys{model: a.model, scope: a.view.resourceScope(), home: a.view.subject.OrganizationID()}
}

// find does not apply a guard.
func (a *resourceAuthority) find(ref ResourceRef) (*access.Resource, ResourceName, error) {
	keys := a.keys()
	name, err := ref.resolve(keys, keys.home)
	if err != nil {
		return nil, name, err
	}
	if resource := name.find(a.model); resource != nil {
		return resource, name, nil
	}
	return nil, name, name.notFound(a.model, "ref")
}

// open finds a resource that the caller sees.
func (a *resourceAuthority) open(ref ResourceRef) (*access.Resource, error) {
	resource, name, err := a.find(ref)
	if err == nil && !a.seeing()(resource) {
		return nil, name.notFound(a.model, "ref")
	}
	return resource, err
}
