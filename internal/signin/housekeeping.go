package signin

import (
	"context"
	"fmt"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

var expiringCredentials = []db.Credentials{db.Sessions, db.APITokens, db.UpdateTokens}

// Housekeep removes expired links, sessions, tokens and keys. No decision waits for it: they stopped counting when they
// expired. It signs in as the batch job user when one is configured, and is recorded under that name.
func (s *Service) Housekeep(ctx context.Context) error {
	caller := directory.System
	if s.batchUser != "" {
		verified, err := s.verifyPassword(ctx, request.Client{}, s.batchUser, s.batchPassword)
		if err != nil {
			return fmt.Errorf("signing in as the batch job user %s: %w", s.batchUser, err)
		}
		caller = directory.Trusted(verified.userID)
	}
	due, err := s.hasExpired(ctx)
	if err != nil || !due {
		return err
	}
	_, err = s.Write(ctx, caller, "housekeeping", false, func(tx *directory.Tx) error {
		now := tx.View().Now()
		tx.Unguarded().RemoveExpiredLinks()
		for _, kind := range expiringCredentials {
			if err := tx.Unguarded().SQL().DeleteExpired(ctx, kind, now); err != nil {
				return err
			}
		}
		return tx.Unguarded().SQL().DeleteSigningKeys(ctx, now.Add(-auth.RetiredKeyLifetime))
	})
	return err
}

// hasExpired only reads, so that a round with nothing to remove takes no lock.
func (s *Service) hasExpired(ctx context.Context) (bool, error) {
	view, err := s.View(ctx, directory.System)
	if err != nil {
		return false, err
	}
	if len(view.Model().ExpiredLinks(view.Now())) > 0 {
		return true, nil
	}
	for _, kind := range expiringCredentials {
		found, err := s.store.HasExpired(ctx, kind, view.Now())
		if found || err != nil {
			return found, err
		}
	}
	return s.store.HasRetiredSigningKeys(ctx, view.Now().Add(-auth.RetiredKeyLifetime))
}
