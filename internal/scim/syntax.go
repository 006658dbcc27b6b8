package scim

import (
	"encoding/json"
	"regexp"
	"strings"

	scimerrors "github.com/elimity-com/scim/errors"
	filter "github.com/scim2/filter-parser/v2"
)

const (
	maxFilterLength = 4096
	// maxParentheses bounds the parser's recursion.
	maxParentheses = 64
)

const literalPattern = `"(?:[^"\\]|\\.)*"`

var (
	literals = regexp.MustCompile(literalPattern)
	// bracketThenComparison matches literals too, so that it never looks inside one.
	bracketThenComparison = regexp.MustCompile(literalPattern + `|\]\.(\w+ +(?i:pr\b|[a-z]{2} +(?:` +
		literalPattern + `|\w+)))`)
	escapes = regexp.MustCompile(`\\u[0-9a-fA-F]{4}|\\.`)
)

// prepare bounds a filter or path, and puts the digits of \u escapes in upper case, as the parser takes no others.
func prepare(source string) (prepared string, fits bool) {
	if len(source) > maxFilterLength || strings.Count(literals.ReplaceAllString(source, ""), "(") > maxParentheses {
		return "", false
	}
	return escapes.ReplaceAllStringFunc(strings.TrimSpace(source), func(escape string) string {
		return escape[:2] + strings.ToUpper(escape[2:])
	}), true
}

func parseFilter(source string) (filter.Expression, error) {
	prepared, fits := prepare(source)
	if !fits {
		return nil, badFilter("A filter has at most %d bytes and %d pairs of parentheses.",
			maxFilterLength, maxParentheses)
	}
	// Entra's emails[type eq "work"].value eq "x" is outside the grammar.
	// It means emails[type eq "work" and value eq "x"].
	prepared = bracketThenComparison.ReplaceAllStringFunc(prepared, func(match string) string {
		if comparison, found := strings.CutPrefix(match, "]."); found {
			return " and " + comparison + "]"
		}
		return match
	})
	expression, err := filter.ParseFilter([]byte(prepared))
	if err != nil {
		return nil, badFilter(`The filter cannot be read. Write it like userName eq "ada".`)
	}
	return expression, nil
}

func parsePath(source string) (filter.Path, error) {
	if prepared, fits := prepare(source); fits {
		if path, err := filter.ParsePath([]byte(prepared)); err == nil {
			return path, nil
		}
	}
	return filter.Path{}, invalid(scimerrors.ScimTypeInvalidPath, "The path %s cannot be read.", quote(source))
}

// comparedText is the text that a comparison names. The parser leaves the escapes in it.
func comparedText(comparison *filter.AttributeExpression) (string, error) {
	var text string
	if raw, isText := comparison.CompareValue.(string); !isText || json.Unmarshal([]byte(`"`+raw+`"`), &text) != nil {
		return "", badFilter("%s is compared with a text in double quotes.", comparison.AttributePath)
	}
	return text, nil
}

func badFilter(format string, args ...any) error {
	return invalid(scimerrors.ScimTypeInvalidFilter, format, args...)
}
