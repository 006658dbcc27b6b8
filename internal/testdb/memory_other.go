//go:build !linux

package testdb

// memoryFolder is empty, which means the temporary folder: only Linux has a file system in memory at a known path.
func memoryFolder() string { return "" }
