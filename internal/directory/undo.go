package directory

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Undo takes back one change of the history through the use case that would do so by hand, guards included.
// What was deleted gets its id again.
func (u Unguarded) Undo(change access.Change) error {
	tx := u.tx
	tx.undoing = &change
	defer func() { tx.undoing = nil }()
	if link, isLink := change.Record().(*access.Link); isLink {
		before, _ := change.Before.(*access.Link)
		return tx.undoLink(link, before)
	}
	entity := change.Record().(access.Entity)
	steps := entitySteps.Of(entity.Kind())
	switch {
	case change.Before == nil:
		return steps.remove(tx, entity.Head().ID)
	case change.After == nil:
		return steps.restore(tx, entity)
	}
	fields := change.ChangedFields()
	return steps.update(tx, entity.Head().ID, func(current access.Entity) {
		access.CopyFields(current, change.Before.(access.Entity), fields)
	})
}

// restoring returns the deleted entity that is being brought back, if it is an E.
func restoring[E access.Entity](tx *Tx) (entity E, is bool) {
	if tx.undoing != nil && tx.undoing.After == nil {
		entity, is = tx.undoing.Before.(E)
	}
	return entity, is
}

// undoesFreely lifts the rules that only keep a directory tidy, and would stop it from returning to how it was.
func (tx *Tx) undoesFreely() bool { return tx.undoing != nil && tx.view.global }

// useCases create, update and delete one kind of entity.
type useCases struct {
	restore func(*Tx, access.Entity) error
	update  func(*Tx, access.ID, func(access.Entity)) error
	remove  func(*Tx, access.ID) error
}

func useCasesOf[T any, E access.EntityOf[T]](
	create func(*Tx, T) (E, error), update func(*Tx, access.ID, func(E)) error, remove func(*Tx, access.ID) error,
) useCases {
	return useCases{
		restore: func(tx *Tx, entity access.Entity) error {
			_, err := create(tx, *entity.(E))
			return err
		},
		update: func(tx *Tx, id access.ID, edit func(access.Entity)) error {
			return update(tx, id, func(entity E) { edit(entity) })
		},
		remove: remove,
	}
}

var entitySteps = access.NewPerKind("use cases for undoing", access.EntityKinds, map[access.Kind]useCases{
	access.KindOrganization: useCasesOf((*Tx).restoreOrganization, (*Tx).UpdateOrganization, (*Tx).DeleteOrganization),
	access.KindUserType:     useCasesOf((*Tx).CreateUserType, (*Tx).UpdateUserType, (*Tx).DeleteUserType),
	access.KindUser:         useCasesOf((*Tx).restoreUser, (*Tx).undoUserUpdate, (*Tx).DeleteUser),
	access.KindRole:         useCasesOf((*Tx).CreateRole, (*Tx).undoRoleUpdate, (*Tx).DeleteRole),
	access.KindGroup:        useCasesOf((*Tx).restoreGroup, (*Tx).undoGroupUpdate, (*Tx).undoGroupCreation),
	access.KindObjectType:   useCasesOf((*Tx).CreateObjectType, (*Tx).UpdateObjectType, (*Tx).DeleteObjectType),
	access.KindObject:       useCasesOf((*Tx).CreateObject, (*Tx).UpdateObject, (*Tx).DeleteObject),
	access.KindResource:     useCasesOf((*Tx).restoreResource, (*Tx).undoResourceUpdate, (*Tx).undoResourceCreation),
})

func (tx *Tx) restoreOrganization(organization access.Organization) (*access.Organization, error) {
	return tx.CreateOrganization(organization, "")
}

func (tx *Tx) restoreUser(user access.User) (*access.User, error) {
	restored, err := tx.CreateUser(user)
	if err != nil {
		return nil, err
	}
	// Without this event, a server that still remembers one of the old tokens would accept it again.
	tx.recordFor(access.UserRestored, restored.ID)
	return restored, tx.sql.DeleteUpdateTokensIssuedBy(tx.ctx, restored.ID)
}

func (tx *Tx) undoUserUpdate(id access.ID, edit func(*access.User)) error {
	if self := tx.Model().User(id); self != nil && tx.view.isSelf(id) {
		wanted := edited(self, edit)
		if *edited(self, func(u *access.User) { u.Preferences = wanted.Preferences }) == *wanted {
			return tx.UpdatePreferences(func(preferences *access.Preferences) { *preferences = wanted.Preferences })
		}
	}
	return tx.UpdateUser(id, edit)
}

// undoRoleUpdate can give a shared role back to its organization, if no other has come to use it.
func (tx *Tx) undoRoleUpdate(id access.ID, edit func(*access.Role)) error {
	if role := tx.Model().Role(id); role != nil {
		owner := cmp.Or(edited(role, edit).OrganizationID, tx.Home())
		if _, err := find[*access.Organization](tx, "organizationId", owner); err != nil {
			return err
		}
	}
	if err := tx.UpdateRole(id, edit); err != nil {
		return err
	}
	m := tx.Model()
	links := m.LinksOf(m.Role(id))
	if group := m.RoleGroup(id); group != nil {
		links = append(links, m.LinksOf(group)...)
	}
	for _, link := range links {
		if err := checkFits(m, "shared", link); err != nil {
			return err
		}
	}
	for _, object := range m.ObjectsWithCreatorRole(id) {
		if err := checkLinkable(access.KindObject, "shared", object, m.Role(id)); err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) restoreGroup(group access.Group) (*access.Group, error) {
	switch group.GroupKind {
	case access.GroupRole:
		if tx.Model().RoleGroup(group.RoleID) != nil {
			return nil, taken("withGroup", access.KindGroup, group.Name)
		}
		if err := tx.SetRoleGroup(group.RoleID, true); err != nil {
			return nil, err
		}
		restored := tx.Model().Group(group.ID)
		tx.replace(restored, edited(restored, func(g *access.Group) {
			g.Description, g.ExternalID = group.Description, group.ExternalID
		}))
		return restored, nil
	case access.GroupOrganization:
		// It was deleted with its organization, and comes with the right to create that.
		if _, err := find[*access.Organization](tx, "organizationId", group.OrganizationID); err != nil {
			return nil, err
		}
		if err := tx.checkKey("name", &group); err != nil {
			return nil, err
		}
		return add(tx, &group), nil
	}
	return tx.CreateGroup(group)
}

// undoGroupUpdate leaves an automatic group's name and owner to follow its role.
func (tx *Tx) undoGroupUpdate(id access.ID, edit func(*access.Group)) error {
	group := tx.Model().Group(id)
	if group == nil || group.GroupKind == access.GroupManual {
		return tx.UpdateGroup(id, edit)
	}
	wanted := edited(group, edit)
	wanted.Name, wanted.OrganizationID = group.Name, group.OrganizationID
	if unchanged(group, wanted) {
		return nil
	}
	return tx.UpdateGroup(id, func(g *access.Group) { *g = *wanted })
}

func (tx *Tx) undoGroupCreation(id access.ID) error {
	if group := tx.Model().Group(id); group != nil && group.GroupKind == access.GroupRole {
		return tx.SetRoleGroup(group.RoleID, false)
	}
	return tx.DeleteGroup(id)
}

// linkMatrices holds, for each kind of link that has neither grants nor a role, the matrices that it can be edited in.
var linkMatrices = access.NewPerKind("matrix for undoing",
	slices.DeleteFunc(slices.Clone(access.LinkKinds), func(kind access.Kind) bool {
		return kind.Shape().Grants || kind.Shape().HasRole
	}),
	map[access.Kind][]Matrix{
		access.KindUserRole: {UserRole}, access.KindMembership: {UserGroups, GroupMembers},
		access.KindGroupRole: {GroupRoles}, access.KindSubgroup: {Subgroups},
		access.KindGrantableRole: {GrantableRoles},
	})

// undoLink gives a link the state wanted, which is nil for none. One that would have expired by now stays away.
func (tx *Tx) undoLink(link, wanted *access.Link) error {
	row := Row{ObjectID: link.To}
	if wanted != nil {
		row.Grant = wanted.Grant
	}
	switch {
	case link.LinkKind.Shape().HasRole:
		return tx.undoShare(link, wanted)
	case link.LinkKind == access.KindEntry:
		return tx.SaveEntries(link.From, row)
	case link.LinkKind == access.KindOverride && wanted == nil:
		return tx.ClearOverride(link.From, link.To)
	case link.LinkKind == access.KindOverride:
		return tx.SetOverride(link.From, row)
	}
	matrices := linkMatrices.Of(link.LinkKind)
	x := matrices[max(0, slices.IndexFunc(matrices, func(x Matrix) bool {
		holderKind, _ := x.kinds()
		holder, _ := oriented(x, link.From, link.To)
		return tx.view.Need(x.page, tx.flagToSetUp(holderKind, holder)) == nil
	}))]
	holder, box := oriented(x, link.From, link.To)
	if wanted == nil || wanted.ExpiresAt.Passed(tx.view.now) {
		return tx.Unlink(x, holder, box)
	}
	return tx.Link(x, holder, wanted.ExpiresAt, box)
}
