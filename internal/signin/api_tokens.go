package signin

import (
	"cmp"
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const maxAPITokensPerUser = 100

// NewAPIToken is the only place where an API token's secret shows.
type NewAPIToken struct {
	APIToken *db.APIToken
	Token    string
}

// CreateAPIToken makes a token for the caller, or for a technical user all of whose access the caller can give.
func CreateAPIToken(tx *directory.Tx, userID access.ID, name string, expiresAt access.Instant) (*NewAPIToken, error) {
	if err := mayCreateAPIToken(tx, userID); err != nil {
		return nil, err
	}
	name, err := access.CleanKey("name", name)
	if err := cmp.Or(err, tx.CheckExpiry(expiresAt)); err != nil {
		return nil, err
	}
	if caller := tx.View().Caller(); caller.UsesAPIToken() && expiresAt.OrForever() > caller.ExpiresAt().OrForever() {
		return nil, access.Errorf(access.Forbidden,
			"An API token cannot make one that outlives it. Give an expiresAt of %s or earlier.", caller.ExpiresAt())
	}
	existing, err := tx.Unguarded().SQL().APITokensOf(tx.Context(), []access.ID{userID})
	if err != nil {
		return nil, err
	}
	if len(existing) >= maxAPITokensPerUser {
		return nil, access.Errorf(access.LimitExceeded, "A user has at most %d API tokens. Revoke one first.",
			maxAPITokensPerUser)
	}
	token := db.APIToken{
		ID: access.NewID(), UserID: userID, Name: name, CreatedAt: tx.View().Now(), ExpiresAt: expiresAt,
	}
	secret := auth.NewSecret(auth.APITokenPrefix)
	tx.Unguarded().RecordFor(access.APITokenMade, userID, name)
	return &NewAPIToken{&token, secret}, tx.Unguarded().SQL().AddAPIToken(tx.Context(), token, auth.HashSecret(secret))
}

func mayCreateAPIToken(tx *directory.Tx, userID access.ID) error {
	if _, err := tx.OwnAccount(); err != nil || userID == tx.View().Caller().UserID() {
		return err
	}
	user, err := tx.FindForTakeover(userID, "make an API token for")
	if err == nil && !user.Technical && !tx.View().IsGlobal() {
		return access.Errorf(access.Forbidden,
			"API tokens are made only for yourself or for a technical user, which %s is not.", user.Code)
	}
	return err
}

// RevokeAPIToken ends one token.
func RevokeAPIToken(tx *directory.Tx, id access.ID) error {
	if err := tx.View().SignedIn(); err != nil {
		return err
	}
	token, err := tx.Unguarded().SQL().APIToken(tx.Context(), id)
	if err != nil {
		return err
	}
	if token == nil || !tx.Covers(tx.Model().User(token.UserID).OrganizationID) {
		return access.Errorf(access.NotFound, "There is no API token with that id. It may have been revoked.").In("id")
	}
	if _, err := tx.FindCredentialOwner("id", token.UserID); err != nil {
		return err
	}
	tx.Unguarded().RecordFor(access.APITokenRevoked, token.UserID, token.Name)
	return tx.Unguarded().SQL().DeleteAPIToken(tx.Context(), id)
}

// APITokens lists the tokens of users who have passed MayListCredentials.
func APITokens(ctx context.Context, view *directory.View, users []access.ID) (map[access.ID][]*db.APIToken, error) {
	tokens, err := view.Tables().APITokensOf(ctx, users)
	byUser := map[access.ID][]*db.APIToken{}
	for i, token := range tokens {
		byUser[token.UserID] = append(byUser[token.UserID], &tokens[i])
	}
	return byUser, err
}
