// Package migrations embeds the schema of each engine. A released file is never edited:
// a change is a new file in both folders.
package migrations

import "embed"

// Files holds the folders postgres and sqlite.
//
//go:embed postgres/*.sql sqlite/*.sql
var Files embed.FS
