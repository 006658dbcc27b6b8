package graph

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strings"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/rolegraph/rolegraph/internal/access"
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
	// movesFiles is set when the operation is nothing but an import or an export.
	movesFiles bool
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

// persistedQueryNotFound is both the code and, by Apollo's convention, the cue to send the text along.
const persistedQueryNotFound access.Code = "PERSISTED_QUERY_NOT_FOUND"

// document finds or compiles the query of a request, which may name it by its hash.
func (h *Handler) document(ctx context.Context, p Params) (*Document, error) {
	extension := p.Extensions["persistedQuery"]
	if extension == nil {
		return h.compiled(ctx, p.Query)
	}
	persisted, _ := extension.(map[string]any)
	hash, _ := persisted["sha256Hash"].(string)
	if persisted["version"] != int64(1) || len(hash) != hex.EncodedLen(sha256.Size) {
		return nil, malformed("extensions", "persistedQuery takes version 1 and a sha256Hash of 64 hexadecimal digits.")
	}
	if hash = strings.ToLower(hash); p.Query == "" {
		if known := h.persisted.Get(hash); known != nil {
			return known, nil
		}
		return nil, access.Errorf(persistedQueryNotFound, "PersistedQueryNotFound")
	}
	if sum := sha256.Sum256([]byte(p.Query)); hex.EncodeToString(sum[:]) != hash {
		return nil, withStatus(http.StatusBadRequest, access.Invalid("extensions", "sha256Hash is not the SHA-256 of the query."))
	}
	doc, err := h.compiled(ctx, p.Query)
	if err == nil {
		h.persisted.Add(hash, doc)
	}
	return doc, err
}

// A query longer than this is compiled in turn with other long work.
const quickQuery = 4 << 10

func (h *Handler) compiled(ctx context.Context, text string) (*Document, error) {
	if known := h.documents.Get(text); known != nil {
		return known, nil
	}
	if len(text) > quickQuery {
		if !h.capacity.cores.acquire(ctx, h.limits.queue) {
			return nil, busy()
		}
		defer h.capacity.cores.release()
	}
	if len(text) <= maxCachedQuery {
		// The text may be a slice of a far longer URL.
		text = strings.Clone(text)
	}
	doc, err := parseDocument(h.schema.Schema(), text)
	if err == nil {
		h.documents.Add(text, doc)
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

func NewDocumentCache(bytes int) *DocumentCache {
	c := &DocumentCache{free: bytes}
	// This fails only for a size below 1.
	c.entries, _ = simplelru.NewLRU(maxCachedQueries, func(_ string, evicted *Document) { c.free += len(evicted.text) })
	return c
}

func (c *DocumentCache) Get(key string) *Document {
	if len(key) > maxCachedQuery {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	found, _ := c.entries.Get(key)
	return found
}

func (c *DocumentCache) Add(key string, doc *Document) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(doc.text) > maxCachedQuery || c.entries.Contains(key) {
		return
	}
	c.entries.Add(key, doc)
	for c.free -= len(doc.text); c.free < 0; {
		c.entries.RemoveOldest()
	}
}
