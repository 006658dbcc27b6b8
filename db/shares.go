package db

import "github.com/rolegraph/rolegraph/internal/access"

// Share is a stored share, with as much of its holder as its readers may know.
type Share struct {
	ResourceID, RoleID access.ID
	ExpiresAt          access.Instant
	With               Sharee
}

// Sharee is a user or a group.
type Sharee struct {
	ID         access.ID
	IsGroup    bool
	Code, Name string
}

// Shares lists the unexpired shares on so many levels from the parent resource up: nearest first, then by holder.
func Shares(levels int) Listing[Share] {
	return Listing[Share]{
		entity: access.KindResource,
		item: `o.resource_id AS "item.resource_id", o.role_id AS "item.role_id", o.expires_at AS "item.expires_at", ` +
			`o.id AS "item.with.id", o.is_group AS "item.with.is_group", o.code AS "item.with.code", o.name AS "item.with.name"`,
		rows: func(q *query, resources []access.ID, now access.Instant) string {
			// The levels count from 10, so that they are ordered as texts too.
			above := `WITH RECURSIVE above (parent, id, parent_id, organization_id, level) AS (
				SELECT id, id, parent_id, organization_id, 10 FROM acl_resources WHERE id` + q.oneOf(resources) + `
				UNION ALL SELECT a.parent, r.id, r.parent_id, r.organization_id, a.level + 1 FROM above a CROSS JOIN acl_resources r
					WHERE r.id = a.parent_id AND a.level < ` + q.arg(10+levels-1) + `) `
			at := q.arg(now)
			of := func(kind access.Kind, isGroup, code string) string {
				shares := tables.Of(kind)
				return `SELECT a.parent, a.organization_id, s.resource_id, s.role_id, s.expires_at, h.id, ` +
					isGroup + ` AS is_group, h.` + code + ` AS code, h.name,
					CAST(a.level AS TEXT) || h.key || ' ' || CAST(s.role_id AS TEXT) AS key
					FROM above a CROSS JOIN ` + shares.name + ` s CROSS JOIN ` + tables.Of(kind.Shape().From).name + ` h
					WHERE s.resource_id = a.id AND h.id = s.` + shares.primaryKey[0] + ` AND ` + unexpired("s", at)
			}
			return above + of(access.KindUserShare, "FALSE", "code") + " UNION ALL " +
				of(access.KindGroupShare, "TRUE", "name")
		},
	}
}
