package signin

import (
	"context"
	"time"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const updateTokenLifetime = 72 * time.Hour

// IssueUpdateToken returns a token with which its holder can set the user's password once. It replaces an earlier one.
func IssueUpdateToken(tx *directory.Tx, userID access.ID) (string, error) {
	if _, err := tx.FindForTakeover(userID, "issue an update token for"); err != nil {
		return "", err
	}
	secret := auth.NewSecret(auth.UpdateTokenPrefix)
	tx.Unguarded().RecordFor(access.KindToken, userID, "Issued an update token for user %s")
	return secret, tx.Unguarded().SQL().SaveUpdateToken(tx.Context(), db.UpdateToken{
		UserID: userID, Hash: auth.HashSecret(secret), IssuerID: tx.View().Caller().UserID(),
		ExpiresAt: tx.View().Now().Add(updateTokenLifetime),
	})
}

func badUpdateToken() error {
	return access.Errorf(access.Unauthenticated,
		"This token has been used, has expired or no longer applies. Ask an administrator for a new one.").In("token")
}

// RedeemUpdateToken sets a password. The issuer must still be allowed to,
// since the account may have gained access in the meantime.
func (s *Service) RedeemUpdateToken(ctx context.Context, secret, password string) error {
	look := func(reader db.Reader) (*db.UpdateToken, error) {
		token, err := reader.UpdateToken(ctx, auth.HashSecret(access.Normalize(secret)))
		if err == nil && (token == nil || token.ExpiresAt.Passed(s.now())) {
			err = badUpdateToken()
		}
		return token, err
	}
	if _, err := look(s.store.Reader); err != nil {
		return err
	}
	hash, err := s.hashPassword(ctx, "password", password)
	if err != nil {
		return err
	}
	_, err = s.Write(ctx, directory.Guest, "redeemUpdateToken", false, func(tx *directory.Tx) error {
		token, err := look(tx.Unguarded().SQL().Reader)
		if err != nil {
			return err
		}
		if !token.IssuerID.IsZero() && !tx.Unguarded().CouldTakeOver(token.IssuerID, token.UserID) {
			return badUpdateToken()
		}
		// From here on the holder acts as the account, which may not be enabled yet.
		tx.Unguarded().ActAs(token.UserID)
		tx.Unguarded().SetPassword(tx.View().Self().User(), hash)
		return nil
	})
	return err
}
