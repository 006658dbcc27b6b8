package signin

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// checkExactKey refuses to trim, which would turn one person's subject or name into another's.
func checkExactKey(field, key string) error {
	err := access.CheckKey(field, key)
	if err == nil && strings.TrimSpace(key) != key {
		return access.Invalid(field, "%s cannot begin or end with a space.", field)
	}
	return err
}

// Identities lists the bindings, those undone included, of users who have passed MayListCredentials.
func Identities(ctx context.Context, view *directory.View, users []access.ID) (map[access.ID][]*db.Identity, error) {
	identities, err := view.Tables().IdentitiesOf(ctx, users)
	byUser := map[access.ID][]*db.Identity{}
	for i := range identities {
		owner := identities[i].UserID
		byUser[owner] = append(byUser[owner], &identities[i])
	}
	return byUser, err
}

func bind(tx *directory.Tx, sso *SingleSignOn, userID access.ID, subject string) error {
	tx.Unguarded().RecordFor(access.IdentityBound, userID, subject, sso.issuer())
	return tx.Unguarded().SQL().SaveIdentity(tx.Context(),
		db.Identity{Issuer: sso.issuer(), Subject: subject, UserID: userID, BoundAt: tx.View().Now()})
}

// BindIdentity lets a subject of the provider sign in as a user, which is as grave as setting their password.
func BindIdentity(tx *directory.Tx, sso *SingleSignOn, userID access.ID, subject string) error {
	user, err := tx.FindForTakeover(userID, "bind an identity to")
	if err := cmp.Or(err, sso.configured(), checkExactKey("subject", subject)); err != nil {
		return err
	}
	if !user.IsPerson() {
		return access.Invalid("userId", "%s is a built-in or technical user. Single sign-on is for personal accounts.",
			user.Code)
	}
	// Otherwise any tenant could claim a stranger's subject, and so receive them at their next sign-in.
	if !sso.covers(tx.Model(), user) {
		if err := tx.View().NeedGlobal(
			"bind a user outside the organizations that single sign-on is configured for"); err != nil {
			return err
		}
	}
	holder, err := tx.Unguarded().SQL().BoundUser(tx.Context(), sso.issuer(), subject)
	if err != nil || holder == userID {
		return err
	}
	if !holder.IsZero() {
		return access.Errorf(access.AlreadyExists,
			"This subject is bound to another user, who has to be unbound first.").In("subject")
	}
	held, err := tx.Unguarded().SQL().BoundIdentities(tx.Context(), userID)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(held, func(identity db.Identity) bool { return identity.Issuer == sso.issuer() }) {
		return access.Errorf(access.AlreadyExists, "%s is bound to another subject. Use unbindIdentity first.",
			user.Code).In("userId")
	}
	return bind(tx, sso, userID, subject)
}

// UnbindIdentity undoes a user's bindings, and ends the sessions and tokens that the wrong person may have made.
// The account is then open to a first sign-in again, so this too counts as a takeover.
func UnbindIdentity(tx *directory.Tx, userID access.ID) error {
	if _, err := tx.FindForTakeover(userID, "unbind the identity of"); err != nil {
		return err
	}
	return tx.Unguarded().Unbind(userID)
}
