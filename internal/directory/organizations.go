package directory

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// CreateOrganization adds an organization with its groups. Its code and the name of its own group
// are made from its name where they are empty.
func (tx *Tx) CreateOrganization(organization access.Organization, groupName string) (*access.Organization, error) {
	organization.Header = access.Header{}
	if err := tx.view.Need(access.OrganizationPage, access.Create); err != nil {
		return nil, err
	}
	if err := tx.checkParent(access.ID{}, organization.ParentID); err != nil {
		return nil, err
	}
	slug := tx.freeSlug(&organization)
	organization.Code, groupName = cmp.Or(organization.Code, slug), cmp.Or(groupName, slug)
	var c cleaner
	c.key("group", &groupName, "")
	if err := cmp.Or(cleanOrganization(&organization, new(access.Organization)), c.err); err != nil {
		return nil, err
	}
	if err := tx.checkKey("code", &organization); err != nil {
		return nil, err
	}
	if tx.undoing != nil {
		// Its groups are changes of their own in the history.
		return add(tx, &organization), nil
	}
	if tx.isSharedGroupName(groupName) {
		return nil, taken("group", access.KindGroup, groupName)
	}
	created := add(tx, &organization)
	add(tx, &access.Group{Name: groupName, OrganizationID: created.ID, GroupKind: access.GroupOrganization})
	tx.addReservedRoles()
	tx.addTypeGroups(created)
	return created, nil
}

func cleanOrganization(organization, stored *access.Organization) error {
	var c cleaner
	c.requiredText("name", &organization.Name)
	c.key("code", &organization.Code, stored.Code)
	c.optionalKey("type", &organization.Type, stored.Type)
	return c.err
}

func (tx *Tx) isSharedGroupName(name string) bool {
	return tx.keyIsTaken(&access.Group{Name: name}) || access.ContainsKey(tx.config().RoleGroups, name)
}

func (tx *Tx) freeSlug(organization *access.Organization) string {
	return freeKey(cmp.Or(access.Slug(organization.Name, "_"), "organization"), "_", func(slug string) bool {
		return tx.keyIsTaken(&access.Organization{Code: slug}) || tx.isSharedGroupName(slug) ||
			access.ContainsKey(tx.config().GroupsOfType(organization.Type), slug)
	})
}

func (tx *Tx) checkParent(id, parentID access.ID) error {
	if parentID.IsZero() {
		return tx.view.NeedGlobal("make a top-level organization; give a parentId to make a subsidiary")
	}
	if _, err := find[*access.Organization](tx, "parentId", parentID); err != nil {
		return err
	}
	return tx.checkNesting(organizationNesting(tx.Model()), "parentId", id, parentID)
}

func (tx *Tx) addTypeGroups(organization *access.Organization) {
	for _, name := range tx.config().GroupsOfType(organization.Type) {
		if tx.Model().GroupByName(organization.ID, name) == nil {
			add(tx, &access.Group{Name: name, OrganizationID: organization.ID, GroupKind: access.GroupManual})
		}
	}
}

func (tx *Tx) mayChangeOrganization(organization *access.Organization) error {
	if organization.ParentID.IsZero() {
		return tx.view.NeedGlobal("change the top-level organization " + organization.Code)
	}
	return nil
}

// UpdateOrganization changes all but the code. The organization's own group keeps its name.
func (tx *Tx) UpdateOrganization(id access.ID, edit func(*access.Organization)) error {
	before, err := open[*access.Organization](tx, access.Write, "id", id)
	if err != nil {
		return err
	}
	after := edited(before, edit)
	after.Code = before.Code
	if err := cleanOrganization(after, before); err != nil || unchanged(before, after) {
		return err
	}
	if err := tx.mayChangeOrganization(before); err != nil {
		return err
	}
	if before.BuiltIn && after.Name != before.Name {
		return access.Invalid("name", "The organization %s is built in and cannot be renamed.", before.Code)
	}
	if after.ParentID != before.ParentID {
		if before.BuiltIn {
			return access.Invalid("parentId", "The organization %s is built in and stays at the top.", before.Code)
		}
		if err := tx.checkParent(id, after.ParentID); err != nil {
			return err
		}
	}
	tx.replace(before, after)
	if tx.undoing == nil && !access.SameKey(string(after.Type), string(before.Type)) {
		tx.addTypeGroups(after)
	}
	return nil
}

// DeleteOrganization removes an organization without users or subsidiaries, and all else that it owns.
func (tx *Tx) DeleteOrganization(id access.ID) error {
	organization, err := open[*access.Organization](tx, access.Delete, "id", id)
	if err != nil {
		return err
	}
	if err := cmp.Or(tx.mayChangeOrganization(organization), tx.mayDelete(organization)); err != nil {
		return err
	}
	m := tx.Model()
	if access.Any(m.UsersOf(id)) || access.Any(m.Subsidiaries(id)) {
		return access.Invalid("id", "The organization %s still has users or subsidiaries. Move or delete them first.",
			organization.Code)
	}
	tx.removeOwned(id)
	tx.remove(organization)
	return nil
}

// removeOwned removes each record before those that it refers to, so that a revert can bring them back.
func (tx *Tx) removeOwned(organization access.ID) {
	m := tx.Model()
	for _, top := range slices.Collect(access.Filter(m.ResourcesIn(organization), func(r *access.Resource) bool {
		return r.ParentID.IsZero()
	})) {
		tx.removeResource(top.ID)
	}
	for _, kind := range slices.Backward(PagedKinds) {
		if !kind.HasScopedKeys() {
			continue
		}
		for _, owned := range slices.Collect(access.Filter(m.Entities(kind), func(e access.Entity) bool {
			return e.Owner() == organization
		})) {
			if kind == access.KindObject {
				tx.removeObject(owned.Head().ID)
			} else {
				tx.remove(owned)
			}
		}
	}
}
