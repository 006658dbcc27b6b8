package history

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// checkLaterChanges refuses to overwrite what has been changed since. A change that was reverted does not count,
// so that several can be undone one after another.
func (r *reverter) checkLaterChanges() error {
	if err := r.findCancelled(); err != nil {
		return err
	}
	conflict, err := r.lastChange(slices.Collect(maps.Keys(r.touched)), func(later access.Change) bool {
		key := access.KeyOf(later.Record())
		if key.Kind == access.KindErasure {
			key.Kind = access.KindUser
		}
		t := r.touched[key]
		return t != nil && (t.whole || !isUpdate(later) || t.includesAny(later.ChangedFields()))
	})
	if err != nil {
		return err
	}
	if conflict != nil {
		return r.conflict(conflict, "changed the same record")
	}
	earlier, _ := r.tx.Unguarded().Changes()
	for _, change := range earlier {
		if t := r.touched[access.KeyOf(change.Record())]; t != nil && !r.isAsLeft(t, change.Record()) {
			return access.Errorf(access.Conflict,
				"Revision %d cannot be undone: an earlier field of this request changed the same record.", r.revision)
		}
	}
	return nil
}

func (t *touch) includesAny(fields []string) bool {
	return slices.ContainsFunc(fields, func(name string) bool { return t.whole || slices.Contains(t.fields, name) })
}

// isAsLeft reports whether a record has the values that the revision gave it.
func (r *reverter) isAsLeft(t *touch, record access.Record) bool {
	since, key := access.Change{Before: t.After}, access.KeyOf(record)
	if _, isEntity := record.(access.Entity); isEntity {
		since.After = r.tx.Model().Entity(key.Kind, key.First)
	} else if link := r.tx.Model().Link(key.Kind, key.First, key.Second); link != nil {
		since.After = link
	}
	return (since.Before == nil) == (since.After == nil) && !t.includesAny(restorableFields(since))
}

func (r *reverter) findCancelled() error {
	reverts, err := r.tx.Unguarded().SQL().Reverts(r.tx.Context(), r.revision)
	r.cancelled = map[access.Revision]bool{}
	for _, revision := range r.tx.Unguarded().Reverted() {
		r.cancelled[revision] = true
	}
	for _, revert := range slices.Backward(slices.Sorted(maps.Keys(reverts))) {
		if undone := reverts[revert]; undone > r.revision && !r.cancelled[revert] {
			r.cancelled[revert], r.cancelled[undone] = true, true
		}
	}
	return err
}

// lastChange finds the latest change since the revision that passes a test,
// among those that start where these records do.
func (r *reverter) lastChange(
	records []access.RecordKey, matches func(access.Change) bool,
) (last *db.StoredChange, err error) {
	starts := map[access.ID]bool{}
	for _, record := range records {
		starts[record.First] = true
	}
	err = r.tx.Unguarded().SQL().EachChangeTo(r.tx.Context(), slices.Collect(maps.Keys(starts)), r.revision,
		func(later db.StoredChange) error {
			if !r.cancelled[later.Revision] && matches(later.Change) {
				last = &later
			}
			return nil
		})
	return last, err
}

func (r *reverter) lastChangeTo(records []access.RecordKey) (*db.StoredChange, error) {
	wanted := map[access.RecordKey]bool{}
	for _, record := range records {
		wanted[record] = true
	}
	return r.lastChange(records, func(later access.Change) bool { return wanted[access.KeyOf(later.Record())] })
}

// conflict names the revision in the way, unless the caller's history does not show it. what completes "Revision 7 …".
func (r *reverter) conflict(later *db.StoredChange, what string) error {
	if later == nil || !r.tx.Covers(later.OrganizationID) || !r.tx.Covers(later.OtherOrganizationID) {
		return access.Errorf(access.Conflict, "Revision %d cannot be undone: a later change %s.", r.revision, what)
	}
	return access.Errorf(access.Conflict,
		"Revision %d cannot be undone: revision %d %s (%s). Undo that one first, or make the change by hand.",
		r.revision, later.Revision, what, later.Summary)
}

// checkNothingElseChanged refuses side effects, such as losing a link that was added since to a record that goes.
func (r *reverter) checkNothingElseChanged(made []access.Change) error {
	var dependents []access.RecordKey
	for _, change := range made {
		key := access.KeyOf(change.Record())
		t := r.touched[key]
		expected := t != nil && (t.whole || isUpdate(change) && t.includesAny(change.ChangedFields()))
		if !expected && !key.Kind.IsEvent() {
			dependents = append(dependents, key)
		}
	}
	if dependents == nil {
		return nil
	}
	later, err := r.lastChangeTo(dependents)
	return cmp.Or(err, r.conflict(later, "depends on it"))
}

// explainRefusal turns the refusal of one step into a conflict, if a later revision is the cause.
func (r *reverter) explainRefusal(change access.Change, refusal error) error {
	var suspects []access.RecordKey
	what := "depends on it"
	switch code := access.AsError(refusal).Code; code {
	case access.NotFound:
		suspects, what = r.missingReferences(change), "deleted a record that it needs"
	case access.AlreadyExists:
		suspects, what = r.keyHolders(change.Before), "took a key that it needs"
	case access.BadUserInput:
		suspects = r.dependents(change)
	default:
		return refusal
	}
	later, err := r.lastChangeTo(suspects)
	if err != nil || later == nil {
		return cmp.Or(err, refusal)
	}
	return r.conflict(later, what)
}

func (r *reverter) missingReferences(change access.Change) (missing []access.RecordKey) {
	if change.Before == nil {
		return nil
	}
	record := reflect.ValueOf(change.Before).Elem()
	for _, field := range reflect.VisibleFields(record.Type()) {
		id, isID := record.FieldByIndex(field.Index).Interface().(access.ID)
		exists := func(kind access.Kind) bool { return r.tx.Model().Has(kind, id) }
		if isID && !id.IsZero() && !slices.ContainsFunc(access.EntityKinds, exists) {
			for _, kind := range access.EntityKinds {
				missing = append(missing, access.RecordKey{Kind: kind, First: id})
			}
		}
	}
	return missing
}

func (r *reverter) keyHolders(wanted access.Record) (holders []access.RecordKey) {
	entity, isEntity := wanted.(access.Entity)
	if !isEntity {
		return nil
	}
	m := r.tx.Model()
	for _, owner := range []access.ID{entity.Owner(), {}} {
		if holder := m.LookAlikeOf(entity, owner); holder != nil {
			holders = append(holders, access.KeyOf(holder))
		}
	}
	if user, isUser := entity.(*access.User); isUser && user.ContactDataID != "" {
		if holder := m.UserByContact(user.OrganizationID, user.ContactDataID); holder != nil {
			holders = append(holders, access.KeyOf(holder))
		}
	}
	return holders
}

// dependents lists the records whose present state can keep a change from being undone.
func (r *reverter) dependents(change access.Change) (keys []access.RecordKey) {
	m := r.tx.Model()
	id, _ := change.Record().Ends()
	switch record := change.Record().(type) {
	case *access.Link:
		return endsOf(record)
	case *access.Role:
		for _, link := range m.LinksOf(record) {
			keys = append(keys, access.KeyOf(link))
		}
	case *access.Organization, *access.UserType:
		for user := range m.SubjectsIn(access.Everywhere) {
			if user.OrganizationID() == id || user.UserTypeID() == id {
				keys = append(keys, access.RecordKey{Kind: access.KindUser, First: user.ID()})
			}
		}
		for subsidiary := range m.Subsidiaries(id) {
			keys = append(keys, access.KeyOf(subsidiary))
		}
	}
	return keys
}
