package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
)

// CreateGroup adds a manual group, which is shared when it has no organization.
func (tx *Tx) CreateGroup(group access.Group) (*access.Group, error) {
	group.Header, group.GroupKind, group.RoleID = access.Header{}, access.GroupManual, access.ID{}
	if err := tx.mayCreate(&group); err != nil {
		return nil, err
	}
	if err := cleanGroup(&group, new(access.Group)); err != nil {
		return nil, err
	}
	if err := tx.checkGroupName(&group); err != nil {
		return nil, err
	}
	return add(tx, &group), nil
}

func cleanGroup(group, stored *access.Group) error {
	var c cleaner
	c.key("name", &group.Name, stored.Name)
	c.text("description", &group.Description)
	c.optionalKey("externalId", &group.ExternalID, stored.ExternalID)
	return c.err
}

func (tx *Tx) checkGroupName(group *access.Group) error {
	if err := tx.checkKey("name", group); err != nil {
		return err
	}
	if access.ContainsKey(tx.config().RoleGroups, group.Name) {
		return reserved("name", group.Name)
	}
	return nil
}

// UpdateGroup changes a group's name, description and external id. Only a manual group can be renamed.
func (tx *Tx) UpdateGroup(id access.ID, edit func(*access.Group)) error {
	before, err := open[*access.Group](tx, access.Write, "id", id)
	if err != nil {
		return err
	}
	after := edited(before, edit)
	after.OrganizationID, after.GroupKind, after.RoleID = before.OrganizationID, before.GroupKind, before.RoleID
	if err := cleanGroup(after, before); err != nil || unchanged(before, after) {
		return err
	}
	if err := tx.view.mayChange(before); err != nil {
		return err
	}
	if err := keepsBuiltInKey("name", before, after); err != nil {
		return err
	}
	if after.Name != before.Name {
		if before.GroupKind != access.GroupManual {
			return access.Invalid("name", "The group %s is automatic and cannot be renamed.", before.Name)
		}
		if err := tx.checkGroupName(after); err != nil {
			return err
		}
	}
	if after.Name != before.Name || after.ExternalID != before.ExternalID {
		if err := tx.authority.mayRenameGroup(before); err != nil {
			return err
		}
	}
	tx.replace(before, after)
	return nil
}

// DeleteGroup removes a manual group with its links.
func (tx *Tx) DeleteGroup(id access.ID) error {
	group, err := open[*access.Group](tx, access.Delete, "id", id)
	if err != nil {
		return err
	}
	if err := tx.mayDelete(group); err != nil {
		return err
	}
	if group.GroupKind != access.GroupManual {
		return access.Invalid("id", "The group %s is automatic: it goes with its organization or role.", group.Name)
	}
	return tx.removeGroup(group)
}

// removeGroup takes the group's roles from its members, if it has any.
func (tx *Tx) removeGroup(group *access.Group) error {
	if access.Any(tx.Model().Members(group.ID, tx.view.now)) {
		if err := tx.authority.mayGiveGroup(group); err != nil {
			return err
		}
	}
	tx.remove(group)
	return nil
}
