package directory

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// placer makes a list of placements, in whatever order they were given.
type placer struct {
	tx         *Tx
	authority  *resourceAuthority
	placements []Placement
	listed     map[ResourceName]int
	// creates is set when the caller becomes the creator of what is new.
	creates bool
	moved   []int
	// refused, if set, is told of errors, and the placer goes on. failed holds what it has left out.
	refused func(i int, err error)
	failed  map[ResourceName]bool
}

func newPlacer(tx *Tx, a *resourceAuthority, placements []Placement, creates bool) *placer {
	return &placer{tx: tx, authority: a, placements: placements, creates: creates, listed: map[ResourceName]int{}}
}

func (p *placer) placeAll() (failed int, _ error) {
	m := p.tx.Model()
	for i, placement := range p.placements {
		if err := p.check(placement); err != nil && !p.goesOnAfter(i, err) {
			return i, err
		}
		if _, twice := p.listed[placement.ResourceName]; twice {
			return i, access.Invalid("resources", "%s is listed twice. Give each resource once.", placement.label(m))
		}
		p.listed[placement.ResourceName] = i
	}
	// From the top of the resulting tree down, no step makes a cycle unless the result has one.
	order, depths := make([]int, len(p.placements)), make([]int, len(p.placements))
	for i := range order {
		order[i], depths[i] = i, p.resultingDepth(p.placements[i].ResourceName)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(depths[a], depths[b]) })
	for _, i := range order {
		if err := p.tx.ctx.Err(); err != nil {
			return i, err
		}
		if p.leavesOut(p.placements[i]) {
			continue
		}
		// What is too deep or in a cycle comes last, and explaining each of those would take quadratic time.
		if err := p.place(i); err != nil && (depths[i] > access.MaxNesting || !p.goesOnAfter(i, err)) {
			return i, err
		}
	}
	for _, i := range p.moved {
		if m.ResourceLevels(p.placements[i].find(m).ID) > access.MaxNesting {
			return i, tooDeep(m, p.placements[i].ResourceName)
		}
	}
	return 0, nil
}

func (p *placer) goesOnAfter(i int, err error) bool {
	if p.refused != nil {
		p.refused(i, err)
		p.failed[p.placements[i].ResourceName] = true
	}
	return p.refused != nil
}

// leavesOut is true for a placement that has been refused, and for those under it.
func (p *placer) leavesOut(placement Placement) bool {
	if placement.Parent != nil && p.failed[*placement.Parent] {
		p.failed[placement.ResourceName] = true
	}
	return p.failed[placement.ResourceName]
}

func tooDeep(m *access.Model, name ResourceName) error {
	return access.Errorf(access.LimitExceeded, "%s cannot go there: no resource can be nested more than %d levels deep.",
		name.label(m), access.MaxNesting).In("parent")
}

// check looks at what does not depend on any resource.
func (p *placer) check(placement Placement) error {
	m := p.tx.Model()
	if !p.authority.manages && placement.OrganizationID != p.tx.Home() {
		return forbidden("Only a holder of %s can change the resources of another organization.",
			access.GlobalResourceManagerRole)
	}
	object := m.Object(placement.ObjectID)
	if object == nil || !m.Has(access.KindOrganization, placement.OrganizationID) {
		return access.Errorf(access.NotFound, "The object or the organization of the resource %q has been deleted.",
			placement.Key).In("object")
	}
	if !object.HasResources {
		return access.Invalid("object", "The object %s has no resources. Set its hasResources first.", object.Code)
	}
	if err := access.CheckResourceKey("key", placement.Key); err != nil {
		return err
	}
	if parent := placement.Parent; parent != nil && parent.OrganizationID != placement.OrganizationID {
		return access.Invalid("parent", "The parent of %s must be in the same organization.", placement.label(m))
	}
	return checkLinkable(access.KindResource, "object",
		&access.Resource{OrganizationID: placement.OrganizationID, ResourceKey: placement.Key}, object)
}

// resultingDepth stops counting beyond the limit, and so also ends on a cycle.
func (p *placer) resultingDepth(name ResourceName) (depth int) {
	for at := &name; at != nil && depth <= access.MaxNesting; depth++ {
		at = p.resultingParent(*at)
	}
	return depth
}

func (p *placer) resultingParent(name ResourceName) *ResourceName {
	if i, listed := p.listed[name]; listed && p.placements[i].SetsParent {
		return p.placements[i].Parent
	}
	if resource := name.find(p.tx.Model()); resource != nil && !resource.ParentID.IsZero() {
		return new(nameOfResource(p.tx.Model().Resource(resource.ParentID)))
	}
	return nil
}

func (p *placer) place(i int) error {
	placement := p.placements[i]
	before := placement.find(p.tx.Model())
	after := &access.Resource{
		OrganizationID: placement.OrganizationID, ObjectID: placement.ObjectID, ResourceKey: placement.Key,
	}
	if before != nil {
		*after = *before
	}
	if placement.Name != nil {
		after.Name = access.Optional(*placement.Name)
		var c cleaner
		c.optionalText("name", &after.Name)
		if c.err != nil {
			return c.err
		}
	}
	if before == nil || !p.authority.seeing()(before) {
		return p.create(placement, before, after)
	}
	if after.Name != before.Name {
		if err := p.authority.need(access.Write, before, "Renaming"); err != nil {
			return err
		}
	}
	if placement.SetsParent && !p.isParent(placement.Parent, before) {
		if err := p.move(placement, after); err != nil {
			return err
		}
		p.moved = append(p.moved, i)
	}
	p.tx.replace(before, after)
	return nil
}

func (p *placer) isParent(name *ResourceName, resource *access.Resource) bool {
	parent := p.tx.Model().Resource(resource.ParentID)
	return name == nil && parent == nil || name != nil && parent != nil && *name == nameOfResource(parent)
}

// create answers alike, up to the right to create, whether or not a hidden resource has the key.
func (p *placer) create(placement Placement, hidden, resource *access.Resource) (err error) {
	tx, m := p.tx, p.tx.Model()
	resource.ParentID, err = p.findPlace(placement)
	if err != nil {
		return err
	}
	creatorRole := m.Object(resource.ObjectID).CreatorRoleID
	if hidden != nil {
		// Without a creator's role, whoever has made it cannot see it, and may still repeat the request.
		if creatorRole.IsZero() && *hidden == *resource {
			return nil
		}
		return access.Errorf(access.AlreadyExists, "%s exists already, and you have no permission on it.",
			placement.label(m)).In("key")
	}
	add(tx, resource)
	if m.ResourceLevels(resource.ID) > access.MaxNesting {
		return tooDeep(m, placement.ResourceName)
	}
	if self, exists := m.Subject(tx.view.subject.ID()); p.creates && !creatorRole.IsZero() && exists &&
		self.OrganizationID() == resource.OrganizationID {
		tx.putLink(nil, &access.Link{
			LinkKind: access.KindUserShare, From: self.ID(), To: resource.ID, RoleID: creatorRole,
		})
	}
	return nil
}

func (p *placer) move(placement Placement, resource *access.Resource) (err error) {
	if err := p.authority.mayMove(resource); err != nil {
		return err
	}
	resource.ParentID, err = p.findPlace(placement)
	if err != nil {
		return err
	}
	levels := 1
	for above := range p.tx.Model().ResourcesAbove(resource.ParentID) {
		if above.ID == resource.ID {
			return p.cycle(placement)
		}
		levels++
	}
	// What lies below may still move away, but chains must not grow meanwhile: each later step would climb them.
	if levels > access.MaxNesting {
		return tooDeep(p.tx.Model(), placement.ResourceName)
	}
	return p.authority.mayExpose(resource)
}

func (p *placer) cycle(placement Placement) error {
	m := p.tx.Model()
	return access.Invalid("parent", "%s cannot go under %s: that would make a cycle.",
		placement.label(m), placement.Parent.label(m))
}

// findPlace finds the parent, which is zero for the top, and checks the right to create there.
func (p *placer) findPlace(placement Placement) (place access.ID, _ error) {
	m, a := p.tx.Model(), p.authority
	object := m.Object(placement.ObjectID).Code
	if placement.Parent == nil {
		if !a.has(access.Create, placement.OrganizationID, placement.ObjectID, place) {
			return place, forbidden("Putting a resource at the top needs create on %s, by a role and not by a share.", object)
		}
		return place, nil
	}
	parent := placement.Parent.find(m)
	switch {
	case parent == nil || !a.reaches(parent):
		return place, p.missingParent(placement)
	case !a.has(access.Create, placement.OrganizationID, placement.ObjectID, parent.ID):
		return place, forbidden("Putting a resource under %s needs create on %s there.", placement.Parent.label(m), object)
	}
	return parent.ID, nil
}

// missingParent goes by the list alone, so that it tells nothing of hidden resources.
func (p *placer) missingParent(placement Placement) error {
	at := placement.Parent
	for steps := 1; at != nil; steps++ {
		i, listed := p.listed[*at]
		switch {
		case !listed:
			at = nil
		case *at == placement.ResourceName || steps > len(p.placements):
			return p.cycle(placement)
		default:
			at = p.placements[i].Parent
		}
		if at == nil && steps > access.MaxNesting {
			return tooDeep(p.tx.Model(), placement.ResourceName)
		}
	}
	return placement.Parent.notFound(p.tx.Model(), "parent")
}
