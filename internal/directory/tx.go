package directory

import (
	"context"
	"reflect"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
)

// Tx is a change in the making. Its exported methods validate, authorize and then apply to a draft,
// so later steps see earlier ones. The caller's own rights stay those that they came with.
type Tx struct {
	ctx       context.Context
	view      *View
	sql       *db.Tx
	draft     *access.Draft
	authority *Authority
	keys      *Keys
	set       *changeSet
	// mendable is set when the invariants are checked only after further steps.
	// doubtsNesting is set when a cycle, or too many levels, was let through for that check.
	mendable, doubtsNesting bool
	// managedResources is set when the caller has changed resources with rights that reach every organization.
	managedResources bool
	// undoing is the change that is being undone, if any.
	undoing *access.Change

	changes  []access.Change
	captions []db.Caption
	expected map[access.ID]int
	pending  pendingCredentials

	reverted     []access.Revision
	afterHistory []func() error
}

// newTx is for a trial that is never stored.
func newTx(ctx context.Context, view *View, sql *db.Tx) *Tx {
	draft := view.Model().Draft(view.Model().Revision() + 1)
	return (&changeSet{base: view, sql: sql}).newTx(ctx, view, draft)
}

func (s *changeSet) newTx(ctx context.Context, view *View, draft *access.Draft) *Tx {
	return &Tx{ctx: ctx, view: view, sql: s.sql, draft: draft, authority: newAuthority(view, draft.Model()), set: s}
}

// Model shows the steps taken so far, with no guard or scope applied.
func (tx *Tx) Model() *access.Model { return tx.draft.Model() }

// View is the caller's view from before the first step.
func (tx *Tx) View() *View { return tx.view }

// Context is that of the Write.
func (tx *Tx) Context() context.Context { return tx.ctx }

// Covers reports whether a record with that owner exists for the caller, organizations made in this Tx included.
func (tx *Tx) Covers(owner access.ID) bool { return tx.authority.covers(owner) }

// ChangeCount counts the changes so far, which tells whether a step changed anything.
func (tx *Tx) ChangeCount() int { return len(tx.changes) }

// Home is the organization that new records belong to unless another is named: the caller's own.
func (tx *Tx) Home() access.ID { return tx.view.subject.OrganizationID() }

// Expect makes the next step on an entity fail with Conflict unless it has that version. A nil version expects nothing.
func (tx *Tx) Expect(id access.ID, version *int) {
	if version != nil {
		tx.expected = map[access.ID]int{id: *version}
	}
}

func (tx *Tx) config() *Config { return &tx.view.directory.config }

// find returns an entity of the caller's scope. What lies outside is not found, just like what does not exist.
func find[E access.Entity](tx *Tx, field string, id access.ID) (E, error) {
	var none E
	entity, err := tx.find(none.Kind(), field, id)
	if err != nil {
		return none, err
	}
	return entity.(E), nil
}

func (tx *Tx) find(kind access.Kind, field string, id access.ID) (access.Entity, error) {
	entity := tx.Model().Entity(kind, id)
	if entity == nil || !tx.Covers(entity.Owner()) {
		return nil, tx.keys.notFound(kind, field, id)
	}
	if version, expected := tx.expected[id]; expected {
		delete(tx.expected, id)
		if now := entity.Head().Version; now != version && !tx.hadVersion(entity, version) {
			return nil, access.Errorf(access.Conflict,
				"Someone else has changed the %s %s: it is at version %d, not %d. Read it again and repeat your change.",
				kind.Noun(), entity.Key(), now, version).In("expectedVersion")
		}
	}
	return entity, nil
}

// hadVersion lets several steps of one revision expect the version that the caller read before them all.
func (tx *Tx) hadVersion(entity access.Entity, version int) bool {
	before := tx.set.base.Model().Entity(entity.Kind(), entity.Head().ID)
	return before != nil && before.Head().Version == version
}

// open finds an entity for a change that needs a flag on its page.
func open[E access.Entity](tx *Tx, flag access.Flag, field string, id access.ID) (E, error) {
	var none E
	if err := tx.view.Need(PageOf(none.Kind()), flag); err != nil {
		return none, err
	}
	return find[E](tx, field, id)
}

// flagToSetUp is write, except on an entity that this Tx created: setting it up is part of creating it.
func (tx *Tx) flagToSetUp(kind access.Kind, id access.ID) access.Flag {
	if !tx.view.Model().Has(kind, id) && tx.Model().Has(kind, id) {
		return access.Create
	}
	return access.Write
}

// edited returns a changed copy. The header is not the editor's to change.
func edited[T any, E access.EntityOf[T]](before E, edit func(E)) E {
	after := E(new(*before))
	edit(after)
	*after.Head() = *before.Head()
	return after
}

func unchanged(before, after access.Entity) bool { return reflect.DeepEqual(before, after) }

// mayChange refuses a change to a shared record by anyone but a global supervisor.
func (v *View) mayChange(entity access.Entity) error {
	if entity.Owner().IsZero() {
		return v.NeedGlobal("change the shared " + entity.Kind().Noun() + " " + entity.Key())
	}
	return nil
}

// mayCreate checks the page, the owner and the right to share.
func (tx *Tx) mayCreate(entity access.Entity) error {
	if err := tx.view.Need(PageOf(entity.Kind()), access.Create); err != nil {
		return err
	}
	if entity.Owner().IsZero() {
		return tx.view.NeedGlobal("create a shared " + entity.Kind().Noun())
	}
	_, err := find[*access.Organization](tx, "organizationId", entity.Owner())
	return err
}

func (tx *Tx) mayDelete(entity access.Entity) error {
	if err := tx.view.mayChange(entity); err != nil {
		return err
	}
	if entity.Head().BuiltIn {
		return access.Invalid("id", "The %s %s is built in and cannot be deleted.", entity.Kind().Noun(), entity.Key())
	}
	return nil
}

func keepsBuiltInKey(field string, before, after access.Entity) error {
	if before.Head().BuiltIn && before.Key() != after.Key() {
		return access.Invalid(field, "The %s %s is built in and cannot be renamed.", before.Kind().Noun(), before.Key())
	}
	return nil
}

// apply makes a change that has been authorized, or that follows from one.
func (tx *Tx) apply(change access.Change) {
	tx.captions = append(tx.captions, caption(tx.Model(), change))
	tx.changes = append(tx.changes, change)
	if err := tx.draft.Apply(change); err != nil {
		// Every step looks its records up first, so this is a fault of ours and not of the input.
		panic(err)
	}
	tx.authority.invalidate(change)
}

// add gives an entity its id and stores it.
func add[E access.Entity](tx *Tx, entity E) E {
	entity.Head().ID, entity.Head().Version = access.NewID(), 1
	if restored, is := restoring[E](tx); is {
		entity.Head().ID = restored.Head().ID
	}
	tx.apply(access.Change{After: entity})
	return entity
}

func (tx *Tx) replace(before, after access.Entity) {
	if !unchanged(before, after) {
		tx.apply(access.Change{Before: before, After: after})
	}
}

// remove deletes an entity with its links.
func (tx *Tx) remove(entity access.Entity) {
	for _, link := range tx.Model().LinksOf(entity) {
		tx.apply(access.Change{Before: link})
	}
	tx.apply(access.Change{Before: entity})
}

func (tx *Tx) record(phrase access.Phrase, subject access.ID, values ...any) {
	_, owner := tx.Model().KeyAndOwner(access.KindUser, subject)
	tx.apply(access.Change{After: access.NewEvent(phrase, subject, owner, values...)})
}
