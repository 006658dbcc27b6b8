package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
	"github.com/rolegraph/rolegraph/internal/web"
)

// signOnFlags are the flags of serve that set up single sign-on.
type signOnFlags struct {
	provider auth.ProviderConfig
	rules    signin.SingleSignOn
}

func (f *signOnFlags) declare(flags *pflag.FlagSet) {
	p := &f.provider
	flags.StringVar(&p.Issuer, "oidc-issuer", "", "the OpenID Connect provider for single sign-on")
	flags.StringVar(&p.ClientID, "oidc-client-id", "",
		"this server's client id there; the secret goes in ROLEGRAPH_OIDC_CLIENT_SECRET")
	flags.StringSliceVar(&p.Scopes, "oidc-scopes", []string{"email", "profile"}, "the scopes to ask for besides openid")
	flags.StringSliceVar(&p.Audiences, "oidc-audiences", nil,
		"the client ids of other applications whose ID tokens loginWithIdToken accepts")
	flags.StringVar(&p.SubjectClaim, "oidc-subject-claim", "sub", "the claim that identifies a person for good")
	flags.StringVar(&p.NameClaim, "oidc-claim", "email", "the claim by which a first sign-in finds its user")
	flags.StringVar((*string)(&f.rules.Match), "oidc-match", "",
		"the user's field that this claim must equal: email, code or externalId (default email for the claim email, else code)")
	flags.StringSliceVar(&f.rules.Organizations, "oidc-organizations", []string{access.DefaultOrganization},
		"the organizations whose users a first sign-in may reach; * for all")
	flags.StringVar(&f.rules.CreateIn, "oidc-create-in", "",
		"the organization in which unknown people get an account; without it they are refused")
}

// build returns nil when no provider is configured.
func (f *signOnFlags) build(publicURL string) (*signin.SingleSignOn, error) {
	provider, rules := f.provider, f.rules
	if provider.Issuer == "" {
		if provider.ClientID != "" || rules.CreateIn != "" || len(provider.Audiences) > 0 {
			return nil, errors.New("single sign-on needs --oidc-issuer")
		}
		return nil, nil
	}
	if issuer := plainURL(provider.Issuer); issuer == nil ||
		issuer.Scheme != "https" && !request.IsLoopback(issuer.Host) {
		return nil, errors.New("--oidc-issuer takes an https URL without a query, or an http one on loopback")
	}
	if publicURL == "" {
		return nil, errors.New("single sign-on needs --public-url, for the provider to send people back to")
	}
	if provider.ClientID == "" || provider.NameClaim == "" || provider.SubjectClaim == "" {
		return nil, errors.New(
			"single sign-on needs --oidc-client-id, and --oidc-claim and --oidc-subject-claim cannot be empty")
	}
	if provider.NameClaim == "email" {
		rules.Match = cmp.Or(rules.Match, signin.MatchEmail)
	}
	rules.Match = cmp.Or(rules.Match, signin.MatchCode)
	if !slices.Contains([]signin.MatchField{signin.MatchEmail, signin.MatchCode, signin.MatchExternalID}, rules.Match) {
		return nil, fmt.Errorf("--oidc-match is email, code or externalId, not %q", rules.Match)
	}
	provider.RedirectURL = publicURL + web.SignOnCallbackPath
	provider.Audiences, rules.Organizations = listed(provider.Audiences), listed(rules.Organizations)
	provider.Scopes = listed(append([]string{"openid"}, provider.Scopes...))
	rules.Provider = auth.NewProvider(provider, time.Now)
	return &rules, nil
}

// plainURL returns nil unless the text is an http or https address with no more than a host and a path.
func plainURL(text string) *url.URL {
	parsed, err := url.Parse(text)
	if err != nil || parsed.Scheme != "https" && parsed.Scheme != "http" || parsed.Hostname() == "" ||
		parsed.User != nil || strings.ContainsAny(text, "?#") {
		return nil
	}
	return parsed
}

// listed trims the values of a flag, and drops those that are empty or repeated.
func listed(values []string) (kept []string) {
	for _, value := range values {
		value = strings.TrimSpace(value)
		if value != "" && !slices.Contains(kept, value) {
			kept = append(kept, value)
		}
	}
	return kept
}

// warnOfMissingOrganizations does not stop the start, since they can be created only on a running server.
func warnOfMissingOrganizations(ctx context.Context, service *signin.Service, sso *signin.SingleSignOn) error {
	if sso == nil {
		return nil
	}
	view, err := service.View(ctx, directory.System)
	if err != nil {
		return err
	}
	for _, name := range sso.MissingOrganizations(view.Model()) {
		service.Log().WarnContext(ctx,
			"single sign-on is configured for an organization that does not exist, and will apply to whichever gets that code",
			"organization", name)
	}
	return nil
}

// checkProvider shows the operator a wrong setting before anyone tries to sign in.
func checkProvider(ctx context.Context, service *signin.Service, sso *signin.SingleSignOn) {
	if sso == nil {
		return
	}
	err := sso.Provider.Check(ctx)
	if err != nil && ctx.Err() == nil {
		service.Log().WarnContext(ctx, "single sign-on does not work at present", "reason", err)
	}
}
