package signin

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

const (
	// A session ends when it has not been refreshed for this long.
	sessionIdleLifetime = 30 * 24 * time.Hour
	// refreshGrace lets two tabs refresh with the same token at nearly the same time.
	refreshGrace = 5 * time.Second
)

// Session is the result of signing in or refreshing.
type Session struct {
	AccessToken  string
	ExpiresAt    access.Instant
	RefreshToken string
	User         *access.User
	// View is that of the signed-in user.
	View *directory.View `json:"-"`
}

func wrongPassword() error {
	return access.Errorf(access.Unauthenticated,
		"The user code or the password is wrong, or the account is not enabled.")
}

// Login starts a session for a code and password.
func (s *Service) Login(ctx context.Context, client request.Client, code, password string) (*Session, error) {
	if access.Normalize(password) == DefaultAdminPassword && access.SameKey(code, access.AdminUser) && !client.Local {
		return nil, access.Errorf(access.Unauthenticated,
			"The default password works only directly on the server's own machine. Set another with \"rolegraph passwd admin\".")
	}
	verified, err := s.verifyPassword(ctx, client, code, password)
	if err != nil {
		return nil, err
	}
	session, err := s.StartSession(ctx, verified.userID, "login", verified.confirm)
	if err == nil {
		s.Log().InfoContext(ctx, "signed in", "user", session.User.Code, "client", client.Address)
	}
	return session, err
}

// StartSession signs in a user whose identity has been established.
// confirm runs under the write lock and may still refuse.
func (s *Service) StartSession(
	ctx context.Context, userID access.ID, operation string, confirm func(*directory.Tx) error,
) (*Session, error) {
	refreshToken, id := auth.NewRefreshToken(), access.NewID()
	outcome, err := s.Write(ctx, directory.As(userID), operation, false, func(tx *directory.Tx) error {
		if err := confirm(tx); err != nil {
			return err
		}
		if !tx.View().Self().AccountStatus().AllowMultiLogin {
			if err := tx.Unguarded().EndSessions(userID); err != nil {
				return err
			}
		}
		return tx.Unguarded().SQL().AddSession(ctx, db.Session{
			ID: id, UserID: userID, FamilyHash: refreshToken.FamilyHash(), RefreshHash: refreshToken.Hash(),
			RotatedAt: tx.View().Now(), ExpiresAt: tx.View().Now().Add(sessionIdleLifetime),
		})
	})
	if err != nil {
		return nil, err
	}
	return s.issue(ctx, outcome.View, id, refreshToken)
}

func (s *Service) issue(
	ctx context.Context, view *directory.View, sessionID access.ID, refreshToken auth.RefreshToken,
) (*Session, error) {
	keyring, err := s.keyring(ctx, view.Model())
	if err != nil {
		return nil, err
	}
	user := view.Self().User()
	claims := auth.Claims{
		SessionID: sessionID.String(), PreferredUsername: user.Code,
		Organization: view.Model().Organization(user.OrganizationID).Code,
	}
	claims.Subject = user.ID.String()
	token, expiresAt, err := keyring.Sign(claims, view.Now().Time())
	if err != nil {
		return nil, err
	}
	return &Session{
		AccessToken: token, ExpiresAt: access.At(expiresAt), RefreshToken: string(refreshToken),
		User: user, View: view,
	}, nil
}

func sessionEnded() error {
	return access.Errorf(access.Unauthenticated, "This session has ended. Sign in again.")
}

// Refresh trades a refresh token for the next pair.
// A spent one, past the grace, may have been stolen, and ends the session.
func (s *Service) Refresh(ctx context.Context, token string) (*Session, error) {
	presented := auth.RefreshToken(access.Normalize(token))
	session, err := s.store.SessionOfFamily(ctx, presented.FamilyHash())
	if err != nil {
		return nil, err
	}
	if session == nil || session.ExpiresAt.Passed(s.now()) {
		return nil, sessionEnded()
	}
	view, err := s.View(ctx, directory.As(session.UserID))
	if access.HasCode(err, access.Unauthenticated) {
		return nil, sessionEnded()
	} else if err != nil {
		return nil, err
	}

	if presented.Hash() == session.RefreshHash {
		next := *session
		next.Salt, next.RotatedAt, next.ExpiresAt = rand.Text(), view.Now(), view.Now().Add(sessionIdleLifetime)
		next.RefreshHash = presented.Next(next.Salt).Hash()
		var won bool
		if err := s.store.Transact(ctx, func(sql *db.Tx) (err error) {
			won, err = sql.RotateSession(ctx, next, session.RefreshHash)
			return err
		}); err != nil {
			return nil, err
		}
		if !won {
			return s.Refresh(ctx, token)
		}
		session = &next
	}
	successor := presented.Next(session.Salt)
	if successor.Hash() == session.RefreshHash && !session.RotatedAt.Add(refreshGrace).Passed(view.Now()) {
		return s.issue(ctx, view, session.ID, successor)
	}

	s.Log().WarnContext(ctx, "a spent refresh token was reused; ending the session", "user", view.Self().Code())
	if _, err := s.Write(ctx, directory.System, "refreshSession", false, func(tx *directory.Tx) error {
		ended, err := tx.Unguarded().SQL().DeleteSession(ctx, session.ID)
		if ended > 0 {
			tx.Unguarded().RecordFor(access.RefreshTokenReused, session.UserID)
		}
		return err
	}); err != nil {
		return nil, err
	}
	return nil, sessionEnded()
}

// Logout ends the caller's session.
func Logout(tx *directory.Tx) error {
	if err := tx.View().SignedIn(); err != nil {
		return err
	}
	if tx.View().Caller().UsesAPIToken() {
		return access.Invalid("token", "An API token has no session to end. Use revokeApiToken.")
	}
	// Recorded even when the row is gone: a failover or a restore can lose a session that servers still remember.
	tx.Unguarded().RecordFor(access.SignedOut, tx.View().Self().ID())
	_, err := tx.Unguarded().SQL().DeleteSession(tx.Context(), tx.View().Caller().SessionID())
	return err
}

// RevokeSessions ends all of a user's sessions. API tokens are revoked one by one.
func RevokeSessions(tx *directory.Tx, userID access.ID) error {
	if _, err := tx.FindCredentialOwner("userId", userID); err != nil {
		return err
	}
	// Recorded even when there is no row, for the same reason as in Logout.
	tx.Unguarded().RecordFor(access.SessionsEnded, userID)
	_, err := tx.Unguarded().SQL().DeleteSessions(tx.Context(), userID, access.ID{})
	return err
}
