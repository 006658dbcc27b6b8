package graph

import (
	"cmp"
	"context"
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
func lookUp[T any](
	ctx context.Context, list *directory.List[T], id *access.ID, keyField string, key *string,
	resolve func(string) (access.ID, error),
) (*T, error) {
	if (id == nil) == (key == nil) {
		return nil, access.Invalid("id", "Give exactly one of id and %s.", keyField)
	}
	if id != nil {
		return byID(ctx, list, *id)
	}
	resolved, err := resolve(strings.TrimSpace(*key))
	if err != nil {
		return nil, err
	}
	return byID(ctx, list, resolved)
}

func idBy[T any, E access.EntityOf[T]](find func(string) E) func(string) (access.ID, error) {
	return func(key string) (access.ID, error) {
		if entity := find(key); entity != nil {
			return entity.Head().ID, nil
		}
		return access.ID{}, nil
	}
}

func (query) User(ctx context.Context, id *access.ID, code *string) (*access.User, error) {
	return lookUp(ctx, directory.UserByID, id, "code", code, idBy(viewOf(ctx).Model().UserByCode))
}

func (query) Role(ctx context.Context, id *access.ID, code *string, organizationID *access.ID) (*access.Role, error) {
	return lookUp(ctx, directory.RoleByID, id, "code", code, func(code string) (access.ID, error) {
		return viewOf(ctx).ResolveName(access.Name{Kind: access.KindRole, Key: code}, orZero(organizationID))
	})
}

func (query) UserGroup(
	ctx context.Context, id *access.ID, name *string, organizationID *access.ID,
) (*access.Group, error) {
	return lookUp(ctx, directory.GroupByID, id, "name", name, func(name string) (access.ID, error) {
		return viewOf(ctx).ResolveName(access.Name{Kind: access.KindGroup, Key: name}, orZero(organizationID))
	})
}

func (query) Organization(ctx context.Context, id *access.ID, code *string) (*access.Organization, error) {
	return lookUp(ctx, directory.OrganizationByID, id, "code", code, idBy(viewOf(ctx).Model().OrganizationByCode))
}

func (query) ACLObjectType(ctx context.Context, id *access.ID, name *string) (*access.ObjectType, error) {
	return lookUp(ctx, directory.ObjectTypeByID, id, "name", name, idBy(viewOf(ctx).Model().ObjectTypeByName))
}

func (query) ACLObject(
	ctx context.Context, id *access.ID, objectType, code *string, organizationID *access.ID,
) (*access.Object, error) {
	return lookUp(ctx, directory.ObjectByID, id, "code", code, func(code string) (access.ID, error) {
		name := access.Name{Kind: access.KindObject, Key: code}
		name.ObjectType, _ = idBy(viewOf(ctx).Model().ObjectTypeByName)(typeName(objectType))
		return viewOf(ctx).ResolveName(name, orZero(organizationID))
	})
}

func typeName(objectType *string) string { return cmp.Or(orZero(objectType), access.PageType) }

func (query) Node(ctx context.Context, id access.ID) (model.Node, error) {
	// An id outside the scope takes the same way as one that names nothing, so that a refusal tells nothing about it.
	if kind := viewOf(ctx).KindOf(id); kind != "" {
		return nodeLoaders.Of(kind)(ctx, id)
	}
	if directory.EntryByID.Of(id).Allowed(viewOf(ctx)) == nil {
		return nodeIn(directory.EntryByID)(ctx, id)
	}
	return nil, nil
}

type nodeLoader func(context.Context, access.ID) (model.Node, error)

var nodeLoaders = access.NewPerKind("loader for node", access.EntityKinds, map[access.Kind]nodeLoader{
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
