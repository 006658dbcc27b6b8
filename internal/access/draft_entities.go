package access

// These store each kind of entity in a draft, and keep the indexes beside its table.

func (d *Draft) putOrganization(organization *Organization, version int) {
	m, w := d.next, d.id
	s, parent := m.organizations.reserve(w, organization.ID), m.organizations.reserve(w, organization.ParentID)
	old := m.organizations.get(s)
	m.subsidiaries.move(w, s, old.parent, parent)
	stored := organizationRow{versioned(organization, version), parent, old.group}
	m.organizations.put(w, s, namespace{}, organization.Code, stored)
	if organization.BuiltIn {
		m.defaultOrganization = s
	}
}

func (d *Draft) unindexOrganization(s slot) {
	d.next.subsidiaries.move(d.id, s, d.next.organizations.get(s).parent, 0)
}

func (d *Draft) putUserType(userType *UserType, version int) {
	m, w := d.next, d.id
	m.userTypes.put(w, m.userTypes.reserve(w, userType.ID), namespace{}, userType.Code, versioned(userType, version))
}

func (d *Draft) putUser(user *User, version int) {
	m, w := d.next, d.id
	s := m.users.reserve(w, user.ID)
	packed := pack(user, m.organizations.find(user.OrganizationID), m.userTypes.find(user.UserTypeID))
	packed.version = int32(version)
	m.organizationUsers.move(w, s, m.users.get(s).organization, packed.organization)
	d.forgetContact(s)
	m.users.put(w, s, namespace{}, packed.code(), packed)
	if user.ContactDataID != "" {
		m.contacts.add(w, hashContact(packed.organization, user.ContactDataID), s)
	}
	if user.BuiltIn && user.Code == GuestUser {
		m.guest = s
	} else if user.BuiltIn && user.Code == SupervisorUser {
		m.supervisor = s
	}
}

func (d *Draft) forgetContact(s slot) {
	if stored := d.next.users.get(s); stored.texts != "" {
		if contact := d.next.unpack(s).ContactDataID; contact != "" {
			d.next.contacts.remove(d.id, hashContact(stored.organization, contact), s)
		}
	}
}

func (d *Draft) unindexUser(s slot) {
	d.next.organizationUsers.move(d.id, s, d.next.users.get(s).organization, 0)
	d.forgetContact(s)
}

func (d *Draft) putRole(role *Role, version int) {
	m, w := d.next, d.id
	s, organization := m.roles.reserve(w, role.ID), m.organizations.find(role.OrganizationID)
	stored := roleRow{versioned(role, version), organization, m.roles.get(s).group}
	m.roles.put(w, s, namespace{organization: organization}, role.Code, stored)
}

func (d *Draft) putGroup(group *Group, version int) {
	m, w := d.next, d.id
	s := m.groups.reserve(w, group.ID)
	stored := groupRow{
		versioned(group, version), m.organizations.find(group.OrganizationID), m.roles.find(group.RoleID),
	}
	m.groups.put(w, s, namespace{organization: stored.organization}, group.Name, stored)
	d.attachGroup(stored, s)
}

func (d *Draft) unindexGroup(s slot) { d.attachGroup(d.next.groups.get(s), 0) }

// attachGroup tells whatever a group derives its members from that the group is at s, or is gone when s is zero.
func (d *Draft) attachGroup(group groupRow, s slot) {
	switch m := d.next; group.GroupKind {
	case GroupOrganization:
		m.organizations.rows.edit(d.id, group.organization).value.group = s
	case GroupRole:
		m.roles.rows.edit(d.id, group.role).value.group = s
	case GroupEveryone:
		m.everyone = s
	case GroupOwner:
		m.owner = s
	}
}

func (d *Draft) putObjectType(objectType *ObjectType, version int) {
	m, w := d.next, d.id
	s := m.objectTypes.reserve(w, objectType.ID)
	m.objectTypes.put(w, s, namespace{}, objectType.Name, versioned(objectType, version))
}

func (d *Draft) putObject(object *Object, version int) {
	m, w := d.next, d.id
	s := m.objects.reserve(w, object.ID)
	old := m.objects.get(s)
	if old.catalogue == nil {
		old.catalogue = flagsOnly
	}
	stored := objectRow{
		Object: versioned(object, version), organization: m.organizations.find(object.OrganizationID),
		objectType: m.objectTypes.find(object.ObjectTypeID), parent: m.objects.reserve(w, object.ParentID),
		catalogue: old.catalogue.revised(object.Actions),
	}
	m.children.move(w, s, old.parent, stored.parent)
	m.ownedObjects.move(w, s, old.organization, stored.organization)
	m.objects.put(w, s, namespace{stored.organization, stored.objectType}, object.Code, stored)
}

func (d *Draft) unindexObject(s slot) {
	m, w := d.next, d.id
	m.children.move(w, s, m.objects.get(s).parent, 0)
	m.ownedObjects.move(w, s, m.objects.get(s).organization, 0)
}

func versioned[T any, E EntityOf[T]](entity E, version int) E {
	duplicate := E(new(*entity))
	duplicate.Head().Version = version
	return duplicate
}
