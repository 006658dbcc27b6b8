package directory

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Matrix is a kind of link as it is edited: on one record, under one page's write flag.
type Matrix struct {
	kind access.Kind
	page string
	// onTarget is set when the record that the matrix is saved on is the link's second end.
	onTarget bool
	// The GraphQL names of the record and of the boxes, for errors.
	holderField, boxField string
}

// The matrices.
var (
	UserRoles      = Matrix{access.KindUserRole, access.UserPage, false, "userId", "roleIds"}
	UserRole       = Matrix{access.KindUserRole, access.UserPage, false, "userId", "roleId"}
	UserGroups     = Matrix{access.KindMembership, access.UserPage, false, "userId", "groupIds"}
	GroupMembers   = Matrix{access.KindMembership, access.GroupPage, true, "groupId", "userIds"}
	GroupRoles     = Matrix{access.KindGroupRole, access.GroupPage, false, "groupId", "roleIds"}
	Subgroups      = Matrix{access.KindSubgroup, access.GroupPage, true, "groupId", "subgroupIds"}
	GrantableRoles = Matrix{access.KindGrantableRole, access.RolePage, false, "roleId", "roleIds"}
)

// kinds tells what the matrix is saved on, and what its boxes are.
func (x Matrix) kinds() (holder, box access.Kind) {
	return oriented(x, x.kind.Shape().From, x.kind.Shape().To)
}

// oriented turns (holder, box) into a link's (from, to), and back.
func oriented[T any](x Matrix, a, b T) (T, T) {
	if x.onTarget {
		return b, a
	}
	return a, b
}

// checkFits holds a stored link to the rules on what may be joined.
func checkFits(m *access.Model, field string, link *access.Link) error {
	shape := link.LinkKind.Shape()
	from, to := m.Entity(shape.From, link.From), m.Entity(shape.To, link.To)
	if shape.HasRole {
		resource := to.(*access.Resource)
		return cmp.Or(checkShareable(field, resource, from), checkShareable(field, resource, m.Role(link.RoleID)))
	}
	return checkLinkable(shape.Kind, field, from, to)
}

// checkLinkable holds the rules on what may be joined at all, whoever asks.
func checkLinkable(kind access.Kind, field string, from, to access.Entity) error {
	if owner := to.Owner(); !owner.IsZero() && owner != from.Owner() {
		if from.Owner().IsZero() {
			return access.Invalid(field,
				"The shared %s %s can be linked only to shared records, and the %s %s belongs to one organization.",
				from.Kind().Noun(), from.Key(), to.Kind().Noun(), to.Key())
		}
		return access.Invalid(field, "The %s %s belongs to another organization than the %s %s.",
			to.Kind().Noun(), to.Key(), from.Kind().Noun(), from.Key())
	}
	if group, isGroup := to.(*access.Group); isGroup && group.GroupKind != access.GroupManual {
		return access.Invalid(field, "The members of %s are derived automatically and cannot be edited.", group.Name)
	}
	if kind == access.KindSubgroup && isUniversal(from) {
		return access.Invalid(field, "%s cannot be a subgroup. Give it the roles directly.", from.Key())
	}
	return nil
}

func isUniversal(entity access.Entity) bool {
	group, isGroup := entity.(*access.Group)
	return isGroup && (group.GroupKind == access.GroupEveryone || group.GroupKind == access.GroupOwner)
}

// ignores reports whether a save passes over a box, because its state is derived.
func (x Matrix) ignores(box access.Entity) bool {
	group, isGroup := box.(*access.Group)
	return isUniversal(box) || isGroup && x.kind == access.KindMembership && group.GroupKind != access.GroupManual
}

// Editable reports whether a save may change a box. It asks just what the save itself asks.
func (a *Authority) Editable(x Matrix, holder, box access.Entity) bool {
	from, to := oriented(x, holder, box)
	return a.view.Need(x.page, access.Write) == nil && a.covers(holder.Owner()) &&
		checkLinkable(x.kind, x.boxField, from, to) == nil && a.mayLink(x.kind, from, to) == nil
}

func (tx *Tx) openMatrix(x Matrix, holderID access.ID) (access.Entity, error) {
	holderKind, _ := x.kinds()
	if err := tx.view.Need(x.page, tx.flagToSetUp(holderKind, holderID)); err != nil {
		return nil, err
	}
	return tx.find(holderKind, x.holderField, holderID)
}

// Link ticks boxes, with an expiry where the kind has one. A box that is ticked already takes the new expiry.
func (tx *Tx) Link(x Matrix, holderID access.ID, expiresAt access.Instant, boxes ...access.ID) error {
	return tx.eachBox(x, holderID, boxes, func(holder, box access.Entity) error {
		return tx.tick(x, holder, box, expiresAt)
	})
}

// Unlink clears boxes. One that is clear already is no error. Nor is one that does not exist, beside others that do:
// a leaver must go also when the list names someone who has been deleted. A key may be mistyped, so it must exist.
func (tx *Tx) Unlink(x Matrix, holderID access.ID, boxes ...access.ID) error {
	_, boxKind := x.kinds()
	known := slices.DeleteFunc(slices.Clone(boxes), func(id access.ID) bool {
		key, owner := tx.Model().KeyAndOwner(boxKind, id)
		return (key == "" || !tx.Covers(owner)) && !tx.keys.isUnresolved(id)
	})
	if len(known) > 0 {
		boxes = known
	}
	return tx.eachBox(x, holderID, boxes, func(holder, box access.Entity) error { return tx.untick(x, holder, box) })
}

func (tx *Tx) eachBox(
	x Matrix, holderID access.ID, boxes []access.ID, change func(holder, box access.Entity) error,
) error {
	holder, err := tx.openMatrix(x, holderID)
	if err != nil {
		return err
	}
	_, boxKind := x.kinds()
	for _, id := range boxes {
		box, err := tx.find(boxKind, x.boxField, id)
		if err != nil {
			return err
		}
		if err := change(holder, box); err != nil {
			return err
		}
	}
	return nil
}

// SaveMatrix makes the ticked boxes the only ones, within among unless that is nil. It leaves alone the boxes that
// the caller cannot see and the automatic groups, and a box that stays ticked keeps its expiry.
func (tx *Tx) SaveMatrix(x Matrix, holderID access.ID, ticked, among []access.ID) error {
	holder, err := tx.openMatrix(x, holderID)
	if err != nil {
		return err
	}
	_, boxKind := x.kinds()
	if i := slices.IndexFunc(among, tx.keys.isUnresolved); i >= 0 {
		return tx.keys.notFound(boxKind, "among", among[i])
	}
	wanted, shown, current := setOf(ticked), setOf(among), map[access.ID]bool{}
	inPlay := func(box access.Entity) bool { return (among == nil || shown[box.Head().ID]) && !x.ignores(box) }

	for _, link := range tx.linksOn(x, holderID) {
		_, boxID := oriented(x, link.From, link.To)
		if link.ExpiresAt.Passed(tx.view.now) {
			continue
		}
		current[boxID] = true
		if box := tx.Model().Entity(boxKind, boxID); !wanted[boxID] && tx.Covers(box.Owner()) && inPlay(box) {
			if err := tx.untick(x, holder, box); err != nil {
				return err
			}
		}
	}
	for _, id := range ticked {
		box, err := tx.find(boxKind, x.boxField, id)
		if err == nil && !current[id] && inPlay(box) {
			err = tx.tick(x, holder, box, 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) linksOn(x Matrix, holder access.ID) (links []*access.Link) {
	if !x.onTarget {
		return tx.Model().LinksFrom(x.kind, holder)
	}
	for link := range tx.Model().LinksTo(x.kind, holder) {
		links = append(links, link)
	}
	return links
}

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

func (tx *Tx) tick(x Matrix, holder, box access.Entity, expiresAt access.Instant) error {
	from, to := oriented(x, holder, box)
	if err := checkLinkable(x.kind, x.boxField, from, to); err != nil {
		return err
	}
	link := &access.Link{LinkKind: x.kind, From: from.Head().ID, To: to.Head().ID, ExpiresAt: expiresAt}
	stored := tx.Model().Link(x.kind, link.From, link.To)
	if stored != nil && stored.ExpiresAt == expiresAt {
		return nil
	}
	if err := tx.CheckExpiry(expiresAt); err != nil {
		return err
	}
	if err := tx.authority.mayLink(x.kind, from, to); err != nil {
		return err
	}
	if x.kind == access.KindSubgroup {
		if err := tx.checkNesting(groupNesting(tx.Model()), x.boxField, link.From, link.To); err != nil {
			return err
		}
	}
	tx.putLink(stored, link)
	return nil
}

// CheckExpiry refuses an expiry that has passed.
func (tx *Tx) CheckExpiry(expiresAt access.Instant) error {
	if expiresAt.Passed(tx.view.now) {
		return access.Invalid("expiresAt", "%s has passed. Give a time in the future, or none.", expiresAt)
	}
	return nil
}

func (tx *Tx) untick(x Matrix, holder, box access.Entity) error {
	from, to := oriented(x, holder, box)
	stored := tx.Model().Link(x.kind, from.Head().ID, to.Head().ID)
	if stored == nil {
		// A derived membership has no stored link, and silence would say that the user had left.
		if group, isGroup := to.(*access.Group); isGroup && group.GroupKind != access.GroupManual {
			return checkLinkable(x.kind, x.boxField, from, to)
		}
		return nil
	}
	if err := tx.authority.mayLink(x.kind, from, to); err != nil {
		return err
	}
	tx.putLink(stored, nil)
	return nil
}

// putLink replaces a stored link. Either side may be nil.
func (tx *Tx) putLink(before, after *access.Link) {
	var change access.Change
	if before != nil {
		change.Before = before
	}
	if after != nil {
		change.After = after
	}
	tx.apply(change)
}

// join makes a link that follows from an authorized change.
func (tx *Tx) join(kind access.Kind, from, to access.ID, grant access.Grant) {
	tx.putLink(tx.Model().Link(kind, from, to), &access.Link{LinkKind: kind, From: from, To: to, Grant: grant})
}

// Boxes reads references to the boxes of a record's matrix, whose keys mean what they do in its organization.
func (tx *Tx) Boxes(x Matrix, holderID access.ID, refs ...access.Ref) []access.ID {
	holderKind, boxKind := x.kinds()
	_, owner := tx.Model().KeyAndOwner(holderKind, holderID)
	if owner.IsZero() && x.onTarget {
		// Any organization's groups can be inside a shared one.
		return tx.Keys().IDs(boxKind, refs)
	}
	return tx.Keys().IDs(boxKind, refs, owner)
}
