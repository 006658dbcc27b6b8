package authzen

import (
	"github.com/rolegraph/rolegraph/internal/access"
)

func isUserType(subjectType string) bool { return subjectType == "user" || subjectType == "identity" }

// userOf applies the guard of a check. A subject of another type is guarded like a user who does not exist.
func (c *call) userOf(subject entity) (_ access.Subject, found bool, _ error) {
	if !isUserType(subject.Type) {
		subject.ID = ""
	}
	return c.view.CheckedUser(subject.ID)
}

// pageNamed finds the object of type Page that a resource type means for a user. With none, it means an object type.
// An organization's own page does not hide an object type, or a tenant could replace the rules on all objects of it.
func (c *call) pageNamed(user access.Subject, resourceType string) *access.Object {
	m := c.view.Model()
	if m.ObjectTypeByName(resourceType) != nil && m.ObjectByCode(access.PageType, resourceType) == nil {
		return nil
	}
	name := access.Name{Kind: access.KindObject, ObjectType: m.ObjectTypeByName(access.PageType).ID, Key: resourceType}
	page, _ := m.Named(name, user.OrganizationID()).(*access.Object)
	return page
}

// question translates a query about a user.
func (c *call) question(user access.Subject, q query) (access.Question, error) {
	question := access.Question{
		Permission: q.action, ObjectType: q.resource.Type, Object: q.resource.ID, Owner: q.owner,
	}
	if page := c.pageNamed(user, q.resource.Type); page != nil {
		question.ObjectType, question.Object = access.PageType, page.Code
		if page.HasResources {
			question.Resource = new(q.resource.ID)
		}
	}
	byEmail, err := c.emails.StandsFor(c.ctx, q.owner, user)
	if byEmail {
		question.Owner = user.ID().String()
	}
	return question, err
}

// allows is the decision of evaluations and searches alike.
func (c *call) allows(user access.Subject, q query) (bool, error) {
	question, err := c.question(user, q)
	if err != nil {
		return false, err
	}
	return user.Decide(question, c.view.Now()).Allowed(), nil
}
