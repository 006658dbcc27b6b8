package auth

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// AccessTokenLifetime is how long a JWT is valid.
const AccessTokenLifetime = 15 * time.Minute

// RetiredKeyLifetime lets the last token that a key signed run out, with a margin for clocks that differ.
const RetiredKeyLifetime = AccessTokenLifetime + time.Minute

// Issuer is the iss and the aud of every access token.
const Issuer = "rolegraph"

// Claims says who holds an access token. It carries no roles, which could go stale.
type Claims struct {
	jwt.RegisteredClaims
	SessionID         string `json:"sid"`
	PreferredUsername string `json:"preferred_username"`
	Organization      string `json:"org"`
}

// Key is an ES256 key pair.
type Key struct {
	ID      string
	Private *ecdsa.PrivateKey
	// Until is when a retired key stops verifying. It is zero for the key that signs.
	Until time.Time
}

// NewPrivateKey returns a new key in its stored form.
func NewPrivateKey() (string, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return "", err
	}
	der, err := x509.MarshalECPrivateKey(key)
	return base64.StdEncoding.EncodeToString(der), err
}

// ParsePrivateKey reads the stored form.
func ParsePrivateKey(stored string) (*ecdsa.PrivateKey, error) {
	der, err := base64.StdEncoding.DecodeString(stored)
	if err != nil {
		return nil, fmt.Errorf("reading a signing key: %w", err)
	}
	return x509.ParseECPrivateKey(der)
}

// Keyring is the key that signs and those that still verify.
type Keyring []Key

// ValidAt keeps the keys that verify at that time.
func (k Keyring) ValidAt(now time.Time) (valid Keyring) {
	for _, key := range k {
		if key.Until.IsZero() || now.Before(key.Until) {
			valid = append(valid, key)
		}
	}
	return valid
}

// Sign fills in the issuer and the times, and returns the token with its expiry.
func (k Keyring) Sign(claims Claims, now time.Time) (string, time.Time, error) {
	claims.Issuer, claims.Audience = Issuer, jwt.ClaimStrings{Issuer}
	claims.IssuedAt, claims.ExpiresAt = jwt.NewNumericDate(now), jwt.NewNumericDate(now.Add(AccessTokenLifetime))
	for _, key := range k {
		if key.Until.IsZero() {
			token := jwt.NewWithClaims(jwt.SigningMethodES256, claims)
			token.Header["kid"] = key.ID
			signed, err := token.SignedString(key.Private)
			return signed, claims.ExpiresAt.Time, err
		}
	}
	return "", time.Time{}, errors.New("there is no signing key")
}

// Verify returns the claims of a token that is ours and has not expired. Their expiry is cut to the earliest time at
// which the key could stop verifying, so that a token forged with a leaked key ends with that key, also for a caller
// that keeps the claims.
func (k Keyring) Verify(token string, now time.Time) (*Claims, error) {
	claims, until := new(Claims), now.Add(RetiredKeyLifetime)
	_, err := jwt.ParseWithClaims(token, claims, func(token *jwt.Token) (any, error) {
		for _, key := range k.ValidAt(now) {
			if token.Header["kid"] == key.ID {
				until = cmp.Or(key.Until, until)
				return &key.Private.PublicKey, nil
			}
		}
		return nil, errors.New("unknown signing key")
	},
		jwt.WithValidMethods([]string{jwt.SigningMethodES256.Alg()}),
		jwt.WithExpirationRequired(), jwt.WithStrictDecoding(),
		jwt.WithIssuer(Issuer), jwt.WithAudience(Issuer), jwt.WithTimeFunc(func() time.Time { return now }))
	if err != nil {
		return nil, err
	}
	if claims.ExpiresAt.After(until) {
		claims.ExpiresAt.Time = until
	}
	return claims, nil
}
