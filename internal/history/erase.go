package history

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Erase deletes a user, if they still exist, and takes what identifies them out of the history.
// Their id stays, so that the history still says who held what.
func Erase(tx *directory.Tx, ref access.Ref) error {
	view := tx.View()
	err := cmp.Or(view.Need(access.UserPage, access.Delete), view.Need(access.UserPage, access.Administer))
	if err != nil {
		return err
	}
	id, err := identify(tx, ref)
	if err != nil {
		return err
	}
	user, erased, err := lastKnown(tx, id)
	if err != nil {
		return err
	}
	if user == nil || !tx.Covers(user.OrganizationID) || tx.Model().Has(access.KindUser, id) {
		// This also words the refusal of an unknown or hidden user.
		if err := tx.DeleteUser(id); err != nil {
			return err
		}
	}
	if !erased {
		// It is random, so that nobody can have taken it as their code beforehand.
		label := "erased-" + strings.ToLower(rand.Text()[:10])
		tx.Unguarded().RecordErasure(user, label, func() error {
			return rewrite(tx.Context(), tx.Unguarded().SQL(), id, label)
		})
	}
	return nil
}

// identify also reads the code that a deleted user last had. If several have had it, none is meant.
func identify(tx *directory.Tx, ref access.Ref) (access.ID, error) {
	present := tx.Keys().ID(access.KindUser, ref)
	if _, isID := ref.ID(); isID {
		return present, nil
	}
	found := map[access.ID]bool{}
	if tx.Model().Has(access.KindUser, present) {
		found[present] = true
	}
	deleted, err := tx.Unguarded().SQL().Deleted(tx.Context(), access.KindUser)
	if err != nil {
		return access.ID{}, err
	}
	earlier, _ := tx.Unguarded().Changes()
	for _, change := range slices.Concat(deleted, earlier) {
		if user, is := change.Before.(*access.User); is && change.After == nil && tx.Covers(user.OrganizationID) &&
			access.SameKey(user.Code, string(ref)) && !tx.Model().Has(access.KindUser, user.ID) {
			found[user.ID] = true
		}
	}
	if len(found) > 1 {
		return access.ID{}, access.Invalid("id",
			"The key %q is ambiguous: %d users have had it. Give the id of the one that you mean, which the history shows.",
			ref, len(found))
	}
	for id := range found {
		return id, nil
	}
	return present, nil
}

// lastKnown gives a user as they last were, or nil.
func lastKnown(tx *directory.Tx, id access.ID) (user *access.User, erased bool, err error) {
	note := func(change access.Change) {
		if subject, _ := change.Record().Ends(); subject == id {
			state, _ := change.Record().(*access.User)
			user, erased = cmp.Or(state, user), erased || change.Record().Kind() == access.KindErasure
		}
	}
	err = tx.Unguarded().SQL().EachChangeTo(tx.Context(), []access.ID{id}, 0, func(change db.StoredChange) error {
		note(change.Change)
		return nil
	})
	earlier, _ := tx.Unguarded().Changes()
	for _, change := range earlier {
		note(change)
	}
	return user, erased, err
}

// rewrite relies on a user being the first end of all their links and events.
func rewrite(ctx context.Context, sql *db.Tx, id access.ID, label string) error {
	var changes []db.StoredChange
	err := sql.EachChangeTo(ctx, []access.ID{id}, 0, func(change db.StoredChange) error {
		changes = append(changes, change)
		return nil
	})
	if err != nil {
		return err
	}
	var code string
	var since access.Revision
	for i := range changes {
		change := &changes[i]
		if user, isUser := change.Record().(*access.User); isUser {
			// A revision names its author by code alone, which others may have had before or after.
			if change.Before != nil {
				if err := sql.RenameActor(ctx, code, label, since, change.Revision); err != nil {
					return err
				}
			}
			code, since = user.Code, change.Revision
			change.Before, change.After = anonymous(change.Before, label), anonymous(change.After, label)
		}
		change.Summary = access.ErasedSummary(change.Record().Kind(), change.Summary, code, label)
	}
	return sql.RewriteChanges(ctx, changes)
}

func anonymous(record access.Record, label string) access.Record {
	if user, isUser := record.(*access.User); isUser {
		user.Code, user.Profile = label, access.Profile{Name: label}
	}
	return record
}
