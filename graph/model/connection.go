package model

import (
	"context"
	"sync"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// Edge is an item of a page with its place.
type Edge[T any] struct {
	Node   *T
	Cursor string
	// Editable is set on the rows of an ACL matrix.
	Editable []string
}

// PageInfo says where a page lies in its list.
type PageInfo struct {
	HasNextPage, HasPreviousPage bool
	StartCursor, EndCursor       access.Optional
}

// Page is a stretch of a list.
type Page[T any] struct {
	Edges []*Edge[T]
	// More and Earlier say whether items follow and precede it.
	More, Earlier bool
}

// Connection is a page and a count, each fetched only when it is asked for.
type Connection[T any] struct {
	Page  func() (Page[T], error)
	Count func() (int, error)
}

// NewConnection fetches the page at most once.
func NewConnection[T any](page func() (Page[T], error), count func() (int, error)) *Connection[T] {
	return &Connection[T]{sync.OnceValues(page), count}
}

// The methods take a context so that gqlgen runs them side by side.

func (c *Connection[T]) Edges(context.Context) ([]*Edge[T], error) {
	page, err := c.Page()
	return page.Edges, err
}

func (c *Connection[T]) Nodes(context.Context) ([]*T, error) {
	page, err := c.Page()
	nodes := make([]*T, len(page.Edges))
	for i, edge := range page.Edges {
		nodes[i] = edge.Node
	}
	return nodes, err
}

func (c *Connection[T]) PageInfo(context.Context) (*PageInfo, error) {
	page, err := c.Page()
	info := &PageInfo{HasNextPage: page.More, HasPreviousPage: page.Earlier}
	if last := len(page.Edges) - 1; last >= 0 {
		info.StartCursor = access.Optional(page.Edges[0].Cursor)
		info.EndCursor = access.Optional(page.Edges[last].Cursor)
	}
	return info, err
}

func (c *Connection[T]) TotalCount(context.Context) (int, error) { return c.Count() }

// The connections and edges of the schema.
type (
	UserConnection         = Connection[access.User]
	UserEdge               = Edge[access.User]
	RoleConnection         = Connection[access.Role]
	RoleEdge               = Edge[access.Role]
	UserGroupConnection    = Connection[access.Group]
	UserGroupEdge          = Edge[access.Group]
	OrganizationConnection = Connection[access.Organization]
	OrganizationEdge       = Edge[access.Organization]
	AclObjectConnection    = Connection[access.Object]
	AclObjectEdge          = Edge[access.Object]
	ResourceConnection     = Connection[access.Resource]
	ResourceEdge           = Edge[access.Resource]
	ShareConnection        = Connection[db.Share]
	ShareEdge              = Edge[db.Share]
	AclEntryConnection     = Connection[access.Link]
	AclEntryEdge           = Edge[access.Link]
	AclRowConnection       = Connection[access.Authorization]
	AclRowEdge             = Edge[access.Authorization]
	ChangeConnection       = Connection[db.HistoryEntry]
	ChangeEdge             = Edge[db.HistoryEntry]
	ChangeSetConnection    = Connection[ChangeSet]
	ChangeSetEdge          = Edge[ChangeSet]
	PastUserConnection     = Connection[PastUser]
	PastUserEdge           = Edge[PastUser]
	AccessChangeConnection = Connection[access.AccessChange]
	AccessChangeEdge       = Edge[access.AccessChange]
	PowerGainConnection    = Connection[PowerGain]
	PowerGainEdge          = Edge[PowerGain]
	ExpiryConnection       = Connection[Expiry]
	ExpiryEdge             = Edge[Expiry]
	RoleChoiceConnection   = Connection[RoleChoice]
	RoleChoiceEdge         = Edge[RoleChoice]
	GroupChoiceConnection  = Connection[GroupChoice]
	GroupChoiceEdge        = Edge[GroupChoice]
)
