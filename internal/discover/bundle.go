package discover

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Both bound what a small archive can make us unpack.
const (
	maxEntryBytes = 512 << 20
	maxNesting    = 3 // an EAR holds WARs, which hold JARs
)

var localHeader = []byte("PK\x03\x04")

// An entry is a file of an archive or a folder.
type entry struct {
	name string // with forward slashes
	open func() (io.ReadCloser, error)
}

func isArchiveName(name string) bool {
	return slices.Contains([]string{".jar", ".war", ".ear", ".zip"}, strings.ToLower(path.Ext(name)))
}

// looksLikeArchive searches the whole file because Spring Boot can put a launch script in front.
func looksLikeArchive(data []byte) bool { return bytes.Contains(data, localHeader) }

func (s *scanner) scanArchive(data []byte, depth int) error {
	if depth > maxNesting {
		return fmt.Errorf("archives are nested more than %d deep", maxNesting)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is written to those paths.
		return fmt.Errorf("the archive is damaged or cut short (%w)", err)
	}
	if !listsFirstEntry(archive, data) {
		return errors.New("the archive is damaged or cut short (its index does not fit its contents)")
	}
	entries := make([]entry, len(archive.File))
	for i, file := range archive.File {
		entries[i] = entry{strings.ReplaceAll(file.Name, `\`, "/"), file.Open}
	}
	return s.scanEntries(entries, depth)
}

// listsFirstEntry tells the archive's own index from that of a library inside it. Spring Boot stores
// libraries uncompressed, so a JAR that is cut short opens without an error, as its last whole library.
func listsFirstEntry(archive *zip.Reader, data []byte) bool {
	const headerSize, nameLengthAt, extraLengthAt = 30, 26, 28
	start := bytes.Index(data, localHeader)
	if start < 0 || len(data) < start+headerSize {
		return len(archive.File) == 0
	}
	length := func(at int) int { return int(binary.LittleEndian.Uint16(data[start+at:])) }
	content := int64(start + headerSize + length(nameLengthAt) + length(extraLengthAt))
	return slices.ContainsFunc(archive.File, func(file *zip.File) bool {
		offset, err := file.DataOffset()
		return err == nil && offset == content
	})
}

func (s *scanner) scanFolder(root string) error {
	folder := os.DirFS(root)
	var entries []entry
	err := fs.WalkDir(folder, ".", func(name string, file fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case file.IsDir() && (strings.HasPrefix(file.Name(), ".") || file.Name() == "node_modules"):
			return fs.SkipDir
		case !file.IsDir():
			entries = append(entries, entry{name, func() (io.ReadCloser, error) { return folder.Open(name) }})
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, file := range entries {
		if !isGoSource(root, file.name) {
			continue
		}
		err := file.scan(func(data []byte) error { return s.scanGo(filepath.Join(root, file.name), data) })
		if err != nil {
			return err
		}
	}
	return s.scanEntries(entries, 0)
}

// scanEntries reads each class's name from the class itself, so the folders that WARs, Spring Boot
// and multi-release JARs put in front of a package need no rules.
func (s *scanner) scanEntries(entries []entry, depth int) error {
	for _, file := range entries {
		var err error
		base := path.Base(file.name)
		switch {
		case strings.HasSuffix(file.name, "/"):
		case strings.HasPrefix(base, "._"): // macOS keeps a file's attributes under such a name.
		case strings.HasPrefix(file.name, "org/springframework/boot/loader/"): // the launcher, not the application
		case path.Ext(base) == ".class":
			err = file.scan(s.scanClass)
		case path.Ext(base) == ".java":
			s.skippedJava = true
		case isArchiveName(base) && s.libraries.matches(base):
			s.librariesRead++
			err = file.scan(func(data []byte) error { return s.scanArchive(data, depth+1) })
		case isArchiveName(base):
			s.skippedLibrary = base
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e entry) scan(use func(data []byte) error) error {
	data, err := e.read()
	if err == nil {
		err = use(data)
	}
	if err != nil {
		return fmt.Errorf("%q: %w", e.name, err)
	}
	return nil
}

func (e entry) read() ([]byte, error) {
	reader, err := e.open()
	if err != nil {
		return nil, fmt.Errorf("it cannot be opened (%w)", withoutPath(err))
	}
	defer reader.Close()
	data, err := io.ReadAll(io.LimitReader(reader, maxEntryBytes+1))
	if err != nil {
		return nil, fmt.Errorf("it is damaged (%w)", withoutPath(err))
	}
	if len(data) > maxEntryBytes {
		return nil, fmt.Errorf("it is larger than %d MiB", maxEntryBytes>>20)
	}
	return data, nil
}
