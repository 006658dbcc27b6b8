// Package staticfiles serves embedded files to browsers.
package staticfiles

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"net/http"
	"path"
	"regexp"
	"strings"
	"sync"
	"time"
)

// The system's table of types is not used: on Windows it can call a script text/plain, which browsers refuse to run.
var contentTypes = map[string]string{
	".css":  "text/css; charset=utf-8",
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
}

type file struct {
	content     []byte
	contentType string
	hash        string
	// compressed is made at the first request, so that starting the server does not wait for it.
	compressed func() []byte
}

// Site is a fixed set of files under one Content-Security-Policy. Any other path is not found.
type Site struct {
	policy string
	files  map[string]file
}

// New serves the files below dir at the same paths below prefix, which ends in a slash.
func New(files embed.FS, dir, prefix, policy string) *Site {
	site := &Site{policy: policy, files: map[string]file{}}
	site.addDir(files, dir, prefix)
	return site
}

// addDir panics on an error, which for embedded files can only be a mistyped name in the source.
func (s *Site) addDir(files embed.FS, dir, prefix string) {
	entries, err := files.ReadDir(dir)
	if err != nil {
		panic(err)
	}
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		if entry.IsDir() {
			s.addDir(files, name, prefix+entry.Name()+"/")
			continue
		}
		content, err := files.ReadFile(name)
		if err != nil {
			panic(err)
		}
		s.Add(prefix+strings.TrimSuffix(entry.Name(), "index.html"), path.Ext(name), content)
	}
}

// Add serves content at urlPath, with the type that the file extension stands for. Call it before serving.
func (s *Site) Add(urlPath, extension string, content []byte) {
	sum := sha256.Sum256(content)
	compressed := sync.OnceValue(func() []byte { return compress(content) })
	s.files[urlPath] = file{content, contentTypes[extension], hex.EncodeToString(sum[:12]), compressed}
}

func compress(content []byte) []byte {
	var buffer bytes.Buffer
	writer := gzip.NewWriter(&buffer)
	// Writing to memory cannot fail.
	_, _ = writer.Write(content)
	_ = writer.Close()
	return buffer.Bytes()
}

// acceptsGzip matches the coding in an Accept-Encoding header, unless its weight is zero.
var acceptsGzip = regexp.MustCompile(`(?i)(^|,)\s*gzip\s*($|,|;\s*q=(1|0\.0*[1-9]))`)

// localLink matches a link without a scheme. In these pages all such links start from the server's root.
var localLink = regexp.MustCompile(`\b(href|src)="/?([^":]*)"`)

// LinkUnder makes the pages' links start with base, a path without a final slash that needs no escaping. Call it before
// serving. Relative links would not do: a proxy may show the page of /base/ at /base too.
func (s *Site) LinkUnder(base string) *Site {
	for urlPath, page := range s.files {
		if base != "" && page.contentType == contentTypes[".html"] {
			s.Add(urlPath, ".html", localLink.ReplaceAll(page.content, []byte(`$1="`+base+`/$2"`)))
		}
	}
	return s
}

// Has reports whether there is a file at urlPath.
func (s *Site) Has(urlPath string) bool {
	_, found := s.files[urlPath]
	return found
}

func (s *Site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	found, ok := s.files[r.URL.Path]
	if !ok {
		http.NotFound(w, r)
		return
	}
	header := w.Header()
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "method not allowed", http.StatusMethodNotAllowed)
		return
	}
	header.Set("Content-Type", found.contentType)
	header.Set("Content-Security-Policy", s.policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	// Names carry no version, so browsers must ask each time; otherwise an upgrade would mix old and new modules.
	header.Set("Cache-Control", "no-cache")
	header.Add("Vary", "Accept-Encoding")
	content, etag := found.content, found.hash
	if acceptsGzip.MatchString(r.Header.Get("Accept-Encoding")) {
		content, etag = found.compressed(), etag+"-gzip"
		header.Set("Content-Encoding", "gzip")
	}
	header.Set("ETag", `"`+etag+`"`)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}
