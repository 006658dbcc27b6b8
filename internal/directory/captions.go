package directory

import (
	"fmt"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// caption words a change for the history, with the names that its records have just before it is applied.
func caption(m *access.Model, change access.Change) db.Caption {
	switch record := change.Record().(type) {
	case *access.Link:
		shape := record.LinkKind.Shape()
		from, fromOwner := m.KeyAndOwner(shape.From, record.From)
		to, toOwner := m.KeyAndOwner(shape.To, record.To)
		return db.Caption{
			Summary: linkSummary(m, change, from, to), OrganizationID: fromOwner, OtherOrganizationID: toOwner,
		}
	case *access.Event:
		return db.Caption{Summary: record.Summary, OrganizationID: record.OrganizationID}
	default:
		return entityCaption(m, change)
	}
}

func entityCaption(m *access.Model, change access.Change) db.Caption {
	entity := change.Record().(access.Entity)
	name := entity.Kind().Noun() + " " + entity.Key()
	described := db.Caption{OrganizationID: entity.Owner()}
	switch {
	case change.Before == nil:
		described.Summary = "Created " + name
	case change.After == nil:
		described.Summary = "Deleted " + name
		if organization, is := entity.(*access.Organization); is && !organization.ParentID.IsZero() {
			// It has left every scope, so its end is shown to its parent's.
			described.OrganizationID = organization.ParentID
		}
	default:
		described.Summary = "Changed " + strings.Join(change.ChangedFields(), ", ") + " of " + name
		described.OtherOrganizationID = change.Before.(access.Entity).Owner()
	}
	if entity.Kind() == access.KindUser && change.After != nil && described.OtherOrganizationID != entity.Owner() {
		if group := m.OrganizationGroup(entity.Owner()); group != nil {
			described.Summary += ", who joins group " + group.Name
		}
	}
	return described
}

func linkSummary(m *access.Model, change access.Change, from, to string) string {
	link := change.Record().(*access.Link)
	phrase, roleGroupVerb := linkPhrases.Of(link.LinkKind)[0], "joins"
	if change.After == nil {
		phrase, roleGroupVerb = linkPhrases.Of(link.LinkKind)[1], "leaves"
	}
	summary := fmt.Sprintf(phrase, from, to)
	switch {
	case change.After == nil:
	case link.LinkKind.Shape().Grants && len(link.Names()) == 0:
		summary += ": nothing"
	case link.LinkKind.Shape().Grants:
		summary += ": " + strings.Join(link.Names(), ", ")
	case !link.ExpiresAt.IsZero():
		summary += " until " + link.ExpiresAt.String()
	case change.Before != nil:
		summary += " without expiry"
	}
	if link.LinkKind == access.KindUserRole && (change.Before == nil || change.After == nil) {
		if group := m.RoleGroup(link.To); group != nil {
			summary += ", who " + roleGroupVerb + " group " + group.Name
		}
	}
	return summary
}
