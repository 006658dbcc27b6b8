// Package longtest is the one reader of the build tag "long". Without the tag, tests try fewer random worlds, and skip
// the runs that are long by nature.
//
// The step "long" of .ci/run runs only the tests in files that import this package. So use it, and any value that comes
// from it, in the file of the test itself, and not in a helper that other files share.
package longtest

import "testing"

// Require skips the test without the tag. The reason completes "because it …".
func Require(t testing.TB, reason string) {
	t.Helper()
	if !enabled {
		t.Skip("skipped without -tags long, because it " + reason)
	}
}

// Size is full with the tag, and quick without it.
func Size(quick, full int) int {
	if enabled {
		return full
	}
	return quick
}
