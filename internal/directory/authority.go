package directory

import (
	"maps"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Authority says what a caller may hand out. It holds all the rules against escalation; a global supervisor is exempt
// from them. What the caller has is read from the model of their view's subject, and counts only if it does not
// expire. What is handed out is read from model, which may be a draft. An Authority is for one goroutine.
type Authority struct {
	view  *View
	model *access.Model

	held, grantable map[access.ID]bool
	roleChecks      map[access.ID]roleCheck
}

// roleCheck says why the caller cannot give a role. An indirect refusal is that of a role which its holders may give.
type roleCheck struct {
	refusal  error
	indirect bool
}

func newAuthority(view *View, model *access.Model) *Authority {
	return &Authority{view: view, model: model, roleChecks: map[access.ID]roleCheck{}}
}

// Authority answers, for matrices, which boxes the caller may change.
func (v *View) Authority() *Authority { return newAuthority(v, v.Model()) }

func (a *Authority) covers(owner access.ID) bool { return a.model.Covers(a.view.Scope(), owner) }

// invalidate forgets the checks of roles that a change may have made wrong.
func (a *Authority) invalidate(change access.Change) {
	if kind := change.Record().Kind(); kind == access.KindEntry || kind == access.KindGrantableRole {
		clear(a.roleChecks)
	}
}

func forbidden(format string, args ...any) error {
	return access.Errorf(access.Forbidden, format, args...)
}

// givable returns the permissions on an object that the caller can give.
func (a *Authority) givable(object *access.Object) access.Rights {
	own := a.view.subject.Rights(object.ID, access.Forever)
	if a.view.global || own.Has(access.Administer) ||
		!object.OrganizationID.IsZero() && a.covers(object.OrganizationID) {
		return a.model.AllRights(object.ID)
	}
	return own
}

func (a *Authority) mayGivePermissions(object *access.Object, rights access.Rights) error {
	if lacking := rights.Without(a.givable(object)); !lacking.IsEmpty() {
		return forbidden(
			"You cannot give or take %s on %s: that needs the same, or administer on it, held without expiry.",
			strings.Join(a.model.GrantOf(object.ID, lacking).Names(), ", "), object.Code)
	}
	return nil
}

func (a *Authority) loadOwnRoles() {
	if a.held != nil {
		return
	}
	a.held, a.grantable = map[access.ID]bool{}, map[access.ID]bool{}
	for _, role := range a.view.subject.Roles(access.Forever) {
		a.held[role.ID] = true
		for _, link := range a.view.subject.Model().LinksFrom(access.KindGrantableRole, role.ID) {
			// A role that lists itself must not be a way round an override on its holder.
			if link.To != role.ID {
				a.grantable[link.To] = true
			}
		}
	}
}

// overridden returns an object on which an override takes one of a role's permissions from the caller.
func (a *Authority) overridden(role *access.Role) *access.Object {
	self, m := a.view.subject, a.view.subject.Model()
	for object, rights := range m.Grants(access.KindEntry, role.ID) {
		override, exists := m.Granted(access.KindOverride, self.ID(), object.ID)
		if !self.Bypasses() && (exists || self.AccountStatus().OverridesOnly) && !rights.Without(override).IsEmpty() {
			return object
		}
	}
	return nil
}

func (a *Authority) mayGiveRole(role *access.Role) error {
	if a.view.global {
		return nil
	}
	if _, known := a.roleChecks[role.ID]; !known {
		a.checkRolesFrom(role.ID)
	}
	check := a.roleChecks[role.ID]
	if check.indirect {
		return forbidden("The role %s lets its holders give more than you can. %s", role.Code, check.refusal)
	}
	return check.refusal
}

// checkRolesFrom checks a role and all that giving it depends on. Each is checked once, however long the chains of
// grantable roles are, and a cycle of them refuses nothing by itself.
func (a *Authority) checkRolesFrom(first access.ID) {
	dependents := map[access.ID][]access.ID{}
	for queue := []access.ID{first}; len(queue) > 0; queue = queue[1:] {
		if _, known := a.roleChecks[queue[0]]; known {
			continue
		}
		dependsOn, err := a.checkRole(a.model.Role(queue[0]))
		a.roleChecks[queue[0]] = roleCheck{refusal: err}
		for _, link := range dependsOn {
			dependents[link.To], queue = append(dependents[link.To], link.From), append(queue, link.To)
		}
	}
	for queue := slices.SortedFunc(maps.Keys(dependents), access.ID.Compare); len(queue) > 0; queue = queue[1:] {
		refusal := a.roleChecks[queue[0]].refusal
		for _, dependent := range dependents[queue[0]] {
			if refusal != nil && a.roleChecks[dependent].refusal == nil {
				a.roleChecks[dependent], queue = roleCheck{refusal, true}, append(queue, dependent)
			}
		}
	}
}

// checkRole looks at the role itself, and returns the links to the roles that the caller must be able to give too.
func (a *Authority) checkRole(role *access.Role) ([]*access.Link, error) {
	a.loadOwnRoles()
	if a.grantable[role.ID] {
		return nil, nil
	}
	reason := "you neither hold it without expiry nor have it among the grantableRoles of such a role"
	if a.held[role.ID] {
		object := a.overridden(role)
		if object == nil {
			return nil, nil
		}
		reason = "an override takes some of its permissions on " + object.Code + " from you"
	}
	if role.OrganizationID.IsZero() || !a.covers(role.OrganizationID) {
		return nil, forbidden("You cannot give or take the role %s: %s.", role.Code, reason)
	}
	rolePage := a.view.Model().ObjectByCode(access.PageType, access.RolePage)
	if !a.view.subject.Rights(rolePage.ID, access.Forever).Has(access.Administer) {
		return nil, forbidden("You cannot give or take the role %s: %s, and you lack administer on %s.",
			role.Code, reason, access.RolePage)
	}
	for object, rights := range a.model.Grants(access.KindEntry, role.ID) {
		if err := a.mayGivePermissions(object, rights); err != nil {
			return nil, forbidden("The role %s grants more than you can give. %s", role.Code, err)
		}
	}
	return a.model.LinksFrom(access.KindGrantableRole, role.ID), nil
}

func (a *Authority) mayGiveRoles(roles []*access.Role) error {
	for _, role := range roles {
		if err := a.mayGiveRole(role); err != nil {
			return err
		}
	}
	return nil
}

// mayGiveGroup covers every role that comes with being in a group. No group brings none.
func (a *Authority) mayGiveGroup(group *access.Group) error {
	if a.view.global || group == nil {
		return nil
	}
	if err := a.mayGiveRoles(a.model.RolesOfGroup(group.ID)); err != nil {
		return forbidden("The group %s brings a role along. %s", group.Name, err)
	}
	return nil
}

// mayAssign covers a direct role with the group that it puts its holders in.
func (a *Authority) mayAssign(role *access.Role) error {
	if err := a.mayGiveRole(role); err != nil {
		return err
	}
	return a.mayGiveGroup(a.model.RoleGroup(role.ID))
}

// mayRenameRole needs the right to give the role, unless nothing is linked to it yet. Contacts, files and identity
// providers name roles by code, so whoever chooses the code chooses who gets the role.
func (a *Authority) mayRenameRole(role *access.Role) error {
	// A share does not count, or anyone who can share could freeze a role.
	isLinked := func(link *access.Link) bool { return link.RoleID.IsZero() }
	if err := a.mayGiveRole(role); err != nil && slices.ContainsFunc(a.model.LinksOf(role), isLinked) {
		return forbidden("You cannot rename the role %s, since other systems give it by its code. %s", role.Code, err)
	}
	return a.mayRenameGroup(a.model.RoleGroup(role.ID))
}

// mayRenameGroup is mayRenameRole for a group's name and external id.
func (a *Authority) mayRenameGroup(group *access.Group) error {
	if err := a.mayGiveGroup(group); err != nil {
		return forbidden("You cannot rename the group %s, since other systems fill it by its name. %s", group.Name, err)
	}
	return nil
}

// mayGiveDefaults covers what any user of an organization and a type has from the start.
func (a *Authority) mayGiveDefaults(organization, userType access.ID) error {
	if a.view.global {
		return nil
	}
	if err := a.mayGiveType(userType); err != nil {
		return err
	}
	for _, group := range []*access.Group{
		a.model.GroupByName(access.ID{}, access.EveryoneGroup), a.model.OrganizationGroup(organization),
	} {
		if err := a.mayGiveGroup(group); err != nil {
			return err
		}
	}
	// Every user has the roles of owner, the caller included, unless an override has taken them.
	for _, role := range a.model.RolesOfGroup(a.model.GroupByName(access.ID{}, access.OwnerGroup).ID) {
		if object := a.overridden(role); object != nil && a.mayGiveRole(role) != nil {
			return forbidden(
				"Every user has the role %s as an owner, and an override takes some of its permissions on %s from you.",
				role.Code, object.Code)
		}
	}
	return nil
}

func (a *Authority) mayGiveType(id access.ID) error {
	if userType := a.model.UserType(id); !a.view.global && userType.BypassACL && !a.view.subject.Bypasses() {
		return forbidden("The user type %s bypasses the ACL, so only someone of such a type can give it.",
			userType.Code)
	}
	return nil
}

// mayGiveAllOf is the test for taking over an account, or bringing it back. what completes "You cannot …".
func (a *Authority) mayGiveAllOf(user *access.User, what string) error {
	if a.view.global {
		return nil
	}
	subject, _ := a.model.Subject(user.ID)
	err := a.mayGiveDefaults(user.OrganizationID, user.UserTypeID)
	if err == nil {
		err = a.mayGiveRoles(subject.Roles(a.view.now))
	}
	for object, rights := range a.model.Grants(access.KindOverride, user.ID) {
		if err == nil {
			err = a.mayGivePermissions(object, rights)
		}
	}
	if err != nil {
		return forbidden("You cannot %s %s, who has access that you cannot give. %s", what, user.Code, err)
	}
	return nil
}

func (a *Authority) mayChangeIfBuiltIn(user *access.User) error {
	if user.BuiltIn {
		return a.view.NeedGlobal("change the built-in user " + user.Code)
	}
	return nil
}

// mayManage refuses to edit, disable, restrict or delete a user who has a power over this API that the caller lacks.
// It looks at the user as they were before this change,
// so a role that the caller has just given does not stop the next step.
func (a *Authority) mayManage(user *access.User) error {
	if err := a.mayChangeIfBuiltIn(user); err != nil || a.view.global || a.view.isSelf(user.ID) {
		return err
	}
	self, now := a.view.subject, a.view.now
	target, existed := a.view.Model().Subject(user.ID)
	if !existed {
		return nil
	}
	refuse := func(power string) error {
		return forbidden("You cannot change %s, who has %s while you do not.", user.Code, power)
	}
	beyond := target.APIRights(now).Without(self.APIRights(now))
	if named := beyond.Named(); len(named.GlobalRoles) > 0 {
		return refuse("the role " + named.GlobalRoles[0])
	} else if named.BypassACL {
		return refuse("a user type that bypasses the ACL")
	}
	for page, flag := range beyond.Flags() {
		return refuse(flag.String() + " on " + page)
	}
	return nil
}

// mayRestrict is mayManage for what nobody may change about themselves.
func (a *Authority) mayRestrict(user *access.User) error {
	if !a.view.global && a.view.isSelf(user.ID) {
		return forbidden("You cannot change your own flags, dates, user type or overrides. Ask another administrator.")
	}
	return a.mayManage(user)
}

// mayLink says whether the caller may make, change or remove a link other than an entry or override.
func (a *Authority) mayLink(kind access.Kind, from, to access.Entity) error {
	if a.view.global {
		return nil
	}
	var err error
	if user, isUser := from.(*access.User); isUser {
		err = a.mayChangeIfBuiltIn(user)
	} else if kind != access.KindSubgroup {
		err = a.view.mayChange(from)
	}
	if err != nil {
		return err
	}
	switch kind {
	case access.KindUserRole:
		return a.mayAssign(to.(*access.Role))
	case access.KindMembership, access.KindSubgroup:
		if err := a.view.mayChange(to); err != nil {
			return err
		}
		return a.mayGiveGroup(to.(*access.Group))
	case access.KindGroupRole, access.KindGrantableRole:
		return a.mayGiveRole(to.(*access.Role))
	}
	panic("directory: no rule says who may make a link of the kind " + string(kind))
}
