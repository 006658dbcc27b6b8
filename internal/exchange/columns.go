package exchange

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// A column is named as export writes it.
type column string

const (
	colOrganization column = "organization"
	colUserType     column = "user_type"
	colUser         column = "user"
	colRole         column = "role"
	colGroup        column = "group"
	colObjectType   column = "object_type"
	colObject       column = "object"
	colAction       column = "action"

	colName              column = "name"
	colDescription       column = "description"
	colType              column = "type"
	colParent            column = "parent"
	colShared            column = "shared"
	colRemoved           column = "removed"
	colOrganizationGroup column = "organization_group"
	colWithGroup         column = "with_group"
	colGrantableRoles    column = "grantable_roles"
	colSubgroup          column = "subgroup"
	colExpiresAt         column = "expires_at"
	colDefaultPage       column = "default_page"
	colBypassACL         column = "bypass_acl"
	colPackageName       column = "package_name"
	colClassName         column = "class_name"
	colObjectKey         column = "object_key"
	colStatus            column = "status"
	colActions           column = "actions"
	colLabel             column = "label"
	colMemberType        column = "member_type"
	colMemberOf          column = "member_of"
	colAllowed           column = "allowed"

	colBuiltIn          column = "built_in"
	colOwnRecordsOnly   column = "own_records_only"
	colHasResources     column = "has_resources"
	colCreatorRole      column = "creator_role"
	colResourceKey      column = "resource_key"
	colParentKey        column = "parent_key"
	colParentObject     column = "parent_object"
	colParentObjectType column = "parent_object_type"

	colRead       column = "read"
	colWrite      column = "write"
	colCreate     column = "create"
	colDelete     column = "delete"
	colAdminister column = "administer"

	colEmail           column = "email"
	colFirstName       column = "first_name"
	colLastName        column = "last_name"
	colLocale          column = "locale"
	colTimeZone        column = "time_zone"
	colLocked          column = "locked"
	colActive          column = "active"
	colValidated       column = "validated"
	colArchived        column = "archived"
	colValidFrom       column = "valid_from"
	colValidTo         column = "valid_to"
	colTechnical       column = "technical"
	colOverridesOnly   column = "overrides_only"
	colAllowMultiLogin column = "allow_multi_login"
	colContactDataID   column = "contact_data_id"
	colExternalID      column = "external_id"
	colDefaultNodeID   column = "default_node_id"
	colDefaultDataArea column = "default_data_area"
	colDarkTheme       column = "desktop_dark_theme"
	colMenuBar         column = "desktop_menu_bar"
	colRoles           column = "roles"
	colGroups          column = "groups"
	colPasswordHash    column = "password_hash"
)

func headingsOf(columns []column) []string {
	headings := make([]string, len(columns))
	for i, c := range columns {
		headings[i] = string(c)
	}
	return headings
}

var flagColumns = []column{colRead, colWrite, colCreate, colDelete, colAdminister}

// limitingColumns may come under several headings in one file. All are read, and the one that allows least counts.
var limitingColumns = []column{
	colLocked, colActive, colArchived, colStatus, colValidFrom, colValidTo, colExpiresAt, colAllowed, colRemoved,
}

// laterColumns are missing from the exports of the first release.
var laterColumns = []column{colBuiltIn, colOwnRecordsOnly, colHasResources, colCreatorRole}

// synonyms are other headings of a column, without case or spacing. Of two in one file, the earlier one is read.
var synonyms = map[column]string{
	colUser:         "usercode username login loginname samaccountname userprincipalname upn signinname member memberemail userid uid",
	colRole:         "rolecode rolename roledefinitionname roleid",
	colGroup:        "groupname usergroup groupemail",
	colSubgroup:     "subgroupname childgroup",
	colObject:       "objectcode objectname resource",
	colOrganization: "organisation organizationcode organisationcode org tenant",
	colObjectType:   "resourcetype",
	colName:         "displayname fullname organizationname organisationname namefullname nameformatted",
	colEmail:        "emailaddress mail primaryemail emailsvalue emails0value",
	colFirstName:    "givenname",
	colLastName:     "surname familyname",
	colLocale:       "language preferredlanguage",
	colTimeZone:     "tz",
	colLocked: "accountlocked islocked blocksignin blocked suspended disabled blockcredential signinblocked isblocked accountblocked lockedout islockedout " +
		"issuspended accountsuspended isdisabled accountdisabled userdisabled inactive isinactive banned isbanned frozen isfrozen nsaccountlock gesperrt geblokkeerd bloqué bloqueado",
	colActive: "isactive enabled accountenabled isenabled userenabled accountactive signinallowed loginenabled canlogin actief aktiv actif activo " +
		"useraccountcontrol msdsuseraccountcontrolcomputed",
	colStatus:    "accountstatus userstatus signinstatus newstatus",
	colAllowed:   "isallowed allow granted isgranted permitted effect",
	colValidFrom: "startdate",
	colValidTo: "validuntil accountexpirationdate enddate accountexpires accountexpiry accountexpirydate terminationdate employeeleavedatetime " +
		"deletedat disabledat softdeletiontimestamp",
	colExpiresAt:      "expires expiry expirydate expiration expirationdate expireson until validuntil validto enddate",
	colRoles:          "role assignedroles rolenames rolename userroles userrole",
	colGroups:         "group memberof groupnames groupname usergroups usergroup",
	colActions:        "permissions action permission",
	colRead:           flagHeadings(colRead),
	colWrite:          flagHeadings(colWrite),
	colCreate:         flagHeadings(colCreate),
	colDelete:         flagHeadings(colDelete),
	colAdminister:     flagHeadings(colAdminister),
	colRemoved:        "remove",
	colParent:         "parentcode parentorganization parentobject",
	colClassName:      "class",
	colPackageName:    "package",
	colAction:         "actionkey",
	colDescription:    "desc",
	colGrantableRoles: "grantable",
	colParentKey:      "parent parentresource parentresourcekey",
}

func flagHeadings(flag column) string {
	var headings []string
	for verb := range strings.FieldsSeq(string(flag) + " " + flagVerbs[flag]) {
		headings = append(headings, verb, "can"+verb, "allow"+verb)
	}
	return strings.Join(headings[1:], " ")
}

// looseHeadings have a meaning only in a table that says what is allowed. The objects go from fine to coarse.
var looseHeadings = map[column]string{
	colObject: "doctype documenttype page pagename screen screenname form report table tablename entity feature function folder path menu resourcename " +
		"submodule module modulename service application applicationname app system",
	colActions: "accesslevel permissionlevel permissionname access accessrights accessright rights right privileges privilege privilegetype accesstype operations operation level",
}

// A layout describes one table: its name, its columns and who may read it.
type layout struct {
	name string
	// kind is that of the entities in the table. A table of links has none here, and a linkTable instead.
	kind access.Kind
	// page must be readable to export the table, and to import it: the report tells what was there already.
	page     string
	required []column
	// optional columns are exported too, and importOnly ones are not.
	optional, importOnly []column
	// renamed are headings that have a meaning in this layout alone.
	renamed map[string]column
	// convert turns another system's table into ours.
	convert func(*table, *problems) []*table
}

func (l *layout) grants() bool { return l == aclLayout || l == overridesLayout }

// links reports whether each row joins two records.
func (l *layout) links() bool { return len(l.required) == 2 && l.kind == "" || l == sharesLayout }

func (l *layout) namesResources() bool { return l == resourcesLayout || l == sharesLayout }

func (l *layout) exported() []column { return slices.Concat(l.required, l.optional) }

var (
	organizationsLayout = &layout{
		name: "organizations", kind: access.KindOrganization, page: access.OrganizationPage,
		required: []column{colOrganization},
		optional: []column{colName, colType, colParent, colOrganizationGroup},
	}
	userTypesLayout = &layout{
		name: "user_types", kind: access.KindUserType, page: access.UserTypePage, required: []column{colUserType},
		optional: []column{colDescription, colDefaultPage, colBypassACL},
	}
	usersLayout = &layout{
		name: "users", kind: access.KindUser, page: access.UserPage, required: []column{colUser},
		optional: []column{
			colName, colEmail, colOrganization, colUserType, colLocale, colTimeZone,
			colLocked, colActive, colValidFrom, colValidTo,
			colFirstName, colLastName, colDescription, colValidated, colArchived,
			colTechnical, colOverridesOnly, colAllowMultiLogin,
			colContactDataID, colExternalID, colDefaultNodeID, colDefaultDataArea, colDarkTheme, colMenuBar,
		},
		importOnly: []column{colRoles, colGroups, colPasswordHash, colStatus},
	}
	rolesLayout = &layout{
		name: "roles", kind: access.KindRole, page: access.RolePage, required: []column{colRole},
		optional: []column{
			colDescription, colOrganization, colShared, colGrantableRoles, colWithGroup, colOwnRecordsOnly, colBuiltIn,
		},
	}
	groupsLayout = &layout{
		name: "groups", kind: access.KindGroup, page: access.GroupPage, required: []column{colGroup},
		optional:   []column{colDescription, colOrganization, colShared, colExternalID, colRemoved},
		importOnly: []column{colMemberOf},
	}
	objectTypesLayout = &layout{
		name: "object_types", kind: access.KindObjectType, page: access.ObjectTypePage,
		required: []column{colObjectType}, optional: []column{colPackageName},
	}
	objectsLayout = &layout{
		name: "objects", kind: access.KindObject, page: access.ObjectTypePage, required: []column{colObject},
		optional: []column{
			colObjectType, colDescription, colClassName, colParent, colActions,
			colOrganization, colObjectKey, colStatus, colHasResources, colCreatorRole,
		},
		renamed: map[string]column{"type": colObjectType},
	}
	labelsLayout = &layout{
		name: "action_labels", page: access.ObjectTypePage,
		required: []column{colObject, colAction, colLocale, colLabel},
		optional: []column{colObjectType, colOrganization},
	}
	userRolesLayout = &layout{
		name: "user_roles", page: access.UserPage, required: []column{colUser, colRole},
		optional:   []column{colExpiresAt, colOrganization, colRemoved},
		importOnly: []column{colAllowed},
	}
	membersLayout = &layout{
		name: "group_members", page: access.GroupPage, required: []column{colGroup, colUser},
		optional:   []column{colExpiresAt, colOrganization, colRemoved},
		importOnly: []column{colAllowed, colMemberType},
	}
	groupRolesLayout = &layout{
		name: "group_roles", page: access.GroupPage, required: []column{colGroup, colRole},
		optional:   []column{colOrganization, colRemoved},
		importOnly: []column{colAllowed},
	}
	subgroupsLayout = &layout{
		name: "subgroups", page: access.GroupPage, required: []column{colGroup, colSubgroup},
		optional: []column{colOrganization, colRemoved},
		renamed:  map[string]column{"parentgroup": colGroup, "parent": colGroup},
	}
	grantColumns  = slices.Concat([]column{colObjectType}, flagColumns, []column{colActions})
	grantHeadings = map[string]column{
		"type": colObjectType, "enabled": colAllowed, "active": colAllowed, "isactive": colAllowed,
	}
	aclLayout = &layout{
		name: "acl", page: access.EntryPage, required: []column{colRole, colObject},
		optional:   slices.Concat(grantColumns, []column{colOrganization}),
		importOnly: []column{colAllowed}, renamed: grantHeadings,
	}
	overridesLayout = &layout{
		name: "overrides", page: access.EntryPage, required: []column{colUser, colObject}, optional: grantColumns,
		importOnly: []column{colOrganization, colRemoved, colAllowed}, renamed: grantHeadings,
	}
	resourcesLayout = &layout{
		name: "resources", kind: access.KindResource, page: access.ObjectTypePage,
		required: []column{colObject, colResourceKey},
		optional: []column{colObjectType, colOrganization, colName, colParentKey, colParentObject, colParentObjectType},
		renamed:  map[string]column{"resourcename": colName},
	}
	sharesLayout = &layout{
		name: "shares", page: access.EntryPage, required: []column{colObject, colResourceKey, colRole},
		optional:   []column{colUser, colGroup, colExpiresAt, colObjectType, colOrganization},
		importOnly: []column{colRemoved},
	}
)

var ownLayouts = []*layout{
	organizationsLayout, userTypesLayout, usersLayout, rolesLayout, groupsLayout,
	objectTypesLayout, objectsLayout, labelsLayout,
	userRolesLayout, membersLayout, groupRolesLayout, subgroupsLayout, aclLayout, overridesLayout,
	resourcesLayout, sharesLayout,
}

var layouts = append(slices.Clip(ownLayouts), odooLayout)

// layoutOf is the table of a kind of entity. It panics for a kind without one, which is a programming error.
func layoutOf(kind access.Kind) *layout {
	for _, l := range ownLayouts {
		if l.kind == kind && kind != "" {
			return l
		}
	}
	panic(fmt.Sprintf("exchange: no table holds the kind %q", kind))
}
