package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/graph/model"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
)

func (q query) ServerInfo(context.Context) (*model.ServerInfo, error) {
	return &model.ServerInfo{
		Version: q.options.Version, SingleSignOnURL: access.Optional(q.options.SingleSignOnURL),
	}, nil
}

// DefaultAdminPassword is told only to those who could use that password, and to supervisors.
func (f serverFields) DefaultAdminPassword(ctx context.Context, _ *model.ServerInfo) (bool, error) {
	if !request.Of(ctx).Client.Local && !viewOf(ctx).IsGlobal() {
		return false, nil
	}
	return f.service.AdminHasDefaultPassword(ctx, viewOf(ctx).Model())
}

func (query) Revision(ctx context.Context) (access.Revision, error) {
	return viewOf(ctx).Model().Revision(), nil
}

func (query) Locales(context.Context) ([]string, error) { return directory.Locales(), nil }

func (q query) BatchJobUser(ctx context.Context) (*access.User, error) {
	return byID(ctx, directory.UserByID, q.service.BatchUserID(viewOf(ctx).Model()))
}
