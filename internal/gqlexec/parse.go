package gqlexec

import (
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"github.com/rolegraph/rolegraph/internal/access"
)

// parseDocument turns a query text into a document. Each step bounds the cost of the next. The library's messages quote
// the values that they object to, which may be passwords, so those are reworded here.
func parseDocument(schema *ast.Schema, text string) (*Document, error) {
	source := &ast.Source{Input: text}
	if err := checkTokens(source); err != nil {
		return nil, err
	}
	syntax, err := parser.ParseQuery(source)
	if err != nil {
		return nil, syntaxError(err)
	}
	if len(syntax.Operations) == 0 {
		return nil, access.Invalid("query", "The query holds no operation.")
	}
	doc := &Document{text: text, syntax: syntax}
	doc.plans, err = measure(doc)
	if err != nil {
		return nil, err
	}
	if problems := validate(schema, syntax); problems != nil {
		return nil, problems
	}
	for _, p := range doc.plans {
		p.compiled = compileQuery(schema, p)
	}
	return doc, nil
}

func checkTokens(source *ast.Source) error {
	tokens, nesting := lexer.New(source), 0
	for range maxQueryTokens + 1 {
		token, err := tokens.ReadToken()
		if err != nil {
			return syntaxError(err)
		}
		switch token.Kind {
		case lexer.EOF:
			return nil
		case lexer.BraceL, lexer.BracketL:
			nesting++
			if nesting > MaxNesting {
				return tooDeep()
			}
		case lexer.BraceR, lexer.BracketR:
			nesting--
		case lexer.Name, lexer.Int, lexer.Float:
			if len(token.Value) > MaxNameLength {
				return access.Errorf(access.LimitExceeded, "A name or a number has at most %d characters.",
					MaxNameLength)
			}
		}
	}
	return access.Errorf(access.LimitExceeded, "The query has more than %d tokens. Pass long lists as variables.",
		maxQueryTokens)
}

// quotation matches the end of a syntax error's message from where it starts to quote the query.
var quotation = regexp.MustCompile(`(?s)(:\s.*| "(?:[^"\\]|\\.)*"\.?|\.)$`)

func syntaxError(err error) error {
	cause, located := errors.AsType[*gqlerror.Error](err)
	if !located {
		return err
	}
	what := strings.TrimSuffix(quotation.ReplaceAllString(cause.Message, ""), " but got")
	return gqlerror.List{{Err: access.Invalid("query", "Syntax error: %s.", what), Locations: cause.Locations}}
}

var validationRules = func() (sorted []validator.Rule) {
	all := rules.NewDefaultRules().GetInner()
	for _, name := range slices.Sorted(maps.Keys(all)) {
		sorted = append(sorted, validator.Rule{Name: name, RuleFunc: all[name]})
	}
	return sorted
}()

const maxProblems = 10

// enoughProblems unwinds the library's walk, which has no way to stop, and looks for a suggestion at each problem.
type enoughProblems struct{}

func validate(schema *ast.Schema, syntax *ast.QueryDocument) (problems gqlerror.List) {
	defer func() {
		if cause := recover(); cause != nil && cause != (enoughProblems{}) {
			problems = gqlerror.List{{Err: panicked(cause)}}
		}
	}()
	var events validator.Events
	var value *ast.Value
	events.OnValue(func(_ *validator.Walker, visited *ast.Value) { value = visited })
	for _, rule := range validationRules {
		rule.RuleFunc(&events, func(options ...validator.ErrorOption) {
			problem := new(gqlerror.Error)
			for _, apply := range options {
				apply(problem)
			}
			problem.Err = access.Invalid("query", "%.1000s", problem.Message)
			if rule.Name == rules.ValuesOfCorrectTypeRule.Name && !strings.HasPrefix(problem.Message, `Field "`) {
				problem.Err = access.Invalid("query", "Expected a value of type %s.", value.ExpectedType)
			}
			problems = append(problems, problem)
			if len(problems) == maxProblems {
				panic(enoughProblems{})
			}
		})
	}
	validator.Walk(schema, syntax, &events)
	return problems
}
