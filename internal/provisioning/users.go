package provisioning

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// personAccount is an account that stands for a person whom an identity provider describes.
type personAccount struct {
	*access.User
	provenance
	// byEmail is set when only the address says so.
	byEmail bool
}

// matching lists the people's accounts in the caller's scope, other than person's own, that have a value.
func matching(
	tx *directory.Tx, person *access.User, field signin.MatchField, value string,
) (users []*access.User, _ error) {
	value = field.StoredForm(value)
	// The value has not been checked yet, and a NUL would fail PostgreSQL's whole transaction.
	if storable := value != "" && access.CheckText("value", value, access.MaxKeyLength) == nil; !storable {
		return nil, nil
	}
	ids, err := field.Find(tx.Context(), tx.Unguarded().SQL().Reader, tx.Model(), value)
	for _, id := range ids {
		if user := tx.Model().User(id); user != nil && id != person.ID && user.IsPerson() &&
			tx.Covers(user.OrganizationID) {
			users = append(users, user)
		}
	}
	return users, err
}

// otherAccounts lists a person's accounts besides their own, the surest first: those of the organization with their
// external id, and those that a first sign-in made for them there or in a subsidiary. The code of the latter is the
// claim, which may be any of three things.
func otherAccounts(tx *directory.Tx, person *access.User) (accounts []personAccount, _ error) {
	externalID := access.Visible(string(person.ExternalID))
	seen := map[access.ID]bool{}
	for _, key := range []struct {
		field signin.MatchField
		value string
	}{
		{signin.MatchExternalID, externalID},
		{signin.MatchCode, person.Code},
		{signin.MatchCode, externalID},
		{signin.MatchCode, string(person.Email)},
		{signin.MatchEmail, string(person.Email)},
	} {
		users, err := matching(tx, person, key.field, key.value)
		if err != nil {
			return nil, err
		}
		for _, user := range users {
			someoneElse := externalID != "" && user.ExternalID != "" &&
				access.Visible(string(user.ExternalID)) != externalID
			if seen[user.ID] || someoneElse ||
				!tx.Model().Covers(access.Under(person.OrganizationID), user.OrganizationID) {
				continue
			}
			seen[user.ID] = true
			from, err := provenanceOf(tx, user.ID)
			if err != nil {
				return nil, err
			}
			if from.signIn || key.field == signin.MatchExternalID && user.OrganizationID == person.OrganizationID {
				accounts = append(accounts, personAccount{user, from, key.field == signin.MatchEmail})
			}
		}
	}
	return accounts, nil
}

// AccountToTakeOver finds the account that a person has from before their provider came to create one, or nil.
func AccountToTakeOver(tx *directory.Tx, person *access.User) (*access.User, error) {
	if err := tx.View().Need(access.UserPage, access.Create); err != nil {
		return nil, err
	}
	accounts, err := otherAccounts(tx, person)
	accounts = slices.DeleteFunc(accounts, func(account personAccount) bool { return account.managed })
	// An address that several people have signed in with does not say which of them is meant.
	if len(accounts) == 0 || accounts[0].byEmail && len(accounts) > 1 {
		return nil, err
	}
	return accounts[0].User, nil
}

// NoteTakeover records that the provider manages an account from now on, also when that changed nothing else about it.
func NoteTakeover(tx *directory.Tx, user access.ID) {
	tx.Unguarded().RecordFor(access.HandedToProvisioning, user)
}

// CheckKeys refuses a new code that is reserved, and a new external id that would give one person two accounts.
func CheckKeys(tx *directory.Tx, user *access.User) error {
	stored := cmp.Or(tx.View().Model().User(user.ID), new(access.User))
	code := strings.TrimSpace(user.Code)
	// Another tenant's technical user answers like any of its users.
	holder := tx.Model().UserByCode(code)
	if isHidden := holder != nil && (holder.BuiltIn || holder.Technical &&
		tx.Covers(holder.OrganizationID)); code != stored.Code && (isHidden || directory.IsActorName(code)) {
		return access.Invalid("code",
			"The name %s is reserved for a built-in or technical account. Give this person another user name at the provider, or leave them out of provisioning.", code)
	}
	if access.Visible(string(user.ExternalID)) == access.Visible(string(stored.ExternalID)) {
		return nil
	}
	holders, err := matching(tx, user, signin.MatchExternalID, string(user.ExternalID))
	for _, other := range holders {
		if other.OrganizationID == user.OrganizationID {
			return access.Errorf(access.AlreadyExists,
				"The user %s has this externalId already. Update that user, or send an id that is one person's alone.",
				other.Code).In("externalId")
		}
	}
	return err
}

// DuplicatesOf lists the other active accounts of a person, which have to stop when theirs does.
func DuplicatesOf(tx *directory.Tx, person *access.User) (duplicates []access.ID, _ error) {
	accounts, err := otherAccounts(tx, person)
	if err != nil {
		return nil, err
	}
	for _, account := range accounts {
		identities, err := tx.Unguarded().SQL().BoundIdentities(tx.Context(), account.ID)
		if err != nil {
			return nil, err
		}
		// Two people can share a mailbox, or a nickname as their external id. So an account that the provider
		// manages in its own right is someone else's, unless this id is what signs in to it.
		separate := account.provisioned || account.managed && account.byEmail
		signsIn := slices.ContainsFunc(identities, func(identity db.Identity) bool {
			return identity.Subject == string(person.ExternalID)
		})
		if account.Active && (!separate || signsIn) {
			duplicates = append(duplicates, account.ID)
		}
	}
	return duplicates, nil
}
