// Package longtest is the one reader of the build tag "long". Without the tag, tests try fewer random worlds, and skip
// the runs that are long by nature.
package longtest

import "testing"

// Require skips the test without the tag. The reason completes "because it …".
func Require(t testing.TB, reason string) {
	t.Helper()
	if !Enabled {
		t.Skip("skipped without -tags long, because it " + reason)
	}
}

// Size is full with the tag, and quick without it.
func Size(quick, full int) int {
	if Enabled {
		return full
	}
	return quick
}
