package db

import (
	"context"
	"database/sql"

	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/internal/access"
)

// RevisionAt finds the revision that was current at an instant, among those up to head. It is zero before the first.
// Release 1 could store a time earlier than the one before it; such a revision counts from that later time.
func (r Reader) RevisionAt(ctx context.Context, at access.Instant, head access.Revision) (access.Revision, error) {
	next, err := selectOne[access.Revision](ctx, r,
		"SELECT revision FROM revisions WHERE at > $1 AND revision <= $2 ORDER BY revision LIMIT 1", at, head)
	if next == nil {
		return head, err
	}
	return *next - 1, nil
}

// TimeOf tells when a revision was committed. It is zero for one that does not exist.
func (r Reader) TimeOf(ctx context.Context, revision access.Revision) (access.Instant, error) {
	at, err := selectOne[access.Instant](ctx, r, "SELECT at FROM revisions WHERE revision = $1", revision)
	if at == nil {
		return 0, err
	}
	return *at, nil
}

// Distance counts the changes of the revisions in (after, upTo].
func (r Reader) Distance(ctx context.Context, after, upTo access.Revision) (int, error) {
	return selectCount(ctx, r,
		"SELECT COALESCE(SUM(change_count), 0) FROM revisions WHERE revision > $1 AND revision <= $2", after, upTo)
}

// ModelAt derives the model of a revision from that of another, by applying the changes in between or by undoing them.
// The result is for questions about access: its versions mean nothing.
func (r Reader) ModelAt(ctx context.Context, from *access.Model, revision access.Revision) (*access.Model, error) {
	wanted, other, order := "after_json", "before_json", ""
	if revision < from.Revision() {
		wanted, other, order = other, wanted, " DESC"
	}
	draft := from.UnversionedDraft(revision)
	err := r.eachRow(ctx, func(rows *sqlx.Rows) error {
		var (
			kind    access.Kind
			removed bool
			text    sql.RawBytes
		)
		if err := rows.Scan(&kind, &removed, &text); err != nil || kind.IsEvent() {
			return err
		}
		record, err := access.DecodeRecord(kind, text)
		if err != nil {
			return err
		}
		if removed {
			return draft.Apply(access.Change{Before: record})
		}
		return draft.Apply(access.Change{After: record})
	}, "SELECT entity_type, "+wanted+" = '', COALESCE(NULLIF("+wanted+", ''), "+other+") FROM changes"+
		" WHERE revision > $1 AND revision <= $2 ORDER BY revision"+order+", position"+order,
		min(revision, from.Revision()), max(revision, from.Revision()))
	return draft.Model(), err
}
