package signin

import (
	"context"
	"errors"
	"fmt"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

// SingleSignOn is an OpenID Connect provider with the rules by which its people become users.
type SingleSignOn struct {
	Provider *auth.Provider
	// Match is what a first sign-in compares the provider's claim with.
	Match MatchField
	// Organizations, by code or id, are those whose users a first sign-in may reach. "*" is all.
	Organizations []string
	// CreateIn names the organization in which unknown people get an account. Empty refuses them.
	CreateIn string
}

// The refusals that a person can be told apart.
// The precise reason is only logged, as it describes other people's accounts.
var (
	ErrUnknownPerson   = errors.New("no account")
	ErrAccountDisabled = errors.New("the account is not enabled")
	ErrEmailUnverified = errors.New("the provider has not verified the email: email_verified is not true")
)

// SingleSignOnOperation is the history's name for what a sign-in through the provider changes.
const SingleSignOnOperation = "singleSignOn"

func (s *SingleSignOn) issuer() string { return s.Provider.Config().Issuer }

func (s *SingleSignOn) configured() error {
	if s == nil {
		return access.Errorf(access.Forbidden,
			"Single sign-on is not configured on this server. It needs --oidc-issuer.")
	}
	return nil
}

// LoginWithIDToken starts a session for an ID token that an application has obtained by itself.
func (s *Service) LoginWithIDToken(
	ctx context.Context, sso *SingleSignOn, client request.Client, idToken string,
) (*Session, error) {
	if err := sso.configured(); err != nil {
		return nil, err
	}
	person, err := sso.Provider.VerifyIDToken(ctx, access.Visible(idToken))
	switch {
	case err == nil:
		return s.LoginAs(ctx, sso, client, person)
	case errors.Is(err, auth.ErrProviderUnavailable):
		return nil, &access.Error{
			Code: access.Unavailable, Message: "The identity provider is not answering. Try again shortly.", Cause: err,
		}
	case errors.Is(err, auth.ErrMisconfigured):
		return nil, access.Errorf(access.Unavailable, "Tell an administrator that %s.", err)
	}
	s.Log().WarnContext(ctx, "single sign-on refused", "client", client.Address, "reason",
		access.Shorten(err.Error(), access.MaxTextLength))
	if errors.Is(err, auth.ErrOtherIssuer) {
		return nil, access.Errorf(access.Unauthenticated, "This server cannot use the token: %s.", err).In("idToken")
	}
	return nil, badIDToken()
}

func badIDToken() error {
	return access.Errorf(access.Unauthenticated,
		"The ID token is not valid: it is too old, has been used, or is not for this server. Get a new one from the provider.").In("idToken")
}

// LoginAs starts a session for someone whom the provider has vouched for,
// and binds them to a user if this is their first time.
func (s *Service) LoginAs(
	ctx context.Context, sso *SingleSignOn, client request.Client, person *auth.Person,
) (*Session, error) {
	session, err := s.loginAs(ctx, sso, person)
	if err == nil {
		s.Log().InfoContext(ctx, "signed in", "user", session.User.Code, "client",
			client.Address, "subject", person.Subject)
		return session, nil
	}
	s.Log().WarnContext(ctx, "single sign-on refused", "client", client.Address, "subject", person.Subject,
		"reason", access.Shorten(err.Error(), access.MaxTextLength))
	switch {
	case errors.Is(err, ErrUnknownPerson):
		return nil, &access.Error{
			Code: access.Forbidden, Cause: ErrUnknownPerson,
			Message: "You have no account here that this sign-in can use. Ask an administrator.",
		}
	case errors.Is(err, ErrAccountDisabled):
		return nil, &access.Error{
			Code: access.Forbidden, Cause: ErrAccountDisabled,
			Message: "Your account is disabled. Ask an administrator to enable it.",
		}
	case errors.Is(err, ErrEmailUnverified):
		return nil, &access.Error{
			Code: access.Forbidden, Cause: ErrEmailUnverified,
			Message: "Your email address is not verified at the identity provider. Verify it there, or ask an administrator.",
		}
	}
	return nil, err
}

func (s *Service) loginAs(ctx context.Context, sso *SingleSignOn, person *auth.Person) (*Session, error) {
	if err := checkExactKey("the subject", person.Subject); err != nil {
		return nil, unknownPerson("%s", err)
	}
	if err := sso.completeUnbound(ctx, s.store.Reader, person); err != nil {
		return nil, err
	}
	// The first look takes no lock, so that people who are refused cannot hold up the writers.
	view, err := s.View(ctx, directory.System)
	if err != nil {
		return nil, err
	}
	userID, bound, err := sso.recognize(ctx, s.store.Reader, view, person)
	if err == nil && !bound {
		_, err = s.Write(ctx, directory.System, SingleSignOnOperation, false, func(tx *directory.Tx) (err error) {
			userID, err = bindFirst(tx, sso, person)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	return s.StartSession(ctx, userID, SingleSignOnOperation, func(tx *directory.Tx) error {
		current, err := sso.boundUser(ctx, tx.Unguarded().SQL().Reader, person)
		if err != nil {
			return err
		}
		if current != userID {
			return unknownPerson("the binding has just been undone")
		}
		return tx.Unguarded().SQL().SpendIDToken(ctx, person.TokenHash, access.At(person.TokenUntil), tx.View().Now())
	})
}

// completeUnbound asks the provider for more only before a first binding,
// so that a bound user depends on nothing but the ID token.
func (s *SingleSignOn) completeUnbound(ctx context.Context, reader db.Reader, person *auth.Person) error {
	userID, err := s.boundUser(ctx, reader, person)
	if err != nil || !userID.IsZero() {
		return err
	}
	return s.Provider.CompleteClaims(ctx, person)
}

// boundUser returns whom the person signs in as, or zero, unless their token has been used.
func (s *SingleSignOn) boundUser(ctx context.Context, reader db.Reader, person *auth.Person) (access.ID, error) {
	if spent, err := reader.IDTokenSpent(ctx, person.TokenHash); err != nil {
		return access.ID{}, err
	} else if spent {
		return access.ID{}, badIDToken()
	}
	return reader.BoundUser(ctx, s.issuer(), person.Subject)
}

// recognize finds the user that a person is bound to, or else may be bound to.
// Zero is someone who is to get a new account.
func (s *SingleSignOn) recognize(
	ctx context.Context, reader db.Reader, view *directory.View, person *auth.Person,
) (userID access.ID, bound bool, err error) {
	userID, err = s.boundUser(ctx, reader, person)
	if err != nil {
		return userID, false, err
	}
	bound = !userID.IsZero()
	if !bound {
		userID, err = s.firstMatch(ctx, reader, view, person)
		if err != nil {
			return userID, false, err
		}
	}
	if user, found := view.Model().Subject(userID); found && !user.Enabled(view.Now()) {
		return userID, bound, fmt.Errorf("%w: %s", ErrAccountDisabled, user.Code())
	}
	return userID, bound, nil
}
