package gqlserver

import (
	"mime"
	"net/http"
	"strconv"
	"strings"
)

const (
	jsonType     = "application/json"
	responseType = "application/graphql-response+json"
	eventsType   = "text/event-stream"
)

// isJSON also keeps other sites' forms out, which cannot send this type.
func isJSON(contentType string) bool {
	if contentType == jsonType {
		return true
	}
	mediaType, parameters, _ := mime.ParseMediaType(contentType)
	charset := strings.ToLower(parameters["charset"])
	return mediaType == jsonType && (charset == "" || charset == "utf-8" || charset == "utf8")
}

// accepted is what a client's Accept header allows.
type accepted struct {
	// single is the best type for one reply. It is JSON when the client names nothing that we have.
	single string
	events bool
}

func acceptedBy(header http.Header) accepted {
	accepts, best := accepted{single: jsonType}, 0.0
	for _, line := range header["Accept"] {
		if line == "*/*" || line == jsonType {
			return accepts
		}
		for offer := range strings.SplitSeq(line, ",") {
			mediaType, parameters, _ := mime.ParseMediaType(offer)
			quality, err := strconv.ParseFloat(parameters["q"], 64)
			if err != nil {
				quality = 1
			}
			if mediaType == eventsType {
				accepts.events = quality > 0
			} else if (mediaType == jsonType || mediaType == responseType) && quality > best {
				accepts.single, best = mediaType, quality
			}
		}
	}
	if accepts.events && best == 0 {
		accepts.single = eventsType
	}
	return accepts
}
