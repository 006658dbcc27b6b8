package model

import (
	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// Node is an entity or an ACL entry.
type Node any

// Permissions is an entry, an override or an authorization.
type Permissions any

// UserOverride is a link from a user to an object. It has a type of its own to tell it from an entry.
type UserOverride access.Link

// ServerInfo is what a client may know before anyone signs in.
type ServerInfo struct {
	Version         string
	SingleSignOnURL access.Optional
}

// Box is the state of a checkbox in a matrix.
type Box struct{ Checked, Editable bool }

// RoleChoice is a role's box.
type RoleChoice struct {
	Role *access.Role
	Box
}

// GroupChoice is a group's box.
type GroupChoice struct {
	Group *access.Group
	Box
}

// ChangeSet is a revision. Entry reads the rest of its line, which most subscribers do not ask for.
type ChangeSet struct {
	Revision access.Revision
	Entry    func() (db.RevisionEntry, error)
}

// PowerGain is what one user gains over the API.
type PowerGain struct {
	User string
	access.Power
}

// Expiry is the end of a direct role, of a membership, or else of an account.
type Expiry struct {
	User      *access.User
	Role      *access.Role
	Group     *access.Group
	ExpiresAt access.Instant
}
