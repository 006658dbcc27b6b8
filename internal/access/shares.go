package access

import (
	"cmp"
	"iter"
	"slices"
)

// share is a role on a resource, as that resource's row holds it.
type share struct {
	// holder is a user's slot, or a group's with groupBit.
	holder, role slot
	until        Instant
}

const groupBit slot = 1 << 31

func (s *LinkShape) holder(from slot) slot {
	if s.From == KindGroup {
		return from | groupBit
	}
	return from
}

func (t *resourceTable) shares(resource slot) []share {
	if stored := t.rows.peek(resource); stored != nil {
		return stored.value.shares
	}
	return nil
}

func searchShares(shares []share, wanted share) (int, bool) {
	return slices.BinarySearchFunc(shares, wanted, func(a, b share) int {
		return cmp.Or(cmp.Compare(a.holder, b.holder), cmp.Compare(a.role, b.role))
	})
}

func sharesOf(shares []share, holder slot) []share {
	start, _ := searchShares(shares, share{holder: holder})
	end := start
	for end < len(shares) && shares[end].holder == holder {
		end++
	}
	return shares[start:end]
}

// setShare stores the share, or removes it when it is not present.
func (d *Draft) setShare(resource slot, s share, present bool) {
	t, w := &d.next.resources, d.id
	row := &t.rows.edit(w, resource).value
	if row.draft != w {
		row.draft, row.shares = w, slices.Clone(row.shares)
	}
	switch i, found := searchShares(row.shares, s); {
	case present && found:
		row.shares[i] = s
	case present:
		row.shares = slices.Insert(row.shares, i, s)
		t.shareCount++
	case found && i == 0:
		// A resource that is deleted loses its shares in order, and the rest need not move up each time.
		row.shares = row.shares[1:]
		t.shareCount--
	case found:
		row.shares = slices.Delete(row.shares, i, i+1)
		t.shareCount--
	}
	tenant := t.tenants.edit(w, t.organization(resource))
	tenant.sharesChanged = d.next.revision
	tenant.byHolder.mark(w, s.holder, resource, len(sharesOf(row.shares, s.holder)) > 0)
	t.byRole.mark(w, s.role, resource, present || slices.ContainsFunc(row.shares, func(other share) bool {
		return other.role == s.role
	}))
}

func (m *Model) shareLink(resource slot, s share) *Link {
	link := &Link{To: m.resources.id(resource), RoleID: m.roles.id(s.role), ExpiresAt: s.until}
	if s.holder&groupBit != 0 {
		link.LinkKind, link.From = KindGroupShare, m.groups.id(s.holder&^groupBit)
	} else {
		link.LinkKind, link.From = KindUserShare, m.users.id(s.holder)
	}
	return link
}

// shareLinks lists the shares on some resources that pass a test.
func (m *Model) shareLinks(resources iter.Seq[slot], keep func(share) bool) iter.Seq[*Link] {
	return func(yield func(*Link) bool) {
		for resource := range resources {
			for _, s := range m.resources.shares(resource) {
				if keep(s) && !yield(m.shareLink(resource, s)) {
					return
				}
			}
		}
	}
}

func (s *LinkShape) describes(held share) bool { return held.holder&groupBit == s.holder(0) }

// SharesBetween lists the stored shares of a kind that a user or a group has on one resource, expired or not.
func (m *Model) SharesBetween(kind Kind, holder, resource ID) []*Link {
	shape := kind.Shape()
	return m.appendShares(nil, m.resources.find(resource), shape.holder(m.tableOf(shape.From).find(holder)))
}

func (m *Model) appendShares(links []*Link, resource, holder slot) []*Link {
	for _, s := range sharesOf(m.resources.shares(resource), holder) {
		links = append(links, m.shareLink(resource, s))
	}
	return links
}

func (m *Model) sharesFrom(shape *LinkShape, from slot) (links []*Link) {
	if from == 0 || m.resources.shareCount == 0 {
		return nil
	}
	organizations := m.organizations.slots()
	if shape.From == KindUser {
		organizations = slices.Values([]slot{m.users.get(from).organization})
	}
	for organization := range organizations {
		for resource := range m.resources.tenant(organization).byHolder.members(shape.holder(from)) {
			links = m.appendShares(links, resource, shape.holder(from))
		}
	}
	return links
}

// SharesWithRole lists the stored shares that give a role, expired or not. Collect it before changing a Draft.
func (m *Model) SharesWithRole(role ID) iter.Seq[*Link] {
	at := m.roles.find(role)
	return m.shareLinks(m.resources.byRole.members(at), func(s share) bool { return s.role == at })
}

// RolesGainedUnder lists, some more than once, the roles of the shares that would come to cover a resource under
// another parent.
func (m *Model) RolesGainedUnder(resource, parent ID, now Instant) iter.Seq[ID] {
	return func(yield func(ID) bool) {
		t := &m.resources
		for above := range t.upFrom(t.find(parent)) {
			if t.isBelow(t.find(resource), above) {
				return
			}
			for _, s := range t.shares(above) {
				if !s.until.Passed(now) && !yield(m.roles.id(s.role)) {
					return
				}
			}
		}
	}
}
