package access

import (
	"iter"
	"slices"
)

func (m *Model) linkAt(shape *LinkShape, from, to slot) *Link {
	link := Link{LinkKind: shape.Kind}
	var found bool
	if shape.Grants {
		var rights Rights
		rights, found = shape.rights(m).get(from, to)
		if found {
			link.Grant = m.objects.get(to).catalogue.grant(rights)
		}
	} else {
		link.ExpiresAt, found = shape.plain(m).get(from, to)
	}
	if !found {
		return nil
	}
	link.From, link.To = m.tableOf(shape.From).id(from), m.tableOf(shape.To).id(to)
	return new(link)
}

// Stored finds a stored link of any kind, expired or not.
func (m *Model) Stored(key RecordKey) *Link {
	if !key.Kind.Shape().HasRole {
		return m.Link(key.Kind, key.First, key.Second)
	}
	for _, share := range m.SharesBetween(key.Kind, key.First, key.Second) {
		if share.RoleID == key.Role {
			return share
		}
	}
	return nil
}

// Link is Stored for the kinds that their ends identify: all but shares.
func (m *Model) Link(kind Kind, from, to ID) *Link {
	shape := kind.Shape()
	return m.linkAt(shape, m.tableOf(shape.From).find(from), m.tableOf(shape.To).find(to))
}

// LinksFrom lists the stored links of a kind that start at an entity, expired or not.
func (m *Model) LinksFrom(kind Kind, from ID) []*Link {
	shape := kind.Shape()
	return m.linksFrom(shape, m.tableOf(shape.From).find(from))
}

func (m *Model) linksFrom(shape *LinkShape, from slot) (links []*Link) {
	if shape.HasRole {
		return m.sharesFrom(shape, from)
	}
	if shape.Grants {
		for _, edge := range shape.rights(m).from(from) {
			links = append(links, m.linkAt(shape, from, edge.to))
		}
		return links
	}
	for _, edge := range shape.plain(m).from(from) {
		links = append(links, m.linkAt(shape, from, edge.to))
	}
	return links
}

// LinksTo lists the stored links of a kind that end at an entity, expired or not.
// There may be very many, so it is lazy: collect it before changing a Draft.
func (m *Model) LinksTo(kind Kind, to ID) iter.Seq[*Link] {
	shape := kind.Shape()
	end := m.tableOf(shape.To).find(to)
	if shape.HasRole {
		return m.shareLinks(slices.Values([]slot{end}), shape.describes)
	}
	return mapped(shape.reverse(m).members(end), func(from slot) *Link { return m.linkAt(shape, from, end) })
}

func (s *LinkShape) reverse(m *Model) *pairs {
	if s.Grants {
		return &s.rights(m).reverse
	}
	return &s.plain(m).reverse
}

// Links lists every stored link of a kind.
func (m *Model) Links(kind Kind) iter.Seq[*Link] {
	shape := kind.Shape()
	if shape.HasRole {
		return m.shareLinks(m.resources.slots(), shape.describes)
	}
	return func(yield func(*Link) bool) {
		for from := range m.tableOf(shape.From).slots() {
			for _, link := range m.linksFrom(shape, from) {
				if !yield(link) {
					return
				}
			}
		}
	}
}

// LinksOf lists every stored link that has the entity at either end, and for a role its shares.
func (m *Model) LinksOf(entity Entity) (links []*Link) {
	id := entity.Head().ID
	for _, shape := range LinkShapes {
		if shape.From == entity.Kind() {
			links = append(links, m.LinksFrom(shape.Kind, id)...)
		}
		if shape.To == entity.Kind() {
			for link := range m.LinksTo(shape.Kind, id) {
				if link.From != id {
					links = append(links, link)
				}
			}
		}
	}
	if entity.Kind() == KindRole {
		links = slices.AppendSeq(links, m.SharesWithRole(id))
	}
	return links
}

// ExpiredLinks lists the links that no longer count.
func (m *Model) ExpiredLinks(now Instant) (links []*Link) {
	for _, shape := range LinkShapes {
		if !shape.Expires || shape.HasRole {
			continue
		}
		for from := range m.tableOf(shape.From).slots() {
			for _, edge := range shape.plain(m).from(from) {
				if edge.value.Passed(now) {
					links = append(links, m.linkAt(&shape, from, edge.to))
				}
			}
		}
	}
	return slices.AppendSeq(links, m.shareLinks(m.resources.slots(), func(s share) bool { return s.until.Passed(now) }))
}

// Grants lists what a role's entries (KindEntry) or a user's overrides (KindOverride) allow.
func (m *Model) Grants(kind Kind, holder ID) iter.Seq2[*Object, Rights] {
	return func(yield func(*Object, Rights) bool) {
		for _, edge := range kind.Shape().rights(m).from(m.tableOf(kind.Shape().From).find(holder)) {
			if !yield(m.objects.get(edge.to).Object, edge.value) {
				return
			}
		}
	}
}

// Granted returns what one entry or override allows, and whether it exists.
func (m *Model) Granted(kind Kind, holder, object ID) (Rights, bool) {
	return kind.Shape().rights(m).get(m.tableOf(kind.Shape().From).find(holder), m.objects.find(object))
}

func (m *Model) catalogueOf(object ID) *catalogue {
	if found := m.objects.get(m.objects.find(object)).catalogue; found != nil {
		return found
	}
	return &catalogue{}
}

// AllRights returns every flag and action of an object.
func (m *Model) AllRights(object ID) Rights { return m.catalogueOf(object).all }

// RightsOf converts a grant on an object. It also returns the keys that name none of the object's actions.
func (m *Model) RightsOf(object ID, grant Grant) (rights Rights, unknown []string) {
	return m.catalogueOf(object).rights(grant)
}

// GrantOf converts rights on an object, with the actions in catalogue order.
func (m *Model) GrantOf(object ID, rights Rights) Grant { return m.catalogueOf(object).grant(rights) }

// RolesOfGroup lists the roles that come with being in a group: its own and its ancestors'.
func (m *Model) RolesOfGroup(group ID) []*Role {
	return m.rolesByCode(m.roleSlotsOfGroup(m.groups.find(group)))
}

func (m *Model) roleSlotsOfGroup(group slot) (roles []slot) {
	for _, ancestor := range m.withAncestors([]slot{group}) {
		for _, edge := range m.groupRoles.from(ancestor) {
			roles = append(roles, edge.to)
		}
	}
	slices.Sort(roles)
	return slices.Compact(roles)
}
