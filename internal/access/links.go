package access

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/google/uuid"
)

// Grant is what an entry or an override allows on one object.
type Grant struct {
	Read       bool         `json:"read"`
	Write      bool         `json:"write"`
	Create     bool         `json:"create"`
	Delete     bool         `json:"delete"`
	Administer bool         `json:"administer"`
	Actions    List[string] `json:"actions,omitempty"`
}

// AllFlags grants the five flags and no action.
var AllFlags = Grant{Read: true, Write: true, Create: true, Delete: true, Administer: true}

func (g Grant) flags() [flagCount]bool {
	return [...]bool{g.Read, g.Write, g.Create, g.Delete, g.Administer}
}

// Names lists the granted flags, then the actions.
func (g Grant) Names() []string {
	names := make([]string, 0, flagCount+len(g.Actions))
	for flag, set := range g.flags() {
		if set {
			names = append(names, FlagNames[flag])
		}
	}
	return append(names, g.Actions...)
}

// ActionKeys is Actions as a plain slice.
func (g Grant) ActionKeys() []string { return g.Actions }

// InOrderOf spells and orders the granted actions as the object's catalogue does.
func (g Grant) InOrderOf(object *Object) Grant {
	granted := g.Actions
	g.Actions = nil
	for _, action := range object.Actions {
		if slices.ContainsFunc(granted, func(key string) bool { return sameFolded(key, action.Key) }) {
			g.Actions = append(g.Actions, action.Key)
		}
	}
	return g
}

// Link joins two entities. Its shape says whether RoleID, ExpiresAt and Grant apply.
type Link struct {
	LinkKind  Kind
	From, To  ID
	RoleID    ID
	ExpiresAt Instant
	Grant
}

// Kind implements Record.
func (l *Link) Kind() Kind { return l.LinkKind }

// Ends implements Record.
func (l *Link) Ends() (ID, ID) { return l.From, l.To }

// ID is derived from the ends, so it is the same on every server and after every edit.
func (l *Link) ID() ID { return ID(uuid.NewSHA1(uuid.UUID(l.From), l.To[:])) }

// MarshalJSON names the ends for what they are.
func (l *Link) MarshalJSON() ([]byte, error) {
	shape := l.LinkKind.Shape()
	text := fmt.Appendf(nil, `{"%s":"%s","%s":"%s"`, shape.FromField, l.From, shape.ToField, l.To)
	if shape.HasRole {
		text = fmt.Appendf(text, `,"roleId":"%s"`, l.RoleID)
	}
	if !l.ExpiresAt.IsZero() {
		text = fmt.Appendf(text, `,"expiresAt":"%s"`, l.ExpiresAt)
	}
	if !shape.Grants {
		return append(text, '}'), nil
	}
	grant, err := json.Marshal(l.Grant)
	if err != nil {
		return nil, err
	}
	return append(append(text, ','), grant[1:]...), nil
}

// UnmarshalJSON expects LinkKind to be set already.
func (l *Link) UnmarshalJSON(text []byte) error {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(text, &fields); err != nil {
		return err
	}
	shape := l.LinkKind.Shape()
	targets := map[string]any{shape.FromField: &l.From, shape.ToField: &l.To, "expiresAt": &l.ExpiresAt}
	if shape.HasRole {
		targets["roleId"] = &l.RoleID
	}
	for name, target := range targets {
		if value, present := fields[name]; present {
			if err := json.Unmarshal(value, target); err != nil {
				return err
			}
		}
	}
	return json.Unmarshal(text, &l.Grant)
}

// Authorization is what someone may do with one object.
type Authorization struct {
	Object *Object
	Grant
}
