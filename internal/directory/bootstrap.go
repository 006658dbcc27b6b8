package directory

import (
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// BootstrapOperation is the history's name for what a server adds when it starts.
const BootstrapOperation = "bootstrap"

type builtInRole struct {
	code, description string
	// everything and reads name the pages on which it starts with all flags, and with read.
	everything, reads []string
}

var builtInRoles = []builtInRole{
	{access.OperatorRole, "Operates the system", access.APIPages, nil},
	{access.GlobalSupervisorRole, "Manages every organization and all that they share", access.APIPages, nil},
	{
		access.AccountManagementRole, "Manages users and groups",
		[]string{access.UserPage, access.GroupPage},
		[]string{access.RolePage, access.UserTypePage, access.OrganizationPage},
	},
	{
		access.GlobalCheckerRole, "Checks the access of users in every organization",
		nil,
		[]string{access.AccessCheckPage},
	},
	{
		access.GlobalResourceManagerRole, "Checks access, and manages resources and shares, in every organization",
		nil,
		[]string{access.AccessCheckPage},
	},
}

var pageDescriptions = map[string]string{
	access.UserPage: "Users", access.UserTypePage: "User types", access.OrganizationPage: "Organizations",
	access.GroupPage: "Groups", access.RolePage: "Roles", access.ObjectTypePage: "Object types and objects",
	access.EntryPage: "ACL entries and overrides", access.AccessCheckPage: "Access checks",
	access.HistoryPage: "History",
}

// seeding remembers what a bootstrap has created.
type seeding struct {
	tx      *Tx
	created map[access.ID]bool
}

func seed[T any, E access.EntityOf[T]](s seeding, existing, wanted E) access.ID {
	if existing != nil {
		return existing.Head().ID
	}
	wanted.Head().BuiltIn = true
	id := add(s.tx, wanted).Head().ID
	s.created[id] = true
	return id
}

// link is made only together with one of its ends, so a restart never gives back a right that was taken away.
func (s seeding) link(kind access.Kind, from, to access.ID, grant access.Grant) {
	if s.created[from] || s.created[to] {
		s.tx.join(kind, from, to, grant)
	}
}

// bootstrap creates the built-in records that are missing, and overwrites nothing.
func (tx *Tx) bootstrap() {
	s, m := seeding{tx, map[access.ID]bool{}}, tx.Model()
	var shared access.ID
	home := seed(s, m.OrganizationByCode(access.DefaultOrganization),
		&access.Organization{Code: access.DefaultOrganization, Name: access.DefaultOrganization})
	standard := seed(s, m.UserTypeByCode(access.DefaultUserType),
		&access.UserType{Code: access.DefaultUserType, Description: "Standard user", DefaultPage: access.EntryPage})
	bypassing := seed(s, m.UserTypeByCode(access.AdminUserType),
		&access.UserType{Code: access.AdminUserType, Description: "Passes every permission check", BypassACL: true})

	user := func(code, name string, userType access.ID) access.ID {
		wanted := tx.newUserIn(home)
		wanted.Code, wanted.Name, wanted.UserTypeID, wanted.CreatedAt = code, name, userType, tx.view.now
		return seed(s, m.UserByCode(code), &wanted)
	}
	admin := user(access.AdminUser, "Administrator", standard)
	user(access.GuestUser, "Guest", standard)
	user(access.SupervisorUser, "Supervisor", bypassing)

	group := func(name, description string, owner access.ID, kind access.GroupKind) access.ID {
		return seed(s, m.GroupByName(owner, name),
			&access.Group{Name: name, Description: description, OrganizationID: owner, GroupKind: kind})
	}
	operators := group(access.OperatorsGroup, "System operators", home, access.GroupManual)
	group(access.EveryoneGroup, "Every user except guest", shared, access.GroupEveryone)
	group(access.OwnerGroup, "Whoever a check names as the owner", shared, access.GroupOwner)

	pageType := seed(s, m.ObjectTypeByName(access.PageType), &access.ObjectType{Name: access.PageType})
	pages := map[string]access.ID{}
	for _, page := range access.APIPages {
		pages[page] = seed(s, m.ObjectByCode(access.PageType, page), &access.Object{
			ObjectTypeID: pageType, Code: page, Description: pageDescriptions[page],
			ClassName: access.Optional(builtInClass(page)), Status: access.StatusActive,
		})
	}
	roles := map[string]access.ID{}
	for _, role := range builtInRoles {
		id := seed(s, m.RoleByCode(shared, role.code), &access.Role{Code: role.code, Description: role.description})
		roles[role.code] = id
		for _, page := range role.everything {
			s.link(access.KindEntry, id, pages[page], access.AllFlags)
		}
		for _, page := range role.reads {
			s.link(access.KindEntry, id, pages[page], access.Grant{Read: true})
		}
	}
	s.link(access.KindMembership, admin, operators, access.Grant{})
	s.link(access.KindGroupRole, operators, roles[access.OperatorRole], access.Grant{})
	s.link(access.KindUserRole, admin, roles[access.GlobalSupervisorRole], access.Grant{})

	if len(m.OrganizationsIn(access.Everywhere)) > 1 {
		tx.addReservedRoles()
	}
}

// Baseline returns what an empty directory with these settings holds after one further step. Nothing is stored.
func (d *Directory) Baseline(ctx context.Context, extraStep func(*Tx) error) (*access.Model, error) {
	empty := newTx(ctx, d.newView(&db.Loaded{Model: access.NewModel()}, System, d.now()), nil)
	empty.bootstrap()
	tx := newTx(ctx, d.newView(&db.Loaded{Model: empty.Model()}, System, d.now()), nil)
	return tx.Model(), extraStep(tx)
}

// ensureBuiltIns tries the bootstrap on a draft first, so that a start with nothing to add waits for no writer.
func (d *Directory) ensureBuiltIns(ctx context.Context, extraStep func(*Tx) error) error {
	loaded, err := d.replica.catchUp(ctx)
	if err != nil {
		return err
	}
	trial := newTx(ctx, d.newView(loaded, System, d.now()), nil)
	trial.bootstrap()
	if trial.ChangeCount() == 0 && extraStep == nil {
		return nil
	}
	_, err = d.Write(ctx, System, BootstrapOperation, false, func(tx *Tx) error {
		tx.bootstrap()
		if extraStep == nil {
			return nil
		}
		return extraStep(tx)
	})
	return err
}
