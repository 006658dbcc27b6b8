package scim

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	scimerrors "github.com/elimity-com/scim/errors"

	"github.com/rolegraph/rolegraph/internal/directory"
)

const (
	maxBody = 1 << 20
	// maxGroupBody is enough for the members of a very large group.
	maxGroupBody = 32 << 20
	// Decoded, an object of a few bytes takes hundreds.
	// These are enough for directory.MaxObjects members with all their parts.
	maxContainers = directory.MaxObjects + 2*maxEdits
	maxValues     = 4 * maxContainers
)

// A largeBodySlot lets one request at a time have a body larger than maxBody.
type largeBodySlot chan struct{}

func (c *call) acquireSlot() error {
	select {
	case c.largeBody <- struct{}{}:
		c.holdsSlot = true
		return nil
	case <-c.r.Context().Done():
		return failure(http.StatusTooManyRequests, "Another large request is taking long. Try again shortly.")
	}
}

func (c *call) releaseSlot() {
	if c.holdsSlot {
		c.holdsSlot = false
		<-c.largeBody
	}
}

// readBody decodes a JSON object that names schema among its schemas. No error repeats the body, which may hold a
// password. What is wrong with a body that can be read all the same goes to r.
func (c *call) readBody(r *writeRequest, limit int64, schema string, into any) error {
	source := http.MaxBytesReader(c.w, c.r.Body, limit)
	body, err := io.ReadAll(io.LimitReader(source, maxBody+1))
	if len(body) > maxBody {
		if err := c.acquireSlot(); err != nil {
			return err
		}
		body, err = io.ReadAll(io.MultiReader(bytes.NewReader(body), source))
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return failure(http.StatusRequestEntityTooLarge, "The body is larger than %d MiB.", limit>>20)
	}
	if containers, values := countJSON(body); containers > maxContainers || values > maxValues {
		return failure(http.StatusRequestEntityTooLarge,
			"The body has too many values. Send at most %d members at a time.", directory.MaxObjects)
	}
	const form = "The body must be one JSON object, in UTF-8, of the form that %s describes."
	if !utf8.Valid(body) {
		r.rejectf(scimerrors.ScimTypeInvalidSyntax, form, schema)
		// No attribute takes a NUL, so a damaged text is skipped and not stored.
		body = bytes.ToValidUTF8(body, []byte(`\u0000`))
	}
	if err != nil || json.Unmarshal(body, into) != nil {
		return invalid(scimerrors.ScimTypeInvalidSyntax, form, schema)
	}
	var envelope struct{ Schemas []string }
	if json.Unmarshal(body, &envelope) != nil ||
		!slices.ContainsFunc(envelope.Schemas, func(named string) bool { return strings.EqualFold(named, schema) }) {
		r.rejectf(scimerrors.ScimTypeInvalidSyntax, "The body must list %s in schemas.", schema)
	}
	return nil
}

// countJSON counts the objects and lists in a text, and by their commas about as many values as those hold.
func countJSON(text []byte) (containers, values int) {
	quoted := false
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '\\':
			i++
		case b == '"':
			quoted = !quoted
		case quoted:
		case b == '{' || b == '[':
			containers++
		case b == ',':
			values++
		}
	}
	return containers, values
}
