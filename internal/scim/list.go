package scim

import (
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"

	scimerrors "github.com/elimity-com/scim/errors"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const (
	searchSchema    = "urn:ietf:params:scim:api:messages:2.0:SearchRequest"
	listSchema      = "urn:ietf:params:scim:api:messages:2.0:ListResponse"
	defaultPageSize = 100
)

// search is list with its parameters in the body.
func (e *endpoint[E]) search(c *call) error {
	var body struct {
		Filter                         *string
		StartIndex, Count              json.Number
		Attributes, ExcludedAttributes []string
	}
	var r writeRequest
	unreadable := c.readBody(&r, maxBody, searchSchema, &body)
	if err := r.finalError(unreadable); err != nil {
		return err
	}
	if body.Filter != nil {
		c.query["filter"] = *body.Filter
	}
	for name, value := range map[string]string{
		"startindex": body.StartIndex.String(), "count": body.Count.String(),
		"attributes":         strings.Join(body.Attributes, ","),
		"excludedattributes": strings.Join(body.ExcludedAttributes, ","),
	} {
		if value != "" {
			c.query[name] = value
		}
	}
	return e.list(c)
}

func (e *endpoint[E]) list(c *call) error {
	start, err := c.number("startIndex", 1)
	if err != nil {
		return err
	}
	count, err := c.number("count", defaultPageSize)
	if err != nil {
		return err
	}
	ids, err := e.matching(c)
	if err != nil {
		return err
	}
	start = max(start, 1)
	page := ids[min(start-1, len(ids)):]
	page = page[:min(max(count, 0), access.MaxPageSize, len(page))]

	p, resources := newPresenter(c, e.stored.ID), make([]resource, len(page))
	for i, id := range page {
		entity, _ := visible(c.view, id, e.exposed)
		resources[i] = e.present(p, entity)
		if i > 0 && p.references > directory.MaxObjects {
			return invalid(scimerrors.ScimTypeTooMany,
				"This page would list more than %d memberships. Lower count, or leave them out with excludedAttributes.",
				directory.MaxObjects)
		}
	}
	c.respond(http.StatusOK, resource{
		"schemas": []string{listSchema}, "totalResults": len(ids), "startIndex": start,
		"itemsPerPage": len(page), "Resources": resources,
	})
	return nil
}

func (c *call) number(parameter string, otherwise int) (int, error) {
	given := c.query[strings.ToLower(parameter)]
	if given == "" {
		return otherwise, nil
	}
	number, err := strconv.Atoi(given)
	if err != nil {
		return 0, invalid(scimerrors.ScimTypeInvalidValue, "%s must be a whole number.", parameter)
	}
	return number, nil
}

// matching lists what the filter selects, oldest first,
// so that neither a new entity nor a rename shifts the pages of an import.
func (e *endpoint[E]) matching(c *call) ([]access.ID, error) {
	source, filtered := c.query["filter"]
	if !filtered {
		return inOrder(e.all(c.view, nil)), nil
	}
	wanted, err := e.fields.parse(source, e.stored.ID)
	if err != nil {
		return nil, err
	}
	ctx := c.r.Context()
	keep := func(entity E) bool { return ctx.Err() == nil && wanted.holds(c.view, entity) }
	if wanted.candidates == nil {
		ids := inOrder(e.all(c.view, keep))
		return ids, ctx.Err()
	}
	ids, err := wanted.candidates(ctx, c.view)
	if err != nil {
		return nil, err
	}
	ids = slices.DeleteFunc(inOrder(ids), func(id access.ID) bool {
		entity, found := visible(c.view, id, e.exposed)
		return !found || !keep(entity)
	})
	return ids, ctx.Err()
}

func inOrder(ids []access.ID) []access.ID {
	slices.SortFunc(ids, access.ID.Compare)
	return slices.Compact(ids)
}
