package db

import (
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/rolegraph/rolegraph/internal/access"
)

// HiddenActor stands in for the code of an actor who is outside the reader's scope.
const HiddenActor = "(operator)"

// HistoryEntry is one recorded change.
type HistoryEntry struct {
	HistoryPlace
	At                    access.Instant
	Actor, Operation      string
	EntityType, Summary   string
	EntityID              access.ID
	BeforeJSON, AfterJSON string
}

// Change decodes the entry's records.
func (e *HistoryEntry) Change() (access.Change, error) {
	return decodeChange(access.Kind(e.EntityType), []byte(e.BeforeJSON), []byte(e.AfterJSON))
}

// HistoryPlace is a change's position in the history. The zero place is the start of a list.
type HistoryPlace struct {
	Revision access.Revision
	Position int64
}

// HistoryFilter narrows the history. Zero fields do not.
type HistoryFilter struct {
	EntityID access.ID
	Revision access.Revision
	// Search looks through the summaries.
	Actor, Search string
	// From is included and To is not.
	From, To access.Instant
	// OldestFirst reverses the order.
	OldestFirst bool
}

const historyTables = " FROM changes c JOIN revisions r ON r.revision = c.revision"

func (q *query) visibleChanges(scope Scope) {
	q.where(q.within(scope, "c.organization_id"))
	q.where(q.within(scope, "c.other_organization_id"))
}

// entryColumns selects a HistoryEntry.
func (q *query) entryColumns(scope Scope) string {
	return "c.revision, c.position, r.at, r.operation, c.entity_type, c.entity_id, c.summary, c.before_json, c.after_json, " +
		"CASE WHEN " + q.within(scope, "r.actor_organization_id") + " THEN r.actor ELSE '" +
		HiddenActor + "' END AS actor"
}

func (f HistoryFilter) direction() (beyond, order string) {
	if f.OldestFirst {
		return ">", ""
	}
	return "<", " DESC"
}

func (f HistoryFilter) apply(q *query, scope Scope) {
	q.visibleChanges(scope)
	if !f.EntityID.IsZero() {
		id := q.arg(f.EntityID)
		q.where("(c.entity_id = " + id + " OR c.other_id = " + id + ")")
	}
	if f.Revision != 0 {
		q.where("c.revision = " + q.arg(f.Revision))
	}
	if f.Actor != "" {
		q.where("r.actor_key = " + q.arg(access.Fold(f.Actor)) + " AND " + q.within(scope, "r.actor_organization_id"))
	}
	for _, word := range access.SearchWords(f.Search) {
		q.contains("COALESCE(NULLIF(c.search, ''), "+q.lowerASCII("c.summary")+")", word)
	}
	if !f.From.IsZero() {
		q.where("r.at >= " + q.arg(f.From))
	}
	if !f.To.IsZero() {
		q.where("r.at < " + q.arg(f.To))
	}
}

// History lists up to limit changes of a scope that follow a place.
func (r Reader) History(
	ctx context.Context, scope Scope, filter HistoryFilter, after HistoryPlace, limit int,
) ([]HistoryEntry, error) {
	q := r.query()
	filter.apply(q, scope)
	beyond, order := filter.direction()
	if after.Revision != 0 {
		q.where("(c.revision, c.position) " + beyond + " (" + q.arg(after.Revision) +
			", " + q.arg(after.Position) + ")")
	}
	statement := "SELECT " + q.entryColumns(scope) + historyTables + q.whereClause() +
		" ORDER BY c.revision" + order + ", c.position" +
		order + " LIMIT " + strconv.Itoa(limit)
	return selectAll[HistoryEntry](ctx, r, statement, q.args...)
}

// CountHistory counts what History lists from the start.
func (r Reader) CountHistory(ctx context.Context, scope Scope, filter HistoryFilter) (int, error) {
	q := r.query()
	filter.apply(q, scope)
	return selectCount(ctx, r, "SELECT COUNT(*)"+historyTables+q.whereClause(), q.args...)
}

// RevisionEntry is one revision, as far as it lies in a scope.
type RevisionEntry struct {
	// HistoryEntry is its first change to an entity, or else to a link, or else its first change.
	HistoryEntry
	ChangeCount int
	// Reverts lists the revisions that it undid, if it did nothing else.
	Reverts access.List[access.Revision]
}

// matchingRevisions gives the FROM and WHERE clauses of the revisions that hold a matching change.
func (q *query) matchingRevisions(scope Scope, filter HistoryFilter) string {
	q.where("c.revision = r.revision")
	filter.apply(q, scope)
	from := " FROM revisions r WHERE EXISTS (SELECT 1 FROM changes c" + q.whereClause() + ")"
	q.conditions = nil
	// Said again here, these two let SQLite go straight to the revisions.
	if filter.Revision != 0 {
		from += " AND r.revision = " + q.arg(filter.Revision)
	}
	if !filter.EntityID.IsZero() {
		id := q.arg(filter.EntityID)
		from += " AND r.revision IN (SELECT revision FROM changes WHERE entity_id = " +
			id + " OR other_id = " + id + ")"
	}
	return from
}

// mainChangeFirst orders the changes of a revision. Only a link has another end.
var mainChangeFirst = func() string {
	kinds := make([]string, len(access.EntityKinds))
	for i, kind := range access.EntityKinds {
		kinds[i] = "'" + string(kind) + "'"
	}
	return " ORDER BY c.entity_type NOT IN (" + strings.Join(kinds, ", ") + "), c.other_id IS NULL, c.position"
}()

// Revisions lists up to limit revisions that hold a matching change. Unless after is zero, they follow it in the list.
func (r Reader) Revisions(
	ctx context.Context, scope Scope, filter HistoryFilter, after access.Revision, limit int,
) ([]RevisionEntry, error) {
	q := r.query()
	from := q.matchingRevisions(scope, filter)
	beyond, order := filter.direction()
	if after != 0 {
		from += " AND r.revision " + beyond + " " + q.arg(after)
	}
	q.where("c.revision = r.revision")
	q.visibleChanges(scope)
	visible := " FROM changes c" + q.whereClause()
	// In the join's condition, PostgreSQL would work out the position twice.
	page := "SELECT r.*, (SELECT c.position" + visible + mainChangeFirst + " LIMIT 1) AS main_position" +
		from + " ORDER BY r.revision" + order + " LIMIT " + strconv.Itoa(limit)
	statement := "SELECT " + q.entryColumns(scope) + ", r.reverts, (SELECT COUNT(*)" + visible + ") AS change_count" +
		" FROM (" + page + ") r CROSS JOIN changes c WHERE c.revision = r.revision AND c.position = r.main_position" +
		" ORDER BY r.revision" + order
	return selectAll[RevisionEntry](ctx, r, statement, q.args...)
}

// CountRevisions counts what Revisions lists from the start.
func (r Reader) CountRevisions(ctx context.Context, scope Scope, filter HistoryFilter) (int, error) {
	q := r.query()
	statement := "SELECT COUNT(*)" + q.matchingRevisions(scope, filter)
	return selectCount(ctx, r, statement, q.args...)
}

// RevisionsBetween lists, oldest first, the revisions in (after, upTo] that hold a change of the scope.
func (r Reader) RevisionsBetween(
	ctx context.Context, scope Scope, after, upTo access.Revision,
) ([]access.Revision, error) {
	q := r.query()
	q.where("c.revision = r.revision")
	q.visibleChanges(scope)
	statement := "SELECT r.revision FROM revisions r WHERE r.revision > " + q.arg(after) +
		" AND r.revision <= " + q.arg(upTo) +
		" AND EXISTS (SELECT 1 FROM changes c" + q.whereClause() + ") ORDER BY r.revision"
	return selectAll[access.Revision](ctx, r, statement, q.args...)
}

// HasRevision reports whether a head is part of this database's history, which after a restore it may not be.
func (r Reader) HasRevision(ctx context.Context, head Head) (bool, error) {
	found, err := selectOne[int](ctx, r, `SELECT 1 FROM revisions WHERE revision = $1 AND token = $2`,
		head.Revision, head.Token)
	return found != nil, err
}

// HistoryOf lists all stored changes to an entity and its links, newest first.
func (r Reader) HistoryOf(ctx context.Context, id access.ID) ([]HistoryEntry, error) {
	return r.History(ctx, Scope{Everything: true}, HistoryFilter{EntityID: id}, HistoryPlace{}, math.MaxInt32)
}
