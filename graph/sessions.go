package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// signedIn lets the session's user be read in the same request.
func signedIn(ctx context.Context, session *signin.Session, err error) (*signin.Session, error) {
	if err == nil {
		gqlexec.OperationOf(ctx).SetView(session.View)
	}
	return session, err
}

func (m mutation) Login(ctx context.Context, code, password string) (*signin.Session, error) {
	session, err := m.service.Login(ctx, request.Of(ctx).Client, code, password)
	return signedIn(ctx, session, err)
}

func (m mutation) RefreshSession(ctx context.Context, refreshToken string) (*signin.Session, error) {
	session, err := m.service.Refresh(ctx, refreshToken)
	return signedIn(ctx, session, err)
}

func (m mutation) Logout(ctx context.Context) (*bool, error) {
	return m.succeed(ctx, signin.Logout)
}

func (m mutation) ChangePassword(ctx context.Context, current, next string) (*bool, error) {
	return new(true), m.service.ChangePassword(ctx, gqlexec.OperationOf(ctx).Caller,
		request.Of(ctx).Client, current, next)
}

func (m mutation) RevokeSessions(ctx context.Context, user access.Ref) (*bool, error) {
	return m.succeed(ctx, func(tx *directory.Tx) error {
		return signin.RevokeSessions(tx, tx.Keys().ID(access.KindUser, user))
	})
}

func (m mutation) CreateAPIToken(
	ctx context.Context, user access.Ref, name string, expiresAt *access.Instant,
) (token *signin.NewAPIToken, err error) {
	_, err = m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		token, err = signin.CreateAPIToken(tx, tx.Keys().ID(access.KindUser, user), name, orZero(expiresAt))
		return err
	})
	return token, err
}

func (m mutation) RevokeAPIToken(ctx context.Context, ref access.Ref) (*access.Ref, error) {
	id, isID := ref.ID()
	if !isID {
		return nil, access.Invalid("id", "An API token has no key. Give its id, as apiTokens lists it.")
	}
	_, err := m.write(ctx, nil, func(tx *directory.Tx) error { return signin.RevokeAPIToken(tx, id) })
	return new(access.Ref(id.String())), err
}

func (m mutation) IssueUpdateToken(ctx context.Context, user access.Ref) (*string, error) {
	var token string
	_, err := m.write(ctx, nil, func(tx *directory.Tx) (err error) {
		token, err = signin.IssueUpdateToken(tx, tx.Keys().ID(access.KindUser, user))
		return err
	})
	return &token, err
}

func (query) UpdateToken(ctx context.Context, token string) (*signin.UpdateToken, error) {
	return signin.DescribeUpdateToken(ctx, viewOf(ctx), token)
}

func (m mutation) RedeemUpdateToken(ctx context.Context, token, password string) (*bool, error) {
	return new(true), m.service.RedeemUpdateToken(ctx, token, password)
}

func (userFields) APITokens(ctx context.Context, user *access.User) ([]*db.APIToken, error) {
	view := viewOf(ctx)
	if err := view.MayListCredentials(user); err != nil {
		return nil, err
	}
	// The users' own list gives the batch its shape; what is fetched for it is their tokens.
	tokens, err := batched(ctx, user, under[access.User](directory.UserByID), batchKey{},
		func(r *loaders, users []access.ID) (map[access.ID][]*db.APIToken, error) {
			return signin.APITokens(ctx, r.view, users)
		})
	return append([]*db.APIToken{}, tokens...), err
}
