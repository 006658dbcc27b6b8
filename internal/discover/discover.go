// Package discover finds the names of the classes that an application contains,
// so that they can be published and imported as objects.
//
// What it finds replaces what the application published before, so a source that cannot be read in
// full is an error and never a shorter list.
package discover

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// DefaultMatch selects the classes that are pages by convention.
const DefaultMatch = "*Page"

// Options say what to look for. In a pattern, * stands for any text and ? for one character.
type Options struct {
	// Match keeps the classes whose simple or full name fits one of these patterns. Empty means DefaultMatch.
	Match []string
	// Libraries are patterns for the file names of the bundled archives to look into. Others are
	// passed over, since frameworks have classes named like pages too.
	Libraries []string
	// Stdin is read for the path "-".
	Stdin io.Reader
}

// Scan returns the full names of the matching classes in paths, sorted and each once, and the number
// found before matching. A path is an archive, a folder of classes or Go source, one file of either,
// or a list of names. Finding nothing is an error.
func Scan(paths []string, options Options) (selected []string, found int, err error) {
	if len(options.Match) == 0 {
		options.Match = []string{DefaultMatch}
	}
	s := scanner{libraries: compilePatterns(options.Libraries), stdin: options.Stdin}
	for _, path := range paths {
		before := s.sources
		if err := s.scanPath(path); err != nil {
			if path == "-" {
				path = "standard input"
			}
			return nil, 0, fmt.Errorf("%s: %w", path, err)
		}
		if s.sources == before {
			return nil, 0, fmt.Errorf("%s holds no compiled classes, Go source or names%s", path, s.advice())
		}
	}
	if len(options.Libraries) > 0 && s.librariesRead == 0 {
		return nil, 0, fmt.Errorf("no bundled archive is named like %s", quoteAll(options.Libraries))
	}

	slices.Sort(s.names)
	all := slices.Compact(s.names)
	match := compilePatterns(options.Match)
	for _, name := range all {
		if match.matches(name) || match.matches(access.SimpleName(name)) {
			selected = append(selected, name)
		}
	}
	switch {
	case len(all) == 0:
		return nil, 0, fmt.Errorf("found no concrete class or type%s", s.advice())
	case len(selected) == 0:
		return nil, 0, fmt.Errorf("no name matches %s among the %d found, such as %s; choose others with --match%s",
			quoteAll(options.Match), len(all), all[0], s.advice())
	}
	return selected, len(all), nil
}

type scanner struct {
	libraries patterns
	stdin     io.Reader

	names         []string
	sources       int // class files, Go files and lines read, whether or not they gave a name
	librariesRead int

	skippedLibrary string // an example, for the advice
	skippedJava    bool
}

func (s *scanner) scanPath(path string) error {
	if path == "-" {
		data, err := io.ReadAll(s.stdin)
		if err != nil {
			return err
		}
		return s.scanFile(path, data)
	}
	info, err := os.Stat(path)
	if err != nil {
		return withoutPath(err)
	}
	if info.IsDir() {
		return s.scanFolder(path)
	}
	data, err := os.ReadFile(filepath.Clean(path))
	if err != nil {
		return withoutPath(err)
	}
	return s.scanFile(path, data)
}

func (s *scanner) scanFile(path string, data []byte) error {
	extension := strings.ToLower(filepath.Ext(path))
	switch {
	case len(data) == 0:
		return errors.New("it is empty")
	case isArchiveName(path) || looksLikeArchive(data):
		return s.scanArchive(data, 0)
	case extension == ".class":
		return s.scanClass(data)
	case extension == ".go":
		return s.scanGo(path, data)
	case extension == ".java":
		s.skippedJava = true
		return nil
	}
	names, err := parseList(data)
	s.names = append(s.names, names...)
	s.sources += len(names)
	return err
}

// advice names what was passed over, for when nothing was found.
func (s *scanner) advice() string {
	switch {
	case s.skippedLibrary != "":
		return "; to look into bundled archives such as " + s.skippedLibrary + ", name them with --library"
	case s.skippedJava:
		return "; Java source is not read, so scan what the build makes of it"
	}
	return ""
}

// withoutPath keeps an error from naming its file a second time.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

type patterns []*regexp.Regexp

// compilePatterns is not path.Match, whose * stops at the slashes of a Go import path and which
// takes the backslashes of a PHP name for escapes.
func compilePatterns(globs []string) patterns {
	wildcards := strings.NewReplacer(`\*`, `.*`, `\?`, `.`, `\\`, `\\`)
	compiled := make(patterns, len(globs))
	for i, glob := range globs {
		quoted := regexp.QuoteMeta(strings.ToValidUTF8(glob, "\uFFFD"))
		compiled[i] = regexp.MustCompile("(?s)^" + wildcards.Replace(quoted) + "$")
	}
	return compiled
}

func (p patterns) matches(name string) bool {
	return slices.ContainsFunc(p, func(pattern *regexp.Regexp) bool { return pattern.MatchString(name) })
}

func quoteAll(texts []string) string { return `"` + strings.Join(texts, `" or "`) + `"` }
