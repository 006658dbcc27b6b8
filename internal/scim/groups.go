package scim

import (
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/provisioning"
)

const groupsPath = "/Groups"

var groups = &endpoint[*access.Group]{
	attributeSet: attributeSet{stored: groupSchema},
	path:         groupsPath, maxBody: maxGroupBody, quietPatch: true,
	fields: groupFields, all: groupsInScope, exposed: isManual, describe: describeGroup,
	create: createGroup, update: updateGroup, remove: deleteGroup,
	// Not members: a client that read the group without them must not empty it by a rename.
	cleared: []string{"displayName"},
}

// isManual also leaves out the built-in group, or a provider's group of the same name would hand out its roles.
func isManual(group *access.Group) bool {
	return group.GroupKind == access.GroupManual && !group.BuiltIn
}

func groupsInScope(view *directory.View, keep func(*access.Group) bool) (ids []access.ID) {
	for group := range access.All[*access.Group](view.Model()) {
		if view.Covers(group.Owner()) && isManual(group) && (keep == nil || keep(group)) {
			ids = append(ids, group.ID)
		}
	}
	return ids
}

var groupFields = fields[*access.Group]{
	"id": idField[*access.Group](),
	"displayName": {
		text: (*access.Group).Key, shown: provisioning.ProvidersGroupName, fold: access.Canonical, index: groupsByName,
	},
	"externalId": {text: func(g *access.Group) string {
		return string(g.ExternalID)
	}, fold: access.Visible, index: lookUp(db.GroupsByExternalID)},
	"members.value": {refers: func(view *directory.View, g *access.Group, member access.ID) bool {
		if !isMember(view, member, g.ID) {
			return false
		}
		_, found := findMember(view, member)
		return found
	}},
}

func groupsByName(_ context.Context, view *directory.View, name string) (ids []access.ID, _ error) {
	for _, organization := range view.Model().OrganizationsIn(view.Scope()) {
		// The name itself finds a shared group, whatever the organization has reserved.
		for _, stored := range []string{name, provisioning.StoredGroupName(view, organization, name)} {
			if group := view.Model().GroupByName(organization, stored); group != nil {
				ids = append(ids, group.ID)
			}
		}
	}
	return ids, nil
}

func describeGroup(p *presenter, group *access.Group) resource {
	described := resource{
		"displayName": provisioning.ProvidersGroupName(p.view, group), "externalId": string(group.ExternalID),
	}
	referTo(p, described, "members", "", func() []access.Entity { return membersOf(p.view, group.ID) })
	return described
}

func createGroup(tx *directory.Tx, r *writeRequest) (access.ID, error) {
	group := access.Group{OrganizationID: tx.Home()}
	editGroup(tx.View(), &group, r.edits)
	created, err := tx.CreateGroup(group)
	if err != nil {
		return access.ID{}, err
	}
	joining, _, err := planMembers(tx, created.ID, r)
	if err != nil {
		return access.ID{}, err
	}
	return created.ID, saveMembers(tx, created.ID, r, joining, nil)
}

func updateGroup(tx *directory.Tx, id access.ID, r *writeRequest) error {
	joining, leaving, err := planMembers(tx, id, r)
	if err != nil {
		return err
	}
	r.revokes = len(leaving) > 0
	before := tx.Model().Group(id)
	if err := r.saveAttributes(func(edits []edit) error {
		after := *before
		editGroup(tx.View(), &after, edits)
		return tx.UpdateGroup(id, func(group *access.Group) { *group = after })
	}); err != nil {
		return err
	}
	return saveMembers(tx, id, r, joining, leaving)
}

func deleteGroup(tx *directory.Tx, id access.ID, _ *writeRequest) error { return tx.DeleteGroup(id) }

func editGroup(view *directory.View, group *access.Group, edits []edit) {
	for _, change := range edits {
		switch change.attribute {
		case "displayName":
			group.Name = provisioning.StoredGroupName(view, group.OrganizationID, change.text())
		case "externalId":
			group.ExternalID = access.Optional(change.text())
		}
	}
}
