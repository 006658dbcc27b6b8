package db

import "github.com/rolegraph/rolegraph/internal/access"

// These build the lists that package directory declares. They panic for a kind or a field that does not fit.

// All lists every entity of a type. It has no parent.
func All[T any, E access.EntityOf[T]]() Listing[T] { return Listing[T]{entity: E(nil).Kind()} }

// By lists the entities whose field of that name holds the parent's id.
func By[T any, E access.EntityOf[T]](field string) Listing[T] {
	l, column := All[T, E](), columnOf(field)
	if !tables.Of(l.entity).hasColumn(column) {
		panic("db: " + string(l.entity) + " has no field " + field)
	}
	l.join = func(q *query, parents []access.ID, _ access.Instant) (string, string) {
		q.where("o." + column + q.oneOf(parents))
		return "", "o." + column
	}
	return l
}

// UsableIn lists what a record of the parent organization may link to: the shared entities and that organization's own.
func UsableIn[T any, E access.EntityOf[T]]() Listing[T] {
	l := All[T, E]()
	l.join = func(q *query, parents []access.ID, _ access.Instant) (string, string) {
		q.where("p.id" + q.oneOf(parents))
		q.where("(o.organization_id IS NULL OR o.organization_id = p.id)")
		return "organizations p", "p.id"
	}
	return l
}

// LinksFrom lists the unexpired links that start at the parent, in the order of their second ends.
func LinksFrom(kind access.Kind) Listing[access.Link] {
	ends := tables.Of(kind).primaryKey
	return links(kind, ends[0], ends[1], kind.Shape().To)
}

// LinksTo lists the unexpired links that end at the parent, in the order of their first ends.
func LinksTo(kind access.Kind) Listing[access.Link] {
	ends := tables.Of(kind).primaryKey
	return links(kind, ends[1], ends[0], kind.Shape().From)
}

// EntryByID lists the one entry whose id is the parent.
func EntryByID() Listing[access.Link] {
	return links(access.KindEntry, "id", "role_id", access.KindRole)
}

func links(kind access.Kind, parentColumn, itemColumn string, item access.Kind) Listing[access.Link] {
	join := func(q *query, parents []access.ID, now access.Instant) (string, string) {
		q.where("l." + parentColumn + q.oneOf(parents))
		if kind.Shape().Expires {
			q.where(unexpired("l", q.arg(now)))
		}
		q.where("o.id = l." + itemColumn)
		return tables.Of(kind).name + " l", "l." + parentColumn
	}
	return Listing[access.Link]{entity: item, link: kind, join: join}
}

// Targets lists the entities that the parent's links of a kind lead to.
func Targets[T any, E access.EntityOf[T]](kind access.Kind) Listing[T] {
	return otherEnds[T, E](LinksFrom(kind))
}

// Sources lists the entities whose links of a kind lead to the parent.
func Sources[T any, E access.EntityOf[T]](kind access.Kind) Listing[T] {
	return otherEnds[T, E](LinksTo(kind))
}

func otherEnds[T any, E access.EntityOf[T]](links Listing[access.Link]) Listing[T] {
	if kind := E(nil).Kind(); kind != links.entity {
		panic("db: that end of " + string(links.link) + " is no " + string(kind))
	}
	return Listing[T]{entity: links.entity, join: links.join}
}

// Memberships lists the groups that a user is directly in, the automatic ones included.
func Memberships() Listing[access.Group] {
	return Listing[access.Group]{entity: access.KindGroup, join: joinMemberships}
}

func unexpired(alias, now string) string {
	return "(" + alias + ".expires_at IS NULL OR " + alias + ".expires_at > " + now + ")"
}

// joinMemberships unites the stored memberships with those derived from the organization, from roles, and from being a
// user. The tests for <> 'MANUAL' let SQLite use the partial index.
func joinMemberships(q *query, users []access.ID, now access.Instant) (string, string) {
	wanted, at := q.oneOf(users), q.arg(now)
	q.where("o.id = l.group_id")
	return `(
		SELECT m.user_id, m.group_id FROM group_members m WHERE m.user_id` + wanted + ` AND ` + unexpired("m", at) + `
		UNION ALL SELECT r.user_id, g.id FROM user_roles r CROSS JOIN user_groups g
			WHERE g.role_id = r.role_id AND r.user_id` + wanted + ` AND ` + unexpired("r", at) + `
		UNION ALL SELECT u.id, g.id FROM users u CROSS JOIN user_groups g
			WHERE g.organization_id = u.organization_id AND u.id` + wanted + ` AND g.group_kind <> 'MANUAL' AND g.group_kind = 'ORGANIZATION'
		UNION ALL SELECT u.id, g.id FROM users u CROSS JOIN user_groups g
			WHERE u.id` + wanted + ` AND g.group_kind <> 'MANUAL' AND g.group_kind = 'EVERYONE' AND ` + notGuest("u") + `
	) l`, "l.user_id"
}
