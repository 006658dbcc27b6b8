package directory

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// What someone who shares reads.
type (
	Share  = db.Share
	Sharee = db.Sharee
)

// The stored lists of resources. Pass the rows of ReferredResource through Shown.
var (
	ReferredResource = referred(db.By[access.Resource]("ID"))
	OwnShares        = sharesOnLevels(1)
	InheritedShares  = sharesOnLevels(access.MaxNesting)
)

func sharesOnLevels(levels int) *List[Share] {
	return &List[Share]{
		stored: db.Shares(levels), guard: administering, referred: true,
		cost: func(m *access.Model, resource access.ID) int { return m.CountShares(resource, levels) },
	}
}

func administering(v *View, id access.ID) error {
	a, resource := v.resourceAuthority(), v.Model().Resource(id)
	if resource == nil {
		return forbidden("The resource has just been created or deleted. Ask again.")
	}
	return a.need(access.Administer, resource, "Seeing whom it is or can be shared with")
}

// Resource gives nil for a resource that does not exist for the caller.
func (v *View) Resource(ref ResourceRef) (*access.Resource, error) {
	resource, _ := v.resourceAuthority().open(ref)
	return resource, v.SignedIn()
}

// ResourceByID is Resource for an id.
func (v *View) ResourceByID(id access.ID) *access.Resource {
	if resource := v.Model().Resource(id); resource != nil && v.resourceAuthority().seeing()(resource) {
		return resource
	}
	return nil
}

// KnowsResource reports whether the caller may know a resource's name and place.
func (v *View) KnowsResource(id access.ID) bool {
	resource := v.Model().Resource(id)
	return resource != nil && v.resourceAuthority().knowing()(resource)
}

// Shown takes the names from those resources of a list that the caller has reached without knowing them.
func (v *View) Shown(resources ...*access.Resource) []*access.Resource {
	knows := v.resourceAuthority().knowing()
	for i, resource := range resources {
		if resource != nil && resource.Name != "" && !knows(resource) {
			resources[i] = edited(resource, func(r *access.Resource) { r.Name = "" })
		}
	}
	return resources
}

// ChildResources lists, in no order, the resources that the caller sees directly under one.
func (v *View) ChildResources(parent access.ID) iter.Seq[*access.Resource] {
	return access.Filter(v.Model().ChildResources(parent), v.resourceAuthority().seeing())
}

// BrowseResources lists, in no order, the resources that the caller sees in an organization:
// those that match a search, or without one the topmost.
func (v *View) BrowseResources(organization access.Ref, search string) (iter.Seq[*access.Resource], error) {
	m, a := v.Model(), v.resourceAuthority()
	keys, sees, words := a.keys(), a.seeing(), access.SearchWords(search)
	all := m.ResourcesIn(cmp.Or(keys.ID(access.KindOrganization, organization), keys.home))
	return access.Filter(all, func(resource *access.Resource) bool {
		if len(words) > 0 {
			return sees(resource) && access.Matches(resource, words)
		}
		return sees(resource) && (resource.ParentID.IsZero() || !a.manages && !sees(m.Resource(resource.ParentID)))
	}), cmp.Or(v.SignedIn(), CheckSearch(search))
}

// CreatableObjects lists by code the objects of which the caller may create a resource:
// under a parent that they see, or without one at the top of an organization.
func (v *View) CreatableObjects(organization access.Ref, parent *ResourceRef) ([]*access.Object, error) {
	m, a, objects := v.Model(), v.resourceAuthority(), []*access.Object{}
	keys := a.keys()
	owner, place := cmp.Or(keys.ID(access.KindOrganization, organization), keys.home), access.ID{}
	if parent != nil {
		resource, _ := a.open(*parent)
		if resource == nil {
			return objects, v.SignedIn()
		}
		owner, place = resource.OrganizationID, resource.ID
	}
	for object := range access.All[*access.Object](m) {
		if object.HasResources && (object.Owner().IsZero() || object.Owner() == owner) &&
			m.Has(access.KindOrganization, owner) && a.has(access.Create, owner, object.ID, place) {
			objects = append(objects, new(*object))
		}
	}
	slices.SortFunc(objects, func(a, b *access.Object) int {
		return cmp.Or(strings.Compare(access.Fold(a.Code), access.Fold(b.Code)), a.ID.Compare(b.ID))
	})
	return objects, v.SignedIn()
}

// Resources answers a check for each resource of its object, or for those under one. Pass its pages through Shown.
func (v *View) Resources(check Check, within *ResourceRef) (*access.ResourceList, error) {
	if err := v.SignedIn(); err != nil {
		return nil, err
	}
	subject, found, err := (&checker{view: v}).about(check.User)
	if !found {
		return new(access.ResourceList), err
	}
	list := subject.Resources(check.Question, v.now)
	if within == nil {
		return list, nil
	}
	keys := v.Keys()
	keys.scope = v.DecisionScope()
	name, err := within.resolve(keys, subject.OrganizationID())
	if err != nil {
		// As in a check, what is unknown allows nothing.
		return list.Within(nil), nil
	}
	return list.Within(name.find(v.Model())), nil
}

// Allowed lists the permissions for which a check would be answered yes, whichever one it names.
func (v *View) Allowed(check Check) ([]string, error) {
	subject, found, err := (&checker{view: v}).about(check.User)
	if !found {
		return []string{}, err
	}
	return subject.Allowed(check.Question, v.now), nil
}

// AllowedOn is Allowed for a resource that the caller has reached.
func (v *View) AllowedOn(resource *access.Resource, user *string) ([]string, error) {
	subject, found, err := (&checker{view: v}).about(user)
	if !found || !subject.Enabled(v.now) {
		return []string{}, err
	}
	return v.Model().GrantOf(resource.ObjectID, subject.OnResources(v.now, false).RightsOn(resource)).Names(), nil
}

// ShareableRoles lists by code the roles that give something on resources, and that the caller may share on one now.
func (v *View) ShareableRoles(resource *access.Resource) []*access.Role {
	a, roles := v.resourceAuthority(), []*access.Role{}
	if administering(v, resource.ID) != nil {
		return roles
	}
	for role := range access.All[*access.Role](v.Model()) {
		if checkShareable("", resource, role) == nil && a.givesOnResources(role) &&
			a.mayShare(resource, role, v.now) == nil {
			roles = append(roles, new(*role))
		}
	}
	slices.SortFunc(roles, func(a, b *access.Role) int {
		return cmp.Or(strings.Compare(access.Fold(a.Code), access.Fold(b.Code)), a.ID.Compare(b.ID))
	})
	return roles
}

const maxCandidates = 20

// Candidates lists the first few people and groups that a resource can be shared with.
// Only a whole email matches, or a search could spell out addresses that the caller may not read.
func (v *View) Candidates(resource *access.Resource, search string) ([]*Sharee, error) {
	if err := cmp.Or(administering(v, resource.ID), CheckSearch(search)); err != nil {
		return nil, err
	}
	m, words, found := v.Model(), access.SearchWords(search), []*Sharee{}
	for subject := range m.UsersOf(resource.OrganizationID) {
		user := subject.User()
		shown := &access.User{Code: user.Code, Profile: access.Profile{Name: user.Name}}
		if !subject.IsGuest() && !subject.IsSupervisor() && subject.Enabled(max(v.now, user.ValidFrom)) &&
			(access.Matches(shown, words) || user.Email != "" && access.SameKey(string(user.Email), search)) {
			found = append(found, &Sharee{ID: user.ID, Code: user.Code, Name: user.Name})
		}
	}
	for group := range access.All[*access.Group](m) {
		if checkShareable("", resource, group) == nil && group.GroupKind != access.GroupOwner &&
			access.Matches(&access.Group{Name: group.Name}, words) {
			found = append(found, &Sharee{ID: group.ID, IsGroup: true, Code: group.Name, Name: group.Name})
		}
	}
	return firstCandidates(found, search), nil
}

// firstCandidates puts a code that was typed in full first, since longer ones could otherwise crowd it out.
func firstCandidates(found []*Sharee, search string) []*Sharee {
	order := make(map[*Sharee]string, len(found))
	for _, sharee := range found {
		if !access.SameKey(sharee.Code, search) {
			order[sharee] = access.Fold(sharee.Name)
		}
	}
	slices.SortFunc(found, func(a, b *Sharee) int {
		return cmp.Or(strings.Compare(order[a], order[b]), a.ID.Compare(b.ID))
	})
	return found[:min(len(found), maxCandidates)]
}
