package signin

import (
	"context"
	"errors"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

const callerCacheSize = 20_000

// Authenticate gives the current view of whoever holds a bearer token. With no token that is the guest.
func (s *Service) Authenticate(ctx context.Context, token string) (*directory.View, error) {
	guest, err := s.View(ctx, directory.Guest)
	if err != nil || token == "" {
		return guest, err
	}
	caller, cached := s.callers.Get(token)
	if !cached {
		verified, err := s.verify(ctx, guest.Model(), access.Normalize(token))
		if err != nil {
			return nil, err
		}
		caller = directory.WithToken(*verified)
		s.callers.Add(strings.Clone(token), caller)
	}
	return guest.ViewOf(ctx, caller)
}

func (s *Service) verify(ctx context.Context, model *access.Model, token string) (*directory.Token, error) {
	if strings.HasPrefix(token, auth.APITokenPrefix) {
		stored, err := s.store.APITokenByHash(ctx, auth.HashSecret(token))
		if err != nil {
			return nil, err
		}
		if stored == nil {
			return nil, directory.BadToken()
		}
		return &directory.Token{
			ID: stored.ID, UserID: stored.UserID, IsAPIToken: true, ExpiresAt: stored.ExpiresAt,
		}, nil
	}
	keyring, err := s.keyring(ctx, model)
	if err != nil {
		return nil, err
	}
	claims, err := keyring.Verify(token, s.Now())
	if err != nil {
		return nil, directory.BadToken()
	}
	found := &directory.Token{ExpiresAt: access.At(claims.ExpiresAt.Time)}
	if errors.Join(found.ID.UnmarshalText([]byte(claims.SessionID)),
		found.UserID.UnmarshalText([]byte(claims.Subject))) != nil {
		return nil, directory.BadToken()
	}
	return found, nil
}
