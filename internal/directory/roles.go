package directory

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// CreateRole adds a role, which is shared when it has no organization.
func (tx *Tx) CreateRole(role access.Role) (*access.Role, error) {
	role.Header = access.Header{}
	if err := tx.mayCreate(&role); err != nil {
		return nil, err
	}
	if err := cleanRole(&role, new(access.Role)); err != nil {
		return nil, err
	}
	if err := tx.checkRoleCode(&role); err != nil {
		return nil, err
	}
	return add(tx, &role), nil
}

func cleanRole(role, stored *access.Role) error {
	var c cleaner
	c.key("code", &role.Code, stored.Code)
	c.text("description", &role.Description)
	return c.err
}

func (tx *Tx) checkRoleCode(role *access.Role) error {
	if err := tx.checkKey("code", role); err != nil {
		return err
	}
	if access.ContainsKey(tx.config().reservedRoles(), role.Code) && !tx.undoesFreely() {
		return reserved("code", role.Code)
	}
	return nil
}

func (tx *Tx) isReserved(role *access.Role) bool {
	return slices.ContainsFunc(tx.config().reservedRoles(), func(code string) bool {
		found := tx.Model().RoleByCode(access.ID{}, code)
		return found != nil && found.ID == role.ID
	})
}

// UpdateRole changes a role. Clearing its organization makes it shared, which only a revert undoes.
// Its group follows it.
func (tx *Tx) UpdateRole(id access.ID, edit func(*access.Role)) error {
	before, err := open[*access.Role](tx, access.Write, "id", id)
	if err != nil {
		return err
	}
	after := edited(before, edit)
	if err := cleanRole(after, before); err != nil || unchanged(before, after) {
		return err
	}
	if err := tx.mayUpdateRole(before, after); err != nil {
		return err
	}
	group := tx.Model().RoleGroup(id)
	if group == nil {
		tx.replace(before, after)
		return nil
	}
	followed := edited(group, func(g *access.Group) { g.Name, g.OrganizationID = after.Code, after.OrganizationID })
	if err := tx.checkKey("code", followed); err != nil {
		return err
	}
	if err := tx.checkLinksStillFit(followed, id); err != nil {
		return err
	}
	tx.replace(before, after)
	tx.replace(group, followed)
	return nil
}

func (tx *Tx) mayUpdateRole(before, after *access.Role) error {
	for _, role := range []*access.Role{before, after} {
		if err := tx.view.mayChange(role); err != nil {
			return err
		}
	}
	if err := keepsBuiltInKey("code", before, after); err != nil {
		return err
	}
	if after.Code != before.Code && tx.isReserved(before) {
		return access.Invalid("code", "The role %s is reserved by the server's settings and cannot be renamed.",
			before.Code)
	}
	if after.OrganizationID != before.OrganizationID && !after.OrganizationID.IsZero() && !tx.undoesFreely() {
		return access.Invalid("shared",
			"A role can be made shared, but cannot move to an organization. Create a new role there instead.")
	}
	if after.OwnRecordsOnly != before.OwnRecordsOnly {
		if err := tx.mayChangeAllEntries(before); err != nil {
			return err
		}
	}
	if after.Code == before.Code && after.OrganizationID == before.OrganizationID {
		return nil
	}
	if err := tx.authority.mayRenameRole(before); err != nil {
		return err
	}
	if err := tx.checkRoleCode(after); err != nil {
		return err
	}
	return tx.checkLinksStillFit(after, after.ID)
}

// mayChangeAllEntries guards ownRecordsOnly, which gives or takes all that the role grants on the records of others.
func (tx *Tx) mayChangeAllEntries(role *access.Role) error {
	if role.BuiltIn || tx.isReserved(role) {
		return access.Invalid("ownRecordsOnly", "The role %s is built in or reserved, and counts on all records.", role.Code)
	}
	for object, rights := range tx.Model().Grants(access.KindEntry, role.ID) {
		err := cmp.Or(tx.view.Need(access.EntryPage, access.Write), tx.authority.mayGivePermissions(object, rights))
		if err != nil {
			return err
		}
	}
	return nil
}

// checkLinksStillFit refuses to share a record that leads to an owned one, other than the role that is being shared.
func (tx *Tx) checkLinksStillFit(entity access.Entity, sharing access.ID) error {
	for _, shape := range access.LinkShapes {
		if shape.From != entity.Kind() || shape.HasRole {
			continue
		}
		for _, link := range tx.Model().LinksFrom(shape.Kind, entity.Head().ID) {
			if err := checkLinkable(shape.Kind, "shared", entity, tx.Model().Entity(shape.To, link.To)); err != nil &&
				link.To != sharing {
				return err
			}
		}
	}
	return nil
}

// SetRoleGroup makes or removes the group that holds exactly a role's direct holders.
func (tx *Tx) SetRoleGroup(roleID access.ID, wanted bool) error {
	if err := tx.view.Need(access.RolePage, tx.flagToSetUp(access.KindRole, roleID)); err != nil {
		return err
	}
	role, err := find[*access.Role](tx, "id", roleID)
	if err != nil {
		return err
	}
	group := tx.Model().RoleGroup(roleID)
	if wanted == (group != nil) {
		return nil
	}
	if err := tx.view.mayChange(role); err != nil {
		return err
	}
	if wanted {
		return tx.addRoleGroup(role)
	}
	if role.OrganizationID.IsZero() && access.ContainsKey(tx.config().RoleGroups, role.Code) {
		return access.Invalid("withGroup", "The server's settings give the role %s a group.", role.Code)
	}
	return tx.removeGroup(group)
}

func (tx *Tx) addRoleGroup(role *access.Role) error {
	group := &access.Group{
		Name: role.Code, OrganizationID: role.OrganizationID, GroupKind: access.GroupRole, RoleID: role.ID,
	}
	if tx.keyIsTaken(group) {
		return access.Errorf(access.AlreadyExists,
			"A group %s exists already, so the role cannot have its own. Rename one of them.",
			role.Code).In("withGroup")
	}
	add(tx, group)
	return nil
}

// DeleteRole removes a role with its links and its group.
func (tx *Tx) DeleteRole(id access.ID) error {
	role, err := open[*access.Role](tx, access.Delete, "id", id)
	if err != nil {
		return err
	}
	if err := tx.mayDelete(role); err != nil {
		return err
	}
	if tx.isReserved(role) && !tx.undoesFreely() {
		return access.Invalid("id", "The role %s is reserved by the server's settings and cannot be deleted.",
			role.Code)
	}
	// Deleting a role that is in use takes it from someone.
	m := tx.Model()
	if access.Any(m.SharesWithRole(id)) || len(m.ObjectsWithCreatorRole(id)) > 0 ||
		slices.ContainsFunc(access.LinkShapes, func(shape access.LinkShape) bool {
			return shape.To == access.KindRole && access.Any(m.LinksTo(shape.Kind, id))
		}) {
		if err := tx.authority.mayGiveRole(role); err != nil {
			return err
		}
	}
	if group := tx.Model().RoleGroup(id); group != nil {
		if err := tx.removeGroup(group); err != nil {
			return err
		}
	}
	for _, object := range m.ObjectsWithCreatorRole(role.ID) {
		tx.replace(object, edited(object, func(o *access.Object) { o.CreatorRoleID = access.ID{} }))
	}
	tx.remove(role)
	return nil
}
