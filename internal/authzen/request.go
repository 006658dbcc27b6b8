package authzen

import (
	"cmp"

	"github.com/rolegraph/rolegraph/internal/access"
)

// object is a JSON object of a request. A member that is null counts as left out.
type object struct {
	// path leads to the object, and ends in a dot unless it is empty.
	path    string
	members map[string]any
}

// optional gives the zero value for a member that is left out.
func optional[T any](o object, name, kind string) (T, error) {
	value, fits := o.members[name].(T)
	if !fits && o.has(name) {
		return value, access.Invalid(o.path+name, "%s%s must be %s.", o.path, name, kind)
	}
	return value, nil
}

func (o object) has(name string) bool { return o.members[name] != nil }

func (o object) need(name string) error {
	if !o.has(name) {
		return access.Invalid(o.path+name, "%s%s is missing.", o.path, name)
	}
	return nil
}

// child is empty for a member that is left out.
func (o object) child(name string) (object, error) {
	members, err := optional[map[string]any](o, name, "an object")
	return object{o.path + name + ".", members}, err
}

// haveObjects checks the type of members whose content means nothing here.
func (o object) haveObjects(names ...string) error {
	for _, name := range names {
		if _, err := optional[map[string]any](o, name, "an object"); err != nil {
			return err
		}
	}
	return nil
}

// identifier reads a required text.
func (o object) identifier(name string) (string, error) {
	text, err := optional[string](o, name, "a string")
	return bounded(text), cmp.Or(err, o.need(name))
}

// bounded empties a text that is too long to name anything, since a batch or a search would scan it over and over.
func bounded(text string) string {
	if len(text) > access.MaxTextLength {
		return ""
	}
	return text
}

// part names one of the three entities of a request.
type part string

const (
	subjectPart  part = "subject"
	actionPart   part = "action"
	resourcePart part = "resource"
	// noPart is what an evaluation searches for.
	noPart part = ""
)

var parts = []part{subjectPart, actionPart, resourcePart}

// entity is a subject or a resource, in a request or among results.
type entity struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

// query is all that counts in an evaluation or a search.
type query struct {
	subject, resource entity
	action, owner     string
}

// readQuery reads a request that has all of its parts, but for what it searches.
func readQuery(body object, searched part) (q query, err error) {
	for _, p := range parts {
		if err := q.read(body, p, p == searched); err != nil {
			return q, err
		}
	}
	return q, body.haveObjects("context")
}

func (q *query) read(from object, p part, searched bool) error {
	if searched && p == actionPart {
		return nil
	}
	o, err := from.child(string(p))
	if err := cmp.Or(err, from.need(string(p)), o.haveObjects("properties")); err != nil {
		return err
	}
	switch p {
	case subjectPart:
		q.subject, err = readEntity(o, searched)
	case actionPart:
		q.action, err = o.identifier("name")
	case resourcePart:
		q.resource, err = readEntity(o, searched)
		q.owner = ownerOf(o)
	}
	return err
}

func readEntity(o object, searched bool) (e entity, err error) {
	e.Type, err = o.identifier("type")
	if err == nil && !searched {
		e.ID, err = o.identifier("id")
	}
	return e, err
}

// ownerOf gives nobody for a value that is no string, as properties may hold anything.
func ownerOf(resource object) string {
	properties, _ := resource.members["properties"].(map[string]any)
	value := properties["ownerID"]
	if value == nil {
		value = properties["owner"]
	}
	owner, _ := value.(string)
	return bounded(owner)
}
