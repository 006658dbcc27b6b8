package graph

import (
	"cmp"
	"context"
	"iter"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

func (query) Resource(ctx context.Context, ref directory.ResourceRef) (*access.Resource, error) {
	return viewOf(ctx).Resource(ref)
}

func allowedResources(
	ctx context.Context, object string, objectType, permission, user *string, within *directory.ResourceRef,
) (*access.ResourceList, error) {
	asked := question(orElse(permission, access.Read.String()), object, objectType, nil, nil)
	return viewOf(ctx).Resources(directory.Check{User: user, Question: asked}, within)
}

// shown prepares resources for a reply.
func shown(ctx context.Context, resources []*access.Resource) []*access.Resource {
	resources = viewOf(ctx).Shown(resources...)
	addSiblings(loadersOf(ctx), resources)
	return resources
}

func (query) Resources(
	ctx context.Context, object string, objectType, permission, user *string, within *directory.ResourceRef,
	first *int, after *string,
) (*model.ResourceConnection, error) {
	list, err := allowedResources(ctx, object, objectType, permission, user, within)
	if err != nil {
		return nil, err
	}
	request, err := readPageRequest(access.ByKey, first, after)
	if err != nil {
		return nil, err
	}
	return model.NewConnection(func() (model.Page[access.Resource], error) {
		resources := shown(ctx, list.Page(request.after.Key, request.size+1))
		items := make([]directory.Placed[access.Resource], len(resources))
		for i, resource := range resources {
			items[i] = directory.Placed[access.Resource]{Item: resource, Cursor: placeResource(resource)}
		}
		return pageOf(request, items), nil
	}, func() (count int, _ error) {
		gqlexec.OperationOf(ctx).RunScan(func() { count = list.Count() })
		return count, ctx.Err()
	}), nil
}

func placeResource(resource *access.Resource) directory.Cursor {
	return directory.Cursor{Key: resource.ResourceKey, ID: resource.ID}
}

func (query) ResourceFilter(
	ctx context.Context, object string, objectType, permission, user *string,
) (*model.ResourceFilter, error) {
	list, err := allowedResources(ctx, object, objectType, permission, user, nil)
	if err != nil {
		return nil, err
	}
	return &model.ResourceFilter{All: list.All(), Roots: shown(ctx, list.Roots())}, nil
}

func connectResources(
	ctx context.Context, resources iter.Seq[*access.Resource], first *int, after *string,
) (*model.ResourceConnection, error) {
	return modelList[*access.Resource, access.Resource]{
		items: resources,
		place: func(resource *access.Resource) (directory.Cursor, bool) { return placeResource(resource), true },
		node:  func(resource *access.Resource) *access.Resource { return resource },
	}.connect(ctx, first, after)
}

func (query) BrowseResources(
	ctx context.Context, organization *access.Ref, search *string, first *int, after *string,
) (*model.ResourceConnection, error) {
	resources, err := viewOf(ctx).BrowseResources(orZero(organization), orZero(search))
	if err != nil {
		return nil, err
	}
	return connectResources(ctx, resources, first, after)
}

func (query) CreatableObjects(
	ctx context.Context, organization *access.Ref, parent *directory.ResourceRef,
) ([]*access.Object, error) {
	objects, err := viewOf(ctx).CreatableObjects(orZero(organization), parent)
	addSiblings(loadersOf(ctx), objects)
	return objects, err
}

// objectOf needs no statement, unless the resource's row is newer than the model.
func objectOf(ctx context.Context, resource *access.Resource) (*access.Object, error) {
	if object := viewOf(ctx).Model().Object(resource.ObjectID); object != nil {
		return object, nil
	}
	object, err := byID(ctx, directory.ReferredObject, resource.ObjectID)
	return cmp.Or(object, new(access.Object)), err
}

func (resourceFields) Object(ctx context.Context, resource *access.Resource) (string, error) {
	object, err := objectOf(ctx, resource)
	return object.Code, err
}

func (resourceFields) ObjectType(ctx context.Context, resource *access.Resource) (string, error) {
	object, err := objectOf(ctx, resource)
	name, _ := viewOf(ctx).Model().KeyAndOwner(access.KindObjectType, object.ObjectTypeID)
	return name, err
}

func (resourceFields) Parent(ctx context.Context, resource *access.Resource) (*access.Resource, error) {
	if !viewOf(ctx).KnowsResource(resource.ParentID) {
		return nil, nil
	}
	return loadOne(ctx, resource, directory.ReferredResource, func(r *access.Resource) access.ID { return r.ParentID })
}

func (resourceFields) Children(
	ctx context.Context, resource *access.Resource, first *int, after *string,
) (*model.ResourceConnection, error) {
	return connectResources(ctx, viewOf(ctx).ChildResources(resource.ID), first, after)
}

func (resourceFields) Allowed(ctx context.Context, resource *access.Resource, user *string) ([]string, error) {
	return viewOf(ctx).AllowedOn(resource, user)
}

func (m mutation) PutResources(ctx context.Context, inputs []*model.ResourceInput) ([]*access.Resource, error) {
	wanted := make([]directory.ResourceInput, len(inputs))
	for i, input := range inputs {
		wanted[i] = directory.ResourceInput{
			ResourceRef: directory.ResourceRef{
				Object: input.Object, ObjectType: given(input.ObjectType), Key: input.Key,
				OrganizationID: given(input.OrganizationID),
			},
			Parent: input.Parent.Value(), SetsParent: input.Parent.IsSet(),
		}
		if input.Name.IsSet() {
			wanted[i].Name = new(given(input.Name))
		}
	}
	var resources []*access.Resource
	_, err := m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		resources, err = tx.PutResources(wanted)
		return err
	})
	if err != nil {
		return nil, err
	}
	return shown(ctx, resources), nil
}

func (m mutation) DeleteResource(ctx context.Context, ref directory.ResourceRef) (*int, error) {
	var count int
	_, err := m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		count, err = tx.DeleteResource(ref)
		return err
	})
	return &count, err
}
