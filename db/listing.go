package db

import (
	"cmp"
	"context"
	"strconv"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Listing is a list of stored records, read for many parents in one statement.
// In its SQL, "o" is the entity that orders and scopes the list, and "l" the link that leads to it.
type Listing[T any] struct {
	entity access.Kind
	// link is set when the links are listed rather than the entities.
	link access.Kind
	// join adds the conditions that tie a row to one of the parents. It returns the table that leads from them
	// to the rows, if any, and the parent's column. It is nil for a list that has no parent.
	join func(q *query, parents []access.ID, now access.Instant) (lead, parent string)
	// rows, if set, takes the place of the entity's table and of join. It selects the parents' rows, each with a parent
	// and with the columns that order and scope a list. item then selects the record from those.
	rows func(q *query, parents []access.ID, now access.Instant) string
	item string
}

// Filter narrows a Listing. Zero fields do not.
type Filter struct {
	Search, Email                            string
	OrganizationID, UserTypeID, ObjectTypeID access.ID
	// RoleID and GroupID take effect through Request.Within.
	RoleID, GroupID                           access.ID
	Status                                    access.ObjectStatus
	OnlyShared, OnlyEnabled, OnlyDisabled     bool
	WithoutGuest, OnlyBuiltIn, WithoutBuiltIn bool
}

// Cursor is a place in a list. The zero Cursor is its start.
type Cursor struct {
	// Key is what the list's order compares before the id.
	Key string
	ID  access.ID
}

// Request is what to read of a Listing.
type Request struct {
	Parents []access.ID
	Scope   Scope
	Now     access.Instant
	Filter  Filter
	// Within keeps the users who are in each of these.
	Within []access.Population
	Order  access.Order
	After  Cursor
	// PerParent and Total bound the rows; a PerParent of zero does not.
	PerParent, Total int
}

// Row is one record of a list, with its parent and its place.
type Row[T any] struct {
	Parent access.ID
	Cursor Cursor
	Item   T
	Place  int
}

// Rows reads the lists in order.
func (l Listing[T]) Rows(ctx context.Context, r Reader, request Request) ([]Row[T], error) {
	q := r.query()
	statement := l.rowsStatement(q, request)
	return selectAll[Row[T]](ctx, r, statement, q.args...)
}

func (l Listing[T]) rowsStatement(q *query, request Request) string {
	from, parent := l.from(q, request)
	key, order := q.orderBy(request.Order, request.After)
	item := cmp.Or(l.item, tables.Of(l.entity).selection("o", "item."))
	if l.link != "" {
		item = tables.Of(l.link).selection("l", "item.") + ", '" + string(l.link) + `' AS "item.link_kind"`
	}
	columns := parent + ` AS parent, ` + key + ` AS "cursor.key", o.id AS "cursor.id", ` + item

	switch limit := request.Total; {
	case request.PerParent > 0 && len(request.Parents) > 1:
		return "SELECT * FROM (SELECT " + columns + ", ROW_NUMBER() OVER (PARTITION BY " +
			parent + order + ") AS place" +
			from + q.whereClause() + ") ranked WHERE place <= " + strconv.Itoa(request.PerParent) +
			" ORDER BY place LIMIT " + strconv.Itoa(limit)
	case request.PerParent > 0:
		limit = min(limit, request.PerParent)
		fallthrough
	default:
		return "SELECT " + columns + from + q.whereClause() + order + " LIMIT " + strconv.Itoa(limit)
	}
}

// orderBy keeps the rows that follow a cursor, and returns the cursor's key with the ORDER BY clause.
func (q *query) orderBy(order access.Order, after Cursor) (key, clause string) {
	if order == access.NewestFirst {
		if !after.ID.IsZero() {
			q.where("o.id < " + q.arg(after.ID))
		}
		return "''", " ORDER BY o.id DESC"
	}
	key = "o.key"
	if order == access.ByName {
		key = "o.name_order"
	}
	if !after.ID.IsZero() {
		value := q.arg(after.Key)
		q.where(key + " >= " + value + " AND (" + key + " > " + value + " OR o.id > " + q.arg(after.ID) + ")")
	}
	return key, " ORDER BY " + key + ", o.id"
}

// Counts gives the length of each parent's list. A list without a parent is counted under the zero ID.
func (l Listing[T]) Counts(ctx context.Context, r Reader, request Request) (map[access.ID]int, error) {
	q := r.query()
	statement := l.countsStatement(q, request)
	rows, err := selectAll[struct {
		Parent access.ID
		Count  int
	}](ctx, r, statement, q.args...)
	counts := make(map[access.ID]int, len(rows))
	for _, row := range rows {
		counts[row.Parent] = row.Count
	}
	return counts, err
}

func (l Listing[T]) countsStatement(q *query, request Request) string {
	from, parent := l.from(q, request)
	statement := "SELECT " + parent + " AS parent, COUNT(*) AS count" + from + q.whereClause()
	if l.join != nil || l.rows != nil {
		statement += " GROUP BY " + parent
	}
	return statement
}

// from makes SQLite start at the parents. It has no statistics, and would as soon try every row against every parent.
// CROSS JOIN fixes its order of tables, and a plus sign keeps it off a column's index. PostgreSQL plans as it sees fit.
func (l Listing[T]) from(q *query, request Request) (from, parent string) {
	table, lead := tables.Of(l.entity), ""
	source, owner := table.name, "o."+table.owner
	parent = "NULL"
	if l.rows != nil {
		source, parent = "("+l.rows(q, request.Parents, request.Now)+")", "o.parent"
	}
	if l.join != nil {
		lead, parent = l.join(q, request.Parents, request.Now)
		if lead != "" {
			lead += " CROSS JOIN "
		}
		if q.engine == SQLite {
			owner = "+" + owner
		}
	}
	if table.owner != "" && !request.Scope.Everything {
		q.where(q.within(request.Scope, owner))
	}
	request.Filter.apply(q, request.Now)
	for _, population := range request.Within {
		q.where(q.isIn(population, request.Now))
	}
	return " FROM " + lead + source + " o", parent
}

func (f Filter) apply(q *query, now access.Instant) {
	for _, word := range access.SearchWords(f.Search) {
		q.contains("o.search", word)
	}
	if f.Email != "" {
		q.where("o.email_key <> '' AND o.email_key = " + q.arg(emailKey(f.Email)))
	}
	if !f.OrganizationID.IsZero() {
		q.where("o.organization_id = " + q.arg(f.OrganizationID))
	}
	if !f.UserTypeID.IsZero() {
		q.where("o.user_type_id = " + q.arg(f.UserTypeID))
	}
	if !f.ObjectTypeID.IsZero() {
		q.where("o.object_type_id = " + q.arg(f.ObjectTypeID))
	}
	if f.Status != "" {
		q.where("o.status = " + q.arg(f.Status))
	}
	if f.OnlyShared {
		q.where("o.organization_id IS NULL")
	}
	if f.OnlyBuiltIn || f.WithoutBuiltIn {
		q.where("o.built_in = " + q.arg(f.OnlyBuiltIn))
	}
	if f.WithoutGuest {
		q.where(notGuest("o"))
	}
	if f.OnlyEnabled || f.OnlyDisabled {
		at := q.arg(now)
		q.where("(NOT o.account_locked AND o.active AND o.validated AND NOT o.archived AND (o.valid_from IS NULL OR o.valid_from <= " + at +
			") AND (o.valid_to IS NULL OR o.valid_to > " + at + ")) = " + q.arg(f.OnlyEnabled))
	}
}

// isIn tests a user.
func (q *query) isIn(p access.Population, now access.Instant) string {
	at := q.arg(now)
	test := `o.id IN (SELECT r.user_id FROM user_roles r WHERE r.role_id` + q.oneOf(p.Roles) + ` AND ` + unexpired("r", at) + `
		UNION ALL SELECT m.user_id FROM group_members m WHERE m.group_id` + q.oneOf(p.Groups) + ` AND ` + unexpired("m", at) + `
		UNION ALL SELECT u.id FROM users u WHERE u.organization_id` + q.oneOf(p.Organizations) + `)`
	if p.Everyone {
		return "(" + notGuest("o") + " OR " + test + ")"
	}
	return test
}

func notGuest(alias string) string { return alias + ".key <> '" + access.GuestUser + "'" }
