package main

import (
	"errors"
	"time"

	"github.com/rolegraph/rolegraph/bench/workload"
	"github.com/rolegraph/rolegraph/internal/access"
)

// rolegraphDecider puts a flat world into the model that the server decides from.
// Its checks are made within an organization's scope.
func rolegraphDecider(w *workload.World) (decider, error) {
	draft := access.NewModel().Draft(1)
	var problems []error
	add := func(record access.Record) { problems = append(problems, draft.Apply(access.Change{After: record})) }
	create := func(entity access.Entity) access.ID {
		entity.Head().ID = access.NewID()
		add(entity)
		return entity.Head().ID
	}
	organization := create(&access.Organization{Code: access.DefaultOrganization})
	userType := create(&access.UserType{Code: access.DefaultUserType})
	pageType := create(&access.ObjectType{Name: access.PageType})
	create(&access.Group{Name: access.EveryoneGroup, GroupKind: access.GroupEveryone})

	var pages, roles, groups []access.ID
	for i := range w.Objects {
		pages = append(pages, create(&access.Object{Code: workload.ObjectCode(i), ObjectTypeID: pageType}))
	}
	for i, role := range w.Roles {
		roles = append(roles, create(&access.Role{Code: workload.RoleCode(i), OrganizationID: organization}))
		for page := range role.Entries() {
			add(&access.Link{
				LinkKind: access.KindEntry, From: roles[i], To: pages[page], Grant: access.Grant{Read: true},
			})
		}
	}
	for i, group := range w.Groups {
		groups = append(groups,
			create(&access.Group{
				Name: workload.GroupName(i), OrganizationID: organization, GroupKind: access.GroupManual,
			}))
		for _, role := range group.Roles {
			add(&access.Link{LinkKind: access.KindGroupRole, From: groups[i], To: roles[role]})
		}
	}
	for i, user := range w.Users {
		id := create(&access.User{
			Code: workload.UserCode(i), OrganizationID: organization, UserTypeID: userType,
			AccountStatus: access.AccountStatus{Active: true, Validated: true},
		})
		for _, group := range user.Groups {
			add(&access.Link{LinkKind: access.KindMembership, From: id, To: groups[group]})
		}
	}

	model, scope, now := draft.Model(), access.Under(organization), access.At(time.Now())
	return func(c *workload.Check) (bool, error) {
		question := access.Question{Permission: c.Permission, Object: c.Object, ObjectType: access.PageType}
		return model.Decide(scope, c.User, question, now).Allowed(), nil
	}, errors.Join(problems...)
}
