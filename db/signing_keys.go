package db

import (
	"context"

	"github.com/rolegraph/rolegraph/internal/access"
)

// SigningKey signs access tokens until it is retired, and verifies them for a while after.
type SigningKey struct {
	ID                   access.ID
	PrivateKey           string
	CreatedAt, RetiredAt access.Instant
}

// SigningKeys lists the keys, newest first.
func (r Reader) SigningKeys(ctx context.Context) ([]SigningKey, error) {
	return selectAll[SigningKey](ctx, r,
		`SELECT id, private_key, created_at, retired_at FROM signing_keys ORDER BY created_at DESC, id DESC`)
}

// AddSigningKey makes a key the one that signs, and retires the others.
func (t *Tx) AddSigningKey(ctx context.Context, key SigningKey) error {
	if err := t.run(ctx, `UPDATE signing_keys SET retired_at = $1 WHERE retired_at IS NULL`,
		key.CreatedAt); err != nil {
		return err
	}
	return t.run(ctx, `INSERT INTO signing_keys (id, private_key, created_at) VALUES ($1, $2, $3)`,
		key.ID, key.PrivateKey, key.CreatedAt)
}

// HasRetiredSigningKeys reports whether DeleteSigningKeys would remove anything.
func (r Reader) HasRetiredSigningKeys(ctx context.Context, retiredBefore access.Instant) (bool, error) {
	found, err := selectOne[int](ctx, r, `SELECT 1 FROM signing_keys WHERE retired_at < $1 LIMIT 1`, retiredBefore)
	return found != nil, err
}

// DeleteSigningKeys removes the keys that were retired before an instant.
func (t *Tx) DeleteSigningKeys(ctx context.Context, retiredBefore access.Instant) error {
	return t.run(ctx, `DELETE FROM signing_keys WHERE retired_at < $1`, retiredBefore)
}
