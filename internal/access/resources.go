package access

import (
	"encoding/binary"
	"hash/maphash"
	"iter"
	"maps"
	"strings"

	"github.com/tidwall/btree"
)

// resourceTable holds the resources. Their keys are exact, and their rows are packed, as there can be millions.
// A row's namespace is its organization and its object, and its key is a resourceText.
type resourceTable struct {
	table[resourceRow]
	children pairs
	spans    spans
	// tenants is indexed by organization.
	tenants vector[tenantResources]

	// byRole lists the resources on which a role is shared.
	byRole     pairs
	shareCount int
}

type resourceRow struct {
	parent slot
	// childCount spares a leaf the search for its children.
	childCount int32
	// shares is ordered by holder and role. Only draft may change it in place.
	shares []share
	draft  draftID
}

type tenantResources struct {
	// byKey holds the resourceTexts, and so orders the resources by object and key.
	byKey btree.Set[string]
	draft draftID
	// byHolder lists the resources on which a user or a group has a share.
	byHolder pairs
	// nestings counts the resources by their parent's object and their own.
	nestings map[[2]slot]int
	// The last revisions that added, moved or removed a resource, and that changed a share.
	treeChanged, sharesChanged Revision
}

// resourceText is one allocation that serves a row and the ordered index: the object's slot, the key, a NUL,
// the resource's own slot, and the name.
type resourceText string

const slotBytes = 4

func slotText(s slot) string { return string(binary.BigEndian.AppendUint32(nil, uint32(s))) }

func slotIn(text string) slot { return slot(binary.BigEndian.Uint32([]byte(text[:slotBytes]))) }

func (t resourceText) object() slot { return slotIn(string(t)) }

func (t resourceText) parts() (key string, own slot, name string) {
	key, rest, _ := strings.Cut(string(t[slotBytes:]), "\x00")
	return key, slotIn(rest), rest[slotBytes:]
}

func (t *resourceTable) key(s slot) string {
	key, _, _ := resourceText(t.rows.peek(s).key).parts()
	return key
}

func (t *resourceTable) parent(s slot) slot       { return t.rows.peek(s).value.parent }
func (t *resourceTable) object(s slot) slot       { return t.rows.peek(s).space.objectType }
func (t *resourceTable) organization(s slot) slot { return t.rows.peek(s).space.organization }

func hashResource(space namespace, key string) uint32 {
	return keyHash(maphash.String(hashSeed, key)).in(space)
}

func (t *resourceTable) findExact(organization, object slot, key string) slot {
	space := namespace{organization, object}
	return t.byKey.find(hashResource(space, key), func(s slot) bool {
		return t.rows.peek(s).space == space && t.key(s) == key
	})
}

// A key without its object names no resource.
func (*resourceTable) findKey(namespace, string) slot           { return 0 }
func (*resourceTable) findLookAlike(namespace, string, ID) slot { return 0 }

func (t *resourceTable) editTenant(w draftID, organization slot) *tenantResources {
	tenant := t.tenants.edit(w, organization)
	if tenant.draft != w {
		tenant.draft, tenant.byKey = w, *tenant.byKey.Copy()
		nestings := map[[2]slot]int{}
		maps.Copy(nestings, tenant.nestings)
		tenant.nestings = nestings
	}
	return tenant
}

var noResources tenantResources

func (t *resourceTable) tenant(organization slot) *tenantResources {
	if found := t.tenants.peek(organization); found != nil {
		return found
	}
	return &noResources
}

// countNesting passes over a parent that has yet to be loaded, and is called again when it is.
func (t *resourceTable) countNesting(w draftID, parent, child slot, change int) {
	if parent == 0 || t.object(parent) == 0 {
		return
	}
	nestings, objects := t.editTenant(w, t.organization(child)).nestings, [2]slot{t.object(parent), t.object(child)}
	nestings[objects] += change
	if nestings[objects] == 0 {
		delete(nestings, objects)
	}
}

func (t *resourceTable) setParent(w draftID, s, parent slot) {
	row := &t.rows.edit(w, s).value
	old := row.parent
	row.parent = parent
	t.children.move(w, s, old, parent)
	t.countNesting(w, old, s, -1)
	t.countNesting(w, parent, s, 1)
	if old != 0 {
		t.rows.edit(w, old).value.childCount--
	}
	if parent != 0 {
		t.rows.edit(w, parent).value.childCount++
	}
	if old != 0 && t.get(old).childCount == 0 {
		t.spans.remove(w, old)
	}
}

// putResource relies on a resource keeping its organization, object and key.
func (d *Draft) putResource(resource *Resource, _ int) {
	m, w, t := d.next, d.id, &d.next.resources
	s, parent := t.reserve(w, resource.ID), t.reserve(w, resource.ParentID)
	space := namespace{m.organizations.find(resource.OrganizationID), m.objects.find(resource.ObjectID)}
	stored, tenant := t.rows.edit(w, s), t.editTenant(w, space.organization)
	if stored.key == "" || stored.value.parent != parent {
		tenant.treeChanged = m.revision
	}
	stored.space = space
	if stored.key == "" {
		t.byKey.add(w, hashResource(space, resource.ResourceKey), s)
		if stored.value.childCount > 0 {
			for child := range t.children.members(s) {
				t.countNesting(w, s, child, 1)
			}
		}
	} else {
		tenant.byKey.Delete(stored.key)
	}
	stored.key = slotText(space.objectType) + resource.ResourceKey + "\x00" + slotText(s) + string(resource.Name)
	tenant.byKey.Insert(stored.key)
	t.setParent(w, s, parent)
	t.widenAbove(w, s)
}

func (d *Draft) unindexResource(s slot) {
	t := &d.next.resources
	tenant := t.editTenant(d.id, t.organization(s))
	tenant.treeChanged = d.next.revision
	tenant.byKey.Delete(t.rows.peek(s).key)
	t.setParent(d.id, s, 0)
}

func (t *resourceTable) remove(w draftID, s slot) {
	stored := t.rows.edit(w, s)
	t.byID.remove(w, hashID(stored.id), s)
	t.byKey.remove(w, hashResource(stored.space, t.key(s)), s)
	*stored = row[resourceRow]{}
}

func (m *Model) resourceAt(s slot) *Resource {
	if s == 0 {
		return nil
	}
	stored := m.resources.rows.peek(s)
	key, _, name := resourceText(stored.key).parts()
	return &Resource{
		Header: Header{ID: stored.id, Version: 1}, ResourceKey: key, Name: Optional(name),
		OrganizationID: m.organizations.id(stored.space.organization), ObjectID: m.objects.id(stored.space.objectType),
		ParentID: m.resources.id(stored.value.parent),
	}
}

// Resource finds a resource by id.
func (m *Model) Resource(id ID) *Resource { return m.resourceAt(m.resources.find(id)) }

// ResourceByKey finds a resource by its exact key.
func (m *Model) ResourceByKey(organization, object ID, key string) *Resource {
	return m.resourceAt(m.resources.findExact(m.organizations.find(organization), m.objects.find(object), key))
}

// ResourceLabel names a resource in a sentence, as in "Document 42".
func (m *Model) ResourceLabel(resource *Resource) string {
	object, _ := m.KeyAndOwner(KindObject, resource.ObjectID)
	return object + " " + resource.ResourceKey
}

// textAfter lies between the resourceTexts of a key and of the next, since no key holds a control character.
func textAfter(object slot, key string) string { return slotText(object) + key + "\x01" }

// from lists by key an organization's resources, from a place among the resourceTexts to the last of that object.
func (t *resourceTable) from(organization slot, start string) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		object := resourceText(start).object()
		t.tenant(organization).byKey.Ascend(start, func(text string) bool {
			_, s, _ := resourceText(text).parts()
			return resourceText(text).object() == object && yield(s)
		})
	}
}

// ResourcesIn lists an organization's resources, those of each object by key.
func (m *Model) ResourcesIn(organization ID) iter.Seq[*Resource] {
	return func(yield func(*Resource) bool) {
		m.resources.tenant(m.organizations.find(organization)).byKey.Scan(func(text string) bool {
			_, s, _ := resourceText(text).parts()
			return yield(m.resourceAt(s))
		})
	}
}

// ResourcesOfObject lists an object's resources in all organizations.
func (m *Model) ResourcesOfObject(object ID) iter.Seq[*Resource] {
	return func(yield func(*Resource) bool) {
		for organization := range m.organizations.slots() {
			for s := range m.resources.from(organization, textAfter(m.objects.find(object), "")) {
				if !yield(m.resourceAt(s)) {
					return
				}
			}
		}
	}
}
