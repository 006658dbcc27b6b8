package authzen

import (
	"cmp"
	"encoding/json"
	"net/http"

	"github.com/rolegraph/rolegraph/internal/request"
)

const metadataPath = "/.well-known/authzen-configuration"

func publishMetadata(publicURL string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		address := cmp.Or(publicURL, request.Origin(r))
		metadata := map[string]string{"policy_decision_point": address}
		for _, e := range endpoints {
			metadata[e.parameter] = address + e.path
		}
		w.Header().Set("Content-Type", jsonType)
		// Clients send their tokens to these addresses, so no cache may give one client's answer to another.
		w.Header().Set("Cache-Control", "no-store")
		_ = json.NewEncoder(w).Encode(metadata) // the client has gone
	}
}
