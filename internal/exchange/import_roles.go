package exchange

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// An ownedRecord is a role or a group with the organization in which to look for it.
type ownedRecord struct {
	*record
	organization access.ID
	shared       bool
}

// owner is the organization that it is to have.
func (o ownedRecord) owner() access.ID {
	if o.shared {
		return access.ID{}
	}
	return o.organization
}

// ownedRecords gathers roles or groups. A row that says neither whose it is nor whether it is shared
// means what its key means in the caller's organization, and a new one is that organization's.
func (im *importer) ownedRecords(kind access.Kind) (records []ownedRecord) {
	l := layoutOf(kind)
	declaredShared := map[string]bool{}
	for _, r := range im.rowsByOrganization(l) {
		if shared, _ := im.flag(r.row, colShared); shared {
			declaredShared[fold(r.text(l.required[0]))] = true
		}
	}
	locate := func(r row) (o ownedRecord, ok bool) {
		key := r.text(l.required[0])
		named, ok := im.organization(r, colOrganization)
		shared, said := im.flag(r, colShared)
		if !said && named.IsZero() {
			meant := im.model.Named(access.Name{Kind: kind, Key: key}, im.tx.Home())
			shared = meant != nil && meant.Owner().IsZero() || declaredShared[fold(key)]
		}
		if !ok && r.cell(colOrganization) != "" {
			im.names.markFailed(kind, key)
			return o, false
		}
		return ownedRecord{organization: cmp.Or(named, im.tx.Home()), shared: shared}, true
	}
	gathered := im.records(l, func(r row) string {
		o, ok := locate(r)
		if !ok {
			return ""
		}
		code, _ := im.model.KeyAndOwner(access.KindOrganization, o.owner())
		return fold(code) + keySeparator + fold(r.text(l.required[0]))
	})
	for i := range gathered {
		source, _ := gathered[i].sourceRow(colOrganization)
		o, _ := locate(source)
		o.record = &gathered[i]
		records = append(records, o)
		if !im.removes(source) {
			im.define(access.Name{Kind: kind, Key: o.key()}, o.owner())
		}
	}
	return records
}

// rowsByOrganization sorts the rows, so that the spelling of an organization that is created here does not depend on
// their order.
func (im *importer) rowsByOrganization(l *layout) (rows []keyedRow) {
	for _, rec := range im.records(l, func(r row) string { return keySeparator + r.cell(colOrganization) }) {
		im.organization(rec.rows[0].row, colOrganization)
		rows = append(rows, rec.rows...)
	}
	return rows
}

// stored finds the role or group that a record is about, if there is one yet. It is false when the record cannot be.
func (im *importer) stored(rec ownedRecord, kind access.Kind) (access.Entity, bool) {
	n := access.Name{Kind: kind, Key: rec.key()}
	own, shared := im.owned(n, rec.organization), im.owned(n, access.ID{})
	switch {
	case rec.shared && (shared != nil || im.defines(n, rec.organization)):
		return shared, true
	case own == nil && shared != nil && im.before.Has(kind, shared.Head().ID):
		im.fail(rec.at(rec.layout().required[0]),
			"the %s %s is shared, so no organization can add one of that name; leave organization empty and write true under shared",
			kind.Noun(), sheet.Quote(rec.key()))
		return nil, false
	}
	return own, true
}

func (im *importer) importRoles() {
	records := slices.DeleteFunc(im.ownedRecords(access.KindRole), func(rec ownedRecord) bool {
		return !im.settleResourceManagerRole(rec)
	})
	for _, rec := range records {
		if !im.advance(len(rec.rows)) {
			return
		}
		if rec.shared && im.config.Reserves(rec.key()) {
			im.tx.AddReservedRoles()
		}
		stored, ok := im.stored(rec, access.KindRole)
		if !ok {
			continue
		}
		existing, _ := stored.(*access.Role)
		role := save(im, rec.record, existing, access.Role{Code: rec.key()}, store[*access.Role]{
			fill: func(r *access.Role) {
				roleFields.fill(im.problems, rec.record, r)
				if !slices.Contains(rec.refused, colShared) {
					r.OrganizationID = rec.owner()
				}
			},
			create: func(r *access.Role) (*access.Role, error) { return im.tx.CreateRole(*r) },
			update: im.tx.UpdateRole,
			finish: func(r *access.Role) bool { return im.setRoleGroup(rec.record, r) },
		})
		if role != nil && im.model.RoleGroup(role.ID) != nil {
			im.define(access.NameOf(im.model.RoleGroup(role.ID)), role.OrganizationID)
		}
		if role != nil && rec.mentions(colGrantableRoles) {
			im.grantingRoles = append(im.grantingRoles, grantingRole{rec.record, role})
		}
	}
}

// settleResourceManagerRole keeps the built-in role apart from one that had its code before it was built in.
// Taking one for the other would give the holders of each the rights of both. It is false for a refused record.
func (im *importer) settleResourceManagerRole(rec ownedRecord) bool {
	n := access.Name{Kind: access.KindRole, Key: rec.key()}
	there, _ := im.owned(n, access.ID{}).(*access.Role)
	if !access.SameKey(n.Key, access.GlobalResourceManagerRole) || there == nil ||
		!im.before.Has(access.KindRole, there.ID) {
		return true
	}
	var builtIn bool
	// An export without the column is older than the built-in role.
	t, at := rec.rows[0].table, rec.at(colRole)
	said := setFromRows(im.problems, rec.record, colBuiltIn, im.flag, &builtIn) ||
		!t.has(colBuiltIn) && t.has(colShared) && t.has(colWithGroup)
	var err error
	switch {
	case !rec.shared:
		if said && there.BuiltIn && im.owned(n, rec.organization) == nil {
			err = im.tx.YieldResourceManagerRole(true)
		}
	case !said && there.BuiltIn:
		im.warn(at, "this is the built-in role, whose holders manage the resources of every organization; "+
			"if another is meant, rename it")
	case builtIn && !there.BuiltIn:
		im.fail(at, "this is the built-in role, and the one with that code here is not; rename that one, and restart")
		return false
	case !builtIn && there.BuiltIn:
		if err = im.tx.YieldResourceManagerRole(false); err == nil {
			im.warn(at, "this role takes the place of the built-in one; to have that back, rename this one and restart")
		}
	}
	if err != nil {
		im.refused(at, err)
	}
	return err == nil
}

// setRoleGroup reports whether it changed anything.
func (im *importer) setRoleGroup(rec *record, role *access.Role) bool {
	var wanted bool
	if !setFromRows(im.problems, rec, colWithGroup, im.flag, &wanted) ||
		wanted == (im.model.RoleGroup(role.ID) != nil) {
		return false
	}
	if !wanted && im.before.RoleGroup(role.ID) != nil {
		im.warn(rec.at(colWithGroup), "an import deletes no record, so the role keeps its group")
		return false
	}
	var err error
	// A group of that name that this import created with the organization is replaced.
	other := im.owned(access.Name{Kind: access.KindGroup, Key: role.Code}, role.OrganizationID)
	if wanted && other != nil && !im.before.Has(access.KindGroup, other.Head().ID) {
		err = im.tx.DeleteGroup(other.Head().ID)
	}
	if err := cmp.Or(err, im.tx.SetRoleGroup(role.ID, wanted)); err != nil {
		im.refused(rec.at(colWithGroup), err)
	}
	return true
}

// A grantingRole is a role whose row lists the roles that it may give.
type grantingRole struct {
	*record
	role *access.Role
}

// importGrantableRoles replaces each list, which is a value of its role.
func (im *importer) importGrantableRoles() {
	for _, g := range im.grantingRoles {
		source, _ := g.sourceRow(colGrantableRoles)
		read := func(r row) []access.ID {
			ids := im.resolveListIn(g.role.OrganizationID, access.KindRole, r, colGrantableRoles)
			slices.SortFunc(ids, access.ID.Compare)
			return slices.Compact(ids)
		}
		wanted := read(source)
		for _, r := range g.rows {
			if r.row != source && r.cell(colGrantableRoles) != "" && !slices.Equal(read(r.row), wanted) {
				im.disagree(r.row, source, colGrantableRoles)
			}
		}
		for _, link := range im.model.LinksFrom(access.KindGrantableRole, g.role.ID) {
			if _, stays := slices.BinarySearchFunc(wanted, link.To, access.ID.Compare); !stays {
				im.requestLink(grantableLinks,
					linkRequest{ends: ends{from: link.From, to: link.To}, row: source, removed: true})
			}
		}
		for _, id := range wanted {
			im.requestLink(grantableLinks, linkRequest{ends: ends{from: g.role.ID, to: id}, row: source})
		}
	}
	im.applyLinkRequests(grantableLinks)
}

// grantableLayout is no table of its own, but has a line in the report.
var grantableLayout = &layout{name: string(colGrantableRoles)}

var grantableLinks = &linkTable{
	layout: grantableLayout, kind: access.KindGrantableRole, matrix: directory.GrantableRoles, to: colGrantableRoles,
}

func (im *importer) importGroups() []ownedRecord {
	records := im.ownedRecords(access.KindGroup)
	for _, rec := range records {
		if !im.advance(len(rec.rows)) {
			break
		}
		var removed bool
		setFromRows(im.problems, rec.record, colRemoved, im.flag, &removed)
		if removed {
			im.count(groupsLayout, true, false)
			continue
		}
		stored, ok := im.stored(rec, access.KindGroup)
		if !ok {
			continue
		}
		existing, _ := stored.(*access.Group)
		if existing != nil && existing.OrganizationID != rec.owner() {
			im.fail(rec.at(colShared), "the group %s belongs to an organization, and cannot be made shared",
				sheet.Quote(rec.key()))
			continue
		}
		save(im, rec.record, existing, access.Group{Name: rec.key(), OrganizationID: rec.owner()}, store[*access.Group]{
			fill: func(g *access.Group) {
				groupFields.fill(im.problems, rec.record, g)
				// The file's spelling wins over that of a group which has just come with its organization.
				if g.GroupKind == access.GroupManual && !im.before.Has(access.KindGroup, g.ID) {
					g.Name = rec.key()
				}
			},
			create: func(g *access.Group) (*access.Group, error) { return im.tx.CreateGroup(*g) },
			update: im.tx.UpdateGroup,
		})
	}
	return records
}

// requestParentLinks takes the groups that the table of groups lists under member_of.
func (im *importer) requestParentLinks(groups []ownedRecord) {
	for _, rec := range groups {
		group := im.owned(access.Name{Kind: access.KindGroup, Key: rec.key()}, rec.owner())
		if group == nil || !im.advance(0) {
			continue
		}
		for _, r := range rec.rows {
			for _, parent := range im.resolveListIn(group.Owner(), access.KindGroup, r.row, colMemberOf) {
				im.requestLink(subgroupLinks, linkRequest{ends: ends{from: group.Head().ID, to: parent}, row: r.row})
			}
		}
	}
}

// dropRemovedGroups drops the groups that came with an organization of this import, and that the exported directory no
// longer had. It goes before roles and groups are made, which may have taken the name.
func (im *importer) dropRemovedGroups() {
	for _, t := range im.tables[groupsLayout] {
		for r := range t.rows {
			if !im.removes(r) {
				continue
			}
			organization := im.tx.Home()
			if code := r.text(colOrganization); code != "" {
				named := visible(im, im.model.OrganizationByCode(code))
				if named == nil {
					continue
				}
				organization = named.ID
			}
			group := im.model.GroupByName(organization, r.text(colGroup))
			switch {
			case group == nil || group.OrganizationID.IsZero() && r.text(colOrganization) != "":
			case im.before.Has(access.KindGroup, group.ID):
				im.warn(r.at(colRemoved), "an import deletes no record, so the group stays")
			default:
				if err := im.tx.DeleteGroup(group.ID); err != nil {
					im.refused(r.at(colRemoved), err)
				}
			}
		}
	}
}
