package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

func (m mutation) LoginWithIDToken(ctx context.Context, idToken string) (*signin.Session, error) {
	session, err := m.service.LoginWithIDToken(ctx, m.options.SingleSignOn, request.Of(ctx).Client, idToken)
	return signedIn(ctx, session, err)
}

func (m mutation) BindIdentity(ctx context.Context, user access.Ref, subject string) (*bool, error) {
	return m.succeed(ctx, func(tx *directory.Tx) error {
		return signin.BindIdentity(tx, m.options.SingleSignOn, tx.Keys().ID(access.KindUser, user), subject)
	})
}

func (m mutation) UnbindIdentity(ctx context.Context, user access.Ref) (*bool, error) {
	return m.succeed(ctx, func(tx *directory.Tx) error {
		return signin.UnbindIdentity(tx, tx.Keys().ID(access.KindUser, user))
	})
}

func (userFields) Identities(ctx context.Context, user *access.User) ([]*db.Identity, error) {
	if err := viewOf(ctx).MayListCredentials(user); err != nil {
		return nil, err
	}
	identities, err := batched(ctx, user, under[access.User](directory.UserByID), batchKey{},
		func(r *loaders, users []access.ID) (map[access.ID][]*db.Identity, error) {
			return signin.Identities(ctx, r.view, users)
		})
	return append([]*db.Identity{}, identities...), err
}
