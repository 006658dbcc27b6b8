package acceptance_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

type randomSource struct{ *rand.Rand }

func (r randomSource) percent(chance int) bool { return r.IntN(100) < chance }

func drawOne[T any](r randomSource, items []T) T { return items[r.IntN(len(items))] }

func (r randomSource) grant(chance int) access.Grant {
	return access.Grant{Read: r.percent(chance), Write: r.percent(chance), Create: r.percent(chance), Delete: r.percent(chance), Administer: r.percent(chance * 2 / 3)}
}

// randomTenants fills a directory with organizations whose administrators each lack different things.
type randomTenants struct {
	randomSource
	tx       *directory.Tx
	problems []error
	// roles, groups and objects are by owner, with the shared ones under zero.
	roles, groups, objects map[access.ID][]access.ID
	// kinds are the shared objects with resources, and sharingRoles the roles made for them.
	kinds, sharingRoles []access.ID
}

// Some expiries of a new world have passed by the time that it is used.
const randomWorldAge = 90 * time.Minute

func (w *randomTenants) check(err error) { w.problems = append(w.problems, err) }

func (w *randomTenants) made(record access.Entity, err error) access.ID {
	if err != nil {
		panic(err)
	}
	return record.Head().ID
}

func replaceWithRandomTenants(random randomSource, tx *directory.Tx) error {
	w := &randomTenants{random, tx, nil, map[access.ID][]access.ID{}, map[access.ID][]access.ID{}, map[access.ID][]access.ID{}, nil, nil}
	w.clear()
	organization := func(code string, parent access.ID) access.ID {
		return w.made(tx.CreateOrganization(access.Organization{Name: code, ParentID: parent}, ""))
	}
	var shared access.ID
	north := organization("north", shared)
	branch := organization("branch", north)
	vacant := organization("vacant", drawOne(random, []access.ID{north, branch}))
	owners := []access.ID{tx.Home(), north, branch, organization("south", shared)}

	w.addCatalogue(shared, "shared")
	w.addResourceRoles()
	w.addResources(vacant, nil)
	for _, name := range []string{"everyone", "owner"} {
		if w.percent(40) {
			w.check(tx.Link(directory.GroupRoles, tx.Model().GroupByName(shared, name).ID, 0, w.usable(w.roles, shared)))
		}
	}
	for _, owner := range owners {
		code := tx.Model().Organization(owner).Code
		w.addCatalogue(owner, code)
		var users []access.ID
		for i := range 8 {
			users = append(users, w.addUser(owner, fmt.Sprint(code, "_user", i), i))
		}
		w.addResources(owner, users)
	}
	return errors.Join(w.problems...)
}

func (w *randomTenants) clear() {
	m := w.tx.Model()
	remove := func(kind access.Kind, remove func(access.ID) error) {
		// A record that is refused, being built in or a parent, is left or taken in a later round.
		for count := -1; count != w.tx.ChangeCount(); {
			count = w.tx.ChangeCount()
			for _, record := range slices.Collect(m.Entities(kind)) {
				_ = remove(record.Head().ID)
			}
		}
	}
	remove(access.KindResource, func(id access.ID) (err error) {
		if r := m.Resource(id); r != nil {
			_, err = w.tx.DeleteResource(directory.ResourceRef{Object: m.Object(r.ObjectID).Code, Key: r.ResourceKey, OrganizationID: access.Ref(r.OrganizationID.String())})
		}
		return err
	})
	remove(access.KindUser, w.tx.DeleteUser)
	remove(access.KindRole, w.tx.DeleteRole)
	remove(access.KindGroup, w.tx.DeleteGroup)
	remove(access.KindObject, w.tx.DeleteObject)
	remove(access.KindOrganization, w.tx.DeleteOrganization)
}

func (w *randomTenants) usable(records map[access.ID][]access.ID, owner access.ID) access.ID {
	return drawOne(w.randomSource, slices.Concat(records[access.ID{}], records[owner]))
}

func (w *randomTenants) row(owner access.ID) directory.Row {
	if w.percent(15) {
		return directory.Row{ObjectID: w.tx.Model().ObjectByCode("Page", drawOne(w.randomSource, access.APIPages)).ID, Grant: w.grant(40)}
	}
	row := directory.Row{ObjectID: w.usable(w.objects, owner), Grant: w.grant(30)}
	if w.percent(30) {
		row.Actions = []string{drawOne(w.randomSource, []string{"approve", "export"})}
	}
	return row
}

func (w *randomTenants) addCatalogue(owner access.ID, prefix string) {
	tx := w.tx
	for i := range 2 {
		w.objects[owner] = append(w.objects[owner], w.made(tx.CreateObject(access.Object{
			ObjectTypeID: tx.Model().ObjectTypeByName("Page").ID, Code: fmt.Sprint(prefix, "_page", i), OrganizationID: owner, HasResources: i == 1 && !owner.IsZero(),
			Actions: []access.Action{{Key: "approve"}, {Key: "export"}},
		})))
	}
	for i := range 4 {
		role := w.made(tx.CreateRole(access.Role{Code: fmt.Sprint(prefix, "_role", i), OrganizationID: owner, OwnRecordsOnly: w.percent(12)}))
		w.roles[owner] = append(w.roles[owner], role)
		for range w.IntN(3) {
			w.check(tx.SaveEntries(role, w.row(owner)))
		}
		if w.percent(35) {
			w.check(tx.Link(directory.GrantableRoles, role, 0, w.usable(w.roles, owner)))
		}
		w.check(tx.SetRoleGroup(role, w.percent(35)))
	}
	var groups []*access.Group
	for i := range 3 {
		w.groups[owner] = append(w.groups[owner], w.made(tx.CreateGroup(access.Group{Name: fmt.Sprint(prefix, "_group", i), OrganizationID: owner})))
		groups = append(groups, tx.Model().Group(w.groups[owner][i]))
	}
	for _, role := range w.roles[owner] {
		groups = append(groups, tx.Model().RoleGroup(role))
	}
	for i, group := range append(groups, tx.Model().OrganizationGroup(owner)) {
		if group != nil && w.percent(55) {
			w.check(tx.Link(directory.GroupRoles, group.ID, 0, w.usable(w.roles, owner)))
		}
		if group != nil && i > 0 && w.percent(25) {
			w.check(tx.Link(directory.Subgroups, groups[0].ID, 0, group.ID))
		}
	}
}

func (w *randomTenants) expiry(chance int) access.Instant {
	if !w.percent(chance) {
		return 0
	}
	return w.tx.View().Now().Add(time.Duration(1+w.IntN(4)) * time.Hour)
}

// addUser makes the first three of an organization its delegated administrators. The last two are ordinary users in good standing.
func (w *randomTenants) addUser(owner access.ID, code string, position int) access.ID {
	tx, delegated := w.tx, position < 3
	user := tx.NewUser()
	user.Code, user.Name, user.OrganizationID, user.Technical = code, code, owner, w.percent(25)
	user.ContactDataID, user.OverridesOnly = access.Optional(fmt.Sprint("contact", position)), w.percent(8)
	if !delegated && position < 6 {
		user.AccountLocked, user.Active, user.Validated, user.Archived = w.percent(20), w.percent(80), w.percent(80), w.percent(20)
		user.ValidTo = w.expiry(25)
		if user.ValidTo.IsZero() {
			user.ValidFrom = w.expiry(25)
		}
	}
	if w.percent(10) {
		user.UserTypeID = tx.Model().UserTypeByCode("ADMIN").ID
	}
	id := w.made(tx.CreateUser(user))
	giveShared := func(code string, expiry access.Instant) {
		w.check(tx.Link(directory.UserRoles, id, expiry, tx.Model().RoleByCode(access.ID{}, code).ID))
	}
	switch {
	case position == 0:
		giveShared("beheerder", w.expiry(10))
	case delegated && w.percent(30):
		giveShared(drawOne(w.randomSource, []string{"sys_ope", "sys_ope", "account_management"}), w.expiry(15))
	case delegated:
		role := w.made(tx.CreateRole(access.Role{Code: code + "_rights", OrganizationID: owner}))
		for _, page := range access.APIPages {
			w.check(tx.SaveEntries(role, directory.Row{ObjectID: tx.Model().ObjectByCode("Page", page).ID, Grant: w.grant(85)}))
		}
		w.check(tx.Link(directory.GrantableRoles, role, 0, w.usable(w.roles, owner)))
		w.check(tx.Link(directory.UserRoles, id, w.expiry(15), role))
	case w.percent(8):
		giveShared("global_supervisor", w.expiry(30))
	}
	if w.percent(8) {
		giveShared("global_checker", 0)
	}
	if w.percent(6) {
		giveShared(resourceManager, w.expiry(20))
	}
	for range w.IntN(3) {
		w.check(tx.Link(directory.UserRoles, id, w.expiry(35), w.usable(w.roles, owner)))
	}
	if w.percent(60) {
		w.check(tx.Link(directory.UserGroups, id, w.expiry(35), w.usable(w.groups, owner)))
	}
	w.addOverrides(tx.Model().User(id), delegated)
	return id
}

// addOverrides often puts one where it takes something from the user's roles, those of an owner included.
func (w *randomTenants) addOverrides(user *access.User, delegated bool) {
	m := w.tx.Model()
	subject, _ := m.Subject(user.ID)
	for _, role := range slices.Concat(subject.Roles(w.tx.View().Now()), m.RolesOfGroup(m.GroupByName(access.ID{}, "owner").ID)) {
		if entries := m.LinksFrom(access.KindEntry, role.ID); len(entries) > 0 && w.percent(15) {
			w.check(w.tx.SetOverride(user.ID, directory.Row{ObjectID: drawOne(w.randomSource, entries).To, Grant: w.grant(15)}))
		}
	}
	for w.percent(25) {
		w.check(w.tx.SetOverride(user.ID, w.row(user.OrganizationID)))
	}
	for _, page := range access.APIPages {
		if delegated && user.OverridesOnly {
			w.check(w.tx.SetOverride(user.ID, directory.Row{ObjectID: m.ObjectByCode("Page", page).ID, Grant: w.grant(90)}))
		}
	}
}
