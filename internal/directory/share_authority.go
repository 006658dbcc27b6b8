package directory

import (
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// mayShare says whether the caller may give a role on a resource. They must have what it takes until the given instant,
// or a temporary share could be passed on, to its holder too, for good.
func (a *resourceAuthority) mayShare(resource *access.Resource, role *access.Role, until access.Instant) error {
	if a.manages {
		return nil
	}
	err := shareCheck{a, resource, until, false}.check(role)
	if err != nil && (shareCheck{a, resource, a.view.now, false}).check(role) == nil {
		return forbidden("Your own access to %s ends sooner than that share would. Give it an earlier expiresAt.",
			a.model.ResourceLabel(resource))
	}
	return err
}

// mayTakeShare says whether the caller may take a role on a resource from someone else.
func (a *resourceAuthority) mayTakeShare(resource *access.Resource, role *access.Role) error {
	if a.manages {
		return nil
	}
	return shareCheck{a, resource, a.view.now, true}.check(role)
}

// shareCheck holds roles against what the caller has on a resource at an instant.
type shareCheck struct {
	*resourceAuthority
	resource *access.Resource
	at       access.Instant
	taking   bool
}

func (c shareCheck) check(role *access.Role) error {
	own := c.own(c.at, false)
	if !own.RightsOn(c.resource).Has(access.Administer) {
		return forbidden("Sharing needs administer on %s.", c.model.ResourceLabel(c.resource))
	}
	held := own.Roles(c.resource.ID)
	isGrantable := func(id access.ID) bool {
		return slices.ContainsFunc(held, func(other *access.Role) bool {
			// A role that lists itself must not be a way round an override on its holder.
			return other.ID != id && c.model.Link(access.KindGrantableRole, other.ID, id) != nil
		})
	}
	if isGrantable(role.ID) {
		return nil
	}
	if !c.givesOnResources(role) {
		return c.refuse(role, "it gives nothing on resources")
	}
	// Its holders can share the roles that it lists as grantable, so those count as given too.
	seen := map[access.ID]bool{role.ID: true}
	for queue := []*access.Role{role}; len(queue) > 0; queue = queue[1:] {
		if lacking := c.lacking(queue[0]); lacking != "" && queue[0] == role {
			return c.refuse(role, "it gives "+lacking+", which you do not have there, and none of your roles lists it as grantable")
		} else if lacking != "" {
			return c.refuse(role, "it lets its holders give "+lacking+", which you do not have there")
		}
		for _, link := range c.model.LinksFrom(access.KindGrantableRole, queue[0].ID) {
			if !seen[link.To] && !isGrantable(link.To) {
				seen[link.To], queue = true, append(queue, c.model.Role(link.To))
			}
		}
	}
	return nil
}

func (c shareCheck) refuse(role *access.Role, reason string) error {
	return forbidden("You cannot give or take the role %s on %s: %s.",
		role.Code, c.model.ResourceLabel(c.resource), reason)
}

// lacking words something that the role gives and the caller does not have, or is empty.
func (c shareCheck) lacking(role *access.Role) string {
	own := c.own(c.at, role.OwnRecordsOnly)
	for object, rights := range c.model.Grants(access.KindEntry, role.ID) {
		if !object.HasResources {
			continue
		}
		lacking := rights.Without(own.Rights(c.resource.OrganizationID, object.ID, c.resource.ID))
		if !lacking.IsEmpty() && !c.overlooks(object, lacking) {
			return strings.Join(c.model.GrantOf(object.ID, lacking).Names(), ", ") + " on " + object.Code
		}
	}
	return ""
}

// overlooks lets a document's owner share a role that also opens projects. Entries on other objects than the resource's
// own do count, since such resources can be put below it later. Only reading and writing those of an object that the
// organization never puts there is let through. Others can change that, which must not keep a share from being taken.
func (c shareCheck) overlooks(object *access.Object, lacking access.Rights) bool {
	beyond := lacking.Without(access.Read.Rights()).Without(access.Write.Rights())
	return object.ID != c.resource.ObjectID && beyond.IsEmpty() &&
		(c.taking || !c.model.Nests(c.resource.OrganizationID, c.resource.ObjectID, object.ID))
}

func (a *resourceAuthority) givesOnResources(role *access.Role) bool {
	for object := range a.model.Grants(access.KindEntry, role.ID) {
		if object.HasResources {
			return true
		}
	}
	return false
}
