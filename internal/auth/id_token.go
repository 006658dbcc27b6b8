package auth

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/golang-jwt/jwt/v5"
)

const (
	// maxIDTokenAge holds whatever the token's own expiry, which some providers put hours ahead.
	maxIDTokenAge = 10 * time.Minute
	clockSkew     = 5 * time.Minute
)

// signingAlgorithms leaves out those with a shared secret.
var signingAlgorithms = []string{
	oidc.RS256, oidc.RS384, oidc.RS512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.ES256,
	oidc.ES384, oidc.ES512, oidc.EdDSA,
}

// Person is someone whom the provider has just vouched for.
type Person struct {
	Subject string
	// TokenHash is the same for every spelling of their ID token, which no server accepts after TokenUntil.
	TokenHash  string
	TokenUntil time.Time

	claims map[string]any
	// userinfo is nil when there is only the ID token.
	userinfo func(context.Context) (*Person, error)
}

// Claim returns a claim that is a text. An email counts only when the provider has verified it.
func (p *Person) Claim(name string) string {
	if p.Unverified(name) {
		return ""
	}
	text, _ := p.claims[name].(string)
	return text
}

// Unverified reports whether a claim is an email that the provider gives without vouching for it.
func (p *Person) Unverified(name string) bool {
	text, _ := p.claims[name].(string)
	verified := p.claims["email_verified"]
	return name == "email" && text != "" && verified != true && verified != "true"
}

// VerifyIDToken checks a token that an application has obtained by itself.
func (p *Provider) VerifyIDToken(ctx context.Context, raw string) (*Person, error) {
	metadata, err := p.discover()
	if err != nil {
		return nil, err
	}
	person, _, err := p.verify(ctx, metadata, raw, append([]string{p.config.ClientID}, p.config.Audiences...))
	return person, err
}

// errorKeepingKeySet keeps the cause of a failure, of which go-oidc passes on only the text.
type errorKeepingKeySet struct {
	oidc.KeySet
	err error
}

func (k *errorKeepingKeySet) VerifySignature(ctx context.Context, token string) (payload []byte, err error) {
	payload, k.err = k.KeySet.VerifySignature(ctx, token)
	return payload, k.err
}

func (p *Provider) verify(
	ctx context.Context, metadata *providerMetadata, raw string, clients []string,
) (*Person, *oidc.IDToken, error) {
	keys := &errorKeepingKeySet{KeySet: metadata.keys}
	// go-oidc knows one audience only; checkAudience takes its place.
	config := &oidc.Config{SkipClientIDCheck: true, SupportedSigningAlgs: signingAlgorithms, Now: p.now}
	token, err := oidc.NewVerifier(p.config.Issuer, keys, config).Verify(ctx, raw)
	if err != nil {
		return nil, nil, cmp.Or(p.issuerMismatch(raw), keys.err, err)
	}
	person := &Person{TokenUntil: token.IssuedAt.Add(maxIDTokenAge + clockSkew)}
	var payload json.RawMessage
	if err := errors.Join(token.Claims(&payload), token.Claims(&person.claims)); err != nil {
		return nil, nil, err
	}
	// One signed payload has many valid encodings and, with ECDSA, a second signature that anyone can compute.
	person.TokenHash = HashSecret(string(payload))
	person.Subject = person.Claim(p.config.SubjectClaim)
	if person.Subject == "" {
		return nil, nil, fmt.Errorf("the ID token has no claim %s", p.config.SubjectClaim)
	}
	if age := p.now().Sub(token.IssuedAt); age > maxIDTokenAge || age < -clockSkew {
		return nil, nil, fmt.Errorf("the ID token was issued at %s, which is not within the last %s",
			token.IssuedAt.UTC().Format(time.RFC3339), maxIDTokenAge)
	}
	if err := errors.Join(checkAudience(token.Audience, person.Claim("azp"), clients),
		checkPurpose(raw, person)); err != nil {
		return nil, nil, err
	}
	return person, token, nil
}

// issuerMismatch explains a refused token that names another issuer, which would else be reported as a bad signature.
func (p *Provider) issuerMismatch(raw string) error {
	var claims jwt.RegisteredClaims
	_, _, _ = jwt.NewParser().ParseUnverified(raw, &claims) // an unreadable token leaves the issuer empty
	// Google may leave out the scheme, and go-oidc allows for that.
	if claims.Issuer == "" || p.CheckIssuer(claims.Issuer) == nil || p.CheckIssuer("https://"+claims.Issuer) == nil {
		return nil
	}
	return fmt.Errorf("the ID token %w", p.otherIssuer(claims.Issuer))
}

// checkAudience makes sure that a token is meant for a trusted client and was handed to one.
func checkAudience(audiences []string, holder string, clients []string) error {
	trusted := func(client string) bool { return slices.Contains(clients, client) }
	holders := audiences
	if holder != "" {
		holders = []string{holder}
	}
	if !slices.ContainsFunc(audiences, trusted) ||
		slices.ContainsFunc(holders, func(client string) bool { return !trusted(client) }) {
		return fmt.Errorf("the ID token belongs to another client: aud is %q and azp %q", audiences, holder)
	}
	return nil
}

// checkPurpose refuses the access and logout tokens that a provider signs with the same key.
func checkPurpose(raw string, person *Person) error {
	parsed, _, err := jwt.NewParser().ParseUnverified(raw, jwt.MapClaims{})
	if err != nil {
		return err
	}
	kind, _ := parsed.Header["typ"].(string)
	kind = strings.TrimPrefix(strings.ToLower(kind), "application/")
	if kind == "at+jwt" || kind == "logout+jwt" || person.claims["events"] != nil || person.Claim("typ") == "Bearer" {
		return errors.New("the token is an access or logout token, not an ID token")
	}
	return nil
}
