package scim

import (
	"encoding/json"
	"net/http"
	"strings"

	library "github.com/elimity-com/scim"
	"github.com/elimity-com/scim/optional"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/provisioning"
)

// endpoint serves one kind of entity as a SCIM resource.
type endpoint[E access.Entity] struct {
	attributeSet
	path    string
	maxBody int64
	// quietPatch answers a PATCH without the resource, unless the client names attributes.
	quietPatch bool

	fields fields[E]
	// all lists the exposed entities of the caller's scope that pass keep, which is nil for no filter.
	// Every page of a list calls it.
	all func(view *directory.View, keep func(E) bool) []access.ID
	// exposed says whether an entity is for an identity provider to see.
	exposed func(E) bool
	// describe gives the attributes of the schema. It need not work out those that the client does not want.
	describe func(*presenter, E) resource

	create func(*directory.Tx, *writeRequest) (access.ID, error)
	update func(*directory.Tx, access.ID, *writeRequest) error
	remove func(*directory.Tx, access.ID, *writeRequest) error
	// cleared are the attributes that a PUT clears by leaving them out.
	cleared []string
}

func (e *endpoint[E]) name() string { return e.stored.Name.Value() }

func (e *endpoint[E]) resourceType() library.ResourceType {
	return library.ResourceType{
		ID: optional.NewString(e.name()), Name: e.name(), Description: e.stored.Description,
		Endpoint: e.path, Schema: e.stored,
	}
}

func (e *endpoint[E]) routes() map[string]methods {
	routes := map[string]methods{
		e.path:              {http.MethodGet: e.list, http.MethodPost: e.post},
		e.path + "/.search": {http.MethodPost: e.search},
		e.path + anyID: {
			http.MethodGet: e.get, http.MethodPut: e.put, http.MethodPatch: e.patch, http.MethodDelete: e.delete,
		},
	}
	for _, route := range routes {
		for method, serve := range route {
			// Writes answer with the resource, so they need the right to read as well.
			route[method] = func(c *call) error {
				var none E
				if err := c.view.Need(directory.PageOf(none.Kind()), access.Read); err != nil {
					return err
				}
				return serve(c)
			}
		}
	}
	return routes
}

// visible finds an entity of the caller's scope that is exposed.
func visible[E access.Entity](view *directory.View, id access.ID, exposed func(E) bool) (E, bool) {
	var none E
	entity, found := view.Model().Entity(none.Kind(), id).(E)
	if !found || !view.Covers(entity.Owner()) || !exposed(entity) {
		return none, false
	}
	return entity, true
}

func (e *endpoint[E]) find(view *directory.View, id access.ID) (E, error) {
	entity, found := visible(view, id, e.exposed)
	if !found {
		return entity, failure(http.StatusNotFound, "There is no %s with that id.", entity.Kind().Noun())
	}
	return entity, nil
}

// target is the id in the path, or zero when that is none.
func (c *call) target() access.ID {
	id, _ := access.ParseID(c.id)
	return id
}

func (e *endpoint[E]) get(c *call) error {
	entity, err := e.find(c.view, c.target())
	if err != nil {
		return err
	}
	return e.answer(c, http.StatusOK, entity.Head().ID)
}

// answer does not look at the scope: a caller who has just left a group may have lost it, and the change has been made.
func (e *endpoint[E]) answer(c *call, status int, id access.ID) error {
	var none E
	c.respond(status, e.present(newPresenter(c, e.stored.ID), c.view.Model().Entity(none.Kind(), id).(E)))
	return nil
}

func (e *endpoint[E]) location(c *call, id access.ID) string {
	return c.base + e.path + "/" + id.String()
}

func (e *endpoint[E]) readResource(c *call) (*writeRequest, error) {
	var body map[string]any
	r := new(writeRequest)
	if err := c.readBody(r, e.maxBody, e.stored.ID, &body); err != nil {
		return nil, err
	}
	return r, e.resourceEdits(c.r.Context(), r, body, e.cleared)
}

func (e *endpoint[E]) post(c *call) error {
	r, err := e.readResource(c)
	if err != nil {
		return err
	}
	var id access.ID
	if err := e.write(c, "Create", r, func(tx *directory.Tx) (err error) {
		id, err = e.create(tx, r)
		return err
	}); err != nil {
		return err
	}
	c.w.Header().Set("Location", e.location(c, id))
	return e.answer(c, http.StatusCreated, id)
}

func (e *endpoint[E]) put(c *call) error {
	r, err := e.readResource(c)
	if err != nil {
		return err
	}
	if err := e.change(c, "Replace", r, e.update); err != nil {
		return err
	}
	return e.answer(c, http.StatusOK, c.target())
}

func (e *endpoint[E]) patch(c *call) error {
	var body struct{ Operations []json.RawMessage }
	r := new(writeRequest)
	if err := c.readBody(r, e.maxBody, patchSchema, &body); err != nil {
		return err
	}
	if err := e.patchEdits(c.r.Context(), r, body.Operations); err != nil {
		return err
	}
	if err := e.change(c, "Patch", r, e.update); err != nil {
		return err
	}
	if e.quietPatch && c.query["attributes"] == "" {
		c.respond(http.StatusNoContent, nil)
		return nil
	}
	return e.answer(c, http.StatusOK, c.target())
}

func (e *endpoint[E]) delete(c *call) error {
	if err := e.change(c, "Delete", new(writeRequest), e.remove); err != nil {
		return err
	}
	c.respond(http.StatusNoContent, nil)
	return nil
}

// change writes to the entity in the path, if that is visible once the lock is held.
func (e *endpoint[E]) change(
	c *call, verb string, r *writeRequest, change func(*directory.Tx, access.ID, *writeRequest) error,
) error {
	return e.write(c, verb, r, func(tx *directory.Tx) error {
		if _, err := e.find(tx.View(), c.target()); err != nil {
			return err
		}
		return change(tx, c.target(), r)
	})
}

// write makes one transaction of a request, and moves the call's view on to its result.
func (e *endpoint[E]) write(c *call, verb string, r *writeRequest, change func(*directory.Tx) error) error {
	ctx := c.r.Context()
	outcome, err := c.service.Write(ctx, c.view.Caller(), provisioning.OperationPrefix+verb+e.name(),
		false, func(tx *directory.Tx) error {
			return r.finalError(change(tx))
		})
	if err != nil {
		return err
	}
	c.view = outcome.View
	if r.skipped > 0 {
		c.log().WarnContext(ctx, "skipped parts of a request", "user", c.view.Self().Code(), "count",
			r.skipped, "reasons", strings.Join(r.reasons, " | "))
	}
	return r.incomplete
}
