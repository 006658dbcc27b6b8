package signin

import (
	"cmp"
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
	tx.Unguarded().RecordFor(access.UpdateTokenIssued, userID)
	return secret, tx.Unguarded().SQL().SaveUpdateToken(tx.Context(), db.UpdateToken{
		UserID: userID, Hash: auth.HashSecret(secret), IssuerID: tx.View().Caller().UserID(),
		ExpiresAt: tx.View().Now().Add(updateTokenLifetime),
	})
}

func badUpdateToken() error {
	return access.Errorf(access.Unauthenticated,
		"This token has been used, has expired or no longer applies. Ask an administrator for a new one.").In("token")
}

// usableUpdateToken gives nil for a token that cannot be redeemed. The issuer must still be allowed to set the
// password, since the account may have gained access in the meantime.
func usableUpdateToken(
	ctx context.Context, view *directory.View, reader db.Reader, secret string,
) (*db.UpdateToken, error) {
	token, err := reader.UpdateToken(ctx, auth.HashSecret(access.Normalize(secret)))
	if token == nil || token.ExpiresAt.Passed(view.Now()) || !view.Model().Has(access.KindUser, token.UserID) ||
		!token.IssuerID.IsZero() && !view.CouldTakeOver(ctx, token.IssuerID, token.UserID) {
		return nil, err
	}
	return token, nil
}

// UpdateToken is what the holder of an update token may know about it.
type UpdateToken struct {
	Code      string
	ExpiresAt access.Instant
}

// DescribeUpdateToken gives nil for a token that RedeemUpdateToken would refuse.
func DescribeUpdateToken(ctx context.Context, view *directory.View, secret string) (*UpdateToken, error) {
	token, err := usableUpdateToken(ctx, view, view.Tables(), secret)
	if token == nil {
		return nil, err
	}
	return &UpdateToken{view.Model().User(token.UserID).Code, token.ExpiresAt}, nil
}

// RedeemUpdateToken sets a password.
func (s *Service) RedeemUpdateToken(ctx context.Context, secret, password string) error {
	view, err := s.View(ctx, directory.Guest)
	if err != nil {
		return err
	}
	if token, err := usableUpdateToken(ctx, view, view.Tables(), secret); token == nil {
		return cmp.Or(err, badUpdateToken())
	}
	hash, err := s.hashPassword(ctx, "password", password)
	if err != nil {
		return err
	}
	_, err = s.Write(ctx, directory.Guest, "redeemUpdateToken", false, func(tx *directory.Tx) error {
		token, err := usableUpdateToken(ctx, tx.View(), tx.Unguarded().SQL().Reader, secret)
		if token == nil {
			return cmp.Or(err, badUpdateToken())
		}
		// From here on the holder acts as the account, which may not be enabled yet.
		tx.Unguarded().ActAs(token.UserID)
		tx.Unguarded().SetPassword(tx.View().Self().User(), hash)
		return nil
	})
	return err
}
