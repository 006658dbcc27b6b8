package demo

import (
	"errors"
	"time"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

type (
	// resource has the key of a project as its parent.
	resource struct {
		organization, object, key, name, parent string
		shares                                  []share
	}
	// share is for a user, by code, or for a group.
	share struct {
		role, user, group string
		lasts             time.Duration
	}
)

// Two organizations use the key price-list, each for a document of its own.
var resources = []resource{
	{alder, project, "harbour", "Harbour tender", "", []share{
		{role: creatorRole, user: "liam.novak"}, {role: "viewer", group: "Sales"},
	}},
	{alder, document, "price-list", "Price list", "harbour", nil},
	{alder, project, "harbour-bids", "Bids", "harbour", []share{{role: "editor", user: "sofia.marin"}}},
	{alder, document, "final-bid", "Final bid", "harbour-bids", []share{
		{role: "editor", user: "elena.rossi"}, {role: "viewer", user: "nora.lindqvist", lasts: temporaryFor},
	}},
	{alder, project, "depot", "Depot move", "", []share{
		{role: creatorRole, user: "omar.haddad"}, {role: "editor", group: "Warehouse"},
	}},
	{alder, document, "floor-plan", "Floor plan", "depot", nil},
	{birch, project, "spring", "Spring campaign", "", []share{
		{role: creatorRole, user: "diego.fuentes"}, {role: "viewer", group: "Stores"},
	}},
	{birch, document, "price-list", "Spring prices", "spring", nil},
}

func (b *builder) setCreatorRole() error {
	return each([]string{project, document}, func(code string) error {
		return b.tx.UpdateObject(b.objects[code], func(o *access.Object) { o.CreatorRoleID = b.roles[creatorRole] })
	})
}

func (b *builder) addResource(r resource) error {
	organization := b.organizations[r.organization]
	ref := directory.ResourceRef{Object: r.object, Key: r.key, OrganizationID: access.Ref(organization.String())}
	input := directory.ResourceInput{ResourceRef: ref, Name: &r.name, SetsParent: true}
	if r.parent != "" {
		input.Parent = &directory.ResourceRef{Object: project, Key: r.parent}
	}
	_, err := b.tx.PutResources([]directory.ResourceInput{input})
	return errors.Join(err, each(r.shares, func(s share) error { return b.addShare(ref, s) }))
}

func (b *builder) addShare(ref directory.ResourceRef, s share) error {
	with := directory.Sharees{Users: []access.Ref{access.Ref(s.user)}}
	if s.group != "" {
		with = directory.Sharees{Groups: []access.Ref{access.Ref(s.group)}}
	}
	var expiresAt access.Instant
	if s.lasts > 0 {
		expiresAt = b.tx.View().Now().Add(s.lasts)
	}
	_, err := b.tx.Share(ref, access.Ref(s.role), with, expiresAt)
	return err
}
