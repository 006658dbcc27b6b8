package scim

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/provisioning"
)

func createUser(tx *directory.Tx, r *writeRequest) (access.ID, error) {
	user := tx.NewUser()
	formatted, err := editUser(tx, &user, r.edits, false)
	if err != nil {
		return access.ID{}, err
	}
	existing, err := provisioning.AccountToTakeOver(tx, &user)
	if err != nil {
		return access.ID{}, err
	}
	if existing != nil {
		return existing.ID, takeOver(tx, existing.ID, r)
	}
	if err := provisioning.CheckKeys(tx, &user); err != nil {
		return access.ID{}, err
	}
	created, err := tx.CreateUser(user)
	if err != nil {
		return access.ID{}, err
	}
	if formatted && !created.HasDerivedName() {
		provisioning.NoteFormattedName(tx, created.ID)
	}
	return created.ID, nil
}

func takeOver(tx *directory.Tx, id access.ID, r *writeRequest) error {
	// Providers create everyone as active, which is no decision to let in someone who was shut out.
	r.edits = slices.DeleteFunc(r.edits, func(change edit) bool {
		return change.attribute == "active" && change.value == true
	})
	if err := updateUser(tx, id, r); err != nil {
		return err
	}
	provisioning.NoteTakeover(tx, id)
	return nil
}

func updateUser(tx *directory.Tx, id access.ID, r *writeRequest) error {
	before := tx.Model().User(id)
	for _, change := range r.edits {
		if active, given := change.value.(bool); given && change.attribute == "active" {
			r.revokes = !active
		}
	}
	wasFormatted, err := hasFormattedName(tx, before, r.edits)
	if err != nil {
		return err
	}
	var isFormatted bool
	if err := r.saveAttributes(func(edits []edit) error {
		after := *before
		formatted, err := editUser(tx, &after, edits, wasFormatted)
		if err != nil {
			return err
		}
		after.Active = after.Active && !r.revokes
		if err := provisioning.CheckKeys(tx, &after); err != nil {
			return err
		}
		if err := tx.UpdateUser(id, func(user *access.User) { *user = after }); err != nil {
			return err
		}
		isFormatted = formatted
		return nil
	}); err != nil {
		return err
	}
	if after := tx.Model().User(id); isFormatted && after.Name != before.Name && !after.HasDerivedName() {
		provisioning.NoteFormattedName(tx, id)
	}
	if !r.revokes {
		return nil
	}
	if err := deactivate(tx, id); err != nil {
		return err
	}
	// The request may rename the user, or bring an external id that was skipped because the duplicate has it.
	described := *before
	for _, change := range r.edits {
		if change.attribute == "externalId" && change.text() != "" {
			described.ExternalID = access.Optional(change.text())
		}
	}
	return deactivateDuplicates(tx, r, before, &described)
}

// hasFormattedName asks the history only when the answer matters.
func hasFormattedName(tx *directory.Tx, user *access.User, edits []edit) (bool, error) {
	if user.HasDerivedName() ||
		!slices.ContainsFunc(edits, func(change edit) bool { return change.attribute == "name" }) {
		return false, nil
	}
	return provisioning.HasFormattedName(tx, user)
}

// deleteUser keeps the duplicates, deactivated: without them a sign-in could make a new account.
func deleteUser(tx *directory.Tx, id access.ID, r *writeRequest) error {
	user := tx.Model().User(id)
	if err := tx.DeleteUser(id); err != nil {
		return err
	}
	return deactivateDuplicates(tx, r, user)
}

func deactivate(tx *directory.Tx, id access.ID) error {
	return tx.UpdateUser(id, func(user *access.User) { user.Active = false })
}

// deactivateDuplicates takes the descriptions of one person.
func deactivateDuplicates(tx *directory.Tx, r *writeRequest, descriptions ...*access.User) error {
	for _, person := range slices.CompactFunc(descriptions, func(a, b *access.User) bool { return *a == *b }) {
		duplicates, err := provisioning.DuplicatesOf(tx, person)
		if err != nil {
			return err
		}
		for _, id := range duplicates {
			err := deactivate(tx, id)
			if reason, refused := refusal(err); refused {
				r.incomplete = cmp.Or[error](r.incomplete, access.Errorf(access.Forbidden,
					"The change was made, but this person has a second account, %s, which has to be deactivated by hand. %s",
					tx.Model().User(id).Code, reason))
			} else if err != nil {
				return err
			}
		}
	}
	return nil
}
