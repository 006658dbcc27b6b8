package directory

import "github.com/rolegraph/rolegraph/internal/access"

// guardingPages holds the page that guards each kind of entity.
var guardingPages = access.NewPerKind("page", access.EntityKinds, map[access.Kind]string{
	access.KindOrganization: access.OrganizationPage,
	access.KindUserType:     access.UserTypePage,
	access.KindUser:         access.UserPage,
	access.KindRole:         access.RolePage,
	access.KindGroup:        access.GroupPage,
	access.KindObjectType:   access.ObjectTypePage,
	access.KindObject:       access.ObjectTypePage,
})

// PageOf names the page that guards a kind of entity.
func PageOf(kind access.Kind) string { return guardingPages.Of(kind) }
