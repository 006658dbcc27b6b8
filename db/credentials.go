package db

import (
	"context"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Password is a user's password hash.
type Password struct {
	UserID access.ID
	Hash   string
}

// PasswordHash is empty for a user without a password.
func (r Reader) PasswordHash(ctx context.Context, user access.ID) (string, error) {
	hash, err := selectOne[string](ctx, r, `SELECT hash FROM passwords WHERE user_id = $1`, user)
	if hash == nil {
		return "", err
	}
	return *hash, nil
}

// SavePasswords stores hashes, at most one for each user.
func (t *Tx) SavePasswords(ctx context.Context, passwords []Password) error {
	return t.upsert(ctx, "passwords", []string{"user_id"}, []string{"user_id", "hash"},
		rowsOf(passwords, func(p Password) []any { return []any{p.UserID, p.Hash} }))
}

// DeletePassword leaves a user without one.
func (t *Tx) DeletePassword(ctx context.Context, user access.ID) error {
	return t.run(ctx, `DELETE FROM passwords WHERE user_id = $1`, user)
}

// Session is a sign-in that can be refreshed until it expires or is ended.
type Session struct {
	ID, UserID                    access.ID
	FamilyHash, RefreshHash, Salt string
	RotatedAt, ExpiresAt          access.Instant
}

const selectSession = `SELECT id, user_id, family_hash, refresh_hash, salt, rotated_at, expires_at FROM sessions`

// Session finds a session by id.
func (r Reader) Session(ctx context.Context, id access.ID) (*Session, error) {
	return selectOne[Session](ctx, r, selectSession+` WHERE id = $1`, id)
}

// SessionOfFamily finds the session that a refresh token, current or old, belongs to.
func (r Reader) SessionOfFamily(ctx context.Context, familyHash string) (*Session, error) {
	return selectOne[Session](ctx, r, selectSession+` WHERE family_hash = $1`, familyHash)
}

// AddSession stores a new session.
func (t *Tx) AddSession(ctx context.Context, s Session) error {
	return t.run(ctx,
		`INSERT INTO sessions (id, user_id, family_hash, refresh_hash, salt, rotated_at, expires_at) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		s.ID, s.UserID, s.FamilyHash, s.RefreshHash, s.Salt, s.RotatedAt, s.ExpiresAt)
}

// RotateSession stores the next refresh token, and reports false when another request replaced the old one first.
func (t *Tx) RotateSession(ctx context.Context, next Session, oldHash string) (bool, error) {
	changed, err := t.exec(ctx,
		`UPDATE sessions SET refresh_hash = $1, salt = $2, rotated_at = $3, expires_at = $4 WHERE id = $5 AND refresh_hash = $6`,
		next.RefreshHash, next.Salt, next.RotatedAt, next.ExpiresAt, next.ID, oldHash)
	return changed > 0, err
}

// DeleteSession returns how many sessions it ended.
func (t *Tx) DeleteSession(ctx context.Context, id access.ID) (int64, error) {
	return t.exec(ctx, `DELETE FROM sessions WHERE id = $1`, id)
}

// DeleteSessions ends a user's sessions, apart from the one to keep, and returns how many.
func (t *Tx) DeleteSessions(ctx context.Context, user, keep access.ID) (int64, error) {
	// The zero ID is NULL, which would compare as unknown; its text is an id that no session has.
	return t.exec(ctx, `DELETE FROM sessions WHERE user_id = $1 AND id <> $2`, user, keep.String())
}

// APIToken is a long-lived bearer token, without its secret.
type APIToken struct {
	ID, UserID           access.ID
	Name                 string
	CreatedAt, ExpiresAt access.Instant
}

const selectAPIToken = `SELECT id, user_id, name, created_at, expires_at FROM api_tokens`

// APIToken finds a token by id.
func (r Reader) APIToken(ctx context.Context, id access.ID) (*APIToken, error) {
	return selectOne[APIToken](ctx, r, selectAPIToken+` WHERE id = $1`, id)
}

// APITokenByHash finds the token that a caller presents.
func (r Reader) APITokenByHash(ctx context.Context, hash string) (*APIToken, error) {
	return selectOne[APIToken](ctx, r, selectAPIToken+` WHERE hash = $1`, hash)
}

// APITokensOf lists the users' tokens, oldest first.
func (r Reader) APITokensOf(ctx context.Context, users []access.ID) ([]APIToken, error) {
	q := r.query()
	statement := selectAPIToken + ` WHERE user_id` + q.oneOf(users) + ` ORDER BY created_at, id`
	return selectAll[APIToken](ctx, r, statement, q.args...)
}

// AddAPIToken stores a token by the hash of its secret.
func (t *Tx) AddAPIToken(ctx context.Context, token APIToken, hash string) error {
	return t.run(ctx,
		`INSERT INTO api_tokens (id, user_id, name, hash, created_at, expires_at) VALUES ($1, $2, $3, $4, $5, $6)`,
		token.ID, token.UserID, token.Name, hash, token.CreatedAt, token.ExpiresAt)
}

// DeleteAPIToken removes one token.
func (t *Tx) DeleteAPIToken(ctx context.Context, id access.ID) error {
	return t.run(ctx, `DELETE FROM api_tokens WHERE id = $1`, id)
}

// UpdateToken lets its holder set one account's password. An account has at most one.
type UpdateToken struct {
	UserID access.ID
	Hash   string
	// IssuerID is zero for the command line.
	IssuerID  access.ID
	ExpiresAt access.Instant
}

// UpdateToken finds a token by its hash.
func (r Reader) UpdateToken(ctx context.Context, hash string) (*UpdateToken, error) {
	return selectOne[UpdateToken](ctx, r,
		`SELECT user_id, hash, issuer_id, expires_at FROM update_tokens WHERE hash = $1`, hash)
}

// SaveUpdateToken replaces the user's update token.
func (t *Tx) SaveUpdateToken(ctx context.Context, token UpdateToken) error {
	return t.upsert(ctx, "update_tokens", []string{"user_id"}, []string{"user_id", "hash", "issuer_id", "expires_at"},
		rowsOf([]UpdateToken{token}, func(u UpdateToken) []any {
			return []any{u.UserID, u.Hash, u.IssuerID, u.ExpiresAt}
		}))
}

// DeleteUpdateTokensIssuedBy removes the update tokens that a user has made for others.
func (t *Tx) DeleteUpdateTokensIssuedBy(ctx context.Context, issuer access.ID) error {
	return t.run(ctx, `DELETE FROM update_tokens WHERE issuer_id = $1`, issuer)
}

// Credentials names a table of credentials that belong to users and can expire.
type Credentials string

// The kinds of credentials.
const (
	Sessions     Credentials = "sessions"
	APITokens    Credentials = "api_tokens"
	UpdateTokens Credentials = "update_tokens"
)

// DeleteCredentials removes all that the users have of one kind, and returns whose they were, once for each.
func (t *Tx) DeleteCredentials(ctx context.Context, kind Credentials, users []access.ID) ([]access.ID, error) {
	if len(users) == 0 {
		return nil, nil
	}
	q := t.query()
	statement := `DELETE FROM ` + string(kind) + ` WHERE user_id` + q.oneOf(users) + ` RETURNING user_id`
	return selectAll[access.ID](ctx, t.Reader, statement, q.args...)
}

// HasExpired reports whether DeleteExpired would remove anything.
func (r Reader) HasExpired(ctx context.Context, kind Credentials, now access.Instant) (bool, error) {
	found, err := selectOne[int](ctx, r, `SELECT 1 FROM `+string(kind)+` WHERE expires_at <= $1 LIMIT 1`, now)
	return found != nil, err
}

// DeleteExpired removes the credentials of one kind that no longer work anyway.
func (t *Tx) DeleteExpired(ctx context.Context, kind Credentials, now access.Instant) error {
	return t.run(ctx, `DELETE FROM `+string(kind)+` WHERE expires_at <= $1`, now)
}
