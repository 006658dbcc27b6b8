package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
)

// Row is what a role or user is to have on one object.
type Row struct {
	ObjectID access.ID
	access.Grant
}

// SaveEntries replaces a role's entry on each listed object. A row that grants nothing removes it.
func (tx *Tx) SaveEntries(roleID access.ID, rows ...Row) error {
	if err := tx.view.Need(access.EntryPage, access.Write); err != nil {
		return err
	}
	role, err := find[*access.Role](tx, "roleId", roleID)
	if err != nil {
		return err
	}
	listed := make(map[access.ID]bool, len(rows))
	for _, row := range rows {
		object, rights, err := tx.readRow(access.KindEntry, role, row)
		if err != nil {
			return err
		}
		if listed[object.ID] {
			return access.Invalid("rows", "The object %s is listed twice. Give one row for each object.", object.Code)
		}
		listed[object.ID] = true
		had, _ := tx.Model().Granted(access.KindEntry, role.ID, object.ID)
		if had == rights {
			continue
		}
		if err := tx.view.mayChange(role); err != nil {
			return err
		}
		if err := tx.authority.mayGivePermissions(object, rights.Without(had).Union(had.Without(rights))); err != nil {
			return err
		}
		tx.putRights(access.KindEntry, role.ID, object.ID, rights)
	}
	return nil
}

// EditablePermissions lists the flags and actions of an object that SaveEntries would let the caller change for a role.
func (a *Authority) EditablePermissions(role *access.Role, object *access.Object) []string {
	if a.view.Need(access.EntryPage, access.Write) != nil || !a.covers(role.OrganizationID) ||
		a.view.mayChange(role) != nil {
		return []string{}
	}
	return a.model.GrantOf(object.ID, a.givable(object)).Names()
}

func (tx *Tx) readRow(kind access.Kind, holder access.Entity, row Row) (*access.Object, access.Rights, error) {
	object, err := find[*access.Object](tx, "objectId", row.ObjectID)
	if err == nil {
		err = checkLinkable(kind, "objectId", holder, object)
	}
	if err != nil {
		return nil, access.Rights{}, err
	}
	rights, unknown := tx.Model().RightsOf(object.ID, row.Grant)
	if len(unknown) > 0 {
		return nil, rights, access.Invalid("actions",
			"The object %s has no action %q. Add it to the object's catalogue first.",
			object.Code, access.Shorten(unknown[0], access.MaxKeyLength))
	}
	return object, rights, nil
}

// putRights stores an entry or override. An empty entry means nothing and goes; an empty override denies and stays.
func (tx *Tx) putRights(kind access.Kind, holder, object access.ID, rights access.Rights) {
	if kind == access.KindEntry && rights.IsEmpty() {
		tx.putLink(tx.Model().Link(kind, holder, object), nil)
	} else {
		tx.join(kind, holder, object, tx.Model().GrantOf(object, rights))
	}
}

func (tx *Tx) openOverrides(userID access.ID) (*access.User, error) {
	if err := tx.view.Need(access.EntryPage, access.Write); err != nil {
		return nil, err
	}
	return find[*access.User](tx, "userId", userID)
}

// SetOverride makes a row the only thing that counts for a user on its object.
func (tx *Tx) SetOverride(userID access.ID, row Row) error {
	user, err := tx.openOverrides(userID)
	if err != nil {
		return err
	}
	object, rights, err := tx.readRow(access.KindOverride, user, row)
	if err != nil {
		return err
	}
	had, exists := tx.Model().Granted(access.KindOverride, user.ID, object.ID)
	if exists && had == rights {
		return nil
	}
	if err := tx.authority.mayRestrict(user); err != nil {
		return err
	}
	if err := tx.authority.mayGivePermissions(object, rights.Without(had)); err != nil {
		return err
	}
	tx.putRights(access.KindOverride, user.ID, object.ID, rights)
	return nil
}

// ClearOverride lets the user's roles count again on an object.
func (tx *Tx) ClearOverride(userID, objectID access.ID) error {
	user, err := tx.openOverrides(userID)
	if err != nil {
		return err
	}
	object, err := find[*access.Object](tx, "objectId", objectID)
	if err != nil {
		return err
	}
	had, exists := tx.Model().Granted(access.KindOverride, user.ID, object.ID)
	if !exists {
		return nil
	}
	if err := tx.authority.mayRestrict(user); err != nil {
		return err
	}
	subject, _ := tx.Model().Subject(user.ID)
	if err := tx.authority.mayGivePermissions(object,
		subject.RoleRights(object.ID, tx.view.now).Without(had)); err != nil {
		return err
	}
	tx.putLink(tx.Model().Link(access.KindOverride, user.ID, object.ID), nil)
	return nil
}
