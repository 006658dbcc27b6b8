package exchange

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// This file decides whose role, group or object a key means.

func canonical(n access.Name) access.Name {
	n.Key = access.Canonical(n.Key)
	return n
}

// define notes that the import defines a record, which decides whose is meant by rows that do not say.
func (im *importer) define(n access.Name, owner access.ID) {
	n = canonical(n)
	if im.names.defined[n] == nil {
		im.names.defined[n] = map[access.ID]bool{}
	}
	im.names.defined[n][owner] = true
}

func (im *importer) defines(n access.Name, owner access.ID) bool {
	return im.names.defined[canonical(n)][owner]
}

// definingOwners lists the owners for which the import defines a name, as far as a message needs them.
func (im *importer) definingOwners(n access.Name) (owners []access.ID) {
	for owner := range im.names.defined[canonical(n)] {
		if len(owners) > maxOwnersNamed {
			break
		}
		owners = append(owners, owner)
	}
	return owners
}

// find gives what a cell means in an organization: its own record, or else the shared one.
func (im *importer) find(n access.Name, organization access.ID) access.Entity {
	if found := im.model.Named(n, organization); found != nil {
		return found
	}
	return im.sharedOne(n)
}

func (im *importer) sharedOne(n access.Name) access.Entity {
	n.Key = withoutSharedMark(n.Key)
	return im.model.Named(n, access.ID{})
}

// owned finds the record with exactly that owner.
func (im *importer) owned(n access.Name, owner access.ID) access.Entity {
	if found := im.model.Named(n, owner); found != nil && found.Owner() == owner {
		return found
	}
	return nil
}

// ownersOf is for messages only. It lists the records of a kind once, and misses those that are defined afterwards.
func (im *importer) ownersOf(n access.Name) []access.ID {
	if im.names.owners[n.Kind] == nil {
		owners := map[access.Name][]access.ID{}
		for entity := range im.model.Entities(n.Kind) {
			if own := canonical(access.NameOf(entity)); im.tx.Covers(entity.Owner()) {
				owners[own] = append(owners[own], entity.Owner())
			}
		}
		im.names.owners[n.Kind] = owners
	}
	return im.names.owners[n.Kind][canonical(n)]
}

// nameIn is false for an object of a type that does not exist, which has been reported.
func (im *importer) nameIn(ref reference, kind access.Kind) (access.Name, bool) {
	n := access.Name{Kind: kind, Key: ref.key}
	if kind != access.KindObject {
		return n, true
	}
	n.ObjectType = im.objectType(ref)
	return n, !n.ObjectType.IsZero()
}

// resolveIn finds a record as an organization sees it. With no organization it finds only a shared one.
func (im *importer) resolveIn(organization access.ID, kind access.Kind, ref reference) (id, owner access.ID) {
	n, ok := im.nameIn(ref, kind)
	if !ok {
		return id, owner
	}
	if found := im.find(n, organization); found != nil {
		return found.Head().ID, found.Owner()
	}
	others := im.ownersOf(n)
	if !im.mayCreate(ref) && len(others) > 0 {
		im.fail(ref.row.at(ref.column), "the %s %s belongs to %s, and this row needs a shared one%s",
			kind.Noun(), sheet.Quote(ref.key), im.codesOf(others), im.orOneOf(organization))
		return id, owner
	}
	if !im.mayCreate(ref) && kind == access.KindObject && im.failOtherType(ref, organization) {
		return id, owner
	}
	id, owner = im.createIn(organization, n, ref)
	if !id.IsZero() {
		im.warnOfSameKey(ref.row.at(ref.column), n, others)
		im.names.owners[kind][canonical(n)] = append(others, owner)
	}
	return id, owner
}

func (im *importer) warnOfSameKey(at place, n access.Name, others []access.ID) {
	if len(others) > 0 {
		im.warn(at,
			"the %s %s is created anew, apart from that of %s; if that one is meant, say so in a column organization",
			n.Kind.Noun(), sheet.Quote(n.Key), im.codesOf(others))
	}
}

// createIn makes a role or group for the organization, and an object for all.
func (im *importer) createIn(organization access.ID, n access.Name, ref reference) (id, owner access.ID) {
	switch n.Kind {
	case access.KindRole:
		return im.createOrReport(ref, n.Kind, func(key string) (access.Entity, error) {
			return im.tx.CreateRole(access.Role{Code: key, OrganizationID: organization})
		}), organization
	case access.KindGroup:
		return im.createOrReport(ref, n.Kind, func(key string) (access.Entity, error) {
			return im.tx.CreateGroup(access.Group{Name: key, OrganizationID: organization})
		}), organization
	case access.KindObject:
		return im.createOrReport(ref, n.Kind, func(key string) (access.Entity, error) {
			return im.tx.CreateObject(access.Object{
				ObjectTypeID: n.ObjectType, Code: key, HasResources: ref.row.table.layout.namesResources(),
			})
		}), owner
	}
	panic(fmt.Sprintf("exchange: cannot create a missing record of the kind %q", n.Kind))
}

// failOtherType reports an object that exists under another type, and whether there is one.
func (im *importer) failOtherType(ref reference, organization access.ID) bool {
	if im.tx.View().Need(access.ObjectTypePage, access.Read) != nil {
		return false
	}
	for other := range access.All[*access.ObjectType](im.model) {
		if im.model.Named(access.Name{Kind: access.KindObject, ObjectType: other.ID, Key: ref.key},
			organization) != nil {
			im.fail(ref.row.at(ref.column), "the object %s is of the type %s, not %s; say so in the column %s",
				sheet.Quote(ref.key), other.Name, ref.objectType().key, typeColumnOf(ref.column))
			return true
		}
	}
	return false
}

// resolveUnqualified finds a record for a row that does not say whose it is: the caller's own, a shared one, or one
// that the import defines. Another organization's is never taken, or a tenant could receive what was meant for the
// operator's by choosing its key.
func (im *importer) resolveUnqualified(kind access.Kind, ref reference) (id, owner access.ID) {
	n, ok := im.nameIn(ref, kind)
	if !ok {
		return id, owner
	}
	own := im.find(n, im.tx.Home())
	// In a table that names organizations, an empty cell says that no other is meant.
	if own != nil && ref.row.table.has(colOrganization) {
		return own.Head().ID, own.Owner()
	}
	meant := im.definingOwners(n)
	if own != nil && !im.defines(n, own.Owner()) {
		meant = append(meant, own.Owner())
	}
	at, key := ref.row.at(ref.column), sheet.Quote(ref.key)
	switch {
	case len(meant) == 1:
		return im.resolveIn(meant[0], kind, ref)
	case len(meant) > 1:
		im.fail(at, "%s each have a %s %s; say whose is meant in a column organization",
			im.codesOf(meant), kind.Noun(), key)
	case !im.mayCreate(ref) && len(im.ownersOf(n)) > 0:
		im.fail(at, "the %s %s belongs to %s; say whose is meant in a column organization",
			kind.Noun(), key, im.codesOf(im.ownersOf(n)))
	default:
		return im.resolveIn(im.tx.Home(), kind, ref)
	}
	return id, owner
}

// resolve finds the record that a row is about, given what its column organization names.
func (im *importer) resolve(organization access.ID, kind access.Kind, ref reference) (id, owner access.ID) {
	if organization.IsZero() {
		return im.resolveUnqualified(kind, ref)
	}
	return im.resolveIn(organization, kind, ref)
}

const maxOwnersNamed = 3

func (im *importer) codesOf(organizations []access.ID) string {
	var codes []string
	for _, id := range organizations[:min(maxOwnersNamed, len(organizations))] {
		code := "the shared records"
		if !id.IsZero() {
			code, _ = im.model.KeyAndOwner(access.KindOrganization, id)
		}
		codes = append(codes, code)
	}
	slices.Sort(codes)
	if len(organizations) > maxOwnersNamed {
		codes = append(codes, "others")
	}
	return strings.Join(codes, " and ")
}

func (im *importer) orOneOf(organization access.ID) string {
	if organization.IsZero() {
		return ""
	}
	return " or one of " + im.model.Organization(organization).Code
}

// resolveListIn reads a cell of roles or groups as an organization sees them.
func (im *importer) resolveListIn(organization access.ID, kind access.Kind, r row, c column) (ids []access.ID) {
	known := func(key string) bool { return im.find(access.Name{Kind: kind, Key: key}, organization) != nil }
	for _, key := range im.list(r, c, known) {
		if id, _ := im.resolveIn(organization, kind, reference{r, c, key}); !id.IsZero() {
			ids = append(ids, id)
		}
	}
	return ids
}
