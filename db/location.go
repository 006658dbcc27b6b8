package db

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
)

// EngineOf tells which engine a --database value names. A value that names neither is refused by FilePath.
func EngineOf(database string) Engine {
	text := trimPasted(database)
	if postgresURL.MatchString(text) || isKeywordString(text) && !isFile(database) && !isFile(text) {
		return Postgres
	}
	return SQLite
}

// FilePath is the SQLite file that a --database value names. Whatever its name, a file that exists is meant.
// The errors never repeat the value, which may hold a password.
func FilePath(database string) (string, error) {
	const expected = "the database must be a file path or a postgres:// URL"
	path := trimPasted(database)
	switch {
	case isFile(database):
		return database, nil
	case isFile(path):
		return path, nil
	case path == "":
		return "", errors.New(expected)
	case sqliteURI.MatchString(path):
		return "", errors.New(expected + "; name a SQLite file by its path alone, such as data/rolegraph.db")
	case placeholder.MatchString(path) || strings.ContainsFunc(path, unicode.IsControl):
		return "", errors.New(expected +
			", on one line and without quotes, options or variables that were not expanded")
	case looksLikeServer(path):
		return "", errors.New(expected +
			`, such as postgres://USER:PASSWORD@HOST:5432/NAME, or settings such as "host=HOST dbname=NAME"; for a new file with an odd name, start with ./`)
	}
	return path, nil
}

var (
	postgresURL = regexp.MustCompile(`(?i)^postgres(ql)?://`)
	sqliteURI   = regexp.MustCompile(`(?i)^(jdbc:)?(sqlite3?(\+\w+)?|file):|\?(mode|cache|_\w+)=`)
	placeholder = regexp.MustCompile("^([\"'`$<{]|--|%\\w+%)")

	firstKeyword = regexp.MustCompile(`^[a-z_]+\s*=`)
	// Those of libpq, and of the drivers that separate them with semicolons.
	serverKeyword = regexp.MustCompile(
		`(?i)(^|[\s;:])(host|hostaddr|port|dbname|user|password|passfile|service|sslmode|database|server|data source|driver|dsn)\s*=`)
	serverAddress = regexp.MustCompile(`(?i)^(jdbc|postgres(ql)?|pgsql):|^[^/]*:.*@`)
	fileExtension = regexp.MustCompile(`(?i)\.(db|sqlite)3?$`)
)

func isKeywordString(text string) bool {
	return firstKeyword.MatchString(text) && serverKeyword.MatchString(text)
}

func looksLikeServer(text string) bool {
	if strings.Contains(text, "://") || strings.Contains(text, "password=") {
		return true
	}
	first, _, _ := strings.Cut(filepath.ToSlash(text), "/")
	if filepath.IsAbs(text) || first == "." || first == ".." {
		return false
	}
	// A colon is also part of a time of day in a file's name.
	return serverKeyword.MatchString(text) || serverAddress.MatchString(text) ||
		strings.Contains(first, ":") && !fileExtension.MatchString(text)
}

// trimPasted removes what editors and secret stores put around a value.
func trimPasted(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
