package directory

import "github.com/rolegraph/rolegraph/internal/access"

// placeAs gives a resource the name and the parent that it once had.
func (tx *Tx) placeAs(wanted *access.Resource) error {
	placement := Placement{ResourceName: nameOfResource(wanted), Name: new(string(wanted.Name)), SetsParent: true}
	if !wanted.ParentID.IsZero() {
		parent := tx.Model().Resource(wanted.ParentID)
		if parent == nil {
			return tx.keys.notFound(access.KindResource, "parent", wanted.ParentID)
		}
		placement.Parent = new(nameOfResource(parent))
	}
	_, err := tx.PlaceResources([]Placement{placement})
	return err
}

func (tx *Tx) restoreResource(resource access.Resource) (*access.Resource, error) {
	if name := nameOfResource(&resource); name.find(tx.Model()) != nil {
		return nil, access.Errorf(access.AlreadyExists, "%s exists again.", name.label(tx.Model())).In("key")
	}
	return &resource, tx.placeAs(&resource)
}

func (tx *Tx) undoResourceUpdate(id access.ID, edit func(*access.Resource)) error {
	s, err := tx.sharingByID(id)
	if err != nil {
		return err
	}
	if !s.authority.seeing()(s.resource) {
		return nameOfResource(s.resource).notFound(tx.Model(), "ref")
	}
	return tx.placeAs(edited(s.resource, edit))
}

func (tx *Tx) undoResourceCreation(id access.ID) error {
	s, err := tx.sharingByID(id)
	if err == nil {
		err = s.authority.need(access.Delete, s.resource, "Deleting")
	}
	if err == nil {
		tx.removeResource(id)
	}
	return err
}

// undoShare is undoLink for a share.
func (tx *Tx) undoShare(share, wanted *access.Link) error {
	if wanted != nil && !wanted.ExpiresAt.Passed(tx.view.now) {
		if tx.comesBackWithOthers(wanted) && tx.Model().Stored(access.KeyOf(wanted)) == nil {
			tx.putLink(nil, wanted)
			return nil
		}
		return tx.PutShare(wanted)
	}
	if tx.Model().Stored(access.KeyOf(share)) == nil {
		return nil
	}
	return tx.RemoveShare(share)
}

// comesBackWithOthers is true for a share whose role or holder this Tx has restored, unlocked or moved back. It went
// without any right on its resource, and so comes back without one: those who administer people are trusted with it.
// A share with the guest is public, and nobody but a global supervisor is trusted with that.
func (tx *Tx) comesBackWithOthers(share *access.Link) bool {
	was, m, holder := tx.view.Model(), tx.Model(), share.LinkKind.Shape().From
	if !m.Has(holder, share.From) || !m.Has(access.KindRole, share.RoleID) || !was.Has(access.KindResource, share.To) ||
		!m.Has(access.KindResource, share.To) || checkFits(m, "", share) != nil || share.From == m.Guest().ID() {
		return false
	}
	before, after := was.User(share.From), m.User(share.From)
	return !was.Has(holder, share.From) || !was.Has(access.KindRole, share.RoleID) ||
		before != nil && (before.OrganizationID != after.OrganizationID || before.AccountLocked && !after.AccountLocked)
}
