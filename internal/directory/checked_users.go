package directory

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// CheckedUser finds the user of a check whose question depends on who that is. It is guarded like Can.
func (v *View) CheckedUser(user string) (_ access.Subject, found bool, _ error) {
	return (&checker{view: v}).about(&user)
}

// CheckedUsers lists, in no order, all whom CheckedUser finds. It is guarded like WhoCan.
func (v *View) CheckedUsers() (iter.Seq[access.Subject], error) {
	if err := v.Need(access.AccessCheckPage, access.Read); err != nil {
		return nil, err
	}
	return v.Model().SubjectsIn(v.DecisionScope()), nil
}

// Emails tells checked users by their address, for the length of one request. It shows no address, and so needs no
// right beyond that of the check.
type Emails struct {
	view *View
	// unique saves a statement for each item of a batch that is about the same user.
	unique map[access.ID]bool
}

// Emails has asked nothing yet.
func (v *View) Emails() *Emails { return &Emails{v, map[access.ID]bool{}} }

// StandsFor reports whether an address is the user's email, and neither the email nor the code of anyone else in their
// organization. Other organizations have no say, or one could block another's users.
func (e *Emails) StandsFor(ctx context.Context, address string, user access.Subject) (bool, error) {
	if !strings.Contains(address, "@") {
		return false, nil
	}
	email, home := string(user.User().Email), user.OrganizationID()
	if !access.SameKey(email, address) {
		return false, nil
	}
	if named, found := e.view.Model().FindSubject(access.Everywhere, address); found && named.OrganizationID() == home {
		return named.ID() == user.ID(), nil
	}
	if unique, asked := e.unique[user.ID()]; asked {
		return unique, nil
	}
	// The model has no index of addresses.
	holders, err := e.view.Tables().UsersWithEmails(ctx, db.Scope{Organizations: []access.ID{home}}, []string{email}, 2)
	if err != nil {
		return false, err
	}
	e.unique[user.ID()] = slices.Equal(holders[email], []access.ID{user.ID()})
	return e.unique[user.ID()], nil
}
