package auth

import (
	"context"
	"errors"
	"fmt"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// Attempt is the secret of one browser's sign-in at the provider. The state, the nonce and the PKCE verifier all
// follow from it, so the browser can hold it and any server can finish what another began.
type Attempt string

// NewAttempt starts a sign-in.
func NewAttempt() Attempt { return Attempt(NewSecret("")) }

// State is the OAuth state parameter, which does not reveal the secret.
func (a Attempt) State() string { return HashSecret("state " + string(a)) }

func (a Attempt) nonce() string    { return HashSecret("nonce " + string(a)) }
func (a Attempt) verifier() string { return HashSecret("verifier " + string(a)) }

// AuthorizationURL is where to send the browser. The hint, which may be empty, tells the provider whom to expect.
func (p *Provider) AuthorizationURL(attempt Attempt, loginHint string) (string, error) {
	metadata, err := p.discover()
	if err != nil {
		return "", err
	}
	if _, err := p.authMethods(metadata); err != nil {
		return "", err
	}
	options := []oauth2.AuthCodeOption{oidc.Nonce(attempt.nonce()), oauth2.S256ChallengeOption(attempt.verifier())}
	if loginHint != "" {
		options = append(options, oauth2.SetAuthURLParam("login_hint", loginHint))
	}
	return p.clientAt(metadata).AuthCodeURL(attempt.State(), options...), nil
}

// Exchange redeems the code that the browser came back with.
func (p *Provider) Exchange(ctx context.Context, attempt Attempt, code string) (*Person, error) {
	metadata, err := p.discover()
	if err != nil {
		return nil, err
	}
	tokens, err := p.redeem(ctx, metadata, code, attempt.verifier())
	if err != nil {
		return nil, err
	}
	raw, _ := tokens.Extra("id_token").(string)
	person, token, err := p.verify(ctx, metadata, raw, []string{p.config.ClientID})
	if errors.Is(err, ErrOtherIssuer) {
		return nil, misconfigured("%s", err)
	} else if err != nil {
		return nil, err
	}
	if token.Nonce != attempt.nonce() {
		return nil, errors.New("the ID token's nonce is not that of this sign-in")
	}
	if metadata.UserInfoURL != "" {
		person.userinfo = func(ctx context.Context) (*Person, error) {
			return p.readUserinfo(ctx, metadata, tokens, token.Subject)
		}
	}
	return person, nil
}

func (p *Provider) readUserinfo(
	ctx context.Context, metadata *providerMetadata, tokens *oauth2.Token, subject string,
) (*Person, error) {
	ctx = oidc.ClientContext(ctx, p.client)
	info, err := metadata.NewProvider(ctx).UserInfo(ctx, oauth2.StaticTokenSource(tokens))
	if err != nil {
		return nil, fmt.Errorf("reading userinfo: %w", err)
	}
	if info.Subject != subject {
		return nil, errors.New("userinfo describes someone else than the ID token does")
	}
	var profile Person
	return &profile, info.Claims(&profile.claims)
}

// CompleteClaims asks userinfo when the ID token lacks the claim that finds a person's account. In the code flow
// the standard puts the profile there, and some providers put it only there.
func (p *Provider) CompleteClaims(ctx context.Context, person *Person) error {
	name := p.config.NameClaim
	if person.Claim(name) != "" || person.userinfo == nil {
		return nil
	}
	profile, err := person.userinfo(ctx)
	switch {
	case err != nil && person.Unverified(name) && person.claims["email_verified"] != nil:
		return nil // The ID token already says that the email is not verified.
	case err == nil && profile.claims[name] != nil:
		// Replaced and not merged, so that one source's email_verified never vouches for the other's address.
		person.claims = profile.claims
	}
	return err
}
