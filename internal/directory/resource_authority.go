package directory

import (
	"slices"
	"strings"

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
	// nested remembers the answers of Model.Nests.
	nested map[[2]access.ID]bool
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

// mayShare says whether the caller may give a role on a resource, or take it. They must have what it takes until the
// given instant, or a temporary share could be passed on, to its holder too, for good.
func (a *resourceAuthority) mayShare(resource *access.Resource, role *access.Role, until access.Instant) error {
	if a.manages {
		return nil
	}
	if err := a.need(access.Administer, resource, "Sharing"); err != nil {
		return err
	}
	err := a.checkShare(resource, role, until)
	if err != nil && a.checkShare(resource, role, a.view.now) == nil {
		return forbidden("Your own access to %s ends sooner than that share would. Give it an earlier expiresAt.",
			a.model.ResourceLabel(resource))
	}
	return err
}

func (a *resourceAuthority) checkShare(resource *access.Resource, role *access.Role, at access.Instant) error {
	own, label := a.own(at, false), a.model.ResourceLabel(resource)
	if !own.RightsOn(resource).Has(access.Administer) {
		return forbidden("Sharing needs administer on %s.", label)
	}
	if slices.ContainsFunc(own.Roles(resource.ID), func(held *access.Role) bool {
		// A role that lists itself must not be a way round an override on its holder.
		return held.ID != role.ID && a.model.Link(access.KindGrantableRole, held.ID, role.ID) != nil
	}) {
		return nil
	}
	if !a.givesOnResources(role) {
		return forbidden("You cannot give or take the role %s on %s: it gives nothing on resources.", role.Code, label)
	}
	own = a.own(at, role.OwnRecordsOnly)
	for object, rights := range a.model.Grants(access.KindEntry, role.ID) {
		if !object.HasResources {
			continue
		}
		lacking := rights.Without(own.Rights(resource.OrganizationID, object.ID, resource.ID))
		if !lacking.IsEmpty() && !a.overlooks(resource, object, lacking) {
			return forbidden("You cannot give or take the role %s on %s: it gives %s on %s, which you do not have there, and none of your roles lists it as grantable.",
				role.Code, label, strings.Join(a.model.GrantOf(object.ID, lacking).Names(), ", "), object.Code)
		}
	}
	return nil
}

// overlooks lets a document's owner share a role that also opens projects. Entries on other objects than the resource's
// own do count, since such resources can be put below it later. Only reading and writing those of an object that the
// organization never puts there is let through.
func (a *resourceAuthority) overlooks(resource *access.Resource, object *access.Object, lacking access.Rights) bool {
	beyond := lacking.Without(access.Read.Rights()).Without(access.Write.Rights())
	if object.ID == resource.ObjectID || !beyond.IsEmpty() {
		return false
	}
	pair := [2]access.ID{resource.ObjectID, object.ID}
	nests, known := a.nested[pair]
	if !known {
		nests = a.model.Nests(resource.OrganizationID, resource.ObjectID, object.ID)
		if a.nested == nil {
			a.nested = map[[2]access.ID]bool{}
		}
		a.nested[pair] = nests
	}
	return !nests
}

func (a *resourceAuthority) givesOnResources(role *access.Role) bool {
	for object := range a.model.Grants(access.KindEntry, role.ID) {
		if object.HasResources {
			return true
		}
	}
	return false
}
