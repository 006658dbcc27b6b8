package directory

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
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
	View *View `json:"-"`
}

func wrongPassword() error {
	return access.Errorf(access.Unauthenticated, "The user code or the password is wrong, or the account is not enabled.")
}

// Login starts a session for a code and password.
func (d *Directory) Login(ctx context.Context, client request.Client, code, password string) (*Session, error) {
	if access.Normalize(password) == DefaultAdminPassword && access.SameKey(code, access.AdminUser) && !client.Local {
		return nil, access.Errorf(access.Unauthenticated, "The default password works only directly on the server's own machine. Set another with \"rolegraph passwd admin\".")
	}
	proof, err := d.provePassword(ctx, client, code, password)
	if err != nil {
		return nil, err
	}
	session, err := d.StartSession(ctx, proof.userID, "login", proof.confirm)
	if err == nil {
		d.Log().InfoContext(ctx, "signed in", "user", session.User.Code, "client", client.Address)
	}
	return session, err
}

// StartSession signs in a user whose identity has been established. confirm runs under the write lock and may still refuse.
func (d *Directory) StartSession(ctx context.Context, userID access.ID, operation string, confirm func(*Tx) error) (*Session, error) {
	refreshToken, id := auth.NewRefreshToken(), access.NewID()
	outcome, err := d.Write(ctx, As(userID), operation, false, func(tx *Tx) error {
		if err := confirm(tx); err != nil {
			return err
		}
		if !tx.view.subject.Standing().AllowMultiLogin {
			if err := tx.endSessions(userID, access.ID{}); err != nil {
				return err
			}
		}
		return tx.sql.AddSession(ctx, db.Session{
			ID: id, UserID: userID, FamilyHash: refreshToken.FamilyHash(), RefreshHash: refreshToken.Hash(),
			RotatedAt: tx.view.now, ExpiresAt: tx.view.now.Add(sessionIdleLifetime),
		})
	})
	if err != nil {
		return nil, err
	}
	return d.issue(ctx, outcome.View, id, refreshToken)
}

func (d *Directory) issue(ctx context.Context, view *View, sessionID access.ID, refreshToken auth.RefreshToken) (*Session, error) {
	keyring, err := d.keyring(ctx, view.Model())
	if err != nil {
		return nil, err
	}
	user := view.subject.User()
	claims := auth.Claims{SessionID: sessionID.String(), PreferredUsername: user.Code, Organization: view.Model().Organization(user.OrganizationID).Code}
	claims.Subject = user.ID.String()
	token, expiresAt, err := keyring.Sign(claims, view.now.Time())
	if err != nil {
		return nil, err
	}
	return &Session{AccessToken: token, ExpiresAt: access.At(expiresAt), RefreshToken: string(refreshToken), User: user, View: view}, nil
}

func sessionEnded() error {
	return access.Errorf(access.Unauthenticated, "This session has ended. Sign in again.")
}

// Refresh trades a refresh token for the next pair. A spent one, past the grace, may have been stolen, and ends the session.
func (d *Directory) Refresh(ctx context.Context, token string) (*Session, error) {
	presented := auth.RefreshToken(access.Normalize(token))
	session, err := d.store.SessionOfFamily(ctx, presented.FamilyHash())
	if err != nil {
		return nil, err
	}
	if session == nil || session.ExpiresAt.Passed(d.now()) {
		return nil, sessionEnded()
	}
	view, err := d.View(ctx, As(session.UserID))
	if access.HasCode(err, access.Unauthenticated) {
		return nil, sessionEnded()
	} else if err != nil {
		return nil, err
	}

	if presented.Hash() == session.RefreshHash {
		next := *session
		next.Salt, next.RotatedAt, next.ExpiresAt = rand.Text(), view.now, view.now.Add(sessionIdleLifetime)
		next.RefreshHash = presented.Next(next.Salt).Hash()
		var won bool
		if err := d.store.Transact(ctx, func(sql *db.Tx) (err error) {
			won, err = sql.RotateSession(ctx, next, session.RefreshHash)
			return err
		}); err != nil {
			return nil, err
		}
		if !won {
			return d.Refresh(ctx, token)
		}
		session = &next
	}
	successor := presented.Next(session.Salt)
	if successor.Hash() == session.RefreshHash && !session.RotatedAt.Add(refreshGrace).Passed(view.now) {
		return d.issue(ctx, view, session.ID, successor)
	}

	d.Log().WarnContext(ctx, "a spent refresh token was reused; ending the session", "user", view.subject.Code())
	if _, err := d.Write(ctx, System, "refreshSession", false, func(tx *Tx) error {
		ended, err := tx.sql.DeleteSession(ctx, session.ID)
		if ended > 0 {
			tx.recordFor(access.KindSessions, session.UserID, "Ended a session of user %s, whose refresh token was reused")
		}
		return err
	}); err != nil {
		return nil, err
	}
	return nil, sessionEnded()
}

func (tx *Tx) endSessions(userID, keep access.ID) error {
	ended, err := tx.sql.DeleteSessions(tx.ctx, userID, keep)
	if ended > 0 {
		tx.recordFor(access.KindSessions, userID, "Ended sessions of user %s")
	}
	return err
}

// recordFor records an event about a user. The summary takes the user's code, and then the other values.
func (tx *Tx) recordFor(kind access.Kind, userID access.ID, summary string, values ...any) {
	code, _ := tx.Model().Label(access.KindUser, userID)
	tx.record(kind, userID, fmt.Sprintf(summary, append([]any{code}, values...)...))
}

// Logout ends the caller's session.
func (tx *Tx) Logout() error {
	if err := tx.view.SignedIn(); err != nil {
		return err
	}
	if tx.view.caller.UsesAPIToken() {
		return access.Invalid("token", "An API token has no session to end. Use revokeApiToken.")
	}
	// Recorded even when the row is gone: a failover or a restore can lose a session that servers still remember.
	tx.recordFor(access.KindSessions, tx.view.subject.ID(), "User %s signed out")
	_, err := tx.sql.DeleteSession(tx.ctx, tx.view.caller.sessionID())
	return err
}

// RevokeSessions ends all of a user's sessions. API tokens are revoked one by one.
func (tx *Tx) RevokeSessions(userID access.ID) error {
	if _, err := tx.openCredentials("userId", userID); err != nil {
		return err
	}
	// Recorded even when there is no row, for the same reason as in Logout.
	tx.recordFor(access.KindSessions, userID, "Ended sessions of user %s")
	_, err := tx.sql.DeleteSessions(tx.ctx, userID, access.ID{})
	return err
}

// openCredentials finds a user whose sessions and tokens the caller may end: themselves, or one whom they administer.
func (tx *Tx) openCredentials(field string, userID access.ID) (*access.User, error) {
	if err := tx.view.mayReadCredentials(userID); err != nil {
		return nil, err
	}
	user, err := find[*access.User](tx, field, userID)
	if err != nil || tx.view.isSelf(userID) {
		return user, err
	}
	return user, tx.authority.mayManage(user)
}

func (v *View) mayReadCredentials(userID access.ID) error {
	if v.isSelf(userID) {
		return v.SignedIn()
	}
	return v.Need(access.UserPage, access.Administer)
}
