package web

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
)

// cutResource takes the parameter about a resource off the text after ask=. The key is nil if there is none.
func cutResource(asked string, header http.Header) (question string, key *string, err error) {
	question, parameter, found := strings.Cut(asked, "&resource")
	// It follows the permission directly. After a third slash comes what Envoy appends, which its client wrote.
	if !found || strings.Count(question, "/") != 2 {
		return asked, nil, nil
	}
	name, value, _ := strings.Cut("resource"+parameter, "=")
	key = new(string)
	switch {
	case strings.Contains(value, "&"):
		err = errors.New("give one resource or resourcePath, and no parameter after it")
	case name == "resource":
		*key, err = decodeKey(value)
	case name == "resourcePath":
		*key, err = forwardedKey(value, header)
	default:
		err = errors.New("the parameters for a resource are resource and resourcePath")
	}
	return question, key, err
}

// decodeKey refuses the signs whose meaning depends on who reads them: + is a space to some, and the others end a key.
func decodeKey(value string) (string, error) {
	key, err := url.PathUnescape(value)
	if err != nil || key == "" || strings.ContainsAny(value, "+/?#;") {
		return "", errors.New("resource takes a percent-encoded key")
	}
	return key, nil
}

// forwardedKey finds the key in the client's own address. That comes in a header, where it cannot add a parameter,
// and where nginx and Caddy both leave its percent-encoding as the application will get it.
func forwardedKey(pattern string, header http.Header) (string, error) {
	folder, more, found := strings.Cut(pattern, "*")
	if !found || more != "" || !strings.HasPrefix(folder, "/") || !strings.HasSuffix(folder, "/") {
		return "", errors.New("resourcePath takes a path that ends in /*, such as /documents/*")
	}
	addresses := header.Values("X-Forwarded-Uri")
	if len(addresses) != 1 {
		return "", errors.New("resourcePath needs the proxy to set X-Forwarded-Uri, once")
	}
	return keyWithin(folder, addresses[0]), nil
}

// keyWithin gives the first step of an address below a folder. It gives "", which no resource has, for an address
// elsewhere, and for one in which an application could find another key: some resolve .. and decode %2F before they
// route, take \ for a slash, or drop what follows ; or #.
func keyWithin(folder, address string) string {
	path, _, _ := strings.Cut(address, "?")
	below, found := strings.CutPrefix(path, folder)
	if !found || strings.Contains(below, "#") {
		return ""
	}
	steps := strings.Split(below, "/")
	for i, step := range steps {
		decoded, err := url.PathUnescape(step)
		if err != nil || decoded == "." || decoded == ".." || strings.ContainsAny(decoded, `/\;`) {
			return ""
		}
		steps[i] = decoded
	}
	return steps[0]
}
