package directory

import (
	"cmp"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

type guard func(v *View, parent access.ID) error

func reading(pages ...string) guard {
	return func(v *View, _ access.ID) error {
		for _, page := range pages {
			if err := v.Need(page, access.Read); err != nil {
				return err
			}
		}
		return nil
	}
}

func ownOrReading(page string) guard {
	return func(v *View, user access.ID) error {
		if v.isSelf(user) {
			return nil
		}
		return v.Need(page, access.Read)
	}
}

// readingInScope also refuses the relations of another tenant's role or group,
// which a global checker meets in decisions.
func readingInScope(kind access.Kind, page string) guard {
	return func(v *View, parent access.ID) error {
		if err := v.Need(page, access.Read); err != nil {
			return err
		}
		if key, owner := v.Model().KeyAndOwner(kind, parent); !v.Covers(owner) {
			return forbidden("The %s %s is outside your organization, so only its plain fields can be read.",
				kind.Noun(), key)
		}
		return nil
	}
}

func guarded[T any](stored db.Listing[T], by guard) *List[T] {
	return &List[T]{stored: stored, guard: by}
}

func referred[T any](stored db.Listing[T]) *List[T] {
	return &List[T]{stored: stored, guard: reading(), referred: true}
}

// The lists of all records of a kind.
var (
	Organizations = guarded(db.All[access.Organization](), reading(access.OrganizationPage))
	UserTypes     = guarded(db.All[access.UserType](), reading(access.UserTypePage))
	Users         = guarded(db.All[access.User](), reading(access.UserPage))
	Roles         = guarded(db.All[access.Role](), reading(access.RolePage))
	Groups        = guarded(db.All[access.Group](), reading(access.GroupPage))
	ObjectTypes   = guarded(db.All[access.ObjectType](), reading(access.ObjectTypePage))
)

// Single records, asked for by id.
var (
	OrganizationByID = guarded(db.By[access.Organization]("ID"), reading(access.OrganizationPage))
	UserTypeByID     = guarded(db.By[access.UserType]("ID"), reading(access.UserTypePage))
	UserByID         = guarded(db.By[access.User]("ID"), func(v *View, user access.ID) error {
		if v.isSelf(user) {
			return v.SignedIn()
		}
		return v.Need(access.UserPage, access.Read)
	})
	RoleByID       = guarded(db.By[access.Role]("ID"), reading(access.RolePage))
	GroupByID      = guarded(db.By[access.Group]("ID"), reading(access.GroupPage))
	ObjectTypeByID = guarded(db.By[access.ObjectType]("ID"), reading(access.ObjectTypePage))
	ObjectByID     = guarded(db.By[access.Object]("ID"), reading(access.ObjectTypePage))
	EntryByID      = guarded(db.EntryByID(), reading(access.EntryPage))
)

// Single records that a readable record refers to.
// They need no right, so only ids taken from such a record may be asked for.
var (
	OwningOrganization = referred(db.By[access.Organization]("ID"))
	ParentOrganization = guarded(db.By[access.Organization]("ID"), reading())
	ReferredUserType   = referred(db.By[access.UserType]("ID"))
	ReferredRole       = referred(db.By[access.Role]("ID"))
	ReferredObjectType = referred(db.By[access.ObjectType]("ID"))
	ReferredObject     = referred(db.By[access.Object]("ID"))
)

// The relations.
var (
	Subsidiaries        = guarded(db.By[access.Organization]("ParentID"), reading(access.OrganizationPage))
	UsersOfOrganization = guarded(db.By[access.User]("OrganizationID"), reading(access.UserPage))

	RolesOfUser     = guarded(db.Targets[access.Role](access.KindUserRole), ownOrReading(access.UserPage))
	GroupsOfUser    = guarded(db.Memberships(), ownOrReading(access.UserPage))
	OverridesOfUser = guarded(db.LinksFrom(access.KindOverride), ownOrReading(access.EntryPage))

	HoldersOfRole     = guarded(db.Sources[access.User](access.KindUserRole), reading(access.UserPage))
	GroupsOfRole      = guarded(db.Sources[access.Group](access.KindGroupRole), reading(access.GroupPage))
	GrantableWithRole = guarded(db.Targets[access.Role](access.KindGrantableRole),
		readingInScope(access.KindRole, access.RolePage))
	EntriesOfRole = guarded(db.LinksFrom(access.KindEntry), readingInScope(access.KindRole, access.EntryPage))

	RolesOfGroup   = referred(db.Targets[access.Role](access.KindGroupRole))
	ParentsOfGroup = guarded(db.Targets[access.Group](access.KindSubgroup),
		readingInScope(access.KindGroup, access.GroupPage))
	SubgroupsOfGroup = guarded(db.Sources[access.Group](access.KindSubgroup), reading(access.GroupPage))

	ObjectsOfType    = guarded(db.By[access.Object]("ObjectTypeID"), reading(access.ObjectTypePage))
	ChildrenOfObject = guarded(db.By[access.Object]("ParentID"), reading(access.ObjectTypePage))
	EntriesOfObject  = guarded(db.LinksTo(access.KindEntry), reading(access.EntryPage))
)

// Where a group's members come from, by its kind.
var (
	manualMembers       = guarded(db.Sources[access.User](access.KindMembership), reading(access.GroupPage))
	organizationMembers = guarded(db.By[access.User]("OrganizationID"), reading(access.GroupPage))
	roleMembers         = guarded(db.Sources[access.User](access.KindUserRole), reading(access.GroupPage))
	everyoneMembers     = guarded(db.All[access.User](), reading(access.GroupPage))
)

// The boxes of the matrices.
var (
	ownedRoleBoxes    = guarded(db.UsableIn[access.Role](), reading(access.RolePage))
	ownedGroupBoxes   = guarded(db.UsableIn[access.Group](), reading(access.GroupPage))
	ownedObjectBoxes  = guarded(db.UsableIn[access.Object](), reading(access.EntryPage))
	sharedObjectBoxes = guarded(db.All[access.Object](), reading(access.EntryPage))
)

// MaySearchUsers guards a search or an order by name of users who are reached without the right to read them,
// since either tells about their names and addresses.
func (v *View) MaySearchUsers(search string, order access.Order) error {
	if search == "" && order != access.ByName {
		return nil
	}
	return cmp.Or(v.Need(access.UserPage, access.Read), CheckSearch(search))
}

// Searchable is as much of a user as a search or an order may go by. A global checker meets other tenants' users.
func (v *View) Searchable(user access.Subject) *access.User {
	if v.Covers(user.OrganizationID()) {
		return user.User()
	}
	return user.CodeOnly()
}

// MembersOf lists the users who are directly in a group.
func MembersOf(group *access.Group) Source[access.User] {
	switch group.GroupKind {
	case access.GroupOrganization:
		return organizationMembers.Of(group.OrganizationID)
	case access.GroupRole:
		return roleMembers.Of(group.RoleID)
	case access.GroupEveryone:
		return everyoneMembers.Of(access.ID{}).Where(Filter{WithoutGuest: true})
	default:
		return manualMembers.Of(group.ID)
	}
}

// RoleBoxes lists the roles that a user or group with that owner can have.
func RoleBoxes(owner access.ID, search string) Source[access.Role] {
	return boxes(ownedRoleBoxes, Roles, owner, Filter{Search: search})
}

// GroupBoxes lists the groups that a user of an organization can be in.
func GroupBoxes(owner access.ID, search string) Source[access.Group] {
	return boxes(ownedGroupBoxes, Groups, owner, Filter{Search: search})
}

// ObjectBoxes lists the objects of a type on which a role with that owner can have an entry.
func ObjectBoxes(owner, objectType access.ID, search string) Source[access.Object] {
	return boxes(ownedObjectBoxes, sharedObjectBoxes, owner, Filter{Search: search, ObjectTypeID: objectType})
}

func boxes[T any](owned, shared *List[T], owner access.ID, filter Filter) Source[T] {
	filter.OnlyShared = owner.IsZero()
	if filter.OnlyShared {
		return shared.Of(owner).Where(filter)
	}
	return owned.Of(owner).Where(filter)
}
