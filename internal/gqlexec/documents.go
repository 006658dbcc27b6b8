package gqlexec

import (
	"context"
	"strings"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Document is a query text that has been parsed, measured and validated. It is shared, so nothing may change it.
type Document struct {
	text   string
	syntax *ast.QueryDocument
	plans  []*plan
}

// plan is what is known about one operation of a document before it runs.
type plan struct {
	document   *Document
	definition *ast.OperationDefinition
	// isImportOrExport is set when the operation is nothing but an import or an export.
	isImportOrExport bool
	// mode follows from the directives of a mutation.
	mode directory.Mode
	// reused counts the uses of each variable that is used more than once.
	reused map[string]int
	// compiled is set when the model alone can answer the operation.
	compiled *compiledQuery
}

func (d *Document) plan(name string) (*plan, error) {
	for _, candidate := range d.plans {
		if candidate.definition.Name == name && name != "" || name == "" && len(d.plans) == 1 {
			return candidate, nil
		}
	}
	return nil, access.Invalid("operationName", "operationName must name one of the operations in the query.")
}

// A query longer than this waits for a core before it is parsed.
const quickQuery = 4 << 10

// Parse gives the document of a query text, from the cache if it can.
func (e *Executor) Parse(ctx context.Context, text string) (*Document, error) {
	if known := e.documents.Get(text); known != nil {
		return known, nil
	}
	if len(text) > quickQuery {
		if !e.capacity.cores.acquire(ctx, e.limits.Queue) {
			return nil, busy()
		}
		defer e.capacity.cores.release()
	}
	if len(text) <= maxCachedQuery {
		// The text may be a slice of a far longer URL.
		text = strings.Clone(text)
	}
	doc, err := parseDocument(e.executable.Schema(), text)
	if err == nil {
		e.documents.Add(text, doc)
	}
	return doc, err
}

// DocumentCache is bounded by the length of its texts, since a syntax tree takes many times that.
type DocumentCache struct {
	mu      sync.Mutex
	entries *simplelru.LRU[string, *Document]
	free    int
}

const (
	maxCachedQuery   = 32 << 10
	maxCachedQueries = 4096
)

// NewDocumentCache holds documents whose texts have that many bytes in all.
func NewDocumentCache(bytes int) *DocumentCache {
	c := &DocumentCache{free: bytes}
	// This fails only for a size below 1.
	c.entries, _ = simplelru.NewLRU(maxCachedQueries, func(_ string, evicted *Document) { c.free += len(evicted.text) })
	return c
}

// Get gives nil for a key that is not there.
func (c *DocumentCache) Get(key string) *Document {
	if len(key) > maxCachedQuery {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	found, _ := c.entries.Get(key)
	return found
}

// Add drops the documents that were used longest ago until the new one fits.
func (c *DocumentCache) Add(key string, doc *Document) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(doc.text) > maxCachedQuery || c.entries.Contains(key) {
		return
	}
	c.entries.Add(key, doc)
	c.free -= len(doc.text)
	for c.free < 0 {
		c.entries.RemoveOldest()
	}
}
