package directory

import (
	"cmp"
	"iter"

	"github.com/rolegraph/rolegraph/internal/access"
)

// MayReadUser guards a user's profile, flags, roles and groups. A user can be reached without it: as one's manager,
// as a group's member, or in whoCan. Then only the id and code show.
func (v *View) MayReadUser(user *access.User) error {
	if v.isSelf(user.ID) {
		return nil
	}
	if err := v.Need(access.UserPage, access.Read); err != nil {
		return err
	}
	if !v.Covers(user.OrganizationID) {
		return forbidden("%s is outside your organization, so only their code, roles and permissions can be read.",
			user.Code)
	}
	return nil
}

// MayReadName is MayReadUser, except that everyone may know their manager's name.
func (v *View) MayReadName(user *access.User) error {
	err := v.MayReadUser(user)
	if err != nil {
		if manager := v.managerOf(v.subject.User()); manager != nil && manager.ID == user.ID {
			return nil
		}
	}
	return err
}

// MayReadRoles guards a user's effective roles, which those who check access may see as well.
func (v *View) MayReadRoles(user *access.User) error {
	err := v.MayReadUser(user)
	if err != nil && v.Need(access.AccessCheckPage, access.Read) == nil &&
		v.Model().Covers(v.DecisionScope(), user.OrganizationID) {
		return nil
	}
	return err
}

// Roles lists the effective roles of a user who has passed MayReadRoles.
func (v *View) Roles(user *access.User) []*access.Role {
	subject, found := v.Model().Subject(user.ID)
	// The row can be newer than the model, in which the user may still be another tenant's.
	if !found || subject.OrganizationID() != user.OrganizationID {
		return nil
	}
	return subject.Roles(v.now)
}

// Manager returns the oldest enabled administrator of the user's organization, or nil for that administrator.
func (v *View) Manager(user *access.User) (*access.User, error) {
	if err := v.MayReadUser(user); err != nil {
		return nil, err
	}
	return v.managerOf(user), nil
}

// Administrators lists an organization's administrators, oldest first.
func (v *View) Administrators(organization access.ID) ([]*access.User, error) {
	if err := v.Need(access.UserPage, access.Read); err != nil || !v.Covers(organization) {
		return nil, err
	}
	return append([]*access.User{}, v.directory.config.Administrators(v.Model(), organization, v.now)...), nil
}

// OrganizationGroup returns the group of an organization's users, which they themselves may always see.
func (v *View) OrganizationGroup(organization access.ID) (*access.Group, error) {
	if organization != v.subject.OrganizationID() {
		if err := v.Need(access.GroupPage, access.Read); err != nil || !v.Covers(organization) {
			return nil, err
		}
	}
	return v.Model().OrganizationGroup(organization), nil
}

// Holders lists, in no order, the users of the scope who hold a role directly or through groups.
func (v *View) Holders(role access.ID) (iter.Seq[access.Subject], error) {
	return v.inScope(v.Model().Holders(role, v.now)), HoldersOfRole.guard(v, role)
}

// Members lists, in no order, the users of the scope who are in a group or its subgroups.
func (v *View) Members(group access.ID) (iter.Seq[access.Subject], error) {
	return v.inScope(v.Model().Members(group, v.now)), manualMembers.guard(v, group)
}

func (v *View) inScope(users iter.Seq[access.Subject]) iter.Seq[access.Subject] {
	return access.Filter(users, func(user access.Subject) bool { return v.Covers(user.OrganizationID()) })
}

// TemporaryAccess lists a user's direct roles and memberships that will expire.
func (v *View) TemporaryAccess(user *access.User) (links []*access.Link, err error) {
	if err := v.MayReadUser(user); err != nil {
		return nil, err
	}
	for _, kind := range []access.Kind{access.KindUserRole, access.KindMembership} {
		for _, link := range v.Model().LinksFrom(kind, user.ID) {
			if link.ExpiresAt > v.now {
				links = append(links, link)
			}
		}
	}
	return links, nil
}

// Expiries lists, in no order, the direct roles, memberships and accounts that will end before an instant, or ever.
func (v *View) Expiries(before access.Instant, search string) (iter.Seq[access.Expiry], error) {
	words := access.SearchWords(search)
	matching := access.Filter(v.Model().Expiries(v.Scope(), v.now, before.OrForever()), func(e access.Expiry) bool {
		return len(words) == 0 || access.Matches(e.User.User(), words)
	})
	return matching, cmp.Or(v.Need(access.UserPage, access.Read), v.MaySearchUsers(search, access.ByKey))
}

// IsGlobalSupervisor reports whether a user passes every guard. The guest never does, whatever roles it holds.
func (v *View) IsGlobalSupervisor(user access.ID) bool {
	subject, found := v.Model().Subject(user)
	return found && !subject.IsGuest() && subject.HoldsBuiltIn(access.GlobalSupervisorRole, v.now)
}

// KindOf tells which of the PagedKinds an id names in the caller's scope, if any.
func (v *View) KindOf(id access.ID) access.Kind {
	for _, kind := range PagedKinds {
		if entity := v.Model().Entity(kind, id); entity != nil && v.Covers(entity.Owner()) {
			return kind
		}
	}
	return ""
}

// ObjectTypeNamed finds the type that an argument names.
func (v *View) ObjectTypeNamed(name string) (*access.ObjectType, error) {
	return objectTypeNamed(v.Model(), name)
}

// ResolveName finds a role, group or object by name: the named organization's or the shared one; with
// no organization named, the caller's, the shared one, or else the only one in the scope. It returns zero when there is
// none. It is for reading: a change must not land on a tenant's record that nothing named.
func (v *View) ResolveName(name access.Name, organization access.ID) (access.ID, error) {
	if err := v.Need(PageOf(name.Kind), access.Read); err != nil {
		return access.ID{}, err
	}
	m := v.Model()
	in := func(organization access.ID) (id access.ID) {
		if entity := m.Named(name, organization); entity != nil {
			return entity.Head().ID
		}
		return id
	}
	if !organization.IsZero() {
		if !m.Has(access.KindOrganization, organization) || !v.Covers(organization) {
			return access.ID{}, nil
		}
		return in(organization), nil
	}
	found := in(v.subject.OrganizationID())
	if !found.IsZero() {
		return found, nil
	}
	for _, other := range m.OrganizationsIn(v.Scope()) {
		if id := in(other); !id.IsZero() {
			if !found.IsZero() {
				return access.ID{}, access.Invalid("organizationId",
					"Several organizations have the %s %s. Say whose you mean with organizationId.",
					name.Kind.Noun(), name.Key)
			}
			found = id
		}
	}
	return found, nil
}

// MayListCredentials guards the lists of a user's API tokens and identities.
func (v *View) MayListCredentials(user *access.User) error {
	return cmp.Or(v.mayReadCredentials(user.ID), v.MayReadUser(user))
}
