package directory

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/request"
)

// passwordProof says that a password matched the hash that a user had a moment ago.
type passwordProof struct {
	userID           access.ID
	password         string
	matched, upgrade auth.PasswordHash
}

// provePassword gives one answer, at one cost, for an unknown user, a disabled one and a wrong password.
func (d *Directory) provePassword(ctx context.Context, client request.Client, code, password string) (*passwordProof, error) {
	loaded, err := d.replica.fresh(ctx)
	if err != nil {
		return nil, err
	}
	user := cmp.Or(loaded.Model.UserByCode(code), new(access.User))
	stored, err := d.store.PasswordHash(ctx, user.ID)
	if err != nil {
		return nil, err
	}
	// Failures count against one password, so a new one lifts the throttle on every server, wherever it was set.
	account := stored + " " + access.Canonical(code)
	checkThrottle := func() error {
		err := d.throttle.Check(account, client.Address, d.Now())
		if err != nil {
			d.logThrottled(ctx, user, client)
		}
		return err
	}
	if err := checkThrottle(); err != nil {
		return nil, err
	}
	proof := &passwordProof{userID: user.ID, password: password, matched: auth.PasswordHash(stored)}
	err = d.hashing.Do(ctx, func() error {
		// Checked again here, or guesses sent together would all pass before the first had failed.
		if err := checkThrottle(); err != nil {
			return err
		}
		matches, outdated := proof.matched.Verify(password)
		if !matches || user.Obstacle(d.now()) != "" {
			d.throttle.Failed(account, client.Address, d.Now())
			// What was typed is not logged: people put their password in the wrong box.
			d.Log().WarnContext(ctx, "sign-in refused", "user", user.Code, "client", client.Address)
			return wrongPassword()
		}
		d.throttle.Succeeded(account, client.Address)
		if outdated {
			proof.upgrade = auth.HashPassword(password)
		}
		return nil
	})
	return proof, err
}

func (d *Directory) logThrottled(ctx context.Context, user *access.User, client request.Client) {
	if unlogged, mayLog := d.throttle.MayLog(d.Now()); mayLog {
		d.Log().WarnContext(ctx, "sign-in throttled", "user", user.Code, "client", client.Address, "unlogged", unlogged)
	}
}

// confirm refuses when the password was changed after it was proved, and upgrades an old hash.
func (p *passwordProof) confirm(tx *Tx) error {
	stored, err := tx.sql.PasswordHash(tx.ctx, p.userID)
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
		return tx.sql.SavePasswords(tx.ctx, []db.Password{{UserID: p.userID, Hash: string(p.upgrade)}})
	}
	return nil
}

// HashPassword checks a new password and hashes it, for a SetPassword that follows. The guest cannot make the server hash.
func (d *Directory) HashPassword(ctx context.Context, caller Caller, field, password string) (auth.PasswordHash, error) {
	if err := caller.SignedIn(); err != nil {
		return "", err
	}
	return d.hashPassword(ctx, field, password)
}

func (d *Directory) hashPassword(ctx context.Context, field, password string) (hash auth.PasswordHash, err error) {
	if err := auth.CheckNewPassword(field, password); err != nil {
		return "", err
	}
	err = d.hashing.Do(ctx, func() error {
		hash = auth.HashPassword(password)
		return nil
	})
	return hash, err
}

// ChangePassword sets the caller's own password, given the current one.
func (d *Directory) ChangePassword(ctx context.Context, caller Caller, client request.Client, current, next string) error {
	v, err := d.View(ctx, caller)
	if err := cmp.Or(err, caller.SignedIn(), auth.CheckNewPassword("new", next)); err != nil {
		return err
	}
	proof, err := d.provePassword(ctx, client, v.subject.Code(), current)
	if access.HasCode(err, access.Unauthenticated) || err == nil && proof.userID != v.subject.ID() {
		// Not Unauthenticated, which would tell a client that its session has ended.
		return access.Invalid("current", "The current password is wrong.")
	} else if err != nil {
		return err
	}
	hash, err := d.hashPassword(ctx, "new", next)
	if err != nil {
		return err
	}
	_, err = d.Write(ctx, v.caller, "changePassword", false, func(tx *Tx) error {
		if err := proof.confirm(tx); err != nil {
			return err
		}
		tx.putPassword(tx.view.subject.User(), hash)
		return nil
	})
	return err
}

// SetPassword sets a user's password without knowing the current one.
func (tx *Tx) SetPassword(userID access.ID, hash auth.PasswordHash) error {
	user, err := tx.openForTakeover(userID, "set the password of")
	if err == nil {
		tx.putPassword(user, hash)
	}
	return err
}

// openForTakeover finds a user for a step after which the caller could act as them.
func (tx *Tx) openForTakeover(userID access.ID, what string) (*access.User, error) {
	user, err := open[*access.User](tx, access.Administer, "userId", userID)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(tx.authority.mayManage(user), tx.authority.mayGiveAllOf(user, what)); err != nil {
		return nil, err
	}
	if userID == tx.Model().Guest().ID() {
		return nil, access.Invalid("userId", "%s stands for callers without a token, and cannot sign in.", access.GuestUser)
	}
	return user, nil
}

func (tx *Tx) putPassword(user *access.User, hash auth.PasswordHash) {
	tx.replace(user, edited(user, func(u *access.User) { u.HasPassword = true }))
	tx.recordFor(access.KindPassword, user.ID, "Set the password of user %s")
	if tx.pending.passwords == nil {
		tx.pending.passwords = map[access.ID]auth.PasswordHash{}
	}
	tx.pending.passwords[user.ID] = hash
}

// endCredentials takes away every way of signing in that a user has.
func (tx *Tx) endCredentials(userID access.ID) error {
	tx.pending.endAllTokens(userID)
	if user := tx.Model().User(userID); user.HasPassword {
		tx.replace(user, edited(user, func(u *access.User) { u.HasPassword = false }))
		tx.recordFor(access.KindPassword, userID, "Removed the password of user %s")
		if err := tx.sql.DeletePassword(tx.ctx, userID); err != nil {
			return err
		}
	}
	_, err := tx.unbind(userID)
	return err
}

// pendingCredentials gathers what a Tx does to passwords and tokens, so that an import needs few statements.
type pendingCredentials struct {
	passwords map[access.ID]auth.PasswordHash
	// signedOut users lose their sessions and API tokens.
	signedOut, updateTokenEnded []access.ID
}

func (p *pendingCredentials) endAllTokens(user access.ID) {
	p.signedOut, p.updateTokenEnded = append(p.signedOut, user), append(p.updateTokenEnded, user)
}

// settleCredentials stores new passwords, and ends the sessions and tokens that they or a change to the account void.
func (tx *Tx) settleCredentials() error {
	var passwords []db.Password
	var othersRekeyed []access.ID
	rekeyed := slices.SortedFunc(maps.Keys(tx.pending.passwords), access.ID.Compare)
	for _, user := range rekeyed {
		if !tx.Model().Has(access.KindUser, user) {
			continue
		}
		passwords = append(passwords, db.Password{UserID: user, Hash: string(tx.pending.passwords[user])})
		if !tx.view.isSelf(user) {
			othersRekeyed = append(othersRekeyed, user)
		} else if err := tx.endSessions(user, tx.view.caller.sessionID()); err != nil {
			return err
		}
	}
	if err := tx.sql.SavePasswords(tx.ctx, passwords); err != nil {
		return err
	}
	for _, voided := range []struct {
		credentials db.Credentials
		users       []access.ID
		event       access.Kind
		summary     string
	}{
		{db.Sessions, append(othersRekeyed, tx.pending.signedOut...), access.KindSessions, "Ended sessions of user %s"},
		{db.APITokens, tx.pending.signedOut, access.KindToken, "Revoked the API tokens of user %s"},
		{db.UpdateTokens, append(rekeyed, tx.pending.updateTokenEnded...), access.KindToken, "Ended the update token of user %s"},
	} {
		owners, err := tx.sql.DeleteCredentials(tx.ctx, voided.credentials, voided.users)
		if err != nil {
			return err
		}
		slices.SortFunc(owners, access.ID.Compare)
		for _, user := range slices.Compact(owners) {
			if tx.Model().Has(access.KindUser, user) {
				tx.recordFor(voided.event, user, voided.summary)
			}
		}
	}
	return nil
}
