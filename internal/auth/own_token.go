package auth

import (
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// LooksLikeOwnToken tells Rolegraph's tokens from another system's by their form.
// It says nothing about whether one is valid.
func LooksLikeOwnToken(token string) bool {
	for _, prefix := range []string{APITokenPrefix, UpdateTokenPrefix, refreshTokenPrefix} {
		if strings.HasPrefix(token, prefix) {
			return true
		}
	}
	var claims jwt.RegisteredClaims
	// The claims are filled before a damaged signature is noticed, and without them the issuer is empty.
	_, _, _ = jwt.NewParser().ParseUnverified(token, &claims)
	return claims.Issuer == Issuer
}
