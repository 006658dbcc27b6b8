package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
)

// Offboard locks an account, and takes away all that was given to it in person.
func (tx *Tx) Offboard(id access.ID) error {
	user, err := open[*access.User](tx, access.Write, "id", id)
	switch {
	case err != nil:
		return err
	case user.BuiltIn:
		return access.Invalid("id", "The user %s is built in and cannot be offboarded.", user.Code)
	case tx.view.isSelf(id):
		return forbidden("You cannot offboard yourself. Ask another administrator.")
	}
	return access.Prefixed(tx.offboard(user), "%s was not offboarded.", user.Code)
}

func (tx *Tx) offboard(user *access.User) error {
	// The update asks this only if it changes something, and a locked account can have been given tokens since.
	if err := tx.authority.mayRestrict(user); err != nil {
		return err
	}
	tx.pending.endAllTokens(user.ID)
	m := tx.Model()
	// Whoever administers people may take these without any right on the resources.
	// They go before the lock, so that a revert has lifted that when it comes to them.
	for _, share := range m.LinksFrom(access.KindUserShare, user.ID) {
		tx.putLink(share, nil)
	}
	err := tx.UpdateUser(user.ID, func(u *access.User) {
		u.AccountLocked = true
		if m.UserType(u.UserTypeID).BypassACL {
			u.UserTypeID = m.UserTypeByCode(access.DefaultUserType).ID
		}
	})
	if err != nil {
		return err
	}
	for _, x := range []Matrix{UserRoles, UserGroups} {
		if err := tx.SaveMatrix(x, user.ID, nil, nil); err != nil {
			return err
		}
	}
	// These go last, when few roles are left for them to withhold anything from.
	for _, override := range m.LinksFrom(access.KindOverride, user.ID) {
		if err := tx.withdrawOverride(override); err != nil {
			if hidden := OverridesOfUser.guard(tx.view, user.ID); hidden != nil {
				return access.Prefixed(hidden, "They have overrides.")
			}
			return access.Prefixed(err, "Their override on %s cannot be removed.", m.Object(override.To).Code)
		}
	}
	return nil
}

// withdrawOverride clears an override. That gives what it withheld of the roles which remain, such as everyone's.
// If the caller cannot give that, the override stays and grants nothing, which is less access still.
func (tx *Tx) withdrawOverride(override *access.Link) error {
	err := tx.ClearOverride(override.From, override.To)
	if !access.HasCode(err, access.Forbidden) {
		return err
	}
	if len(override.Names()) == 0 {
		return nil
	}
	return tx.SetOverride(override.From, Row{ObjectID: override.To})
}
