package signin

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

// verifiedPassword says that a password matched the hash that a user had a moment ago.
type verifiedPassword struct {
	userID           access.ID
	password         string
	matched, upgrade auth.PasswordHash
}

// verifyPassword gives one answer, at one cost, for an unknown user, a disabled one and a wrong password.
func (s *Service) verifyPassword(
	ctx context.Context, client request.Client, code, password string,
) (*verifiedPassword, error) {
	view, err := s.View(ctx, directory.System)
	if err != nil {
		return nil, err
	}
	user := cmp.Or(view.Model().UserByCode(code), new(access.User))
	stored, err := s.store.PasswordHash(ctx, user.ID)
	if err != nil {
		return nil, err
	}
	// Failures count against one password, so a new one lifts the throttle on every server, wherever it was set.
	account := stored + " " + access.Canonical(code)
	checkThrottle := func() error {
		err := s.throttle.Check(account, client.Address, s.Now())
		if err != nil {
			s.logThrottled(ctx, user, client)
		}
		return err
	}
	if err := checkThrottle(); err != nil {
		return nil, err
	}
	verified := &verifiedPassword{userID: user.ID, password: password, matched: auth.PasswordHash(stored)}
	err = s.hashing.Do(ctx, func() error {
		// Checked again here, or guesses sent together would all pass before the first had failed.
		if err := checkThrottle(); err != nil {
			return err
		}
		matches, outdated := verified.matched.Verify(password)
		if !matches || user.DisabledReason(s.now()) != "" {
			s.throttle.Failed(account, client.Address, s.Now())
			// What was typed is not logged: people put their password in the wrong box.
			s.Log().WarnContext(ctx, "sign-in refused", "user", user.Code, "client", client.Address)
			return wrongPassword()
		}
		s.throttle.Succeeded(account, client.Address)
		if outdated {
			verified.upgrade = auth.HashPassword(password)
		}
		return nil
	})
	return verified, err
}

func (s *Service) logThrottled(ctx context.Context, user *access.User, client request.Client) {
	if unlogged, mayLog := s.throttle.MayLog(s.Now()); mayLog {
		s.Log().WarnContext(ctx, "sign-in throttled", "user", user.Code, "client", client.Address, "unlogged", unlogged)
	}
}

// confirm refuses when the password was changed after it was verified, and upgrades an old hash.
func (p *verifiedPassword) confirm(tx *directory.Tx) error {
	stored, err := tx.Unguarded().SQL().PasswordHash(tx.Context(), p.userID)
	if err != nil {
		return err
	}
	if current := auth.PasswordHash(stored); current != p.matched {
		// Another sign-in may only have upgraded the hash. That is rare enough to hash under the lock for.
		if p.upgrade != "" && current.Matches(p.password) {
			return nil
		}
		return wrongPassword()
	}
	if p.upgrade != "" {
		return tx.Unguarded().SQL().SavePasswords(tx.Context(),
			[]db.Password{{UserID: p.userID, Hash: string(p.upgrade)}})
	}
	return nil
}

// HashPassword checks a new password and hashes it, for a SetPassword that follows.
// The guest cannot make the server hash.
func (s *Service) HashPassword(
	ctx context.Context, caller directory.Caller, field, password string,
) (auth.PasswordHash, error) {
	if err := caller.SignedIn(); err != nil {
		return "", err
	}
	return s.hashPassword(ctx, field, password)
}

func (s *Service) hashPassword(ctx context.Context, field, password string) (hash auth.PasswordHash, err error) {
	if err := auth.CheckNewPassword(field, password); err != nil {
		return "", err
	}
	err = s.hashing.Do(ctx, func() error {
		hash = auth.HashPassword(password)
		return nil
	})
	return hash, err
}

// ChangePassword sets the caller's own password, given the current one.
func (s *Service) ChangePassword(
	ctx context.Context, caller directory.Caller, client request.Client, current, next string,
) error {
	v, err := s.View(ctx, caller)
	if err := cmp.Or(err, caller.SignedIn(), auth.CheckNewPassword("new", next)); err != nil {
		return err
	}
	verified, err := s.verifyPassword(ctx, client, v.Self().Code(), current)
	if access.HasCode(err, access.Unauthenticated) || err == nil && verified.userID != v.Self().ID() {
		// Not Unauthenticated, which would tell a client that its session has ended.
		return access.Invalid("current", "The current password is wrong.")
	} else if err != nil {
		return err
	}
	hash, err := s.hashPassword(ctx, "new", next)
	if err != nil {
		return err
	}
	_, err = s.Write(ctx, v.Caller(), "changePassword", false, func(tx *directory.Tx) error {
		if err := verified.confirm(tx); err != nil {
			return err
		}
		tx.Unguarded().SetPassword(tx.View().Self().User(), hash)
		return nil
	})
	return err
}
