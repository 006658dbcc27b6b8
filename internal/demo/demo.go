// Package demo fills an empty directory with a small invented company.
// Its people get no passwords, so it lets nobody in.
package demo

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const temporaryFor = 14 * 24 * time.Hour

type (
	organization struct{ name, kind, parent string }
	action       struct{ key, label string }
	// grants maps an object's code to flags and action keys, separated by spaces.
	grants map[string]string

	object struct {
		code, description string
		actions           []action
		children          []object
		hasResources      bool
	}
	role struct {
		code, description, owner string
		grants                   grants
		grantable                []string
		ownRecordsOnly           bool
	}
	group struct {
		name, description, owner, parent string
		roles                            []string
	}
	person struct {
		name, employer, temporaryRole string
		groups, roles                 []string
		overrides                     grants
		locked                        bool
	}
)

// Fill adds the company in one transaction and reports whether it did. It leaves a directory that is in use as it is.
func Fill(ctx context.Context, d *directory.Directory) (filled bool, err error) {
	// A first look without the lock, so that a restart waits for no writer.
	view, err := d.View(ctx, directory.System)
	if err != nil || !isUnused(view.Model()) {
		return false, err
	}
	_, err = d.Write(ctx, directory.System, "demo", false, func(tx *directory.Tx) error {
		filled = isUnused(tx.Model())
		if !filled {
			return nil
		}
		b := builder{tx: tx, organizations: ids{}, objects: ids{}, roles: ids{}, groups: ids{}}
		return b.build()
	})
	return filled && err == nil, err
}

// isUnused allows for technical users, because the server makes its batch job user at the start.
func isUnused(m *access.Model) bool {
	for _, kind := range access.EntityKinds {
		for entity := range m.Entities(kind) {
			user, isUser := entity.(*access.User)
			if !entity.Head().BuiltIn && (!isUser || !user.Technical) {
				return false
			}
		}
	}
	return true
}

// ids finds what has been made by its name. No name gives the zero id, which means shared, or no parent.
type ids map[string]access.ID

func (known ids) of(names []string) (found []access.ID) {
	for _, name := range names {
		found = append(found, known[name])
	}
	return found
}

type builder struct {
	tx                                    *directory.Tx
	organizations, objects, roles, groups ids
}

func each[T any](items []T, add func(T) error) error {
	for _, item := range items {
		if err := add(item); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) build() error {
	steps := []func() error{
		func() error { return each(organizations, b.addOrganization) },
		b.addCatalogue,
		func() error { return each(roles, b.addRole) },
		b.fillBuiltInGroups,
		func() error { return each(groups, b.addGroup) },
		func() error { return each(people, b.addPerson) },
		b.setCreatorRole,
		func() error { return each(resources, b.addResource) },
	}
	return each(steps, func(step func() error) error { return step() })
}

func (b *builder) addOrganization(o organization) error {
	made, err := b.tx.CreateOrganization(access.Organization{
		Name: o.name, Type: access.Optional(o.kind), ParentID: b.organizations[o.parent],
	}, "")
	if err == nil {
		b.organizations[o.name] = made.ID
	}
	return err
}

func (b *builder) addCatalogue() error {
	report, err := b.tx.CreateObjectType(access.ObjectType{Name: reportType, PackageName: "com.example.reports"})
	if err != nil {
		return err
	}
	page := b.tx.Model().ObjectTypeByName(access.PageType)
	return errors.Join(b.addObjects(page.ID, access.ID{}, pages), b.addObjects(report.ID, access.ID{}, reports))
}

func (b *builder) addObjects(objectType, parent access.ID, objects []object) error {
	return each(objects, func(o object) error {
		record := access.Object{
			ObjectTypeID: objectType, ParentID: parent, Code: o.code,
			Description: o.description, Status: access.StatusActive, HasResources: o.hasResources,
		}
		for _, a := range o.actions {
			record.Actions = append(record.Actions,
				access.Action{Key: a.key, Labels: []access.Label{{Locale: "en", Text: a.label}}})
		}
		made, err := b.tx.CreateObject(record)
		if err != nil {
			return err
		}
		b.objects[o.code] = made.ID
		return b.addObjects(objectType, made.ID, o.children)
	})
}

func (b *builder) rows(granted grants) (rows []directory.Row) {
	for _, code := range slices.Sorted(maps.Keys(granted)) {
		row := directory.Row{ObjectID: b.objects[code]}
		flags := map[string]*bool{
			"read": &row.Read, "write": &row.Write, "create": &row.Create, "delete": &row.Delete,
			"administer": &row.Administer,
		}
		for name := range strings.FieldsSeq(granted[code]) {
			if flag, isFlag := flags[name]; isFlag {
				*flag = true
			} else {
				row.Actions = append(row.Actions, name)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func (b *builder) addRole(r role) error {
	made, err := b.tx.CreateRole(access.Role{
		Code: r.code, Description: r.description, OrganizationID: b.organizations[r.owner],
		OwnRecordsOnly: r.ownRecordsOnly,
	})
	if err != nil {
		return err
	}
	b.roles[r.code] = made.ID
	return errors.Join(
		b.tx.SaveEntries(made.ID, b.rows(r.grants)...),
		b.tx.Link(directory.GrantableRoles, made.ID, 0, b.roles.of(r.grantable)...),
	)
}

func (b *builder) fillBuiltInGroups() error {
	return each(slices.Sorted(maps.Keys(builtInGroupRoles)), func(name string) error {
		return b.tx.Link(directory.GroupRoles, b.tx.Model().GroupByName(access.ID{}, name).ID,
			0, b.roles[builtInGroupRoles[name]])
	})
}

func (b *builder) addGroup(g group) error {
	made, err := b.tx.CreateGroup(access.Group{
		Name: g.name, Description: g.description, OrganizationID: b.organizations[g.owner],
	})
	if err != nil {
		return err
	}
	b.groups[g.name] = made.ID
	if g.parent != "" {
		err = b.tx.Link(directory.Subgroups, b.groups[g.parent], 0, made.ID)
	}
	return errors.Join(err, b.tx.Link(directory.GroupRoles, made.ID, 0, b.roles.of(g.roles)...))
}

func (b *builder) addPerson(p person) error {
	first, last, _ := strings.Cut(p.name, " ")
	user := b.tx.NewUser()
	user.Code, user.Name = strings.ToLower(first+"."+last), p.name
	user.FirstName = access.Optional(first)
	user.LastName = access.Optional(last)
	user.Email = access.Optional(user.Code + "@example.com")
	user.OrganizationID, user.AccountLocked = b.organizations[p.employer], p.locked
	made, err := b.tx.CreateUser(user)
	if err != nil {
		return err
	}
	b.tx.PromoteIfFirst(made.ID)
	if p.temporaryRole != "" {
		err = b.tx.Link(directory.UserRoles, made.ID, b.tx.View().Now().Add(temporaryFor), b.roles[p.temporaryRole])
	}
	return errors.Join(
		err,
		b.tx.Link(directory.UserRoles, made.ID, 0, b.roles.of(p.roles)...),
		b.tx.Link(directory.UserGroups, made.ID, 0, b.groups.of(p.groups)...),
		each(b.rows(p.overrides), func(row directory.Row) error { return b.tx.SetOverride(made.ID, row) }),
	)
}
