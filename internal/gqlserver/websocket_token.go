package gqlserver

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/request"
)

var (
	// The protocol leaves the shape of connection_init's payload open, and each client library has a habit of its own.
	tokenName = regexp.MustCompile(
		`(?i)^(x[-_]?)?((auth|access|bearer|api|jwt)?[-_]?token|jwt|bearer|auth|authentication|api[-_]?key)$`)
	// tokenTrace is any sign of a token: its scheme, the prefix of one of ours, or the start of a JWT.
	tokenTrace = regexp.MustCompile(`(?i:authorization|bearer\b|access_token=)|\brg_[a-z]+_\w{20}|eyJ[\w-]+\.`)
)

// socketToken finds the token of a connection. It is empty, for the guest, only when nothing looks like one.
func socketToken(payload map[string]any, handshake *http.Request) (string, error) {
	var found offeredTokens
	found.collect("", payload)
	found.collect("", handshake.URL.RawQuery+" "+handshake.Header.Get("Sec-WebSocket-Protocol"))
	tokens := found.authorizations
	if len(tokens) == 0 {
		if token := request.BearerToken(handshake.Header); token != "" {
			return token, nil
		}
		tokens = found.bare
	}
	tokens = slices.Compact(tokens)
	switch {
	case len(tokens) == 1:
		return tokens[0], nil
	case len(tokens) > 1 || found.unreadable:
		return "", access.Errorf(access.Unauthenticated,
			`Send one token, in connectionParams as {"Authorization": "Bearer TOKEN"}.`)
	}
	return "", nil
}

type offeredTokens struct {
	authorizations, bare []string
	unreadable           bool
}

func (o *offeredTokens) collect(name string, value any) {
	if value == nil || value == "" {
		return
	}
	text, isText := value.(string)
	members, isObject := value.(map[string]any)
	name = strings.TrimSpace(name)
	switch {
	case strings.EqualFold(name, "Authorization"):
		o.authorizations = append(o.authorizations,
			request.BearerToken(http.Header{"Authorization": {cmp.Or(text, request.MalformedToken)}}))
	case tokenName.MatchString(name) && isText:
		if token := request.BearerToken(http.Header{"Authorization": {text}}); token != request.MalformedToken {
			text = token
		}
		o.bare = append(o.bare, cmp.Or(strings.TrimSpace(text), request.MalformedToken))
	case isObject:
		for name, member := range members {
			o.collect(name, member)
		}
		// Whatever stands under such a name was meant to sign someone in.
		o.unreadable = o.unreadable || tokenName.MatchString(name) && holdsValue(members)
	case tokenName.MatchString(name), isText && strings.EqualFold(name, "headers"):
		o.unreadable = true
	case isText:
		o.unreadable = o.unreadable || tokenTrace.MatchString(text)
	default:
		items, _ := value.([]any)
		for _, item := range items {
			o.collect("", item)
		}
	}
}

func holdsValue(members map[string]any) bool {
	for _, member := range members {
		if member != nil && member != "" {
			return true
		}
	}
	return false
}
