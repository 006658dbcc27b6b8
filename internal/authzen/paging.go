package authzen

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"iter"
	"maps"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// pageRequest is the part of a search's results that is asked for.
type pageRequest struct {
	// asked is set when the request has a page object.
	asked bool
	// digest identifies the search.
	digest []byte
	limit  int
	// after is the key of the last result that was sent. No key is empty.
	after string
}

// A token is the digest, the limit in two bytes, and the key. It grants nothing, so it is not signed.
const digestSize, tokenHead = 8, digestSize + 2

func (p pageRequest) token() string {
	head := binary.BigEndian.AppendUint16(slices.Clone(p.digest), uint16(p.limit))
	return base64.RawURLEncoding.EncodeToString(append(head, p.after...))
}

func readPage(body object, searched part) (p pageRequest, err error) {
	const limitKind = "a whole number that is not negative"
	page, err := body.child("page")
	token, tokenErr := optional[string](page, "token", "a string")
	limit, limitErr := optional[int64](page, "limit", limitKind)
	if limit < 0 {
		limitErr = access.Invalid("page.limit", "page.limit must be %s.", limitKind)
	}
	if err := cmp.Or(err, tokenErr, limitErr, page.haveObjects("properties")); err != nil {
		return p, err
	}
	p.asked, p.limit = body.has("page"), access.MaxPageSize
	if page.has("limit") {
		p.limit = int(min(limit, access.MaxPageSize))
	}
	p.digest, err = digestOf(body, page, searched)
	if err == nil && token != "" {
		err = p.resume(token, page.has("limit"))
	}
	return p, err
}

// resume lets the limit be left out after the first page, as the specification's own example does.
func (p *pageRequest) resume(token string, hasLimit bool) error {
	raw, err := base64.RawURLEncoding.DecodeString(token)
	if err != nil || len(raw) < tokenHead || !bytes.HasPrefix(raw, p.digest) {
		return access.Invalid("page.token",
			"page.token is not of this search. Repeat the request that it came from, changing only the token.")
	}
	limit := min(int(binary.BigEndian.Uint16(raw[digestSize:])), access.MaxPageSize)
	if hasLimit && limit != p.limit {
		return access.Invalid("page.limit", "page.limit cannot change between pages.")
	}
	// An inherited limit of zero would never get to the end.
	p.limit, p.after = cmp.Or(limit, p.limit), string(raw[tokenHead:])
	return nil
}

// digestOf covers all that must stay the same between pages, in whatever order its members come.
func digestOf(body, page object, searched part) ([]byte, error) {
	same := map[string]any{"search": searched, "context": body.members["context"], "page": page.members["properties"]}
	for _, p := range parts {
		members, _ := body.members[string(p)].(map[string]any)
		if p == searched {
			if p == actionPart {
				continue
			}
			members = maps.Clone(members)
			delete(members, "id")
		}
		same[string(p)] = members
	}
	hash := sha256.New()
	err := json.NewEncoder(hash).Encode(same)
	return hash.Sum(nil)[:digestSize], err
}

// keyed is a result with the key that orders it.
type keyed[T any] struct {
	key  string
	item T
}

// firstAllowed finds a page, and one result more, among candidates that come in no order. It keeps few of them at a
// time, and tests only those that could be on the page.
func firstAllowed[T any](
	ctx context.Context, page pageRequest, candidates iter.Seq[T], keyOf func(T) string, allows func(T) (bool, error),
) ([]keyed[T], error) {
	var lowest []keyed[T]
	wanted, ceiling := page.limit+1, ""
	trim := func() {
		slices.SortFunc(lowest, func(a, b keyed[T]) int { return cmp.Compare(a.key, b.key) })
		lowest = lowest[:min(len(lowest), wanted)]
	}
	for candidate := range candidates {
		key := keyOf(candidate)
		if key <= page.after || ceiling != "" && key > ceiling {
			continue
		}
		allowed, err := allows(candidate)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if allowed {
			lowest = append(lowest, keyed[T]{key, candidate})
		}
		if len(lowest) > 2*wanted {
			trim()
			ceiling = lowest[wanted-1].key
		}
	}
	trim()
	return lowest, nil
}

type searchReply struct {
	Page    *pageInfo `json:"page,omitempty"`
	Results []any     `json:"results"`
}

type pageInfo struct {
	NextToken string `json:"next_token"`
	Count     int    `json:"count"`
}

// replyWith sends a page of ordered results. One beyond the limit shows that there is a next page.
func replyWith[T any](page pageRequest, found []keyed[T], present func(T) any) searchReply {
	reply := searchReply{Results: []any{}}
	for _, result := range found[:min(len(found), page.limit)] {
		reply.Results, page.after = append(reply.Results, present(result.item)), result.key
	}
	if len(found) > page.limit {
		reply.Page = &pageInfo{page.token(), len(reply.Results)}
	} else if page.asked {
		reply.Page = &pageInfo{"", len(reply.Results)}
	}
	return reply
}
