//go:build long

package longtest

// Enabled reports whether the tag is set.
const Enabled = true
