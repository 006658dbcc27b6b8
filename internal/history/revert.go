package history

import (
	"cmp"
	"slices"

	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
)

// Revert undoes a revision by making the opposite of each of its changes, last first, with the caller's present rights.
// It returns the number of the revision that it is part of.
func Revert(tx *directory.Tx, revision access.Revision) (access.Revision, error) {
	if err := tx.View().Need(access.HistoryPage, access.Read); err != nil {
		return 0, err
	}
	stored, err := tx.Unguarded().SQL().ChangesIn(tx.Context(), revision)
	if err != nil {
		return 0, err
	}
	r := &reverter{tx: tx, revision: revision, touched: map[access.RecordKey]*touch{}}
	if err := r.checkScope(stored); err != nil {
		return 0, err
	}
	if err := r.plan(stored); err != nil {
		return 0, err
	}
	if err := r.checkLaterChanges(); err != nil {
		return 0, err
	}
	if err := r.undo(); err != nil {
		return 0, err
	}
	tx.Unguarded().NoteReverted(revision)
	return tx.Model().Revision(), nil
}

type reverter struct {
	tx       *directory.Tx
	revision access.Revision
	// changes are those to undo, oldest first, and touched says what they do to each record.
	changes []access.Change
	touched map[access.RecordKey]*touch
	// cancelled holds the later revisions that have been reverted, and those reverts.
	cancelled map[access.Revision]bool
}

// touch is what a revision did to one record.
type touch struct {
	// Change holds the record from before the revision and after it.
	access.Change
	// fields lists what changed in an entity, unless all of it did: by being created or deleted.
	fields []string
	whole  bool
}

// passwordField stays as it is, since the history does not hold the password.
const passwordField = "hasPassword"

// isUpdate is false for a link, which counts as one value.
func isUpdate(change access.Change) bool {
	_, isEntity := change.Before.(access.Entity)
	return isEntity && change.After != nil
}

func restorableFields(update access.Change) []string {
	return slices.DeleteFunc(update.ChangedFields(), func(name string) bool { return name == passwordField })
}

func (r *reverter) checkScope(stored []db.StoredChange) error {
	// An organization that the revision deleted counts as lying under its parent still.
	parents := map[access.ID]access.ID{}
	for _, change := range stored {
		if deleted, is := change.Before.(*access.Organization); is && change.After == nil {
			parents[deleted.ID] = deleted.ParentID
		}
	}
	covers := func(owner access.ID) bool {
		for steps := len(parents); steps > 0 && !parents[owner].IsZero(); steps-- {
			owner = parents[owner]
		}
		return r.tx.Covers(owner)
	}
	visible, changeable := 0, 0
	for _, change := range stored {
		if covers(change.OrganizationID) && covers(change.OtherOrganizationID) {
			visible++
			if !slices.ContainsFunc(endsOf(change.Record()), r.isHidden) {
				changeable++
			}
		}
	}
	if visible == 0 {
		return noSuchRevision(r.revision)
	}
	if changeable < len(stored) {
		return access.Errorf(access.Forbidden,
			"Revision %d concerns records outside your organization, and can only be undone as a whole.", r.revision)
	}
	return nil
}

// endsOf lists an entity itself, or the two ends of a link and a share's role.
func endsOf(record access.Record) []access.RecordKey {
	switch record := record.(type) {
	case *access.Link:
		shape := record.LinkKind.Shape()
		ends := []access.RecordKey{{Kind: shape.From, First: record.From}, {Kind: shape.To, First: record.To}}
		if shape.HasRole {
			ends = append(ends, access.RecordKey{Kind: access.KindRole, First: record.RoleID})
		}
		return ends
	case access.Entity:
		return []access.RecordKey{access.KeyOf(record)}
	}
	return nil
}

func (r *reverter) isHidden(entity access.RecordKey) bool {
	_, owner := r.tx.Model().KeyAndOwner(entity.Kind, entity.First)
	return !r.tx.Covers(owner)
}

// plan leaves out what cannot come back, and what must stay.
func (r *reverter) plan(stored []db.StoredChange) error {
	staying := r.stayingRoles(stored)
	for _, change := range stored {
		record := change.Record()
		if record.Kind() == access.KindErasure {
			return access.Invalid("revision", "Revision %d erased a user, which cannot be undone.", r.revision)
		}
		if entity, is := record.(access.Entity); is && change.Before == nil && entity.Head().BuiltIn {
			return access.Invalid("revision", "Revision %d made records that are built in, and have to stay.",
				r.revision)
		}
		// It would come back as an ordinary record that only looks the same.
		if entity, is := record.(access.Entity); is && change.After == nil && entity.Head().BuiltIn {
			return access.Invalid("revision",
				"Revision %d replaced the built-in %s %s, which only a start brings back.",
				r.revision, entity.Kind().Noun(), entity.Key())
		}
		if record.Kind().IsEvent() || r.comesWith(staying, record) {
			continue
		}
		var fields []string
		if isUpdate(change.Change) {
			fields = restorableFields(change.Change)
			if len(fields) == 0 {
				continue
			}
		}
		key := access.KeyOf(record)
		t := cmp.Or(r.touched[key], &touch{Change: change.Change})
		t.After, t.fields, t.whole = change.After, append(t.fields, fields...), t.whole || fields == nil
		r.touched[key], r.changes = t, append(r.changes, change.Change)
	}
	return nil
}

// stayingRoles lists the shared roles that came with the first organization, and their groups,
// unless they can go with it.
func (r *reverter) stayingRoles(stored []db.StoredChange) map[access.ID]bool {
	m, staying := r.tx.Model(), map[access.ID]bool{}
	remaining := len(m.OrganizationsIn(access.Everywhere))
	for _, change := range stored {
		if change.Before != nil {
			continue
		}
		switch created := change.After.(type) {
		case *access.Organization:
			if m.Has(access.KindOrganization, created.ID) {
				remaining--
			}
		case *access.Role:
			staying[created.ID] = created.OrganizationID.IsZero() && r.tx.View().Config().Reserves(created.Code)
		case *access.Group:
			staying[created.ID] = staying[created.RoleID]
		}
	}
	if remaining <= 1 && r.tx.View().IsGlobal() {
		return nil
	}
	return staying
}

// comesWith reports whether a record is one of those entities, or a link from one to another or to a built-in record.
func (r *reverter) comesWith(entities map[access.ID]bool, record access.Record) bool {
	first, second := record.Ends()
	object := r.tx.Model().Object(second)
	return entities[first] && (second.IsZero() || entities[second] || object != nil && object.BuiltIn)
}

// willGo reports whether the revision created an entity, and left it there.
func (r *reverter) willGo(entity access.RecordKey) bool {
	t := r.touched[entity]
	return t != nil && t.Before == nil && t.After != nil
}

// goesAlong reports whether deleting another record takes this one too, as it would by hand.
func (r *reverter) goesAlong(change access.Change) bool {
	entity, isEntity := change.Record().(access.Entity)
	if !isEntity {
		return slices.ContainsFunc(endsOf(change.Record()), r.willGo)
	}
	if change.Before != nil || !entity.Kind().HasScopedKeys() || !r.willGo(access.KeyOf(entity)) {
		return false
	}
	group, isGroup := entity.(*access.Group)
	return r.willGo(access.RecordKey{Kind: access.KindOrganization, First: entity.Owner()}) ||
		isGroup && r.willGo(access.RecordKey{Kind: access.KindRole, First: group.RoleID})
}

func (r *reverter) undo() error {
	for _, change := range slices.Backward(r.changes) {
		if r.goesAlong(change) {
			continue
		}
		if err := r.tx.Unguarded().Undo(change); err != nil {
			return r.explainRefusal(change, err)
		}
	}
	if err := r.tx.Unguarded().CheckNesting(); err != nil {
		return r.explainNesting(err)
	}
	_, made := r.tx.Unguarded().Changes()
	if len(made) == 0 {
		return access.Invalid("revision",
			"Revision %d holds nothing that can be undone: passwords, sessions, tokens and expired access do not come back.",
			r.revision)
	}
	return r.checkNothingElseChanged(made)
}
