package gqlexec

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// An upgrade of gqlgen, or a new method that takes a context, can change which fields get a goroutine.
func TestTaskFieldsAreThoseThatTheGeneratedCodeRunsConcurrently(t *testing.T) {
	code, err := os.ReadFile("../../graph/generated/generated.go")
	if err != nil {
		t.Fatal(err)
	}
	concurrent := map[[2]string]bool{}
	call := regexp.MustCompile(`(?s)\.ResolveConcurrently\(.*?return ec\._([A-Za-z]+)_(\w+)\(ctx, field`)
	for _, match := range call.FindAllStringSubmatch(string(code), -1) {
		concurrent[[2]string{match[1], match[2]}] = true
	}
	for field, isTask := range taskFields {
		// Root fields are limited by their number, and are under no list.
		isRoot := field[0] == "Query" || field[0] == "Mutation" || field[0] == "Subscription"
		isInput := servedSchema().Types[field[0]].IsInputType()
		if !isRoot && !isInput && isTask != concurrent[field] {
			t.Errorf("%s: in taskFields %v, concurrent %v", strings.Join(field[:], "."), isTask, concurrent[field])
		}
	}
}
