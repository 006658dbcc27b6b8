package scim

import (
	"maps"
	"slices"

	scimerrors "github.com/elimity-com/scim/errors"
	"github.com/elimity-com/scim/schema"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/provisioning"
)

// isMember takes the id of a user or of a subgroup.
func isMember(view *directory.View, member, group access.ID) bool {
	if link := view.Model().Link(access.KindMembership, member, group); link != nil {
		return !link.ExpiresAt.Passed(view.Now())
	}
	return view.Model().Link(access.KindSubgroup, member, group) != nil
}

// findMember finds the user or group that an id stands for, if the caller can see it.
func findMember(view *directory.View, id access.ID) (access.Entity, bool) {
	if user, found := visible(view, id, isExposed); found {
		return user, true
	}
	return visible(view, id, isManual)
}

func membersOf(view *directory.View, group access.ID) (members []access.Entity) {
	for _, kind := range []access.Kind{access.KindMembership, access.KindSubgroup} {
		for link := range view.Model().LinksTo(kind, group) {
			if member, found := findMember(view, link.From); found && !link.ExpiresAt.Passed(view.Now()) {
				members = append(members, member)
			}
		}
	}
	return members
}

func groupsOf(view *directory.View, user access.ID) (joined []access.Entity) {
	for _, link := range view.Model().LinksFrom(access.KindMembership, user) {
		if group, found := visible(view, link.To, isManual); found && !link.ExpiresAt.Passed(view.Now()) {
			joined = append(joined, group)
		}
	}
	return joined
}

// listedMember is one item of a list of members.
type listedMember struct {
	value string
	// malformed marks one whose id is all that could be read.
	// That is enough to keep or remove a member, and not to add one.
	malformed bool
}

// readMembers reads the items one by one, so that a bad one does not hold up the others.
// What is no list must be a sound item.
func (r *writeRequest) readMembers(attribute schema.CoreAttribute, value any) (listed []listedMember, fits bool) {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	for _, item := range items {
		clean, problem := attribute.ValidateSingular(item)
		if sound, _ := clean.(resource); problem == nil && valueOf(sound) != "" {
			listed = append(listed, listedMember{value: valueOf(sound)})
			continue
		}
		if !isList {
			return nil, false
		}
		r.rejectf(scimerrors.ScimTypeInvalidValue,
			"Each of members must be an object with a value: the id of a user or group.")
		id, _ := item.(string)
		if object, isObject := item.(resource); isObject {
			id = valueOf(object)
		}
		listed = append(listed, listedMember{value: id, malformed: true})
	}
	return listed, true
}

// memberChanges is the net effect of a request on a group's members. Only the difference is written, so a member
// who is repeated, or removed and added again, keeps their expiry.
type memberChanges struct {
	// emptied drops every member whom wanted does not keep.
	emptied bool
	wanted  map[access.ID]bool
	// admitted are those of wanted who may be added, and not just kept.
	admitted map[access.ID]bool
}

// planMembers reads the group's members only when an edit replaces them all.
func planMembers(tx *directory.Tx, group access.ID, r *writeRequest) (joining, leaving []access.ID, err error) {
	view, plan := tx.View(), memberChanges{wanted: map[access.ID]bool{}, admitted: map[access.ID]bool{}}
	for _, change := range r.edits {
		if change.attribute == "members" && !plan.apply(view, r, change) && change.op != add {
			// It may have been meant to remove someone whom an earlier edit adds.
			plan.admitted = map[access.ID]bool{}
		}
	}
	if plan.emptied {
		if err := plan.dropUnlisted(tx, group); err != nil {
			return nil, nil, err
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(plan.wanted), access.ID.Compare) {
		switch member := isMember(view, id, group); {
		case plan.wanted[id] && !member && plan.admitted[id]:
			joining = append(joining, id)
		case !plan.wanted[id] && member:
			leaving = append(leaving, id)
		}
	}
	return joining, leaving, nil
}

// apply reports whether it could make out the edit.
func (p *memberChanges) apply(view *directory.View, r *writeRequest, change edit) bool {
	switch {
	case change.unreadable:
		return false
	case change.part != "" || change.where != nil && change.op != remove:
		r.rejectf(scimerrors.ScimTypeMutability, "A member cannot be edited. Remove one and add another.")
		return false
	case change.where != nil:
		ids, err := namedIDs(change.where, change.attribute)
		if err != nil {
			_ = r.reject(err) // always a refusal
			return false
		}
		for _, id := range ids {
			p.set(view, id, false)
		}
		return true
	}
	// A remove with a list, even an empty one, takes only those listed.
	listed, isList := change.value.([]listedMember)
	if !isList || change.op == replace {
		p.emptied, p.wanted, p.admitted = true, map[access.ID]bool{}, map[access.ID]bool{}
	}
	for _, member := range listed {
		id, _ := access.ParseID(member.value)
		switch found := p.set(view, id, change.op != remove); {
		case change.op == remove || member.malformed:
		case found:
			p.admitted[id] = true
		default:
			r.skip("members: there is no user or group with the id " + quote(member.value) + ".")
		}
	}
	return true
}

// set reports false, and does nothing, for an id that the caller cannot see.
func (p *memberChanges) set(view *directory.View, id access.ID, wanted bool) bool {
	_, found := findMember(view, id)
	if found {
		p.wanted[id], p.admitted[id] = wanted, wanted && p.admitted[id]
	}
	return found
}

// dropUnlisted spares the subgroups that were nested by hand:
// a provider that knows only users would undo them with every push.
func (p *memberChanges) dropUnlisted(tx *directory.Tx, group access.ID) (err error) {
	var provisioned map[access.ID]bool
	for _, member := range membersOf(tx.View(), group) {
		id, isUser := member.Head().ID, member.Kind() == access.KindUser
		if _, named := p.wanted[id]; named {
			continue
		}
		if !isUser && provisioned == nil {
			provisioned, err = provisioning.Subgroups(tx, group)
			if err != nil {
				return err
			}
		}
		if isUser || provisioned[id] {
			p.wanted[id] = false
		}
	}
	return nil
}

// saveMembers never skips a removal, as success would then be a lie.
func saveMembers(tx *directory.Tx, group access.ID, r *writeRequest, joining, leaving []access.ID) error {
	matrixOf := func(member access.ID) directory.Matrix {
		if tx.Model().Has(access.KindGroup, member) {
			return directory.Subgroups
		}
		return directory.GroupMembers
	}
	for _, member := range leaving {
		if err := tx.Unlink(matrixOf(member), group, member); err != nil {
			return err
		}
	}
	for _, member := range joining {
		if err := r.reject(tx.Link(matrixOf(member), group, 0, member)); err != nil {
			return err
		}
	}
	return nil
}
