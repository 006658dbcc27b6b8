package client

import (
	"cmp"
	"context"
	"errors"
	"iter"
)

// A Resource is one that the server listed. Its Organization is an id.
type Resource struct {
	ResourceRef
	// Name is empty if there is none, or the caller may not see it.
	Name string `json:"name"`
	// Cursor is set by [Client.Resources], for [ListOptions.After].
	Cursor string `json:"-"`
}

// ListOptions narrow [Client.Resources]. The zero value lists everything.
type ListOptions struct {
	// Within keeps only the resources below this one, at any depth.
	Within *ResourceRef
	// After is the Cursor of the last resource that an earlier list gave.
	After string
	// PageSize is how many resources one request fetches: 200 when zero, and at most 1,000.
	PageSize int
}

const defaultPageSize = 200

const resourcesQuery = `query($object: String!, $type: String, $permission: String, $user: String,
    $within: ResourceRef, $first: Int, $after: String) {
  resources(object: $object, objectType: $type, permission: $permission, user: $user,
      within: $within, first: $first, after: $after) {
    edges { cursor node { object objectType key organizationId name } }
    pageInfo { hasNextPage }
  }
}`

// Resources lists every resource for which check is true, ordered by the bytes of the key. The check has no Resource
// and no Owner. A page is fetched when the loop reaches it, and answered as of that moment. An error ends the list.
func (c Client) Resources(ctx context.Context, check Check, options ListOptions) iter.Seq2[Resource, error] {
	return func(yield func(Resource, error) bool) {
		for rest, more := options, true; more; {
			page, hasNext, err := c.resourcePage(ctx, check, rest)
			if err != nil {
				yield(Resource{}, err)
				return
			}
			for _, resource := range page {
				if !yield(resource, nil) {
					return
				}
				rest.After = resource.Cursor
			}
			more = hasNext
		}
	}
}

func (c Client) resourcePage(ctx context.Context, check Check, options ListOptions) ([]Resource, bool, error) {
	variables, err := check.listVariables()
	if options.Within != nil {
		err = cmp.Or(err, options.Within.validate())
	}
	if err != nil {
		return nil, false, err
	}
	variables["within"], variables["after"] = options.Within, orNull(options.After)
	variables["first"] = cmp.Or(options.PageSize, defaultPageSize)
	var answer struct {
		Resources *struct {
			Edges []struct {
				Cursor string
				Node   Resource
			}
			PageInfo struct{ HasNextPage bool }
		}
	}
	if err := c.query(ctx, resourcesQuery, variables, &answer); err != nil {
		return nil, false, err
	}
	list := answer.Resources
	if list == nil || list.PageInfo.HasNextPage && len(list.Edges) == 0 {
		return nil, false, errNoList
	}
	page := make([]Resource, len(list.Edges))
	for i, edge := range list.Edges {
		page[i] = edge.Node
		page[i].Cursor = edge.Cursor
	}
	return page, list.PageInfo.HasNextPage, nil
}

// A ResourceFilter is what [Client.Resources] lists, in a form for the application's own SQL.
type ResourceFilter struct {
	// All means every resource in the checked user's organization. Roots is then empty.
	All bool `json:"all"`
	// Roots and all below them are allowed. They can be of any object, so compare Object as well as Key.
	Roots []Resource `json:"roots"`
}

const filterQuery = `query($object: String!, $type: String, $permission: String, $user: String) {
  resourceFilter(object: $object, objectType: $type, permission: $permission, user: $user) {
    all
    roots { object objectType key organizationId name }
  }
}`

// ResourceFilter describes the resources for which check is true. The check has no Resource and no Owner.
// With an error the filter allows nothing.
func (c Client) ResourceFilter(ctx context.Context, check Check) (ResourceFilter, error) {
	variables, err := check.listVariables()
	if err != nil {
		return ResourceFilter{}, err
	}
	var answer struct{ ResourceFilter *ResourceFilter }
	if err := c.query(ctx, filterQuery, variables, &answer); err != nil {
		return ResourceFilter{}, err
	}
	if answer.ResourceFilter == nil {
		return ResourceFilter{}, errNoList
	}
	return *answer.ResourceFilter, nil
}

var errNoList = errors.New("the answer lists no resources")

func (c Check) listVariables() (map[string]any, error) {
	if c.Resource != nil || c.Owner != "" {
		return nil, errors.New("the check for a list of resources takes no Resource and no Owner")
	}
	return map[string]any{
		"object": c.Object, "type": cmp.Or(c.ObjectType, "Page"), "permission": c.Permission, "user": orNull(c.User),
	}, c.validate()
}
