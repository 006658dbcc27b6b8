package directory

import (
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// ResourceInput is a resource as it is to be. A nil Name stays as it is, and so does the parent unless SetsParent.
type ResourceInput struct {
	ResourceRef
	Name       *string
	Parent     *ResourceRef
	SetsParent bool
}

// Placement is a ResourceInput whose references have been read. A nil Parent is the top.
type Placement struct {
	ResourceName
	Name       *string
	Parent     *ResourceName
	SetsParent bool
}

// resourceAuthority also notes that this Tx reaches as far as that does.
func (tx *Tx) resourceAuthority() (*resourceAuthority, error) {
	a := newResourceAuthority(tx.view, tx.Model())
	tx.managedResources = a.manages
	return a, tx.view.SignedIn()
}

// PutResources creates, renames or moves resources, and gives the caller the creator's role on the new ones.
func (tx *Tx) PutResources(inputs []ResourceInput) ([]*access.Resource, error) {
	a, err := tx.resourceAuthority()
	if err != nil {
		return nil, err
	}
	if len(inputs) > access.MaxResourcesPerPut {
		return nil, access.Errorf(access.LimitExceeded, "putResources takes at most %d resources, not %d. Split the list.",
			access.MaxResourcesPerPut, len(inputs)).In("resources")
	}
	keys, placements := a.keys(), make([]Placement, len(inputs))
	for i, input := range inputs {
		p := &placements[i]
		p.Name, p.SetsParent = input.Name, input.SetsParent
		p.ResourceName, err = input.resolve(keys, keys.home)
		if err == nil && input.Parent != nil {
			p.Parent = new(ResourceName)
			*p.Parent, err = input.Parent.resolve(keys, p.OrganizationID)
		}
		if err != nil {
			return nil, err
		}
	}
	isBackEnd := tx.view.subject.HoldsBuiltIn(access.GlobalResourceManagerRole, tx.view.now)
	placer := newPlacer(tx, a, placements, !isBackEnd && !tx.view.caller.userID.IsZero())
	if _, err := placer.placeAll(); err != nil {
		return nil, err
	}
	resources := make([]*access.Resource, len(placements))
	for i, p := range placements {
		resources[i] = p.find(tx.Model())
	}
	return resources, nil
}

// PlaceResources is PutResources for a revert or an import: it has no limit, and makes nobody the creator.
// With an error, it tells which placement caused it.
func (tx *Tx) PlaceResources(placements []Placement) (failed int, _ error) {
	a, err := tx.resourceAuthority()
	if err != nil {
		return 0, err
	}
	return newPlacer(tx, a, placements, false).placeAll()
}

// DeleteResource removes a resource with all under it, and counts them.
func (tx *Tx) DeleteResource(ref ResourceRef) (int, error) {
	a, err := tx.resourceAuthority()
	if err != nil {
		return 0, err
	}
	resource, err := a.open(ref)
	if err == nil {
		err = a.need(access.Delete, resource, "Deleting")
	}
	if err != nil {
		return 0, err
	}
	return tx.removeResource(resource.ID), nil
}

func (tx *Tx) removeResource(id access.ID) (count int) {
	subtree := tx.Model().Subtree(id)
	for _, resource := range slices.Backward(subtree) {
		tx.remove(resource)
	}
	return len(subtree)
}
