package directory

import (
	"github.com/rolegraph/rolegraph/db"
	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/auth"
)

// Unguarded holds the steps of a Tx that check no right. They are for packages that add use cases with guards of their
// own, and the linter keeps every other package from them.
type Unguarded struct{ tx *Tx }

// Unguarded gives the steps that check no right.
func (tx *Tx) Unguarded() Unguarded { return Unguarded{tx} }

// SQL is the open transaction, for the tables that the model does not hold.
// A change that can void a token needs a Record too.
func (u Unguarded) SQL() *db.Tx { return u.tx.sql }

// Record adds an event to the history. The values are those that its phrase takes.
func (u Unguarded) Record(phrase access.Phrase, subject access.ID, values ...any) {
	u.tx.record(phrase, subject, values...)
}

// RecordFor adds an event about a user. The phrase takes the user's code, and then the other values.
func (u Unguarded) RecordFor(phrase access.Phrase, user access.ID, values ...any) {
	u.tx.recordFor(phrase, user, values...)
}

// SetPassword stores a hash, and ends the user's other sessions.
func (u Unguarded) SetPassword(user *access.User, hash auth.PasswordHash) {
	u.tx.putPassword(user, hash)
}

// EndSessions ends all of a user's sessions.
func (u Unguarded) EndSessions(user access.ID) error { return u.tx.endSessions(user, access.ID{}) }

// Unbind undoes a user's bindings to identity providers. If there were any, it also ends their sessions and tokens.
func (u Unguarded) Unbind(user access.ID) error {
	unbound, err := u.tx.unbind(user)
	if unbound {
		u.tx.pending.endAllTokens(user)
	}
	return err
}

// RemoveExpiredLinks deletes the links that have stopped counting.
func (u Unguarded) RemoveExpiredLinks() {
	for _, link := range u.tx.Model().ExpiredLinks(u.tx.view.now) {
		u.tx.putLink(link, nil)
	}
}

// ActAs makes a user the author of the change, whether or not their account is enabled.
func (u Unguarded) ActAs(user access.ID) {
	view := u.tx.view
	u.tx.view = view.directory.newView(view.loaded, As(user), view.now)
}

// Changes lists the changes of the revision so far: those of its earlier steps, and those of this Tx.
func (u Unguarded) Changes() (earlier, own []access.Change) { return u.tx.set.changes, u.tx.changes }

// Reverted lists the revisions that the earlier steps of this one have undone.
func (u Unguarded) Reverted() []access.Revision { return u.tx.set.reverted }

// NoteReverted says that this Tx undoes a revision.
func (u Unguarded) NoteReverted(revision access.Revision) {
	u.tx.reverted = append(u.tx.reverted, revision)
}

// RecordErasure adds that event for a user who no longer exists. rewrite runs just before the commit, if there is one,
// when the history holds this revision too.
func (u Unguarded) RecordErasure(user *access.User, label string, rewrite func() error) {
	u.tx.apply(access.Change{After: access.NewEvent(access.UserErased, user.ID, user.OrganizationID, label)})
	u.tx.afterHistory = append(u.tx.afterHistory, rewrite)
}

// CheckNesting refuses now what Undo has let through, and the gate would refuse at the end of this Tx.
func (u Unguarded) CheckNesting() error {
	if u.tx.mendable || !u.tx.doubtsNesting {
		return nil
	}
	return checkAllNesting(u.tx.Model(), u.tx.changes)
}
