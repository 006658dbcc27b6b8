package directory

import (
	"context"
	"fmt"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/request"
)

var expiringCredentials = []db.Credentials{db.Sessions, db.APITokens, db.UpdateTokens}

// Housekeep removes expired links, sessions, tokens and keys. No decision waits for it: they stopped counting when they expired.
// It signs in as the batch job user when one is configured, and is recorded under that name.
func (d *Directory) Housekeep(ctx context.Context) error {
	caller := System
	if d.config.BatchUser != "" {
		proof, err := d.provePassword(ctx, request.Client{}, d.config.BatchUser, d.config.BatchPassword)
		if err != nil {
			return fmt.Errorf("signing in as the batch job user %s: %w", d.config.BatchUser, err)
		}
		caller = Caller{userID: proof.userID, trusted: true}
	}
	due, err := d.hasExpired(ctx)
	if err != nil || !due {
		return err
	}
	_, err = d.Write(ctx, caller, "housekeeping", false, func(tx *Tx) error {
		now := tx.view.now
		for _, link := range tx.Model().ExpiredLinks(now) {
			tx.putLink(link, nil)
		}
		for _, kind := range expiringCredentials {
			if err := tx.sql.DeleteExpired(ctx, kind, now); err != nil {
				return err
			}
		}
		return tx.sql.DeleteSigningKeys(ctx, now.Add(-auth.RetiredKeyLifetime))
	})
	return err
}

// hasExpired only reads, so that a round with nothing to remove takes no lock.
func (d *Directory) hasExpired(ctx context.Context) (bool, error) {
	view, err := d.View(ctx, System)
	if err != nil {
		return false, err
	}
	if len(view.Model().ExpiredLinks(view.now)) > 0 {
		return true, nil
	}
	for _, kind := range expiringCredentials {
		found, err := d.store.HasExpired(ctx, kind, view.now)
		if found || err != nil {
			return found, err
		}
	}
	return d.store.HasRetiredSigningKeys(ctx, view.now.Add(-auth.RetiredKeyLifetime))
}
