// Package playground serves GraphiQL with examples, and a built-in editor for browsers that cannot reach its CDN.
package playground

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"net/http"
	"regexp"
	"strings"

	gqlgen "github.com/99designs/gqlgen/graphql/playground"

	"github.com/rolegraph/rolegraph/internal/staticfiles"
)

//go:embed ui
var files embed.FS

//go:embed plain.html
var plainPage []byte

const sharedHead = `<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="/logo.svg">
<script src="/playground/theme.js"></script>
<link rel="stylesheet" href="/styles/tokens.css">
<link rel="stylesheet" href="/playground/styles/header.css">`

var (
	inlineScript = regexp.MustCompile(`(?s)<script>(.*?)</script>`)
	remoteScript = regexp.MustCompile(`src="(https://[^"]+)"`)
	remoteStyle  = regexp.MustCompile(`href="(https://[^"]+)"`)
)

// Handler serves the playground for the GraphQL API at the path endpoint. Mount it at "/playground" and "/playground/".
func Handler(endpoint string) *staticfiles.Site {
	var rendered pageBuffer
	gqlgen.Handler("Rolegraph playground", endpoint, gqlgen.WithStoragePrefix("rolegraph.playground:"))(&rendered, nil)

	// gqlgen has no hook for examples or a fallback, so a script of ours goes ahead of those from the CDN.
	graphiql := addToHead(rendered.Bytes(), `<script src="/playground/loader.js"></script>`+sharedHead)

	site := staticfiles.New(files, "ui", "/playground/", policyFor(graphiql))
	site.Add("/playground", ".html", graphiql)
	site.Add("/playground/", ".html", graphiql)
	site.Add("/playground/plain", ".html", addToHead(plainPage, sharedHead))
	return site
}

func addToHead(page []byte, markup string) []byte {
	return bytes.Replace(page, []byte("<head>"), []byte("<head>"+markup), 1)
}

// policyFor allows exactly the scripts that the page names, because the console keeps its session on this origin.
func policyFor(page []byte) string {
	scripts := captures(remoteScript, page)
	for _, script := range captures(inlineScript, page) {
		sum := sha256.Sum256([]byte(script))
		scripts = append(scripts, "'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"'")
	}
	return "default-src 'none'; script-src 'self' " + strings.Join(scripts, " ") +
		"; style-src 'self' 'unsafe-inline' " + strings.Join(captures(remoteStyle, page), " ") +
		"; font-src data:; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
}

func captures(pattern *regexp.Regexp, page []byte) []string {
	var found []string
	for _, match := range pattern.FindAllSubmatch(page, -1) {
		found = append(found, string(match[1]))
	}
	return found
}

// pageBuffer keeps what a handler writes.
type pageBuffer struct{ bytes.Buffer }

func (*pageBuffer) Header() http.Header { return http.Header{} }
func (*pageBuffer) WriteHeader(int)     {}
