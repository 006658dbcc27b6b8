package signin

import (
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
	"github.com/rolegraph/rolegraph/internal/directory"
)

type loadedKeys struct {
	access.Checkpoint
	keyring auth.Keyring
}

func (s *Service) keyring(ctx context.Context, model *access.Model) (auth.Keyring, error) {
	if known := s.keys.Load(); known != nil && known.IsCurrent(model, model.KeysChanged()) {
		return known.keyring, nil
	}
	stored, err := s.store.SigningKeys(ctx)
	if err != nil {
		return nil, err
	}
	keyring := make(auth.Keyring, len(stored))
	for i, key := range stored {
		keyring[i].ID = key.ID.String()
		keyring[i].Private, err = auth.ParsePrivateKey(key.PrivateKey)
		if err != nil {
			return nil, err
		}
		if !key.RetiredAt.IsZero() {
			keyring[i].Until = key.RetiredAt.Time().Add(auth.RetiredKeyLifetime)
		}
	}
	s.keys.Store(&loadedKeys{model.Checkpoint(), keyring})
	return keyring, nil
}

// VerifyingKeys returns the keys under which an access token is valid now.
// Only their public halves may leave the process.
func (s *Service) VerifyingKeys(ctx context.Context) (auth.Keyring, error) {
	view, err := s.View(ctx, directory.System)
	if err != nil {
		return nil, err
	}
	keyring, err := s.keyring(ctx, view.Model())
	return keyring.ValidAt(s.Now()), err
}

func ensureSigningKey(tx *directory.Tx) error {
	keys, err := tx.Unguarded().SQL().SigningKeys(tx.Context())
	if err != nil || len(keys) > 0 {
		return err
	}
	_, err = RotateSigningKey(tx)
	return err
}

// RotateSigningKey signs with a new key from now on, and returns its id.
// Tokens of the old key stay valid until they expire.
func RotateSigningKey(tx *directory.Tx) (access.ID, error) {
	if err := tx.View().NeedGlobal("rotate the signing key"); err != nil {
		return access.ID{}, err
	}
	private, err := auth.NewPrivateKey()
	if err != nil {
		return access.ID{}, err
	}
	key := db.SigningKey{ID: access.NewID(), PrivateKey: private, CreatedAt: tx.View().Now()}
	tx.Unguarded().Record(access.SigningKeyMade, key.ID)
	return key.ID, tx.Unguarded().SQL().AddSigningKey(tx.Context(), key)
}
