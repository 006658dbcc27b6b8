package exchange

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

// A linkTable ties a layout to a kind of link.
type linkTable struct {
	layout *layout
	kind   access.Kind
	// from and to hold the link's two ends.
	from, to column
	// matrix is how directory.Tx edits the link. Entries and overrides have none.
	matrix directory.Matrix
}

var (
	userRoleLinks  = &linkTable{userRolesLayout, access.KindUserRole, colUser, colRole, directory.UserRoles}
	memberLinks    = &linkTable{membersLayout, access.KindMembership, colUser, colGroup, directory.GroupMembers}
	groupRoleLinks = &linkTable{groupRolesLayout, access.KindGroupRole, colGroup, colRole, directory.GroupRoles}
	subgroupLinks  = &linkTable{subgroupsLayout, access.KindSubgroup, colSubgroup, colGroup, directory.Subgroups}
	entryLinks     = &linkTable{layout: aclLayout, kind: access.KindEntry, from: colRole, to: colObject}
	overrideLinks  = &linkTable{layout: overridesLayout, kind: access.KindOverride, from: colUser, to: colObject}

	linkTables = []*linkTable{entryLinks, groupRoleLinks, subgroupLinks, memberLinks, userRoleLinks, overrideLinks}
)

// linkTableOf panics for a layout that is no table of links, which is a programming error.
func linkTableOf(l *layout) *linkTable {
	for _, links := range linkTables {
		if links.layout == l {
			return links
		}
	}
	panic("exchange: no kind of link is tied to the table " + l.name)
}

// ends identify a link of some kind. Only a share has a role.
type ends struct{ from, to, role access.ID }

// A linkRequest is what a row says about one link.
type linkRequest struct {
	ends
	row       row
	grant     *grant
	expiresAt access.Instant
	// setsExpiry is false where the link keeps the expiry that it has.
	setsExpiry, removed bool
}

// rowsOf is 0 for a request from a list, whose row has been counted as done.
func (req *linkRequest) rowsOf(links *linkTable) int {
	if req.row.table.layout == links.layout {
		return 1
	}
	return 0
}

func (im *importer) importLinks(links *linkTable) {
	im.readLinks(links, false)
	im.requestMatrixLinks(links)
	im.applyLinkRequests(links)
}

// readImplyingLinks goes early: other systems' files declare records only by linking them,
// and our own tables may refer to those.
func (im *importer) readImplyingLinks() {
	for _, links := range linkTables {
		im.readLinks(links, true)
	}
}

// readLinks makes link requests from the tables that imply records, or of the others.
func (im *importer) readLinks(links *linkTable, implying bool) {
	// Creating what is missing is the one step where the order of rows could show, so then they are sorted.
	// Rows that name an organization go first, and the others find what those have made.
	sorted := im.options.CreateMissing || implying
	rows := im.keyed(links.layout, func(r row) string {
		if (r.table.implies != nil) != implying {
			return ""
		}
		if !sorted {
			return keySeparator
		}
		return cmp.Or(r.cell(colOrganization), "\xff") + keySeparator + r.cell(links.from) +
			keySeparator + r.cell(links.to) +
			keySeparator + r.cell(colObjectType) + keySeparator + r.cell(colActions)
	})
	if sorted {
		slices.SortFunc(rows, func(a, b keyedRow) int { return strings.Compare(a.key, b.key) })
	}
	im.linkRequests[links] = slices.Grow(im.linkRequests[links], len(rows))
	for i, r := range rows {
		if im.stopped != nil || i%checkEvery == 0 && !im.advance(0) {
			return
		}
		if req, ok := im.readLinkRequest(links, r.row); ok {
			im.requestLink(links, req)
		}
	}
}

func (im *importer) readLinkRequest(links *linkTable, r row) (linkRequest, bool) {
	req := linkRequest{row: r, removed: im.removes(r) || !links.kind.Shape().Grants && !im.allows(r)}
	req.expiresAt, req.setsExpiry = im.instant(r, colExpiresAt)
	named, ok := im.organization(r, colOrganization)
	if !ok && r.cell(colOrganization) != "" {
		return req, false
	}
	// Another system's file cannot say whose roles it means, so they are the caller's organization's.
	if r.table.implies != nil {
		named = cmp.Or(named, im.tx.Home())
	}
	shape := links.kind.Shape()
	var owner access.ID
	req.from, owner = im.firstEnd(links, r, named)
	to := r.ref(links.to)
	if !req.from.IsZero() || !named.IsZero() {
		req.to, _ = im.resolveIn(cmp.Or(named, owner), shape.To, to)
	} else if n, ok := im.nameIn(to, shape.To); ok && len(im.ownersOf(n)) == 0 {
		// The row has failed, and this reports its other end too.
		req.to, _ = im.resolveIn(im.tx.Home(), shape.To, to)
	}
	if shape.Grants {
		req.grant = im.readGrant(r, req.to)
	} else if named.IsZero() && (req.removed || req.expiresAt.Passed(im.tx.View().Now())) {
		req.to = im.endToRemove(links, req, to)
	}
	return req, !req.from.IsZero() && !req.to.IsZero()
}

// firstEnd finds the user, role or group that a row is about, given what its column organization names.
func (im *importer) firstEnd(links *linkTable, r row, named access.ID) (id, owner access.ID) {
	if kind := links.kind.Shape().From; kind != access.KindUser {
		return im.resolve(named, kind, r.ref(links.from))
	}
	return im.user(r.ref(links.from), named)
}

// endToRemove lets a row that takes a link away reach the shared record, where that is linked.
// Otherwise an organization could keep a shared role from being taken by having one of the same code.
func (im *importer) endToRemove(links *linkTable, req linkRequest, to reference) access.ID {
	shared := im.sharedOne(access.Name{Kind: links.kind.Shape().To, Key: to.key})
	switch {
	case req.to.IsZero() || shared == nil || shared.Head().ID == req.to ||
		im.model.Link(links.kind, req.from, shared.Head().ID) == nil:
		return req.to
	case im.model.Link(links.kind, req.from, req.to) == nil:
		return shared.Head().ID
	}
	both := req
	both.to = shared.Head().ID
	im.requestLink(links, both)
	im.warn(to.row.at(to.column),
		"this takes away both the organization's own %s and the shared one; name the organization to take only its own",
		sheet.Quote(to.key))
	return req.to
}

func (im *importer) requestLink(links *linkTable, req linkRequest) {
	im.linkRequests[links] = append(im.linkRequests[links], req)
}

// merged returns one request for each link, in the order of the ends' ids,
// which is the order that indexes take fastest.
func (im *importer) merged(links *linkTable) []linkRequest {
	all := im.linkRequests[links]
	delete(im.linkRequests, links)
	slices.SortFunc(all, func(a, b linkRequest) int {
		if order := cmp.Or(a.from.Compare(b.from), a.to.Compare(b.to), a.role.Compare(b.role)); order != 0 {
			return order
		}
		return a.row.compare(b.row)
	})
	merged := all[:0]
	for _, req := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].ends == req.ends {
			im.merge(links, &merged[last], req)
			im.advance(req.rowsOf(links))
		} else {
			merged = append(merged, req)
		}
	}
	return merged
}

func (im *importer) merge(links *linkTable, first *linkRequest, req linkRequest) {
	switch {
	case req.removed != first.removed && req.row.table.has(colRemoved) && first.row.table.has(colRemoved):
		im.disagree(req.row, first.row, colRemoved)
	case req.removed != first.removed:
		im.fail(req.row.at(""), "the row and %s disagree on whether %s has %s; keep one", first.row.at(""),
			im.quoteEnd(links.kind.Shape().From, req.from), im.quoteEnd(links.kind.Shape().To, req.to))
	case req.expiresAt != first.expiresAt && req.row.table.has(colExpiresAt) && first.row.table.has(colExpiresAt):
		im.disagree(req.row, first.row, colExpiresAt)
	case req.grant == nil:
		if req.setsExpiry || req.row.table.has(colExpiresAt) && !first.setsExpiry {
			*first = req
		}
	case first.grant.agreesWith(req.grant):
		first.grant = first.grant.joined(req.grant)
	default:
		im.fail(req.row.at(""),
			"the row allows other things than %s, which is also about the %s %s and the object %s; keep one",
			first.row.at(""), links.from, im.quoteEnd(links.kind.Shape().From, req.from),
			im.quoteEnd(access.KindObject, req.to))
	}
}

func (im *importer) quoteEnd(kind access.Kind, id access.ID) string {
	key, _ := im.model.KeyAndOwner(kind, id)
	return sheet.Quote(key)
}

// applyLinkRequests takes links away first, so that turning a nesting round never passes through a cycle.
func (im *importer) applyLinkRequests(links *linkTable) {
	all := im.merged(links)
	for _, removals := range []bool{true, false} {
		for i := range all {
			if all[i].removed == removals {
				im.applyLinkRequest(links, &all[i])
			}
		}
	}
}

func (im *importer) applyLinkRequest(links *linkTable, req *linkRequest) {
	if !im.advance(req.rowsOf(links)) {
		return
	}
	apply, changes := im.applyLink, im.tx.ChangeCount()
	if req.grant != nil {
		apply = im.applyGrant
	} else if links.layout == sharesLayout {
		apply = im.applyShare
	}
	present, err := apply(links, req)
	if err != nil {
		im.refused(req.row.at(links.columnIn(req.row)), err)
	}
	im.count(links.layout, !present || im.before.Stored(req.keyIn(links)) != nil, im.tx.ChangeCount() > changes)
}

func (e ends) keyIn(links *linkTable) access.RecordKey {
	return access.RecordKey{Kind: links.kind, First: e.from, Second: e.to, Role: e.role}
}

// hasEnded also warns of it.
func (im *importer) hasEnded(req *linkRequest) bool {
	ended := !req.removed && req.expiresAt.Passed(im.tx.View().Now())
	if ended {
		im.warn(req.row.at(colExpiresAt), "%s has passed, so this gives nothing", req.expiresAt)
	}
	return ended
}

// columnIn is the column that holds the link's second end, which in the tables of users and groups is a list.
func (links *linkTable) columnIn(r row) column {
	switch r.table.layout {
	case usersLayout:
		return links.to + "s"
	case groupsLayout:
		return colMemberOf
	}
	return links.to
}

// applyLink and applyGrant report whether the link is there afterwards.
func (im *importer) applyLink(links *linkTable, req *linkRequest) (present bool, err error) {
	matrix, holder, target := links.matrix, req.from, req.to
	if req.row.table.layout == usersLayout && links == memberLinks {
		matrix = directory.UserGroups
	} else if links == memberLinks || links == subgroupLinks {
		holder, target = req.to, req.from
	}
	now, stored := im.tx.View().Now(), im.model.Link(links.kind, req.from, req.to)
	live := stored != nil && !stored.ExpiresAt.Passed(now)
	switch ended := im.hasEnded(req); {
	case req.removed && links == memberLinks, (req.removed || ended) && live:
		return false, im.tx.Unlink(matrix, holder, target)
	case req.removed || ended:
		return false, nil
	case live && (!req.setsExpiry || stored.ExpiresAt == req.expiresAt):
		return true, nil
	case links == memberLinks && !req.setsExpiry && im.isDerivedMember(req.from, req.to):
		return false, nil
	}
	return true, im.tx.Link(matrix, holder, req.expiresAt, target)
}

// isDerivedMember lets a file say what is so anyway: that a user is in everyone, or in their organization's group.
func (im *importer) isDerivedMember(userID, groupID access.ID) bool {
	switch group := im.model.Group(groupID); group.GroupKind {
	case access.GroupEveryone:
		return userID != im.model.Guest().ID()
	case access.GroupOrganization:
		_, organization := im.model.KeyAndOwner(access.KindUser, userID)
		return organization == group.OrganizationID
	}
	return false
}

func (im *importer) applyGrant(links *linkTable, req *linkRequest) (present bool, err error) {
	had, exists := im.model.Granted(links.kind, req.from, req.to)
	rights := req.grant.over(had)
	row := directory.Row{ObjectID: req.to, Grant: im.model.GrantOf(req.to, rights)}
	switch {
	case links == entryLinks && had == rights:
		return exists, nil
	case links == entryLinks:
		return !rights.IsEmpty(), im.tx.SaveEntries(req.from, row)
	case links != overrideLinks:
		panic("exchange: cannot save the grants of the table " + links.layout.name)
	case req.removed && exists:
		return false, im.tx.ClearOverride(req.from, req.to)
	case req.removed || exists && had == rights:
		return exists, nil
	}
	return true, im.tx.SetOverride(req.from, row)
}
