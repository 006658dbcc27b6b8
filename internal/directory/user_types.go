package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
)

// CreateUserType adds a user type.
func (tx *Tx) CreateUserType(userType access.UserType) (*access.UserType, error) {
	userType.Header = access.Header{}
	if err := tx.mayCreate(&userType); err != nil {
		return nil, err
	}
	if err := cleanUserType(&userType, new(access.UserType)); err != nil {
		return nil, err
	}
	if err := tx.checkKey("code", &userType); err != nil {
		return nil, err
	}
	return add(tx, &userType), nil
}

func cleanUserType(userType, stored *access.UserType) error {
	var c cleaner
	c.key("code", &userType.Code, stored.Code)
	c.limited("code", &userType.Code, access.MaxUserTypeCodeLength)
	c.text("description", &userType.Description)
	c.optionalKey("defaultPage", &userType.DefaultPage, stored.DefaultPage)
	return c.err
}

// UpdateUserType changes all but the code.
func (tx *Tx) UpdateUserType(id access.ID, edit func(*access.UserType)) error {
	before, err := open[*access.UserType](tx, access.Write, "id", id)
	if err != nil {
		return err
	}
	after := edited(before, edit)
	after.Code = before.Code
	if err := cleanUserType(after, before); err != nil || unchanged(before, after) {
		return err
	}
	if err := tx.view.mayChange(before); err != nil {
		return err
	}
	if after.BypassACL && tx.Model().Guest().UserTypeID() == id {
		return guestCannotBypass("bypassAcl")
	}
	tx.replace(before, after)
	return nil
}

func guestCannotBypass(field string) error {
	return access.Invalid(field,
		"The user %s cannot have a type that bypasses the ACL: anyone without a token would have every permission.",
		access.GuestUser)
}

// DeleteUserType removes a type that no user has.
func (tx *Tx) DeleteUserType(id access.ID) error {
	userType, err := open[*access.UserType](tx, access.Delete, "id", id)
	if err != nil {
		return err
	}
	if err := tx.mayDelete(userType); err != nil {
		return err
	}
	for user := range tx.Model().SubjectsIn(access.Everywhere) {
		if user.UserTypeID() == id {
			return access.Invalid("id", "The user type %s is in use, by %s for one. Give its users another type first.",
				userType.Code, user.Code())
		}
	}
	tx.remove(userType)
	return nil
}
