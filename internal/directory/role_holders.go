package directory

import (
	"cmp"

	"github.com/rolegraph/rolegraph/internal/access"
)

// AddRoleHolders gives a role to each user directly.
func (tx *Tx) AddRoleHolders(roleID access.ID, expiresAt access.Instant, users []access.ID) error {
	return tx.eachHolder(roleID, users, func(user access.ID) error {
		return tx.Link(UserRole, user, expiresAt, roleID)
	})
}

// RemoveRoleHolders takes a direct role from each user.
func (tx *Tx) RemoveRoleHolders(roleID access.ID, users []access.ID) error {
	return tx.eachHolder(roleID, users, func(user access.ID) error { return tx.Unlink(UserRole, user, roleID) })
}

func (tx *Tx) eachHolder(roleID access.ID, users []access.ID, change func(user access.ID) error) error {
	_, err := find[*access.Role](tx, "roleId", roleID)
	// The result shows the role, also when no link changes.
	err = cmp.Or(tx.view.Need(UserRole.page, access.Write), tx.view.Need(access.RolePage, access.Read), err)
	if err != nil {
		return err
	}
	for _, id := range users {
		user, err := find[*access.User](tx, "userIds", id)
		if err != nil && !tx.keys.isUnresolved(id) {
			return access.Errorf(access.NotFound, "There is no user with the id %s. It may have been deleted.",
				id).In("userIds")
		} else if err != nil {
			return err
		}
		if err := change(id); err != nil {
			return access.Prefixed(err, "Nothing was changed, because of the user %s.", user.Code)
		}
	}
	return nil
}
