package directory

import (
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// PagedKinds are the kinds of entity that a page guards, and that a key alone can name: all but resources.
var PagedKinds = slices.DeleteFunc(slices.Clone(access.EntityKinds), func(kind access.Kind) bool {
	return kind == access.KindResource
})

var guardingPages = access.NewPerKind("page", PagedKinds, map[access.Kind]string{
	access.KindOrganization: access.OrganizationPage,
	access.KindUserType:     access.UserTypePage,
	access.KindUser:         access.UserPage,
	access.KindRole:         access.RolePage,
	access.KindGroup:        access.GroupPage,
	access.KindObjectType:   access.ObjectTypePage,
	access.KindObject:       access.ObjectTypePage,
})

// PageOf names the page that guards one of the PagedKinds.
func PageOf(kind access.Kind) string { return guardingPages.Of(kind) }
