package access

import (
	"cmp"
	"strings"
)

// DerivedName is the name of a user for whom nobody chose one.
func (u *User) DerivedName() string {
	return cmp.Or(strings.TrimSpace(strings.TrimSpace(string(u.FirstName))+" "+strings.TrimSpace(string(u.LastName))),
		u.Code)
}

// HasDerivedName reports whether the name should follow a change of what it was made from.
func (u *User) HasDerivedName() bool { return u.Name == "" || u.Name == u.DerivedName() }
