package access

import (
	"slices"
	"strings"
)

// The look-ups by key. Within an organization a key means its own role, group or object, or else the shared one.
// With no organization it means only a shared one.

func (m *Model) OrganizationByCode(code string) *Organization {
	return m.organizations.get(m.organizations.findKey(namespace{}, code)).Organization
}

func (m *Model) UserTypeByCode(code string) *UserType {
	return m.userTypes.get(m.userTypes.findKey(namespace{}, code))
}

func (m *Model) UserByCode(code string) *User { return m.unpack(m.users.findKey(namespace{}, code)) }

func (m *Model) ObjectTypeByName(name string) *ObjectType {
	return m.objectTypes.get(m.objectTypes.findKey(namespace{}, name))
}

func (m *Model) RoleByCode(organization ID, code string) *Role {
	role, _ := m.Named(Name{Kind: KindRole, Key: code}, organization).(*Role)
	return role
}

func (m *Model) GroupByName(organization ID, name string) *Group {
	group, _ := m.Named(Name{Kind: KindGroup, Key: name}, organization).(*Group)
	return group
}

// ObjectByCode finds a shared object within the type of that name.
func (m *Model) ObjectByCode(objectType, code string) *Object {
	return m.objects.get(
		m.objects.findKey(namespace{objectType: m.objectTypes.findKey(namespace{}, objectType)}, code)).Object
}

// Name is a key with what it names.
type Name struct {
	Kind Kind
	// ObjectType is set for an object.
	ObjectType ID
	Key        string
}

// NameOf returns an entity's name.
func NameOf(entity Entity) Name {
	name := Name{Kind: entity.Kind(), Key: entity.Key()}
	if object, isObject := entity.(*Object); isObject {
		name.ObjectType = object.ObjectTypeID
	}
	return name
}

func (m *Model) namespaceOf(name Name, organization ID) (space namespace) {
	if name.Kind.HasScopedKeys() {
		space = namespace{m.organizations.find(organization), m.objectTypes.find(name.ObjectType)}
	}
	return space
}

// Named finds what a name means in an organization.
func (m *Model) Named(name Name, organization ID) Entity {
	return m.entityOrNil(name.Kind, m.tableOf(name.Kind).findKey(m.namespaceOf(name, organization), name.Key))
}

// LookAlikeOf finds another entity whose key could be taken for this one's, among those that have the given owner.
func (m *Model) LookAlikeOf(entity Entity, owner ID) Entity {
	name := NameOf(entity)
	return m.entityOrNil(name.Kind,
		m.tableOf(name.Kind).findLookAlike(m.namespaceOf(name, owner), name.Key, entity.Head().ID))
}

func hashContact(organization slot, contactDataID Optional) uint32 {
	return hashKey(string(contactDataID)).in(namespace{organization: organization})
}

// UserByContact finds the user behind a contact record of an organization. Another system's ids keep their letter case.
func (m *Model) UserByContact(organization ID, contactDataID Optional) *User {
	hash := hashContact(m.organizations.find(organization), contactDataID)
	same := func(form func(string) string) func(slot) bool {
		return func(s slot) bool {
			user := m.unpack(s)
			return user.OrganizationID == organization &&
				form(string(user.ContactDataID)) == form(string(contactDataID))
		}
	}
	if s := m.contacts.find(hash, same(strings.TrimSpace)); s != 0 {
		return m.unpack(s)
	}
	return m.unpack(m.contacts.findOnly(hash, same(Normalize)))
}

// ObjectsWithCreatorRole lists the objects that give a role to those who create their resources.
func (m *Model) ObjectsWithCreatorRole(role ID) []*Object {
	return slices.Collect(Filter(All[*Object](m), func(object *Object) bool { return object.CreatorRoleID == role }))
}
