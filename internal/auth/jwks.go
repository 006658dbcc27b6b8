package auth

import "encoding/base64"

// PublicKey is the public half of a Key, as a JSON Web Key.
type PublicKey struct {
	ID        string `json:"kid"`
	Type      string `json:"kty"`
	Curve     string `json:"crv"`
	Algorithm string `json:"alg"`
	Use       string `json:"use"`
	X         string `json:"x"`
	Y         string `json:"y"`
}

// Public returns what may be published of the keys.
func (k Keyring) Public() ([]PublicKey, error) {
	keys := make([]PublicKey, len(k))
	for i, key := range k {
		// A marker byte, then both coordinates at their full length, as RFC 7518 wants them.
		point, err := key.Private.PublicKey.Bytes()
		if err != nil {
			return nil, err
		}
		encode := base64.RawURLEncoding.EncodeToString
		keys[i] = PublicKey{
			ID: key.ID, Type: "EC", Curve: "P-256", Algorithm: "ES256", Use: "sig",
			X: encode(point[1:33]), Y: encode(point[33:]),
		}
	}
	return keys, nil
}
