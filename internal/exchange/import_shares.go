package exchange

import (
	"cmp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/exchange/sheet"
)

var (
	userShareLinks  = &linkTable{layout: sharesLayout, kind: access.KindUserShare, from: colUser, to: colResourceKey}
	groupShareLinks = &linkTable{layout: sharesLayout, kind: access.KindGroupShare, from: colGroup, to: colResourceKey}

	shareLinks = []*linkTable{userShareLinks, groupShareLinks}
)

func (im *importer) importShares() {
	for i, r := range im.rowsToResolve(sharesLayout, colUser, colGroup, colRole, colObjectType, colObject) {
		if i%checkEvery == 0 && !im.advance(0) {
			return
		}
		im.readShare(r.row)
	}
	// The caller's own shares go last, since they may be what allows the other rows.
	var last []func()
	for _, links := range shareLinks {
		all := im.merged(links)
		for i := range all {
			if req := &all[i]; im.endsOwnShare(links, req) {
				last = append(last, func() { im.applyLinkRequest(links, req) })
			} else {
				im.applyLinkRequest(links, req)
			}
		}
	}
	runAll(last)
}

// endsOwnShare is true for any group's, as the caller may be in it.
func (im *importer) endsOwnShare(links *linkTable, req *linkRequest) bool {
	return (req.removed || !req.expiresAt.IsZero()) && im.before.Stored(req.keyIn(links)) != nil &&
		(links == groupShareLinks || req.from == im.tx.View().Self().ID())
}

func (im *importer) readShare(r row) {
	links := userShareLinks
	if r.text(colUser) == "" {
		links = groupShareLinks
	}
	if (r.text(colUser) == "") == (r.text(colGroup) == "") {
		im.fail(r.at(links.from), "a share is for one user or one group; fill in either user or group")
		return
	}
	req := linkRequest{row: r, removed: im.removes(r)}
	req.expiresAt, req.setsExpiry = im.instant(r, colExpiresAt)
	named, ok := im.organization(r, colOrganization)
	if !ok && r.cell(colOrganization) != "" {
		return
	}
	var owner access.ID
	req.from, owner = im.firstEnd(links, r, named)
	if req.from.IsZero() && named.IsZero() {
		return // Nothing says in which organization to look for the rest.
	}
	organization := cmp.Or(named, owner, im.tx.Home())
	req.role, _ = im.resolveIn(organization, access.KindRole, r.ref(colRole))
	n, ok := im.resourceIn(organization, r.ref(colObject), r.ref(colResourceKey))
	if !ok || im.unplaced[n] {
		return
	}
	resource := findResource(im.model, n)
	if resource == nil || !im.exports && !im.tx.SeesResource(resource) {
		im.fail(r.at(colResourceKey), "there is no resource %s of the object %s in %s, or you have no permission on it",
			sheet.Quote(n.Key), sheet.Quote(r.text(colObject)), im.codesOf([]access.ID{organization}))
		return
	}
	if req.to = resource.ID; req.from.IsZero() || req.role.IsZero() {
		return
	}
	im.requestShare(links, req, named.IsZero() && (req.removed || req.expiresAt.Passed(im.tx.View().Now())))
}

// requestShare lets a row that takes a share away and names no organization reach the shared role and group too,
// for the reason that endToRemove has.
func (im *importer) requestShare(links *linkTable, req linkRequest, reachesShared bool) {
	im.requestLink(links, req)
	if !reachesShared {
		return
	}
	withShared := func(kind access.Kind, c column, id access.ID) []access.ID {
		shared := im.sharedOne(access.Name{Kind: kind, Key: req.row.text(c)})
		if shared == nil || shared.Head().ID == id {
			return []access.ID{id}
		}
		return []access.ID{id, shared.Head().ID}
	}
	for _, role := range withShared(access.KindRole, colRole, req.role) {
		for _, holder := range withShared(access.KindGroup, colGroup, req.from) {
			other := req
			other.role, other.from = role, holder
			if other.ends != req.ends && im.model.Stored(other.keyIn(links)) != nil {
				im.requestLink(links, other)
			}
		}
	}
}

// applyShare passes over what changes nothing only for a caller who may know that. The guards answer anyone else.
func (im *importer) applyShare(links *linkTable, req *linkRequest) (present bool, err error) {
	share := &access.Link{LinkKind: links.kind, From: req.from, To: req.to, RoleID: req.role, ExpiresAt: req.expiresAt}
	stored := im.model.Stored(req.keyIn(links))
	live := stored != nil && !stored.ExpiresAt.Passed(im.tx.View().Now())
	if live && !req.setsExpiry {
		share.ExpiresAt = stored.ExpiresAt
	}
	switch goes := im.hasEnded(req) || req.removed; {
	case goes && im.exports && !live:
		return false, nil
	case goes:
		return false, im.tx.RemoveShare(share)
	case im.exports && live && stored.ExpiresAt == share.ExpiresAt:
		return true, nil
	}
	return true, im.tx.PutShare(share)
}
