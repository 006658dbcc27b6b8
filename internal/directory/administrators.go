package directory

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// adminRole is nil when organization administrators are switched off, or before the first organization.
func (c *Config) adminRole(m *access.Model) *access.Role {
	if c.OrgAdminRole == "" {
		return nil
	}
	return m.RoleByCode(access.ID{}, c.OrgAdminRole)
}

// HasAdministrators reports whether an organization is one that should have administrators.
func (c *Config) HasAdministrators(m *access.Model, organization access.ID) bool {
	found := m.Organization(organization)
	return found != nil && !found.BuiltIn && c.adminRole(m) != nil
}

// Administrators lists an organization's users who directly hold the administrators' role at an instant,
// oldest account first.
func (c *Config) Administrators(
	m *access.Model, organization access.ID, at access.Instant,
) (administrators []*access.User) {
	if !c.HasAdministrators(m, organization) {
		return nil
	}
	for holder := range m.DirectHolders(c.adminRole(m).ID, at) {
		if holder.OrganizationID() == organization {
			administrators = append(administrators, holder.User())
		}
	}
	slices.SortFunc(administrators, func(a, b *access.User) int {
		return cmp.Or(cmp.Compare(a.CreatedAt, b.CreatedAt), a.ID.Compare(b.ID))
	})
	return administrators
}

// managerOf returns the oldest enabled administrator of the user's organization, unless that is the user.
func (v *View) managerOf(user *access.User) *access.User {
	for _, administrator := range v.directory.config.Administrators(v.Model(), user.OrganizationID, v.now) {
		if administrator.DisabledReason(v.now) == "" {
			if administrator.ID == user.ID {
				return nil
			}
			return administrator
		}
	}
	return nil
}

// PromoteIfFirst makes a person the administrator of an organization that has none, if the caller can give that role.
// It follows a step that created or updated the user, and passes over one who is disabled or restricted.
func (tx *Tx) PromoteIfFirst(userID access.ID) {
	m, config, now := tx.Model(), tx.config(), tx.view.now
	user := m.User(userID)
	if user.Technical || user.OverridesOnly || user.DisabledReason(max(now, user.ValidFrom)) != "" ||
		tx.isRestricted(user) {
		return
	}
	if !config.HasAdministrators(m, user.OrganizationID) ||
		len(config.Administrators(m, user.OrganizationID, now)) > 0 {
		return
	}
	// In the middle of a hand-over, the caller names the successor.
	if tx.set.broken != nil && len(config.Administrators(tx.set.valid.Model(), user.OrganizationID, now)) > 0 {
		return
	}
	if role := config.adminRole(m); tx.authority.mayLink(access.KindUserRole, user, role) == nil {
		tx.join(access.KindUserRole, userID, role.ID, access.Grant{})
	}
}

// isRestricted holds for an existing user with dates or a single session, however often the change that set them is
// repeated. It also holds when this Tx has narrowed their type, or has taken a role other than by moving them.
func (tx *Tx) isRestricted(user *access.User) bool {
	before, existed := tx.view.Model().Subject(user.ID)
	if !existed {
		return false
	}
	after, _ := tx.Model().Subject(user.ID)
	if !user.ValidTo.IsZero() || user.ValidFrom > tx.view.now || !user.AllowMultiLogin ||
		before.Bypasses() && !after.Bypasses() {
		return true
	}
	kept := setOf(idsOf(after.Roles(tx.view.now)))
	return before.OrganizationID() == user.OrganizationID &&
		slices.ContainsFunc(before.Roles(tx.view.now), func(role *access.Role) bool { return !kept[role.ID] })
}

// addReservedRoles creates the shared roles that the settings name.
func (tx *Tx) addReservedRoles() {
	m, config := tx.Model(), tx.config()
	created := map[access.ID]bool{}
	for _, code := range config.reservedRoles() {
		if role := (&access.Role{Code: code}); !tx.keyIsTaken(role) {
			created[add(tx, role).ID] = true
			if access.ContainsKey(config.RoleGroups, code) {
				_ = tx.addRoleGroup(role) // an older group of that name stays as it is
			}
		}
	}
	admin := config.adminRole(m)
	if admin == nil {
		return
	}
	if created[admin.ID] {
		for _, page := range access.APIPages {
			grant := access.Grant{Read: true}
			if slices.Contains([]string{access.UserPage, access.GroupPage, access.RolePage, access.EntryPage}, page) {
				grant = access.AllFlags
			}
			tx.join(access.KindEntry, admin.ID, m.ObjectByCode(access.PageType, page).ID, grant)
		}
	}
	for _, code := range config.RoleGroups {
		if role := m.RoleByCode(access.ID{}, code); role != nil && (created[admin.ID] || created[role.ID]) {
			tx.join(access.KindGrantableRole, admin.ID, role.ID, access.Grant{})
		}
	}
}

// checkAdministrators holds the two invariants that keep the directory manageable.
func checkAdministrators(view *View, after *access.Model, changes []access.Change) error {
	before, now := view.Model(), view.now
	if len(changes) == 0 {
		return nil
	}
	if !hasLastingSupervisor(after, now) && hasLastingSupervisor(before, now) {
		return access.Errorf(access.LastAdmin,
			"That would leave no enabled holder of %s whose access does not expire. Appoint another first.",
			access.GlobalSupervisorRole)
	}
	role := view.directory.config.adminRole(before)
	if role == nil {
		return nil
	}
	// One change can take the role from thousands of an organization's users.
	leftWithout := map[access.ID]bool{}
	for _, change := range changes {
		if change.Before == nil {
			continue
		}
		user, target := change.Before.Ends()
		if kind := change.Before.Kind(); kind == access.KindUserRole && target == role.ID ||
			isMove(change) && before.Link(access.KindUserRole, user, role.ID) != nil {
			if err := checkStillAdministered(view, after, before.User(user), leftWithout); err != nil {
				return err
			}
		}
	}
	return nil
}

func isMove(change access.Change) bool {
	after, isUser := change.After.(*access.User)
	return isUser && after.OrganizationID != change.Before.(*access.User).OrganizationID
}

func hasLastingSupervisor(m *access.Model, now access.Instant) bool {
	role := m.RoleByCode(access.ID{}, access.GlobalSupervisorRole)
	return role != nil && access.Any(access.Filter(m.Holders(role.ID, access.Forever), func(s access.Subject) bool {
		return !s.IsGuest() && !s.IsSupervisor() && s.Enabled(now) && s.Enabled(access.Forever)
	}))
}

// checkStillAdministered also refuses an expiry on the last administrator's role, which would remove them later.
func checkStillAdministered(
	view *View, after *access.Model, former *access.User, leftWithout map[access.ID]bool,
) error {
	if former == nil {
		return nil
	}
	before, config, organization := view.Model(), &view.directory.config, former.OrganizationID
	if _, known := leftWithout[organization]; !known {
		leftWithout[organization] = slices.ContainsFunc([]access.Instant{view.now, access.Forever},
			func(at access.Instant) bool {
				return len(config.Administrators(after, organization, at)) == 0 &&
					len(config.Administrators(before, organization, at)) > 0
			})
	}
	isOther := func(s access.Subject) bool { return s.ID() != former.ID }
	if leftWithout[organization] && access.Any(access.Filter(after.UsersOf(organization), isOther)) {
		return access.Errorf(access.LastAdmin,
			"%s is the last administrator of %s. Give the role %s to someone else first.",
			former.Code, before.Organization(organization).Name, config.OrgAdminRole)
	}
	return nil
}
