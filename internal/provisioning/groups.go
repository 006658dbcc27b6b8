package provisioning

import (
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// A provider's group with the name of a built-in or automatic one is stored under that name and this suffix.
// So it is a group like any other, and whatever finds groups by name cannot take one for the other.
const reservedNameSuffix = " (SCIM)"

func cutReservedSuffix(name string) (string, bool) {
	end := len(name) - len(reservedNameSuffix)
	if end > 0 && strings.EqualFold(name[end:], reservedNameSuffix) {
		return name[:end], true
	}
	return name, false
}

// StoredGroupName gives the name under which an organization keeps the group that its provider calls name.
func StoredGroupName(v *directory.View, organization access.ID, name string) string {
	name = strings.TrimSpace(name)
	if needsSuffix(v, organization, name) {
		return name + reservedNameSuffix
	}
	return name
}

// ProvidersGroupName is the reverse of StoredGroupName.
func ProvidersGroupName(v *directory.View, group *access.Group) string {
	if name, found := cutReservedSuffix(group.Name); found && needsSuffix(v, group.OrganizationID, name) {
		return name
	}
	return group.Name
}

// needsSuffix also holds for a reserved name that has the suffix already,
// or two of the provider's names would be stored alike.
func needsSuffix(v *directory.View, organization access.ID, name string) bool {
	if len(name) > 4*access.MaxKeyLength {
		return false // no group's name, and this bounds the recursion
	}
	if shorter, found := cutReservedSuffix(name); found && needsSuffix(v, organization, shorter) {
		return true
	}
	if group := v.Model().GroupByName(organization, name); group != nil {
		return group.BuiltIn || group.GroupKind != access.GroupManual
	}
	return access.ContainsKey(v.Config().RoleGroups, name)
}
