package directory

import (
	"cmp"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Sharees names users and groups.
type Sharees struct{ Users, Groups []access.Ref }

// sharing changes the shares on one resource.
type sharing struct {
	tx        *Tx
	authority *resourceAuthority
	keys      *Keys
	resource  *access.Resource
}

func (tx *Tx) sharing(a *resourceAuthority, resource *access.Resource) *sharing {
	return &sharing{tx, a, a.keys(), resource}
}

// find finds a role, user or group that can be part of a share on the resource.
func (s *sharing) find(kind access.Kind, field string, ref access.Ref) (access.Entity, error) {
	m, id := s.tx.Model(), s.keys.ID(kind, ref, s.resource.OrganizationID)
	entity := m.Entity(kind, id)
	if entity == nil || !m.Covers(s.keys.scope, entity.Owner()) {
		return nil, s.keys.notFound(kind, field, id)
	}
	return entity, checkShareable(field, s.resource, entity)
}

func checkShareable(field string, resource *access.Resource, entity access.Entity) error {
	if owner := entity.Owner(); !owner.IsZero() && owner != resource.OrganizationID {
		return access.Invalid(field, "The %s %s belongs to another organization than the resource %s.",
			entity.Kind().Noun(), entity.Key(), resource.ResourceKey)
	}
	return nil
}

// links lists a share, still without its role, for each of the sharees.
func (s *sharing) links(with Sharees) (links []access.Link, _ error) {
	if count := len(with.Users) + len(with.Groups); count == 0 {
		return nil, access.Invalid("userIds", "Give at least one user or group.")
	} else if count > access.MaxSharees {
		return nil, access.Errorf(access.LimitExceeded, "Give at most %d users and groups at once, not %d.",
			access.MaxSharees, count).In("userIds")
	}
	for i, refs := range [][]access.Ref{with.Users, with.Groups} {
		kind := []access.Kind{access.KindUserShare, access.KindGroupShare}[i]
		for _, ref := range refs {
			holder, err := s.find(kind.Shape().From, kind.Shape().FromField+"s", ref)
			if err != nil {
				return nil, err
			}
			links = append(links, access.Link{LinkKind: kind, From: holder.Head().ID, To: s.resource.ID})
		}
	}
	return links, nil
}

// Share gives a role on a resource to users and groups. A share that exists takes the new expiry.
func (tx *Tx) Share(
	ref ResourceRef, role access.Ref, with Sharees, expiresAt access.Instant,
) (*access.Resource, error) {
	a, err := tx.resourceAuthority()
	if err != nil {
		return nil, err
	}
	resource, err := a.open(ref)
	if err != nil {
		return nil, err
	}
	return resource, tx.sharing(a, resource).share(role, with, expiresAt)
}

// PutShare is Share for one share whose records are known, as in an import. A zero holder or role is not found.
func (tx *Tx) PutShare(share *access.Link) error {
	s, err := tx.sharingByID(share.To)
	if err != nil {
		return err
	}
	if !s.authority.seeing()(s.resource) {
		return nameOfResource(s.resource).notFound(tx.Model(), "ref")
	}
	return s.share(access.Ref(share.RoleID.String()), shareesOf(share), share.ExpiresAt)
}

// RemoveShare is Unshare for one share whose records are known.
func (tx *Tx) RemoveShare(share *access.Link) error {
	s, err := tx.sharingByID(share.To)
	if err != nil {
		return err
	}
	return s.unshare(access.Ref(share.RoleID.String()), shareesOf(share))
}

func (tx *Tx) sharingByID(id access.ID) (*sharing, error) {
	a, err := tx.resourceAuthority()
	if err != nil {
		return nil, err
	}
	resource := tx.Model().Resource(id)
	if resource == nil {
		return nil, tx.keys.notFound(access.KindResource, "ref", id)
	}
	return tx.sharing(a, resource), nil
}

func shareesOf(share *access.Link) Sharees {
	holder := []access.Ref{access.Ref(share.From.String())}
	if share.LinkKind == access.KindGroupShare {
		return Sharees{Groups: holder}
	}
	return Sharees{Users: holder}
}

func (s *sharing) share(roleRef access.Ref, with Sharees, expiresAt access.Instant) error {
	// The guard comes first, so that only those who may share can tell which roles and users exist.
	if err := s.authority.need(access.Administer, s.resource, "Sharing"); err != nil {
		return err
	}
	role, err := s.find(access.KindRole, "roleId", roleRef)
	if err := cmp.Or(err, s.tx.CheckExpiry(expiresAt)); err != nil {
		return err
	}
	// A share has ended at the instant of its expiry, so the caller needs nothing then.
	if err := s.authority.mayShare(s.resource, role.(*access.Role), expiresAt.OrForever()-1); err != nil {
		return err
	}
	links, err := s.links(with)
	if err != nil {
		return err
	}
	for _, link := range links {
		link.RoleID, link.ExpiresAt = role.Head().ID, expiresAt
		stored := s.tx.Model().Stored(access.KeyOf(&link))
		if stored != nil && stored.ExpiresAt == expiresAt {
			continue
		}
		if link.From == s.tx.Model().Guest().ID() {
			if err := s.tx.view.NeedGlobal("share with guest, who is anyone without a token"); err != nil {
				return err
			}
		}
		s.tx.putLink(stored, &link)
	}
	return nil
}

// Unshare removes the shares that users and groups have on a resource itself: of one role, or if that is empty of all.
func (tx *Tx) Unshare(ref ResourceRef, role access.Ref, with Sharees) (*access.Resource, error) {
	a, err := tx.resourceAuthority()
	if err != nil {
		return nil, err
	}
	resource, _, err := a.find(ref)
	if err != nil {
		return nil, err
	}
	return resource, tx.sharing(a, resource).unshare(role, with)
}

func (s *sharing) unshare(roleRef access.Ref, with Sharees) error {
	m, self := s.tx.Model(), s.tx.view.subject.ID()
	if err := s.mayUnshare(with); err != nil {
		return err
	}
	var role access.ID
	if roleRef != "" {
		found, err := s.find(access.KindRole, "roleId", roleRef)
		if err != nil {
			return err
		}
		role = found.Head().ID
	}
	links, err := s.links(with)
	if err != nil {
		return err
	}
	// All are checked before any goes, since one of them may be what entitles the caller.
	going, checked := map[access.RecordKey]bool{}, map[access.ID]bool{}
	var shares []*access.Link
	for _, link := range links {
		for _, share := range m.SharesBetween(link.LinkKind, link.From, link.To) {
			if !role.IsZero() && share.RoleID != role || going[access.KeyOf(share)] {
				continue
			}
			if share.From != self && !share.ExpiresAt.Passed(s.tx.view.now) && !checked[share.RoleID] {
				if err := s.authority.mayTakeShare(s.resource, m.Role(share.RoleID)); err != nil {
					return err
				}
				checked[share.RoleID] = true
			}
			going[access.KeyOf(share)], shares = true, append(shares, share)
		}
	}
	for _, share := range shares {
		s.tx.putLink(share, nil)
	}
	return nil
}

// mayUnshare lets anyone leave a share, even one that gives nothing on the resource itself.
func (s *sharing) mayUnshare(with Sharees) error {
	m, self := s.tx.Model(), s.tx.view.subject.ID()
	leaves := len(with.Groups) == 0
	for _, user := range with.Users {
		leaves = leaves && s.keys.ID(access.KindUser, user) == self
	}
	switch sees := s.authority.seeing()(s.resource); {
	case leaves && (sees || len(m.SharesBetween(access.KindUserShare, self, s.resource.ID)) > 0):
		return nil
	case !sees:
		return nameOfResource(s.resource).notFound(m, "ref")
	}
	return s.authority.need(access.Administer, s.resource, "Removing a share of someone else's")
}
