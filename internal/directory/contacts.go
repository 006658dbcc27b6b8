package directory

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Contact is a person as another system knows them.
type Contact struct {
	ContactDataID       string
	OrganizationID      access.ID
	FirstName, LastName string
	// Email is left as it is when nil.
	Email     *string
	RoleCodes []string
	// Move lets the contact be found in another organization of the scope, and brought from there.
	Move bool
}

// UpsertContact creates or updates the user behind a contact, and returns the user's id.
func (tx *Tx) UpsertContact(contact Contact) (access.ID, error) {
	if err := tx.view.Need(access.UserPage, access.Write); err != nil &&
		tx.view.Need(access.UserPage, access.Create) != nil {
		return access.ID{}, err
	}
	_, idErr := access.CleanKey("contactDataId", contact.ContactDataID)
	_, err := find[*access.Organization](tx, "organizationId", contact.OrganizationID)
	if err := cmp.Or(idErr, err); err != nil {
		return access.ID{}, err
	}
	roles, err := tx.contactRoles(contact)
	if err != nil {
		return access.ID{}, err
	}

	user, err := tx.findContact(contact)
	if err != nil {
		return access.ID{}, err
	}
	flag := access.Write
	if user == nil {
		flag = access.Create
	}
	if err := cmp.Or(tx.view.Need(access.UserPage, flag), contact.cleanNames()); err != nil {
		return access.ID{}, err
	}
	if user != nil {
		err = tx.UpdateUser(user.ID, contact.fill)
	} else {
		fresh := tx.NewUser()
		contact.fill(&fresh)
		fresh.Code = tx.freeUserCode(contact)
		user, err = tx.CreateUser(fresh)
	}
	if err != nil {
		return access.ID{}, err
	}
	// The old organization chose the contactDataId, and may know the password or hold a token.
	if !tx.Model().Covers(access.Under(user.OrganizationID), contact.OrganizationID) {
		if err := tx.endCredentials(user.ID); err != nil {
			return access.ID{}, err
		}
	}
	if user.OrganizationID == contact.OrganizationID && tx.isLastAdministrator(user) {
		roles = append(roles, tx.config().adminRole(tx.Model()).ID)
	}
	if err := tx.SaveMatrix(UserRoles, user.ID, roles, nil); err != nil {
		return access.ID{}, err
	}
	tx.PromoteIfFirst(user.ID)
	return user.ID, nil
}

// findContact returns nil for a contact who has no user yet.
func (tx *Tx) findContact(contact Contact) (found *access.User, err error) {
	m, id := tx.Model(), access.Optional(contact.ContactDataID)
	found = m.UserByContact(contact.OrganizationID, id)
	if found != nil || !contact.Move {
		return found, nil
	}
	for _, organization := range m.OrganizationsIn(tx.view.Scope()) {
		user := m.UserByContact(organization, id)
		if user != nil && found != nil {
			return nil, access.Invalid("move",
				"Several organizations have a contact with this contactDataId. Move the one that you mean with updateUser.")
		}
		found = cmp.Or(found, user)
	}
	return found, nil
}

func (c *Contact) cleanNames() error {
	var names cleaner
	names.text("firstName", &c.FirstName)
	names.text("lastName", &c.LastName)
	if names.err == nil && access.Normalize(c.FirstName+c.LastName) == "" {
		return access.Invalid("firstName", "A contact needs a firstName or a lastName.")
	}
	return names.err
}

func (c *Contact) fill(user *access.User) {
	user.ContactDataID = cmp.Or(user.ContactDataID, access.Optional(c.ContactDataID))
	user.OrganizationID = c.OrganizationID
	user.FirstName = access.Optional(c.FirstName)
	user.LastName = access.Optional(c.LastName)
	user.Name = c.FirstName + " " + c.LastName
	if c.Email != nil {
		user.Email = access.Optional(*c.Email)
	}
}

func (tx *Tx) contactRoles(contact Contact) (ids []access.ID, err error) {
	for _, code := range contact.RoleCodes {
		role := tx.Model().RoleByCode(contact.OrganizationID, code)
		if role == nil {
			return nil, access.Errorf(access.NotFound, "There is no role %q for this organization.",
				access.Shorten(code, access.MaxKeyLength)).In("roles")
		}
		ids = append(ids, role.ID)
	}
	return ids, nil
}

func (tx *Tx) freeUserCode(contact Contact) string {
	base := strings.Trim(access.Slug(contact.FirstName, "")+"."+access.Slug(contact.LastName, ""), ".")
	return freeKey(cmp.Or(base, "user"), "", func(code string) bool {
		return tx.checkUserCode(&access.User{Code: code}) != nil
	})
}

// isLastAdministrator also holds for the last one whose role does not expire.
func (tx *Tx) isLastAdministrator(user *access.User) bool {
	return slices.ContainsFunc([]access.Instant{tx.view.now, access.Forever}, func(at access.Instant) bool {
		return slices.Equal(idsOf(tx.config().Administrators(tx.Model(), user.OrganizationID, at)),
			[]access.ID{user.ID})
	})
}
