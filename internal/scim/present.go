package scim

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/provisioning"
)

// resource is a JSON object of a response.
type resource = map[string]any

// presenter writes resources with the attributes that a client has asked for.
type presenter struct {
	*call
	// only and without hold lower-case paths, such as name or name.givenname. An empty only is everything.
	only, without map[string]bool
	// references counts the members and groups written so far.
	references int
}

func newPresenter(c *call, schema string) *presenter {
	paths := func(parameter string) map[string]bool {
		set := map[string]bool{}
		for path := range strings.SplitSeq(strings.ToLower(c.query[parameter]), ",") {
			path = strings.TrimPrefix(strings.TrimSpace(path), strings.ToLower(schema)+":")
			if path != "" {
				set[path] = true
			}
		}
		return set
	}
	return &presenter{call: c, only: paths("attributes"), without: paths("excludedattributes")}
}

// wants reports whether a complex attribute has a part that is to be shown.
func (p *presenter) wants(attribute string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return p.shows(attribute, part) })
}

func (p *presenter) shows(attribute, part string) bool {
	attribute = strings.ToLower(attribute)
	path := attribute + "." + strings.ToLower(part)
	return (len(p.only) == 0 || p.only[attribute] || p.only[path]) && !p.without[attribute] && !p.without[path]
}

func (e *endpoint[E]) present(p *presenter, entity E) resource {
	id, described := entity.Head().ID, e.describe(p, entity)
	meta := resource{"resourceType": e.name(), "location": e.location(p.call, id)}
	if user, isUser := any(entity).(*access.User); isUser {
		meta["created"] = user.CreatedAt.Time().Format(time.RFC3339)
	}
	described["meta"] = meta
	for attribute, value := range described {
		if !p.trim(attribute, value) {
			delete(described, attribute)
		}
	}
	described["schemas"], described["id"] = []string{e.stored.ID}, id
	return described
}

// trim drops the parts of a value that are empty or not asked for, and reports whether any of it is left to show.
func (p *presenter) trim(attribute string, value any) bool {
	switch value := value.(type) {
	case resource:
		for part, inner := range value {
			if inner == "" || !p.shows(attribute, part) {
				delete(value, part)
			}
		}
		return len(value) > 0
	case []reference:
		return true // referTo has trimmed them.
	case []resource:
		left := true
		for _, item := range value {
			left = p.trim(attribute, item)
		}
		return left
	}
	return value != "" && p.shows(attribute, "")
}

// A reference is no resource, as a map for each member of a large group would take several times the memory.
type reference struct {
	Value   string `json:"value,omitempty"`
	Display string `json:"display,omitempty"`
	Type    string `json:"type,omitempty"`
	Address string `json:"$ref,omitempty"`
}

// referTo adds an attribute that lists other resources. It calls find only when the client wants them.
// Without a kind, each has its resource type.
func referTo(p *presenter, described resource, attribute, kind string, find func() []access.Entity) {
	if !p.wants(attribute, "value", "display", "type", "$ref") {
		return
	}
	entities := find()
	slices.SortFunc(entities, func(a, b access.Entity) int { return a.Head().ID.Compare(b.Head().ID) })
	shown := func(part string) func(string) string {
		if p.shows(attribute, part) {
			return func(text string) string { return text }
		}
		return func(string) string { return "" }
	}
	value, display, typed, address := shown("value"), shown("display"), shown("type"), shown("$ref")
	list := make([]reference, len(entities))
	for i, entity := range entities {
		id, name, path, resourceType := entity.Head().ID.String(), entity.Key(), usersPath, "User"
		if group, isGroup := entity.(*access.Group); isGroup {
			name, path, resourceType = provisioning.ProvidersGroupName(p.view, group), groupsPath, "Group"
		}
		list[i] = reference{
			value(id), display(name), typed(cmp.Or(kind, resourceType)), address(p.base + path + "/" + id),
		}
	}
	p.references += len(list)
	described[attribute] = list
}
