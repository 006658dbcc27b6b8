package access

// This file describes every kind of record once. Storing in the model, replay, look-ups and impact follow from it.

// Kind names a sort of record, link or event. The history stores these names.
type Kind string

// The kinds of entities.
const (
	KindOrganization Kind = "Organization"
	KindUserType     Kind = "UserType"
	KindUser         Kind = "User"
	KindRole         Kind = "Role"
	KindGroup        Kind = "UserGroup"
	KindObjectType   Kind = "AclObjectType"
	KindObject       Kind = "AclObject"
	KindResource     Kind = "Resource"
)

// The kinds of links, each written as From → To.
const (
	KindUserRole      Kind = "UserRole"      // user → role
	KindMembership    Kind = "GroupMember"   // user → manual group
	KindGroupRole     Kind = "GroupRole"     // group → role
	KindSubgroup      Kind = "Subgroup"      // subgroup → parent group
	KindGrantableRole Kind = "GrantableRole" // role → role that its holders may give
	KindEntry         Kind = "AclEntry"      // role → object
	KindOverride      Kind = "UserOverride"  // user → object
	KindUserShare     Kind = "UserShare"     // user → resource, with a role
	KindGroupShare    Kind = "GroupShare"    // group → resource, with a role
)

// The kinds of events: changes to secrets and catalogues that the Model does not hold.
const (
	KindPassword   Kind = "Password"
	KindSessions   Kind = "Sessions"
	KindToken      Kind = "Token"
	KindIdentity   Kind = "Identity"
	KindSigningKey Kind = "SigningKey"
	KindClasses    Kind = "PublishedClasses"
	// KindFormattedName says that a user's name is an identity provider's formatted name, which nobody chose.
	KindFormattedName Kind = "FormattedName"
	// KindErasure says that a user's personal data has been taken out of the history.
	KindErasure Kind = "Erasure"
)

var eventKinds = []Kind{
	KindPassword, KindSessions, KindToken, KindIdentity, KindSigningKey, KindClasses, KindFormattedName, KindErasure,
}

// affected says whose permissions a change to a record can alter. The zero value is the one that is never wrong.
type affected int

const (
	affectsEveryone affected = iota
	affectsNobody
	// These three are about the entity itself, or a link's first end.
	affectsUser
	affectsGroupMembers
	affectsRoleHolders
	// affectsSharee is a share's holder, and affectsSharees are the holders of those on a resource and above it.
	affectsSharee
	affectsSharees
)

// entityShape describes a kind of entity.
type entityShape struct {
	kind       Kind
	noun       string
	scopedKeys bool
	// unversioned entities stay at version 1.
	unversioned bool
	affects     affected
	new         func() Entity
	table       func(*Model) anyTable
	get         func(*Model, slot) Entity
	// put stores an entity, which it must copy. unindex, if set, takes one out of the indexes beside its table.
	put     func(d *Draft, entity Entity, version int)
	unindex func(*Draft, slot)
}

// entityShapes lists the entities so that each comes after those that it refers to.
var entityShapes = []entityShape{
	shapeOf((*Draft).putOrganization, entityShape{
		noun: "organization", affects: affectsNobody, unindex: (*Draft).unindexOrganization,
		table: func(m *Model) anyTable { return &m.organizations },
		get:   func(m *Model, s slot) Entity { return m.organizations.get(s).Organization },
	}),
	shapeOf((*Draft).putUserType, entityShape{
		noun: "user type", affects: affectsEveryone,
		table: func(m *Model) anyTable { return &m.userTypes },
		get:   func(m *Model, s slot) Entity { return m.userTypes.get(s) },
	}),
	shapeOf((*Draft).putUser, entityShape{
		noun: "user", affects: affectsUser, unindex: (*Draft).unindexUser,
		table: func(m *Model) anyTable { return &m.users },
		get:   func(m *Model, s slot) Entity { return m.unpack(s) },
	}),
	shapeOf((*Draft).putRole, entityShape{
		noun: "role", scopedKeys: true, affects: affectsRoleHolders,
		table: func(m *Model) anyTable { return &m.roles },
		get:   func(m *Model, s slot) Entity { return m.roles.get(s).Role },
	}),
	shapeOf((*Draft).putGroup, entityShape{
		noun: "group", scopedKeys: true, affects: affectsNobody, unindex: (*Draft).unindexGroup,
		table: func(m *Model) anyTable { return &m.groups },
		get:   func(m *Model, s slot) Entity { return m.groups.get(s).Group },
	}),
	shapeOf((*Draft).putObjectType, entityShape{
		noun: "object type", affects: affectsNobody,
		table: func(m *Model) anyTable { return &m.objectTypes },
		get:   func(m *Model, s slot) Entity { return m.objectTypes.get(s) },
	}),
	// An object affects whoever bypasses the ACL, and no index lists them.
	shapeOf((*Draft).putObject, entityShape{
		noun: "object", scopedKeys: true, affects: affectsEveryone, unindex: (*Draft).unindexObject,
		table: func(m *Model) anyTable { return &m.objects },
		get:   func(m *Model, s slot) Entity { return m.objects.get(s).Object },
	}),
	shapeOf((*Draft).putResource, entityShape{
		noun: "resource", unversioned: true, affects: affectsSharees, unindex: (*Draft).unindexResource,
		table: func(m *Model) anyTable { return &m.resources },
		get:   func(m *Model, s slot) Entity { return m.resourceAt(s) },
	}),
}

// shapeOf fills in what follows from the entity's type.
func shapeOf[T any, E EntityOf[T]](put func(*Draft, E, int), shape entityShape) entityShape {
	shape.kind = E(nil).Kind()
	shape.new = func() Entity { return E(new(T)) }
	shape.put = func(d *Draft, entity Entity, version int) { put(d, entity.(E), version) }
	return shape
}

// LinkShape describes a kind of link.
type LinkShape struct {
	Kind     Kind
	From, To Kind
	// FromField and ToField name the ends in the history's JSON, and in snake case in the tables.
	FromField, ToField string
	Expires, Grants    bool
	// HasRole is set for shares, of which two ends can have one for each role.
	HasRole bool

	affects affected
	// versionsTarget is set when a change raises the version of the second end instead of the first.
	versionsTarget bool
	// The model keeps the links in rights if they grant, shares with their resources, and the others in plain.
	plain  func(*Model) *relation[Instant]
	rights func(*Model) *relation[Rights]
}

// LinkShapes lists every kind of link.
var LinkShapes = []LinkShape{
	{
		Kind: KindUserRole, From: KindUser, To: KindRole, FromField: "userId", ToField: "roleId", Expires: true,
		affects: affectsUser, plain: func(m *Model) *relation[Instant] { return &m.userRoles },
	},
	{
		Kind: KindMembership, From: KindUser, To: KindGroup, FromField: "userId", ToField: "groupId", Expires: true,
		affects: affectsUser, plain: func(m *Model) *relation[Instant] { return &m.memberships },
	},
	{
		Kind: KindGroupRole, From: KindGroup, To: KindRole, FromField: "groupId", ToField: "roleId",
		affects: affectsGroupMembers, plain: func(m *Model) *relation[Instant] { return &m.groupRoles },
	},
	{
		Kind: KindSubgroup, From: KindGroup, To: KindGroup, FromField: "subgroupId", ToField: "groupId",
		affects: affectsGroupMembers, plain: func(m *Model) *relation[Instant] { return &m.parents },
		versionsTarget: true,
	},
	{
		Kind: KindGrantableRole, From: KindRole, To: KindRole, FromField: "roleId", ToField: "grantableRoleId",
		affects: affectsNobody, plain: func(m *Model) *relation[Instant] { return &m.grantable },
	},
	{
		Kind: KindEntry, From: KindRole, To: KindObject, FromField: "roleId", ToField: "objectId", Grants: true,
		affects: affectsRoleHolders, rights: func(m *Model) *relation[Rights] { return &m.entries },
	},
	{
		Kind: KindOverride, From: KindUser, To: KindObject, FromField: "userId", ToField: "objectId", Grants: true,
		affects: affectsUser, rights: func(m *Model) *relation[Rights] { return &m.overrides },
	},
	{
		Kind: KindUserShare, From: KindUser, To: KindResource, FromField: "userId", ToField: "resourceId",
		Expires: true, HasRole: true, affects: affectsSharee, versionsTarget: true,
	},
	{
		Kind: KindGroupShare, From: KindGroup, To: KindResource, FromField: "groupId", ToField: "resourceId",
		Expires: true, HasRole: true, affects: affectsSharee, versionsTarget: true,
	},
}
