package authzen

import (
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

func readSearch(body object, searched part) (query, pageRequest, error) {
	q, err := readQuery(body, searched)
	if err != nil {
		return q, pageRequest{}, err
	}
	page, err := readPage(body, searched)
	return q, page, err
}

func noResults(page pageRequest) searchReply { return replyWith[any](page, nil, nil) }

// searchSubjects asks about each user, since a resource type and an email can mean another thing in each organization.
func (c *call) searchSubjects(body object) (any, error) {
	q, page, err := readSearch(body, subjectPart)
	if err != nil {
		return nil, err
	}
	users, err := c.view.CheckedUsers()
	if err != nil || !isUserType(q.subject.Type) {
		return noResults(page), err
	}
	if err := c.queue(); err != nil {
		return nil, err
	}
	found, err := firstAllowed(c.ctx, page, users, access.Subject.SortKey,
		func(user access.Subject) (bool, error) { return c.allows(user, q) })
	return replyWith(page, found, func(user access.Subject) any { return entity{q.subject.Type, user.Code()} }), err
}

func (c *call) searchResources(body object) (any, error) {
	q, page, err := readSearch(body, resourcePart)
	if err != nil {
		return nil, err
	}
	// An owner is that of one record. Applied to all, it would list those of other people.
	q.owner = ""
	user, known, err := c.userOf(q.subject)
	if !known {
		return noResults(page), err
	}
	if err := c.queue(); err != nil {
		return nil, err
	}
	var found []keyed[string]
	switch object := c.pageNamed(user, q.resource.Type); {
	case object == nil:
		found, err = c.objectCodes(user, q, page)
	case object.HasResources:
		found, err = c.resourceKeys(user, q.action, object, page)
	}
	return replyWith(page, found, func(id string) any { return entity{q.resource.Type, id} }), err
}

func (c *call) objectCodes(user access.Subject, q query, page pageRequest) ([]keyed[string], error) {
	var codes []string
	for _, granted := range user.Permissions(q.resource.Type, nil, c.view.Now()) {
		codes = append(codes, granted.Object.Code)
	}
	// The supervisor reaches the objects of several organizations, whose codes may be the same.
	codes = slices.CompactFunc(codes, func(a, b string) bool { return access.Fold(a) == access.Fold(b) })
	return firstAllowed(c.ctx, page, slices.Values(codes), access.Fold, func(code string) (bool, error) {
		q.resource.ID = code
		return c.allows(user, q)
	})
}

func (c *call) resourceKeys(
	user access.Subject, permission string, object *access.Object, page pageRequest,
) (found []keyed[string], err error) {
	question := access.Question{Permission: permission, Object: object.Code, ObjectType: access.PageType}
	list, err := c.view.Resources(directory.Check{User: new(user.ID().String()), Question: question}, nil)
	if err != nil {
		return nil, err
	}
	for _, resource := range list.Page(page.after, page.limit+1) {
		found = append(found, keyed[string]{resource.ResourceKey, resource.ResourceKey})
	}
	return found, nil
}

func (c *call) searchActions(body object) (any, error) {
	q, page, err := readSearch(body, actionPart)
	if err != nil {
		return nil, err
	}
	user, known, err := c.userOf(q.subject)
	if !known {
		return noResults(page), err
	}
	question, err := c.question(user, q)
	if err != nil {
		return nil, err
	}
	found, err := firstAllowed(c.ctx, page, slices.Values(user.Allowed(question, c.view.Now())), access.Fold,
		func(string) (bool, error) { return true, nil })
	return replyWith(page, found, func(name string) any { return map[string]string{"name": name} }), err
}
