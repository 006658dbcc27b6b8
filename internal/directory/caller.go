package directory

import (
	"context"
	"sync/atomic"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// Caller is who is asking. The zero Caller is the guest.
type Caller struct {
	userID     access.ID
	credential *credential
	// trusted callers pass every guard. One that is no user has a name for the history.
	trusted bool
	name    string
}

// The callers that are not users.
var (
	Guest  = Caller{}
	CLI    = Caller{trusted: true, name: "cli"}
	System = Caller{trusted: true, name: "system"}
)

// As acts with a user's rights, for code that has established who they are in a way of its own.
func As(user access.ID) Caller { return Caller{userID: user} }

// Trusted passes every guard, and is recorded under a user's name.
func Trusted(user access.ID) Caller { return Caller{userID: user, trusted: true} }

// Token describes a bearer token whose signature or hash has been checked.
type Token struct {
	// ID is that of the session, or of the API token.
	ID, UserID access.ID
	IsAPIToken bool
	ExpiresAt  access.Instant
}

// WithToken is the holder of a token. Each View and each Write checks that the token has not ended.
func WithToken(token Token) Caller {
	return Caller{userID: token.UserID, credential: &credential{Token: token}}
}

// UserID is zero for a caller that is no user.
func (c Caller) UserID() access.ID { return c.userID }

// SignedIn refuses the guest.
func (c Caller) SignedIn() error {
	if c == Guest {
		return access.Errorf(access.Unauthenticated,
			"Sign in first, and send the access token in the Authorization header, after the word Bearer.")
	}
	return nil
}

// ExpiresAt is when the caller's token stops working, or zero.
func (c Caller) ExpiresAt() access.Instant {
	if c.credential == nil {
		return 0
	}
	return c.credential.ExpiresAt
}

// UsesAPIToken reports whether the caller came with an API token rather than a session's.
func (c Caller) UsesAPIToken() bool { return c.credential != nil && c.credential.IsAPIToken }

// SessionID is zero for a caller without a session.
func (c Caller) SessionID() access.ID {
	if c.credential == nil || c.credential.IsAPIToken {
		return access.ID{}
	}
	return c.credential.ID
}

type credential struct {
	Token
	// seen is where the database last showed it to exist.
	// It holds until the model shows a later change to the user's credentials.
	seen atomic.Pointer[access.Checkpoint]
}

// BadToken is the one refusal of a bearer token, whatever is wrong with it.
func BadToken() error {
	return access.Errorf(access.Unauthenticated,
		"The token is not valid: it has expired, was revoked, or is not ours. Refresh the session or sign in again.")
}

// View gives a caller's current view, after checking anew that their token and account still work.
// Within a Batch's transaction it shows the steps so far.
func (d *Directory) View(ctx context.Context, caller Caller) (*View, error) {
	if batch := batchOf(ctx); batch.set != nil && batch.caller == caller {
		return batch.set.stepView(ctx)
	}
	loaded, err := d.replica.fresh(ctx)
	if err != nil {
		return nil, err
	}
	return d.checkedView(ctx, d.store.Reader, loaded, caller)
}

// ViewOf is Directory.View for another caller, without a second read of the revision.
func (v *View) ViewOf(ctx context.Context, caller Caller) (*View, error) {
	return v.directory.checkedView(ctx, v.directory.store.Reader, v.loaded, caller)
}

func (d *Directory) checkedView(
	ctx context.Context, reader db.Reader, loaded *db.Loaded, caller Caller,
) (*View, error) {
	view := d.newView(loaded, caller, d.now())
	if err := view.checkCaller(ctx, reader); err != nil {
		return nil, err
	}
	return view, nil
}

func (v *View) checkCaller(ctx context.Context, reader db.Reader) error {
	caller := v.caller
	if caller.userID.IsZero() {
		return nil
	}
	if v.subject.IsGuest() || !v.subject.Enabled(v.now) || caller.ExpiresAt().Passed(v.now) {
		return BadToken()
	}
	if caller.credential == nil {
		return nil
	}
	seen := caller.credential.seen.Load()
	if seen != nil && seen.IsCurrent(v.Model(), v.subject.CredentialsChanged()) {
		return nil
	}
	exists, err := caller.credential.exists(ctx, reader)
	if err != nil {
		return err
	}
	if !exists {
		return BadToken()
	}
	// The revision that gets a draft's number may yet revoke the token.
	if v.uncommitted == nil {
		caller.credential.seen.Store(new(v.Model().Checkpoint()))
	}
	return nil
}

func (c *credential) exists(ctx context.Context, reader db.Reader) (bool, error) {
	if c.IsAPIToken {
		token, err := reader.APIToken(ctx, c.ID)
		return token != nil, err
	}
	session, err := reader.Session(ctx, c.ID)
	return session != nil && session.UserID == c.UserID, err
}
