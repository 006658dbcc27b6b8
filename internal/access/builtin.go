package access

// Keys of the records that every directory has.
const (
	DefaultOrganization = "default"
	DefaultUserType     = "001"
	AdminUserType       = "ADMIN"
	PageType            = "Page"

	AdminUser      = "admin"
	GuestUser      = "guest"
	SupervisorUser = "supervisor"

	OperatorsGroup = "001"
	EveryoneGroup  = "everyone"
	OwnerGroup     = "owner"

	OperatorRole              = "sys_ope"
	AccountManagementRole     = "account_management"
	GlobalSupervisorRole      = "global_supervisor"
	GlobalCheckerRole         = "global_checker"
	GlobalResourceManagerRole = "global_resource_manager"
)

// The objects of type Page that guard the API.
const (
	UserPage         = "sUserPage"
	UserTypePage     = "sUserTypePage"
	OrganizationPage = "sOrganizationPage"
	GroupPage        = "sUserGroupPage"
	RolePage         = "sRolePage"
	ObjectTypePage   = "sAclObjectTypePage"
	EntryPage        = "sAclEntryPage"
	AccessCheckPage  = "sAccessCheckPage"
	HistoryPage      = "sHistoryPage"
)

// APIPages lists the objects that guard the API.
var APIPages = []string{
	UserPage, UserTypePage, OrganizationPage, GroupPage, RolePage,
	ObjectTypePage, EntryPage, AccessCheckPage, HistoryPage,
}
