package db

import (
	"context"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/rolegraph/rolegraph/internal/access"
)

// Head identifies one state of the database.
type Head struct {
	Revision access.Revision
	// Token is random, so the same revision number on another timeline is another Head.
	Token string
}

// ReadHead is the read that every request waits for.
func (s *Store) ReadHead(ctx context.Context) (Head, error) {
	return scanHead(s.pools.head.QueryRowContext(ctx, s.headQuery()))
}

// LockHead makes this transaction the only writer until it ends. On SQLite it already is.
func (t *Tx) LockHead(ctx context.Context) (Head, error) {
	statement := t.headQuery()
	if t.engine == Postgres {
		statement += " FOR UPDATE"
	}
	return scanHead(t.tx.QueryRowContext(ctx, statement))
}

// Commit says who made a revision.
type Commit struct {
	Head
	Actor     string
	Operation string
	// Reverts lists the revisions that this one undoes, if it does nothing else.
	Reverts access.List[access.Revision]
	// ActorOrganizationID hides the actor's name from other tenants. It is zero for built-in actors.
	ActorOrganizationID access.ID
}

// Caption is how a change reads in the history, and whose scope it lies in.
type Caption struct {
	Summary                             string
	OrganizationID, OtherOrganizationID access.ID
}

// AppendHistory records the changes of a revision, each with its caption. MoveHead must follow.
func (t *Tx) AppendHistory(
	ctx context.Context, revision access.Revision, changes []access.Change, captions []Caption,
) error {
	var encoder recordEncoder
	columns := []string{
		"revision", "position", "entity_type", "entity_id", "other_id", "organization_id",
		"other_organization_id", "summary", "search", "before_json", "after_json",
	}
	rows := rowSource{len(changes), func(i int) []any {
		change, caption := changes[i], captions[i]
		first, second := change.Record().Ends()
		return []any{
			int64(revision), int64(i), string(change.Record().Kind()), first, second,
			caption.OrganizationID, caption.OtherOrganizationID, caption.Summary,
			access.SummarySearchText(caption.Summary), encoder.encode(change.Before), encoder.encode(change.After),
		}
	}}
	err := t.withCacheFor(ctx, len(changes), func() error { return t.insert(ctx, "changes", columns, rows) })
	return errors.Join(err, encoder.err)
}

// MoveHead completes a revision of so many changes. Its time is now, or that of the one before if a clock was ahead.
func (t *Tx) MoveHead(ctx context.Context, commit Commit, changes int, now access.Instant) error {
	err := t.run(ctx, `INSERT INTO revisions (revision, token, at, actor, actor_key, actor_organization_id, operation, change_count, reverts)
		VALUES ($1, $2, COALESCE((SELECT at FROM revisions WHERE revision = $3 AND at > $4), $4), $5, $6, $7, $8, $9, $10)`,
		commit.Revision, commit.Token, commit.Revision-1, now, commit.Actor, access.Fold(commit.Actor),
		commit.ActorOrganizationID, commit.Operation, changes, commit.Reverts)
	if err != nil {
		return err
	}
	return t.run(ctx, `UPDATE head SET revision = $1, token = $2`, commit.Revision, commit.Token)
}

// Loaded is a model with the state of the database that it mirrors.
type Loaded struct {
	Head
	Model *access.Model
}

// Beyond this many changes, loading the tables is quicker than replaying.
const replayLimit = 20_000

// CatchUp returns the model of the database as the reader sees it, from a known one where it can.
// The reader must be a snapshot or hold the head's lock.
func (r Reader) CatchUp(ctx context.Context, known *Loaded) (*Loaded, error) {
	head, err := selectOne[Head](ctx, r, r.headQuery())
	if err != nil {
		return nil, err
	}
	if head == nil {
		return nil, Unavailable(errNotCurrent)
	}
	if known != nil {
		if known.Head == *head {
			return known, nil
		}
		// No row comes back when the known revision is not part of this database's history.
		pending, err := selectOne[int64](ctx, r, `SELECT (SELECT COALESCE(SUM(change_count), 0) FROM revisions WHERE revision > $1)
			FROM revisions WHERE revision = $1 AND token = $2`, known.Revision, known.Token)
		if err != nil {
			return nil, err
		}
		if pending != nil && *pending <= replayLimit {
			model, err := r.Replay(ctx, known.Model)
			if err == nil && model.Revision() != head.Revision {
				err = Unavailable(errors.New("the history stops short of the head, as during a restore"))
			}
			return &Loaded{*head, model}, err
		}
	}
	model, err := r.loadTables(ctx, head.Revision)
	return &Loaded{*head, model}, err
}

// Replay applies to a model all the history that follows it.
func (r Reader) Replay(ctx context.Context, model *access.Model) (*access.Model, error) {
	var draft *access.Draft
	err := r.eachChange(ctx, func(change StoredChange) error {
		if change.Revision != model.Revision() {
			draft = model.Draft(change.Revision)
			model = draft.Model()
		}
		return draft.Apply(change.Change)
	}, "revision > $1", model.Revision())
	return model, err
}

func (r Reader) loadTables(ctx context.Context, revision access.Revision) (*access.Model, error) {
	if err := r.checkRestoreFinished(ctx); err != nil {
		return nil, err
	}
	draft := access.NewModel().Draft(revision)
	for _, kind := range access.StoredKinds {
		table := tables.Of(kind)
		// The draft copies what it keeps, so one record serves for all rows.
		record := newRecord(kind)
		err := r.eachRow(ctx, func(rows *sqlx.Rows) error {
			if err := rows.StructScan(record); err != nil {
				return err
			}
			return draft.Apply(access.Change{After: record})
		}, "SELECT "+table.selection("t", "")+" FROM "+table.name+" t")
		if err != nil {
			return nil, fmt.Errorf("loading %s: %w", table.name, err)
		}
	}
	return draft.Model(), nil
}
