// Package graph holds the resolvers of the GraphQL schema, with their loaders, paging and guards, in one file for each
// topic. Resolvers only translate: every rule is in package directory, signin or history.
package graph

import (
	"context"

	"github.com/rolegraph/rolegraph/graph/generated"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/gqlexec"
	"github.com/rolegraph/rolegraph/internal/history"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// Options is what the API needs besides the directory.
type Options struct {
	Version string
	// SingleSignOnURL is where the console sends people to sign in, if a provider is configured.
	SingleSignOnURL string
	// SingleSignOn is nil without a provider.
	SingleSignOn *signin.SingleSignOn
}

type root struct {
	service *signin.Service
	watcher *directory.Watcher
	archive *history.Archive
	options Options
}

// NewSchema gives the resolvers and guards, for an executor to run.
func NewSchema(service *signin.Service, options Options) gqlexec.Schema {
	resolvers := &root{
		service: service, watcher: directory.NewWatcher(service.Directory),
		archive: history.NewArchive(history.DefaultLimits), options: options,
	}
	return gqlexec.Schema{Resolvers: resolvers, Guard: guard, BeforeLock: resolvers.hashPasswords}
}

func viewOf(ctx context.Context) *directory.View { return gqlexec.OperationOf(ctx).View() }

type (
	query           struct{ *root }
	mutation        struct{ *root }
	subscription    struct{ *root }
	accessFields    struct{}
	actionFields    struct{}
	changeFields    struct{}
	changeSetFields struct{}
	entryFields     struct{}
	groupFields     struct{}
	impactFields    struct{}
	objectFields    struct{}
	orgFields       struct{}
	overrideFields  struct{}
	pastFields      struct{}
	resourceFields  struct{}
	roleFields      struct{}
	serverFields    struct{ *root }
	shareFields     struct{}
	temporaryFields struct{}
	typeFields      struct{}
	userFields      struct{}
)

func (r *root) Query() generated.QueryResolver               { return query{r} }
func (r *root) Mutation() generated.MutationResolver         { return mutation{r} }
func (r *root) Subscription() generated.SubscriptionResolver { return subscription{r} }

func (*root) Access() generated.AccessResolver                   { return accessFields{} }
func (*root) AclAction() generated.AclActionResolver             { return actionFields{} }
func (*root) AclEntry() generated.AclEntryResolver               { return entryFields{} }
func (*root) AclObject() generated.AclObjectResolver             { return objectFields{} }
func (*root) AclObjectType() generated.AclObjectTypeResolver     { return typeFields{} }
func (*root) Change() generated.ChangeResolver                   { return changeFields{} }
func (*root) ChangeSet() generated.ChangeSetResolver             { return changeSetFields{} }
func (*root) Impact() generated.ImpactResolver                   { return impactFields{} }
func (*root) Organization() generated.OrganizationResolver       { return orgFields{} }
func (*root) Past() generated.PastResolver                       { return pastFields{} }
func (*root) Resource() generated.ResourceResolver               { return resourceFields{} }
func (*root) Role() generated.RoleResolver                       { return roleFields{} }
func (r *root) ServerInfo() generated.ServerInfoResolver         { return serverFields{r} }
func (*root) Share() generated.ShareResolver                     { return shareFields{} }
func (*root) TemporaryAccess() generated.TemporaryAccessResolver { return temporaryFields{} }
func (*root) User() generated.UserResolver                       { return userFields{} }
func (*root) UserGroup() generated.UserGroupResolver             { return groupFields{} }
func (*root) UserOverride() generated.UserOverrideResolver       { return overrideFields{} }
