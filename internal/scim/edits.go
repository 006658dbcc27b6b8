package scim

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	library "github.com/elimity-com/scim"
	scimerrors "github.com/elimity-com/scim/errors"
	"github.com/elimity-com/scim/schema"
	filter "github.com/scim2/filter-parser/v2"
)

const (
	patchSchema = "urn:ietf:params:scim:api:messages:2.0:PatchOp"
	maxEdits    = 10_000

	add     = library.PatchOperationAdd
	replace = library.PatchOperationReplace
	remove  = library.PatchOperationRemove
)

// operation is one step of a PATCH, as the client wrote it.
type operation struct {
	Op, Path string
	// Value is nil when it is missing, which unlike null is no request to clear anything.
	Value json.RawMessage
}

// edit is a checked change to one stored attribute. POST, PUT and every dialect of PATCH come down to a list of them.
type edit struct {
	op string
	// attribute and part are spelt as the schema spells them.
	attribute, part string
	// where is the filter in the path's brackets, if it has any.
	where filter.Expression
	// value is a string, a bool, a []listedMember, or a []resource for another list. Only a remove has none.
	value any
	// null marks a remove that was written as a null value.
	null bool
	// unreadable marks one that was rejected, and has no value.
	unreadable bool
}

// target names what is stored together or not at all.
func (e edit) target() string {
	if e.attribute == "name" && e.part != "" {
		return "name." + e.part
	}
	return e.attribute
}

func (e edit) text() string {
	text, _ := e.value.(string)
	return text
}

// attributeSet knows the attributes of a resource type.
type attributeSet struct {
	stored schema.Schema
	// standard attributes may be named in a path although they are not stored.
	standard schema.Attributes
}

func (v attributeSet) attribute(name string) (schema.CoreAttribute, bool) {
	if attribute, found := v.stored.Attributes.ContainsAttribute(name); found {
		return attribute, true
	}
	return commonAttributes.ContainsAttribute(name)
}

// commonAttributes leaves out schemas, which describes the message and not the resource.
var commonAttributes schema.Attributes = slices.DeleteFunc(schema.CommonAttributes(),
	func(attribute schema.CoreAttribute) bool {
		return attribute.Name() == "schemas"
	})

// editList collects the edits of one request.
// What is wrong with a part goes to the request; its methods fail only at a limit.
type editList struct {
	attributeSet
	*writeRequest
	ctx context.Context
}

// resourceEdits reads a whole resource, which first clears some attributes.
func (v attributeSet) resourceEdits(ctx context.Context, r *writeRequest, body resource, cleared []string) error {
	for _, path := range cleared {
		attribute, part, _ := strings.Cut(path, ".")
		r.edits = append(r.edits, edit{op: remove, attribute: attribute, part: part})
	}
	return editList{v, r, ctx}.addObject(replace, "", body)
}

func (v attributeSet) patchEdits(ctx context.Context, r *writeRequest, operations []json.RawMessage) error {
	if len(operations) == 0 {
		return invalid(scimerrors.ScimTypeInvalidSyntax, "A PATCH needs at least one step in Operations.")
	}
	for _, text := range operations {
		if err := (editList{v, r, ctx}).addOperation(text); err != nil {
			return err
		}
	}
	return nil
}

func (l editList) addOperation(text json.RawMessage) error {
	var step operation
	var value any
	malformed := json.Unmarshal(text, &step)
	unusable := json.Unmarshal(step.Value, &value)
	switch op := strings.ToLower(step.Op); {
	case malformed != nil:
		l.rejectf(scimerrors.ScimTypeInvalidSyntax, "Each of Operations must be an object whose op and path are texts.")
	case op != add && op != replace && op != remove:
		l.rejectf(scimerrors.ScimTypeInvalidSyntax, "op is add, replace or remove, not %s.", quote(step.Op))
	case unusable != nil && (op != remove || step.Value != nil):
		l.rejectf(scimerrors.ScimTypeInvalidValue, "This %s has no usable value.", op)
	case step.Path != "":
		return l.addPath(op, step.Path, value, true)
	case op == remove:
		l.rejectf(scimerrors.ScimTypeNoTarget, "A remove needs a path.")
	default:
		return l.addObject(op, "", value)
	}
	return l.ctx.Err()
}

func (l editList) addEdits(changes ...edit) error {
	l.edits = append(l.edits, changes...)
	if len(l.edits) > maxEdits {
		return invalid(scimerrors.ScimTypeTooMany,
			"A request has at most %d operations. One of them can list many members.", maxEdits)
	}
	return nil
}

// addUnreadable keeps the place of a rejected edit,
// so that the other edits of its attribute are not applied without it.
func (l editList) addUnreadable(change edit, problem error) error {
	return cmp.Or(l.reject(problem),
		l.addEdits(edit{op: change.op, attribute: change.attribute, part: change.part, unreadable: true}))
}

// ambiguous stands for the values of a key that is given twice, when they differ. It fits no attribute.
type ambiguous struct{}

// addObject reads an object's keys as paths that follow an attribute, or none.
func (l editList) addObject(op, attribute string, value any) error {
	object, isObject := value.(resource)
	if !isObject {
		problem := invalid(scimerrors.ScimTypeInvalidValue, "The value for %s must be an object.",
			cmp.Or(attribute, "the resource"))
		return l.addUnreadable(edit{op: op, attribute: attribute}, problem)
	}
	keys, values := slices.Sorted(maps.Keys(object)), resource{}
	for _, key := range keys {
		value := object[key]
		if other, twice := values[strings.ToLower(key)]; twice {
			l.rejectf(scimerrors.ScimTypeInvalidSyntax, "%s is given twice, in different letter case.", quote(key))
			if !reflect.DeepEqual(other, value) {
				value = ambiguous{}
			}
		}
		values[strings.ToLower(key)] = value
	}
	for _, key := range keys {
		path := key
		if attribute != "" {
			path = attribute + "." + key
		}
		if err := l.addPath(op, path, values[strings.ToLower(key)], false); err != nil {
			return err
		}
	}
	return nil
}

// addPath passes over what is not stored.
// As an operation's own path (explicit), what no schema has or none may change is wrong.
func (l editList) addPath(op, source string, value any, explicit bool) error {
	if err := l.ctx.Err(); err != nil {
		return err
	}
	if strings.EqualFold(source, l.stored.ID) {
		if op == remove {
			return l.reject(invalid(scimerrors.ScimTypeInvalidPath, "A remove needs the path of an attribute."))
		}
		return l.addObject(op, "", value)
	}
	source, _ = cutPrefixFold(source, l.stored.ID+":")
	if _, isExtension := cutPrefixFold(source, "urn:"); isExtension {
		return nil
	}
	name := source[:strings.IndexAny(source+".", ".[")]
	attribute, stored := l.attribute(name)
	if stored && attribute.Mutability() != "readOnly" {
		path, err := parsePath(source)
		if err != nil {
			return l.addUnreadable(edit{op: op, attribute: attribute.Name()}, err)
		}
		return l.addAttribute(op, attribute, path, value)
	}
	switch _, standard := l.standard.ContainsAttribute(name); {
	case explicit && stored:
		l.rejectf(scimerrors.ScimTypeMutability, "%s is read-only.", attribute.Name())
	case explicit && !standard:
		l.rejectf(scimerrors.ScimTypeInvalidPath,
			"No schema has the attribute %s. An extension's attribute starts with its URN.", quote(name))
	}
	return nil
}

func cutPrefixFold(text, prefix string) (string, bool) {
	if len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix) {
		return text[len(prefix):], true
	}
	return text, false
}

func (l editList) addAttribute(op string, attribute schema.CoreAttribute, path filter.Path, value any) error {
	change, target := edit{op: op, attribute: attribute.Name(), where: path.ValueExpression}, attribute
	part := path.AttributePath.SubAttributeName() + path.SubAttributeName()
	if part != "" && !attribute.HasSubAttributes() || change.where != nil && !attribute.MultiValued() {
		return l.addUnreadable(change,
			invalid(scimerrors.ScimTypeInvalidPath, "%s has no such part.", attribute.Name()))
	}
	if part != "" {
		var stored bool
		target, stored = attribute.SubAttributes().ContainsAttribute(part)
		if !stored {
			return nil
		}
		change.part = target.Name()
	}
	var fits bool
	switch single := !target.MultiValued(); {
	case value == nil && op == add:
		return nil
	case (value == nil || op == remove) && single && target.HasSubAttributes():
		var parts []edit
		for _, part := range target.SubAttributes() {
			parts = append(parts, edit{op: remove, attribute: change.attribute, part: part.Name()})
		}
		return l.addEdits(parts...)
	case value == nil || op == remove && single:
		change.op, change.null = remove, op != remove
		return l.addEdits(change)
	case single && target.HasSubAttributes():
		return l.addObject(op, change.attribute, value)
	case target.Name() == "members":
		change.value, fits = l.readMembers(target, value)
	default:
		change.value, fits = checked(target, value)
	}
	if !fits {
		return l.addUnreadable(change, invalid(scimerrors.ScimTypeInvalidValue,
			"%s does not fit its schema, where its type is %s.",
			quote(path.AttributePath.String()), target.AttributeType()))
	}
	return l.addEdits(change)
}

// checked gives a value the schema's types and spelling. A list may be given as its only item.
func checked(attribute schema.CoreAttribute, value any) (any, bool) {
	if !attribute.MultiValued() {
		clean, problem := attribute.ValidateSingular(value)
		return clean, problem == nil
	}
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	list := make([]resource, len(items))
	for i, item := range items {
		clean, problem := attribute.ValidateSingular(item)
		if problem != nil {
			return nil, false
		}
		list[i] = clean.(resource)
	}
	return list, true
}
