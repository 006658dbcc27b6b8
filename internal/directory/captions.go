package directory

import (
	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// caption words a change for the history and says whose it is, just before it is applied.
func caption(m *access.Model, change access.Change) db.Caption {
	c := db.Caption{Summary: m.Summary(change)}
	switch record := change.Record().(type) {
	case *access.Link:
		_, c.OrganizationID = m.KeyAndOwner(record.LinkKind.Shape().From, record.From)
		_, c.OtherOrganizationID = m.KeyAndOwner(record.LinkKind.Shape().To, record.To)
	case *access.Event:
		c.OrganizationID = record.OrganizationID
	case access.Entity:
		c.OrganizationID = record.Owner()
		if change.Before != nil && change.After != nil {
			c.OtherOrganizationID = change.Before.(access.Entity).Owner()
		}
		if organization, is := record.(*access.Organization); is && change.After == nil &&
			!organization.ParentID.IsZero() {
			// It has left every scope, so its end is shown to its parent's.
			c.OrganizationID = organization.ParentID
		}
	}
	return c
}
