package directory

import (
	"github.com/rolegraph/rolegraph/internal/access"
)

// managesResources reports whether the caller passes every guard on resources, in every organization.
func (v *View) managesResources() bool {
	return v.global || !v.subject.IsGuest() && v.subject.HoldsBuiltIn(access.GlobalResourceManagerRole, v.now)
}

func (v *View) resourceScope() access.Scope {
	if v.managesResources() {
		return access.Everywhere
	}
	return v.Scope()
}

// resourceAuthority holds the guards on resources. No page has a say in them: the caller may do what can says.
// It reads the caller's rights from model, which may be a draft, so whoever has just created a project can fill it.
// It is for one goroutine, and for as long as only resources and shares change.
type resourceAuthority struct {
	view    *View
	model   *access.Model
	manages bool
}

func newResourceAuthority(view *View, model *access.Model) *resourceAuthority {
	return &resourceAuthority{view: view, model: model, manages: view.managesResources()}
}

func (v *View) resourceAuthority() *resourceAuthority { return newResourceAuthority(v, v.Model()) }

// own tells what the caller has at an instant. An earlier step may have deleted them, and the guest has nothing.
func (a *resourceAuthority) own(at access.Instant, asOwner bool) *access.ResourceAccess {
	self, exists := a.model.Subject(a.view.subject.ID())
	if !exists || self.IsGuest() {
		return nil
	}
	return self.OnResources(at, asOwner)
}

// has reports whether the caller has a flag on the resources of an object at a place in an organization.
func (a *resourceAuthority) has(flag access.Flag, organization, object, place access.ID) bool {
	return a.manages || a.own(a.view.now, false).Rights(organization, object, place).Has(flag)
}

// seeing gives the test of whether a resource exists for the caller.
func (a *resourceAuthority) seeing() func(*access.Resource) bool {
	if a.manages {
		return func(*access.Resource) bool { return true }
	}
	return a.own(a.view.now, false).Sees
}

// reaches is true for a resource that the caller sees, and for a container whose contents are shared with them.
func (a *resourceAuthority) reaches(resource *access.Resource) bool {
	return a.seeing()(resource) || a.own(a.view.now, false).HasShare(resource.ID)
}

// knowing gives the test of whether the caller may know a resource's name and place.
// Those who check the access of others may, as they can list the resources of any user.
func (a *resourceAuthority) knowing() func(*access.Resource) bool {
	sees := a.seeing()
	if a.manages || a.view.Need(access.AccessCheckPage, access.Read) != nil {
		return sees
	}
	scope := a.view.DecisionScope()
	return func(resource *access.Resource) bool { return a.model.Covers(scope, resource.OrganizationID) }
}

// need refuses a caller who lacks a flag on a resource that they see. what completes "… needs".
func (a *resourceAuthority) need(flag access.Flag, resource *access.Resource, what string) error {
	if !a.has(flag, resource.OrganizationID, resource.ObjectID, resource.ID) {
		return forbidden("%s needs %s on %s.", what, flag, a.model.ResourceLabel(resource))
	}
	return nil
}

// mayMove covers the old place. A move gives the resource for good to all who have the new one.
func (a *resourceAuthority) mayMove(resource *access.Resource) error {
	if !a.manages && !a.own(access.Forever, false).RightsOn(resource).Has(access.Administer) {
		return forbidden("Moving needs administer on %s, held without expiry.", a.model.ResourceLabel(resource))
	}
	return nil
}

// mayExpose covers the new place, which the resource's ParentID names while the model still has the old one. For the
// things inside that the caller does not administer, a move is a way to share: the roles that it brings must give
// no more on them than the caller has.
func (a *resourceAuthority) mayExpose(resource *access.Resource) error {
	if a.manages {
		return nil
	}
	own := a.own(access.Forever, false)
	for _, object := range a.model.ObjectsFrom(resource.ID) {
		held := own.Rights(resource.OrganizationID, object, resource.ID)
		if held.Has(access.Administer) {
			continue
		}
		for role := range a.model.RolesGainedUnder(resource.ID, resource.ParentID, a.view.now) {
			if given, _ := a.model.Granted(access.KindEntry, role, object); !given.Without(held).IsEmpty() {
				return forbidden("You cannot move %s there: those who share that place would get more on its %s resources than you have.",
					a.model.ResourceLabel(resource), a.model.Object(object).Code)
			}
		}
	}
	return nil
}
