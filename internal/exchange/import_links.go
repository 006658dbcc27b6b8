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
	// matrix is how the gate edits the link. Entries and overrides have none.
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

type ends struct{ from, to access.ID }

// A claim is what a row says about one link.
type claim struct {
	ends
	row       row
	grant     *grant
	expiresAt access.Instant
	// setsExpiry is false where the link keeps the expiry that it has.
	setsExpiry, removed bool
}

// rowsOf is 0 for a claim from a list, whose row has been counted as done.
func (c *claim) rowsOf(links *linkTable) int {
	if c.row.table.layout == links.layout {
		return 1
	}
	return 0
}

func (im *importer) importLinks(links *linkTable) {
	im.readLinks(links, false)
	im.claimMatrices(links)
	im.applyClaims(links)
}

// readImplyingLinks goes early: other systems' files declare records only by linking them, and our own tables may refer to those.
func (im *importer) readImplyingLinks() {
	for _, links := range linkTables {
		im.readLinks(links, true)
	}
}

// readLinks makes claims of the tables that imply records, or of the others.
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
		return cmp.Or(r.cell(colOrganization), "\xff") + keySeparator + r.cell(links.from) + keySeparator + r.cell(links.to) +
			keySeparator + r.cell(colObjectType) + keySeparator + r.cell(colActions)
	})
	if sorted {
		slices.SortFunc(rows, func(a, b keyedRow) int { return strings.Compare(a.key, b.key) })
	}
	im.claims[links] = slices.Grow(im.claims[links], len(rows))
	for i, r := range rows {
		if im.stopped != nil || i%checkEvery == 0 && !im.advance(0) {
			return
		}
		if c, ok := im.readClaim(links, r.row); ok {
			im.claim(links, c)
		}
	}
}

func (im *importer) readClaim(links *linkTable, r row) (claim, bool) {
	c := claim{row: r, removed: im.removes(r) || !links.kind.Shape().Grants && !im.allows(r)}
	c.expiresAt, c.setsExpiry = im.instant(r, colExpiresAt)
	named, ok := im.organization(r, colOrganization)
	if !ok && r.cell(colOrganization) != "" {
		return c, false
	}
	// Another system's file cannot say whose roles it means, so they are the caller's organization's.
	if r.table.implies != nil {
		named = cmp.Or(named, im.tx.Home())
	}
	shape := links.kind.Shape()
	var owner access.ID
	c.from, owner = im.firstEnd(links, r, named)
	to := r.ref(links.to)
	if !c.from.IsZero() || !named.IsZero() {
		c.to, _ = im.within(cmp.Or(named, owner), shape.To, to)
	} else if n, ok := im.nameIn(to, shape.To); ok && len(im.ownersOf(n)) == 0 {
		// The row has failed, and this reports its other end too.
		c.to, _ = im.within(im.tx.Home(), shape.To, to)
	}
	if shape.Grants {
		c.grant = im.readGrant(r, c.to)
	} else if named.IsZero() && (c.removed || c.expiresAt.Passed(im.tx.View().Now())) {
		c.to = im.endToTake(links, c, to)
	}
	return c, !c.from.IsZero() && !c.to.IsZero()
}

// firstEnd finds the user, role or group that a row is about, given what its column organization names.
func (im *importer) firstEnd(links *linkTable, r row, named access.ID) (id, owner access.ID) {
	if kind := links.kind.Shape().From; kind != access.KindUser {
		return im.namedIn(named, kind, r.ref(links.from))
	}
	return im.user(r.ref(links.from), named)
}

// endToTake lets a row that takes a link away reach the shared record, where that is linked.
// Otherwise an organization could keep a shared role from being taken by having one of the same code.
func (im *importer) endToTake(links *linkTable, c claim, to reference) access.ID {
	shared := im.sharedOne(access.Name{Kind: links.kind.Shape().To, Key: to.key})
	switch {
	case c.to.IsZero() || shared == nil || shared.Head().ID == c.to || im.model.Link(links.kind, c.from, shared.Head().ID) == nil:
		return c.to
	case im.model.Link(links.kind, c.from, c.to) == nil:
		return shared.Head().ID
	}
	both := c
	both.to = shared.Head().ID
	im.claim(links, both)
	im.warn(to.row.at(to.column), "this takes away both the organization's own %s and the shared one; name the organization to take only its own", sheet.Quote(to.key))
	return c.to
}

func (im *importer) claim(links *linkTable, c claim) { im.claims[links] = append(im.claims[links], c) }

// merged returns one claim for each link, in the order of the ends' ids, which is the order that indexes take fastest.
func (im *importer) merged(links *linkTable) []claim {
	all := im.claims[links]
	delete(im.claims, links)
	slices.SortFunc(all, func(a, b claim) int {
		if order := cmp.Or(a.from.Compare(b.from), a.to.Compare(b.to)); order != 0 {
			return order
		}
		return a.row.compare(b.row)
	})
	merged := all[:0]
	for _, c := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].ends == c.ends {
			im.merge(links, &merged[last], c)
			im.advance(c.rowsOf(links))
		} else {
			merged = append(merged, c)
		}
	}
	return merged
}

func (im *importer) merge(links *linkTable, first *claim, c claim) {
	switch {
	case c.removed != first.removed && c.row.table.has(colRemoved) && first.row.table.has(colRemoved):
		im.disagree(c.row, first.row, colRemoved)
	case c.removed != first.removed:
		im.fail(c.row.at(""), "the row and %s disagree on whether %s has %s; keep one", first.row.at(""), im.quoteEnd(links.kind.Shape().From, c.from), im.quoteEnd(links.kind.Shape().To, c.to))
	case c.expiresAt != first.expiresAt && c.row.table.has(colExpiresAt) && first.row.table.has(colExpiresAt):
		im.disagree(c.row, first.row, colExpiresAt)
	case c.grant == nil:
		if c.setsExpiry || c.row.table.has(colExpiresAt) && !first.setsExpiry {
			*first = c
		}
	case first.grant.agreesWith(c.grant):
		first.grant = first.grant.joined(c.grant)
	default:
		im.fail(c.row.at(""), "the row allows other things than %s, which is also about the %s %s and the object %s; keep one",
			first.row.at(""), links.from, im.quoteEnd(links.kind.Shape().From, c.from), im.quoteEnd(access.KindObject, c.to))
	}
}

func (im *importer) quoteEnd(kind access.Kind, id access.ID) string {
	key, _ := im.model.Label(kind, id)
	return sheet.Quote(key)
}

// applyClaims takes links away first, so that turning a nesting round never passes through a cycle.
func (im *importer) applyClaims(links *linkTable) {
	all := im.merged(links)
	for _, removals := range []bool{true, false} {
		for i := range all {
			c := &all[i]
			if c.removed != removals || !im.advance(c.rowsOf(links)) {
				continue
			}
			apply, changes := im.applyLink, im.tx.ChangeCount()
			if c.grant != nil {
				apply = im.applyGrant
			}
			present, err := apply(links, c)
			if err != nil {
				im.refused(c.row.at(links.columnIn(c.row)), err)
			}
			im.count(links.layout, !present || im.before.Link(links.kind, c.from, c.to) != nil, im.tx.ChangeCount() > changes)
		}
	}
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
func (im *importer) applyLink(links *linkTable, c *claim) (present bool, err error) {
	matrix, holder, box := links.matrix, c.from, c.to
	if c.row.table.layout == usersLayout && links == memberLinks {
		matrix = directory.UserGroups
	} else if links == memberLinks || links == subgroupLinks {
		holder, box = c.to, c.from
	}
	now, stored := im.tx.View().Now(), im.model.Link(links.kind, c.from, c.to)
	live := stored != nil && !stored.ExpiresAt.Passed(now)
	ended := !c.removed && c.expiresAt.Passed(now)
	if ended {
		im.warn(c.row.at(colExpiresAt), "%s has passed, so this gives nothing", c.expiresAt)
	}
	switch {
	case c.removed && links == memberLinks, (c.removed || ended) && live:
		return false, im.tx.Unlink(matrix, holder, box)
	case c.removed || ended:
		return false, nil
	case live && (!c.setsExpiry || stored.ExpiresAt == c.expiresAt):
		return true, nil
	case links == memberLinks && !c.setsExpiry && im.isDerivedMember(c.from, c.to):
		return false, nil
	}
	return true, im.tx.Link(matrix, holder, c.expiresAt, box)
}

// isDerivedMember lets a file say what is so anyway: that a user is in everyone, or in their organization's group.
func (im *importer) isDerivedMember(userID, groupID access.ID) bool {
	switch group := im.model.Group(groupID); group.GroupKind {
	case access.GroupEveryone:
		return userID != im.model.Guest().ID()
	case access.GroupOrganization:
		_, organization := im.model.Label(access.KindUser, userID)
		return organization == group.OrganizationID
	}
	return false
}

func (im *importer) applyGrant(links *linkTable, c *claim) (present bool, err error) {
	had, exists := im.model.Granted(links.kind, c.from, c.to)
	rights := c.grant.over(had)
	row := directory.Row{ObjectID: c.to, Grant: im.model.GrantOf(c.to, rights)}
	switch {
	case links == entryLinks && had == rights:
		return exists, nil
	case links == entryLinks:
		return !rights.IsEmpty(), im.tx.SaveEntries(c.from, row)
	case c.removed && exists:
		return false, im.tx.ClearOverride(c.from, c.to)
	case c.removed || exists && had == rights:
		return exists, nil
	}
	return true, im.tx.SetOverride(c.from, row)
}
