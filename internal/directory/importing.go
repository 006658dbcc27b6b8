package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
)

// ImportedHash checks another system's password hash, for a SetPassword that follows.
func ImportedHash(text string) (auth.PasswordHash, error) {
	return auth.ImportedHash("passwordHash", text)
}

// Reserves reports whether a code is that of a shared role which comes with the first organization.
func (c Config) Reserves(code string) bool { return access.ContainsKey(c.reservedRoles(), code) }

// AddReservedRoles creates those roles without an organization, for the import of a directory that has lost its last
// one. For a caller who cannot create shared roles it does nothing.
func (tx *Tx) AddReservedRoles() {
	if tx.view.global {
		tx.addReservedRoles()
	}
}

// PlaceEachResource is PlaceResources for a caller that wants all errors at once, and must store nothing after one.
func (tx *Tx) PlaceEachResource(placements []Placement, refused func(i int, err error)) {
	failed := 0
	a, err := tx.resourceAuthority()
	if err == nil {
		p := newPlacer(tx, a, placements, false)
		p.refused, p.failed = refused, map[ResourceName]bool{}
		failed, err = p.placeAll()
	}
	if err != nil {
		refused(failed, err)
	}
}

// SeesResource reports whether a resource exists for the caller, after the steps so far.
func (tx *Tx) SeesResource(resource *access.Resource) bool {
	return newResourceAuthority(tx.view, tx.Model()).seeing()(resource)
}

// YieldResourceManagerRole makes way for the import of a directory that had a role with that code before it was built
// in. The built-in role must be as a new database has it. It goes, or with renew is made again, since organizations
// may take the key of a shared record that comes in the same change.
func (tx *Tx) YieldResourceManagerRole(renew bool) error {
	if err := tx.view.NeedGlobal("import another role with the code " + access.GlobalResourceManagerRole); err != nil {
		return err
	}
	m := tx.Model()
	role := m.RoleByCode(access.ID{}, access.GlobalResourceManagerRole)
	if role == nil || !role.BuiltIn {
		return nil
	}
	links, page := m.LinksOf(role), m.ObjectByCode(access.PageType, access.AccessCheckPage)
	if len(links) != 1 || links[0].To != page.ID || m.RoleGroup(role.ID) != nil ||
		len(m.ObjectsWithCreatorRole(role.ID)) > 0 {
		return access.Errorf(access.AlreadyExists,
			"The built-in role %s is in use here, and this is another role. Rename it in the files.", role.Code)
	}
	tx.remove(role)
	if renew {
		renewed := add(tx, new(*role))
		tx.join(access.KindEntry, renewed.ID, page.ID, links[0].Grant)
	}
	return nil
}
