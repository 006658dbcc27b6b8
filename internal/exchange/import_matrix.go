package exchange

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// A matrix is a sheet of links. Only the cells that give something are kept:
// an empty one removes the link, if there is one.
type matrix struct {
	links *linkTable
	// holders and targets have a row for each record at the links' first and second ends.
	holders, targets *table
	holdersDown      bool
	cells            []matrixCell
	cellValues       []cellValue
	cellValueIndexes map[cellValue]int32
	// A partial matrix has a row or column for each action, and sets only those.
	// covers lists them for each target, and coversAll for all targets.
	partial      bool
	covers       [][]int32
	coversAll    []int32
	hasBareMarks bool
}

type matrixCell struct{ holder, target, value int32 }

// A cellValue is what a cell gives: a permission or level, nothing, or a role until some time.
type cellValue struct {
	text      string
	syntax    permissionSyntax
	expiresAt access.Instant
}

func (m *matrix) add(p cellValue) int32 {
	index, known := m.cellValueIndexes[p]
	if !known {
		if m.cellValueIndexes == nil {
			m.cellValueIndexes = map[cellValue]int32{}
		}
		index = int32(len(m.cellValues))
		m.cellValues, m.cellValueIndexes[p] = append(m.cellValues, p), index
	}
	return index
}

// matrixLayouts keep the sides of matrices apart from the lists of the same links.
var matrixLayouts = func() map[*linkTable]*layout {
	layouts := map[*linkTable]*layout{}
	for _, links := range linkTables {
		layouts[links] = &layout{name: links.layout.name, page: links.layout.page}
	}
	return layouts
}()

// A matrixImport resolves the references of one matrix.
type matrixImport struct {
	*importer
	*matrix
	// holderIDs and owners are by holder, and zero for one that was not found.
	holderIDs, owners []access.ID
	targetIDs         map[ownedTarget]access.ID
	rights            map[objectValue]access.Rights
	found             map[access.ID]map[access.ID]foundTarget
}

// An ownedTarget is a target as one organization sees it.
type ownedTarget struct {
	organization access.ID
	target       int32
}

type objectValue struct {
	object access.ID
	value  int32
}

// A foundTarget is the target that means a record.
// A mark there goes to marked, which may be an organization's own record with the same key.
type foundTarget struct {
	target int32
	marked access.ID
}

// requestMatrixLinks comes after the lists, so that an empty cell is also compared with the links that they request.
func (im *importer) requestMatrixLinks(links *linkTable) {
	var all []*matrixImport
	for _, t := range im.tables[matrixLayouts[links]] {
		all = append(all, &matrixImport{
			importer: im, matrix: t.matrix,
			targetIDs: map[ownedTarget]access.ID{}, rights: map[objectValue]access.Rights{},
			found: map[access.ID]map[access.ID]foundTarget{},
		})
	}
	if all == nil {
		return
	}
	slices.SortFunc(all, func(a, b *matrixImport) int { return cmp.Compare(a.holders.file, b.holders.file) })
	for _, mi := range all {
		mi.requestMarkedLinks()
		mi.checkUnmarked()
	}
	given := im.linkRequests[links]
	slices.SortFunc(given, func(a, b linkRequest) int { return a.from.Compare(b.from) })
	for _, mi := range all {
		mi.requestRemovals(given)
	}
}

func (mi *matrixImport) requestMarkedLinks() {
	for r := range mi.holders.rows {
		if !mi.advance(1) {
			return
		}
		var id, owner access.ID
		if named, ok := mi.organization(r, colOrganization); ok || r.cell(colOrganization) == "" {
			id, owner = mi.firstEnd(mi.links, r, named)
		}
		mi.holderIDs, mi.owners = append(mi.holderIDs, id), append(mi.owners, owner)
	}
	slices.SortFunc(mi.cells, func(a, b matrixCell) int {
		return cmp.Or(cmp.Compare(a.holder, b.holder), cmp.Compare(a.target, b.target))
	})
	var req linkRequest
	for i, cell := range mi.cells {
		if i%checkEvery == 0 && !mi.advance(0) {
			return
		}
		if mi.holderIDs[cell.holder].IsZero() {
			continue
		}
		// The cells of one pair add up in its grant.
		if i == 0 || cell.holder != mi.cells[i-1].holder || cell.target != mi.cells[i-1].target {
			req = mi.newLinkRequest(cell.holder, cell.target, mi.targetOf(mi.owners[cell.holder], cell.target))
			if !req.to.IsZero() {
				req.expiresAt, req.setsExpiry = mi.cellValues[cell.value].expiresAt, mi.holders.own
				mi.requestLink(mi.links, req)
			}
		}
		if req.grant != nil {
			req.grant.allows = req.grant.allows.Union(mi.rightsFor(req.to, cell.target, cell.value))
		}
	}
}

// newLinkRequest starts with an empty grant.
func (mi *matrixImport) newLinkRequest(holder, target int32, to access.ID) linkRequest {
	req := linkRequest{ends: ends{from: mi.holderIDs[holder], to: to}, row: row{mi.targets, int(target)}}
	if mi.holdersDown {
		req.row = row{mi.holders, int(holder)}
	}
	if !mi.links.kind.Shape().Grants || to.IsZero() {
		return req
	}
	req.grant = &grant{partial: mi.partial}
	if mi.partial {
		req.grant.covers = mi.covered(to, target)
	}
	return req
}

// allValues stands for all that a target covers.
const allValues = -1

// covered gives the rights that the matrix sets on an object.
// An action that only the holders' side names need not exist, since few objects have them all.
func (mi *matrixImport) covered(object access.ID, target int32) access.Rights {
	rights, known := mi.rights[objectValue{object, allValues}]
	if known {
		return rights
	}
	for _, index := range mi.covers[target] {
		rights = rights.Union(mi.rightsFor(object, target, index))
	}
	for _, index := range mi.coversAll {
		keys, _ := mi.permissionsOf(object, mi.cellValues[index].text, mi.cellValues[index].syntax)
		rights = rights.Union(mi.rightsOf(object, keys...))
	}
	mi.countLookups(row{mi.targets, int(target)}, len(mi.coversAll))
	mi.rights[objectValue{object, allValues}] = rights
	return rights
}

func (mi *matrixImport) rightsFor(object access.ID, target, index int32) access.Rights {
	rights, known := mi.rights[objectValue{object, index}]
	if p := mi.cellValues[index]; !known && p.text != "" {
		rights = mi.rightsNamed(object, reference{row{mi.targets, int(target)}, colAction, p.text}, p.syntax)
		mi.rights[objectValue{object, index}] = rights
	}
	return rights
}

// lookupOrganization is the organization in which a target is looked for: its own, or else the holder's.
// Our own matrices leave it empty only for a shared one.
func (mi *matrixImport) lookupOrganization(owner access.ID, r row) (organization access.ID, ok bool) {
	if r.cell(colOrganization) != "" {
		return mi.organization(r, colOrganization)
	}
	if mi.targets.own {
		return access.ID{}, true
	}
	return owner, true
}

// targetOf creates or reports a target that is missing.
func (mi *matrixImport) targetOf(owner access.ID, target int32) access.ID {
	r := row{mi.targets, int(target)}
	organization, ok := mi.lookupOrganization(owner, r)
	id, known := mi.targetIDs[ownedTarget{organization, target}]
	if ok && !known {
		id, _ = mi.resolveIn(organization, mi.links.kind.Shape().To, r.ref(mi.links.to))
		mi.targetIDs[ownedTarget{organization, target}] = id
	}
	return id
}

// targetsOf finds the records that the targets mean to an organization, and creates and reports nothing.
func (mi *matrixImport) targetsOf(owner access.ID) map[access.ID]foundTarget {
	if mi.targets.own {
		owner = access.ID{}
	}
	if mi.found[owner] != nil {
		return mi.found[owner]
	}
	found := map[access.ID]foundTarget{}
	for r := range mi.targets.rows {
		organization, ok := mi.lookupOrganization(owner, r)
		n, typed := mi.nameIn(r.ref(mi.links.to), mi.links.kind.Shape().To)
		mi.countLookups(r, 1)
		if !ok || !typed || mi.stopped != nil {
			continue
		}
		if entity := mi.find(n, organization); entity != nil {
			found[entity.Head().ID] = foundTarget{int32(r.index), entity.Head().ID}
			// As in a list, taking a role away reaches the shared one behind an organization's own.
			if shared := mi.sharedOne(n); shared != nil && !mi.targets.own && !mi.links.kind.Shape().Grants {
				found[shared.Head().ID] = found[entity.Head().ID]
			}
		}
	}
	mi.found[owner] = found
	return found
}

// checkUnmarked resolves the targets without a mark too, or a mistyped one would pass for access that was taken away.
func (mi *matrixImport) checkUnmarked() {
	seen, owners := make([]bool, len(mi.targets.numbers)), map[access.ID]bool{}
	var first access.ID
	for i, owner := range mi.owners {
		if mi.holderIDs[i].IsZero() || owners[owner] || mi.targets.own && len(owners) > 0 {
			continue
		}
		if len(owners) == 0 {
			first = owner
		}
		owners[owner] = true
		for id, found := range mi.targetsOf(owner) {
			seen[found.target] = true
			if mi.partial {
				mi.covered(id, found.target)
			}
		}
	}
	if len(owners) == 0 {
		first = mi.tx.Home()
	}
	for target := range int32(len(seen)) {
		if seen[target] || !mi.advance(0) {
			continue
		}
		if id := mi.targetOf(first, target); !id.IsZero() && mi.partial {
			mi.covered(id, target)
		}
	}
	// Later matrices may create actions and records.
	clear(mi.rights)
	clear(mi.found)
}

// requestRemovals removes the links whose cell is empty, whether they are stored or requested.
// given is sorted by first end.
func (mi *matrixImport) requestRemovals(given []linkRequest) {
	for holder, from := range mi.holderIDs {
		if from.IsZero() || !mi.advance(0) {
			continue
		}
		marked, others := map[access.ID]bool{}, []access.ID{}
		start, _ := slices.BinarySearchFunc(given, from, func(req linkRequest, from access.ID) int {
			return req.from.Compare(from)
		})
		for _, req := range given[start:] {
			if req.from != from {
				break
			}
			if req.row.table == mi.holders || req.row.table == mi.targets {
				marked[req.to] = true
			} else {
				others = append(others, req.to)
			}
		}
		for _, link := range mi.model.LinksFrom(mi.links.kind, from) {
			others = append(others, link.To)
		}
		mi.countLookups(row{mi.holders, holder}, len(others))
		targets := mi.targetsOf(mi.owners[holder])
		for _, to := range others {
			if found, shown := targets[to]; shown && !marked[found.marked] {
				req := mi.newLinkRequest(int32(holder), found.target, to)
				req.removed = req.grant == nil
				mi.requestLink(mi.links, req)
			}
		}
	}
}

// lookupsPerRow is how many look-ups cost about as much as a row.
const lookupsPerRow = 20

// countLookups keeps many small matrices from walking the same links without end.
func (mi *matrixImport) countLookups(r row, lookups int) {
	mi.lookups += lookups
	if mi.lookups > lookupsPerRow*mi.options.limits.rows && mi.stopped == nil {
		mi.fail(r.at(""), "the matrices meet more than %d records and links, which is the limit; import them in parts",
			lookupsPerRow*mi.options.limits.rows)
		mi.stopped = errTooLarge
	}
}
