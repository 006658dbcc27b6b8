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

// linkPhrases take the keys of the link's ends: first for making it, then for removing it.
var linkPhrases = access.NewPerKind("phrase for the history", access.LinkKinds, map[access.Kind][2]string{
	access.KindUserRole:      {"Gave role %[2]s to user %[1]s", "Took role %[2]s from user %[1]s"},
	access.KindMembership:    {"Added user %s to group %s", "Removed user %s from group %s"},
	access.KindGroupRole:     {"Gave role %[2]s to group %[1]s", "Took role %[2]s from group %[1]s"},
	access.KindSubgroup:      {"Put group %s inside group %s", "Took group %s out of group %s"},
	access.KindGrantableRole: {"Let holders of role %s give role %s", "Stopped holders of role %s from giving role %s"},
	access.KindEntry:         {"Set what role %s may do on %s", "Removed all that role %s may do on %s"},
	access.KindOverride:      {"Set the override of user %s on %s", "Cleared the override of user %s on %s"},
})
