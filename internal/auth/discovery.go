package auth

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
)

const discoveryPath = "/.well-known/openid-configuration"

// ErrMisconfigured marks a failure that waiting does not cure. Its text holds nothing secret.
var ErrMisconfigured = errors.New("single sign-on is not set up correctly")

func misconfigured(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMisconfigured, fmt.Sprintf(format, args...))
}

// providerMetadata is the provider's discovery document, with its keys.
type providerMetadata struct {
	oidc.ProviderConfig
	AuthMethods []string `json:"token_endpoint_auth_methods_supported"`

	keys oidc.KeySet
}

// Check reports what would keep a browser from signing in now.
// It remembers nothing, so a provider may start after this server.
func (p *Provider) Check(ctx context.Context) error {
	metadata, err := p.fetchDiscovery(ctx)
	if err != nil {
		return err
	}
	_, err = p.authMethods(metadata)
	return err
}

func (p *Provider) discover() (*providerMetadata, error) {
	return p.discovered.get(p.now, discoveryLifetime, func() (*providerMetadata, error) {
		// The result is shared, so it must not depend on one request's context.
		ctx := context.Background()
		metadata, err := p.fetchDiscovery(ctx)
		if err != nil {
			return nil, err
		}
		keysClient := &http.Client{Timeout: providerTimeout, Transport: &keysTransport{now: p.now}}
		metadata.keys = oidc.NewRemoteKeySet(oidc.ClientContext(ctx, keysClient), metadata.JWKSURL)
		return metadata, nil
	})
}

// fetchDiscovery stands in for oidc.NewProvider,
// whose errors mostly differ only in their text and can hold a whole web page.
func (p *Provider) fetchDiscovery(ctx context.Context) (*providerMetadata, error) {
	issuer := p.config.Issuer
	if before, _, ok := strings.Cut(issuer, "/.well-known/"); ok {
		return nil, misconfigured(
			"--oidc-issuer is %q, the address of a discovery document; give the issuer that it names, probably %q",
			issuer, before)
	}
	address := strings.TrimSuffix(issuer, "/") + discoveryPath
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	response, err := p.client.Do(request)
	if untrusted, is := errors.AsType[*tls.CertificateVerificationError](err); is {
		return nil, misconfigured("the certificate of %s is not trusted: %s", address, untrusted.Err)
	} else if errors.Is(err, ErrProviderUnavailable) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrProviderUnavailable, err)
	}
	defer response.Body.Close()
	var metadata providerMetadata
	err = json.NewDecoder(response.Body).Decode(&metadata)
	switch {
	case response.StatusCode != http.StatusOK:
		return nil, misconfigured("%s answers with the status %d; check the path of --oidc-issuer",
			address, response.StatusCode)
	case err != nil || metadata.IssuerURL == "":
		return nil, misconfigured(
			"%s is not the JSON of a discovery document (its type is %.60q); check the path of --oidc-issuer",
			address, response.Header.Get("Content-Type"))
	case metadata.IssuerURL != issuer:
		return nil, misconfigured("the provider's discovery document %s", p.otherIssuer(metadata.IssuerURL))
	case metadata.JWKSURL == "":
		return nil, misconfigured("%s has no jwks_uri", address)
	}
	return &metadata, nil
}

// ErrOtherIssuer marks a token or request that names an issuer other than the configured one.
var ErrOtherIssuer = errors.New("names another issuer")

// CheckIssuer compares exactly, as the standard demands. Its error continues a sentence about what named the issuer.
func (p *Provider) CheckIssuer(named string) error {
	if named == p.config.Issuer {
		return nil
	}
	return p.otherIssuer(named)
}

func (p *Provider) otherIssuer(named string) error {
	var hint string
	if strings.TrimRight(named, "/") == strings.TrimRight(p.config.Issuer, "/") {
		hint = "; they differ in the trailing slash"
	}
	return fmt.Errorf("%w, %.200q, while --oidc-issuer is %q%s", ErrOtherIssuer, named, p.config.Issuer, hint)
}
