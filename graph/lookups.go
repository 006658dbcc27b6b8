package graph

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func byID[T any](ctx context.Context, list *directory.List[T], id access.ID) (*T, error) {
	return first(loadAll(ctx, noParent, just(list.Of(id))))
}

// lookUp finds a record by exactly one of its id and its key. The model only turns the key into an id,
// which is zero when there is none; the guard and the scope apply to the id either way.
func lookUp[T any, E access.EntityOf[T]](
	ctx context.Context, list *directory.List[T], ref *access.Ref, keyField string, key *string,
	resolve func(string) (access.ID, error),
) (*T, error) {
	if (ref == nil) == (key == nil) {
		return nil, access.Invalid("id", "Give exactly one of id and %s.", keyField)
	}
	if ref != nil {
		keys := viewOf(ctx).Keys()
		record, err := byID(ctx, list, keys.ID(E(nil).Kind(), *ref))
		return record, cmp.Or(err, keys.Err())
	}
	id, err := resolve(strings.TrimSpace(*key))
	if err != nil {
		return nil, err
	}
	return byID(ctx, list, id)
}

func idBy[T any, E access.EntityOf[T]](find func(string) E) func(string) (access.ID, error) {
	return func(key string) (access.ID, error) {
		if entity := find(key); entity != nil {
			return entity.Head().ID, nil
		}
		return access.ID{}, nil
	}
}

func (query) User(ctx context.Context, ref *access.Ref, code *string) (*access.User, error) {
	return lookUp(ctx, directory.UserByID, ref, "code", code, idBy(viewOf(ctx).Model().UserByCode))
}

func (query) Role(ctx context.Context, ref *access.Ref, code *string, organization *access.Ref) (*access.Role, error) {
	return lookUp(ctx, directory.RoleByID, ref, "code", code, func(code string) (access.ID, error) {
		return viewOf(ctx).ResolveName(access.Name{Kind: access.KindRole, Key: code}, organizationID(ctx, organization))
	})
}

func (query) UserGroup(
	ctx context.Context, ref *access.Ref, name *string, organization *access.Ref,
) (*access.Group, error) {
	return lookUp(ctx, directory.GroupByID, ref, "name", name, func(name string) (access.ID, error) {
		return viewOf(ctx).ResolveName(access.Name{Kind: access.KindGroup, Key: name},
			organizationID(ctx, organization))
	})
}

func (query) Organization(ctx context.Context, ref *access.Ref, code *string) (*access.Organization, error) {
	return lookUp(ctx, directory.OrganizationByID, ref, "code", code, idBy(viewOf(ctx).Model().OrganizationByCode))
}

func (query) ACLObjectType(ctx context.Context, ref *access.Ref, name *string) (*access.ObjectType, error) {
	return lookUp(ctx, directory.ObjectTypeByID, ref, "name", name, idBy(viewOf(ctx).Model().ObjectTypeByName))
}

func (query) ACLObject(
	ctx context.Context, ref *access.Ref, objectType, code *string, organization *access.Ref,
) (*access.Object, error) {
	return lookUp(ctx, directory.ObjectByID, ref, "code", code, func(code string) (access.ID, error) {
		name := access.Name{Kind: access.KindObject, Key: code}
		name.ObjectType, _ = idBy(viewOf(ctx).Model().ObjectTypeByName)(typeName(objectType))
		return viewOf(ctx).ResolveName(name, organizationID(ctx, organization))
	})
}

func typeName(objectType *string) string { return cmp.Or(orZero(objectType), access.PageType) }

func (query) Node(ctx context.Context, ref access.Ref) (model.Node, error) {
	// A key is looked for only where the caller may read, or the refusal would tell that it exists.
	view := viewOf(ctx)
	keys := view.Keys()
	id := keys.AnyID(ref, slices.DeleteFunc(slices.Clone(directory.PagedKinds), func(kind access.Kind) bool {
		return view.Need(directory.PageOf(kind), access.Read) != nil
	}))
	if err := keys.Err(); err != nil {
		return nil, err
	}
	// An id outside the scope takes the same way as one that names nothing, so that a refusal tells nothing about it.
	if kind := view.KindOf(id); kind != "" {
		return nodeLoaders.Of(kind)(ctx, id)
	}
	if resource := view.ResourceByID(id); resource != nil {
		return resource, nil
	}
	if directory.EntryByID.Of(id).Allowed(view) == nil {
		return nodeIn(directory.EntryByID)(ctx, id)
	}
	return nil, nil
}

type nodeLoader func(context.Context, access.ID) (model.Node, error)

var nodeLoaders = access.NewPerKind("loader for node", directory.PagedKinds, map[access.Kind]nodeLoader{
	access.KindOrganization: nodeIn(directory.OrganizationByID),
	access.KindUserType:     nodeIn(directory.UserTypeByID),
	access.KindUser:         nodeIn(directory.UserByID),
	access.KindRole:         nodeIn(directory.RoleByID),
	access.KindGroup:        nodeIn(directory.GroupByID),
	access.KindObjectType:   nodeIn(directory.ObjectTypeByID),
	access.KindObject:       nodeIn(directory.ObjectByID),
})

func nodeIn[T any](list *directory.List[T]) nodeLoader {
	return func(ctx context.Context, id access.ID) (model.Node, error) {
		record, err := byID(ctx, list, id)
		if record == nil {
			return nil, err
		}
		return record, nil
	}
}
