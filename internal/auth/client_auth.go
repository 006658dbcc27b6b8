package auth

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"
)

// The ways in which this server can authenticate at a token endpoint.
const (
	secretBasic = "client_secret_basic"
	secretPost  = "client_secret_post"
	secretJWT   = "client_secret_jwt"
	noSecret    = "none"
)

// authMethods lists those that both sides know, the usual one first.
func (p *Provider) authMethods(metadata *providerMetadata) ([]string, error) {
	switch {
	case metadata.AuthURL == "" || metadata.TokenURL == "":
		return nil, misconfigured("the provider's discovery document lacks authorization_endpoint or token_endpoint")
	case p.config.ClientSecret == "":
		// Many providers have public clients without advertising it.
		return []string{noSecret}, nil
	case len(metadata.AuthMethods) == 0:
		return []string{secretBasic, secretPost}, nil
	}
	unadvertised := func(method string) bool { return !slices.Contains(metadata.AuthMethods, method) }
	if methods := slices.DeleteFunc([]string{secretBasic, secretPost, secretJWT}, unadvertised); len(methods) > 0 {
		return methods, nil
	}
	if unadvertised(noSecret) {
		return nil, misconfigured(
			"the provider authenticates clients only by %.40q, and none of those uses a client secret",
			metadata.AuthMethods)
	}
	return []string{noSecret}, nil
}

// clientAt is this server as the provider's client, without its secret.
func (p *Provider) clientAt(metadata *providerMetadata) *oauth2.Config {
	return &oauth2.Config{
		ClientID: p.config.ClientID, RedirectURL: p.config.RedirectURL, Scopes: p.config.Scopes,
		// Without a style, oauth2 would send a code again in the other one, whatever it was refused for.
		Endpoint: oauth2.Endpoint{
			AuthURL: metadata.AuthURL, TokenURL: metadata.TokenURL, AuthStyle: oauth2.AuthStyleInParams,
		},
	}
}

// redeem exchanges a code for tokens. A provider may hold a client to one of the methods that it advertises, so the
// next is tried when the client is refused. It is remembered even if that fails, since some providers spend the code on
// the first try.
func (p *Provider) redeem(
	ctx context.Context, metadata *providerMetadata, code, verifier string,
) (*oauth2.Token, error) {
	methods, err := p.authMethods(metadata)
	if err != nil {
		return nil, err
	}
	var refusals []string
	first := int(p.authMethod.Load())
	for i := range methods {
		method := methods[(first+i)%len(methods)]
		tokens, err := p.redeemBy(ctx, metadata, method, code, verifier)
		refusal, refused := errors.AsType[*oauth2.RetrieveError](err)
		if !refused {
			return tokens, err
		}
		// The rest of the answer may repeat the code or the client's secret.
		refusals = append(refusals, fmt.Sprintf("%s: %s %.100q", method, refusal.Response.Status, refusal.ErrorCode))
		if !refusesClient(refusal) {
			break
		}
		p.authMethod.Store(int64((first + i + 1) % len(methods)))
	}
	return nil, fmt.Errorf("the provider refused the code, sent with the authentication method %s",
		strings.Join(refusals, ", then "))
}

// refusesClient counts invalid_request, which providers answer when they miss the client's id where they look for it.
func refusesClient(refusal *oauth2.RetrieveError) bool {
	return refusal.Response.StatusCode == http.StatusUnauthorized ||
		slices.Contains([]string{"invalid_client", "unauthorized_client", "invalid_request"}, refusal.ErrorCode)
}

func (p *Provider) redeemBy(
	ctx context.Context, metadata *providerMetadata, method, code, verifier string,
) (*oauth2.Token, error) {
	client, options := p.clientAt(metadata), []oauth2.AuthCodeOption{oauth2.VerifierOption(verifier)}
	switch method {
	case secretBasic:
		client.ClientSecret, client.Endpoint.AuthStyle = p.config.ClientSecret, oauth2.AuthStyleInHeader
	case secretPost:
		client.ClientSecret = p.config.ClientSecret
	case secretJWT:
		assertion, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{
			"iss": client.ClientID, "sub": client.ClientID, "aud": metadata.TokenURL,
			"jti": rand.Text(), "iat": p.now().Unix(), "exp": p.now().Add(time.Minute).Unix(),
		}).SignedString([]byte(p.config.ClientSecret))
		if err != nil {
			return nil, err
		}
		options = append(options, oauth2.SetAuthURLParam("client_assertion", assertion),
			oauth2.SetAuthURLParam("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"))
	}
	return client.Exchange(oidc.ClientContext(ctx, p.client), code, options...)
}
