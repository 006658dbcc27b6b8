package acceptance_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/apitest"
)

func rootFieldsOf(root *ast.Definition) []*ast.FieldDefinition {
	return slices.DeleteFunc(slices.Clone(root.Fields), func(field *ast.FieldDefinition) bool { return strings.HasPrefix(field.Name, "__") })
}

type isolationQuestion struct {
	inputSlot
	value any
	// more holds further arguments.
	more apitest.Vars
}

func revisionsBetween(first, last access.Revision) (revisions []string) {
	for revision := first; revision <= last; revision++ {
		revisions = append(revisions, fmt.Sprint(revision))
	}
	return revisions
}

// questions are every query, plain and with each argument varied, and every mutation.
func (p *isolationProbe) questions() (questions []isolationQuestion) {
	for _, field := range rootFieldsOf(apitest.Schema.Query) {
		// The revision counts the changes of all tenants; see docs/model.md.
		if field.Name != "revision" {
			questions = append(questions, isolationQuestion{inputSlot{field: field}, nil, nil})
		}
		for _, slot := range inputSlotsOf(field) {
			var values []any
			switch {
			case slot.scalar == "ID":
				for _, kind := range kindsOfID(field.Name, slot.name()) {
					values = append(values, p.own[kind])
					if key, has := namesakes[kind]; has {
						values = append(values, key)
					}
				}
			case slot.scalar == "Boolean":
				values = []any{true}
			case slot.scalar == "DateTime":
				for _, at := range isolationTimes {
					values = append(values, at)
				}
			case slot.scalar == "Revision":
				for _, revision := range revisionsBetween(1, p.last) {
					values = append(values, revision)
				}
			case slot.name() == "key", slot.name() == "resource":
				values = resourceKeysAsked
			case slot.name() == "first":
				values = []any{1000}
			case slot.name() == "search":
				values = []any{isolationMarker, "leaver", sharedKey}
			case slot.scalar == "String" && !slices.Contains([]string{"after", "objectType", "permission"}, slot.name()):
				values = []any{"north", "secret_south", "secret_sam", "secret@example.org", "secret_role", "secret_group", "secret_page", "secret.Page"}
			}
			for _, value := range values {
				questions = append(questions, isolationQuestion{slot, value, nil})
			}
		}
	}
	for _, field := range apitest.Schema.Mutation.Fields {
		questions = append(questions, isolationQuestion{inputSlot{field: field}, nil, nil})
		for _, slot := range inputSlotsOf(field) {
			switch key, has := namesakes[kindsOfID(field.Name, slot.name())[0]]; {
			case slot.name() == "dryRun":
				questions = append(questions, isolationQuestion{slot, true, nil})
			case slot.scalar == "ID" && has:
				questions = append(questions, isolationQuestion{slot, key, nil})
			case slot.name() == "key":
				for _, key := range resourceKeysAsked {
					questions = append(questions, isolationQuestion{slot, key, nil})
				}
			case slot.name() == "parentId":
				questions = append(questions, isolationQuestion{slot, "north", nil})
			case slot.scalar == "Revision":
				for _, revision := range revisionsBetween(1, p.last) {
					questions = append(questions, isolationQuestion{slot, revision, nil})
				}
			}
		}
	}
	return withResources(questions)
}

// withResources asks each check again about a resource, and each question about a resource again for nils.
func withResources(questions []isolationQuestion) []isolationQuestion {
	for _, q := range questions {
		takes := func(argument string) bool {
			return q.field.Arguments.ForName(argument) != nil && !slices.Contains(q.path, argument)
		}
		switch {
		case takes("resource"):
			q.more = apitest.Vars{"resource": sharedKey}
		case takes("user") && (slices.Contains(q.path, "resource") || slices.Contains(q.path, "within")):
			q.more = apitest.Vars{"user": "nils"}
		default:
			continue
		}
		questions = append(questions, q)
	}
	return questions
}
