package gqlexec

import (
	"maps"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
)

// measurer walks a document with its fragments written out, before validation, whose cost it bounds.
// Every step counts towards maxExpansion, so the walk itself is bounded whatever the fragments multiply to.
type measurer struct {
	fragments           map[string]*ast.FragmentDefinition
	entered             map[string]bool
	uses                map[string]int
	expansion, overlaps int
}

// position is a place in the reply, where all the fields with one path meet.
type position struct {
	field           string
	depth           int
	fields, spreads int
	children        map[string]*position
}

func measure(doc *Document) (plans []*plan, err error) {
	m := measurer{fragments: map[string]*ast.FragmentDefinition{}, entered: map[string]bool{}}
	for _, fragment := range doc.syntax.Fragments {
		if m.fragments[fragment.Name] != nil {
			return nil, access.Invalid("query", "There can be only one fragment named %q.", fragment.Name)
		}
		m.fragments[fragment.Name] = fragment
	}
	for _, definition := range doc.syntax.Operations {
		root := new(position)
		m.uses = map[string]int{}
		if err := m.selections(definition.SelectionSet, root, 1); err != nil {
			return nil, err
		}
		maps.DeleteFunc(m.uses, func(_ string, uses int) bool { return uses == 1 })
		measured := &plan{document: doc, definition: definition, mode: modeOf(definition), reused: m.uses}
		measured.isImportOrExport, err = checkRoots(root)
		if err != nil {
			return nil, err
		}
		plans = append(plans, measured)
	}
	// Validation walks each fragment by itself as well, used or not.
	m.uses = map[string]int{}
	for _, fragment := range doc.syntax.Fragments {
		if err := m.spread(fragment.Name, new(position), 1); err != nil {
			return nil, err
		}
	}
	return plans, nil
}

func checkRoots(root *position) (isImportOrExport bool, err error) {
	repeats, ordinary := map[string]int{}, 0
	for _, child := range root.children {
		repeats[child.field]++
		if limit, special := maxRepeats[child.field]; !special {
			ordinary++
		} else if repeats[child.field] > limit {
			return false, access.Errorf(access.LimitExceeded, "One request may hold at most %d of %s. Split it.",
				limit, child.field)
		}
	}
	if ordinary > maxRootFields {
		return false, access.Errorf(access.LimitExceeded, "One request may hold at most %d root fields. Split it.",
			maxRootFields)
	}
	// An impact is never an item of a list, so this counts the files.
	if root.count("csv") > 1 {
		return false, access.Errorf(access.LimitExceeded, "One request may hold at most 1 of csv. Split it.")
	}
	working := len(root.children) - repeats["__typename"]
	if repeats["importFiles"] == 1 {
		working -= repeats["impact"] + repeats["revision"]
	}
	return repeats["importFiles"]+repeats["exportFiles"]+repeats["exportWorkbook"] == 1 && working == 1, nil
}

// count tells at how many places at or below this one a field is asked for.
func (p *position) count(field string) (places int) {
	if p.field == field {
		places++
	}
	for _, child := range p.children {
		places += child.count(field)
	}
	return places
}

func tooDeep() error {
	return access.Errorf(access.LimitExceeded, "The query is nested too deeply: fields go at most %d deep. Split it.",
		maxDepth)
}

// selections visits a set that lies within so many fragments at its place, each of which validation compares anew.
func (m *measurer) selections(set ast.SelectionSet, at *position, layers int) error {
	for _, selection := range set {
		var err error
		switch selection := selection.(type) {
		case *ast.Field:
			err = m.field(selection, at, layers)
		case *ast.InlineFragment:
			m.directives(selection.Directives)
			err = m.selections(selection.SelectionSet, at, layers+1)
		case *ast.FragmentSpread:
			m.directives(selection.Directives)
			err = m.spread(selection.Name, at, layers)
		}
		if err != nil {
			return err
		}
		m.expansion += layers
		if m.expansion > maxExpansion {
			return access.Errorf(access.LimitExceeded,
				"With its fragments written out, the query has more than %d parts. Split it.", maxExpansion)
		}
		if m.overlaps > maxOverlaps {
			return access.Errorf(access.LimitExceeded,
				"The query repeats the same fields or fragments too often in one place. Name each once.")
		}
	}
	return nil
}

func (m *measurer) field(field *ast.Field, parent *position, layers int) error {
	at := parent.children[field.Alias]
	if at == nil {
		if len(parent.children) == maxWidth {
			return access.Errorf(access.LimitExceeded,
				"The query asks for more than %d fields of one object. Split it.", maxWidth)
		}
		at = &position{field: field.Name, depth: parent.depth + 1}
		// Tools unwrap a type with a long chain of these, which ends by itself after a few steps.
		if field.Name == "ofType" {
			at.depth--
		}
		if at.depth > maxDepth {
			return tooDeep()
		}
		if parent.children == nil {
			parent.children = map[string]*position{}
		}
		parent.children[field.Alias] = at
	}
	before := m.expansion
	m.arguments(field.Arguments)
	m.overlaps += at.fields * layers * (1 + m.expansion - before)
	at.fields++
	m.directives(field.Directives)
	return m.selections(field.SelectionSet, at, 1)
}

func (m *measurer) spread(name string, at *position, layers int) error {
	m.overlaps += at.spreads + len(at.children)/16
	at.spreads++
	fragment := m.fragments[name]
	if fragment == nil {
		return nil // validation reports it
	}
	if m.entered[name] {
		return access.Invalid("query", "The fragment %q is spread within itself.", name)
	}
	if len(m.entered) == MaxNesting {
		return tooDeep()
	}
	m.entered[name] = true
	defer delete(m.entered, name)
	m.directives(fragment.Directives)
	return m.selections(fragment.SelectionSet, at, layers+1)
}

func (m *measurer) directives(directives ast.DirectiveList) {
	for _, directive := range directives {
		m.expansion++
		m.arguments(directive.Arguments)
	}
}

func (m *measurer) arguments(arguments ast.ArgumentList) {
	for _, argument := range arguments {
		m.value(argument.Value)
	}
}

func (m *measurer) value(value *ast.Value) {
	m.expansion += 1 + len(value.Raw)>>10
	if value.Kind == ast.Variable {
		m.uses[value.Raw]++
	}
	for _, child := range value.Children {
		m.value(child.Value)
	}
}
