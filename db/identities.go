package db

import (
	"context"
	"slices"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Identity binds a subject of an OpenID Connect provider to a user.
type Identity struct {
	Issuer, Subject string
	UserID          access.ID
	// UnboundAt is zero while the binding holds.
	BoundAt, UnboundAt access.Instant
}

const selectIdentity = `SELECT issuer, subject, user_id, bound_at, unbound_at FROM identities`

// BoundUser returns the user whom a subject signs in as, or zero.
func (r Reader) BoundUser(ctx context.Context, issuer, subject string) (access.ID, error) {
	identity, err := selectOne[Identity](ctx, r,
		selectIdentity+` WHERE issuer = $1 AND subject = $2 AND unbound_at IS NULL`, issuer, subject)
	if identity == nil {
		return access.ID{}, err
	}
	return identity.UserID, nil
}

// IdentitiesOf lists the users' bindings, those undone included, oldest first.
func (r Reader) IdentitiesOf(ctx context.Context, users []access.ID) ([]Identity, error) {
	q := r.query()
	statement := selectIdentity + ` WHERE user_id` + q.oneOf(users) + ` ORDER BY bound_at, issuer, subject`
	return selectAll[Identity](ctx, r, statement, q.args...)
}

// SaveIdentity makes, undoes or restores a binding.
func (t *Tx) SaveIdentity(ctx context.Context, identity Identity) error {
	return t.run(ctx, `INSERT INTO identities (issuer, subject, user_id, bound_at, unbound_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (user_id, issuer, subject) DO UPDATE SET bound_at = excluded.bound_at, unbound_at = excluded.unbound_at`,
		identity.Issuer, identity.Subject, identity.UserID, identity.BoundAt, identity.UnboundAt)
}

// IDTokenSpent reports whether an ID token has started a session.
func (r Reader) IDTokenSpent(ctx context.Context, hash string) (bool, error) {
	found, err := selectOne[string](ctx, r, `SELECT hash FROM spent_id_tokens WHERE hash = $1`, hash)
	return found != nil, err
}

// SpendIDToken remembers an ID token until an instant, and forgets those whose time has passed.
func (t *Tx) SpendIDToken(ctx context.Context, hash string, until, now access.Instant) error {
	if err := t.run(ctx, `DELETE FROM spent_id_tokens WHERE expires_at <= $1`, now); err != nil {
		return err
	}
	return t.run(ctx, `INSERT INTO spent_id_tokens (hash, expires_at) VALUES ($1, $2)`, hash, until)
}

// BoundIdentities lists a user's bindings that have not been undone.
func (r Reader) BoundIdentities(ctx context.Context, user access.ID) ([]Identity, error) {
	identities, err := r.IdentitiesOf(ctx, []access.ID{user})
	return slices.DeleteFunc(identities, func(identity Identity) bool { return !identity.UnboundAt.IsZero() }), err
}
