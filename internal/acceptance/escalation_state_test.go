package acceptance_test

import (
	"maps"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// plainState is a copy of the stored records and links, with the rules of docs/model.md written out naively.
// It uses none of the product's code for roles, decisions, scope or delegation.
type plainState struct {
	records map[access.ID]access.Entity
	byKind  map[access.Kind][]access.Entity
	links   map[plainLinkKey]*access.Link
	from    map[plainLinkKey][]*access.Link
	// shares are not among the links.
	shares map[plainShareKey]*access.Link
}

type plainLinkKey struct {
	kind     access.Kind
	from, to access.ID
}

type plainPermission struct {
	object access.ID
	name   string
}

func copyState(m *access.Model) *plainState {
	s := &plainState{
		records: map[access.ID]access.Entity{}, byKind: map[access.Kind][]access.Entity{},
		links: map[plainLinkKey]*access.Link{}, from: map[plainLinkKey][]*access.Link{}, shares: map[plainShareKey]*access.Link{},
	}
	for _, kind := range access.EntityKinds {
		// Ids rise with time, so this order is the same in every run.
		s.byKind[kind] = slices.SortedFunc(m.Entities(kind), func(a, b access.Entity) int { return a.Head().ID.Compare(b.Head().ID) })
		for _, record := range s.byKind[kind] {
			s.records[record.Head().ID] = record
		}
	}
	for _, shape := range access.LinkShapes {
		for link := range m.Links(shape.Kind) {
			if shape.HasRole {
				s.shares[plainShareKey{link.From, link.To, link.RoleID}] = link
				continue
			}
			s.links[plainLinkKey{shape.Kind, link.From, link.To}] = link
			start := plainLinkKey{kind: shape.Kind, from: link.From}
			s.from[start] = append(s.from[start], link)
		}
	}
	return s
}

func (s *plainState) linksFrom(kind access.Kind, from access.ID) []*access.Link {
	return s.from[plainLinkKey{kind: kind, from: from}]
}

func (s *plainState) linked(a, b access.ID) bool {
	return slices.ContainsFunc(access.LinkShapes, func(shape access.LinkShape) bool {
		return s.links[plainLinkKey{shape.Kind, a, b}] != nil || s.links[plainLinkKey{shape.Kind, b, a}] != nil
	})
}

func (s *plainState) user(id access.ID) *access.User {
	user, _ := s.records[id].(*access.User)
	return user
}

func (s *plainState) shared(kind access.Kind, key string) access.ID {
	for _, record := range s.byKind[kind] {
		if record.Key() == key && record.Owner().IsZero() {
			return record.Head().ID
		}
	}
	return access.ID{}
}

func (s *plainState) isUnder(organization, root access.ID) bool {
	found, exists := s.records[organization].(*access.Organization)
	return exists && (organization == root || s.isUnder(found.ParentID, root))
}

func (s *plainState) bypasses(user *access.User) bool {
	return s.records[user.UserTypeID].(*access.UserType).BypassACL
}

func (s *plainState) addRolesOfGroup(group access.ID, roles map[access.ID]bool) map[access.ID]bool {
	for _, link := range s.linksFrom(access.KindGroupRole, group) {
		roles[link.To] = true
	}
	for _, link := range s.linksFrom(access.KindSubgroup, group) {
		s.addRolesOfGroup(link.To, roles)
	}
	return roles
}

func (s *plainState) rolesOfGroup(group access.ID) map[access.ID]bool {
	return s.addRolesOfGroup(group, map[access.ID]bool{})
}

func (s *plainState) ownerRoles() map[access.ID]bool {
	return s.rolesOfGroup(s.shared(access.KindGroup, "owner"))
}

func (s *plainState) hasLink(kind access.Kind, from, to access.ID, at access.Instant) bool {
	link := s.links[plainLinkKey{kind, from, to}]
	return link != nil && runsAt(link, at)
}

// roles leaves out those that the built-in supervisor holds implicitly.
func (s *plainState) roles(user *access.User, at access.Instant) map[access.ID]bool {
	roles := map[access.ID]bool{}
	for _, link := range s.linksFrom(access.KindUserRole, user.ID) {
		if s.hasLink(access.KindUserRole, user.ID, link.To, at) {
			roles[link.To] = true
		}
	}
	for group := range s.groups(user, at) {
		s.addRolesOfGroup(group, roles)
	}
	return roles
}

// forAllRecords leaves out the roles that count only for an owner.
func (s *plainState) forAllRecords(roles map[access.ID]bool) map[access.ID]bool {
	roles = maps.Clone(roles)
	maps.DeleteFunc(roles, func(id access.ID, _ bool) bool {
		role, exists := s.records[id].(*access.Role)
		return exists && role.OwnRecordsOnly
	})
	return roles
}

func (s *plainState) addGroup(group access.ID, groups map[access.ID]bool) {
	groups[group] = true
	for _, link := range s.linksFrom(access.KindSubgroup, group) {
		s.addGroup(link.To, groups)
	}
}

// groups includes those that the user's own are nested in.
func (s *plainState) groups(user *access.User, at access.Instant) map[access.ID]bool {
	groups := map[access.ID]bool{}
	for _, record := range s.byKind[access.KindGroup] {
		group := record.(*access.Group)
		if group.GroupKind == access.GroupManual && s.hasLink(access.KindMembership, user.ID, group.ID, at) ||
			group.GroupKind == access.GroupRole && s.hasLink(access.KindUserRole, user.ID, group.RoleID, at) ||
			group.GroupKind == access.GroupOrganization && group.OrganizationID == user.OrganizationID ||
			group.GroupKind == access.GroupEveryone && user.Code != "guest" {
			s.addGroup(group.ID, groups)
		}
	}
	return groups
}

func (s *plainState) catalogue(object access.ID) []string {
	names := strings.Fields("read write create delete administer")
	for _, action := range s.records[object].(*access.Object).Actions {
		names = append(names, action.Key)
	}
	return names
}

// permissions is what a user with those roles may do once the account is enabled, on their own records at least.
func (s *plainState) permissions(user *access.User, roles map[access.ID]bool) map[plainPermission]bool {
	granted := map[plainPermission]bool{}
	grant := func(object access.ID, names []string) {
		for _, name := range names {
			granted[plainPermission{object, name}] = true
		}
	}
	if s.bypasses(user) {
		for _, object := range s.byKind[access.KindObject] {
			if object.Owner().IsZero() || object.Owner() == user.OrganizationID {
				grant(object.Head().ID, s.catalogue(object.Head().ID))
			}
		}
		return granted
	}
	for _, override := range s.linksFrom(access.KindOverride, user.ID) {
		grant(override.To, override.Names())
	}
	for role := range roles {
		for _, entry := range s.linksFrom(access.KindEntry, role) {
			if !user.OverridesOnly && s.links[plainLinkKey{access.KindOverride, user.ID, entry.To}] == nil {
				grant(entry.To, entry.Names())
			}
		}
	}
	return granted
}

// powers is what a user may do with the API itself.
func (s *plainState) powers(user *access.User, at access.Instant) map[string]bool {
	roles := s.roles(user, at)
	powers := map[string]bool{"bypassAcl": s.bypasses(user)}
	for _, code := range []string{"global_supervisor", "global_checker", resourceManager} {
		powers[code] = roles[s.shared(access.KindRole, code)]
	}
	for permission := range s.permissions(user, s.forAllRecords(roles)) {
		if object := s.records[permission.object]; object.Head().BuiltIn {
			powers[permission.name+" on "+object.Key()] = true
		}
	}
	return powers
}
