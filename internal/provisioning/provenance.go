// Package provisioning holds the rules for accounts and groups that an identity provider manages: which account is
// whose, what a group is stored as, and who made a record. Package scim is the protocol in front of it.
package provisioning

import (
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// OperationPrefix starts the name of every operation of an identity provider.
// Records do not say who made them, so the history is asked.
const OperationPrefix = "scim"

const provisionUserOperation = OperationPrefix + "CreateUser"

func isProvisioning(entry db.HistoryEntry) bool {
	return strings.HasPrefix(entry.Operation, OperationPrefix)
}

// provenance says where an account came from.
type provenance struct {
	// signIn is set when a first sign-in made it.
	signIn bool
	// provisioned is set when a provider made it or took it over,
	// and managed when a provider has changed it in any way.
	provisioned, managed bool
}

func provenanceOf(tx *directory.Tx, user access.ID) (provenance, error) {
	entries, err := tx.Unguarded().SQL().HistoryOf(tx.Context(), user)
	return provenance{
		signIn: len(entries) > 0 && entries[len(entries)-1].Operation == signin.SingleSignOnOperation,
		provisioned: slices.ContainsFunc(entries, func(entry db.HistoryEntry) bool {
			return entry.Operation == provisionUserOperation
		}),
		managed: slices.ContainsFunc(entries, isProvisioning),
	}, err
}

// Subgroups returns those of a group's subgroups that an identity provider put there.
func Subgroups(tx *directory.Tx, group access.ID) (map[access.ID]bool, error) {
	entries, err := tx.Unguarded().SQL().HistoryOf(tx.Context(), group)
	if err != nil {
		return nil, err
	}
	provisioned := map[access.ID]bool{}
	for _, entry := range slices.Backward(entries) {
		if entry.EntityType == string(access.KindSubgroup) && entry.EntityID != group {
			provisioned[entry.EntityID] = entry.AfterJSON != "" && isProvisioning(entry)
		}
	}
	return provisioned, nil
}

// NoteFormattedName records that the name which a user has just been given is a provider's formatted name.
func NoteFormattedName(tx *directory.Tx, user access.ID) {
	tx.Unguarded().RecordFor(access.NameFormatted, user)
}

// HasFormattedName reports whether a user's name has not changed since NoteFormattedName.
func HasFormattedName(tx *directory.Tx, user *access.User) (bool, error) {
	entries, err := tx.Unguarded().SQL().HistoryOf(tx.Context(), user.ID)
	if err != nil {
		return false, err
	}
	for _, entry := range entries {
		switch access.Kind(entry.EntityType) {
		case access.KindFormattedName:
			return true, nil
		case access.KindUser:
			record, err := access.DecodeRecord(access.KindUser, []byte(entry.BeforeJSON))
			if before, existed := record.(*access.User); !existed || before.Name != user.Name {
				return false, err
			}
		}
	}
	return false, nil
}
