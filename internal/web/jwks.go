package web

import (
	"encoding/json"
	"net/http"

	"github.com/rolegraph/rolegraph/internal/signin"
)

// publishKeys serves the public keys by which an application can verify access tokens itself.
func publishKeys(service *signin.Service) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		keyring, err := service.VerifyingKeys(r.Context())
		if err != nil {
			unavailable(w, r, service, err)
			return
		}
		keys, err := keyring.Public()
		if err != nil {
			unavailable(w, r, service, err)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Access-Control-Allow-Origin", "*")
		// A new key signs at once, so a cache on the way would hide it from a verifier that comes asking.
		w.Header().Set("Cache-Control", "no-cache")
		_ = json.NewEncoder(w).Encode(map[string]any{"keys": keys}) // the client has gone
	}
}
