package directory

import (
	"cmp"

	"github.com/rolegraph/rolegraph/internal/access"
)

// CopyAccess adds to one user what was given to another in person, apart from the user type.
func (tx *Tx) CopyAccess(fromID, toID access.ID) error {
	to, err := open[*access.User](tx, access.Write, "toUserId", toID)
	if err != nil {
		return err
	}
	from, err := open[*access.User](tx, access.Read, "fromUserId", fromID)
	if err != nil {
		return err
	}
	if fromID == toID {
		return access.Invalid("toUserId", "fromUserId and toUserId are both %s. Give two different users.", to.Code)
	}
	return access.Prefixed(tx.copyAccess(from, to), "The access of %s was not copied.", from.Code)
}

func (tx *Tx) copyAccess(from, to *access.User) error {
	m := tx.Model()
	for _, x := range []Matrix{UserRoles, UserGroups} {
		x.boxField = "toUserId"
		for _, link := range m.LinksFrom(x.kind, from.ID) {
			own := m.Link(x.kind, to.ID, link.To)
			if link.ExpiresAt.Passed(tx.view.now) ||
				own != nil && own.ExpiresAt.OrForever() >= link.ExpiresAt.OrForever() {
				continue
			}
			if err := tx.Link(x, to.ID, link.ExpiresAt, link.To); err != nil {
				return err
			}
		}
	}
	for _, override := range m.LinksFrom(access.KindOverride, from.ID) {
		// Leaving out an override that the caller may not read could give more than the first user has.
		if err := OverridesOfUser.guard(tx.view, from.ID); err != nil {
			return err
		}
		copied, _ := m.Granted(access.KindOverride, from.ID, override.To)
		own, _ := m.Granted(access.KindOverride, to.ID, override.To)
		if err := tx.SetOverride(to.ID, Row{override.To, m.GrantOf(override.To, copied.Union(own))}); err != nil {
			return err
		}
	}
	if !from.OverridesOnly {
		return nil
	}
	return tx.UpdateUser(to.ID, func(user *access.User) { user.OverridesOnly = true })
}

// CopyRole gives a role that this Tx has created the entries and grantable roles of another.
func (tx *Tx) CopyRole(fromID, toID access.ID) error {
	from, err := open[*access.Role](tx, access.Read, "id", fromID)
	if err := cmp.Or(err, tx.view.Need(access.EntryPage, access.Read)); err != nil {
		return err
	}
	return access.Prefixed(tx.copyRole(fromID, toID), "The role %s was not copied.", from.Code)
}

func (tx *Tx) copyRole(from, to access.ID) error {
	for _, entry := range tx.Model().LinksFrom(access.KindEntry, from) {
		if err := tx.SaveEntries(to, Row{entry.To, entry.Grant}); err != nil {
			return err
		}
	}
	for _, link := range tx.Model().LinksFrom(access.KindGrantableRole, from) {
		if err := tx.view.Need(access.RolePage, access.Write); err != nil {
			return err
		}
		if err := tx.Link(GrantableRoles, to, 0, link.To); err != nil {
			return err
		}
	}
	return nil
}
