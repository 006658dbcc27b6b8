package directory

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// changeSet is one revision in the making, under the write lock. Each step saves its rows in the open transaction,
// so that lists show them, and the history follows at the commit.
type changeSet struct {
	directory *Directory
	sql       *db.Tx
	// hasSteps is set when further steps may follow, and mend an invariant that one has broken.
	hasSteps bool

	// base and current are the caller's views before and after the steps so far.
	// valid is the last one in which the invariants held, and broken says why that is not the current one.
	base, current, valid *View
	broken               error
	draft                *access.Draft

	// changes[checked:] follow valid.
	changes  []access.Change
	checked  int
	captions []db.Caption

	author        access.Subject
	operations    []string
	reverted      []access.Revision
	afterHistory  []func() error
	doubtsNesting bool
}

func (s *changeSet) run(ctx context.Context, next step) (_ *Outcome, err error) {
	view, err := s.stepView(ctx)
	if err != nil {
		return nil, err
	}
	if next.dryRun && s.hasSteps {
		restore, failure := s.sql.Savepoint(ctx)
		if failure != nil {
			return nil, failure
		}
		defer func() { err = cmp.Or(err, restore()) }()
	}
	tx := s.newTx(ctx, view, s.draft.Continue())
	tx.mendable = s.hasSteps && !next.dryRun
	if err := next.change(tx); err != nil {
		return nil, err
	}
	if err := tx.keys.Err(); err != nil {
		return nil, err
	}
	if !tx.mendable {
		if err := checkInvariants(view, tx.Model(), tx.changes, tx.doubtsNesting); err != nil {
			return nil, err
		}
	}
	if err := tx.saveCredentials(); err != nil {
		return nil, err
	}
	keptRights := s.broken != nil
	if !next.dryRun {
		if err := s.keep(tx, next.operation); err != nil {
			return nil, err
		}
	}
	result := s.current
	if keptRights {
		result = result.withRightsOf(view)
	}
	scope := tx.view.Scope()
	if tx.managedResources {
		scope = access.Everywhere
	}
	impact := access.NewImpact(view.Model(), tx.Model(), tx.changes, scope, view.now)
	return &Outcome{View: result, Impact: impact, Changes: tx.changes, DryRun: next.dryRun}, nil
}

// stepView gives the caller the rights that they would have in a request of its own. Such a request would have been
// refused if it broke an invariant, so until that is mended they keep the rights that they had before.
func (s *changeSet) stepView(ctx context.Context) (*View, error) {
	if s.broken == nil {
		return s.current, s.current.checkCaller(ctx, s.sql.Reader)
	}
	return s.current.withRightsOf(s.valid), nil
}

func (v View) withRightsOf(other *View) *View {
	v.subject, v.global = other.subject, other.global
	return &v
}

func (s *changeSet) keep(tx *Tx, operation string) error {
	if len(tx.changes) == 0 {
		return nil
	}
	if err := s.sql.SaveRecords(tx.ctx, tx.changes, tx.draft); err != nil {
		return err
	}
	if s.changes == nil {
		s.author, s.changes, s.captions = tx.view.subject, tx.changes, tx.captions
	} else {
		s.changes, s.captions = append(s.changes, tx.changes...), append(s.captions, tx.captions...)
	}
	s.operations, s.reverted = append(s.operations, operation), append(s.reverted, tx.reverted...)
	s.afterHistory = append(s.afterHistory, tx.afterHistory...)
	s.draft, s.doubtsNesting = tx.draft, s.doubtsNesting || tx.doubtsNesting

	s.current = s.directory.newView(&db.Loaded{Head: s.base.Head(), Model: tx.Model()}, s.base.caller, s.base.now)
	s.current.uncommitted = s.sql
	if tx.mendable {
		s.broken = checkInvariants(s.valid, tx.Model(), s.changes[s.checked:], s.doubtsNesting)
	}
	if s.broken == nil {
		s.valid, s.checked, s.doubtsNesting = s.current, len(s.changes), false
	}
	return nil
}

// checkInvariants looks at the result of some changes, however it came about.
func checkInvariants(before *View, after *access.Model, changes []access.Change, doubtsNesting bool) error {
	if doubtsNesting {
		if err := checkAllNesting(after, changes); err != nil {
			return err
		}
	}
	return checkAdministrators(before, after, changes)
}

// commit returns the caller's view of the result.
func (s *changeSet) commit(ctx context.Context) (*View, error) {
	d, result := s.directory, s.base.loaded
	if len(s.changes) > 0 {
		commit := s.describe()
		if err := s.sql.AppendHistory(ctx, commit.Revision, s.changes, s.captions); err != nil {
			return nil, err
		}
		if err := s.sql.MoveHead(ctx, commit, len(s.changes), d.now()); err != nil {
			return nil, err
		}
		for _, rewrite := range s.afterHistory {
			if err := rewrite(); err != nil {
				return nil, err
			}
		}
		result = &db.Loaded{Head: commit.Head, Model: s.draft.Model()}
		d.replica.committing.Store(result)
	}
	if err := s.sql.Commit(ctx); err != nil {
		return nil, err
	}
	d.replica.publish(result)
	return d.newView(result, s.base.caller, s.base.now), nil
}

func (s *changeSet) describe() db.Commit {
	var distinct []string
	for _, operation := range s.operations {
		if !slices.Contains(distinct, operation) {
			distinct = append(distinct, operation)
		}
	}
	commit := db.Commit{
		Head:  db.Head{Revision: s.draft.Model().Revision(), Token: rand.Text()},
		Actor: s.base.caller.name, Operation: strings.Join(distinct, ", "),
	}
	if commit.Actor == "" {
		commit.Actor = s.author.Code()
		if !s.author.BuiltIn() {
			commit.ActorOrganizationID = s.author.OrganizationID()
		}
	}
	if len(s.reverted) == len(s.operations) {
		commit.Reverts = s.reverted
	}
	return commit
}
