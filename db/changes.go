package db

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/internal/access"
)

// StoredChange is a change as the history holds it.
type StoredChange struct {
	HistoryPlace
	access.Change
	Caption
}

// eachChange reads, oldest first, the changes that meet a condition.
func (r Reader) eachChange(ctx context.Context, visit func(StoredChange) error, condition string, args ...any) error {
	return r.eachRow(ctx, func(rows *sqlx.Rows) error {
		var (
			c             StoredChange
			kind          access.Kind
			before, after []byte
		)
		err := rows.Scan(&c.Revision, &c.Position, &kind, &before, &after,
			&c.Summary, &c.OrganizationID, &c.OtherOrganizationID)
		if err != nil {
			return err
		}
		c.Change, err = decodeChange(kind, before, after)
		if err != nil {
			return err
		}
		return visit(c)
	}, `SELECT revision, position, entity_type, before_json, after_json, summary, organization_id, other_organization_id
		FROM changes WHERE `+condition+` ORDER BY revision, position`, args...)
}

func decodeChange(kind access.Kind, before, after []byte) (change access.Change, _ error) {
	var beforeErr, afterErr error
	change.Before, beforeErr = access.DecodeRecord(kind, before)
	change.After, afterErr = access.DecodeRecord(kind, after)
	return change, errors.Join(beforeErr, afterErr)
}

// ChangesIn lists the changes of a revision in order, whoever's they are.
func (r Reader) ChangesIn(ctx context.Context, revision access.Revision) (changes []StoredChange, err error) {
	err = r.eachChange(ctx, func(change StoredChange) error {
		changes = append(changes, change)
		return nil
	}, "revision = $1", revision)
	return changes, err
}

// Deleted lists the deletions of the entities of a kind, oldest first. It reads the whole history.
func (r Reader) Deleted(ctx context.Context, kind access.Kind) (deletions []access.Change, err error) {
	err = r.eachChange(ctx, func(change StoredChange) error {
		deletions = append(deletions, change.Change)
		return nil
	}, "entity_type = $1 AND after_json = ''", kind)
	return deletions, err
}

// EachChangeTo reads, oldest first, the changes after a revision to some entities, to the links that start at them,
// and the events about them.
func (r Reader) EachChangeTo(
	ctx context.Context, entities []access.ID, after access.Revision, visit func(StoredChange) error,
) error {
	q := r.query()
	// The sum keeps the planners on the index of the entities.
	condition := "entity_id" + q.oneOf(entities) + " AND revision + 0 > " + q.arg(after)
	return r.eachChange(ctx, visit, condition, q.args...)
}

// Reverts lists, newest first, the revisions after one that undid others and did nothing else.
func (r Reader) Reverts(ctx context.Context, after access.Revision) ([]RevisionEntry, error) {
	return selectAll[RevisionEntry](ctx, r,
		"SELECT revision, reverts FROM revisions WHERE revision > $1 AND reverts <> '[]' ORDER BY revision DESC", after)
}

// RewriteChanges replaces the records and summaries of stored changes. It is only for erasing personal data.
func (t *Tx) RewriteChanges(ctx context.Context, changes []StoredChange) error {
	t.erased = true
	var encoder recordEncoder
	err := t.forEach(ctx,
		"UPDATE changes SET before_json = $1, after_json = $2, summary = $3, search = $4 WHERE revision = $5 AND position = $6",
		rowsOf(changes, func(c StoredChange) []any {
			return []any{
				encoder.encode(c.Before), encoder.encode(c.After), c.Summary, access.SummarySearchText(c.Summary),
				int64(c.Revision), c.Position,
			}
		}), false)
	return errors.Join(err, encoder.err)
}

// RenameActor replaces a user's code in the revisions of (after, upTo] that they made.
func (t *Tx) RenameActor(ctx context.Context, code, label string, after, upTo access.Revision) error {
	return t.run(ctx, `UPDATE revisions SET actor = $1, actor_key = $2
		WHERE actor_key = $3 AND revision > $4 AND revision <= $5 AND actor_organization_id IS NOT NULL`,
		label, access.Fold(label), access.Fold(code), after, upTo)
}

// recordEncoder writes records as the history stores them, and keeps the errors.
type recordEncoder struct{ err error }

func (e *recordEncoder) encode(record access.Record) string {
	if record == nil {
		return ""
	}
	text, err := json.Marshal(record)
	e.err = errors.Join(e.err, err)
	return string(text)
}
