package cli

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"

	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/signin"
)

const someProvider = "--oidc-issuer https://login.example.org/ --oidc-client-id rolegraph "

func signOnFrom(t *testing.T, publicURL, arguments string) (*signin.SingleSignOn, error) {
	s, flags := &serving{settings: new(settings), publicURL: publicURL}, pflag.NewFlagSet("serve", pflag.ContinueOnError)
	s.signOn.declare(flags)
	if err := flags.Parse(strings.Fields(arguments)); err != nil {
		t.Fatal(err)
	}
	if err := s.readSecrets(); err != nil {
		t.Fatal(err)
	}
	options, err := s.webOptions()
	return options.SingleSignOn, err
}

func TestSignOnFlagsNameWhatIsWrong(t *testing.T) {
	const public = "https://access.example.org"
	for _, c := range []struct{ publicURL, arguments, blamed string }{
		{"", someProvider, "--public-url"},
		{"access.example.org", someProvider, "--public-url"},
		{public + "/graphql", someProvider, "--public-url"},
		{public + "/a%2Fb", "", "--public-url"},
		{public + "/access?x", "", "--public-url"},
		{public + "/#", "", "--public-url"},
		{public, "--oidc-client-id rolegraph", "--oidc-issuer"},
		{public, someProvider + "--oidc-issuer http://login.example.org", "--oidc-issuer"},
		{public, "--oidc-issuer https://login.example.org", "--oidc-client-id"},
		{public, someProvider + "--oidc-claim=", "--oidc-claim"},
		{public, someProvider + "--oidc-match name", "--oidc-match"},
	} {
		if _, err := signOnFrom(t, c.publicURL, c.arguments); err == nil || !strings.Contains(err.Error(), c.blamed) {
			t.Errorf("%+v gave %v", c, err)
		}
	}
}

func TestTheRedirectURIKeepsThePublicURLsPath(t *testing.T) {
	sso, err := signOnFrom(t, "https://example.org/tools/access/", someProvider)
	if err != nil {
		t.Fatal(err)
	}
	if got := sso.Provider.Config().RedirectURL; got != "https://example.org/tools/access/sso/callback" {
		t.Errorf("the redirect URI is %s", got)
	}
}

func TestSignOnFlagsHaveCautiousDefaults(t *testing.T) {
	t.Setenv("ROLEGRAPH_OIDC_CLIENT_SECRET", "secret\n")
	for arguments, match := range map[string]signin.MatchField{
		"--oidc-claim email": "email", "--oidc-claim upn": "code", "--oidc-claim oid --oidc-match externalId": "externalId",
	} {
		sso, err := signOnFrom(t, "HTTPS://access.example.org/", someProvider+arguments)
		if err != nil {
			t.Fatal(err)
		}
		if sso.Match != match || sso.CreateIn != "" || !cmp.Equal(sso.Organizations, []string{"default"}) {
			t.Errorf("%s gave %+v", arguments, sso)
		}
		if diff := cmp.Diff(auth.ProviderConfig{
			Issuer: "https://login.example.org/", ClientID: "rolegraph", ClientSecret: "secret", RedirectURL: "https://access.example.org/sso/callback",
			Scopes: []string{"openid", "email", "profile"}, SubjectClaim: "sub", NameClaim: strings.Fields(arguments)[1],
		}, sso.Provider.Config()); diff != "" {
			t.Error(diff)
		}
	}
}
