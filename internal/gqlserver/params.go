package gqlserver

import (
	"bytes"
	"errors"
	"io"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
)

// readBody reads what a client sends, reserving memory only as the bytes arrive. length is -1 when it is not known.
// allowLarge is asked once, before more than gqlexec.SmallBody is read.
func readBody(from io.Reader, length int64, lease *gqlexec.Lease, allowLarge func() error) ([]byte, error) {
	if length > gqlexec.MaxBody {
		return nil, bodyTooLarge()
	}
	// One byte more than is expected shows whether the end has come.
	limit, first := gqlexec.MaxBody+1, 512
	if length >= 0 {
		limit, first = int(length)+1, int(length)+1
	}
	body := make([]byte, 0, min(first, gqlexec.SmallBody+1))
	for {
		n, err := from.Read(body[len(body):cap(body)])
		body = body[:len(body)+n]
		if len(body) == limit {
			return nil, bodyTooLarge()
		}
		if len(body) == gqlexec.SmallBody+1 && n > 0 {
			if err := allowLarge(); err != nil {
				return nil, err
			}
		}
		if errors.Is(err, io.EOF) {
			return body, nil
		} else if err != nil {
			return nil, withStatus(http.StatusRequestTimeout, access.Errorf(access.LimitExceeded,
				"The request's body broke off, or took too long to arrive. Send it again."))
		}
		if len(body) < cap(body) {
			continue
		}
		grown := min(2*len(body), gqlexec.SmallBody+1)
		if len(body) > gqlexec.SmallBody {
			grown = min(2*len(body), limit)
			// Decoding makes a second copy.
			if err := lease.Reserve(2 * (grown - len(body))); err != nil {
				return nil, err
			}
		}
		body = append(make([]byte, 0, grown), body...)
	}
}

func bodyTooLarge() error {
	return withStatus(http.StatusRequestEntityTooLarge,
		access.Errorf(access.LimitExceeded, "A request has at most 64 KiB without a token and 32 MiB with one."))
}

// malformed never quotes what was sent, which may hold a password.
func malformed(field, format string, args ...any) error {
	return withStatus(http.StatusBadRequest, access.Invalid(field, format, args...))
}

func inputTooLarge(format string, args ...any) error {
	return withStatus(http.StatusRequestEntityTooLarge, access.Errorf(access.LimitExceeded, format, args...))
}

// jsonReader decodes into maps and slices, counting as it goes:
// a few megabytes of brackets would make gigabytes of them.
type jsonReader struct {
	lease  *gqlexec.Lease
	values int
	// names holds recent keys by their length, so that the items of a list share theirs.
	names [16]string
}

func (r *jsonReader) name(key []byte) string {
	recent := &r.names[len(key)%len(r.names)]
	if *recent != string(key) {
		*recent = string(key)
	}
	return *recent
}

const (
	bytesPerValue        = 160
	valuesPerReservation = 4096
)

// decodeObject reads a JSON object, or null.
func decodeObject(name string, text []byte, lease *gqlexec.Lease) (map[string]any, error) {
	decoder := jx.GetDecoder()
	defer jx.PutDecoder(decoder)
	decoder.ResetBytes(text)
	value, err := (&jsonReader{lease: lease}).value(decoder, 0)
	if _, limited := errors.AsType[*access.Error](err); limited {
		return nil, err
	}
	object, isObject := value.(map[string]any)
	if err != nil || !isObject && value != nil || !errors.Is(decoder.Skip(), io.EOF) || !utf8.Valid(text) {
		return nil, malformed(name, "The %s must be one JSON object, in UTF-8.", name)
	}
	return object, nil
}

func (r *jsonReader) value(d *jx.Decoder, depth int) (any, error) {
	r.values++
	if r.values > gqlexec.MaxInputValues {
		return nil, inputTooLarge("A request holds at most %d JSON values. Split it.", gqlexec.MaxInputValues)
	}
	if depth > gqlexec.MaxNesting {
		return nil, inputTooLarge("JSON may be nested at most %d deep.", gqlexec.MaxNesting)
	}
	if r.values%valuesPerReservation == 0 {
		if err := r.lease.Reserve(valuesPerReservation * bytesPerValue); err != nil {
			return nil, err
		}
	}
	switch d.Next() {
	case jx.String:
		return d.Str()
	case jx.Bool:
		return d.Bool()
	case jx.Number:
		return readNumber(d)
	case jx.Array:
		list := []any{}
		err := d.Arr(func(d *jx.Decoder) error {
			item, err := r.value(d, depth+1)
			list = append(list, item)
			return err
		})
		return list, err
	case jx.Object:
		object := map[string]any{}
		return object, d.ObjBytes(func(d *jx.Decoder, key []byte) (err error) {
			if len(key) > gqlexec.MaxNameLength {
				return inputTooLarge("A name has at most %d characters.", gqlexec.MaxNameLength)
			}
			name := r.name(key)
			object[name], err = r.value(d, depth+1)
			return err
		})
	}
	return nil, d.Null()
}

// readNumber gives an int64 for a whole number, however it is written. A json.Number would pass for a String.
func readNumber(d *jx.Decoder) (any, error) {
	text, err := d.Raw()
	if err != nil {
		return nil, err
	}
	if whole, err := strconv.ParseInt(string(bytes.TrimSpace(text)), 10, 64); err == nil {
		return whole, nil
	}
	number, err := strconv.ParseFloat(string(bytes.TrimSpace(text)), 64)
	if number == math.Trunc(number) && math.Abs(number) < 1<<53 {
		return int64(number), err
	}
	return number, err
}

func paramsOfBody(body []byte, lease *gqlexec.Lease) (gqlexec.Params, error) {
	object, err := decodeObject("body", body, lease)
	if err != nil {
		return gqlexec.Params{}, err
	}
	return paramsOf(object, len(body))
}

func paramsOfURL(encoded string, lease *gqlexec.Lease) (gqlexec.Params, error) {
	values, err := url.ParseQuery(encoded)
	if err != nil || !utf8.ValidString(values.Get("query")) {
		return gqlexec.Params{}, malformed("query", "The parameters must be URL-encoded UTF-8.")
	}
	object := map[string]any{"query": values.Get("query"), "operationName": values.Get("operationName")}
	for _, name := range []string{"variables", "extensions"} {
		if text := values.Get(name); text != "" {
			object[name], err = decodeObject(name, []byte(text), lease)
			if err != nil {
				return gqlexec.Params{}, err
			}
		}
	}
	return paramsOf(object, len(encoded))
}

func paramsOf(object map[string]any, size int) (p gqlexec.Params, err error) {
	p.Size = size
	p.Query = member[string](object, "query", "a string", &err)
	p.OperationName = member[string](object, "operationName", "a string", &err)
	p.Variables = member[map[string]any](object, "variables", "an object", &err)
	p.Extensions = member[map[string]any](object, "extensions", "an object", &err)
	if err == nil && p.Query == "" && p.Extensions["persistedQuery"] == nil {
		err = malformed("query",
			`Send a query, such as {"query": "{ me { code } }"}, or explore the API at /playground.`)
	}
	return p, err
}

func member[T any](object map[string]any, name, kind string, problem *error) T {
	value, fits := object[name].(T)
	if !fits && object[name] != nil {
		*problem = malformed(name, "%s must be %s.", name, kind)
	}
	return value
}
