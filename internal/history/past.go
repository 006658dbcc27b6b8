// Package history holds the use cases that work on the stored history: asking about the past, reverting a revision,
// and erasing a user from it.
package history

import (
	"cmp"
	"context"
	"iter"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Past answers as the server would have at one instant, about those who were then in the caller's scope.
type Past struct {
	Revision access.Revision
	Time     access.Instant

	model *access.Model
	scope access.Scope
}

func mayAskAboutThePast(view *directory.View) error {
	return cmp.Or(view.Need(access.HistoryPage, access.Read), view.Need(access.AccessCheckPage, access.Read))
}

func noSuchRevision(revision access.Revision) error {
	return access.Errorf(access.NotFound, "There is no revision %d.", revision).In("revision")
}

// AsOf is the past at an instant, or else just after a revision was committed. It may be used until ctx ends.
func (a *Archive) AsOf(
	ctx context.Context, view *directory.View, at access.Instant, revision *access.Revision,
) (*Past, error) {
	if err := mayAskAboutThePast(view); err != nil {
		return nil, err
	}
	switch {
	case at.IsZero() == (revision == nil):
		return nil, access.Invalid("time", "Give exactly one of time and revision.")
	case revision == nil:
		return a.atTime(ctx, view, "time", at)
	case *revision < 1 || *revision > view.Head().Revision:
		return nil, noSuchRevision(*revision)
	}
	return a.open(ctx, view, position{revision: *revision})
}

func (a *Archive) atTime(ctx context.Context, view *directory.View, field string, at access.Instant) (*Past, error) {
	if at > view.Now() {
		return nil, access.Invalid(field, "%s lies in the future: it is now %s.", at, view.Now())
	}
	return a.open(ctx, view, position{time: at})
}

func (a *Archive) open(ctx context.Context, view *directory.View, asked position) (*Past, error) {
	found, err := a.locate(ctx, view, asked)
	if err != nil {
		return nil, err
	}
	model, err := a.model(ctx, view, found.revision)
	if err != nil {
		return nil, err
	}
	return &Past{found.revision, found.time, model, view.DecisionScope()}, nil
}

// AccessChanges is the difference in effective permissions between two instants. A zero to is now.
func (a *Archive) AccessChanges(
	ctx context.Context, view *directory.View, from, to access.Instant, filter access.ImpactFilter,
) (*access.Impact, error) {
	if err := mayAskAboutThePast(view); err != nil {
		return nil, err
	}
	if !to.IsZero() && to < from {
		return nil, access.Invalid("to", "to cannot lie before from.")
	}
	after := access.Moment{Model: view.Model(), Now: view.Now()}
	if !to.IsZero() {
		past, err := a.atTime(ctx, view, "to", to)
		if err != nil {
			return nil, err
		}
		after = past.moment()
	}
	before, err := a.atTime(ctx, view, "from", from)
	if err != nil {
		return nil, err
	}
	return access.Between(before.moment(), after, view.DecisionScope(), filter), nil
}

func (p *Past) moment() access.Moment { return access.Moment{Model: p.model, Now: p.Time} }

// Can answers a question about a user, named by id or by their code of that time.
func (p *Past) Can(user string, question access.Question) bool {
	return p.model.Decide(p.scope, user, question, p.Time).Allowed()
}

// Explain is Can with its reasons.
func (p *Past) Explain(user string, question access.Question) access.Explanation {
	return p.model.Explain(p.scope, user, question, p.Time)
}

// WhoCan lists, in no order, the users for whom the answer was yes, in one organization if that is named.
func (p *Past) WhoCan(question access.Question, organization access.Ref) iter.Seq[access.Subject] {
	return p.model.WhoCan(p.scope, organization, question, p.Time)
}

// Resource is a resource of the past, by the names of that time.
type Resource struct{ Object, ObjectType, Key string }

// Resource gives nil for nil.
func (p *Past) Resource(resource *access.Resource) *Resource {
	if resource == nil {
		return nil
	}
	object := p.model.Object(resource.ObjectID)
	return &Resource{object.Code, p.model.ObjectType(object.ObjectTypeID).Name, resource.ResourceKey}
}

// Access is a user's roles and permissions at some time, by their names of that time.
type Access struct {
	Enabled     bool
	Roles       []string
	Permissions []Permissions
}

// Permissions is what was allowed on one object.
type Permissions struct {
	ObjectType, Object string
	Allowed            []string
}

// Access gives nil for a user who did not exist, or was out of scope.
func (p *Past) Access(user string) *Access {
	subject, found := p.model.FindSubject(p.scope, user)
	if !found {
		return nil
	}
	held := &Access{Enabled: subject.Enabled(p.Time)}
	for _, role := range subject.Roles(p.Time) {
		held.Roles = append(held.Roles, role.Code)
	}
	for _, granted := range subject.AllPermissions(p.Time) {
		objectType := p.model.ObjectType(granted.Object.ObjectTypeID)
		held.Permissions = append(held.Permissions, Permissions{objectType.Name, granted.Object.Code, granted.Names()})
	}
	return held
}
