package gqlexec

import (
	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// inputs reads values out of a field's arguments or an input object, and remembers whether any was of another kind.
type inputs struct {
	values   map[string]any
	mistyped bool
}

func (r *compiledRun) arguments(field *ast.Field) inputs {
	return inputs{values: field.ArgumentMap(r.op.variables)}
}

func (in *inputs) lookUp(name string) (text string, given bool) {
	value := in.values[name]
	text, given = value.(string)
	in.mistyped = in.mistyped || !given && value != nil
	return text, given
}

func (in *inputs) required(name string) string {
	text, given := in.lookUp(name)
	in.mistyped = in.mistyped || !given
	return text
}

func (in *inputs) optional(name string) *string {
	if text, given := in.lookUp(name); given {
		return new(text)
	}
	return nil
}

func (in *inputs) number(name string) *int {
	if in.values[name] == nil {
		return nil
	}
	number, err := graphql.UnmarshalInt(in.values[name])
	in.mistyped = in.mistyped || err != nil
	return &number
}

func (in *inputs) resourceRef(name string) *directory.ResourceRef {
	if in.values[name] == nil {
		return nil
	}
	values, _ := in.values[name].(map[string]any)
	fields := inputs{values: values}
	organization, err := model.UnmarshalRef(values["organizationId"])
	ref := &directory.ResourceRef{
		Object: fields.required("object"), Key: fields.required("key"), OrganizationID: organization,
	}
	ref.ObjectType, _ = fields.lookUp("objectType")
	in.mistyped = in.mistyped || fields.mistyped || err != nil
	return ref
}

// texts is nil for a list that is not given.
func (in *inputs) texts(name string) []string {
	items, isList := in.values[name].([]any)
	if !isList {
		in.mistyped = in.mistyped || in.values[name] != nil
		return nil
	}
	texts := make([]string, len(items))
	for i, item := range items {
		text, isText := item.(string)
		texts[i], in.mistyped = text, in.mistyped || !isText
	}
	return texts
}

func (in *inputs) question() access.Question {
	question := access.Question{Permission: in.required("permission"), Object: in.required("object")}
	question.ObjectType, _ = in.lookUp("objectType")
	question.Owner, _ = in.lookUp("owner")
	question.Resource = in.optional("resource")
	return question
}
