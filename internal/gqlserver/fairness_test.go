package gqlserver_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/rolegraph/rolegraph/internal/apitest"
)

// It is not parallel, as it reads what the whole process allocates.
func TestFragmentsAreWorkedOutOnceForAList(t *testing.T) {
	apitest.SkipWhenShort(t)
	s := apitest.Start(t, apitest.Migrated.SQLite(t))
	addLargeUsers(s)
	admin := s.Admin()
	// Each layer makes gqlgen merge all the fields again.
	allocated := func(layers int) uint64 {
		query := fmt.Sprintf("{ users(first: 40) { nodes { ...f0 } } } fragment f%d on User { %s }", layers, numbered(strings.Repeat("a", 30)+"#: __typename", 1000))
		for i := range layers {
			query += fmt.Sprintf(" fragment f%d on User { ...f%d }", i, i+1)
		}
		admin.Do(query) // compiles it
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		admin.Do(query)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if flat, layered := allocated(0), allocated(5); layered > flat*5/4 {
		t.Errorf("one reply took %d bytes from one fragment, and %d from six", flat, layered)
	}
}
