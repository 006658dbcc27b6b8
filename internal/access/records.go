package access

// Record is an Entity, a *Link or an *Event. Records that a Model hands out are shared: copy before changing.
type Record interface {
	Kind() Kind
	// Ends returns an entity's id, a link's two ends, or an event's subject.
	Ends() (ID, ID)
}

// Entity is a record with an id, a version and a key of its own.
type Entity interface {
	Record
	Head() *Header
	// Key is the code or name by which people know it.
	Key() string
	// Owner is the organization that it belongs to, or zero when all share it.
	Owner() ID
	// searched lists the texts that a search looks through besides the key.
	searched() []string
}

// EntityOf is a pointer to the entity struct T, for code that must copy it or compare it with nil.
type EntityOf[T any] interface {
	*T
	Entity
}

// Header is what all entities have.
type Header struct {
	ID ID `json:"id"`
	// Version is counted by the Model as changes are applied, so the history does not carry it.
	Version int  `json:"-"`
	BuiltIn bool `json:"builtIn,omitzero"`
}

// Head implements Entity.
func (h *Header) Head() *Header { return h }

// Ends implements Record.
func (h *Header) Ends() (ID, ID) { return h.ID, ID{} }

// Optional is a text that may be absent, which is the same as empty.
type Optional string

// Organization is a tenant.
type Organization struct {
	Header
	Code     string   `json:"code"`
	Name     string   `json:"name"`
	Type     Optional `json:"type,omitzero"`
	ParentID ID       `json:"parentId,omitzero"`
}

// UserType is a class of users.
type UserType struct {
	Header
	Code        string   `json:"code"`
	Description string   `json:"description,omitzero"`
	DefaultPage Optional `json:"defaultPage,omitzero"`
	BypassACL   bool     `json:"bypassAcl"`
}

// User is an account, without its secrets.
type User struct {
	Header
	Code           string  `json:"code"`
	OrganizationID ID      `json:"organizationId"`
	UserTypeID     ID      `json:"userTypeId"`
	CreatedAt      Instant `json:"createdAt"`
	Technical      bool    `json:"technical,omitzero"`
	HasPassword    bool    `json:"hasPassword,omitzero"`
	Profile
	Preferences
	AccountStatus
}

// Profile describes the person behind an account.
type Profile struct {
	Name            string   `json:"name"`
	FirstName       Optional `json:"firstName,omitzero"`
	LastName        Optional `json:"lastName,omitzero"`
	Email           Optional `json:"email,omitzero"`
	Description     Optional `json:"description,omitzero"`
	ContactDataID   Optional `json:"contactDataId,omitzero"`
	ExternalID      Optional `json:"externalId,omitzero"`
	DefaultNodeID   Optional `json:"defaultNodeId,omitzero"`
	DefaultDataArea Optional `json:"defaultDataArea,omitzero"`
}

// Preferences are the user's own to change, and do not raise the version.
type Preferences struct {
	Locale           string `json:"locale"`
	TimeZone         string `json:"timeZone"`
	DesktopDarkTheme bool   `json:"desktopDarkTheme,omitzero"`
	DesktopMenuBar   bool   `json:"desktopMenuBar,omitzero"`
}

// AccountStatus is the flags and dates that restrict an account.
type AccountStatus struct {
	AccountLocked   bool    `json:"accountLocked,omitzero"`
	Active          bool    `json:"active"`
	Validated       bool    `json:"validated"`
	Archived        bool    `json:"archived,omitzero"`
	AllowMultiLogin bool    `json:"allowMultiLogin"`
	OverridesOnly   bool    `json:"overridesOnly,omitzero"`
	ValidFrom       Instant `json:"validFrom,omitzero"`
	ValidTo         Instant `json:"validTo,omitzero"`
}

// Role is a named set of permissions.
type Role struct {
	Header
	Code           string `json:"code"`
	Description    string `json:"description,omitzero"`
	OrganizationID ID     `json:"organizationId,omitzero"`
	// OwnRecordsOnly makes its entries count only in a check whose owner is the checked user.
	OwnRecordsOnly bool `json:"ownRecordsOnly,omitzero"`
}

// GroupKind says where a group's members come from. Only a manual group's are stored;
// the others are derived whenever they are needed, so they cannot drift.
type GroupKind string

// The kinds of groups.
const (
	GroupManual       GroupKind = "MANUAL"
	GroupOrganization GroupKind = "ORGANIZATION"
	GroupRole         GroupKind = "ROLE"
	GroupEveryone     GroupKind = "EVERYONE"
	GroupOwner        GroupKind = "OWNER"
)

// Group gives its roles to its members and to those of its subgroups.
type Group struct {
	Header
	Name           string    `json:"name"`
	Description    string    `json:"description,omitzero"`
	ExternalID     Optional  `json:"externalId,omitzero"`
	OrganizationID ID        `json:"organizationId,omitzero"`
	GroupKind      GroupKind `json:"kind"`
	// RoleID is the role whose direct holders a GroupRole group holds.
	RoleID ID `json:"roleId,omitzero"`
}

// ObjectType is a family of objects, such as pages.
type ObjectType struct {
	Header
	Name        string   `json:"name"`
	PackageName Optional `json:"packageName,omitzero"`
}

// ObjectStatus says how an object relates to the published classes. It never affects a decision.
type ObjectStatus string

// The statuses of an object.
const (
	StatusDraft   ObjectStatus = "DRAFT"
	StatusValid   ObjectStatus = "VALID"
	StatusActive  ObjectStatus = "ACTIVE"
	StatusInvalid ObjectStatus = "INVALID"
)

// Object is a secured thing.
type Object struct {
	Header
	ObjectTypeID   ID           `json:"objectTypeId"`
	Code           string       `json:"code"`
	Description    string       `json:"description,omitzero"`
	ClassName      Optional     `json:"className,omitzero"`
	ObjectKey      Optional     `json:"objectKey,omitzero"`
	Status         ObjectStatus `json:"status"`
	OrganizationID ID           `json:"organizationId,omitzero"`
	ParentID       ID           `json:"parentId,omitzero"`
	Actions        List[Action] `json:"actions,omitempty"`
	HasResources   bool         `json:"hasResources,omitzero"`
	// CreatorRoleID is the role that whoever creates one of its resources gets on it.
	CreatorRoleID ID `json:"creatorRoleId,omitzero"`
}

// Resource is one thing of an object's kind. Only its name and its parent can change.
type Resource struct {
	Header
	OrganizationID ID       `json:"organizationId"`
	ObjectID       ID       `json:"objectId"`
	ResourceKey    string   `json:"key" db:"key"`
	Name           Optional `json:"name,omitzero"`
	ParentID       ID       `json:"parentId,omitzero"`
}

func (*Organization) Kind() Kind { return KindOrganization }
func (*UserType) Kind() Kind     { return KindUserType }
func (*User) Kind() Kind         { return KindUser }
func (*Role) Kind() Kind         { return KindRole }
func (*Group) Kind() Kind        { return KindGroup }
func (*ObjectType) Kind() Kind   { return KindObjectType }
func (*Object) Kind() Kind       { return KindObject }
func (*Resource) Kind() Kind     { return KindResource }

func (o *Organization) Key() string { return o.Code }
func (t *UserType) Key() string     { return t.Code }
func (u *User) Key() string         { return u.Code }
func (r *Role) Key() string         { return r.Code }
func (g *Group) Key() string        { return g.Name }
func (t *ObjectType) Key() string   { return t.Name }
func (o *Object) Key() string       { return o.Code }
func (r *Resource) Key() string     { return r.ResourceKey }

func (o *Organization) Owner() ID { return o.ID }
func (*UserType) Owner() ID       { return ID{} }
func (u *User) Owner() ID         { return u.OrganizationID }
func (r *Role) Owner() ID         { return r.OrganizationID }
func (g *Group) Owner() ID        { return g.OrganizationID }
func (*ObjectType) Owner() ID     { return ID{} }
func (o *Object) Owner() ID       { return o.OrganizationID }
func (r *Resource) Owner() ID     { return r.OrganizationID }
