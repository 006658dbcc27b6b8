package history

import (
	"cmp"
	"maps"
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
	holders, err := r.goingWithCredentials()
	if err != nil {
		return err
	}
	conflict, err := r.lastChange(slices.Collect(maps.Keys(r.touched)), func(later access.Change) bool {
		if key := access.KeyOf(later.Record()); key.Kind == access.KindToken || key.Kind == access.KindIdentity {
			return holders[key.First]
		}
		t := r.touchedBy(later)
		return t != nil && !r.removesExpiredLink(t, later) &&
			(t.whole || !isUpdate(later) || t.includesAny(later.ChangedFields()))
	})
	if err != nil {
		return err
	}
	if conflict != nil {
		return r.conflict(conflict, "changed the same record")
	}
	earlier, _ := r.tx.Unguarded().Changes()
	for _, change := range earlier {
		record := change.Record()
		if t := r.touchedBy(change); t != nil && (record.Kind() == access.KindErasure || !r.isAsLeft(t, record)) {
			return access.Errorf(access.Conflict,
				"Revision %d cannot be undone: an earlier field of this request changed the same record.", r.revision)
		}
	}
	return nil
}

// touchedBy tells what the revision did to the record of another change, if anything.
func (r *reverter) touchedBy(other access.Change) *touch {
	key := access.KeyOf(other.Record())
	if key.Kind == access.KindErasure {
		key.Kind = access.KindUser
	}
	return r.touched[key]
}

// removesExpiredLink reports whether a later change removed a link that the revision had added and that has expired,
// as housekeeping does. Either way it is gone.
func (r *reverter) removesExpiredLink(t *touch, later access.Change) bool {
	link, isLink := later.Before.(*access.Link)
	return isLink && later.After == nil && t.Before == nil && link.ExpiresAt.Passed(r.tx.View().Now())
}

// goingWithCredentials lists the users who would go with API tokens or identities, which no revert could bring back.
func (r *reverter) goingWithCredentials() (map[access.ID]bool, error) {
	var going []access.ID
	for key := range r.touched {
		if key.Kind == access.KindUser && r.willGo(key) {
			going = append(going, key.First)
		}
	}
	ctx, sql, holders := r.tx.Context(), r.tx.Unguarded().SQL(), map[access.ID]bool{}
	tokens, tokensErr := sql.APITokensOf(ctx, going)
	for _, token := range tokens {
		holders[token.UserID] = true
	}
	identities, err := sql.IdentitiesOf(ctx, going)
	for _, identity := range identities {
		holders[identity.UserID] = holders[identity.UserID] || identity.UnboundAt.IsZero()
	}
	return holders, cmp.Or(tokensErr, err)
}

func (t *touch) includesAny(fields []string) bool {
	return slices.ContainsFunc(fields, func(name string) bool { return t.whole || slices.Contains(t.fields, name) })
}

// isAsLeft reports whether a record has the values that the revision gave it.
func (r *reverter) isAsLeft(t *touch, record access.Record) bool {
	since, key := access.Change{Before: t.After}, access.KeyOf(record)
	if _, isEntity := record.(access.Entity); isEntity {
		since.After = r.tx.Model().Entity(key.Kind, key.First)
	} else if link := r.tx.Model().Stored(key); link != nil {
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
	for _, revert := range reverts {
		if slices.Min(revert.Reverts) > r.revision && !r.cancelled[revert.Revision] {
			for _, revision := range append(revert.Reverts, revert.Revision) {
				r.cancelled[revision] = true
			}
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
	advice := "Undo that one first, or make the change by hand."
	if later.Record().Kind().IsEvent() || isUpdate(later.Change) && len(restorableFields(later.Change)) == 0 {
		advice = "That one cannot be undone, so make the change by hand."
	}
	return access.Errorf(access.Conflict, "Revision %d cannot be undone: revision %d %s (%s). %s",
		r.revision, later.Revision, what, later.Summary, advice)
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
