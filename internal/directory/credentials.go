package directory

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
)

// SetPassword sets a user's password without knowing the current one.
func (tx *Tx) SetPassword(userID access.ID, hash auth.PasswordHash) error {
	user, err := tx.FindForTakeover(userID, "set the password of")
	if err == nil {
		tx.putPassword(user, hash)
	}
	return err
}

// FindForTakeover finds a user for a step after which the caller could act as them. what completes "You cannot …".
func (tx *Tx) FindForTakeover(userID access.ID, what string) (*access.User, error) {
	user, err := open[*access.User](tx, access.Administer, "userId", userID)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(tx.authority.mayManage(user), tx.authority.mayGiveAllOf(user, what)); err != nil {
		return nil, err
	}
	if userID == tx.Model().Guest().ID() {
		return nil, access.Invalid("userId", "%s stands for callers without a token, and cannot sign in.",
			access.GuestUser)
	}
	return user, nil
}

// CouldTakeOver is FindForTakeover, asked for another user than the caller. It checks no right of the caller's.
func (v *View) CouldTakeOver(ctx context.Context, actor, target access.ID) bool {
	view, err := v.ViewOf(ctx, As(actor))
	if err == nil {
		_, err = newTx(ctx, view, nil).FindForTakeover(target, "take over")
	}
	return err == nil
}

// FindCredentialOwner finds a user whose sessions and tokens the caller may end:
// themselves, or one whom they administer.
func (tx *Tx) FindCredentialOwner(field string, userID access.ID) (*access.User, error) {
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

func (tx *Tx) putPassword(user *access.User, hash auth.PasswordHash) {
	tx.replace(user, edited(user, func(u *access.User) { u.HasPassword = true }))
	tx.recordFor(access.PasswordSet, user.ID)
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
		tx.recordFor(access.PasswordRemoved, userID)
		if err := tx.sql.DeletePassword(tx.ctx, userID); err != nil {
			return err
		}
	}
	_, err := tx.unbind(userID)
	return err
}

// unbind reports whether the user had a binding.
func (tx *Tx) unbind(userID access.ID) (bool, error) {
	held, err := tx.sql.BoundIdentities(tx.ctx, userID)
	if err != nil {
		return false, err
	}
	for _, identity := range held {
		identity.UnboundAt = tx.view.now
		tx.recordFor(access.IdentityUnbound, userID, identity.Subject, identity.Issuer)
		if err := tx.sql.SaveIdentity(tx.ctx, identity); err != nil {
			return false, err
		}
	}
	return len(held) > 0, nil
}

func (tx *Tx) endSessions(userID, keep access.ID) error {
	ended, err := tx.sql.DeleteSessions(tx.ctx, userID, keep)
	if ended > 0 {
		tx.recordFor(access.SessionsEnded, userID)
	}
	return err
}

// recordFor records an event about a user. The phrase takes the user's code, and then the other values.
func (tx *Tx) recordFor(phrase access.Phrase, userID access.ID, values ...any) {
	code, _ := tx.Model().KeyAndOwner(access.KindUser, userID)
	tx.record(phrase, userID, append([]any{code}, values...)...)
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

// saveCredentials stores new passwords, and ends the sessions and tokens that they or a change to the account void.
func (tx *Tx) saveCredentials() error {
	var passwords []db.Password
	var otherUsers []access.ID
	withNewPassword := slices.SortedFunc(maps.Keys(tx.pending.passwords), access.ID.Compare)
	for _, user := range withNewPassword {
		if !tx.Model().Has(access.KindUser, user) {
			continue
		}
		passwords = append(passwords, db.Password{UserID: user, Hash: string(tx.pending.passwords[user])})
		if !tx.view.isSelf(user) {
			otherUsers = append(otherUsers, user)
		} else if err := tx.endSessions(user, tx.view.caller.SessionID()); err != nil {
			return err
		}
	}
	if err := tx.sql.SavePasswords(tx.ctx, passwords); err != nil {
		return err
	}
	for _, voided := range []struct {
		credentials db.Credentials
		users       []access.ID
		phrase      access.Phrase
	}{
		{db.Sessions, append(otherUsers, tx.pending.signedOut...), access.SessionsEnded},
		{db.APITokens, tx.pending.signedOut, access.APITokensRevoked},
		{db.UpdateTokens, append(withNewPassword, tx.pending.updateTokenEnded...), access.UpdateTokenEnded},
	} {
		owners, err := tx.sql.DeleteCredentials(tx.ctx, voided.credentials, voided.users)
		if err != nil {
			return err
		}
		slices.SortFunc(owners, access.ID.Compare)
		for _, user := range slices.Compact(owners) {
			if tx.Model().Has(access.KindUser, user) {
				tx.recordFor(voided.phrase, user)
			}
		}
	}
	return nil
}
