package gqlserver

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// persistedQueryNotFound is both the code and, by Apollo's convention, the cue to send the text along.
const persistedQueryNotFound access.Code = "PERSISTED_QUERY_NOT_FOUND"

// document finds or parses the query of a request, which may name it by its hash.
func (h *Handler) document(ctx context.Context, p gqlexec.Params) (*gqlexec.Document, error) {
	extension := p.Extensions["persistedQuery"]
	if extension == nil {
		return h.executor.Parse(ctx, p.Query)
	}
	persisted, _ := extension.(map[string]any)
	hash, _ := persisted["sha256Hash"].(string)
	if persisted["version"] != int64(1) || len(hash) != hex.EncodedLen(sha256.Size) {
		return nil, malformed("extensions", "persistedQuery takes version 1 and a sha256Hash of 64 hexadecimal digits.")
	}
	hash = strings.ToLower(hash)
	if p.Query == "" {
		if known := h.persisted.Get(hash); known != nil {
			return known, nil
		}
		return nil, access.Errorf(persistedQueryNotFound, "PersistedQueryNotFound")
	}
	if sum := sha256.Sum256([]byte(p.Query)); hex.EncodeToString(sum[:]) != hash {
		return nil, withStatus(http.StatusBadRequest,
			access.Invalid("extensions", "sha256Hash is not the SHA-256 of the query."))
	}
	doc, err := h.executor.Parse(ctx, p.Query)
	if err == nil {
		h.persisted.Add(hash, doc)
	}
	return doc, err
}
